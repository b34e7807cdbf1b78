"""Node vectors averaged over the visible graph, and the cosines between them.

A step replaces the vectors X by S X, with S = D^-1/2 (A + I) D^-1/2 and D the degrees plus one, as
in a simplified graph convolution (Wu et al., ICML 2019). A node without content starts at 0, and
so takes on that of its neighbours.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ...._runtime import kernel
from ....heuristics._graph import Graph
from ....network._keys import distinct, to_adjacency
from ..._ends import by_end
from ..._meaning import Named
from ._source import Search, Source

# The steps taken from the two ends, for each cosine that becomes a feature.
DENSE_STEPS = ((0, 0), (1, 1), (2, 2), (4, 4), (8, 8), (0, 1), (0, 2), (0, 4))
SPARSE_STEPS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2))


def smoothing_matrix(graphs: Sequence[Graph]) -> sparse.csr_array:
    """S for the pairs that are linked either way round in any layer."""
    n, keys = graphs[0].n, distinct(np.concatenate([graph.folded.keys for graph in graphs]))
    linked = to_adjacency(keys, n) + sparse.eye_array(n, format="csr")
    scale = sparse.diags_array(np.diff(linked.indptr) ** -0.5)
    return sparse.csr_array(scale @ linked @ scale).astype(np.float32)


def unit_rows(matrix: np.ndarray) -> np.ndarray:
    lengths = np.sqrt(np.einsum("ij,ij->i", matrix, matrix))
    return np.ascontiguousarray(matrix / np.maximum(lengths, 1e-20)[:, None], np.float32)


def dense_steps(vectors: np.ndarray, smoothing: sparse.csr_array) -> dict[int, np.ndarray]:
    """The unit vectors after each number of steps in `DENSE_STEPS`."""
    wanted, found = set(np.ravel(DENSE_STEPS).tolist()), {0: vectors}
    for step in range(1, max(wanted) + 1):
        vectors = smoothing @ vectors
        if step in wanted:
            found[step] = unit_rows(vectors)
    return found


def sparse_steps(
    vectors: sparse.csr_array, smoothing: sparse.csr_array, most: int
) -> dict[int, sparse.csr_array]:
    """Likewise for `SPARSE_STEPS`. A step keeps a row's `most` largest entries, to stay sparse."""
    found = {0: vectors}
    for step in range(1, np.max(SPARSE_STEPS) + 1):
        parts = _pruned_product(*_parts(smoothing), *_parts(vectors), vectors.shape[1], most)
        vectors = sparse.csr_array(parts, shape=vectors.shape)
        found[step] = sparse_unit_rows(vectors)
    return found


