"""A network and a run's results, in a few lines of the terminal."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..reporting._layout import column_blocks
from ..results._caveats import caveats
from ..results._results import MODELS_RANKED, Results
from ..results._traits import kind_in_words
from ..results._words import counted
from ._terminal import plain, say, show_table, tell

_MOST_SHOWN = 5
_LINE = 80  # characters
_BEST_HEURISTICS = 3
_SPLIT_TITLES = {
    "mrr": "MRR",
    **{f"hits_at_{k}": f"Hits@{k}" for k in (1, 3, 10)},
    "top_k_accuracy": "top-k",
    "auroc": "AUROC",
}


def show_network(name: str, nodes: int, layers: int, edges: int, traits: Mapping[str, Any]) -> None:
    counts = ", ".join([counted(nodes, "node"), counted(layers, "layer"), counted(edges, "edge")])
    kind = ", ".join(kind_in_words(traits, layers))
    say(f"{name}: {counts}" + (f" ({kind})" if kind else ""), "bold")


def show_results(results: Results, folder: Path) -> None:
    if len(results.auroc):
        show_auroc(results)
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


def show_auroc(results: Results) -> None:
    """Models are rows. Feature sets are columns, continued below if the line would be too long."""
    table = results.auroc
    means = table.pivot_table("auroc", "model", "features", sort=False)
    best = means.max().max()

    def cell(value: float) -> Any:
        return "" if pd.isna(value) else plain(f"{value:.3f}", "bold green" * bool(value == best))

    say()
    say(f"AUROC, {_over(table)} ({results.protocol}, {results.negatives} negatives)", "bold")
    for columns in column_blocks(list(means.columns), _LINE - 2 - means.index.str.len().max()):
        part = means[columns].dropna(how="all")
        show_table(["", *columns], ([model, *map(cell, row)] for model, row in part.iterrows()))
    if results.n_layers > 1:
        _show_other_layers(table)


def _show_other_layers(table: pd.DataFrame) -> None:
    from ..reporting._paired import paired_gain, set_with_other_layers  # which loads scipy.stats

    wider = set_with_other_layers(table)
    if wider is None or (gain := paired_gain(table, wider, "single")) is None:
        say("To learn what the other layers add, run with --features single,all.")
        return
    interval = "no interval; add --repeats"
    if pd.notna(gain.low):
        over = counted(gain.n, gain.unit)
        interval = f"95% interval {gain.low:+.3f} to {gain.high:+.3f}, over {over}"
    say(f"The other layers add {gain.mean:+.3f} AUROC ({wider} - single; {interval}).")


def _show_top_k(table: pd.DataFrame) -> None:
    means = table.groupby("heuristic", sort=False)["accuracy"].mean()
    means = means.sort_values(ascending=False, kind="stable")
    heuristics = means.drop(list(MODELS_RANKED), errors="ignore")
    monoplex = heuristics[~heuristics.index.str.startswith(("cwc_", "cwh_", "ccwh_"))]
    remarks = dict.fromkeys(heuristics.index[:_BEST_HEURISTICS], "")
    remarks |= dict.fromkeys(monoplex.index[:1], "(best monoplex)")
    remarks |= dict.fromkeys(MODELS_RANKED, "(trained)")
    rows = [[f"{x} {remarks[x]}".strip(), f"{means[x]:.3f}"] for x in means.index if x in remarks]
    say()
    say(f"Top-k accuracy, {_over(table)}", "bold")
    show_table([], [*rows, ["chance", f"{table['chance'].mean():.2g}"]])


def show_split(name: str, table: pd.DataFrame) -> None:
    """The ranker, the classifiers and the best heuristics, over the whole of a given split."""
    overall = table[table["scope"] == "overall"].set_index("method")
    lists = [x for x in table.columns if x.startswith(("recall_at_", "ndcg_at_"))]
    titles = _SPLIT_TITLES | {
        x: x.replace("recall_at_", "Recall@").replace("ndcg_at_", "NDCG@") for x in lists
    }
    figures = overall[list(titles)].dropna(axis=1, how="all")
    if len(figures.columns):
        figures = figures.sort_values(figures.columns[0], ascending=False, kind="stable")
    hidden = figures.index.drop(["ranker", *table.attrs["classifiers"]], errors="ignore")
    hidden = hidden[_MOST_SHOWN:]
    say(f"{name}: {counted(int(overall['n_test'].iloc[0]), 'test edge')}", "bold")
    rows = ([x, *(f"{value:.3f}" for value in row)] for x, row in figures.drop(hidden).iterrows())
    show_table(["", *(titles[metric] for metric in figures)], rows)
    if len(hidden):
        say(f"... and {counted(len(hidden), 'more heuristic')}")
    for note in table.attrs["notes"]:
        say(note, "yellow")
    if search := table.attrs.get("search"):
        say(search)
