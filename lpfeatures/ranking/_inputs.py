"""The ranker's inputs, for many target layers at once."""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._runtime import Memo, thread_map
from ..features._structure import Named, Structure
from ..heuristics._scorer import Block, ScoreOptions, Scorer, evaluate
from ..network._indexed import IndexedNetwork
from ..network._keys import distinct, key_ends

_CELLS_A_BLOCK = 2**19  # a cell is one pair in one layer


class Inputs:
    """The paper's heuristics and the structural inputs, on a network as it is stored."""

    def __init__(self, net: IndexedNetwork, options: ScoreOptions, threads: int) -> None:
        self.net, self.options, self.threads = net, options, threads
        self.scorer = scorer = Scorer(net, options, threads)
        self.structure = Structure(scorer, scorer.graphs, range(len(net.keys)))
        self.block_size = int(np.clip(_CELLS_A_BLOCK // len(net.keys), 256, 2**16))
        self._memo = Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """Each input's name, and values that broadcast to (len(layers), len(u))."""
        scorer, scores = self.scorer, self.scorer.scores
        every = scorer.block(scorer.graphs, u, v, scores, scaled=scores, present=True, threads=1)
        own = Block(
            {name: values[layers] for name, values in every.raw.items()},
            {name: values[layers] for name, values in every.scaled.items()},
            every.present[layers],
        )
        targets = [(layer, scorer.graphs[layer]) for layer in layers]
        weights = self._memo(tuple(layers), lambda: scorer.weights(scorer.heuristics, targets))
        for heuristic in scorer.heuristics:
            yield heuristic.name, evaluate(heuristic, weights, own, every)
        yield from self.structure.columns(layers, u, v, own)

    def at(self, layer: np.ndarray, keys: np.ndarray) -> dict[str, np.ndarray]:
        """The inputs of single cells: the pair `keys[i]` in the layer `layer[i]`."""
        pairs, layers = distinct(keys), distinct(layer)
        row, column = np.searchsorted(layers, layer), np.searchsorted(pairs, keys)
        block, column = np.divmod(column, self.block_size)
        out: dict[str, np.ndarray] = {}

        def fill(number: int) -> None:
            cells = np.flatnonzero(block == number)
            u, v = key_ends(pairs[number * self.block_size :][: self.block_size], self.net.n)
            for name, values in self.columns(layers, u, v):
                values = np.broadcast_to(values, (len(layers), len(u)))
                whole = out.setdefault(name, np.empty(len(keys), np.float32))
                whole[cells] = values[row[cells], column[cells]]

        thread_map(fill, range(block.max() + 1), self.threads)
        return out

    def matrix(
        self, names: Sequence[str], layers: np.ndarray, u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """A row for each of `names`, and a column for each cell, layer by layer."""
        out = np.empty((len(names), len(layers), len(u)), np.float32)
        rows = {name: row for row, name in enumerate(names)}
        for name, values in self.columns(layers, u, v):
            if name in rows:
                out[rows.pop(name)] = values
        if rows:
            raise InputError(
                f"The ranker needs the unknown input {next(iter(rows))!r}. Upgrade lpfeatures."
            )
        return out.reshape(len(names), -1)
