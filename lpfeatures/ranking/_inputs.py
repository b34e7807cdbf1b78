"""The ranker's inputs, for many target layers at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._runtime import Memo, thread_map
from ..features import _meaning as words
from ..features._meaning import Input, Named, of_score
from ..features.families.structure._columns import Structure
from ..heuristics._options import ScoreOptions
from ..heuristics._scorer import Block, Heuristic, Scorer, evaluate
from ..network._indexed import IndexedNetwork
from ..network._keys import distinct, key_ends

Learnt = Mapping[str, np.ndarray]  # what sources have learnt, and a saved ranker stores

# A cell is one pair in one layer. Larger blocks share more work, and take 600 bytes a cell.
_CELLS_A_BLOCK = 2**19


@dataclass(frozen=True)
class Source:
    """Some inputs: ``columns(layers, u, v)`` gives the same ones whatever the layers and pairs."""

    columns: Callable[[np.ndarray, np.ndarray, np.ndarray], Named]
    by_layer: bool = False  # layers share no work, so single cells are scored layer by layer


def by_layer(layer: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each layer that occurs, with its rows."""
    return [(int(each), np.flatnonzero(layer == each)) for each in distinct(layer)]


def as_scored(net: IndexedNetwork) -> IndexedNetwork:
    """One model serves all layers, so beside a directed layer an undirected one runs both ways."""
    return net.as_arcs if any(net.directed) else net


class Inputs:
    """The inputs of some sources, on a network as it is stored."""

    def __init__(
        self,
        net: IndexedNetwork,
        options: ScoreOptions,
        threads: int,
        sources: Callable[["Inputs"], Sequence[Source]],
        learnt: Learnt | None = None,
    ) -> None:
        self.net, self.options, self.threads = as_scored(net), options, threads
        self.learnt = learnt or {}
        self.scorer = Scorer(self.net, options, threads)
        self.block_size = int(np.clip(_CELLS_A_BLOCK // len(net.keys), 256, 2**16))
        self._memo = Memo()
        self.sources = sources(self)

    @property
    def structure(self) -> Structure:
        scorer, every = self.scorer, range(len(self.net.keys))
        return self._memo("structure", lambda: Structure(scorer, scorer.graphs, every))

    def static(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """The source of the paper's heuristics, and of the columns of `ExtraFeatures`."""
        scorer, scores = self.scorer, self.scorer.scores
        every = scorer.block(scorer.graphs, u, v, scores, scaled=scores, present=True, threads=1)
        own = every
        if not np.array_equal(layers, np.arange(len(scorer.graphs))):
            own = Block(
                {name: values[layers] for name, values in every.raw.items()},
                {name: values[layers] for name, values in every.scaled.items()},
                every.present[layers],
            )
        targets = [(layer, scorer.graphs[layer]) for layer in layers]
        weights = self._memo(tuple(layers), lambda: scorer.weights(scorer.heuristics, targets))
        for heuristic in scorer.heuristics:
            yield self._meaning(heuristic), evaluate(heuristic, weights, own, every)
        yield from self.structure.columns(layers, u, v, own)

    def connected(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """Whether any path joins the ends.

        Where communities are apart, most non-edges lie between them. Without this input, the model
        bends its others to tell those off, and ranks the pairs within a community worse.
        """
        component = self.structure.union.component
        yield Input("connected", words.LONGER_PATHS, free=True), component[u] == component[v]

    def _meaning(self, heuristic: Heuristic) -> Input:
        name, family, several = heuristic.name, heuristic.family, len(self.net.keys) > 1
        if not heuristic.score:
            return Input(name, words.OTHER_LAYERS if several else words.OWN_LINKS, alone=True)
        meaning = of_score(name, self.scorer, heuristic.score, across=bool(family))
        evidence = words.OTHER_LAYERS if family == "ccwh" and several else meaning.evidence
        return Input(name, evidence, meaning.rises, alone=True)

    @cached_property
    def meanings(self) -> dict[str, Input]:
        """Every input by its name, in order."""
        found: dict[str, Input] = {}
        for source in self.sources:
            for meaning, _ in source.columns(np.array([0]), np.array([0]), np.array([1])):
                if found.setdefault(meaning.name, meaning) is not meaning:
                    raise InputError(
                        f"The ranker has an input of its own named {meaning.name!r}. Give your "
                        "score, or the node table's column, another name."
                    )
        return found

    def at(self, layer: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """A row for each input, and a column for each cell: the pair `keys[i]` in `layer[i]`."""
        rows = {name: row for row, name in enumerate(self.meanings)}
        out = np.empty((len(rows), len(keys)), np.float32)

        @np.errstate(over="ignore")  # `squash` cuts what becomes infinite
        def fill(job: tuple[list[Source], np.ndarray]) -> None:
            sources, cells = job
            layers, row = np.unique(layer[cells], return_inverse=True)
            pairs, column = np.unique(keys[cells], return_inverse=True)
            for source in sources:
                for meaning, values in source.columns(layers, *key_ends(pairs, self.net.n)):
                    values = np.broadcast_to(values, (len(layers), len(pairs)))
                    out[rows[meaning.name], cells] = values[row, column]

        jobs = []
        if shared := [source for source in self.sources if not source.by_layer]:
            block = np.searchsorted(distinct(keys), keys) // self.block_size
            jobs += [(shared, cells) for _, cells in by_layer(block)]
        if apart := [source for source in self.sources if source.by_layer]:
            jobs += [(apart, cells) for _, cells in by_layer(layer)]
        thread_map(fill, jobs, self.threads)
        return out

    @np.errstate(over="ignore")
    def matrix(
        self, names: Sequence[str], layers: np.ndarray, u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """A row for each of `names`, and a column for each cell, layer by layer."""
        out = np.empty((len(names), len(layers), len(u)), np.float32)
        rows = {name: row for row, name in enumerate(names)}
        for source in self.sources:
            for meaning, values in source.columns(layers, u, v) if rows else ():
                if meaning.name in rows:
                    out[rows.pop(meaning.name)] = values
        if rows:
            raise InputError(
                f"The ranker needs the unknown input {next(iter(rows))!r}. Upgrade lpfeatures."
            )
        return out.reshape(len(names), -1)

    def release(self) -> None:
        """Let go of what was derived from the network, which can hold dense inverses."""
        self.net.cache.clear()
        self.__dict__.clear()  # the sources refer back to this object
