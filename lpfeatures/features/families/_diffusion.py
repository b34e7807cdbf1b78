"""Closeness by long walks, without an inverse: random signals are diffused along the edges.

After t steps, the signals of two nodes are as far apart as their random walks of t steps are
(Coifman and Lafon's diffusion distance, in a random projection). The cost grows with the edges.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ..._runtime import Memo, kernel
from ...heuristics._graph import Graph
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .. import _meaning as words
from .._meaning import Input, Named
from ._family import RANKER, Family, Settings, State, Visible
from ._proposals import Query, keep_best
from .structure._columns import union_of
from .structure._short_walks import LARGEST_HUB

_STEPS = (3, 8, 24, 72)  # the last serves sparse networks, such as power grids
# More signals lower the noise of a distance. A large network gets fewer, down to the least.
_MOST_SIGNALS, _LEAST_SIGNALS, _VALUES_A_STEP = 128, 16, 2**24
_MOST_LAYERS = 8  # that are diffused one by one, beside their union
_GUIDE = 2  # the place in `_STEPS` of the signals by which partners are sought
_LOOKS = 10  # nodes that this search compares, for each that it proposes
_STAY = 0.25  # the chance that a walk stays where it is, without which two sides would alternate


class _Diffused(NamedTuple):
    """The nodes that have signals are numbered as rows."""

    node: np.ndarray  # of each row
    place: np.ndarray  # each node's row, or -1
    component: np.ndarray  # of each node once the largest hubs are gone, and -1 for those
    indptr: np.ndarray  # these two list the rows that each row takes signals from
    indices: np.ndarray
    signals: np.ndarray  # by row, by `_STEPS` and by signal


class Diffusion:
    def __init__(self, visible: Visible) -> None:
        self._graphs, self._memo = visible.graphs, Memo()
        self._union = union_of(visible.scorer, visible.graphs)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        several = len(self._graphs) > 1
        kind = words.CLOSENESS_ACROSS if several else words.LONGER_PATHS
        found = [("", kind, self._compared(self._union, u, v)[:, :, None])]
        if several and len(self._graphs) <= _MOST_LAYERS:
            own = np.stack([self._compared(self._graphs[i], u, v) for i in layers], axis=2)
            found.append(("here_", words.LONGER_PATHS, own))
        for where, evidence, values in found:
            for steps, (cosine, closeness) in zip(_STEPS, values, strict=True):
                yield Input(f"diffusion_{where}angle_{steps}", evidence, rises=False), cosine
                yield Input(f"diffusion_{where}closeness_{steps}", evidence, rises=False), closeness

    def propose(self, query: Query) -> np.ndarray:
        """The nodes with the most similar signals, which short walks may well not reach."""
        out = np.full((len(query.nodes), query.count), -1, np.int64)
        if len(self._graphs) <= _MOST_LAYERS:
            found, barred = self._of(self._union), query.barred
            _nearest(found, query.nodes, query.allowed, barred.indptr, barred.indices, out)
        return out

    def _of(self, graph: Graph) -> _Diffused:
        return self._memo(id(graph), lambda: _diffused(graph.folded))

    def _compared(self, graph: Graph, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        found = self._of(graph)
        (i, j), (a, b) = ((x[u], x[v]) for x in (found.place, found.component))
        return _compare(found.signals, i, j, ((a == b) | (a < 0) | (b < 0)) & (i >= 0) & (j >= 0))


def _diffused(graph: Graph) -> _Diffused:
    """The largest hubs take signals in and pass none on, since they would make all nodes alike."""
    lists, rest, hub = graph.adjacency, graph, graph.degree > LARGEST_HUB
    if hub.any():
        u, v = key_ends(graph.keys, graph.n)
        rest = Graph(graph.keys[~(hub[u] | hub[v])], graph.n, graph.settings)
        lists = lists.multiply(rest.degree > 0).tocsr()
        lists.eliminate_zeros()
    active = np.flatnonzero(np.diff(lists.indptr))
    place, lists = np.full(graph.n, -1), lists[active][:, active]
    place[active] = np.arange(len(active))
    width = (
        int(np.clip(_VALUES_A_STEP // max(lists.nnz, 1), _LEAST_SIGNALS, _MOST_SIGNALS)) // 16 * 16
    )
    degree = np.diff(lists.indptr).astype(np.float32)
    signals = np.random.default_rng(0).standard_normal((len(active), width), np.float32)
    signals /= np.sqrt(degree * width)[:, None]
    out, spare = np.empty((len(active), len(_STEPS), width), np.float32), np.empty_like(signals)
    for step in range(1, max(_STEPS) + 1):
        _spread(lists.indptr, lists.indices, signals, spare)
        signals, spare = spare, signals
        if step in _STEPS:
            out[:, _STEPS.index(step)] = signals
    component = np.where(hub, -1, rest.component)
    return _Diffused(active, place, component, lists.indptr, lists.indices, out)


@kernel
def _spread(indptr: np.ndarray, indices: np.ndarray, signals: np.ndarray, out: np.ndarray) -> None:
    for node in range(len(signals)):
        row, own = out[node], signals[node]
        share = np.float32((1 - _STAY) / (indptr[node + 1] - indptr[node]))
        for i in range(len(row)):
            row[i] = np.float32(_STAY) * own[i]
        for j in range(indptr[node], indptr[node + 1]):
            other = signals[indices[j]]
            for i in range(len(row)):
                row[i] += share * other[i]


@kernel
def _compare(signals: np.ndarray, u: np.ndarray, v: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """-log of 1 less the cosine, and 1 over the distance. Both are 0 unless `joined`."""
    out = np.zeros((signals.shape[1], 2, len(u)), np.float32)
    for pair in range(len(u)):
        if joined[pair]:
            a, b = signals[min(u[pair], v[pair])], signals[max(u[pair], v[pair])]
            for step in range(len(a)):
                first, second, apart = _squares(a[step], b[step])
                lengths = 2 * np.sqrt(first * second) + 1e-30
                gap = (apart - (np.sqrt(first) - np.sqrt(second)) ** 2) / lengths
                out[step, 0, pair] = -np.log(max(gap, 0.0) + 1e-5)
                out[step, 1, pair] = 1 / np.sqrt(apart + 1e-5 * lengths)
    return out


@kernel
def _nearest(
    found: _Diffused,
    nodes: np.ndarray,
    allowed: np.ndarray,
    barred_ptr: np.ndarray,
    barred_nodes: np.ndarray,
    out: np.ndarray,
) -> None:
    """A best-first search along the edges: it goes on from the most similar node so far."""
    signals, most, free = found.signals, _LOOKS * out.shape[1], allowed.copy()
    seen_by = np.full(len(signals), -1, np.int32)
    met, cosine = np.empty(most, np.int64), np.empty(most, np.float32)
    for row, start in enumerate(found.place[nodes]):
        if start < 0:
            continue
        seen_by[start], size, front = row, 0, [(0.0, start)]
        while front and size < most:
            at = heapq.heappop(front)[1]
            for other in found.indices[found.indptr[at] : found.indptr[at + 1]]:
                if seen_by[other] != row and size < most:
                    first, second, apart = _squares(signals[start, _GUIDE], signals[other, _GUIDE])
                    cosine[size] = (first + second - apart) / (2 * np.sqrt(first * second) + 1e-30)
                    heapq.heappush(front, (-np.float64(cosine[size]), np.int64(other)))
                    seen_by[other], met[size], size = row, found.node[other], size + 1
        barred = barred_nodes[barred_ptr[row] : barred_ptr[row + 1]]
        free[barred] = False
        keep_best(cosine[:size], met[:size], free, out[row])
        free[barred] = allowed[barred]


@register_jitable(fastmath={"reassoc", "contract"})  # the order of a sum is fixed by its length
def _squares(a: np.ndarray, b: np.ndarray) -> tuple[np.float32, np.float32, np.float32]:
    first = second = apart = np.float32(0)
    for i in range(len(a)):
        first += a[i] * a[i]
        second += b[i] * b[i]
        apart += (a[i] - b[i]) * (a[i] - b[i])
    return first, second, apart


class DiffusionFamily(Family):
    name, default_in, by_layer = "diffusion", (RANKER,), True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        """In two-mode layers, the truncated SVD has the long walks already."""
        return settings.large and not any(x.two_mode and not x.directed for x in net.spaces)

    def derive(self, visible: Visible, state: State) -> Diffusion:
        return Diffusion(visible)
