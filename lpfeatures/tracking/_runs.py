"""A result folder as MLflow runs: one parent, and a child for each classifier and heuristic.

Logging can be repeated. It finds the runs of an earlier attempt, and adds only what they lack.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import UUID

import pandas as pd

from ..evaluation._selection import Progress
from ..results._caveats import caveats
from ..results._results import Results, listed, load_results, read_manifest
from ._store import Store

_RESULT_TAG, _CHILD_TAG = "mlflow.lpfeatures.result", "mlflow.lpfeatures.child"
_LONGEST_NAME, _LONGEST_VALUE = 250, 6000
_PAGE = 1000
_ABOUT = "Each classifier and heuristic is a child run. Tables and figures are under Artifacts."


@dataclass
class _Run:
    name: str
    kind: str
    params: dict[str, Any]
    metrics: dict[str, float]


def log_folder(
    folder: Path,
    store: Store,
    progress: Progress | None = None,
    params: Mapping[str, Any] | None = None,
) -> str:
    """Log a finished result folder, and return the parent run's id."""
    results, manifest = load_results(folder), read_manifest(folder)
    children = [*_classifiers(results), *_heuristics(results)]
    parent = _parent(results, children)
    for run in (parent, *children):
        run.params = {k: _as_text(v) for k, v in (run.params | dict(params or {})).items()}
    start, end = (int(1000 * manifest[moment]) for moment in ("started", "finished"))
    store.connect()
    with store.session():
        client, tags = store.client, {_RESULT_TAG: UUID(manifest["id"]).hex}
        earlier = _runs_of(store, tags[_RESULT_TAG])

        def fill(run: _Run, key: str, more: dict[str, str], began: int) -> str | None:
            """Log all but the run's end. None if it has ended already."""
            if key not in earlier:
                marks = tags | more | {_CHILD_TAG: key, "kind": run.kind}
                run_id = store.create_run(run.name[:_LONGEST_NAME], marks, began)
            elif earlier[key].status == "FINISHED":
                return None
            else:
                run_id = earlier[key].run_id
            store.log(run_id, run.params, run.metrics, end)
            return run_id

        description = "\n\n".join([_ABOUT, *caveats(results)])
        open_id = fill(parent, "parent", {"mlflow.note.content": description}, start)
        parent_id = open_id or earlier["parent"].run_id
        for place, child in enumerate(children):
            # The UI lists the latest first, so these start times keep the tables' order.
            began = min(start + len(children) - place, end)
            if run_id := fill(child, str(place), {"mlflow.parentRunId": parent_id}, began):
                client.set_terminated(run_id, end_time=end)
            if progress is not None:
                progress(place + 1, len(children) + 1)
        _log_models(store, parent_id, folder, listed(folder, manifest, "models"))
        if open_id:
            for name in listed(folder, manifest, "files"):
                client.log_artifact(
                    parent_id, str(folder / name), "/".join(name.parent.parts) or None
                )
            client.set_terminated(parent_id, end_time=end)
    return parent_id


def _runs_of(store: Store, result: str) -> dict[str, Any]:
    """The runs that earlier attempts made for this result."""
    found: dict[str, Any] = {}
    token = None
    while True:
        page = store.client.search_runs(
            [store.experiment_id],
            f"tags.`{_RESULT_TAG}` = '{result}'",
            max_results=_PAGE,
            page_token=token,
        )
        found |= {run.data.tags[_CHILD_TAG]: run.info for run in page}
        if not (token := page.token):
            # The children of a deleted parent cannot be given another.
            return found if "parent" in found else {}


def _log_models(store: Store, run_id: str, folder: Path, models: list[Path]) -> None:
    outputs = store.client.get_run(run_id).outputs if models else None
    logged = {output.step for output in outputs.model_outputs} if outputs else set()
    for step, name in enumerate(models):
        if step not in logged:
            store.log_model(run_id, name.name, folder / name, step)


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    text = json.dumps(value, default=str) if isinstance(value, dict) else str(value)
    return text.encode("utf-8", "backslashreplace").decode()[:_LONGEST_VALUE]


