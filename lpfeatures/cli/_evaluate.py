"""`lpfeatures evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError
from ._options import (
    EXACT_CSV,
    Flag,
    Group,
    Jobs,
    Network,
    NoTracking,
    PairReading,
    Reading,
    Scoring,
    Seed,
    Tracking,
    comma_separated,
)
from ._terminal import importing, progress_bar, say, tell

Split = Annotated[
    dict[str, Any],
    Group(
        "The split, and what is measured",
        Flag("test", Path, "FILE", "The test edges. Rows with the label 0 are negatives."),
        Flag("valid", Path, "FILE", "Further true edges, which are no candidates."),
        Flag(
            "negatives",
            Path,
            "FILE",
            "Non-edges, for AUROC; or a .npy array (m, j, 2) of each test edge's own, for MRR.",
        ),
        Flag("methods", str, "LIST", "Such as ranker,ra,cwc_e. By default all.", comma_separated),
        Flag(
            "models",
            str,
            "LIST",
            "Classifiers to add, such as logreg,nb,rf,lightgbm.",
            comma_separated,
        ),
        Flag("features", str, "LIST", "Their feature sets. By default all.", comma_separated),
        Flag(
            "metrics",
            str,
            "LIST",
            "Any of ranks,top_k,auroc,lists. By default all but lists.",
            comma_separated,
        ),
        Flag("k", int, "K", "The length of the lists, for --metrics lists. By default 20."),
        Flag("exhaustive", bool, None, "Score every pair, also on a large network."),
        Flag("overlap", str, "NAME", "Test edges in NETWORK: hide them (the default), or skip."),
        Flag("out", Path, "FILE", "Write every figure, by layer too, as .csv, .parquet or .xlsx."),
        EXACT_CSV,
    ),
]


def evaluate(
    network: Network,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    split: Split,
    tracking: Tracking,
    no_tracking: NoTracking = False,
    scoring: Scoring,
    reading: Reading,
    pair_reading: PairReading,
) -> None:
    """Learn from NETWORK and rank your test edges: MRR, Hits, top-k accuracy and AUROC."""
    with importing():
        from ..jobs import _evaluate as job
        from ._summary import show_split

    request = job.Request(
        **split, pair_reading=pair_reading, tracking=None if no_tracking else tracking
    )
    options = scoring | {"random_state": seed, "n_jobs": jobs}
    done = job.evaluate(network, reading, options, request, progress_bar)
    show_split(done.name, done.table)
    if request.out is not None:
        say(f"Wrote every figure to {request.out}.")
    if not no_tracking:
        try:
            with progress_bar("Logging to MLflow"):
                where = done.log()
        except InputError as error:
            tell("Error", f"{error} The figures above stand.", "red")
            raise typer.Exit(1) from None
        say(f"MLflow:  {where}")
