"""Measuring the scores that a model from elsewhere gave to the test rows of exported splits."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ..io._guard import unguard
from ..network._labels import as_text
from ._metrics import ranking_metrics
from ._one_layer import AUROC_COLUMNS
from ._selection import EXTERNAL

KEY = ["repeat", "layer", "source", "target"]
_REMEDY = "Give one score for each row of the splits whose part is 'test', and for no other."


def external_rows(splits: pd.DataFrame, predictions: pd.DataFrame, name: str) -> pd.DataFrame:
    """The model's rows of the AUROC table. Every test row must have exactly one score."""
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"The model's name is {name!r}. Give it some text, such as 'node2vec'.")
    if missing := [x for x in (*KEY, "label", "part") if x not in splits]:
        raise InputError(f"The splits lack the column {missing[0]!r}. Give those of make_splits.")
    test = splits[splits["part"] == "test"]
    if test.empty:
        raise InputError("The splits have no test row, so there is nothing to score.")
    scores, rows = _in_order_of(test, splits, predictions), []
    totals = splits.groupby(["layer", "repeat"])["label"].agg(["size", "sum"])
    facts = {key: splits.attrs.get(key, "unknown") for key in ("protocol", "negatives")}
    facts |= {"model": name, "features": EXTERNAL, "paths": EXTERNAL}
    for (layer, repeat), part in test.assign(score=scores).groupby(["layer", "repeat"], sort=False):
        size, edges = totals.loc[[(layer, repeat)]].to_numpy()[0]
        counts = {"n_edges": edges, "n_train": size - len(part), "n_test": len(part)}
        metrics = ranking_metrics(part["label"].to_numpy(), part["score"].to_numpy())
        rows.append({"layer": layer, "repeat": repeat} | facts | counts | metrics)
    table = pd.DataFrame(rows, columns=list(AUROC_COLUMNS))
    table.attrs = {x: splits.attrs[x] for x in ("digest", "seed", "skipped") if x in splits.attrs}
    return table


def _in_order_of(test: pd.DataFrame, splits: pd.DataFrame, given: pd.DataFrame) -> np.ndarray:
    """The score of each test row."""
    given = _complete(given, test)
    wanted, keys = _as_keys(test), _as_keys(given)
    undirected = splits.attrs.get("undirected_layers", ())
    place = _places(wanted, keys, undirected)
    if (unknown := place < 0).any():
        in_training = _places(_as_keys(splits).unique(), keys[unknown], undirected) >= 0
        what = "are training rows" if in_training.all() else "are not among the test rows"
        raise _error(keys[unknown], f"Some predictions {what}")
    if (again := pd.Index(place).duplicated()).any():
        raise _error(keys[again], "Some predictions repeat an earlier pair")
    if len(place) < len(wanted):
        raise _error(wanted.delete(place), "Some test rows have no prediction")
    scores = np.array([_number(value) for value in given["score"]])
    if not np.isfinite(scores).all():
        raise _error(keys[~np.isfinite(scores)], "Some scores are not finite numbers")
    return scores[np.argsort(place)]


def _complete(given: pd.DataFrame, test: pd.DataFrame) -> pd.DataFrame:
    """The predictions with all their columns. One that has a single value may be left out."""
    for column in (*KEY, "score"):
        if column in KEY[:2] and column not in given and test[column].nunique() == 1:
            given = given.assign(**{column: [test[column].iloc[0]] * len(given)})
        if list(given.columns).count(column) != 1:
            raise InputError(
                f"The predictions need one column called {column!r}, and have "
                f"{', '.join(map(str, given.columns))}. Give {', '.join(KEY)} and score."
            )
    return given


def _as_keys(table: pd.DataFrame) -> pd.MultiIndex:
    """Labels as text, since a file may hold the node 7 as "7" or as 7."""
    return pd.MultiIndex.from_arrays([[as_text(x) for x in table[key]] for key in KEY], names=KEY)


def _places(wanted: pd.MultiIndex, keys: pd.MultiIndex, undirected: Collection[str]) -> np.ndarray:
    """Each key's position in `wanted`, or -1. An undirected pair may be given either way round."""
    if not wanted.is_unique:
        raise _error(wanted[wanted.duplicated()], "The splits themselves repeat some test rows")
    place, either_way = wanted.get_indexer(keys), set(map(as_text, undirected))
    if lost := np.flatnonzero(place < 0).tolist():
        position = {key: i for i, key in enumerate(wanted)}
        for row, key in zip(lost, keys[lost], strict=True):
            for repeat, layer, u, v in (key, map(unguard, key)):
                turned = [(repeat, layer, v, u)] if layer in either_way else []
                for spelling in ((repeat, layer, u, v), *turned):
                    place[row] = position.get(spelling, -1) if place[row] < 0 else place[row]
    return place


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _error(keys: pd.Index, what: str) -> InputError:
    repeat, layer, source, target = keys[0]
    example = f"{source!r} and {target!r} in layer {layer!r}, repeat {repeat}"
    return InputError(f"{what}: {len(keys):,}, such as {example}. {_REMEDY}")
