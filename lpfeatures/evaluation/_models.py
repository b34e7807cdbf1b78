"""The classifiers. To add one, write its function and enter it in `MODELS`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from joblib import parallel_config
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from .._errors import InputError, check_choice, import_lightgbm
from ..ranking.learning._learners import seeded

_FEWEST_ROWS_FOR_THREADS = 1000  # below this, a tree's time is mostly Python's and holds the GIL


def signed_root(values: Any) -> Any:
    """The square root, which keeps the sign of a negative weight or attribute."""
    signed = (np.asarray(values) < 0).any()
    return np.sign(values) * np.sqrt(np.abs(values)) if signed else np.sqrt(values)


def _logistic_regression() -> Any:
    # The scores are heavy-tailed: without the root, a few hubs set each column's scale.
    roots = FunctionTransformer(signed_root, feature_names_out="one-to-one")
    return make_pipeline(roots, StandardScaler(), LogisticRegression(max_iter=5000))


def _lightgbm() -> Any:
    return import_lightgbm().LGBMClassifier(
        min_child_samples=5,  # the default of 20 allows no split on a layer of 18 edges
        # Coarse bins, small trees and a tenth of the columns keep thousands of columns affordable.
        max_bin=31,
        num_leaves=15,
        colsample_bytree=0.1,
        is_enable_sparse=False,
        importance_type="gain",
        deterministic=True,
        force_col_wise=True,
        n_jobs=1,  # the layers run in parallel
        verbose=-1,
    )


MODELS: dict[str, Callable[[], Any]] = {
    "logreg": _logistic_regression,
    "nb": GaussianNB,
    "rf": RandomForestClassifier,
    "lightgbm": _lightgbm,
}


def as_models(given: Any) -> dict[str, Any]:
    """Unfitted classifiers by name, from names, classifiers, or a dict of either."""
    if not isinstance(given, Mapping):
        one = isinstance(given, str) or hasattr(given, "fit") or not isinstance(given, Iterable)
        listed = [given] if one else list(given)
        given = {m if isinstance(m, str) else type(m).__name__: m for m in listed}
        if len(given) < len(listed):
            raise InputError("Two models have one name. List each once, or name them in a dict.")
    if not given:
        raise InputError(f"No model was given. Name at least one of {', '.join(MODELS)}.")
    return {str(name): _classifier(model) for name, model in given.items()}


def _classifier(model: Any) -> Any:
    if isinstance(model, str):
        return MODELS[check_choice("model", model, MODELS)]()
    scores = hasattr(model, "decision_function") or hasattr(model, "predict_proba")
    if isinstance(model, type) or not (hasattr(model, "fit") and scores):
        raise InputError(
            f"{model!r} cannot rank pairs. Give a scikit-learn classifier instance with "
            f"predict_proba or decision_function, or one of {', '.join(MODELS)}."
        )
    return model


def is_built_in(name: str, model: Any) -> bool:
    """Whether this is one of `MODELS`, under its own name and with its own parameters."""
    return name in MODELS and repr(model) == repr(MODELS[name]())


def fitted(model: Any, features: np.ndarray, y: np.ndarray, seed: int, threads: int = 1) -> Any:
    """A seeded copy of the model, fitted on a copy of the rows, since a pipeline may alter them."""
    model = seeded(model, seed)
    # Only the fit is threaded: a threaded prediction sums the trees in an order that varies.
    forest = isinstance(model, RandomForestClassifier) and len(y) >= _FEWEST_ROWS_FOR_THREADS
    with parallel_config("threading", n_jobs=threads if forest else 1):
        return model.fit(np.array(features, order="F"), y)


def best_of(model: Any) -> Any:
    """The refitted winner of a search such as `GridSearchCV`, or else the model itself."""
    return getattr(model, "best_estimator_", model)


def edge_scores(model: Any, features: np.ndarray) -> np.ndarray:
    """A fitted classifier's scores, as log-odds where it has them.

    Probabilities round to exactly 0 or 1, above all in naive Bayes, which would tie pairs that
    the model tells apart.
    """
    model = best_of(model)
    if hasattr(model, "predict_joint_log_proba"):
        return np.diff(model.predict_joint_log_proba(features))[:, 0]
    if hasattr(model, "booster_"):  # LightGBM
        return model.predict(features, raw_score=True)
    if hasattr(model, "decision_function"):
        return model.decision_function(features)
    return model.predict_proba(features)[:, 1]
