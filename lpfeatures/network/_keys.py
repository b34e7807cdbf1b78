"""Node pairs as single integers.

The key of the arc from u to v among n nodes is ``u * n + v``, and an undirected pair has u < v. A
layer is its sorted edge keys.
"""

import numpy as np
from scipy import sparse


def pair_keys(u: np.ndarray, v: np.ndarray, n: int, directed: bool = False) -> np.ndarray:
    """The key of each arc, or of each undirected pair whichever way round it is given."""
    if directed:
        return u.astype(np.int64, copy=False) * n + v
    return np.minimum(u, v).astype(np.int64, copy=False) * n + np.maximum(u, v)


def key_ends(keys: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The source and the target of each key. In an undirected pair the source is the smaller."""
    u = keys // n
    return u, keys - u * n


def reversed_keys(keys: np.ndarray, n: int) -> np.ndarray:
    """The key of each arc's reverse."""
    u, v = key_ends(keys, n)
    return v * n + u


def summed(keys: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different keys, sorted, and the sum of each one's weights, which stays finite."""
    order = np.lexsort((weights, keys))  # so that the order of the rows cannot move the rounding
    keys = keys[order]
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    with np.errstate(over="ignore", invalid="ignore"):
        return keys[first], np.nan_to_num(np.add.reduceat(weights[order], first))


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


def to_adjacency(
    keys: np.ndarray, n: int, directed: bool = False, weights: np.ndarray | None = None
) -> sparse.csr_array:
    """The matrix of sorted, distinct keys, with each row's columns in order.

    It is symmetric unless `directed`, and holds 1 for an edge unless there are `weights`.
    """
    if not directed:
        keys = np.concatenate([keys, reversed_keys(keys, n)])
        if weights is not None:
            weights = np.tile(weights, 2)[np.argsort(keys)]
        keys.sort()
    rows, columns = key_ends(keys, n)
    index = np.int32 if max(n, len(rows)) < 2**31 else np.int64
    indptr = np.zeros(n + 1, dtype=index)
    np.cumsum(np.bincount(rows, minlength=n), out=indptr[1:])
    values = np.ones(len(rows)) if weights is None else weights.astype(np.float64)
    return sparse.csr_array((values, columns.astype(index), indptr), shape=(n, n))
