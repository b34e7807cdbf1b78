"""`lpfeatures predict`, `forecast` and `audit`: get a model, and list links with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, caught_warnings, check_count, warn
from .._progress import Progress
from ..io._atomic import check_writable, real_path
from ..io._saved_models import model_header
from ..network._multiplex import Multiplex, indexed
from ..network._selection import chosen_layers
from ..ranking._forecaster import LinkForecaster
from ..ranking._ranker import LinkRanker
from ..ranking._recommending import excluded_pairs
from ..tracking._ranker_model import log_model_run
from ..tracking._store import Store, open_store
from ._list_files import is_table, read_among, read_cells, write_list
from ._models import NOUNS, Model, Origin, class_of, make_current, prepared
from ._outputs import check_destinations
from ._pair_files import read_pair_file
from ._stages import Stage

_TOP = 20
_REASONS_A_PASS = 10_000
_EXCLUSIVE = {
    "pairs": ("top", "per_node", "node", "among", "exclude"),
    "per_node": ("top",),
}


@dataclass(frozen=True)
class Request:
    """Which links to list, and what to keep."""

    layers: list[str] | None = None
    node: str | None = None
    top: int | None = None
    per_node: int | None = None
    among: Path | None = None
    exclude: Path | None = None
    pairs: Path | None = None
    exhaustive: bool = False
    scheduler: str | None = None
    no_reasons: bool = False
    out: Path | None = None
    save: Path | None = None
    exact_csv: bool = False
    pair_reading: Mapping[str, Any] = field(default_factory=dict)
    tracking: Mapping[str, Any] | None = None  # the arguments of `open_store`, to log the model

    def __post_init__(self) -> None:
        given = {x for x, value in vars(self).items() if value is not None and value is not False}
        flag = {name: "--" + name.replace("_", "-") for name in (*vars(self), *self.pair_reading)}
        for name in given & {"top", "per_node"}:
            check_count(flag[name], getattr(self, name), 1)
        for name, others in _EXCLUSIVE.items():
            if name in given and (clash := [x for x in others if x in given]):
                raise InputError(
                    f"{flag[name]} and {flag[clash[0]]} ask for different lists. Give one."
                )
        if (idle := sorted(given & {"exhaustive", "scheduler"})) and not given & {
            "per_node",
            "among",
        }:
            raise InputError(f"{flag[idle[0]]} has no effect without --per-node or --among.")
        if self.pair_reading and not given & {"pairs", "exclude"}:
            idle = list(self.pair_reading)
            raise InputError(f"{flag[idle[0]]} has no effect without --pairs or --exclude.")


@dataclass(frozen=True)
class Listing:
    table: pd.DataFrame  # source, target, layer and score, and any rank and reason
    model: Model
    name: str
    store: Store | None

    @property
    def noun(self) -> str:
        return NOUNS[type(self.model)]

    def log(self) -> str:
        """Log the model, and say where it went."""
        assert self.store is not None
        uri, run_id = log_model_run(self.model, self.store, f"{self.name} {self.noun}", self.name)
        return f"{uri}. See it with: {self.store.how_to_view(run_id=run_id)}"


def list_links(
    task: str, origin: Origin, options: Mapping[str, Any], request: Request, stage: Stage
) -> Listing:
    """`task` is the command's name, and `options` are those of its model."""
    # Every fault that can be found before the fit is.
    _check_outputs(origin, request)
    kind: type[Model] = LinkForecaster if task == "forecast" else LinkRanker
    if task == "audit" and origin.model is not None:
        kind = class_of(model_header(origin.model) or {})
    model, network = prepared(kind, origin, options)
    files = _read_files(request, network)
    store = None if request.tracking is None else open_store(**request.tracking)

    make_current(model, network, origin, stage)
    # A fit is kept at once. An update is kept last, so that a job that fails can be run again
    # without adding its rows twice.
    fresh = origin.fits and not (origin.model and origin.add)
    if request.save is not None and fresh:
        model.save(request.save)
    if task == "audit":
        with stage("Scoring each edge while it is hidden") as progress:
            told = not request.no_reasons
            table = model.audit(
                request.top or _TOP, request.layers, reasons=told, progress=progress
            )
    else:
        with stage("Ranking the pairs") as progress:
            table = _listed(model, request, files, progress)
        if not request.no_reasons:
            with stage("Finding the reasons") as progress:
                table = _with_reasons(model, table, progress)
    if request.out is not None:
        net = model._fitted.predicted
        write_list(table, net, request.out, request.exact_csv, **_words(task, model, origin.name))
    if request.save is not None and not fresh:
        model.save(request.save)
    return Listing(table.drop(columns="paths", errors="ignore"), model, origin.name, store)


