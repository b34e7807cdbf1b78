"""Distinct non-edges, drawn without listing them all.

Each sampler returns `count` pair keys, or every one it has if those are fewer. On a plain layer,
degree and hard negatives have their usual definitions; on any other, see `_matching`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from ..heuristics._neighbours import sum_shared
from ..network._keys import contains, key_ends, pair_keys, to_adjacency, without
from ._matching import Task, matched_degrees, matched_near_misses

_WALKS_A_BLOCK = 10_000_000
_REJECTION_ROUNDS = 20


def uniform(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """Every set of admissible non-edges is equally likely."""
    return task.space.draw(count, rng, task.taken)


def by_degree(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """Each next non-edge is drawn in proportion to the product of its ends' degrees."""
    if not task.plain:
        return matched_degrees(task, count, rng)
    degree = np.bincount(np.concatenate(key_ends(task.edges, task.net.n)), minlength=task.net.n)
    return task.space.draw(count, rng, task.edges, degree)


def hard(task: Task, count: int, rng: np.random.Generator) -> np.ndarray:
    """Uniform over the non-edges that are two steps apart, or linked in another layer."""
    if not task.plain:
        return matched_near_misses(task, count, rng)
    net, edges = task.net, task.edges
    elsewhere = without(task.elsewhere, edges)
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
