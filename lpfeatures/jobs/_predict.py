"""`lpfeatures predict` and `lpfeatures forecast`: fit a model, and list its likeliest links."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import caught_warnings, check_count, warn
from ..io._write import write_table
from ..network._multiplex import indexed
from ..network._selection import chosen_layers
from ..ranking._forecaster import LinkForecaster
from ..ranking._ranker import LinkRanker
from ..results._config_scores import with_functions
from ..results._source import load_network, name_of
from ..tracking._ranker_model import log_ranker
from ..tracking._store import Store, open_store
from ._outputs import check_destinations
from ._stages import Stage


@dataclass(frozen=True)
class Request:
    """Which links to list, and what to keep."""

    layers: list[str] | None = None
    node: str | None = None
    top: int = 20
    out: Path | None = None
    save: Path | None = None
    exact_csv: bool = False
    tracking: Mapping[str, Any] | None = None  # the arguments of `open_store`, to log the model


@dataclass(frozen=True)
class Listing:
    table: pd.DataFrame  # that of `top`, with a reason for each row
    model: Any
    name: str
    store: Store | None

    def log(self) -> str:
        """Log the model, and say where it went."""
        assert self.store is not None
        where = {"experiment": self.store.experiment, "tracking_uri": self.store.uri}
        uri = log_ranker(self.model, name=self.name, **where)
        return f"{uri}. See it with: {self.store.how_to_view()}"


def predict_links(
    source: str,
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    request: Request,
    stage: Stage,
) -> Listing:
    """The likeliest missing links. `options` are those of `LinkRanker`."""
    model = LinkRanker(**with_functions(options))
    return _list(model, "ranker", "hidden edges", source, reading, request, stage)


def forecast_links(
    source: str,
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    request: Request,
    stage: Stage,
) -> Listing:
    """The links likeliest to form. `options` are those of `LinkForecaster`."""
    model, timed = LinkForecaster(**options), {**reading, "timed": True}
    return _list(model, "forecaster", "the past", source, timed, request, stage)


def _list(
    model: Any,
    noun: str,
    lesson: str,
    source: str,
    reading: Mapping[str, Any],
    request: Request,
    stage: Stage,
) -> Listing:
    # Every fault that can be found before the fit is.
    check_count("--top", request.top, 1)
    check_destinations(source, reading, out=request.out, save=request.save)
    network = load_network(source, **reading)
    chosen_layers(indexed(network), request.layers)
    if request.node is not None:
        indexed(network).nodes.code(request.node)
    store = None if request.tracking is None else open_store(**request.tracking)

    with stage(f"Learning from {lesson}") as progress:
        model.fit(network, progress=progress)
    if request.save is not None:
        model.save(request.save)
    with stage("Ranking the pairs") as progress, caught_warnings() as caught:
        table = model.top(request.layers, request.top, request.node, progress=progress)
        table["reason"] = model.explain(None, table)["reason"]
    for warning in caught:
        if str(warning) != table.attrs["summary"]:  # which is shown under the list
            warn(str(warning), type(warning))
    if request.out is not None:
        write_table(table, request.out, exact=request.exact_csv)
    return Listing(table, model, f"{name_of(source)} {noun}", store)
