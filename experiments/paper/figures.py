"""Each study's figures: panels of the library's plots."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import lpfeatures as lp

from .measure import MONOPLEX
from .plan import READINGS
from .tables import matrix_of

Figures = dict[str, Figure]

_FORMS = ("monoplex", "cwc_e", "cwc_d", "cwh_e", "cwh_d", "ccwh_e", "ccwh_d")


def _panels(
    rows: int, columns: int, size: tuple[float, float], **shared: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(columns * size[0], rows * size[1]), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def _label_once(figure: Figure, x: str, every_legend: bool = False) -> None:
    """Name the axes that all panels share, and keep the legend of each row's first panel."""
    figure.supxlabel(x, fontsize=11)
    figure.supylabel("top-k accuracy, with 95% intervals over networks", fontsize=11)
    for ax in figure.axes:
        ax.set(xlabel="", ylabel="")
        if not (ax.get_subplotspec().is_first_col() if every_legend else ax is figure.axes[0]):
            ax.get_legend().remove()


def figure2(rows: pd.DataFrame) -> Figures:
    drawn = {}
    for preserve, part in rows.groupby("preserve_degrees"):
        figure, axes = _panels(2, 4, (3, 3), sharex=True, sharey=True)
        for ax, score in zip(axes.flat, MONOPLEX, strict=True):
            names = [score, *_FORMS[1:3], *(f"{form}_{score}" for form in _FORMS[3:])]
            lines = (
                part.set_index("heuristic").loc[names].rename(dict(zip(names, _FORMS, strict=True)))
            )
            lp.plot_sweep(lines.reset_index(), "correlation", title=score, ax=ax)
        _label_once(figure, "median edge correlation")
        drawn["figure2-degrees-kept" if preserve else "figure2"] = figure
    return drawn


def sweeps(rows: pd.DataFrame) -> Figures:
    figure, axes = _panels(2, 4, (3, 3), sharex=True, sharey=True)
    varied = {"nodes": rows[rows["layers"] == 10], "layers": rows[rows["nodes"] == 100]}
    for row, (by, part) in zip(axes, varied.items(), strict=True):
        part = part.sort_values(by).assign(size=part[by].astype(str) + f" {by}")
        for ax, name in zip(row, ("ra", "cwc_e", "cwh_e_ra", "ccwh_e_ra"), strict=True):
            lp.plot_sweep(
                part[part["heuristic"] == name], "correlation", by="size", title=name, ax=ax
            )
    _label_once(figure, "median edge correlation", every_legend=True)
    return {"sweeps": figure}


def figure3(rows: pd.DataFrame) -> Figures:
    drawn = {}
    for network, part in rows.groupby("network", sort=False):
        figure, axes = _panels(1, 2, (7.4, 6.8))
        for ax, kind in zip(axes.flat, ("edge", "degree"), strict=True):
            matrix = matrix_of(part[part["kind"] == kind])
            if network == "eu-air":
                # Its terms rule out comparing carriers, so they go by number.
                matrix.index = pd.RangeIndex(1, len(matrix) + 1)
            lp.plot_correlation(matrix, title=f"{network}: {kind} correlation", ax=ax)
        drawn[f"figure3-{network}"] = figure
    return drawn


def figure4(rows: pd.DataFrame) -> Figures:
    networks = rows[rows["reading"] == READINGS[0]].groupby("network", sort=False)
    figure, axes = _panels(len(networks), 1, (8, 3.7))
    for ax, (network, part) in zip(axes.flat, networks, strict=True):
        lp.plot_top_k(part, title=network, ax=ax)
    return {"figure4": figure}


def threshold(rows: pd.DataFrame) -> Figures:
    figure, axes = _panels(2, 4, (3, 2.8), sharex=True, sharey="row")
    for row, (nodes, part) in zip(axes, rows.groupby("nodes"), strict=True):
        for ax, name in zip(row, ("cwc_e", "cwc_d", "ccwh_e_rpr", "ccwh_d_rpr"), strict=True):
            title = f"{name}, {nodes:.0f} nodes"
            lp.plot_sweep(part[part["heuristic"] == name], "layers", by="null", title=title, ax=ax)
    _label_once(figure, "layers, of which 3 are related")
    return {"threshold": figure}


def leak(rows: pd.DataFrame) -> Figures:
    figure = lp.plot_auroc(rows, title="Pure noise, where the truth is 0.5")
    figure.set_size_inches(6.4, 3.8)
    figure.axes[0].axvline(0.5, color="0.4", linestyle=":")
    return {"leak": figure}


BY_STUDY = {f.__name__: f for f in (figure2, sweeps, figure3, figure4, threshold, leak)}
