"""Negatives that look like the positives, as a classifier will see both.

A positive is scored without its own edge. If negatives were drawn by degrees that count that edge,
or were all near misses while some positives are not, the difference would tell the classes apart
even in noise. So both are measured on each positive with its edge absent, and then matched.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from .._runtime import kernel
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, key_ends, to_adjacency
from ..network._pairs import PairSpace

_WEIGHT_STEPS = 16  # a node's weight is a whole number of sixteenths of an edge
_ROUNDS = 12  # of rejection; each draws twice as many as the last
_MOST_A_ROUND = 4_000_000


@dataclass(frozen=True)
class Task:
    """Pairs to find negatives for. They are the edges of the layer, or else links yet to form."""

    net: IndexedNetwork  # with every layer as directed as `space` is
    layer: int
    space: PairSpace
    future: np.ndarray | None = None
    plain: bool = False  # the network is only undirected edges, and the layer admits every pair

    @property
    def edges(self) -> np.ndarray:
        return self.net.keys[self.layer]

    @property
    def positives(self) -> np.ndarray:
        return self.edges if self.future is None else self.future

    @property
    def taken(self) -> np.ndarray:
        """The sorted keys that cannot be negatives."""
        return self.edges if self.future is None else distinct(np.r_[self.edges, self.future])

    @property
    def elsewhere(self) -> np.ndarray:
        """The sorted keys of the other layers."""
        others = [keys for layer, keys in enumerate(self.net.keys) if layer != self.layer]
        return distinct(np.concatenate([self.edges[:0], *others]))


def matched_degrees(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """The ends have the degrees of the positives' ends: out and in, if the layer is directed."""
    n = task.net.n
    edges, positives = key_ends(task.edges, n), key_ends(task.positives, n)
    if task.space.directed:
        out, into = (_node_weights(task, *ends) for ends in zip(edges, positives, strict=True))
    else:
        out = into = _node_weights(task, np.concatenate(edges), np.concatenate(positives))
    return task.space.draw(count, rng, task.taken, (out, into))


def _node_weights(task: Task, edge_ends: np.ndarray, positive_ends: np.ndarray) -> np.ndarray:
    """Each positive's end is shared among the nodes of its kind that have the degree it shows."""
    n, kind = task.net.n, task.space.kind
    degree = np.bincount(edge_ends, minlength=n)
    look = degree if kind is None else kind.astype(np.int64) * (n + 1) + degree
    looks, group, size = np.unique(look, return_inverse=True, return_counts=True)
    shown = group[positive_ends]
    if task.future is None:
        # One less, where some node has that degree. Where none has, it is a hub, and one is little.
        shown = shown - np.r_[False, np.diff(looks) == 1][shown]
    ends = np.bincount(shown, minlength=len(looks))
    return np.ceil(_WEIGHT_STEPS * ends / size).astype(np.int64)[group]


