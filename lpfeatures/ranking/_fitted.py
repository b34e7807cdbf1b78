"""A fitted ranker on integers: fitting, scoring, and the search for the best cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from .._errors import InputError
from .._runtime import serial_blas, thread_map
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends, pair_keys
from ._examples import Cells, by_layer, make_examples
from ._inputs import Inputs
from ._model import Model
from ._pool import Pool
from ._training import train

Report = Callable[[float], None]  # called with the share of the work that is done
Listed = tuple[np.ndarray, np.ndarray, np.ndarray]  # the layers, keys and log-odds of cells

_SHORTLIST = 1000  # cells kept of each layer, so that later lists need no new search
_BLOCKS_A_MERGE = 16


@dataclass(frozen=True)
class Fitted:
    """All that a ranker has learnt, and all that its file holds."""

    net: IndexedNetwork
    options: ScoreOptions
    model: Model
    hold_out: Cells  # by falling score


@serial_blas()
def fit(
    net: IndexedNetwork, options: ScoreOptions, seed: int, threads: int, report: Report
) -> Fitted:
    if not any(map(len, net.keys)):
        raise InputError("The network has no edge to learn from. Give one with some edges.")
    scorer = Scorer(net, options, threads)
    cells, names, values = make_examples(net, options, seed, threads, lambda x: report(0.7 * x))
    model, held = train(cells, names, values, len(scorer.heuristics), seed, threads)
    # Ties are broken at random, because the hidden edges are listed apart from the rest.
    order = np.lexsort((np.random.default_rng(seed).random(len(held)), -held))
    report(1.0)
    ranked = replace(cells, **{name: x[order] for name, x in vars(cells).items()})
    return Fitted(net, options, model, ranked)


class Engine:
    """Scores from a fitted ranker. What it derives from the network is built on first use."""

    def __init__(self, fitted: Fitted, threads: int) -> None:
        self.net, self.model, self.threads = fitted.net, fitted.model, threads
        self.inputs = Inputs(fitted.net, fitted.options, threads)
        self._shortlist: tuple[int, Listed] | None = None

    @cached_property
    def pool(self) -> Pool:
        return Pool(self.inputs)

    def prepared(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The model's z for one block of pairs."""
        return self.model.prepare(self.inputs.matrix(self.model.names, layers, u, v))

    def _block(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.model.log_odds(self.prepared(layers, u, v)).reshape(len(layers), len(u))

    def slices(self, pairs: int) -> list[slice]:
        size = self.inputs.block_size
        return [slice(start, start + size) for start in range(0, pairs, size)]

    @serial_blas()
    def log_odds(self, layers: Sequence[int], u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Of shape (len(layers), len(u))."""
        targets, out = np.array(layers), np.empty((len(layers), len(u)))

        def fill(part: slice) -> None:
            out[:, part] = self._block(targets, u[part], v[part])

        thread_map(fill, self.slices(len(u)), self.threads)
        return out

    def cell_log_odds(self, layer: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Of each pair in its own layer."""
        out = np.empty(len(u))
        for target, rows in by_layer(layer):
            out[rows] = self.log_odds([target], u[rows], v[rows])[0]
        return out

    def best(self, layers: Sequence[int], k: int, node: int | None, report: Report) -> Listed:
        """The k best cells that are not edges. Ties go by layer, then by pair."""
        if node is not None:
            others = np.delete(np.arange(self.net.n), node)
            blocks = [(np.full(len(others[s]), node), others[s]) for s in self.slices(len(others))]
            layer, key, score = self._search(np.array(layers), blocks, k, report)
        else:
            if self._shortlist is None or self._shortlist[0] < k:
                depth, every = max(k, _SHORTLIST), np.arange(len(self.net.keys))
                found = self._search(every, list(self.pool.blocks()), depth, report)
                self._shortlist = depth, found
            layer, key, score = self._shortlist[1]
        rows = np.flatnonzero(np.isin(layer, layers))
        rows = rows[np.lexsort((key[rows], layer[rows], -score[rows]))[:k]]
        return layer[rows], key[rows], score[rows]

    @serial_blas()
    def _search(
        self,
        layers: np.ndarray,
        blocks: list[tuple[np.ndarray, np.ndarray]],
        k: int,
        report: Report,
    ) -> Listed:
        """The k best of each layer."""
        done = count(1)

        def score(block: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
            scores = self._block(layers, *block)
            scores[self.inputs.structure.bits(*block)[:, layers].T.nonzero()] = -np.inf
            report(next(done) / len(blocks))
            return np.broadcast_to(pair_keys(*block, self.net.n), scores.shape), scores

        keys: np.ndarray = np.empty((len(layers), 0), np.int64)
        scores: np.ndarray = np.empty((len(layers), 0))
        for start in range(0, len(blocks), _BLOCKS_A_MERGE):
            parts = thread_map(score, blocks[start : start + _BLOCKS_A_MERGE], self.threads)
            keys = np.hstack([keys, *(part[0] for part in parts)])
            scores = np.hstack([scores, *(part[1] for part in parts)])
            kept = np.array([_best(*row, k) for row in zip(keys, scores, strict=True)])
            keys, scores = (np.take_along_axis(x, kept, axis=1) for x in (keys, scores))
        row, column = np.nonzero(scores > -np.inf)
        return layers[row], keys[row, column], scores[row, column]

    def pool_scores(self, layers: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The pool's sorted keys, and their log-odds in each of `layers`."""
        n = self.net.n
        keys = np.concatenate([pair_keys(u, v, n) for u, v in self.pool.blocks()])
        order = np.argsort(keys)
        return keys[order], self.log_odds(layers, *key_ends(keys, n))[:, order]


def _best(keys: np.ndarray, scores: np.ndarray, k: int) -> np.ndarray:
    """The positions of the k highest scores, the lower key first among equals."""
    near = np.arange(len(keys))
    if len(keys) > k:
        near = np.flatnonzero(scores >= np.partition(scores, -k)[-k])
    return near[np.lexsort((keys[near], -scores[near]))[:k]]
