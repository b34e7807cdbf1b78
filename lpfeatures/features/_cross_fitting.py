"""Hiding each fold of training rows from its own features."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from sklearn.utils.metadata_routing import get_routing_for_object

from .._errors import InputError, check_count
from ..heuristics._graph import Graph
from ..network._keys import contains, distinct, locate, reversed_keys, without
from ..network._pairs import PairSpace
from ._matrix import Part


def labelled_edges(space: PairSpace, stored: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """The layer that the pairs `keys` make.

    In a mutual layer a pair stands for both arcs, unless the stored layer has it one way only.
    """
    if not space.mutual:
        return distinct(keys)
    back = reversed_keys(keys, space.n)
    return distinct(np.r_[keys, back[contains(stored, back) | ~contains(stored, keys)]])


def cross_fitted(
    build: Callable[[np.ndarray], Graph],
    space: PairSpace,
    edges: np.ndarray,
    keys: np.ndarray,
    folds: np.ndarray,
) -> list[Part]:
    """A part for each fold of the pairs `keys`, scored on `edges` without that fold's pairs."""

    def remainder(rows: np.ndarray) -> Graph:
        hidden = keys[rows]
        if space.mutual:
            hidden = np.r_[hidden, reversed_keys(hidden, space.n)]
        return build(without(edges, np.sort(hidden)))

    members = (np.flatnonzero(folds == fold) for fold in np.unique(folds))
    return [(rows, partial(remainder, rows)) for rows in members]


def check_cv(cv: Any) -> None:
    if isinstance(cv, str) or not (cv is None or hasattr(cv, "split") or isinstance(cv, Iterable)):
        check_count("cv", cv, 2)


def assign_folds(
    cv: Any, space: PairSpace, keys: np.ndarray, is_edge: np.ndarray, seed: int, groups: Any = None
) -> np.ndarray:
    """The fold of each row, from a number of folds, a scikit-learn splitter or its splits."""
    if groups is not None and not hasattr(cv, "split"):
        raise InputError("groups needs a splitter that uses them, such as cv=GroupKFold(5).")
    if hasattr(cv, "split"):
        return _tested_in(_splits(cv, space.units(keys), is_edge, groups), len(keys))
    if isinstance(cv, Iterable):
        return _tested_in(cv, len(keys))
    if space.mutual:
        _, first, unit = np.unique(space.units(keys), return_index=True, return_inverse=True)
        leaders = np.sort(first)
        return _dealt(cv, is_edge[leaders], seed)[np.searchsorted(leaders, first)][unit]
    folds = _dealt(cv, is_edge, seed)
    return _apart_from_reverses(folds, cv, keys, space.n) if space.directed else folds


def _dealt(count: int, is_edge: np.ndarray, seed: int) -> np.ndarray:
    """Rows are dealt out class by class.

    That stratifies, and unlike `StratifiedKFold` it also works when a class has fewer rows than
    there are folds.
    """
    shuffled = np.random.default_rng(seed).permutation(len(is_edge))
    order = shuffled[np.argsort(is_edge[shuffled], kind="stable")]
    return np.argsort(order) % count


def _apart_from_reverses(folds: np.ndarray, count: int, keys: np.ndarray, n: int) -> np.ndarray:
    """Move a row on by one fold if it shares its fold with its reverse.

    A test row sees its reverse whenever the fitted layer has it. So must a training row, or the
    model would learn that a missing reverse says less than it does.
    """
    order, back = np.argsort(keys, kind="stable"), reversed_keys(keys, n)
    place, found = locate(keys[order], back)
    clash = found & (keys > back) & (folds == folds[order[place]])
    return (folds + clash) % count


def _splits(cv: Any, units: np.ndarray, is_edge: np.ndarray, groups: Any) -> list[Any]:
    needs_groups = get_routing_for_object(cv).consumes("split", ["groups"])
    # Not so for LeaveOneGroupOut: one pair at a time leaves its trace in the other features.
    if groups is None and needs_groups and hasattr(cv, "n_splits"):
        groups = units
    given = {} if groups is None else {"groups": groups}
    try:
        return list(cv.split(np.zeros((len(is_edge), 1)), is_edge, **given))
    except ValueError as error:
        remedy = "Give fewer folds, or more rows."
        if needs_groups:
            remedy = (
                "Give a group for each row: fit_transform(X, y, groups=...), or in a pipeline "
                "fit(X, y, <step>__groups=...)."
            )
        raise InputError(f"cv={cv!r} cannot split these rows ({error}) {remedy}") from error


def _tested_in(splits: Iterable[Any], rows: int) -> np.ndarray:
    """The split that tests each row."""
    folds, times = np.zeros(rows, np.intp), np.zeros(rows, np.intp)
    try:
        for fold, (_, test) in enumerate(splits):
            folds[np.asarray(test)] = fold
            np.add.at(times, np.asarray(test), 1)
    except (TypeError, ValueError, IndexError):
        times[:] = 0
    if (times != 1).any():
        raise InputError(
            f"cv does not test each row exactly once, of the {rows:,} given. Use a k-fold "
            "splitter, or its (train, test) positions for these very rows. Inside another "
            "cross-validation the rows change, so give a splitter there."
        )
    return folds
