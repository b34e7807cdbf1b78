"""Searching a classifier's settings inside the training rows, and recording a model's settings."""

import math
from typing import Any

import numpy as np
from scipy.stats import loguniform, randint
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, ParameterSampler, StratifiedKFold
from sklearn.pipeline import Pipeline

from ._models import MODELS, edge_scores

_FOLDS = 3
_FEWEST_OF_A_CLASS = 2  # on each side of a split by time

_TREE = {"min_samples_leaf": [1, 2, 4, 8, 16], "max_depth": [3, 6, 12, None]}
_FOREST = _TREE | {"max_features": ["sqrt", "log2", 0.1, 0.3]}
_RATE = loguniform(0.02, 0.3)
# By the classifier's class. scikit-learn 1.10 replaces the logistic regression's C by alpha.
SEARCH_SPACES: dict[str, dict[str, Any]] = {
    "LogisticRegression": {"C": loguniform(1e-3, 1e2), "alpha": loguniform(1e-2, 1e3)},
    "GaussianNB": {"var_smoothing": loguniform(1e-12, 1e-1)},
    "RandomForestClassifier": _FOREST,
    "LGBMClassifier": {
        "learning_rate": _RATE,
        "n_estimators": [50, 100, 200, 400],
        "num_leaves": [3, 7, 15, 31, 63],
        "min_child_samples": [2, 5, 10, 20, 40],
        "colsample_bytree": [0.05, 0.1, 0.3, 0.6],
        "reg_lambda": loguniform(1e-2, 1e2),
    },
    "ExtraTreesClassifier": _FOREST,
    "DecisionTreeClassifier": _TREE,
    "GradientBoostingClassifier": {"learning_rate": _RATE, "max_depth": [1, 2, 3, 5]},
    "HistGradientBoostingClassifier": {
        "learning_rate": _RATE,
        "max_leaf_nodes": [3, 7, 15, 31],
        "min_samples_leaf": [2, 5, 10, 20, 40],
    },
    "KNeighborsClassifier": {"n_neighbors": randint(1, 30), "weights": ["uniform", "distance"]},
    "SVC": {"C": loguniform(1e-2, 1e3)},
}


def last_step(model: Any) -> tuple[str, Any]:
    """The classifier at the end of any pipelines, and the prefix of its parameters' names."""
    prefix = ""
    while isinstance(model, Pipeline):
        prefix, model = f"{prefix}{model.steps[-1][0]}__", model.steps[-1][1]
    return prefix, model


def search_space(model: Any) -> dict[str, Any]:
    """What to search for this model. A parameter that the user has set stays as it is."""
    prefix, classifier = last_step(model)
    if (space := SEARCH_SPACES.get(type(classifier).__name__)) is None:
        return {}
    given, defaults = classifier.get_params(), [type(classifier)().get_params()]
    if type(classifier).__name__ == "LGBMClassifier":
        defaults.append(MODELS["lightgbm"]().get_params())
    if "alpha" in given:
        space = {key: values for key, values in space.items() if key != "C"}
    return {
        prefix + key: values
        for key, values in space.items()
        if key in given and any(given[key] == usual.get(key) for usual in defaults)
    }


def as_search(model: Any, count: int | None, y: np.ndarray, times: Any, seed: int) -> Any:
    """A search among `count` settings: the model's own, which wins a tie, and random ones.

    The model itself is returned if there is nothing to search. `times` are those of the rows.
    """
    if not (count and (space := search_space(model))):
        return model
    own = {key: model.get_params()[key] for key in space}
    settings = [own, *ParameterSampler(space, count - 1, random_state=seed)]
    grid = [{key: [_plain(value)] for key, value in setting.items()} for setting in settings]
    return GridSearchCV(model, grid, scoring=_auroc, cv=_validation(y, times, seed))


def _auroc(model: Any, X: np.ndarray, y: np.ndarray) -> float:
    return float(roc_auc_score(y, edge_scores(model, X)))


def _validation(y: np.ndarray, times: Any, seed: int) -> Any:
    """Timed rows are validated on their latest window, if it and the rest hold both classes."""
    if times is not None:
        latest = np.asarray(times == times.max())
        if min(np.bincount(2 * latest + y, minlength=4)) >= _FEWEST_OF_A_CLASS:
            return [(np.flatnonzero(~latest), np.flatnonzero(latest))]
    return StratifiedKFold(min(_FOLDS, *np.bincount(y)), shuffle=True, random_state=seed)


def chosen_settings(model: Any) -> dict[str, Any]:
    """What a fitted search chose, also at the end of a pipeline. Empty for any other model."""
    search = last_step(model)[1]
    if not (chosen := getattr(search, "best_params_", None)):
        return {}
    prefix = last_step(getattr(search, "estimator", None))[0]
    return {key.removeprefix(prefix): _plain(value) for key, value in sorted(chosen.items())}


def settings_of(model: Any) -> dict[str, Any]:
    """An unfitted classifier's class and parameters. For a search, those that it starts from."""
    classifier = last_step(model)[1]
    params = classifier.get_params(deep=False)
    if "refit" in params and "estimator" in params:
        return settings_of(params["estimator"]) | {"search": type(classifier).__name__}
    shown = {key: _plain(value) for key, value in params.items() if key != "random_state"}
    if params.get("random_state") is not None:  # otherwise each layer has a seed of its own
        shown["random_state"] = _plain(params["random_state"])
    return {"class": type(classifier).__name__} | {
        k: x for k, x in shown.items() if x != "deprecated"
    }


def _plain(value: Any) -> Any:
    """The value as JSON holds it, or else as text."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    named = callable(value) and hasattr(value, "__name__")
    return value.__name__ if named else " ".join(repr(value).split())
