"""Classifiers from a config file's tables. Only one named as module:Class runs the user's code."""

import math
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline
from sklearn.utils import all_estimators

from .._errors import InputError, caught_warnings, check_choice, unknown
from ..evaluation._models import MODELS, as_models, edge_scores
from ..ranking.learning._learners import seeded
from ._config_scores import import_named, located


def as_model_tables(given: Any) -> dict[str, dict[str, Any]]:
    """Each model's parameters by its name, from one name, a list of names, or such tables."""
    given = [given] if isinstance(given, str) else given
    if isinstance(given, list) and all(isinstance(name, str) for name in given):
        if len(set(given)) < len(given):
            raise InputError(f"A model is given twice in {', '.join(given)}. Name each once.")
        return {name: {} for name in given}
    if not (isinstance(given, dict) and all(isinstance(x, dict) for x in given.values())):
        raise InputError("models must be a list of names, or tables such as [models.rf].")
    return given


def with_located_models(tables: Mapping[str, dict[str, Any]], folder: Path) -> dict[str, Any]:
    """The tables, with each `module:Class` in a form that is found from any folder."""
    found = dict(tables)
    for name, reference in imported_models(tables).items():
        found[name] = tables[name] | {"model": located({name: reference}, folder, "model")[name]}
    return found


def imported_models(tables: Mapping[str, dict[str, Any]]) -> dict[str, str]:
    """The reference of each model that is named as `module:Class`."""
    bases = {name: table.get("model", name) for name, table in tables.items()}
    return {name: base for name, base in bases.items() if isinstance(base, str) and ":" in base}


def build_model(name: str, table: dict[str, Any]) -> Any:
    """One of `MODELS`, a scikit-learn class's name or `module:Class`, with these parameters.

    In place of a class, the module may hold a function that makes the classifier, or an instance.
    """
    params = dict(table)
    base = params.pop("model", name)
    if isinstance(base, str) and base in MODELS:
        make = MODELS[base]
        if not params:
            return make()
    elif imported_models({name: table}):
        given = import_named({name: base}, "model")[0][name]
        instance = hasattr(type(given), "fit")
        make = partial(clone, given) if instance else given
    else:
        classes = dict(all_estimators("classifier"))
        if not (isinstance(base, str) and base in classes):
            raise unknown("model", base, [*MODELS, *classes] if table else MODELS)
        make = classes[base]
    try:
        model = as_models({name: make()})[name]
        classifier = model[-1] if isinstance(model, Pipeline) else model
        if isinstance(classifier, LogisticRegression):
            params = with_own_penalty(params, classifier.get_params())
        for key in params:
            check_choice("parameter", key, [*classifier.get_params(), "model"])
        classifier.set_params(**params)
        _try_out(model)
    except Exception as error:  # LightGBM has an error of its own
        raise InputError(f"The model {name!r} cannot be used: {error}") from None
    return model


def with_own_penalty(params: dict[str, Any], accepted: Collection[str]) -> dict[str, Any]:
    """Logistic regression's penalty as the installed scikit-learn spells it.

    Version 1.10 replaces C by alpha = 1 / C. A file may give either, to any version.
    """
    own, other = ("alpha", "C") if "alpha" in accepted else ("C", "alpha")
    if other not in params:
        return params
    if own in params:
        raise InputError("alpha is 1 / C. Give one of them.")
    if not isinstance(value := params[other], int | float) or not value >= 0:
        raise InputError(f"{other} must be a positive number, not {value!r}.")
    rest = {key: x for key, x in params.items() if key != other}
    return rest | {own: 1 / value if value else math.inf}


def _try_out(model: Any) -> None:
    """scikit-learn checks values only in `fit`, and a wrong one should not wait for the work."""
    X, y = np.random.default_rng(0).random((200, 50)), np.arange(200) % 2
    with caught_warnings():
        edge_scores(seeded(model, 0).fit(X, y), X)
