"""`lpfeatures score` and `lpfeatures compare`, which work on result folders."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ._options import NoTracking, Tracking
from ._run import logged
from ._terminal import importing, progress_bar, say, tell


def score(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A folder that `run --save-splits` wrote.")
    ],
    *,
    predictions: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="A CSV, TSV or Parquet file with the columns repeat, layer, source, target and "
            "score, and a row for each test row of splits.parquet.",
        ),
    ],
    name: Annotated[
        str, typer.Option("--name", metavar="NAME", help="The model's name in the results.")
    ],
    tracking: Tracking,
    no_tracking: NoTracking = False,
) -> None:
    """Add a model that you trained elsewhere to a run's tables, its report and MLflow."""
    with importing():
        from ..jobs._log import checked_tracker, log_finished
        from ..jobs._score import score_predictions
        from ..results._results import load_results
        from ._summary import show_auroc

    folder = folder.expanduser()
    load_results(folder)
    store = None if no_tracking else checked_tracker(folder, **tracking)
    score_predictions(folder, predictions, name)
    show_auroc(load_results(folder))
    say(f"\nReport:  {folder / 'report.html'}")
    if store is not None and not logged(partial(log_finished, folder, *store, progress_bar)):
        raise typer.Exit(1)


def compare(
    folders: Annotated[
        list[Path], typer.Argument(metavar="FOLDER...", help="Folders that `run` wrote.")
    ],
    *,
    latex: Annotated[
        bool, typer.Option("--latex", help="Give LaTeX in place of Markdown.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a .md, .tex, .csv, .parquet or .xlsx file."),
    ] = None,
    metric: Annotated[
        str, typer.Option(metavar="NAME", help="auroc or average_precision.")
    ] = "auroc",
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Test only the differences from this model or feature set."
        ),
    ] = None,
    over: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Test over repeats or over layers. auto is repeats, if there are several.",
        ),
    ] = "auto",
) -> None:
    """Compare models and feature sets: means, and paired differences with intervals."""
    with importing():
        from ..jobs._compare import compare_folders

    text = compare_folders(folders, latex, out, metric=metric, baseline=baseline, over=over)
    say(text.rstrip("\n"))
    if out is not None:
        tell("", f"Wrote {out}.")
