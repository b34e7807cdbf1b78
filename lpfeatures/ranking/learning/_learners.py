"""Any scikit-learn classifier as the ranker's learner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logit
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from ..._errors import InputError

_SUREST = 1e-6  # a probability of 0 or 1 counts as this far from it


@dataclass(frozen=True)
class StoredLightGBM:
    """What a file keeps of a fitted `LGBMClassifier`: its trees and its settings."""

    booster_: Any
    params: dict[str, Any]


def check_learner(learner: Any) -> None:
    graded = hasattr(learner, "predict_proba") or hasattr(learner, "decision_function")
    usable = graded and hasattr(learner, "get_params") and not isinstance(learner, type)
    if not (learner is None or usable):
        raise InputError(
            "learner must be a scikit-learn classifier with predict_proba or decision_function, "
            f"such as HistGradientBoostingClassifier(), not {learner!r}."
        )


def is_lightgbm(learner: Any) -> bool:
    return type(learner).__name__ == "LGBMClassifier" and type(learner).__module__[:8] == "lightgbm"


def seeded(model: Any, seed: int) -> Any:
    """An unfitted copy in which every `random_state` left at None is `seed`."""
    model = clone(model)
    params = model.get_params()
    unset = [k for k in params if k.split("__")[-1] == "random_state" and params[k] is None]
    return model.set_params(**dict.fromkeys(unset, seed))


def fit_learner(learner: Any, X: np.ndarray, y: np.ndarray, weight: np.ndarray, seed: int) -> Any:
    """A fitted copy. It gets the weights if it takes any, and the seed unless it has one."""
    copy = seeded(learner, seed)
    params = copy.get_params()
    if is_lightgbm(copy):  # the folds run side by side, and its sums depend on its threads
        copy.set_params(n_jobs=params["n_jobs"] or 1, verbose=params.get("verbose", -1))
    front, last = "", copy
    while isinstance(last, Pipeline):
        front, last = f"{front}{last.steps[-1][0]}__", last[-1]
    weights = {f"{front}sample_weight": weight} if has_fit_parameter(last, "sample_weight") else {}
    try:
        return copy.fit(X, y.astype(np.int64), **weights)
    except ValueError as error:
        raise InputError(
            f"The learner could not be fitted to {len(y):,} examples, of which {y.sum():,} are "
            f"edges: {error} Correct its settings, or leave out learner= for the default."
        ) from error


def log_odds_of(learner: Any, X: np.ndarray) -> np.ndarray:
    """Or any other score that rises with them. Calibration corrects its scale."""
    if len(X) == 0:
        return np.empty(0)
    if is_lightgbm(learner) or isinstance(learner, StoredLightGBM):
        return learner.booster_.predict(X, raw_score=True, num_threads=1)
    if hasattr(learner, "predict_joint_log_proba"):  # naive Bayes is far too sure, and would tie
        return np.arcsinh(np.diff(learner.predict_joint_log_proba(X))[:, 0], dtype=float)
    if hasattr(learner, "decision_function"):
        return np.asarray(learner.decision_function(X), float)
    return logit(np.clip(np.asarray(learner.predict_proba(X), float)[:, -1], _SUREST, 1 - _SUREST))
