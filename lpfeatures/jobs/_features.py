"""`lpfeatures features`: a table in which no edge sees itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError, unknown, warn
from ..evaluation._feature_sets import checked_sets, parts_of
from ..features._sets import make_transformer
from ..heuristics._options import OPTIONS
from ..io._write import write_table
from ..network._keys import contains
from ..network._multiplex import Multiplex, indexed
from ..results._config_scores import with_functions
from ..results._source import load_network
from ..results._words import counted
from ..sampling._pairs import make_future_pairs, make_pairs
from ._outputs import check_destinations
from ._pair_files import read_pair_file
from ._stages import Stage

_FOLDS = 5


@dataclass(frozen=True)
class Request:
    """Which pairs to describe, by which features, and where the table goes."""

    out: Path
    layer: str | None = None
    feature_set: str = "all"  # or a sum, such as "all+direction"
    pairs: Path | None = None
    pair_reading: Mapping[str, Any] = field(default_factory=dict)
    sampling: Mapping[str, Any] = field(default_factory=dict)  # without `pairs`
    cross_fit: bool = True
    exact_csv: bool = False


def write_features(
    source: str,
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    request: Request,
    stage: Stage,
) -> tuple[int, int, str]:
    """The numbers of pairs and of features written, and a sentence on how they were made.

    `options` are the transformers', with `random_state`.
    """
    if idle := list(request.pair_reading if request.pairs is None else request.sampling):
        without = "without" if request.pairs is None else "with"
        raise InputError(f"--{idle[0].replace('_', '-')} has no effect {without} --pairs.")
    check_destinations(source, reading, {"--pairs": request.pairs}, out=request.out)
    sets, options = parts_of(checked_sets(request.feature_set)), with_functions(options)
    network = load_network(source, **{**reading, **({"timed": True} if "temporal" in sets else {})})
    layer = _target_layer(network, request.layer)
    if request.pairs is not None:
        rows = _pairs_in_layer(read_pair_file(request.pairs, network, request.pair_reading), layer)
    else:
        sample: Any = make_future_pairs if "temporal" in sets else make_pairs
        X, y = sample(network, layer, random_state=options["random_state"], **request.sampling)
        rows = X.assign(label=y)
    with stage(f"Scoring {counted(len(rows), 'pair')}"):
        features, how = _features(network, layer, rows, sets, request.cross_fit, options)
        write_table(pd.concat([rows, features], axis=1), request.out, exact=request.exact_csv)
    return len(rows), features.shape[1], how


def _target_layer(network: Multiplex, given: str | None) -> Any:
    """The label of the layer that was named, which a network of one layer need not be."""
    if given is None and len(network.layers) > 1:
        shown = ", ".join(repr(str(label)) for label in network.layers[:10])
        raise InputError(f"Name the target layer with --layer, such as {shown}.")
    return network.layers[0 if given is None else indexed(network).layers.code(given)]


def _pairs_in_layer(pairs: pd.DataFrame, layer: Any) -> pd.DataFrame:
    """A pair file's rows for this layer, which is all of them if it has no column `layer`."""
    if "layer" not in pairs or pairs.empty:
        return pairs
    here = pairs["layer"] == str(layer)
    if not here.any():
        cause = unknown("layer", str(layer), pairs["layer"].unique())
        raise InputError(f"The pair file has no rows for the target layer. {cause}")
    if not here.all():
        warn(f"Pairs left out, since the file gives them another layer: {(~here).sum():,}.")
    return pairs[here].reset_index(drop=True)


def _features(
    network: Multiplex,
    layer: Any,
    pairs: pd.DataFrame,
    sets: list[str],
    cross_fit: bool,
    options: Mapping[str, Any],
) -> tuple[pd.DataFrame, str]:
    net, X = indexed(network), pairs[["source", "target"]]
    target, timed = net.layers.code(layer), "time" in pairs and net.clock is not None
    if "time" in pairs and not timed:
        warn("The pairs' times are not used. With --timed, each is scored on what came before it.")
    edges = int(contains(net.keys[target], net.spaces[target].keys(*net.pair_codes(X))).sum())
    folds = _FOLDS if cross_fit and edges else None
    steps = [
        make_transformer(name, network, layer, cv=folds, target_edges="network", **options)
        for name in sets
    ]
    taken = {name for step in steps for name in step.get_params(deep=False)}
    if idle := [name for name in options if name in OPTIONS and name not in taken]:
        raise InputError(f"--{idle[0]} has no effect on {'+'.join(sets)} features. Leave it out.")
    X = X.assign(time=pairs["time"]) if timed else X
    parts = [
        pd.DataFrame(step.fit_transform(X), pairs.index, step.get_feature_names_out(), copy=False)
        for step in steps
    ]
    how = "Each pair was scored on the rows before its time." if timed else _how(edges, folds)
    if any(step.paths_ == "approximate" for step in steps):
        how += " katz and rpr are approximate."
    return pd.concat(parts, axis=1), how


def _how(edges: int, folds: int | None) -> str:
    if not edges:
        return "None of the pairs is an edge of the layer, so all were scored on the whole of it."
    start = f"Edges of the layer among the pairs: {edges:,}."
    if folds is None:
        return f"{start} Without cross-fitting, their features give the answer away."
    return (
        f"{start} So the rows are cross-fitted: each of {folds} folds was scored on the layer "
        "without its own edges."
    )
