"""Hiding each fold of training rows from its own features."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError, check_count
from ..heuristics._graph import Graph
from ..network._keys import without
from ._matrix import Part


def cross_fitted(
    build: Callable[[np.ndarray], Graph], edges: np.ndarray, keys: np.ndarray, folds: np.ndarray
) -> list[Part]:
    """A part for each fold of the pairs `keys`, scored on `edges` without that fold's pairs."""

    def remainder(rows: np.ndarray) -> Graph:
        return build(without(edges, keys[rows]))

    members = (np.flatnonzero(folds == fold) for fold in np.unique(folds))
    return [(rows, partial(remainder, rows)) for rows in members]


def assign_folds(cv: Any, is_edge: np.ndarray, seed: int) -> np.ndarray:
    """The fold of each row, from a number of folds or a scikit-learn splitter.

    Rows are dealt out class by class. That stratifies, and unlike `StratifiedKFold` it also
    works when a class has fewer rows than there are folds.
    """
    if hasattr(cv, "split"):
        tests = [test for _, test in cv.split(np.zeros((len(is_edge), 1)), is_edge)]
        rows = np.concatenate(tests)
        if not np.array_equal(np.sort(rows), np.arange(len(is_edge))):
            raise InputError(f"cv={cv!r} does not test each row exactly once. Use a k-fold one.")
        return np.repeat(np.arange(len(tests)), [len(test) for test in tests])[np.argsort(rows)]
    shuffled = np.random.default_rng(seed).permutation(len(is_edge))
    order = shuffled[np.argsort(is_edge[shuffled], kind="stable")]
    return np.argsort(order) % check_count("cv", cv, 2)
