"""The default random forest, in two ways that are each quicker than `RandomForestClassifier`."""

import warnings
from collections.abc import Iterable
from functools import reduce
from itertools import chain
from math import isqrt

import numpy as np
from sklearn import config_context
from sklearn.ensemble import RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from .._runtime import thread_map
from ._ranked_trees import Columns, tree_scores

# From either of these on, sorting at every node is most of a forest's time. A smaller layer has
# under 100 test rows, so other random draws would show in its figures: it keeps scikit-learn's.
_LARGE_ROWS, _LARGE_COLUMNS = 400, 1000
_MOST_THREADS = 2  # for a small forest, where half of a tree's time is checks that hold the GIL
_BATCHES = 10  # of a large forest's trees. Each is summed by itself, whatever the threads

# A score for each test row, and an importance for each column.
Found = tuple[np.ndarray, np.ndarray]


def fits_trees(values: np.ndarray) -> bool:
    """Whether all values are finite in single precision, which the trees here take on trust."""
    return bool(np.maximum(values.max(), -values.min()) <= np.finfo(np.float32).max)


def is_large(train: np.ndarray) -> bool:
    return len(train) >= _LARGE_ROWS or train.shape[1] >= _LARGE_COLUMNS


def forest_scores(
    forest: RandomForestClassifier, train: np.ndarray, y: np.ndarray, test: np.ndarray, threads: int
) -> Found:
    """Each test row's probability of being an edge, and each column's share of the importance.

    On a few hundred rows, `forest.fit` spends most of its time on making a hundred estimators and
    their random generators. Here one of each serves a thread's trees, and gives the same scores.
    """
    train, test = np.asfortranarray(train, np.float32), np.ascontiguousarray(test, np.float32)
    rng = np.random.RandomState(forest.random_state)
    seeds = rng.randint(np.iinfo(np.int32).max, size=forest.n_estimators)

    def grow(seeds: np.ndarray) -> list[Found]:
        rng, found = np.random.RandomState(0), []
        tree = DecisionTreeClassifier(max_features=forest.max_features, random_state=rng)
        with config_context(skip_parameter_validation=True):
            for seed in seeds:
                rng.seed(seed)
                drawn = np.bincount(rng.randint(len(y), size=len(y)), minlength=len(y))
                rng.seed(seed)
                tree.fit(train, y, sample_weight=drawn, check_input=False)
                scores = tree.predict_proba(test, check_input=False)[:, 1]
                found.append((scores, tree.feature_importances_))
        return found

    threads = min(threads, _MOST_THREADS)
    with warnings.catch_warnings():  # the checks swap the filters, and two at once leave them so
        parts = thread_map(grow, np.array_split(seeds, threads), threads)
    return _as_shares(forest, chain(*parts))


def large_forest_scores(
    forest: RandomForestClassifier, train: Columns, y: np.ndarray, test: np.ndarray, threads: int
) -> Found:
    """As `forest_scores`, by the same method with other random draws."""
    test, tries = np.ascontiguousarray(test, np.float32), isqrt(len(train.values))

    def grow(tree: int) -> Found:
        rng = np.random.default_rng([forest.random_state, tree])
        drawn = np.bincount(rng.integers(len(y), size=len(y)), minlength=len(y))
        scores, gains = tree_scores(train, y, drawn, test, tries, rng)
        return scores, gains / (gains.sum() or 1)

    batches = [range(first, forest.n_estimators, _BATCHES) for first in range(_BATCHES)]
    return _as_shares(forest, thread_map(lambda trees: _sums(map(grow, trees)), batches, threads))


def _sums(trees: Iterable[Found]) -> Found:
    return reduce(lambda a, b: (a[0] + b[0], a[1] + b[1]), trees)


def _as_shares(forest: RandomForestClassifier, trees: Iterable[Found]) -> Found:
    votes, gains = _sums(trees)
    return votes / forest.n_estimators, gains / (gains.sum() or 1)
