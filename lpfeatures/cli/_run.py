"""`lpfeatures run`, and `lpfeatures log` for a run that MLflow missed."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError
from ._options import (
    EXACT_CSV,
    FEATURE_SETS_HELP,
    NETWORK_HELP,
    Flag,
    Group,
    Jobs,
    NoTracking,
    Reading,
    Scoring,
    Tracking,
    comma_separated,
)
from ._terminal import importing, progress_bar, say, tell


def named_functions(text: str) -> dict[str, str]:
    given = [item.partition("=") for item in comma_separated(text)]
    named = {name.strip(): function.strip() for name, _, function in given}
    if len(named) < len(given) or not all(named.values()):
        raise InputError(
            f"Cannot read {text!r}. Give each feature once, as in mine=module:function."
        )
    return named


PAIR_FEATURES = Flag(
    "pair_features",
    str,
    "LIST",
    "Features of your own, such as floor=my_module:same_floor.",
    named_functions,
)
Training = Annotated[
    dict[str, Any],
    Group(
        "The experiment",
        Flag(
            "protocol",
            str,
            "NAME",
            "holdout (the default); time, to test on later links; or paper, which is optimistic.",
        ),
        Flag(
            "models",
            str,
            "LIST",
            "Any of logreg,nb,rf,lightgbm (by default all four), a scikit-learn class, or "
            "module:Class.",
            comma_separated,
        ),
        Flag(
            "features",
            str,
            "LIST",
            f"Any of {FEATURE_SETS_HELP}. By default monoplex (every layer's scores), multiplex, "
            "all, and the sets for what else the network has. Add single (the target layer's "
            "scores alone) to learn what the other layers add. Also: extra, affinity, factors, "
            "patterns, two_mode, and the names in --pair-features.",
            comma_separated,
        ),
        PAIR_FEATURES,
        Flag(
            "layers",
            list[str],
            "NAME",
            "A target layer; repeat for more. By default all.",
            spelling="--layer",
        ),
        Flag("negatives", str, "NAME", "uniform (the default), degree or hard."),
        Flag("repeats", int, "N", "Splits to average over. By default 1."),
        Flag("tune", int, "N", "Try N settings of each model, inside the training rows."),
        Flag(
            "permutations",
            int,
            "N",
            "Shuffle each group of features N times to measure its importance; 0 for none. By "
            "default a quick estimate.",
        ),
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
            "Also rank by the ranker of `predict`, and under --protocol time the forecaster.",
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
        Flag("save_splits", bool, None, "Write the training and test rows, for `score`."),
        EXACT_CSV,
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
    no_tracking: NoTracking = False,
    scoring: Scoring,
    reading: Reading,
) -> None:
    """Train and test classifiers on every layer, rank by every heuristic, and log the results."""
    from ..tracking._tracker import Tracker

    uri = tracking.pop("tracking_uri", None)
    flags = training | baselines | saving | tracking | scoring | reading
    flags |= {} if network is None else {"network": network}
    second_core = jobs != 1 and (os.cpu_count() or 1) > 1
    with nullcontext() if no_tracking else Tracker(uri, background=second_core) as tracker:
        with importing():
            from ..jobs._run import Execution, prepare_jobs

        succeeded: list[bool] = []
        for job in prepare_jobs(
            config, flags, Execution(out, resume, overwrite, jobs, scheduler, tracker)
        ):
            if succeeded:
                say()
            succeeded.append(_run_one(job, tracker))
    if not all(succeeded):
        raise typer.Exit(1)


def _run_one(job: Any, tracker: Any) -> bool:
    """False if the results are on disk, but logging them failed."""
    from ..jobs._log import log_finished
    from ._summary import show_network, show_results

    sizes, folder = job.facts["layer_edges"], job.folder
    show_network(job.config.name, job.net.n, len(sizes), sum(sizes.values()), job.facts["traits"])
    try:
        show_results(job.run(progress_bar), folder.path)
        return tracker is None or logged(
            partial(log_finished, folder.path, tracker, job.config.experiment, progress_bar)
        )
    except BaseException:
        if folder.has_work():
            kept = f"Finished work is kept in {folder.path}."
            tell("Stopped", f"{kept} To go on, repeat the command with --resume.")
        raise


def log(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `run` wrote.")],
    tracking: Tracking,
) -> None:
    """Log a result folder to MLflow. What the experiment holds already is not logged again."""
    with importing():
        from ..jobs._log import log_later

    if not logged(partial(log_later, folder, progress_bar, **tracking)):
        raise typer.Exit(1)


def logged(attempt: Callable[[], str]) -> bool:
    """Log, and say how to see the runs, or else how to try again."""
    from ..jobs._log import NotLogged

    try:
        say(f"MLflow:  {attempt()}")
    except NotLogged as error:
        tell("Error", f"{error} The results are safe. Log them later with:", "red")
        tell("", f"  {error.command}")
        return False
    return True
