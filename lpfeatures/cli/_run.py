"""`lpfeatures run`, and `lpfeatures log` for a run that MLflow missed."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InputError
from ._options import NETWORK_HELP, Flag, Group, Jobs, Reading, Scoring, Tracking, comma_separated
from ._terminal import progress_bar, say, tell

if TYPE_CHECKING:
    from ..tracking._store import Store

Training = Annotated[
    dict[str, Any],
    Group(
        "The experiment",
        Flag("protocol", str, "NAME", "holdout (the default), or paper, which is optimistic."),
        Flag(
            "models", str, "LIST", "Such as logreg,nb,rf,lightgbm. By default all.", comma_separated
        ),
        Flag(
            "features",
            str,
            "LIST",
            "Any of monoplex,multiplex,all. By default all three.",
            comma_separated,
        ),
        Flag(
            "layers",
            list[str],
            "NAME",
            "A target layer; repeat for more. By default all.",
            spelling="--layer",
        ),
        Flag("negatives", str, "NAME", "uniform (the default), degree or hard."),
        Flag("repeats", int, "N", "Splits to average over. By default 1."),
        Flag("seed", int, "N", "Seeds everything that is drawn at random. By default 0."),
    ),
]
Baselines = Annotated[
    dict[str, Any],
    Group(
        "Top-k accuracy",
        Flag(
            "baselines",
            bool,
            None,
            "Rank by each heuristic. On by default.",
            spelling="--baselines/--no-baselines",
        ),
        Flag(
            "ranker",
            bool,
            None,
            "Also rank by the trained ranker of `predict`.",
            spelling="--ranker/--no-ranker",
        ),
        Flag("hide", str, "NAME", "Hide edges in all layers at once (the default), or in one."),
        Flag("hidden_share", float, "X", "The share of edges to hide. By default 0.25."),
        Flag("candidates", str, "NAME", "The pairs to rank: auto (the default), all or near."),
    ),
]
Saving = Annotated[
    dict[str, Any],
    Group(
        "What is saved",
        Flag("name", str, "TEXT", "The network's name in the results. By default its file's."),
        Flag("log_models", bool, None, "Store each layer's best pipeline."),
        Flag("exact_csv", bool, None, "Put no apostrophe before text that looks like a formula."),
    ),
]


def run(
    network: Annotated[
        str | None,
        typer.Argument(metavar="NETWORK", help=f"{NETWORK_HELP} By default synthetic."),
    ] = None,
    *,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result folder. By default a new one in results/."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of options. Flags override it.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a run that was interrupted.")
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the results in --out.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the layers on this Dask cluster.")
    ] = None,
    training: Training,
    baselines: Baselines,
    saving: Saving,
    tracking: Tracking,
    no_tracking: Annotated[
        bool, typer.Option("--no-tracking", help="Log nothing to MLflow.", rich_help_panel="MLflow")
    ] = False,
    scoring: Scoring,
    reading: Reading,
) -> None:
    """Train and test classifiers on every layer, rank by every heuristic, and log the results."""
    from ..jobs._run import prepare_jobs
    from ..results._config import read_configs
    from ..tracking._store import open_store
    from ._summary import show_network, show_results

    uri = tracking.pop("tracking_uri", None)
    flags = training | baselines | saving | tracking | scoring | reading
    configs = read_configs(config, flags if network is None else flags | {"network": network})
    prepared = prepare_jobs(configs, out, jobs, scheduler, resume=resume, overwrite=overwrite)
    try:
        stores = [None if no_tracking else open_store(uri, c.experiment) for c in configs]
    except InputError as error:
        raise InputError(f"{error} Mend that, or use --tracking-uri or --no-tracking.") from None
    logged = []
    for job, store in zip(prepared, stores, strict=True):
        if job is not prepared[0]:
            say()
        show_network(job.config.name, job.net)
        try:
            results = job.run(progress_bar, jobs, scheduler, store)
            show_results(results, job.folder.path)
            if store is not None:
                logged.append(_log(job.folder.path, store, uri is not None))
        except BaseException:
            if job.folder.has_work():
                kept = f"Finished work is kept in {job.folder.path}."
                tell("Stopped", f"{kept} To go on, repeat the command with --resume.")
            raise
    if not all(logged):
        raise typer.Exit(1)


def log(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
    tracking: Tracking,
) -> None:
    """Log a result folder to MLflow. What the experiment holds already is not logged again."""
    from ..results._results import load_results, read_manifest
    from ..tracking._store import open_store

    load_results(folder)  # a wrong folder should not wait for the store
    experiment = tracking.get("experiment") or read_manifest(folder).get("experiment")
    store = open_store(tracking.get("tracking_uri"), experiment)
    if not _log(folder, store, "tracking_uri" in tracking):
        raise typer.Exit(1)


def _log(folder: Path, store: "Store", uri_was_typed: bool) -> bool:
    """Log a folder and say how to see it, or else how to try again."""
    from ..tracking._runs import log_folder
    from ..tracking._store import TrackingError

    try:
        with progress_bar("Logging to MLflow") as progress:
            log_folder(folder, store, progress)
    except TrackingError as error:
        words = ["lpfeatures", "log", str(folder), "--experiment", store.experiment]
        words += ["--tracking-uri", store.shown_uri] if uri_was_typed else []
        tell("Error", f"{error} The results are safe. Log them later with:", "red")
        tell("", f"  {shlex.join(words)}")
        return False
    say(f"MLflow:  {store.how_to_view()}")
    return True