def _check_outputs(origin: Origin, request: Request) -> None:
    lists = {"--among": request.among, "--exclude": request.exclude, "--pairs": request.pairs}
    out, others = request.out, list[Path]()
    if out is not None and not is_table(out):
        if real_path(out).is_dir():
            raise InputError(f"Cannot write {out}: it is a folder. Give a file name.")
        check_writable(real_path(out).parent)
        others.append(out)
        out = None
    try:
        inputs = origin.files | lists
        check_destinations(
            origin.source, origin.reading, inputs, out=out, save=request.save, files=others
        )
    except InputError as error:
        if str(error).startswith("Cannot tell the format"):
            raise InputError(f"{str(error).removesuffix('.')}, .html or .graphml.") from None
        raise


def _read_files(request: Request, network: Multiplex) -> dict[str, Any]:
    """The contents of --among, --exclude and --pairs. The other names are checked too."""
    net, files = indexed(network), dict[str, Any]()
    layers = chosen_layers(net, request.layers)
    if request.node is not None:
        net.nodes.code(request.node)
    if request.among is not None:
        files["among"] = read_among(request.among, network)
    if request.exclude is not None:
        files["exclude"] = read_pair_file(request.exclude, network, request.pair_reading)
        with caught_warnings():  # the list gives them
            excluded_pairs(net, layers, files["exclude"])
    if request.pairs is not None:
        files["pairs"] = read_cells(request.pairs, network, layers, request.pair_reading)
    return files


def _listed(
    model: Model, request: Request, files: dict[str, Any], progress: Progress
) -> pd.DataFrame:
    if "pairs" in files:
        return files["pairs"].assign(score=model.score_pairs(None, files["pairs"]))
    net, k, exclude = indexed(model.network_), request.top or _TOP, files.get("exclude")
    if request.per_node or "among" in files:
        how: dict[str, Any] = {"exhaustive": request.exhaustive, "scheduler": request.scheduler}
        table = model.recommend(
            request.node, request.per_node or k, request.layers, **files, **how, progress=progress
        )
        if request.per_node:
            return table
        table = table.drop(columns="rank").sort_values("score", ascending=False, kind="stable")
        (u, v), layer = net.pair_codes(table), net.layers.codes(table["layer"])
        turn = ~np.array(net.directed)[layer] & (u > v)
        again = pd.DataFrame(np.c_[np.where(turn, v, u), np.where(turn, u, v), layer]).duplicated()
        return table[~again.to_numpy()].head(k).reset_index(drop=True)
    spare = 0 if exclude is None else len(exclude) * (1 if "layer" in exclude else len(net.keys))
    with caught_warnings() as caught:
        table = model.top(request.layers, k + spare, request.node, progress=progress)
    for warning in caught:
        if str(warning) != table.attrs["summary"]:  # which is shown under the list
            warn(str(warning), type(warning))
    if exclude is None:
        return table
    del table.attrs["summary"]  # it is that of the longer list
    barred = excluded_pairs(net, list(range(len(net.keys))), exclude)
    (u, v), layer = net.pair_codes(table), net.layers.codes(table["layer"])
    kept = np.ones(len(table), bool)
    for each in np.unique(layer):
        kept[layer == each] = barred[each][u[layer == each], v[layer == each]] == 0
    return table[kept].head(k).reset_index(drop=True)


def _with_reasons(model: Model, table: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    reasons, paths = [], []
    for start in range(0, len(table), _REASONS_A_PASS):
        with caught_warnings():  # the scores have given them
            told = model._explained(None, table[start : start + _REASONS_A_PASS])
        reasons += told["reason"].tolist()
        paths += told["paths"].tolist()
        progress(len(reasons), len(table))
    return table.assign(reason=reasons, paths=pd.Series(paths, table.index, object))


def _words(task: str, model: Model, name: str) -> dict[str, Any]:
    """What the page says about its list."""
    if task == "audit":
        title, about = (
            "Doubtful links in",
            (
                "These links are in the data, but the rest of the network speaks least for them. "
                "A low score marks a link to check: it may be an error, or true and unusual."
            ),
        )
    elif isinstance(model, LinkForecaster):
        title, about = (
            "Forecast links in",
            (
                "A score is the estimated chance that the two are linked within "
                f"{model.horizon_} of the latest record."
            ),
        )
    else:
        title, about = (
            "Likely missing links in",
            ("A score is the estimated chance that a link exists, although the data lacks it."),
        )
    about += " Click a link to see why it is listed."
    return {"title": f"{title} {name}", "about": about, "known": task == "audit"}
