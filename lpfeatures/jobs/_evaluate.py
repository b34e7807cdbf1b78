"""`lpfeatures evaluate`: the ranker and the heuristics on a split that the user brings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError, caught_warnings, warn
from ..datasets._names import SPLIT_DATASETS
from ..datasets._public import split_rows
from ..evaluation.splits._evaluate import evaluate_split
from ..io._write import write_table
from ..network._multiplex import Multiplex
from ..ranking._ranker import LinkRanker
from ..results._config_models import as_model_tables, build_model, with_located_models
from ..results._config_scores import with_functions
from ..results._source import data_set_of, load_network, name_of
from ..tracking._splits import log_split
from ..tracking._store import Store, open_store
from ._outputs import check_destinations
from ._pair_files import read_pair_file
from ._stages import Stage

_PARTS = ("test", "valid", "negatives")


@dataclass(frozen=True)
class Request:
    """The split's files, what to measure on it, and what to keep."""

    test: Path | None = None  # None for a data set's published split
    valid: Path | None = None
    negatives: Path | None = None
    pair_reading: Mapping[str, Any] = field(default_factory=dict)
    methods: list[str] | None = None  # "ranker" and heuristics; by default all
    models: list[str] | None = None  # classifiers; by default none
    features: list[str] | None = None
    metrics: list[str] | None = None
    k: int = 20
    exhaustive: bool = False
    overlap: str = "hide"
    out: Path | None = None
    exact_csv: bool = False
    tracking: Mapping[str, Any] | None = None  # the arguments of `open_store`, to log the result


@dataclass(frozen=True)
class Evaluation:
    table: pd.DataFrame  # that of `evaluate_split`
    network: Multiplex
    name: str
    params: dict[str, Any]
    store: Store | None

    def log(self) -> str:
        """Log the table, and return how to see it."""
        assert self.store is not None
        log_split(self.table, self.store, self.network, self.name, self.params)
        return self.store.how_to_view(view="splits")


def evaluate(
    source: str,
    reading: Mapping[str, Any],
    options: Mapping[str, Any],
    request: Request,
    stage: Stage,
) -> Evaluation:
    """`options` are those of `LinkRanker`, with `random_state` and `n_jobs`."""
    files = {part: path for part in _PARTS if (path := getattr(request, part)) is not None}
    inputs = {f"--{part}": path for part, path in files.items()}
    check_destinations(source, reading, inputs, out=request.out)
    scoring, named = with_functions(options), request.methods
    if named is not None and not named:
        raise InputError("--methods is empty. Name some, such as ranker,ra, or leave it out.")
    if named is not None and "ranker" not in named and "heuristics" in options:
        raise InputError("--heuristics has no effect without the ranker. Name them in --methods.")
    models = None
    if request.models is not None:
        tables = with_located_models(as_model_tables(request.models), Path())
        models = {name: build_model(name, table) for name, table in tables.items()}
    parts: dict[str, Any] = {}
    if "test" not in files:
        if (name := data_set_of(source)) not in SPLIT_DATASETS:
            raise InputError(
                "Give the test edges with --test FILE. Only these data sets bring a split of "
                f"their own: {', '.join(SPLIT_DATASETS)}."
            )
        parts = {part: split_rows(str(name), part) for part in ("test", "valid")}
        reading = {"directed": True, **reading, "split": "train"}  # as their published figures do
    network = load_network(source, **reading)
    for part, path in files.items():
        array = part == "negatives" and path.suffix.lower() == ".npy"  # evaluate_split reads it
        parts[part] = path if array else read_pair_file(path, network, request.pair_reading)
    store = None if request.tracking is None else open_store(**request.tracking)

    with stage("Ranking the test edges") as progress, caught_warnings() as caught:
        table = evaluate_split(
            network,
            **parts,
            ranker=LinkRanker(**scoring) if named is None or "ranker" in named else False,
            heuristics=None if named is None else [x for x in named if x != "ranker"],
            models=models,
            features=request.features,
            metrics=request.metrics,
            k=request.k,
            exhaustive=request.exhaustive,
            overlap=request.overlap,
            progress=progress,
            **{key: value for key, value in scoring.items() if key != "heuristics"},
        )
    for warning in caught:
        if not any(note in str(warning) for note in table.attrs["notes"]):  # those are shown
            warn(str(warning), type(warning))
    if request.out is not None:
        write_table(table, request.out, exact=request.exact_csv)
    params = {key: value for key, value in options.items() if key not in ("random_state", "n_jobs")}
    params |= {"seed": options["random_state"], "overlap": request.overlap, "test": "published"}
    params |= {} if request.features is None else {"features": request.features}
    params |= {"exhaustive": request.exhaustive}
    params |= {"k": request.k} if "lists" in (request.metrics or ()) else {}
    params |= {part: path.name for part, path in files.items()}
    return Evaluation(table, network, name_of(source), params, store)
