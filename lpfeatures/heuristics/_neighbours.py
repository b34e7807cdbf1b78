"""Compiled passes over CSR that sum over common neighbours."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import sparse

from .._runtime import kernel, thread_map
from ._intrinsics import prefetch

# What the sum over the common neighbours is divided by.
PLAIN, JACCARD, SALTON, SORENSEN, HPI, HDI, LHN = range(7)

_PAIRS_WORTH_A_THREAD = 20_000


@kernel
def _group(
    indptr: np.ndarray, u: np.ndarray, v: np.ndarray, hubs: np.ndarray, grouped: np.ndarray
) -> np.ndarray:
    """Fill `grouped` with rows (hub, other end, position in the input), counting-sorted by hub."""
    start, last = np.zeros(len(indptr), np.uint32), len(u) - 1
    for i in range(len(u)):
        a, b = np.uint32(min(u[i], v[i])), np.uint32(max(u[i], v[i]))
        one = np.uint32(1)
        # Arithmetic, since a branch here would be mispredicted for every other pair.
        hubs[i] = b - (b - a) * np.uint32(
            indptr[a + one] - indptr[a] >= indptr[b + one] - indptr[b]
        )
    for hub in hubs:
        start[hub + np.uint32(1)] += 1
    for node in range(1, len(start)):
        start[node] += start[node - 1]
    for i in range(len(u)):
        prefetch(grouped, 3 * np.int64(start[hubs[min(i + 24, last)]]))
        hub = hubs[i]
        row = start[hub]
        start[hub] += 1
        grouped[row, 0] = hub
        grouped[row, 1] = u[i] + v[i] - np.int64(hub)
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

    def fill(part: slice) -> None:
        size = part.stop - part.start
        room = np.empty(size, np.uint32), np.empty((size, 3), np.int32)
        work(_group(indptr, u[part], v[part], *room), out[part])

    thread_map(fill, slices, threads)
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
    current, last = len(indptr) - 2, len(grouped) - 1
    for row in range(len(grouped)):
        prefetch(indptr, grouped[min(row + 16, last), 1])
        soon = indptr[np.uint32(grouped[min(row + 8, last), 1])]
        prefetch(indices, soon)
        prefetch(indices, soon + 15)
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


@kernel
def divided(shared: float, du: float, dv: float, kind: int) -> float:
    """The score of that `kind`, from the common neighbours' sum and the two degrees."""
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
def shares(
    common: np.ndarray, degrees: tuple, u: np.ndarray, v: np.ndarray, kind: int, out: np.ndarray
) -> np.ndarray:
    """Fill `out`, which holds zeros, with `divided` for each pair that has a common neighbour."""
    for i in range(len(u)):
        if common[i] > 0:
            out[i] = divided(common[i], degrees[0][u[i]], degrees[1][v[i]], kind)
    return out


def neighbour_sums(adjacency: sparse.csr_array, values: np.ndarray) -> np.ndarray:
    """``adjacency @ values`` for a matrix of ones, and faster."""
    out = np.empty(adjacency.shape[0])
    _neighbour_sums(adjacency.indptr, adjacency.indices, values, out)
    return out


@kernel
def _neighbour_sums(
    indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, out: np.ndarray
) -> None:
    last = np.uint64(len(indices) - 1)
    for row in range(len(out)):
        total = 0.0
        for j in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            prefetch(values, indices[min(j + np.uint64(48), last)])
            total += values[np.uint32(indices[j])]
        out[row] = total


@kernel
def components(keys: np.ndarray, n: int) -> np.ndarray:
    """The connected component of each node, by union-find, numbered by their first nodes."""
    parent = np.arange(n).astype(np.int32)
    for at in range(len(keys)):
        prefetch(parent, keys[min(at + 16, len(keys) - 1)] % n)
        a, b = divmod(keys[at], n)
        while parent[a] != parent[b]:
            if parent[a] < parent[b]:
                a, b = b, a
            above = parent[a]
            parent[a] = parent[b]
            if above == a:
                break
            a = above
    count = 0
    for node in range(n):  # a parent comes before its children
        if parent[node] == node:
            parent[node] = count
            count += 1
        else:
            parent[node] = parent[parent[node]]
    return parent