def sparse_unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    lengths = np.sqrt(np.bincount(rows, matrix.data.astype(float) ** 2, matrix.shape[0]))
    data = (matrix.data / np.maximum(lengths, 1e-300)[rows]).astype(np.float32)
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _parts(matrix: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In fixed types, so that each kernel is compiled once."""
    indices = matrix.indices.astype(np.int32, copy=False)
    return matrix.data, indices, matrix.indptr.astype(np.int32, copy=False)


def dots(first: Any, second: Any, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The product of row u of one matrix with row v of another, for each pair."""
    u, v = u.astype(np.int64, copy=False), v.astype(np.int64, copy=False)
    if isinstance(first, sparse.csr_array):
        return _sparse_dots(*_parts(first), *_parts(second), first.shape[1], u, v)
    return _dense_dots(first, second, u, v)


def cosine_columns(
    source: Source,
    what: str,
    steps: Mapping[int, Any],
    wanted: Sequence[tuple[int, int]],
    pairs: tuple[np.ndarray, np.ndarray, bool],
    transform: Callable[[np.ndarray], np.ndarray] = lambda x: x,
) -> Named:
    """Such as `topics_2`, after two steps from both ends, and `topics_0_2`, from only one."""
    u, v, directed = pairs
    for a, b in wanted:
        evidence, values = source.smoothed if b else source.direct, dots(steps[a], steps[b], u, v)
        if a == b:
            yield source.input(f"{what}_{a}", evidence), transform(values)
        else:
            back = dots(steps[b], steps[a], u, v)
            yield from by_end(source.input(f"{what}_{a}_{b}", evidence), values, back, directed)


def stretched(cosines: np.ndarray) -> np.ndarray:
    """Between smoothed dense vectors, the odds of a link rise most steeply near a cosine of 1."""
    return -np.log(np.float32(1.05) - cosines)


def dense_search(steps: Mapping[int, np.ndarray]) -> Search:
    """By the cosine between the sums of each node's own vector and its smoothed one.

    The entries are rounded to whole numbers, whose products are exact in 32 bits. So a node's
    scores do not depend on how BLAS treats the block that it is in.
    """
    whole = np.round(2000 * unit_rows(steps[0] + steps[1]))
    empty = ~whole.any(axis=1)

    def scores(nodes: np.ndarray) -> np.ndarray:
        found = whole[nodes] @ whole.T
        found[empty[nodes]] = found[:, empty] = -np.inf
        return found

    return scores


@kernel
def _dense_dots(first: np.ndarray, second: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    out = np.empty(len(u), np.float32)
    for pair in range(len(u)):
        out[pair] = np.dot(first[u[pair]], second[v[pair]])
    return out


@kernel
def _sparse_dots(
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
    other_data: np.ndarray,
    other_indices: np.ndarray,
    other_indptr: np.ndarray,
    width: int,
    u: np.ndarray,
    v: np.ndarray,
) -> np.ndarray:
    """Row u is laid out densely, once for each run of pairs that share it."""
    out, row = np.empty(len(u), np.float32), np.zeros(width, np.float32)
    for pair in range(len(u)):
        if pair == 0 or u[pair] != u[pair - 1]:
            for i in range(indptr[u[pair]], indptr[u[pair] + 1]):
                row[indices[i]] = data[i]
        total = 0.0
        for i in range(other_indptr[v[pair]], other_indptr[v[pair] + 1]):
            total += row[other_indices[i]] * other_data[i]
        out[pair] = total
        if pair + 1 < len(u) and u[pair + 1] != u[pair]:
            for i in range(indptr[u[pair]], indptr[u[pair] + 1]):
                row[indices[i]] = 0.0
    return out


@kernel
def _pruned_product(
    weights: np.ndarray,
    neighbours: np.ndarray,
    starts: np.ndarray,
    data: np.ndarray,
    indices: np.ndarray,
    indptr: np.ndarray,
    width: int,
    most: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The product of two sparse matrices, with the `most` largest entries of each row."""
    n, most = len(starts) - 1, min(most, width)
    values, columns = np.empty(n * most, np.float32), np.empty(n * most, np.int32)
    ends, place = np.zeros(n + 1, np.int32), 0
    sums, seen, found = np.zeros(width, np.float32), np.full(width, -1), np.empty(width, np.int32)
    for node in range(n):
        size = 0
        for i in range(starts[node], starts[node + 1]):
            for j in range(indptr[neighbours[i]], indptr[neighbours[i] + 1]):
                if seen[indices[j]] != node:
                    seen[indices[j]], sums[indices[j]], found[size] = node, 0.0, indices[j]
                    size += 1
                sums[indices[j]] += weights[i] * data[j]
        sizes = np.abs(sums[found[:size]])
        bar = np.partition(sizes, size - most)[size - most] if size > most else -1.0
        ties = most - (sizes > bar).sum()
        for i in range(size):
            if sizes[i] > bar or (sizes[i] == bar and ties > 0):
                ties -= sizes[i] == bar
                values[place], columns[place] = sums[found[i]], found[i]
                place += 1
        ends[node + 1] = place
    return values[:place].copy(), columns[:place].copy(), ends
