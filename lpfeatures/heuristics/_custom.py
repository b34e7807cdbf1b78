"""Users' own scores: functions f(adjacency, u, v), called so that they can do no harm."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from .._errors import InputError
from ._monoplex import NAMED_SCORES, SCORES, Pairs, Score

_FAMILIES = ("cwc", "cwh", "ccwh")
_MODELS = ("ranker", "forecaster")  # they have rows beside the heuristics'


def own_scores(given: Mapping[str, Callable[..., Any]] | None) -> dict[str, Score]:
    """The option `scores`, as entries for the table of scores."""
    for name in given or ():
        if name in (*SCORES, *NAMED_SCORES, *_MODELS) or name.split("_")[0] in _FAMILIES:
            raise InputError(
                f"The name of the score {name!r} is in use. Give yours another, such as "
                f"'my_{name}'."
            )
    return {name: Score(_Guarded(name, function)) for name, function in (given or {}).items()}


class _Guarded:
    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name, self._function = name, function
        self._lock = threading.Lock()  # the function need not be safe to call from two threads

    def __call__(self, pairs: Pairs) -> np.ndarray:
        """In an undirected layer, the mean of both ways round, so that no order of nodes counts."""
        graph, u, v = pairs.graph, pairs.u, pairs.v
        if len(u) == 0:
            return np.zeros(0)
        values = self._values(graph.adjacency, u, v)
        return values if graph.directed else values / 2 + self._values(graph.adjacency, v, u) / 2

    def _values(self, adjacency: sparse.csr_array, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        try:
            with self._lock:
                given = self._function(adjacency.copy(), u.astype(np.intp), v.astype(np.intp))
                values = np.array(given.toarray() if sparse.issparse(given) else given)
        except Exception as error:
            raise self._fault(f"raised {type(error).__name__}: {error}") from error
        if values.dtype.kind not in "biuf":
            raise self._fault(f"gave {type(given).__name__} of {values.dtype}, not real numbers")
        if values.shape != u.shape:
            raise self._fault(f"gave the shape {values.shape} for {len(u):,} pairs")
        values = values.astype(np.float64, copy=False)
        if not (sound := np.isfinite(values) & (values >= 0)).all():
            at = int(np.argmin(sound))
            value = "NaN" if np.isnan(values[at]) else f"{values[at]:g}"
            raise self._fault(f"gave {value} for the nodes at positions {u[at]} and {v[at]}")
        return values

    def _fault(self, what: str) -> InputError:
        return InputError(
            f"The score {self._name!r} {what}. f(adjacency, u, v) must return a 1-d array with a "
            "finite, non-negative number for each pair, also where a node has no edge."
        )
