"""The default random forest, as a loop over scikit-learn's trees.

On a layer of a few hundred rows, `RandomForestClassifier` spends most of its time on making a
hundred estimators and their random generators. Here one of each serves all the trees.
"""

import numpy as np
from sklearn import config_context
from sklearn.ensemble import RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier


def fits_trees(values: np.ndarray) -> bool:
    """Whether all values are finite in single precision, which the trees here take on trust."""
    return bool(np.maximum(values.max(), -values.min()) <= np.finfo(np.float32).max)


def forest_scores(
    forest: RandomForestClassifier, train: np.ndarray, y: np.ndarray, test: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each test row's probability of being an edge, and each column's share of the importance."""
    train, test = np.asfortranarray(train, np.float32), np.ascontiguousarray(test, np.float32)
    rng = np.random.RandomState(forest.random_state)
    tree = DecisionTreeClassifier(max_features=forest.max_features, random_state=rng)
    votes, gains = np.zeros(len(test)), np.zeros(train.shape[1])
    for seed in rng.randint(np.iinfo(np.int32).max, size=forest.n_estimators):
        rng.seed(seed)
        drawn = np.bincount(rng.randint(len(y), size=len(y)), minlength=len(y))
        rng.seed(seed)
        with config_context(skip_parameter_validation=True):
            tree.fit(train, y, sample_weight=drawn, check_input=False)
        votes += tree.predict_proba(test, check_input=False)[:, 1]
        gains += tree.feature_importances_
    return votes / forest.n_estimators, gains / (gains.sum() or 1)
