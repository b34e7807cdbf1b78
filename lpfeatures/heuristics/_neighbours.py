"""Compiled passes over CSR that sum over common neighbours."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import sparse

from .._runtime import kernel, thread_map

_PAIRS_WORTH_A_THREAD = 20_000


@kernel
def _group(indptr: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Rows (hub, other end, position in the input), counting-sorted by hub."""
    hubs = np.empty(len(u), np.int32)
    start = np.zeros(len(indptr), np.int64)
    for i in range(len(u)):
        a, b = min(u[i], v[i]), max(u[i], v[i])
        hub = a if indptr[a + 1] - indptr[a] >= indptr[b + 1] - indptr[b] else b
        hubs[i] = hub
        start[hub + 1] += 1
    for node in range(1, len(start)):
        start[node] += start[node - 1]
    grouped = np.empty((len(u), 3), np.int32)
    for i in range(len(u)):
        hub = hubs[i]
        row = start[hub]
        start[hub] += 1
        grouped[row, 0] = hub
        grouped[row, 1] = u[i] + v[i] - hub
        grouped[row, 2] = i
    return grouped


def by_hub(
    indptr: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    work: Callable[[np.ndarray, np.ndarray], None],
    out: np.ndarray,
    threads: int,
) -> np.ndarray:
    """Fill `out` by ``work(grouped, out)`` on the pairs grouped by their higher-degree end.

    A kernel then explores each hub's surroundings once for all of its pairs. Which end is the
    hub depends on the pair alone, so a score is the same to the bit in any batch and order.
    """
    # Each thread groups a slice of its own, which also keeps positions within 32 bits.
    parts = max(min(threads, len(u) // _PAIRS_WORTH_A_THREAD), 1 + len(u) // 2**31)
    cuts = np.linspace(0, len(u), parts + 1).astype(np.int64)
    u, v = np.ascontiguousarray(u, np.int64), np.ascontiguousarray(v, np.int64)
    slices = [slice(*ends) for ends in pairwise(cuts)]
    thread_map(lambda s: work(_group(indptr, u[s], v[s]), out[s]), slices, threads)
    return out


@kernel
def _sum_shared(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    marked = np.zeros(len(indptr), np.bool_)
    current = len(indptr) - 2
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if hub != current or row == 0:
            for j in range(indptr[current], indptr[current + 1]):
                marked[np.uint32(indices[j])] = False
            for j in range(indptr[hub], indptr[hub + 1]):
                marked[np.uint32(indices[j])] = True
            current = hub
        count = first = second = 0.0
        # Unsigned indices spare numba's check for negative ones.
        for j in range(np.uint64(indptr[other]), np.uint64(indptr[other + 1])):
            w = np.uint32(indices[j])
            if marked[w]:
                count += 1.0
                first += weights[w, 0]
                second += weights[w, 1]
        if count:
            position = grouped[row, 2]
            out[position, 0] = count
            out[position, 1] = first
            out[position, 2] = second


def sum_shared(
    adjacency: sparse.csr_array, weights: np.ndarray, u: np.ndarray, v: np.ndarray, threads: int
) -> np.ndarray:
    """For each pair: its common neighbours' count, and their sum of each column of `weights`.

    `weights` has shape (n, 2), and the result (p, 3).
    """
    indptr, indices = adjacency.indptr, adjacency.indices

    def work(grouped: np.ndarray, out: np.ndarray) -> None:
        _sum_shared(indptr, indices, weights, grouped, out)

    return by_hub(indptr, u, v, work, np.zeros((len(u), 3)), threads)
