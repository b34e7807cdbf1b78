"""`lpfeatures predict`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from .._errors import InputError, check_count
from ..results._words import counted
from ._options import ExactCsv, Jobs, Network, Reading, Scoring, Seed, Tracking
from ._terminal import progress_bar, say

_MOST_ROWS_SHOWN = 20  # when the list also goes to a file


def predict(
    network: Network,
    *,
    layer: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="List links in this layer. Repeatable. By default all."),
    ] = None,
    node: Annotated[
        str | None, typer.Option(metavar="NAME", help="List only this node's links.")
    ] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many links to list.")] = 20,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the list as .csv, .tsv, .parquet or .xlsx."),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the ranker, for LinkRanker.load.")
    ] = None,
    log_model: Annotated[
        bool, typer.Option("--log-model", help="Log the ranker as an MLflow model.")
    ] = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    exact_csv: ExactCsv = False,
    scoring: Scoring,
    reading: Reading,
    tracking: Tracking,
) -> None:
    """List the likeliest missing links, with a reason for each."""
    from ..evaluation._selection import chosen_layers
    from ..io._write import write_table
    from ..network._multiplex import indexed
    from ..ranking._ranker import LinkRanker
    from ..results._source import load_network, name_of
    from ..tracking._ranker_model import log_ranker
    from ..tracking._store import open_store

    # Every fault that can be found before the fit is.
    check_count("--top", top, 1)
    if tracking and not log_model:
        flag = next(iter(tracking)).replace("_", "-")
        raise InputError(f"--{flag} has no effect without --log-model.")
    _check_outputs(network, out, save)
    net = load_network(network, **reading)
    chosen_layers(indexed(net), layer or None)
    if node is not None:
        indexed(net).nodes.code(node)
    store = open_store(**tracking) if log_model else None

    ranker = LinkRanker(random_state=seed, n_jobs=jobs, **scoring)
    with progress_bar("Learning from hidden edges") as progress:
        ranker.fit(net, progress=progress)
    if save is not None:
        ranker.save(save)
    with progress_bar("Ranking the pairs") as progress, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Expected precision")  # it is printed under the list
        table = ranker.top(layer or None, top, node, progress=progress)
        table["reason"] = ranker.explain(None, table)["reason"]
    if out is not None:
        write_table(table, out, exact=exact_csv)
    _show(table, len(table) if out is None else _MOST_ROWS_SHOWN)
    if out is not None:
        say(f"Wrote {counted(len(table), 'link')} to {out}.")
    if save is not None:
        say(f"Saved the ranker to {save}.")
    if store is not None:
        uri = log_ranker(ranker, name=f"{name_of(network)} ranker", **tracking)
        say(f"Logged the ranker as {uri}. See it with: {store.how_to_view()}")


def _check_outputs(network: str, out: Path | None, save: Path | None) -> None:
    from ..io._atomic import check_writable
    from ..io._write import check_table_path

    if out is not None:
        check_table_path(out)
    if save is not None:
        if save.is_dir():
            raise InputError(f"Cannot write {save}: it is a folder. Give --save a file name.")
        check_writable(save.parent)
    taken = {Path(network).expanduser().resolve(): "the network's file"}
    for flag, path in (("--out", out), ("--save", save)):
        if path is not None and taken.setdefault(path.expanduser().resolve(), flag) != flag:
            other = taken[path.expanduser().resolve()]
            raise InputError(f"{flag} {path} would overwrite {other}. Give it another name.")


def _show(table: Any, most: int) -> None:
    """One line a link, never folded, so that each can be read or searched whole."""
    if table.empty:
        say("There is no missing link to list: every pair asked for is an edge.")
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
