"""Compiled sums over short walks from a layer into the others."""

from collections.abc import Sequence

import numpy as np

from .._runtime import kernel
from ..heuristics._graph import Graph


class Stack:
    """All layers in one CSR structure, where row ``node * k + layer`` lists the neighbours."""

    def __init__(self, graphs: Sequence[Graph]) -> None:
        k = len(graphs)
        degrees = np.array([graph.degree for graph in graphs], dtype=np.int64)
        rows = [np.repeat(np.arange(len(d)) * k + layer, d) for layer, d in enumerate(degrees)]
        order = np.argsort(np.concatenate(rows), kind="stable")
        self._indices = np.concatenate([graph.adjacency.indices for graph in graphs])[order]
        self._layer = np.repeat(np.arange(k, dtype=np.int32), degrees.sum(axis=1))[order]
        self._indptr = np.concatenate([[0], np.cumsum(degrees.T)])
        self._share = 1 / np.maximum(degrees.sum(axis=0), 1)

    def crossings(self, layers: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Walks that leave `start` by an edge of a given layer, and go on at random in any layer.

        The result has shape (2, len(layers), p): the expected number that are at `end` after one
        random step, and after two that keep to one layer.
        """
        k = (len(self._indptr) - 1) // len(self._share)
        place = np.full(k, -1)
        place[layers] = np.arange(len(layers))
        out = np.zeros((len(start), len(layers), 2))
        structure = self._indptr, self._indices, self._layer, self._share
        _crossings(*structure, place, start, end, np.argsort(end), out)
        return out.T


@kernel
def _crossings(
    indptr: np.ndarray,
    indices: np.ndarray,
    layer: np.ndarray,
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
    current = -1
    for pair in order:
        u, v = start[pair], end[pair]
        if v != current:
            current = v
            for j in range(indptr[v * k], indptr[v * k + k]):
                x = indices[j]
                if stamp[x] != v:
                    stamp[x], arrives[x, 0], arrives[x, 1] = v, 0.0, 0.0
                arrives[x, 0] += share[x]
                onward = indices[indptr[x * k + layer[j]] : indptr[x * k + layer[j] + 1]]
                step = 1 / len(onward)
                for w in onward:
                    if stamp[w] != v:
                        stamp[w], arrives[w, 0], arrives[w, 1] = v, 0.0, 0.0
                    arrives[w, 1] += share[w] * step
        for j in range(indptr[u * k], indptr[u * k + k]):
            w, row = indices[j], place[layer[j]]
            if row >= 0 and stamp[w] == v:
                out[pair, row, 0] += arrives[w, 0]
                out[pair, row, 1] += arrives[w, 1]
