"""Top-k accuracy, tallied block by block in memory proportional to k."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._runtime import kernel
from ..features._base import is_edge
from ..sampling._hiding import HIDDEN, NON_EDGE

_NOISE = 1e-12  # scores closer than this share of their size are tied
_LOWEST = -1e300  # fills the heaps at first


def top_k_accuracy(y_true: Any, y_score: Any) -> float:
    """The share of the k best-scored pairs that are true, where k is the number of true pairs.

    Ties at the cut count by their expectation, so the order of the rows never matters. Scores
    that agree to 12 digits are tied.

    Parameters
    ----------
    y_true : array-like of shape (n_pairs,)
        1 for a true pair and 0 for any other.
    y_score : array-like of shape (n_pairs,)
        A score for each pair. Higher means likelier.

    Returns
    -------
    float
        The accuracy, from 0 to 1.

    See Also
    --------
    evaluate_heuristics : Hide edges, and measure this for every heuristic.

    Examples
    --------
    >>> top_k_accuracy([1, 1, 0, 0], [0.9, 0.5, 0.5, 0.1])
    0.75
    """
    try:
        scores = np.asarray(y_score, dtype=np.float64)
    except (TypeError, ValueError):
        scores = np.array(np.nan)
    if scores.ndim != 1 or np.isnan(scores).any():
        raise InputError("y_score must hold one number for each pair, and no NaN.")
    hidden = is_edge(y_true, len(scores))
    if not hidden.any():
        raise InputError("y_true has no 1, so there is nothing to find. Include a true pair.")
    tally = Tally(np.array([hidden.sum()]))
    tally.add(np.clip(scores, _LOWEST / 2, -_LOWEST / 2)[None], hidden.astype(np.int8)[None])
    return float(tally.accuracy()[0])


class Tally:
    """For each of several layers: its hidden edges' scores, and its k best non-edges'."""

    def __init__(self, k: np.ndarray) -> None:
        self._start = np.concatenate([[0], np.cumsum(k)])
        self._heaps = np.full(self._start[-1], _LOWEST)
        self._hits = np.full(self._start[-1], _LOWEST)
        self._n_hits = np.zeros(len(k), dtype=np.int64)
        # Non-edges outside a heap that are tied with the least one in it.
        self._overflow = np.zeros(len(k), dtype=np.int64)

    def add(self, scores: np.ndarray, kinds: np.ndarray) -> None:
        """Take pairs not seen before. Both arrays have a row a layer, and a column a pair."""
        state = self._start, self._heaps, self._overflow, self._hits, self._n_hits
        _add(np.ascontiguousarray(scores), kinds, *state)

    def accuracy(self) -> np.ndarray:
        """For each layer. A hidden edge that was never added is a miss, and k = 0 gives NaN."""
        result = np.full(len(self._n_hits), np.nan)
        for layer in np.flatnonzero(np.diff(self._start)):
            start, end = self._start[layer : layer + 2]
            k, heap = end - start, self._heaps[start:end]
            hits = self._hits[start : start + self._n_hits[layer]]
            both = np.concatenate([hits, heap])
            cut = np.partition(both, -k)[-k]
            above, tied = both - cut > _NOISE * abs(cut), abs(both - cut) <= _NOISE * abs(cut)
            ties = tied.sum() + self._overflow[layer] * tied[len(hits)]
            places = k - above.sum()
            result[layer] = (above[: len(hits)].sum() + places * tied[: len(hits)].sum() / ties) / k
        return result


@kernel
def _add(
    scores: np.ndarray,
    kinds: np.ndarray,
    start: np.ndarray,
    heaps: np.ndarray,
    overflow: np.ndarray,
    hits: np.ndarray,
    n_hits: np.ndarray,
) -> None:
    for layer in range(len(scores)):
        heap = heaps[start[layer] : start[layer + 1]]
        if len(heap) == 0:
            continue
        least, ties = heap[0], overflow[layer]
        for pair in range(scores.shape[1]):
            score, kind = scores[layer, pair], kinds[layer, pair]
            if kind == HIDDEN:
                hits[start[layer] + n_hits[layer]] = score
                n_hits[layer] += 1
            elif score - least <= _NOISE * abs(least):
                ties += (least - score <= _NOISE * abs(least)) & (kind == NON_EDGE)
            elif kind == NON_EDGE:
                _replace_least(heap, score)
                ties = ties + 1 if heap[0] - least <= _NOISE * abs(least) else 0
                least = heap[0]
        overflow[layer] = ties


@kernel
def _replace_least(heap: np.ndarray, value: float) -> None:
    parent, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[parent] = heap[child]
        parent, child = child, 2 * child + 1
    heap[parent] = value
