"""A network and a run's results, in a few lines of the terminal."""

from pathlib import Path

import pandas as pd

from ..network._indexed import IndexedNetwork
from ..results._caveats import caveats
from ..results._results import Results
from ..results._words import counted
from ._terminal import plain, say, show_table, tell

_MOST_SHOWN = 5
_BEST_HEURISTICS = 3


def show_network(name: str, net: IndexedNetwork) -> None:
    counts = {"node": net.n, "layer": len(net.keys), "edge": sum(map(len, net.keys))}
    say(f"{name}: {', '.join(counted(n, noun) for noun, n in counts.items())}", "bold")


def show_results(results: Results, folder: Path) -> None:
    if len(results.auroc):
        _show_auroc(results)
    if len(results.top_k):
        _show_top_k(results.top_k)
    say()
    if results.auroc.empty:
        tell("Warning", "No layer is large enough to train on.")
    for experiment, title in (("supervised", "Not trained on"), ("top_k", "Not ranked")):
        rows = results.skipped[results.skipped["experiment"] == experiment]
        reasons = [f"{row.layer} ({row.reason})" for row in rows.itertuples()]
        if reasons:
            more = len(reasons) - _MOST_SHOWN
            tail = f"; and {more:,} more in skipped.csv" if more > 0 else ""
            say(f"{title}, though used as features: {'; '.join(reasons[:_MOST_SHOWN])}{tail}.")
    for note in results.notes[:_MOST_SHOWN]:
        tell("Warning", note)
    if len(results.notes) > _MOST_SHOWN:
        tell("Warning", f"{len(results.notes) - _MOST_SHOWN:,} more are in run.json.")
    for line in caveats(results):
        say(line, "yellow")
    say(f"Results: {folder}")
    say(f"Report:  {folder / 'report.html'}")


def _over(table: pd.DataFrame) -> str:
    repeats = table["repeat"].nunique()
    layers = counted(table["layer"].nunique(), "layer")
    return f"mean over {layers}" + (f" and {repeats} repeats" if repeats > 1 else "")


def _show_auroc(results: Results) -> None:
    table = results.auroc
    means = table.pivot_table("auroc", "model", "features", sort=False)
    best = means.to_numpy().max()
    say()
    say(f"AUROC, {_over(table)} ({results.protocol}, {results.negatives} negatives)", "bold")
    rows = (
        [model, *(plain(f"{x:.3f}", "bold green" if x == best else "") for x in row)]
        for model, row in means.iterrows()
    )
    show_table(["", *means.columns], rows)


def _show_top_k(table: pd.DataFrame) -> None:
    means = table.groupby("heuristic", sort=False)["accuracy"].mean()
    means = means.sort_values(ascending=False, kind="stable")
    heuristics = means.drop("ranker", errors="ignore")
    monoplex = heuristics[~heuristics.index.str.startswith(("cwc_", "cwh_", "ccwh_"))]
    remarks = dict.fromkeys(heuristics.index[:_BEST_HEURISTICS], "")
    remarks |= dict.fromkeys(monoplex.index[:1], "(best monoplex)") | {"ranker": "(trained)"}
    rows = [[f"{x} {remarks[x]}".strip(), f"{means[x]:.3f}"] for x in means.index if x in remarks]
    say()
    say(f"Top-k accuracy, {_over(table)}", "bold")
    show_table([], [*rows, ["chance", f"{table['chance'].mean():.2g}"]])