def _name(*parts: str) -> str:
    return _as_text(" · ".join(part for part in parts if part))


def _unusual(protocol: str, negatives: str) -> list[str]:
    """The words that set a classifier's run apart from one with the defaults."""
    return [
        "" if protocol == "holdout" else f"{protocol} protocol",
        "" if negatives == "uniform" else f"{negatives} negatives",
    ]


def _shared(results: Results, rows: pd.DataFrame) -> dict[str, Any]:
    """The parameters of every child."""
    named = ("seed", "beta", "alpha", "threshold", "null")
    return {
        "network": results.name,
        "repeats": rows["repeat"].nunique(),
        "paths": "approximate" if (rows["paths"] == "approximate").any() else "exact",
    } | {name: results.options[name] for name in named if name in results.options}


def _metrics(rows: pd.DataFrame, column: str, name: str, keys: dict[str, str]) -> dict[str, float]:
    """The mean over layers, its spread, and each layer's own value."""
    layers = rows.groupby("layer", sort=False)[column].mean()
    repeats = rows.groupby("repeat")[column].mean()
    metrics = {name: repeats.mean(), f"{name}_std": layers.std() if len(layers) > 1 else 0.0}
    if len(repeats) > 1:
        metrics[f"{name}_std_repeats"] = repeats.std()
    return metrics | {f"layers_{name}/{keys[str(layer)]}": x for layer, x in layers.items()}


def _classifiers(results: Results) -> Iterator[_Run]:
    keys, columns = results.layer_keys(), ["model", "features", "protocol", "negatives"]
    for values, rows in results.auroc.groupby(columns, sort=False):
        model, features, protocol, negatives = map(str, values)
        params = dict(zip(columns, values, strict=True)) | _shared(results, rows)
        settings = results.options.get("models", {}).get(model, {})
        params |= {f"model.{name}": value for name, value in settings.items()}
        metrics = _metrics(rows, "auroc", "auroc", keys)
        metrics["average_precision"] = rows["average_precision"].mean()
        # The optimistic runs top any sort by AUROC, and the UI cuts names short: so that is first.
        warning, drawn = _unusual(protocol, negatives)
        name = _name(warning, model, features, results.name, drawn)
        yield _Run(name, "classifier", params, metrics)


def _heuristics(results: Results) -> Iterator[_Run]:
    keys = results.layer_keys()
    for (heuristic, hide), rows in results.top_k.groupby(["heuristic", "hide"], sort=False):
        params = {
            "heuristic": heuristic,
            "hide": hide,
            "candidates": [*rows["candidates"].unique()],
        }
        metrics = _metrics(rows, "accuracy", "top_k_accuracy", keys)
        metrics["top_k_chance"] = rows["chance"].mean()
        name = _name(str(heuristic), results.name, "" if hide == "all" else "one layer hidden")
        yield _Run(name, "heuristic", params | _shared(results, rows), metrics)


def _parent(results: Results, children: list[_Run]) -> _Run:
    params = {"network": results.name, **results.options}
    if results.options:  # so that a filter on `features` finds only children
        params |= {"models": list(params["models"]), "feature_sets": params.pop("features")}
    if results.digest:
        counts = {"n_nodes": results.n_nodes, "n_layers": results.n_layers}
        params |= {"digest": results.digest, **counts, "n_edges": results.n_edges}
    params["paths"] = "approximate" if results.approximate else "exact"
    if results.candidates:
        params["candidates"] = results.candidates
    params |= {f"version.{name}": version for name, version in results.versions.items()}
    metrics = {}
    for metric, names in (("auroc", ("model", "features")), ("top_k_accuracy", ("heuristic",))):
        if scored := [child for child in children if metric in child.metrics]:
            best = max(scored, key=lambda child: child.metrics[metric])
            metrics[f"best_{metric}"] = best.metrics[metric]
            params |= {f"best_{name}": best.params[name] for name in names}
    words = [results.protocol, _unusual("holdout", results.negatives)[1]]
    return _Run(
        _name(results.name, *(words if len(results.auroc) else [])), "summary", params, metrics
    )
