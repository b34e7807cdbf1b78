"""Compiled sums over short walks that leave a layer and go on in the others."""

from collections.abc import Sequence

import numpy as np

from ...._runtime import kernel
from ....heuristics._graph import Graph


class Stack:
    """All layers in one CSR structure, where row ``node * k + way`` lists the neighbours.

    The ways are the layers and then, if they are directed, the layers against their arcs.
    """

    def __init__(self, graphs: Sequence[Graph]) -> None:
        self._against = len(graphs) if graphs[0].directed else 0
        ways = [*graphs, *(graph.reversed for graph in graphs[: self._against])]
        k = len(ways)
        degrees = np.array([graph.degree for graph in ways], dtype=np.int64)
        rows = [np.repeat(np.arange(len(d)) * k + way, d) for way, d in enumerate(degrees)]
        order = np.argsort(np.concatenate(rows), kind="stable")
        self._indices = np.concatenate([graph.adjacency.indices for graph in ways])[order]
        way = np.repeat(np.arange(k, dtype=np.int32), degrees.sum(axis=1))[order]
        self._way, self._back = way, (np.arange(k) + self._against) % k
        self._indptr = np.concatenate([[0], np.cumsum(degrees.T)])
        self._share = 1 / np.maximum(degrees.sum(axis=0), 1)

    def crossings(
        self, layers: np.ndarray, start: np.ndarray, end: np.ndarray, *, against: bool = False
    ) -> np.ndarray:
        """Walks that leave `start` by an edge of a given layer, and go on at random in any layer.

        The result has shape (2, len(layers), p): the expected number that are at `end` after one
        random step, and after two that go out and back in one layer.
        """
        place = np.full(len(self._back), -1)
        place[layers + against * self._against] = np.arange(len(layers))
        out = np.zeros((len(start), len(layers), 2))
        structure = self._indptr, self._indices, self._way, self._back, self._share
        _crossings(*structure, place, start, end, np.argsort(end), out)
        return out.T


@kernel
def _crossings(
    indptr: np.ndarray,
    indices: np.ndarray,
    way: np.ndarray,
    back: np.ndarray,
    share: np.ndarray,
    place: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    order: np.ndarray,
    out: np.ndarray,
) -> None:
    k = len(place)
    arrives = np.zeros((len(share), 2))
    stamp = np.full(len(share), -1, np.int64)
    wanted = np.flatnonzero(place >= 0)
    low, high = wanted[0], wanted[-1] + 1
    current = -1
    for pair in order:
        u, v = start[pair], end[pair]
        if indptr[u * k + low] == indptr[u * k + high]:
            continue
        if v != current:
            current = v
            for j in range(indptr[v * k], indptr[v * k + k]):
                x = indices[j]
                if stamp[x] != v:
                    stamp[x], arrives[x, 0], arrives[x, 1] = v, 0.0, 0.0
                arrives[x, 0] += share[x]
                row = x * k + back[way[j]]
                step = 1 / (indptr[row + 1] - indptr[row])
                for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                    w = np.uint32(indices[i])
                    if stamp[w] != v:
                        stamp[w], arrives[w, 0], arrives[w, 1] = v, 0.0, 0.0
                    arrives[w, 1] += share[w] * step
        for j in range(np.uint64(indptr[u * k + low]), np.uint64(indptr[u * k + high])):
            w, row = np.uint32(indices[j]), place[np.uint32(way[j])]
            if row >= 0 and stamp[w] == v:
                out[pair, row, 0] += arrives[w, 0]
                out[pair, row, 1] += arrives[w, 1]
