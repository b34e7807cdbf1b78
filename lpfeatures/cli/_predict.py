"""`lpfeatures predict` and `lpfeatures forecast`."""

from pathlib import Path
from typing import Annotated, Any

from .._errors import InputError
from ..results._words import counted
from ._options import EXACT_CSV, Flag, Group, Jobs, Network, Reading, Scoring, Seed, Tracking
from ._terminal import importing, progress_bar, say

_MOST_ROWS_SHOWN = 20  # when the list also goes to a file

Listing = Annotated[
    dict[str, Any],
    Group(
        "The list, and what is saved",
        Flag(
            "layers",
            list[str],
            "NAME",
            "List links in this layer. Repeatable. By default all.",
            spelling="--layer",
        ),
        Flag("node", str, "NAME", "List only this node's links."),
        Flag("top", int, "N", "How many links to list. By default 20."),
        Flag("out", Path, "FILE", "Write the list as .csv, .tsv, .parquet or .xlsx."),
        Flag("save", Path, "FILE", "Save the fitted model to this file."),
        Flag("log_model", bool, None, "Log it as an MLflow model."),
        EXACT_CSV,
    ),
]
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
    ),
]


def predict(
    network: Network,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    listing: Listing,
    ranking: Ranking,
    scoring: Scoring,
    reading: Reading,
    tracking: Tracking,
) -> None:
    """List the likeliest missing links, with a reason for each."""
    with importing():
        from ..jobs._predict import predict_links

    options = ranking | scoring | {"random_state": seed, "n_jobs": jobs}
    request = _request(listing, tracking)
    _report(predict_links(network, reading, options, request, progress_bar), request, "ranker")


def forecast(
    network: Network,
    *,
    seed: Seed = 0,
    jobs: Jobs = None,
    listing: Listing,
    forecasting: Forecasting,
    reading: Reading,
    tracking: Tracking,
) -> None:
    """List the links likeliest to form next, with a reason for each. The rows need times."""
    with importing():
        from ..jobs._predict import forecast_links

    options = forecasting | {"random_state": seed, "n_jobs": jobs}
    request = _request(listing, tracking)
    _report(forecast_links(network, reading, options, request, progress_bar), request, "forecaster")


def _request(listing: dict[str, Any], tracking: dict[str, Any]) -> Any:
    from ..jobs._predict import Request

    log_model = listing.pop("log_model", False)
    if tracking and not log_model:
        flag = next(iter(tracking)).replace("_", "-")
        raise InputError(f"--{flag} has no effect without --log-model.")
    return Request(**listing, tracking=tracking if log_model else None)


def _report(found: Any, request: Any, noun: str) -> None:
    _show(found.table, len(found.table) if request.out is None else _MOST_ROWS_SHOWN)
    if request.out is not None:
        say(f"Wrote {counted(len(found.table), 'link')} to {request.out}.")
    if request.save is not None:
        say(f"Saved the {noun} to {request.save}.")
    if request.tracking is not None:
        say(f"Logged the {noun} as {found.log()}")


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
    say(table.attrs["summary"])
    if table.attrs["candidates"] != "all pairs":
        say(f"The network is large, so the search covered {table.attrs['candidates']}.")
