"""Entries of a symmetric (D - cA)^-1, from a dense inverse of each connected component."""

import numpy as np
from scipy.linalg import lapack

from ..._errors import InputError
from ..._runtime import kernel, serial_blas
from ...network._keys import key_ends
from .._graph import Graph

_MOST_ENTRIES = 30_000**2
_LARGEST_BATCHED = 24  # smaller components are inverted many at a time


class ExactPaths:
    """(w[u] + w[v]) (D - cA)^-1 [u, v] inside the components that `graph` solves exactly."""

    @serial_blas()
    def __init__(self, graph: Graph, diagonal: np.ndarray, c: float, w: np.ndarray) -> None:
        component = graph.component
        size = sizes_to_solve(graph)
        # Nodes and edges are laid out by component, and components by size.
        ranked = np.argsort(size, kind="stable")
        rank = np.argsort(ranked)[component]
        sizes = size[ranked]
        nodes = np.flatnonzero(size[component])
        nodes = nodes[np.argsort(rank[nodes], kind="stable")]
        first_node, first_entry = _starts(sizes), _starts(sizes * (sizes + 1) // 2)
        place = np.full(graph.n, -1)
        place[nodes] = np.arange(len(nodes)) - first_node[rank[nodes]]
        u, v = key_ends(graph.keys, graph.n)
        edges = np.flatnonzero(place[u] >= 0)
        edges = edges[np.argsort(rank[u[edges]], kind="stable")]
        u, v = u[edges], v[edges]
        edge_rank = rank[u]

        self._entries = np.empty(first_entry[-1])
        low = int(np.searchsorted(sizes, 1))
        while low < len(sizes):
            s = int(sizes[low])
            high = int(np.searchsorted(sizes, s, "right")) if s <= _LARGEST_BATCHED else low + 1
            inside = slice(*np.searchsorted(edge_rank, [low, high]))
            blocks = np.zeros((high - low, s, s))
            which, i, j = edge_rank[inside] - low, place[u[inside]], place[v[inside]]
            blocks[which, i, j] = blocks[which, j, i] = -c
            members = nodes[first_node[low] : first_node[high]]
            blocks[:, np.arange(s), np.arange(s)] = diagonal[members].reshape(-1, s)
            _invert(blocks, self._entries[first_entry[low] : first_entry[high]])
            low = high
        self._start, self._place, self._w, self._nodes = first_entry[rank], place, w, nodes

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return _look_up(self._entries, self._start, self._place, self._w, u, v)

    def maximum(self) -> float:
        return _maximum(self._entries, self._place[self._nodes], self._w[self._nodes])


def sizes_to_solve(graph: Graph) -> np.ndarray:
    """The size of each component, or 0 if it is a single node or is left to the estimate."""
    size = np.bincount(graph.component) * graph.solved_exactly
    size[size == 1] = 0
    entries = (size.astype(float) ** 2).sum() * (1.5 if graph.directed else 1)
    if entries > _MOST_ENTRIES:
        raise InputError(
            f"Exact path scores for a component of {size.max():,} nodes need "
            f"{16 * entries / 2**30:,.0f} GiB. Set paths to 'auto'."
        )
    return size


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)])


def _invert(blocks: np.ndarray, out: np.ndarray) -> None:
    """Put the lower triangles of the inverses in `out`, row by row. `blocks` is overwritten."""
    if blocks.shape[1] <= _LARGEST_BATCHED:
        blocks = np.linalg.inv(blocks)
    else:
        # The transpose is in Fortran order, so LAPACK works in place, on our lower triangle.
        factor, failed = lapack.dpotrf(blocks[0].T, overwrite_a=True, clean=False)
        if failed:
            raise InputError("Katz's beta is too near its limit to solve for. Use a smaller one.")
        blocks = lapack.dpotri(factor, overwrite_c=True)[0].T[None]
    _pack(np.ascontiguousarray(blocks), out)


@kernel
def _pack(blocks: np.ndarray, out: np.ndarray) -> None:
    entry = 0
    for block in range(blocks.shape[0]):
        for i in range(blocks.shape[1]):
            for j in range(i + 1):
                out[entry] = blocks[block, i, j]
                entry += 1


@kernel
def _look_up(
    entries: np.ndarray,
    start: np.ndarray,
    place: np.ndarray,
    w: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
) -> np.ndarray:
    out = np.zeros(len(u))
    for pair in range(len(u)):
        a, b = u[pair], v[pair]
        i, j = max(place[a], place[b]), min(place[a], place[b])
        if j >= 0 and start[a] == start[b]:
            out[pair] = (w[a] + w[b]) * entries[start[a] + i * (i + 1) // 2 + j]
    return out


@kernel
def _maximum(entries: np.ndarray, place: np.ndarray, w: np.ndarray) -> float:
    best, entry = 0.0, 0
    for node in range(len(place)):
        i = place[node]
        for j in range(i):
            best = max(best, (w[node] + w[node - i + j]) * entries[entry + j])
        entry += i + 1
    return best
