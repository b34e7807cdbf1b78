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

# What the sum over the common neighbours is divided by.
PLAIN, JACCARD, SALTON, SORENSEN, HPI, HDI, LHN = range(7)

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
    total = ends @ weight
    # A sum is likeliest to be large at a hub, and a share at a node with few edges.
    order = np.argsort(-total) if kind == PLAIN else np.argsort(np.diff(ends.indptr), kind="stable")
    rising = graph.memo("rising", lambda: _by_rising_degree(graph))
    return _largest_shared(ends.indptr, ends.indices, rising, weight, total, order, kind)


def _by_rising_degree(graph: Graph) -> np.ndarray:
    """The indices of `graph.ends`, with the costly neighbours last, where they are skipped."""
    by_degree, rows = np.argsort(graph.folded.degree), []
    for way in [graph.reversed, graph] if graph.directed else [graph]:
        rows.append(by_degree[sparse.csr_array(way.adjacency[by_degree].T).indices])
    return np.concatenate(rows).astype(np.int32)


@kernel
def _divided(shared: float, du: float, dv: float, kind: int) -> float:
    if kind == PLAIN:
        return shared
    if kind == JACCARD:
        return shared / (du + dv - shared)
    if kind == SALTON:
        return shared / math.sqrt(du * dv)
    if kind == SORENSEN:
        return shared / ((du + dv) / 2)
    if kind == LHN:
        return shared / (du * dv)
    return shared / (min(du, dv) if kind == HPI else max(du, dv))


@kernel
def _largest_shared(
    indptr: np.ndarray,
    indices: np.ndarray,
    rising: np.ndarray,
    weight: np.ndarray,
    total: np.ndarray,
    order: np.ndarray,
    kind: int,
) -> float:
    """Branch and bound, with prefix filtering, over the rows of `Graph.ends`.

    Once the neighbours of u that are left cannot beat the best pair so far, a partner reached
    through them alone cannot win. So a hub's pairs of neighbours are never listed. A share is
    bounded as if the partner had u's degree, since it comes later in the order and has no less.
    """
    n, rows = len(weight), len(order)
    done = np.zeros(rows, np.bool_)
    marked = np.full(n, -1, np.int32)
    partial = np.zeros(rows)
    partners = np.empty(n, np.int32)
    best = 0.0
    for u in order:
        done[u] = True
        du = float(indptr[u + 1] - indptr[u])
        if total[u] == 0 or _divided(total[u], du, du, kind) <= best:
            continue
        own_side, far_side = (0, rows - n) if u < n else (n, 0)
        left, found = total[u], 0
        for j in range(indptr[u], indptr[u + 1]):
            w = rising[j]
            marked[w] = u
            if weight[w] == 0 or _divided(left, du, du, kind) <= best:
                continue
            left -= weight[w]
            for node in indices[indptr[own_side + w] : indptr[own_side + w + 1]]:
                v = far_side + node
                if not done[v] and own_side + node != u:
                    if partial[v] == 0:
                        partners[found] = v
                        found += 1
                    partial[v] += weight[w]
        for v in partners[:found]:
            dv = float(indptr[v + 1] - indptr[v])
            most = min(partial[v] + left, total[v])
            partial[v] = 0.0
            if _divided(most, du, dv, kind) > best:
                shared = 0.0
                for w in indices[indptr[v] : indptr[v + 1]]:
                    if marked[w] == u:
                        shared += weight[w]
                best = max(best, _divided(shared, du, dv, kind))
    return best