def matched_near_misses(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """As large a share is near as of the positives. Each part is uniform among its like."""
    space, taken, near = task.space, task.taken, _Nearness(task)
    share = (near.ways(task.positives, own_edge=task.future is None) > 0).mean() if count else 0
    wanted = round(share * count)
    close = far = np.empty(0, np.int64)
    for attempt in range(_ROUNDS):
        size = min((2 * count + 1000) << attempt, max(2 * count, _MOST_A_ROUND))
        if attempt and len(far) >= count - wanted and near.total < space.count:
            keys = near.draw(size, rng)
            close = pd.unique(np.r_[close, keys[~contains(taken, keys)]])
            exhausted = size > 20 * near.total
        else:
            keys = space.draw(size, rng, taken)
            is_near = near.ways(keys) > 0
            close, far = (
                pd.unique(np.r_[close, keys[is_near]]),
                pd.unique(np.r_[far, keys[~is_near]]),
            )
            exhausted = len(keys) < size
        if exhausted or (len(close) >= wanted and len(far) >= count - wanted):
            break
    # A part that falls short is made up from the other.
    close = close[: max(wanted, count - len(far))]
    return np.r_[close, far[: count - len(close)]]


class _Nearness:
    """A pair is near if another layer links it, or two steps do: three, in a two-mode layer."""

    def __init__(self, task: Task) -> None:
        self._space, self._elsewhere, n = task.space, task.elsewhere, task.net.n
        self._steps = 3 if task.space.two_mode else 2
        # Arcs from one side to the other lead nowhere further, so three steps ignore direction.
        self._directed = task.space.directed and self._steps == 2
        edges = task.edges if self._directed else task.net.folded.keys[task.layer]
        self._out = to_adjacency(edges, n, self._directed)
        self._in = sparse.csr_array(self._out.T) if self._directed else self._out
        self._onward = [np.ones(n)]  # the walks from each node, of 0 steps, 1 step, ...
        for _ in range(self._steps):
            self._onward.append(self._out @ self._onward[-1])
        self.total = self._onward[-1].sum() + len(self._elsewhere)

    def ways(self, keys: np.ndarray, own_edge: bool = False) -> np.ndarray:
        """The walks between each pair's ends, and one more if another layer links them."""
        u, v = key_ends(keys, self._space.n)
        degree = np.diff(self._out.indptr)
        if not self._directed:  # explore around the hub, once for all of its pairs
            u, v = np.where(degree[u] < degree[v], (v, u), (u, v))
        ways, reached = np.zeros(len(keys), np.int64), np.zeros(len(degree), np.int64)
        rows = self._out.indptr, self._out.indices, self._in.indptr, self._in.indices
        _count_walks(*rows, self._steps, u, v, np.argsort(u), reached, ways)
        if own_edge and self._steps == 3:
            ways -= degree[u] + degree[v] - 1  # the walks that take the edge, and go there and back
        return ways + contains(self._elsewhere, keys)

    def draw(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Near pairs, all equally likely: of `size` ways, each kept at 1 / the ways of its pair."""
        walks = rng.binomial(size, 1 - len(self._elsewhere) / self.total) if self.total else 0
        u = v = np.searchsorted(
            np.cumsum(self._onward[-1]), rng.random(walks) * self._onward[-1].sum(), "right"
        )
        indptr, indices = self._out.indptr, self._out.indices
        for onward in self._onward[-2::-1]:
            before = np.r_[0, np.cumsum(onward[indices], dtype=np.int64)]
            point = rng.integers(before[indptr[v]], before[indptr[v + 1]])
            v = indices[np.searchsorted(before, point, "right") - 1]
        linked = rng.choice(self._elsewhere, size - walks if len(self._elsewhere) else 0)
        u, v = np.hstack([(u, v), key_ends(linked, self._space.n)])
        keys = rng.permutation(self._space.keys(u, v)[self._space.lists(u, v)])
        return keys[rng.random(len(keys)) * self.ways(keys) < 1]


@kernel
def _count_walks(
    indptr: np.ndarray,
    indices: np.ndarray,
    back_indptr: np.ndarray,
    back_indices: np.ndarray,
    steps: int,
    u: np.ndarray,
    v: np.ndarray,
    by_source: np.ndarray,
    reached: np.ndarray,
    ways: np.ndarray,
) -> None:
    """`reached` counts the walks from the current source that are one step short."""
    current = -1
    for pair in by_source:
        if u[pair] != current:
            for source, change in ((current, -1), (u[pair], 1)):
                for i in range(indptr[max(source, 0)], indptr[source + 1]):
                    a = indices[i]
                    if steps == 2:
                        reached[a] += change
                    else:
                        for j in range(indptr[a], indptr[a + 1]):
                            reached[indices[j]] += change
            current = u[pair]
        for i in range(back_indptr[v[pair]], back_indptr[v[pair] + 1]):
            ways[pair] += reached[back_indices[i]]
