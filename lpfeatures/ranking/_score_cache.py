"""Scores kept for callers who ask about the same pairs in one layer after another.

Most of a cell's cost is its pair's scores in every layer. So once pairs have been asked about in
a second layer, they are scored in all at once, and the answers are kept.
"""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from ..network._keys import contains, distinct, locate

_MOST_CELLS = 2**24  # kept at a time: 128 MiB
# One layer alone costs up to a fifth of them all. Waiting longer wastes less if the caller stops.
_LAYERS_BEFORE_ALL = 1
_SAME_PAIRS = 0.5  # the share of a call's pairs that must have been asked about before


class ScoreCache:
    def __init__(self, layers: int) -> None:
        self._lock = threading.Lock()
        self._keys, self._scores = np.empty(0, np.int64), np.empty((layers, 0))
        self._asked, self._asked_in = self._keys, set[int]()

    def scores(
        self, layer: int, keys: np.ndarray, score: Callable[[Sequence[int], np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """``score([layer], keys)[0]``, by the cheapest way."""
        with self._lock:
            self._note(layer, distinct(keys), score)
            place, kept = locate(self._keys, keys)
            out = np.empty(len(keys))
            out[kept] = self._scores[layer, place[kept]]
        out[~kept] = score([layer], keys[~kept])[0]
        return out

    def _note(
        self, layer: int, keys: np.ndarray, score: Callable[[Sequence[int], np.ndarray], np.ndarray]
    ) -> None:
        layers, new = len(self._scores), keys[~contains(self._keys, keys)]
        if len(new) <= (1 - _SAME_PAIRS) * len(keys):
            return
        if contains(self._asked, keys).mean() < _SAME_PAIRS:
            self._asked, self._asked_in = keys[:0], set()
        # Beyond what fits, pairs go on being scored a layer at a time.
        self._asked = distinct(np.r_[self._asked, keys])[: _MOST_CELLS // layers]
        self._asked_in.add(layer)
        if len(self._asked_in) > _LAYERS_BEFORE_ALL and layers > 2 * len(self._asked_in):
            self._keys, self._scores = keys[:0], self._scores[:, :0].copy()  # frees them first
            self._scores = score(range(layers), self._asked)
            self._keys, self._asked, self._asked_in = self._asked, keys[:0], set()
