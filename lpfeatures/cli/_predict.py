"""`lpfeatures predict`, `lpfeatures forecast` and `lpfeatures audit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError
from ..results._words import counted
from ._options import (
    EXACT_CSV,
    NETWORK_HELP,
    Flag,
    Group,
    Jobs,
    PairReading,
    Reading,
    Scoring,
    Seed,
    Tracking,
)
from ._run import PAIR_FEATURES
from ._terminal import importing, progress_bar, say

_MOST_ROWS_SHOWN = 20  # when the list also goes to a file

Network = Annotated[
    str | None,
    typer.Argument(
        metavar="[NETWORK]", help=f"{NETWORK_HELP} Optional with --model.", show_default=False
    ),
]
Saved = Annotated[
    dict[str, Any],
    Group(
        "A saved model, and new rows",
        Flag("model", Path, "FILE", "Use this saved model, and fit nothing."),
        Flag("add", list[Path], "FILE", "Add this file's rows to the network. Repeatable."),
        Flag("refit", bool, None, "Fit the saved model again, on its network and the added rows."),
    ),
]
_LAYERS = Flag(
    "layers",
    list[str],
    "NAME",
    "List links in this layer. Repeatable. By default all.",
    spelling="--layer",
)
_TOP = Flag("top", int, "N", "How many links to list. By default 20.")
_OUTPUTS = (
    Flag("no_reasons", bool, None, "Leave the reasons out, which makes long lists quicker."),
    Flag("out", Path, "FILE", "Write a .csv, .tsv, .parquet, .xlsx, .html or .graphml file."),
    Flag("save", Path, "FILE", "Save the fitted or updated model to this file."),
    EXACT_CSV,
)
Listing = Annotated[
    dict[str, Any],
    Group(
        "The list, and what is saved",
        _LAYERS,
        Flag("node", str, "NAME", "List only this node's links."),
        _TOP,
        Flag("per_node", int, "K", "List the K best links of every node."),
        Flag("among", Path, "FILE", "List only the nodes of this file as targets."),
        Flag("exclude", Path, "FILE", "Never list the pairs of this file."),
        Flag("pairs", Path, "FILE", "Score the pairs of this file, in its order."),
        Flag("exhaustive", bool, None, "With --per-node, score every pair, however many."),
        Flag("scheduler", str, "ADDRESS", "With --per-node, do the work on this Dask cluster."),
        *_OUTPUTS,
        Flag("log_model", bool, None, "Log the model to MLflow, to be served."),
    ),
]
Auditing = Annotated[dict[str, Any], Group("The list, and what is saved", _LAYERS, _TOP, *_OUTPUTS)]
Ranking = Annotated[
    dict[str, Any],
    Group(
        "The ranker",
        Flag(
            "missing_share",
            float,
            "X",
            "The share of the true edges that you believe are absent. By default 0.1.",
        ),
        PAIR_FEATURES,
    ),
]
Forecasting = Annotated[
    dict[str, Any],
    Group(
        "The forecaster",
        Flag(
            "horizon",
            str,
            "SPAN",
            "How far to look, such as 30d. By default the time of the last tenth of the links.",
        ),
        Flag("known", bool, None, "Also list pairs that were linked before."),
        PAIR_FEATURES,
    ),
]


def predict(
    network: Network = None,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    listing: Listing,
    saved: Saved,
    ranking: Ranking,
    scoring: Scoring,
    reading: Reading,
    pair_reading: PairReading,
    tracking: Tracking,
) -> None:
    """List the likeliest missing links, with a reason for each."""
    listing |= {"pair_reading": pair_reading, "tracking": _tracking(listing, tracking)}
    _list("predict", network, reading, saved, _options(ranking | scoring, seed, jobs), listing)


def forecast(
    network: Network = None,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    listing: Listing,
    saved: Saved,
    forecasting: Forecasting,
    reading: Reading,
    pair_reading: PairReading,
    tracking: Tracking,
) -> None:
    """List the links likeliest to form next, with a reason for each. The rows need times."""
    listing |= {"pair_reading": pair_reading, "tracking": _tracking(listing, tracking)}
    _list("forecast", network, reading, saved, _options(forecasting, seed, jobs), listing)


def audit(
    network: Network = None,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    listing: Auditing,
    saved: Saved,
    ranking: Ranking,
    scoring: Scoring,
    reading: Reading,
) -> None:
    """List the known edges that look least likely, with a reason for each."""
    _list("audit", network, reading, saved, _options(ranking | scoring, seed, jobs), listing)


def _options(typed: dict[str, Any], seed: int, jobs: int | None) -> dict[str, Any]:
    """The default seed is left out, so that a saved model keeps its own."""
    return typed | {"n_jobs": jobs} | ({"random_state": seed} if seed else {})


def _tracking(listing: dict[str, Any], tracking: dict[str, Any]) -> dict[str, Any] | None:
    log_model = listing.pop("log_model", False)
    if tracking and not log_model:
        flag = next(iter(tracking)).replace("_", "-")
        raise InputError(f"--{flag} has no effect without --log-model.")
    return tracking if log_model else None


def _list(
    task: str,
    network: str | None,
    reading: dict[str, Any],
    saved: dict[str, Any],
    options: dict[str, Any],
    listing: dict[str, Any],
) -> None:
    with importing():
        from ..jobs._models import Origin
        from ..jobs._predict import Request, list_links

    origin, request = Origin(network, reading, **saved), Request(**listing)
    found = list_links(task, origin, options, request, progress_bar)
    _show(found.table, len(found.table) if request.out is None else _MOST_ROWS_SHOWN)
    if request.out is not None:
        say(f"Wrote {counted(len(found.table), 'link')} to {request.out}.")
    if request.save is not None:
        say(f"Saved the {found.noun} to {request.save}.")
    elif origin.model is not None and (origin.add or origin.refit):
        say(f"{origin.model} is unchanged. --save {origin.model} would keep the new model.")
    if request.tracking is not None:
        say(f"Logged the {found.noun} as {found.log()}")


def _show(table: Any, most: int) -> None:
    """One line a link, never folded, so that each can be read or searched whole."""
    if table.empty:
        say("There is no link to list: every pair asked for is an edge, or cannot be one.")
        return
    shown = table.head(most).assign(score=table["score"].map("{:.3g}".format))
    lines = [list(shown.columns), *shown.to_numpy(dtype=object).tolist()]
    lines = [[" ".join(str(cell).splitlines()) for cell in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
        say(text.rstrip(), "" if number else "bold")
    if len(table) > most:
        say(f"... and {len(table) - most:,} more")
    say()
    if "summary" in table.attrs:
        say(table.attrs["summary"])
    if table.attrs.get("candidates", "all pairs") != "all pairs":
        say(f"The network is large, so the search covered {table.attrs['candidates']}.")
