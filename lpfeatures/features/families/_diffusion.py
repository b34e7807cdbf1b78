"""Closeness by long walks, without an inverse: random signals are diffused along the edges.

After t steps, the signals of two nodes are as far apart as their random walks of t steps are
(Coifman and Lafon's diffusion distance, in a random projection). The cost grows with the edges.
"""

import numpy as np
from numba.extending import register_jitable

from ..._runtime import Memo, kernel
from ...heuristics._graph import Graph
from ...network._indexed import IndexedNetwork
from .. import _meaning as words
from .._meaning import Input, Named
from ._family import RANKER, Family, Settings, State, Visible
from .structure._columns import union_of

_STEPS = (3, 8, 24, 72)  # the last serves sparse networks, such as power grids
# More signals lower the noise of a distance. A large network gets fewer, down to the least.
_MOST_SIGNALS, _LEAST_SIGNALS, _VALUES_A_STEP = 128, 16, 2**21
_MOST_LAYERS = 8  # that are diffused one by one, beside their union
_STAY = 0.25  # the chance that a walk stays where it is, without which two sides would alternate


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

    def _compared(self, graph: Graph, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        place, signals = self._memo(id(graph), lambda: _diffused(graph.folded))
        return _compare(signals, place[u], place[v])


def _diffused(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Each node's row or -1, and the signals by row, by `_STEPS` and by signal."""
    active = np.flatnonzero(graph.degree)
    place, lists = np.full(graph.n, -1), graph.adjacency[active][:, active]
    place[active] = np.arange(len(active))
    width = (
        int(np.clip(_VALUES_A_STEP // max(lists.nnz, 1), _LEAST_SIGNALS, _MOST_SIGNALS)) // 16 * 16
    )
    degree = graph.degree[active].astype(np.float32)
    signals = np.random.default_rng(0).standard_normal((len(active), width), np.float32)
    signals /= np.sqrt(degree * width)[:, None]
    out, spare = np.empty((len(active), len(_STEPS), width), np.float32), np.empty_like(signals)
    for step in range(1, max(_STEPS) + 1):
        _spread(lists.indptr, lists.indices, signals, spare)
        signals, spare = spare, signals
        if step in _STEPS:
            out[:, _STEPS.index(step)] = signals
    return place, out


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
def _compare(signals: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """-log of 1 less the cosine, and 1 over the distance. Both are 0 for a node with no edge."""
    out = np.zeros((signals.shape[1], 2, len(u)), np.float32)
    for pair in range(len(u)):
        if u[pair] >= 0 and v[pair] >= 0:
            a, b = signals[min(u[pair], v[pair])], signals[max(u[pair], v[pair])]
            for step in range(len(a)):
                first, second, apart = _squares(a[step], b[step])
                lengths = 2 * np.sqrt(first * second) + 1e-30
                gap = (apart - (np.sqrt(first) - np.sqrt(second)) ** 2) / lengths
                out[step, 0, pair] = -np.log(max(gap, 0.0) + 1e-5)
                out[step, 1, pair] = 1 / np.sqrt(apart + 1e-5 * lengths)
    return out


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
