"""Distinct non-edges, drawn without listing them all.

Each sampler returns `count` pair keys, or every one it has if those are fewer.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from ..heuristics._neighbours import sum_shared
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, key_ends, pair_keys, to_adjacency, without

_WALKS_A_BLOCK = 10_000_000
_REJECTION_ROUNDS = 20


def uniform(net: IndexedNetwork, layer: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Every set of non-edges is equally likely."""
    return draw_weighted(np.ones(net.n, dtype=np.int64), net.keys[layer], count, rng)


def by_degree(net: IndexedNetwork, layer: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Each next non-edge is drawn in proportion to the product of its ends' degrees."""
    degree = np.bincount(np.concatenate(key_ends(net.keys[layer], net.n)), minlength=net.n)
    return draw_weighted(degree, net.keys[layer], count, rng)


def draw_weighted(
    weight: np.ndarray, taken: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Pairs outside the sorted keys `taken`, without replacement, by integer node weights.

    Lay the pairs along a line in key order, each as long as the product of its ends' weights. A
    point is drawn on the line with the taken pairs cut out, so no draw is ever refused, however
    full the layer is. Only repeats within a round are lost, and the next round cuts those out too.
    """
    n = len(weight)
    before = np.concatenate([[0], np.cumsum(weight)])
    row_start = np.concatenate([[0], np.cumsum(weight * (before[-1] - before[1:]))])
    drawn = np.empty(0, dtype=np.int64)
    while len(drawn) < count:
        u, v = key_ends(np.sort(np.concatenate([taken, drawn])), n)
        cut_before = np.concatenate([[0], np.cumsum(weight[u] * weight[v])])
        cut_at = row_start[u] + weight[u] * (before[v] - before[u + 1]) - cut_before[:-1]
        free = row_start[-1] - cut_before[-1]
        if free == 0:
            break
        wanted = count - len(drawn)
        point = rng.integers(free, size=min(2 * wanted, 4 * free) + 16)
        point += cut_before[np.searchsorted(cut_at, point, "right")]
        u = np.searchsorted(row_start, point, "right") - 1
        v = (
            np.searchsorted(before, (point - row_start[u]) // weight[u] + before[u + 1], "right")
            - 1
        )
        drawn = np.concatenate([drawn, pd.unique(u * n + v)[:wanted]])
    return drawn


def hard(net: IndexedNetwork, layer: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Uniform over the non-edges that are two steps apart, or linked in another layer."""
    edges = net.keys[layer]
    elsewhere = without(distinct(np.concatenate(net.keys)), edges)
    adjacency = to_adjacency(edges, net.n)
    degree = np.diff(adjacency.indptr).astype(np.int64)
    if degree @ degree > _WALKS_A_BLOCK:
        drawn = _hard_by_rejection(adjacency, edges, elsewhere, count, rng)
        if len(drawn) == count:
            return drawn
    # Listing the pool always ends. Its blocks pass through a reservoir of random priorities.
    kept, priority = elsewhere, rng.random(len(elsewhere))
    for keys in _two_step_blocks(adjacency):
        keys = keys[~contains(edges, keys) & ~contains(elsewhere, keys)]
        kept, priority = np.r_[kept, keys], np.r_[priority, rng.random(len(keys))]
        if len(kept) > count:
            best = np.argpartition(priority, count)[:count]
            kept, priority = kept[best], priority[best]
    return kept[np.argsort(priority)]


def _two_step_blocks(adjacency: sparse.csr_array) -> Iterator[np.ndarray]:
    n = adjacency.shape[0]
    block = np.cumsum(adjacency @ np.diff(adjacency.indptr)) // _WALKS_A_BLOCK
    for rows in np.split(np.arange(n), np.flatnonzero(np.diff(block)) + 1):
        i, v = (adjacency[rows] @ adjacency).nonzero()
        u = rows[i]
        yield np.sort(pair_keys(u[u < v], v[u < v], n))


def _hard_by_rejection(
    adjacency: sparse.csr_array,
    edges: np.ndarray,
    elsewhere: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draw a two-step walk or another layer's edge. Keep its pair at 1 / the ways to draw it."""
    n, indptr = adjacency.shape[0], adjacency.indptr
    degree = np.diff(indptr).astype(np.int64)
    walks = np.cumsum(degree * (degree - 1) // 2)
    drawn = np.empty(0, dtype=np.int64)
    for _ in range(_REJECTION_ROUNDS):
        point = rng.integers(walks[-1] + len(elsewhere), size=2 * count + 1000)
        is_walk = point < walks[-1]
        middle = np.searchsorted(walks, point[is_walk], "right")
        first = rng.integers(degree[middle])
        second = (first + rng.integers(1, degree[middle])) % degree[middle]
        keys = np.empty(len(point), dtype=np.int64)
        ends = adjacency.indices[indptr[middle] + first], adjacency.indices[indptr[middle] + second]
        keys[is_walk] = pair_keys(*ends, n)
        keys[~is_walk] = elsewhere[point[~is_walk] - walks[-1]]
        keys = keys[~contains(edges, keys)]
        ways = sum_shared(adjacency, np.zeros((n, 2)), *key_ends(keys, n), 1)[:, 0]
        keys = keys[rng.random(len(keys)) * (ways + contains(elsewhere, keys)) < 1]
        drawn = pd.unique(np.concatenate([drawn, keys]))[:count]
        if len(drawn) == count:
            break
    return drawn


SAMPLERS = {"uniform": uniform, "degree": by_degree, "hard": hard}
