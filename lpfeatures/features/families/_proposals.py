"""How a feature family proposes candidates: each node's most promising partners.

What a family derives may have a method ``propose(query)``, which returns an integer array with a
row for each of ``query.nodes`` and about ``query.count`` columns. A row lists allowed partners,
the best first, and is filled up with -1. A node's row must not depend on the other nodes.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._runtime import kernel


class Query(NamedTuple):
    layer: int
    nodes: np.ndarray
    incoming: bool  # the nodes are the targets of arcs, and their sources are sought
    allowed: np.ndarray  # whether each node of the network may be proposed
    barred: sparse.csr_array  # for each of `nodes`: itself, its known partners and those excluded
    count: int  # type: ignore[assignment]  # it hides tuple.count

    def part(self, rows: slice | np.ndarray) -> "Query":
        return self._replace(nodes=self.nodes[rows], barred=self.barred[rows])


def best_partners(query: Query, scores: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The proposals from a dense block of scores, with a column for each of the nodes `columns`."""
    out = np.full((len(query.nodes), query.count), -1, np.int64)
    barred = query.barred.indptr, query.barred.indices
    _best_of_rows(np.ascontiguousarray(scores, np.float32), columns, query.allowed, *barred, out)
    return out


def best_listed(query: Query, scores: sparse.csr_array) -> np.ndarray:
    """The proposals from a sparse block of scores, with a column for each node of the network."""
    out = np.full((len(query.nodes), query.count), -1, np.int64)
    scores.sort_indices()
    given = scores.indptr, scores.indices.astype(np.int64), scores.data.astype(np.float32)
    _best_of_lists(*given, query.allowed, query.barred.indptr, query.barred.indices, out)
    return out


@kernel
def _best_of_lists(
    starts: np.ndarray,
    nodes: np.ndarray,
    scores: np.ndarray,
    allowed: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    out: np.ndarray,
) -> None:
    free = allowed.copy()
    for row in range(len(out)):
        barred, own = indices[indptr[row] : indptr[row + 1]], slice(starts[row], starts[row + 1])
        free[barred] = False
        keep_best(scores[own], nodes[own], free, out[row])
        free[barred] = allowed[barred]


@kernel
def _best_of_rows(
    scores: np.ndarray,
    columns: np.ndarray,
    allowed: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    out: np.ndarray,
) -> None:
    free = allowed.copy()
    for row in range(len(scores)):
        barred = indices[indptr[row] : indptr[row + 1]]
        free[barred] = False
        keep_best(scores[row], columns, free, out[row])
        free[barred] = allowed[barred]


@kernel
def keep_best(scores: np.ndarray, nodes: np.ndarray, free: np.ndarray, out: np.ndarray) -> None:
    """Write the free `nodes` with the highest `scores` to the start of `out`, the best first.

    Contenders gather in a buffer. Whenever it is full its better half stays, and raises the bar.
    """
    count = len(out)
    kept, values = np.empty(2 * count + 1, np.int64), np.empty(2 * count + 1, np.float32)
    size, bar = 0, np.float32(-np.inf)
    for i in range(len(scores)):
        if scores[i] > bar and free[nodes[i]]:
            kept[size], values[size] = nodes[i], scores[i]
            size += 1
            if size == len(kept):
                bar, size = np.partition(values, count + 1)[count + 1], 0
                ties = count - (values > bar).sum()
                for j in range(len(kept)):
                    if values[j] > bar or (values[j] == bar and ties > 0):
                        ties -= values[j] == bar
                        kept[size], values[size] = kept[j], values[j]
                        size += 1
    order = np.argsort(-values[:size], kind="mergesort")[:count]
    for place in range(len(order)):
        out[place] = kept[order[place]]


def first_allowed(query: Query, ranking: np.ndarray) -> np.ndarray:
    """The first allowed nodes of `ranking`. A row is short only if no other node is left."""
    out = np.full((len(query.nodes), query.count), -1, np.int64)
    _first_free(ranking, query.allowed, query.barred.indptr, query.barred.indices, out)
    return out


@kernel
def _first_free(
    ranking: np.ndarray,
    allowed: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
    out: np.ndarray,
) -> None:
    free, ranking = allowed.copy(), ranking[allowed[ranking]]
    for row in range(len(out)):
        barred, size = indices[indptr[row] : indptr[row + 1]], 0
        free[barred] = False
        for node in ranking:
            if size == out.shape[1]:
                break
            if free[node]:
                out[row, size] = node
                size += 1
        free[barred] = allowed[barred]


@kernel
def step_from(
    indptr: np.ndarray,
    indices: np.ndarray,
    front: np.ndarray,
    weight: np.ndarray,
    widest: int,
    mass: np.ndarray,
    reached: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes next to `front`, and the weight that each gets. `mass` is 0 before and after.

    Of a node with more than `widest` neighbours, only so many are reached, evenly spaced.
    """
    size = 0
    for i in range(len(front)):
        start, stop = indptr[front[i]], indptr[front[i] + 1]
        stride = (stop - start) // widest + 1
        carried = np.float32(weight[i])
        for j in range(np.uint64(start), np.uint64(stop), np.uint64(stride)):
            node = np.uint32(indices[j])
            reached[size] = node
            size += mass[node] == 0
            mass[node] += carried
    nodes, values = reached[:size].copy(), np.empty(size, np.float32)
    for i in range(size):
        values[i], mass[nodes[i]] = mass[nodes[i]], 0
    return nodes, values
