"""The table of `evaluate_split` as MLflow runs: one parent, and a child for each method."""

import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from uuid import uuid4

import pandas as pd

from .._errors import InputError
from ..evaluation.splits._table import SPLIT_COLUMNS, SPLIT_METRICS
from ..io._write import write_table
from ..network._multiplex import Multiplex, indexed
from ..results._assembly import versions
from ..results._results import file_names
from ..results._traits import traits_of
from ._run_tree import Run, RunTree, run_name
from ._runs import network_params
from ._store import Store

_ABOUT = "Each method is a child run. The table, by layer too, is under Artifacts."
_FILE = Path("split.csv")


def log_split(
    table: pd.DataFrame,
    store: Store,
    network: Multiplex | None,
    name: str,
    params: Mapping[str, Any],
) -> str:
    """Log the table, and return the parent run's id."""
    if missing := [column for column in SPLIT_COLUMNS if column not in table]:
        raise InputError(f"The table of evaluate_split lacks the columns {', '.join(missing)}.")
    if table.empty or table.duplicated(["method", "scope", "layer"]).any():
        raise InputError("Give the table of one call of evaluate_split, with a call for each.")
    facts = {} if network is None else network_params(traits_of(indexed(network)))
    layers = [str(x) for x in table.loc[table["scope"] == "layer", "layer"].unique()]
    keys = dict(zip(layers, file_names(layers), strict=True))
    children = [
        Run(run_name(str(method), name), "method", {"method": method}, _metrics(rows, keys))
        for method, rows in table.groupby("method", sort=False)
    ]
    remarks = [*table.attrs.get("notes", ()), table.attrs.get("search")]
    description = "\n\n".join([_ABOUT, *filter(None, remarks)])
    now, shared = time.time(), {"network": name, **facts, **params}
    parent = _parent(table, children, network, name)
    tree = RunTree(uuid4().hex, parent, children, description, now - 1, now, shared)
    store.connect()
    with store.session(), tempfile.TemporaryDirectory() as scratch:
        write_table(table, scratch / _FILE)
        parent_id = tree.log(store)
        tree.end(store, parent_id, Path(scratch), [_FILE])
    return parent_id


def _metric_names(table: pd.DataFrame) -> list[str]:
    lists = (x for x in table.columns if str(x).startswith(("recall_at_", "ndcg_at_")))
    return [*SPLIT_METRICS, *lists]


def _metrics(rows: pd.DataFrame, keys: dict[str, str]) -> dict[str, float]:
    metrics = {}
    for row in rows.to_dict("records"):
        for metric in _metric_names(rows):
            if pd.notna(row[metric]):
                whole = row["scope"] == "overall"
                key = metric if whole else f"layers_{metric}/{keys[str(row['layer'])]}"
                metrics[key] = row[metric]
    return metrics


def _parent(table: pd.DataFrame, children: list[Run], network: Multiplex | None, name: str) -> Run:
    params = {f"version.{library}": version for library, version in versions().items()}
    if network is not None:
        params["digest"] = indexed(network).digest
    metrics = {f"count_{what}": count for what, count in table.attrs.get("counts", {}).items()}
    for metric in _metric_names(table):
        if scored := [child for child in children if metric in child.metrics]:
            best = max(scored, key=lambda child: child.metrics[metric])
            metrics[f"best_{metric}"] = best.metrics[metric]
            params.setdefault("best_method", best.params["method"])
    return Run(run_name(name, "given split"), "summary", params, metrics)
