"""A fitted ranker on integers: scoring, and the search for the best cells."""

from collections.abc import Sequence
from functools import cached_property
from itertools import count

import numpy as np

from .._errors import InputError
from .._progress import Report
from .._runtime import Memo, serial_blas, thread_map
from ..network._keys import contains, distinct, key_ends, pair_keys
from ._cells import by_layer
from ._fit import Fitted
from ._score_cache import ScoreCache
from ._validation import links_of
from .candidates._pool import Pool

Listed = tuple[np.ndarray, np.ndarray, np.ndarray]  # the layers, keys and log-odds of cells

_SHORTLIST = 1000  # cells kept of each layer, so that later lists need no new search
_CELLS_APART = 2**15  # of a block at least, where a layer costs the same however many there are
_BLOCKS_A_MERGE = 16  # more keep the threads busy, and hold more scores at once


class Engine:
    """Scores from a fitted ranker. What it derives from the network is built on first use."""

    def __init__(self, fitted: Fitted, threads: int) -> None:
        self.fitted, self.net, self.threads = fitted, fitted.predicted, threads
        self.inputs = fitted.inputs(threads)
        self._shortlist: tuple[int, Listed] | None = None
        self._cache = ScoreCache(len(self.net.keys))
        self._apart = self.inputs.by_layer
        self.memo = Memo()  # for what a search learns of the model

    def check(self) -> None:
        """Raise if the network does not give the model's inputs."""
        if missing := [x for x in self.fitted.model.names if x not in self.inputs.meanings]:
            raise InputError(
                f"This network does not give the model's input {missing[0]!r}. Read it with the "
                "same options as the fitted one, or fit a new model."
            )

    @cached_property
    def pool(self) -> Pool:
        """The candidates of a list over all nodes."""
        return self.fitted.task.candidates(self.inputs, self.inputs.net.spaces)

    def handicap(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """What each pair's log-odds lose when a list over all nodes is chosen.

        All links of a node with no edge are missing, so they would crowd out everyone else's. They
        compete as if only the usual share of them were.
        """
        second, linked = self.fitted.for_new_nodes, self.net.linked
        if second is None:
            return np.zeros(len(u))
        return np.log(second.task.share / self.fitted.task.share) * ~(linked[u] & linked[v])

    def models(self, u: np.ndarray, v: np.ndarray) -> list[tuple[Fitted, np.ndarray | slice]]:
        """Each fit that scores some of the pairs, and which those are."""
        second = self.fitted.for_new_nodes
        if second is None:
            return [(self.fitted, slice(None))]
        old = self.net.linked[u] & self.net.linked[v]
        return [(x, pairs) for x, pairs in ((self.fitted, old), (second, ~old)) if pairs.any()]

    def prepared(
        self, fitted: Fitted, layers: np.ndarray, u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """The scaled inputs of one of `models` for one block of pairs."""
        return fitted.model.scaling.transform(self.inputs.matrix(fitted.model.names, layers, u, v))

    def _one_way(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        out = np.empty((len(layers), len(u)))
        for fitted, pairs in self.models(u, v):
            z = self.prepared(fitted, layers, u[pairs], v[pairs])
            out[:, pairs] = fitted.model.log_odds(z).reshape(len(layers), -1)
        return out

    def _block(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        scores = self._one_way(layers, u, v)
        either = np.flatnonzero(
            [self.inputs.scorer.directed > self.net.directed[i] for i in layers]
        )
        if len(either):
            scores[either] = (scores[either] + self._one_way(layers[either], v, u)) / 2
        for row, layer in enumerate(layers):
            if (space := self.net.spaces[layer]).kind is not None:
                scores[row, ~space.admits(u, v)] = -np.inf
        return scores

    def slices(self, pairs: int, least: int = 0) -> list[slice]:
        size = max(self.inputs.block_size, least)
        return [slice(start, start + size) for start in range(0, pairs, size)]

    @serial_blas()
    def log_odds(
        self, layers: Sequence[int], u: np.ndarray, v: np.ndarray, threads: int | None = None
    ) -> np.ndarray:
        """Of shape (len(layers), len(u)), and -inf where a layer does not admit the pair."""
        targets, out = np.array(layers), np.empty((len(layers), len(u)))

        def fill(part: slice) -> None:
            out[:, part] = self._block(targets, u[part], v[part])

        least = _CELLS_APART // len(layers) if self._apart else 0
        thread_map(fill, self.slices(len(u), least), threads or self.threads)
        return out

    def cell_log_odds(self, layer: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Of each pair in its own layer."""
        n, out = self.net.n, np.empty(len(u))
        keys = pair_keys(u, v, n, self.inputs.scorer.directed)

        def score(layers: Sequence[int], keys: np.ndarray) -> np.ndarray:
            return self.log_odds(layers, *key_ends(keys, n))

        for target, rows in by_layer(layer):
            if self._apart:  # asking about more layers at once would save nothing
                out[rows] = score([target], keys[rows])[0]
            else:
                out[rows] = self._cache.scores(target, keys[rows], score)
        return out

    def best(self, layers: Sequence[int], k: int, node: int | None, report: Report) -> Listed:
        """The k best cells that can be listed. Ties go by layer, then by pair."""
        if node is not None:
            layer, key, score = map(
                np.concatenate, zip(*self._of_node(layers, k, node), strict=True)
            )
            report(1.0)
        else:
            if self._shortlist is None or self._shortlist[0] < k:
                self._shortlist = max(k, _SHORTLIST), self._of_pool(max(k, _SHORTLIST), report)
            layer, key, score = self._shortlist[1]
        rows = np.flatnonzero(np.isin(layer, layers))
        rows = rows[np.lexsort((key[rows], layer[rows], -score[rows]))[:k]]
        if node is None and self.handicap(*key_ends(key[rows], self.net.n)).any():
            score = self.cell_log_odds(layer[rows], *key_ends(key[rows], self.net.n))
            order = np.argsort(-score, kind="stable")
            return layer[rows[order]], key[rows[order]], score[order]
        return layer[rows], key[rows], score[rows]

    def _of_pool(self, k: int, report: Report) -> Listed:
        """The k best of each layer."""
        groups, found, done = self.pool.groups(range(len(self.net.keys))), [], 0
        total = max(sum(pool.count for _, pool in groups), 1)
        for layers, pool in groups:

            def within(share: float, before: int = done, size: int = pool.count) -> None:
                report((before + share * size) / total)

            found.append(self._search(np.array(layers), list(pool.blocks()), k, within, True))
            done += pool.count
        layer, key, score = map(np.concatenate, zip(*found, strict=True))
        return layer, key, score

    def _of_node(self, layers: Sequence[int], k: int, node: int) -> list[Listed]:
        """Layers in which the node has the same pairs are searched together."""
        alike: dict[bytes, list[int]] = {}
        for layer in layers:
            space = self.net.spaces[layer]
            alike.setdefault(distinct(space.keys(*links_of(space, node))).tobytes(), []).append(
                layer
            )
        found = []
        for keys, group in alike.items():
            u, v = key_ends(np.frombuffer(keys, np.int64), self.net.n)
            blocks = [(u[part], v[part]) for part in self.slices(len(u))]
            found.append(self._search(np.array(group), blocks, k, lambda share: None))
        return found

    @serial_blas()
    def _search(
        self,
        layers: np.ndarray,
        blocks: list[tuple[np.ndarray, np.ndarray]],
        k: int,
        report: Report,
        handicapped: bool = False,
    ) -> Listed:
        """The k best of each layer."""
        done, scorer = count(1), self.inputs.scorer
        undirected = np.array([[not self.net.directed[layer]] for layer in layers])

        def score(block: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
            scores, keys = self._block(layers, *block), scorer.keys(*block)
            if handicapped:
                scores -= self.handicap(*block)
            if not self.fitted.task.lists_known:
                scores[scorer.present(keys)[:, layers].T.nonzero()] = -np.inf
            for row, layer in enumerate(layers if self.net.non_edges is not None else ()):
                scores[row, contains(scorer.network.non_edges_of(layer), keys)] = -np.inf
            if scorer.directed:
                scores[undirected & np.greater(*block)] = -np.inf
            report(next(done) / len(blocks))
            return np.broadcast_to(keys, scores.shape), scores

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


def _best(keys: np.ndarray, scores: np.ndarray, k: int) -> np.ndarray:
    """The positions of the k highest scores, the lower key first among equals."""
    near = np.arange(len(keys))
    if len(keys) > k:
        near = np.flatnonzero(scores >= np.partition(scores, -k)[-k])
    return near[np.lexsort((keys[near], -scores[near]))[:k]]
