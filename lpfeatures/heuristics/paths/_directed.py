"""Entries of (D - cA)^-1 for a directed layer, from a dense inverse of each component.

The matrix is an M-matrix, so elimination needs no pivoting. Every entry off the diagonal is then a
sum of terms of one sign, and a pair that no walk joins gets exactly 0, with no rounding noise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import kernel, serial_blas
from .._graph import Graph
from ._exact import sizes_to_solve

_LARGEST_BY_LOOPS = 48  # larger matrices are halved, so that BLAS does the work


class Term(NamedTuple):
    """(of_source[u] + of_target[v]) (D - cA)^-1 [u, v], with `diagonal` in D."""

    diagonal: np.ndarray
    of_source: np.ndarray
    of_target: np.ndarray


class DirectedPaths:
    """The terms' sum inside the components that `graph` solves exactly.

    Nodes that have no arc among them are eliminated first, at the cost of their arcs. In a sparse
    layer they are about half, which leaves an eighth of the dense work.
    """

    @serial_blas()
    def __init__(self, graph: Graph, c: float, terms: Sequence[Term]) -> None:
        component, size, folded = graph.component, sizes_to_solve(graph), graph.folded
        nodes = np.flatnonzero(size[component])
        by_degree = nodes[np.argsort(folded.degree[nodes], kind="stable")]
        apart = _independent(folded.adjacency.indptr, folded.adjacency.indices, by_degree)
        nodes = nodes[np.lexsort((~apart[nodes], component[nodes]))]
        first_node, first_entry = np.cumsum(size) - size, np.cumsum(size**2) - size**2
        place = np.full(graph.n, -1)
        place[nodes] = np.arange(len(nodes)) - first_node[component[nodes]]
        eliminated = np.bincount(component[apart], minlength=len(size))
        entries = np.zeros((size**2).sum())
        forth, back = graph.adjacency, graph.reversed.adjacency
        lists = forth.indptr, forth.indices, back.indptr, back.indices
        layout = np.column_stack([first_node, size, eliminated, first_entry])[size > 0]
        small = layout[:, 1] <= _LARGEST_BY_LOOPS
        for term in terms:
            _solve_small(lists, nodes, place, layout[small], c, tuple(term), entries)
            for start, count, k, entry in layout[~small]:
                members, out = nodes[start : start + count], entries[entry : entry + count**2]
                core = inverted(_core(lists, members, place, k, c, term.diagonal))
                _add_inverse(lists, members, place, core, c, tuple(term), out)
        self._entries, self._component, self._place = entries, component, place
        self._row = first_entry[component] + place * size[component]

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        out = np.zeros(len(u))
        inside = (self._component[u] == self._component[v]) & (self._place[u] >= 0)
        out[inside] = self._entries[self._row[u[inside]] + self._place[v[inside]]]
        return out

    def maximum(self) -> float:
        return float(self._entries.max(initial=0))


def inverted(matrix: np.ndarray) -> np.ndarray:
    """An M-matrix, overwritten by its inverse."""
    if len(matrix) <= _LARGEST_BY_LOOPS:
        matrix[:] = _gauss_jordan(matrix.copy())
        return matrix
    half = len(matrix) // 2
    (a, b), (c, d) = (np.hsplit(rows, [half]) for rows in np.vsplit(matrix, [half]))
    right = inverted(a) @ b
    d -= c @ right
    below = c @ a
    np.negative(right @ inverted(d), out=b)
    np.negative(d @ below, out=c)
    a -= b @ below
    return matrix


@kernel
def _gauss_jordan(matrix: np.ndarray) -> np.ndarray:
    size = len(matrix)
    pivot_row = np.empty(size)
    for k in range(size):
        scale, matrix[k, k] = 1 / matrix[k, k], 1.0
        for j in range(size):
            matrix[k, j] *= scale
            pivot_row[j] = matrix[k, j]
        for i in range(size):
            factor = matrix[i, k]
            if i != k and factor != 0:
                matrix[i, k] = 0.0
                for j in range(size):
                    matrix[i, j] -= factor * pivot_row[j]
    return matrix


@kernel
def _independent(indptr: np.ndarray, indices: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Take each node in turn, unless one of its neighbours has been taken."""
    taken = np.zeros(len(indptr) - 1, np.bool_)
    for x in order:
        taken[x] = True
        for y in indices[indptr[x] : indptr[x + 1]]:
            taken[x] &= not taken[y]
    return taken


@kernel
def _core(
    lists: tuple, members: np.ndarray, place: np.ndarray, k: int, c: float, diagonal: np.ndarray
) -> np.ndarray:
    """The Schur complement that is left when the first k members are eliminated."""
    indptr, indices = lists[0], lists[1]
    core = np.zeros((len(members) - k, len(members) - k))
    for i in range(len(core)):
        x = members[k + i]
        core[i, i] = diagonal[x]
        for y in indices[indptr[x] : indptr[x + 1]]:
            if place[y] >= k:
                core[i, place[y] - k] -= c
            else:
                for z in indices[indptr[y] : indptr[y + 1]]:
                    core[i, place[z] - k] -= c * c / diagonal[y]
    return core


@kernel
def _add_inverse(
    lists: tuple,
    members: np.ndarray,
    place: np.ndarray,
    core: np.ndarray,
    c: float,
    term: tuple,
    out: np.ndarray,
) -> None:
    """Add the term to `out`, row by row. An eliminated node is one step from the inverted core."""
    indptr, indices, indptr_back, indices_back = lists
    diagonal, of_source, of_target = term
    size, k = len(members), len(members) - len(core)
    step, right = np.empty(size), np.empty(size)
    starts = np.zeros(k + 1, np.uint64)
    for j in range(size):
        step[j], right[j] = c / diagonal[members[j]], of_target[members[j]]
    for j in range(k):
        starts[j + 1] = starts[j] + indptr_back[members[j] + 1] - indptr_back[members[j]]
    sources, count = np.empty(starts[k], np.uint32), 0
    for x in members[:k]:
        for y in indices_back[indptr_back[x] : indptr_back[x + 1]]:
            sources[count] = place[y]
            count += 1
    row = np.empty(size)
    inner = row[k:]
    for i in range(size):
        x = members[i]
        for j in range(len(inner)):
            inner[j] = core[i - k, j] if i >= k else 0.0
        if i < k:
            for y in indices[indptr[x] : indptr[x + 1]]:
                onward, weight = core[place[y] - k], step[i]
                for j in range(len(inner)):
                    inner[j] += weight * onward[j]
        for j in range(k):
            total = 0.0
            for at in range(starts[j], starts[j + 1]):
                total += row[sources[at]]
            row[j] = step[j] * total
        row[i], left, line = 0.0, of_source[x], out[i * size : (i + 1) * size]
        for j in range(size):
            line[j] += (left + right[j]) * row[j]


@kernel
def _solve_small(
    lists: tuple,
    nodes: np.ndarray,
    place: np.ndarray,
    layout: np.ndarray,
    c: float,
    term: tuple,
    entries: np.ndarray,
) -> None:
    for each in range(len(layout)):
        start, count, k, entry = layout[each, 0], layout[each, 1], layout[each, 2], layout[each, 3]
        members = nodes[start : start + count]
        core = _gauss_jordan(_core(lists, members, place, k, c, term[0]))
        _add_inverse(lists, members, place, core, c, term, entries[entry : entry + count * count])
