"""Values that are given for pairs, as ranks: those of a complete layer, or of a pair table."""

import numpy as np
from scipy import sparse, stats

from ..._runtime import kernel
from ...network._keys import key_ends
from ._family import State


def ranked(keys: np.ndarray, values: np.ndarray, n: int) -> sparse.csr_array:
    """The matrix of the sorted keys of arcs, with -log of the share of values above each.

    So the values' unit does not matter, and the few highest stand out.
    """
    u, v = key_ends(keys, n)
    ranks = -np.log(stats.rankdata(-values) / (len(keys) + 1)).astype(np.float32)
    return sparse.csr_array((ranks, v, np.searchsorted(u, np.arange(n + 1))), shape=(n, n))


def entries(matrix: sparse.csr_array, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The entry of each pair, or 0. Each row's columns must be in order."""
    return _entries(matrix.indptr, matrix.indices, matrix.data, u.astype(int), v.astype(int))


@kernel
def _entries(
    indptr: np.ndarray, indices: np.ndarray, data: np.ndarray, u: np.ndarray, v: np.ndarray
) -> np.ndarray:
    out = np.zeros(len(u), np.float32)
    for pair in range(len(u)):
        start, stop = indptr[u[pair]], indptr[u[pair] + 1]
        place = start + np.searchsorted(indices[start:stop], v[pair])
        if place < stop and indices[place] == v[pair]:
            out[pair] = data[place]
    return out


def as_arrays(name: str, matrix: sparse.csr_array) -> dict[str, np.ndarray]:
    """A sparse matrix as entries of a family's state."""
    return {f"{name}_{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")}


def from_arrays(name: str, state: State, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix of `as_arrays`. Kernels check no bounds, so a malformed one raises ValueError."""
    parts = (state[f"{name}_{part}"] for part in ("data", "indices", "indptr"))
    matrix = sparse.csr_array(tuple(parts), shape=shape)
    matrix.check_format()
    if not np.isfinite(matrix.data).all():
        raise ValueError(f"the matrix {name} is not finite")
    return matrix
