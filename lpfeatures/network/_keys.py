"""Node pairs as single integers.

The key of the pair u < v among n nodes is ``u * n + v``. A layer is its sorted edge keys.
"""

import numpy as np
from scipy import sparse


def pair_keys(u: np.ndarray, v: np.ndarray, n: int) -> np.ndarray:
    """The key of each pair, whichever way round it is given."""
    return np.minimum(u, v).astype(np.int64, copy=False) * n + np.maximum(u, v)


def key_ends(keys: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The smaller and the larger node of each key."""
    u = keys // n
    return u, keys - u * n


def distinct(keys: np.ndarray) -> np.ndarray:
    """The different keys, sorted. Several times faster than `np.unique` on integers."""
    keys = np.sort(keys)
    first = np.ones(len(keys), dtype=bool)
    first[1:] = keys[1:] != keys[:-1]
    return keys[first]


def locate(sorted_keys: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each key stands in `sorted_keys`, and whether it is there at all."""
    if len(sorted_keys) == 0:
        return np.zeros(len(keys), dtype=np.intp), np.zeros(len(keys), dtype=bool)
    place = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return place, sorted_keys[place] == keys


def contains(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Whether each key is in `sorted_keys`."""
    return locate(sorted_keys, keys)[1]


def without(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """`sorted_keys` less those in `keys`."""
    place, found = locate(sorted_keys, keys)
    return np.delete(sorted_keys, place[found])


def to_adjacency(keys: np.ndarray, n: int) -> sparse.csr_array:
    """The symmetric 0/1 matrix of sorted, distinct keys, with each row's columns in order."""
    u, v = key_ends(keys, n)
    rows, columns = key_ends(np.sort(np.concatenate([keys, v * n + u])), n)
    index = np.int32 if max(n, len(rows)) < 2**31 else np.int64
    indptr = np.zeros(n + 1, dtype=index)
    np.cumsum(np.bincount(rows, minlength=n), out=indptr[1:])
    return sparse.csr_array((np.ones(len(rows)), columns.astype(index), indptr), shape=(n, n))
