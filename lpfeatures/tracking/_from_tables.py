"""Logging the tables of a user's own script to MLflow, as the command logs its own."""

import os
import posixpath
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError, unknown
from ..evaluation._baselines import TOP_K_COLUMNS
from ..evaluation._one_layer import AUROC_COLUMNS
from ..network._multiplex import Multiplex
from ..network._user_tables import as_pandas
from ..reporting._report import write_results
from ..results._assembly import assemble, facts_of, versions
from ..results._folder import new_manifest
from ..results._results import IMPORTANCE_COLUMNS, MANIFEST, write_json
from ._runs import log_folder
from ._store import open_store

# For each experiment: the column that marks its table, its columns, and those that name a row.
_KINDS = {
    "supervised": ("auroc", AUROC_COLUMNS, ["model", "features", "protocol", "negatives"]),
    "top_k": ("accuracy", TOP_K_COLUMNS, ["heuristic", "hide"]),
}
_KEY = re.compile(r"[\w./ -]{1,250}" if os.name == "nt" else r"[\w./ :-]{1,250}")


def log_to_mlflow(
    *tables: pd.DataFrame,
    network: Multiplex | None = None,
    name: str = "network",
    params: Mapping[str, Any] | None = None,
    experiment: str | None = None,
    tracking_uri: str | None = None,
) -> str:
    """Log tables of `evaluate_supervised` and `evaluate_heuristics` as `lpfeatures run` does.

    That is one parent run, with the tables and figures, and a child for each classifier and each
    heuristic. A table of `evaluate_split`, given alone, is logged as `lpfeatures evaluate` does.
    Your active run, your active model and MLflow's tracking URI stay as they were.

    Parameters
    ----------
    *tables : DataFrame
        The tables to log. Those of `score_predictions` count as `evaluate_supervised`'s.
    network : Multiplex, optional
        The network that was evaluated. It adds the digest, the correlations and the report.
    name : str, default="network"
        The network's name, which is part of each run's name.
    params : dict, optional
        Your own parameters, such as the seed. Every run gets them, so that you can filter by them.
    experiment : str, optional
        By default what `mlflow.set_experiment`, MLFLOW_EXPERIMENT_ID or MLFLOW_EXPERIMENT_NAME
        has set, or else "lpfeatures".
    tracking_uri : str, optional
        By default what `mlflow.set_tracking_uri` or MLFLOW_TRACKING_URI has set, or else
        sqlite:///mlflow.db.

    Returns
    -------
    str
        The id of the parent run.

    See Also
    --------
    log_ranker : Log a fitted ranker or forecaster as a model.
    compare : Test the differences between the classifiers of such tables.
    """
    params, tables = dict(params or {}), tuple(map(as_pandas, tables))
    for key in params:
        _check_key(key)
    if any(
        isinstance(table, pd.DataFrame) and {"method", "scope"} <= set(table) for table in tables
    ):
        from ._splits import log_split  # which loads the ranker

        if len(tables) > 1:
            raise InputError("Log a table of evaluate_split with a call of its own.")
        return log_split(
            tables[0], open_store(tracking_uri, experiment), network, str(name), params
        )
    given = _by_kind(tables)
    auroc, top_k = (_joined(kind, given[kind]) for kind in _KINDS)
    skipped = {
        kind: {x: why for t in parts for x, why in t.attrs.get("skipped", {}).items()}
        for kind, parts in given.items()
    }
    facts = _facts(network, str(name), auroc, top_k)
    if isinstance(params.get("seed"), int):
        facts["seed"] = params["seed"]
    attrs = [table.attrs for table in given["supervised"]]
    facts["model_settings"] = {x: s for a in attrs for x, s in a.get("models", {}).items()}
    losses = [row for a in attrs for row in a.get("permutation_importances", ())]
    importances = pd.DataFrame(columns=list(IMPORTANCE_COLUMNS))
    results = assemble(network, facts, auroc, top_k, importances, skipped, losses)
    store = open_store(tracking_uri, experiment)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        written = {"files": write_results(results, folder), "finished": time.time()}
        write_json(
            new_manifest(results.facts()) | written | {"started": time.time() - 1},
            folder / MANIFEST,
        )
        return log_folder(folder, store, params=params)


def _check_key(key: Any) -> None:
    """MLflow's own rule, applied before any run is made."""
    spelt = isinstance(key, str) and _KEY.fullmatch(key) and posixpath.normpath(key) == key
    if not spelt or key == "." or key.startswith(("..", "/")):
        raise InputError(
            f"MLflow refuses the key {key!r}. Use up to 250 letters, digits, spaces and _-./, "
            "in the form of a plain relative path, such as 'data/split'."
        )


def _by_kind(tables: Sequence[Any]) -> dict[str, list[pd.DataFrame]]:
    remedy = "Give tables that evaluate_supervised or evaluate_heuristics returned."
    given: dict[str, list[pd.DataFrame]] = {kind: [] for kind in _KINDS}
    for table in tables:
        have = set(table.columns) if isinstance(table, pd.DataFrame) else set()
        kind = next((kind for kind, (mark, _, _) in _KINDS.items() if mark in have), None)
        if kind is None:
            raise InputError(f"This {type(table).__name__} holds no auroc or accuracy. {remedy}")
        if missing := [column for column in _KINDS[kind][1] if column not in have]:
            raise InputError(f"A table lacks the columns {', '.join(missing)}. {remedy}")
        given[kind].append(table)
    if not any(len(table) for table in tables):
        raise InputError(f"There are no rows to log. {remedy}")
    return given


def _joined(kind: str, tables: list[pd.DataFrame]) -> pd.DataFrame:
    _, columns, keys = _KINDS[kind]
    filled = [table for table in tables if len(table)]
    if kind == "top_k" and len({"cut" in table for table in filled}) > 1:
        raise InputError("Log the heuristics under the time protocol with a call of their own.")
    table = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=list(columns))
    if table.duplicated(["layer", "repeat", *keys]).any():
        raise InputError(
            f"Several rows have the same layer, repeat, {', '.join(keys)}, so their mean would mix "
            "settings. Log each setting with a call of its own, and tell them apart by `params`."
        )
    return table


def _facts(
    network: Multiplex | None, name: str, auroc: pd.DataFrame, top_k: pd.DataFrame
) -> dict[str, Any]:
    layers = dict.fromkeys(map(str, [*auroc["layer"], *top_k["layer"]]), 0)
    if network is None:
        facts = {"name": name, "layer_edges": layers, "versions": versions()}
    else:
        facts = facts_of(network, name)
        if strange := [layer for layer in layers if layer not in facts["layer_edges"]]:
            raise unknown("layer", strange[0], network.layers)
    if len(auroc):
        facts |= {key: " and ".join(auroc[key].unique()) for key in ("protocol", "negatives")}
    return facts | {"repeats": max(int(table["repeat"].nunique()) for table in (auroc, top_k))}
