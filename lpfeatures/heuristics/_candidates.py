"""Lists of node pairs that never need n x n memory."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..network._keys import distinct, pair_keys


def wedge_counts(adjacency: sparse.csr_array) -> np.ndarray:
    """How many pairs of neighbours each node has."""
    degree = np.diff(adjacency.indptr).astype(np.int64)
    return degree * (degree - 1) // 2


def two_step_keys(adjacency: sparse.csr_array, middles: np.ndarray) -> np.ndarray:
    """The sorted keys of the pairs that share a neighbour among the nodes `middles`."""
    spokes = adjacency[middles]
    u, v = sparse.triu(spokes.T @ spokes, k=1, format="coo").coords
    return np.sort(pair_keys(u, v, adjacency.shape[0]))


def near_pairs(adjacencies: Sequence[sparse.csr_array], budget: int) -> tuple[np.ndarray, int]:
    """The keys of the pairs that are linked in some layer, or two steps apart in one.

    Two steps may pass only through nodes up to some degree: the highest at which there are at
    most `budget` such walks. That degree is returned too.
    """
    degrees = [np.diff(adjacency.indptr) for adjacency in adjacencies]
    walks = np.bincount(
        np.concatenate(degrees), np.concatenate([wedge_counts(a) for a in adjacencies])
    )
    most = int(np.searchsorted(np.cumsum(walks), budget, "right")) - 1
    parts = []
    for adjacency, degree in zip(adjacencies, degrees, strict=True):
        u, v = sparse.triu(adjacency, format="coo").coords
        parts.append(pair_keys(u, v, len(degree)))
        parts.append(two_step_keys(adjacency, np.flatnonzero(degree <= most)))
    return distinct(np.concatenate(parts)), most


def three_step_pairs(
    adjacencies: Sequence[sparse.csr_array], budget: int
) -> tuple[np.ndarray, int]:
    """The keys of the pairs that are three steps apart in some layer, with repeats.

    As in `near_pairs`, the middle nodes' degree is limited by `budget`, and is returned too.
    """
    degrees = [np.diff(adjacency.indptr).astype(np.int64) for adjacency in adjacencies]
    middles = (sparse.triu(adjacency, format="coo").coords for adjacency in adjacencies)
    a, b = np.hstack(
        [degree[np.array(ends)] for degree, ends in zip(degrees, middles, strict=True)]
    )
    walks = np.bincount(np.maximum(a, b), a * b, minlength=1)
    most = int(np.searchsorted(np.cumsum(walks), budget, "right")) - 1
    parts = []
    for adjacency, degree in zip(adjacencies, degrees, strict=True):
        low = np.flatnonzero(degree <= most)
        spokes = adjacency[low]
        u, v = sparse.triu(spokes.T @ (spokes[:, low] @ spokes), k=1, format="coo").coords
        parts.append(pair_keys(u, v, len(degree)))
    return np.concatenate(parts), most
