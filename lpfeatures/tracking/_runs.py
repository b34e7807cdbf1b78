"""A result folder as MLflow runs: one parent, and a child for each classifier and heuristic."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from uuid import UUID

import pandas as pd

from .._progress import Progress
from ..evaluation._selection import EXTERNAL
from ..results._caveats import caveats
from ..results._results import Results, file_names, listed, load_results, read_manifest
from ..results._settings import typical_settings
from ..results._words import counted
from ._run_tree import Run, RunTree, run_name
from ._store import Store

_LONGEST_LIST_OF_LAYERS = 40  # characters, in a run's name
_USUAL_SHARE = 0.25
_ABOUT = "Each classifier and heuristic is a child run. Tables and figures are under Artifacts."


def log_folder(
    folder: Path,
    store: Store,
    progress: Progress | None = None,
    params: Mapping[str, Any] | None = None,
) -> str:
    """Log a finished result folder, and return the parent run's id."""
    manifest = read_manifest(folder)
    tree = _run_tree(load_results(folder), manifest, params or {})
    store.connect()
    with store.session():
        parent_id = tree.log(store, progress)
        _log_models(store, parent_id, folder, listed(folder, manifest, "models"))
        tree.end(store, parent_id, folder, listed(folder, manifest, "files"))
    return parent_id


def log_results(results: Results, manifest: Mapping[str, Any], store: Store) -> None:
    """The part of `log_folder` that needs no files."""
    store.connect()
    with store.session():
        _run_tree(results, manifest, {}).log(store)


def _run_tree(results: Results, manifest: Mapping[str, Any], params: Mapping[str, Any]) -> RunTree:
    children = [*_classifiers(results), *_heuristics(results)]
    children.sort(key=lambda child: bool(child.key))  # so that one added later moves no other
    description = "\n\n".join([_ABOUT, *caveats(results)])
    span = manifest["started"], manifest["finished"]
    return RunTree(
        UUID(manifest["id"]).hex, _parent(results, children), children, description, *span, params
    )


def network_params(traits: Mapping[str, Any]) -> dict[str, Any]:
    """What sets the network apart from a plain one, so that runs can be filtered by it."""
    marks = {"directed": "directed_layers", "two_mode": "two_mode_layers", "weighted": "weighted"}
    params = {name: bool(traits.get(key)) for name, key in (marks | {"timed": "times"}).items()}
    lists = {key: list(traits[key]) for key in ("node_types", "attributes") if traits.get(key)}
    return {**params, **lists} if traits else {}


def _log_models(store: Store, run_id: str, folder: Path, models: list[Path]) -> None:
    outputs = store.client.get_run(run_id).outputs if models else None
    logged = {output.step for output in outputs.model_outputs} if outputs else set()
    for step, name in enumerate(models):
        if step not in logged:
            store.log_model(run_id, name.name, folder / name, step)


def _unusual(protocol: str, negatives: str) -> list[str]:
    """The words that set a classifier's run apart from one with the defaults."""
    return [
        "" if protocol == "holdout" else f"{protocol} protocol",
        "" if negatives == "uniform" else f"{negatives} negatives",
    ]


def _layers_in_words(results: Results) -> str:
    """What sets a run on some layers apart from one on all, and from one on some others."""
    layers = results.chosen_layers
    if results.digest and len(layers) == results.n_layers:
        return ""
    names = f"layer{'s' * (len(layers) > 1)} {', '.join(layers)}"
    if len(names) <= _LONGEST_LIST_OF_LAYERS:
        return names
    return f"{counted(len(layers), 'layer')} ({_digest(layers)[:4]})"


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:10]


def _shared(results: Results, rows: pd.DataFrame, setting: list[Any]) -> dict[str, Any]:
    """The parameters of every child. Runs can be compared if they have the same `task`."""
    layers = sorted(rows["layer"].unique(), key=list(results.layer_edges).index)
    cuts = sorted(rows["cut"].dropna().unique().tolist()) if "cut" in rows else []
    named = ("seed", "beta", "alpha", "threshold", "null", "scores")
    return {
        "network": results.name,
        "layers": layers,
        "n_target_layers": len(layers),
        "task": _digest([results.digest or results.name, layers, cuts, *setting]),
        "repeats": rows["repeat"].nunique(),
        "paths": "approximate" if (rows["paths"] == "approximate").any() else "exact",
        **network_params(results.traits),
    } | {name: results.options[name] for name in named if name in results.options}


def _metrics(rows: pd.DataFrame, column: str, name: str, keys: dict[str, str]) -> dict[str, float]:
    """The mean over layers, its spread, and each layer's own value."""
    layers = rows.groupby("layer", sort=False)[column].mean()
    repeats = rows.groupby("repeat")[column].mean()
    metrics = {name: repeats.mean(), f"{name}_std": layers.std() if len(layers) > 1 else 0.0}
    if len(repeats) > 1:
        metrics[f"{name}_std_repeats"] = repeats.std()
    return metrics | {f"layers_{name}/{keys[str(layer)]}": x for layer, x in layers.items()}


