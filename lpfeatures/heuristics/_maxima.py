"""A score's maximum over all pairs of a layer, found without scoring them all."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from .._runtime import kernel
from ..network._keys import key_ends
from ..network._pairs import PairSpace
from ._candidates import near_pairs
from ._graph import Graph
from ._intrinsics import prefetch
from ._neighbours import PLAIN, divided, neighbour_sums

_MARGIN = 2.5  # by which cheap neighbours push the bound below the best: steps against comparisons
_LEVELS_A_UNIT = 16  # a finer level rules out more partners, but tops out at a smaller sum

# For a score without a shortcut. More pairs make the maximum surer, and each costs a call's share.
_MOST_SEARCHED = 2**23
_LIKELY_WALKS, _LIKELY_OF_HUBS, _LIKELY_AT_RANDOM = 2**19, 2**13, 2**16
_PAIRS_A_CALL = 2**17


def largest(values: np.ndarray, count: int) -> np.ndarray:
    """The positions of the `count` largest values, the earlier first among equals."""
    floor = np.partition(values, -count)[-count] if len(values) > count else -np.inf
    contenders = np.flatnonzero(values >= floor)
    return contenders[np.argsort(-values[contenders], kind="stable")[:count]]


def largest_product(of_u: np.ndarray, of_v: np.ndarray) -> float:
    """The maximum of ``of_u[u] * of_v[v]`` over different nodes."""
    tops = largest(of_u, 2), largest(of_v, 2)
    return float(max((of_u[u] * of_v[v] for u in tops[0] for v in tops[1] if u != v), default=0))


def hub_pairs(graph: Graph, count: int) -> tuple[np.ndarray, np.ndarray]:
    """About `count` pairs of the nodes with most edges."""
    side = math.isqrt(count if graph.directed else 2 * count)
    u, v = np.meshgrid(largest(graph.degree, side), largest(graph.in_degree, side))
    listed = u != v if graph.directed else u < v
    return u[listed], v[listed]


def _space(graph: Graph) -> PairSpace:
    space = PairSpace(graph.n, graph.directed)
    return space if graph.known is None else space.among(graph.known)


def searched_in_part(graph: Graph) -> bool:
    """Whether `searched_maximum` looks at the likely pairs only."""
    return math.isfinite(graph.settings.exact_nodes) and _space(graph).count > _MOST_SEARCHED


def searched_maximum(graph: Graph, score: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> float:
    """The maximum of a score that nothing is known about."""
    blocks = _likely(graph) if searched_in_part(graph) else _space(graph).blocks(_PAIRS_A_CALL)
    return max((float(score(u, v).max(initial=0)) for u, v in blocks), default=0.0)


def _likely(graph: Graph) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of hubs, edges, pairs two steps apart, and a sample of the rest."""
    yield hub_pairs(graph, _LIKELY_OF_HUBS)
    near, _ = near_pairs([graph.folded.adjacency], _LIKELY_WALKS)
    far = _space(graph).draw(_LIKELY_AT_RANDOM, np.random.default_rng(0), near[:0])
    keys = np.r_[near, far]
    # Each call copies the layer, so a large layer gets longer calls.
    for part in np.array_split(keys, 1 + len(keys) // max(_PAIRS_A_CALL, len(graph.keys) // 16)):
        u, v = key_ends(part, graph.n)
        yield u, v
        if graph.directed:
            yield v, u


def largest_shared(graph: Graph, weight: np.ndarray | None = None, kind: int = PLAIN) -> float:
    """The exact maximum over all pairs of the common neighbours' summed weight.

    With a `kind`, the weights are 1 and each sum is divided as that score divides it.
    """
    ends = graph.ends
    # A leaf is nobody's common neighbour.
    weight = np.where(graph.folded.degree > 1, 1.0 if weight is None else weight, 0.0)
    total = neighbour_sums(ends, weight)
    level = np.minimum(total * _LEVELS_A_UNIT, 2**15 - 1).astype(np.int16)
    # A sum is likeliest to be large at a hub, and a share at a node with few edges.
    order = np.argsort(-level, stable=True) if kind == PLAIN else _by_degree(ends)
    rising = graph.memo("rising", lambda: _by_rising_degree(graph))
    return _largest_shared(ends.indptr, ends.indices, rising, weight, total, level, order, kind)


def _by_degree(adjacency: sparse.csr_array) -> np.ndarray:
    degree = np.diff(adjacency.indptr)
    return np.argsort(degree.astype(np.min_scalar_type(degree.max())), stable=True)


def _by_rising_degree(graph: Graph) -> np.ndarray:
    """The indices of `graph.ends`, with the costly neighbours last, where they are skipped."""
    by_degree, rows = _by_degree(graph.folded.adjacency), []
    for way in [graph.reversed, graph] if graph.directed else [graph]:
        rows.append(by_degree[sparse.csr_array(way.adjacency[by_degree].T).indices])
    return np.concatenate(rows).astype(np.int32)


@kernel
def _largest_shared(
    indptr: np.ndarray,
    indices: np.ndarray,
    rising: np.ndarray,
    weight: np.ndarray,
    total: np.ndarray,
    level: np.ndarray,
    order: np.ndarray,
    kind: int,
) -> float:
    """Branch and bound, with prefix filtering, over the rows of `Graph.ends`.

    Once the neighbours of u that are left cannot beat the best pair so far, a partner reached
    through them alone cannot win. So a hub's pairs of neighbours are never listed. A share is
    bounded as if the partner had u's degree, since it comes later in the order and has no less.
    `level` is `total` in few bits, or -1 once a row is done.
    """
    n, rows = len(weight), len(order)
    marked = np.full(n, -1, np.int32)
    partial = np.zeros(rows)
    partners = np.empty(n + 1, np.int32)
    best = 0.0
    for rank, u in enumerate(order):
        floor = min(int(best * _LEVELS_A_UNIT), 2**15 - 1) if kind == PLAIN else 0
        if level[u] < floor:
            break
        level[u] = -1
        prefetch(rising, indptr[order[min(rank + 4, rows - 1)]])
        du = float(indptr[u + 1] - indptr[u])
        if total[u] == 0 or divided(total[u], du, du, kind) <= best:
            continue
        own_side, far_side = (0, rows - n) if u < n else (n, 0)
        left, found = total[u], 0
        for w in rising[indptr[u] : indptr[u + 1]]:
            prefetch(weight, w)
            prefetch(marked, w)
            prefetch(indices, indptr[own_side + w])
        for j in range(indptr[u], indptr[u + 1]):
            w = rising[j]
            marked[w] = u
            start, end = indptr[own_side + w], indptr[own_side + w + 1]
            # A step past need spares most of the partners found their full comparison.
            margin = _MARGIN if end - start < found * du else 1.0
            if weight[w] == 0 or margin * divided(left, du, du, kind) <= best:
                continue
            left -= weight[w]
            for node in indices[start:end]:
                v = far_side + node
                if level[v] >= floor and own_side + node != u:
                    partners[found] = v
                    found += partial[v] == 0
                    partial[v] += weight[w]
        for v in partners[:found]:
            prefetch(total, v)
            prefetch(indices, indptr[v])
        for v in partners[:found]:
            dv = float(indptr[v + 1] - indptr[v])
            most = min(partial[v] + left, total[v])
            partial[v] = 0.0
            if divided(most, du, dv, kind) > best:
                shared = 0.0
                for w in indices[indptr[v] : indptr[v + 1]]:
                    if marked[w] == u:
                        shared += weight[w]
                best = max(best, divided(shared, du, dv, kind))
    return best
