"""Each node's best partners by short walks. The work for a node is bounded, even beside a hub."""

import numpy as np

from ..._runtime import kernel
from ...features.families._proposals import Query, keep_best, step_from
from ...features.families.structure._short_walks import LARGEST_HUB
from ...heuristics._graph import Graph

# More of either finds more of the best partners, and takes longer.
_WIDEST = 600  # neighbours of one node that a walk goes on to. They are evenly spaced
_ONWARD = 100  # the best nodes two steps away, from which a third step is taken
_THIN, _MOST_FURTHER_STEPS = 10, 10  # up to so many times the proposals, walks take further steps
_FEW_EDGES = 2  # so do those from a node with no more edges


def walk_partners(graph: Graph, query: Query) -> np.ndarray:
    """The proposals at one, two, three and more steps, along edges either way: (4, p, count)."""
    lists, out = graph.folded.adjacency, np.full((4, len(query.nodes), query.count), -1, np.int64)
    barred = query.barred.indptr, query.barred.indices
    _walk_partners(lists.indptr, lists.indices, query.nodes, query.allowed, *barred, out)
    return out


@kernel
def _lazy_step(
    indptr: np.ndarray,
    indices: np.ndarray,
    nodes: np.ndarray,
    weight: np.ndarray,
    degree: np.ndarray,
    mass: np.ndarray,
    reached: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Half of each node's weight stays, and half is shared among its neighbours."""
    going = degree[nodes] <= LARGEST_HUB
    shared = weight[going] / degree[nodes[going]]
    onward, carried = step_from(indptr, indices, nodes[going], shared, _WIDEST, mass, reached)
    mass[onward], size = carried, len(onward)
    for i, node in enumerate(nodes):
        reached[size] = node
        size += mass[node] == 0
        mass[node] += weight[i]
    nodes = reached[:size].copy()
    weight = mass[nodes]
    mass[nodes] = 0
    return nodes, weight


@kernel
def _walk_partners(
    indptr: np.ndarray,
    indices: np.ndarray,
    nodes: np.ndarray,
    allowed: np.ndarray,
    barred_ptr: np.ndarray,
    barred_nodes: np.ndarray,
    out: np.ndarray,
) -> None:
    """Two steps score as resource allocation. The third leaves from the most similar nodes.

    Longer walks end at the largest hubs, whose many neighbours would crowd out the nearby nodes.
    """
    n = len(allowed)
    mass, reached = np.zeros(n, np.float32), np.empty(n + 1, np.int64)
    degree = (indptr[1:] - indptr[:-1]).astype(np.float32)
    free, others, onward = allowed.copy(), degree <= LARGEST_HUB, np.empty(_ONWARD, np.int64)
    for row in range(len(nodes)):
        u, barred = nodes[row], barred_nodes[barred_ptr[row] : barred_ptr[row + 1]]
        free[barred] = False
        first = indices[indptr[u] : indptr[u + 1]].astype(np.int64)
        keep_best(degree[first], first, free, out[0, row])
        first = first[:: len(first) // _WIDEST + 1].copy()
        second, weight = step_from(
            indptr, indices, first, 1 / degree[first], _WIDEST, mass, reached
        )
        keep_best(weight, second, free, out[1, row])
        if (degree[first] > LARGEST_HUB).any():
            first = first[degree[first] <= LARGEST_HUB]
            second, weight = step_from(
                indptr, indices, first, 1 / degree[first], _WIDEST, mass, reached
            )

        others[u], onward[:] = False, -1
        mass[second] = weight = weight / np.sqrt(degree[second])
        keep_best(weight, second, others, onward)
        front = onward[onward >= 0]
        weight, others[u] = mass[front], degree[u] <= LARGEST_HUB
        mass[second] = 0
        third, weight = step_from(indptr, indices, front, weight, _WIDEST, mass, reached)
        keep_best(weight, third, free, out[2, row])

        if len(third) < _THIN * out.shape[2] or len(first) <= _FEW_EDGES:
            # Where three steps reach few nodes, a lazy walk goes on until it has reached enough.
            around, weight = (
                np.concatenate((first, second)),
                np.ones(len(first) + len(second), np.float32),
            )
            for steps in range(_MOST_FURTHER_STEPS):
                if len(around) > _THIN * out.shape[2]:
                    best = np.argsort(-weight, kind="mergesort")[: _THIN * out.shape[2]]
                    around, weight = around[best], weight[best]
                size = len(around)
                around, weight = _lazy_step(indptr, indices, around, weight, degree, mass, reached)
                if len(around) == size or (steps and len(around) >= _THIN * out.shape[2]):
                    break
            keep_best(weight, around, free, out[3, row])
        free[barred] = allowed[barred]