def _classifiers(results: Results) -> Iterator[Run]:
    keys, columns = results.layer_keys(), ["model", "features", "protocol", "negatives"]
    for values, rows in results.auroc.groupby(columns, sort=False):
        model, features, protocol, negatives = map(str, values)
        params = dict(zip(columns, values, strict=True)) | _shared(
            results, rows, [protocol, negatives]
        )
        searched = rows.dropna(subset="settings") if "settings" in rows else rows[:0]
        params |= _model_params(results, model, searched)
        metrics = _metrics(rows, "auroc", "auroc", keys)
        metrics["average_precision"] = rows["average_precision"].mean()
        metrics |= _importances(results, model, features)
        # The optimistic runs top any sort by AUROC, and the UI cuts names short: so that is first.
        warning, drawn = _unusual(protocol, negatives)
        tuned, layers = "tuned" if len(searched) else "", _layers_in_words(results)
        name = run_name(warning, model, features, results.name, layers, drawn, tuned)
        key = f"{EXTERNAL} {_digest(model)}" if features == EXTERNAL else ""
        yield Run(name, "classifier", params, metrics, key)


def _model_params(results: Results, model: str, searched: pd.DataFrame) -> dict[str, Any]:
    """The model's settings, and what a search chose: typically, and for each layer."""
    settings = results.model_settings.get(model, {}) | results.options.get("models", {}).get(
        model, {}
    )
    params: dict[str, Any] = {"tuned": len(searched) > 0}
    if len(searched):
        typical, keys = typical_settings(searched["settings"]), results.layer_keys()
        settings = {name: value for name, value in settings.items() if name not in typical}
        params |= {f"chosen.{name}": value for name, value in typical.items()}
        for layer, texts in searched.groupby("layer", sort=False)["settings"]:
            params[f"layers_chosen/{keys[str(layer)]}"] = f"[{', '.join(texts)}]"
        if "tune" in results.options:
            params["tune"] = results.options["tune"]
    return params | {f"model.{name}": value for name, value in settings.items()}


def _importances(results: Results, model: str, features: str) -> dict[str, float]:
    """Each group's permutation importance, as a mean over layers and repeats."""
    table, keys = results.permutation_importances, results.layer_keys()
    rows = table[(table["model"] == model) & (table["features"] == features)]
    metrics = {}
    for (by, group), loss in rows.groupby(["by", "group"], sort=False)["importance"].mean().items():
        name = keys.get(group) if by == "layer" else None
        metrics[f"importance_by_{by}/{name or file_names([group])[0]}"] = loss
    return metrics


def _heuristics(results: Results) -> Iterator[Run]:
    keys = results.layer_keys()
    for (heuristic, hide), rows in results.top_k.groupby(["heuristic", "hide"], sort=False):
        params = {
            "heuristic": heuristic,
            "hide": hide,
            "candidates": [*rows["candidates"].unique()],
        }
        metrics = _metrics(rows, "accuracy", "top_k_accuracy", keys)
        metrics["top_k_chance"] = rows["chance"].mean()
        setting = "" if hide == "all" else "one layer hidden"
        if "cut" in rows:
            params["protocol"], setting = "time", "time protocol"
        elif (share := results.options.get("hidden_share", _USUAL_SHARE)) != _USUAL_SHARE:
            params["hidden_share"], setting = share, run_name(setting, f"{100 * share:g}% hidden")
        name = run_name(str(heuristic), results.name, _layers_in_words(results), setting)
        shared = _shared(results, rows, [setting, params["candidates"]])
        yield Run(name, "heuristic", params | shared, metrics)


def _parent(results: Results, children: list[Run]) -> Run:
    params = {"network": results.name, **results.options, **network_params(results.traits)}
    if results.options:  # so that a filter on `features` finds only children
        params |= {"models": list(params["models"]), "feature_sets": params.pop("features")}
    params["layers"] = params.get("layers", results.chosen_layers)
    if results.digest:
        counts = {"n_nodes": results.n_nodes, "n_layers": results.n_layers}
        params |= {"digest": results.digest, **counts, "n_edges": results.n_edges}
    params["paths"] = "approximate" if results.approximate else "exact"
    if results.candidates:
        params["candidates"] = results.candidates
    params |= {f"version.{name}": version for name, version in results.versions.items()}
    if results.timeline:
        params["cuts"] = [window["text"] for window in results.timeline["windows"]]
    metrics = {} if results.unseen_share is None else {"unseen_share": results.unseen_share}
    for metric, names in (("auroc", ("model", "features")), ("top_k_accuracy", ("heuristic",))):
        if scored := [child for child in children if metric in child.metrics and not child.key]:
            best = max(scored, key=lambda child: child.metrics[metric])
            metrics[f"best_{metric}"] = best.metrics[metric]
            params |= {f"best_{name}": best.params[name] for name in names}
    words = [results.protocol, _unusual("holdout", results.negatives)[1]]
    words = [*words, "tuned" * ("settings" in results.auroc)] if len(results.auroc) else []
    return Run(
        run_name(results.name, _layers_in_words(results), *words), "summary", params, metrics
    )
