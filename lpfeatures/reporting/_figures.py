"""Figures of correlation matrices and of the tables that the evaluations return."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats
from scipy.cluster import hierarchy

from .._errors import InputError, unknown
from ..network._user_tables import as_pandas
from ._canvas import add_legend, canvas, light_grid, series_style, set_ticks, write

_MOST_TICKS = 40
_NEVER_POOLED = ("protocol", "negatives", "hide")
_AXIS_NAMES = {
    "accuracy": "top-k accuracy",
    "auroc": "AUROC",
    "average_precision": "average precision",
}


def plot_correlation(
    matrix: Any, *, cluster: bool | None = None, title: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw the result of `layer_correlation` as a heat map: red above 0, blue below.

    The scale ends at the strongest correlation between two different layers, and the diagonal
    is grey.

    Parameters
    ----------
    matrix : DataFrame or array-like of shape (n_layers, n_layers)
        The correlations. A DataFrame's index names the layers.
    cluster : bool, optional
        Whether to put similar layers side by side. By default this is done past 40 layers, where
        only some of them can be named.
    title : str, optional
        The figure's title.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure, which pyplot does not know of.

    Returns
    -------
    matplotlib.figure.Figure
        Call its ``savefig``, or end a notebook cell with it.

    See Also
    --------
    layer_correlation : Compute the matrix.

    Examples
    --------
    >>> plot_correlation([[1, 0.4], [0.4, 1]], title="Edges").axes[0].get_title()
    'Edges'
    """
    labels, values = _square(matrix)
    k = len(values)
    order = np.arange(k)
    clustered = k > 2 and (k > _MOST_TICKS if cluster is None else cluster)
    if clustered:
        tree = hierarchy.linkage(values, "average", optimal_ordering=k <= 500)
        order = hierarchy.leaves_list(tree)
    between = np.ma.masked_array(values[np.ix_(order, order)], np.eye(k, dtype=bool))
    # The floor keeps mere noise pale.
    limit = max(0.1, np.abs(between.filled(0)).max())
    side = min(4 + k / 8, 8)
    figure, ax = canvas(ax, (side + 1, side), title)
    colours = colormaps["RdBu_r"].with_extremes(bad="0.6")
    image = ax.imshow(between, cmap=colours, vmin=-limit, vmax=limit, interpolation="nearest")
    _colour_bar(ax, image, "correlation")
    step = -(-k // _MOST_TICKS)
    named, size = [labels[i] for i in order[::step]], 9 if k <= 20 else 7
    upright = max(len(str(label)) for label in named) <= 2
    set_ticks(ax.xaxis, range(0, k, step), named, fontsize=size, rotation=0 if upright else 90)
    set_ticks(ax.yaxis, range(0, k, step), named, fontsize=size)
    notes = [", similar ones together"] * clustered + [f"; one in {step} is named"] * (step > 1)
    ax.set_xlabel("".join([f"{k:,} layer{'s' * (k > 1)}", *notes]))
    return figure


def plot_top_k(table: pd.DataFrame, *, title: str | None = None, ax: Axes | None = None) -> Figure:
    """Draw the result of `evaluate_heuristics` as a heat map, with the best cell in bold.

    Each column is a monoplex score and each row a way to use it. CWC uses none, so it spans
    its row. Accuracy is averaged over layers, then over repeats.

    Parameters
    ----------
    table : DataFrame
        A table of `evaluate_heuristics`.
    title : str, optional
        The figure's title.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure, which pyplot does not know of.

    Returns
    -------
    matplotlib.figure.Figure
        Call its ``savefig``, or end a notebook cell with it.

    See Also
    --------
    evaluate_heuristics : Make the table.
    plot_sweep : Draw accuracy against a setting that varies.
    """
    table = as_pandas(table)
    means = _means(table, ["heuristic"], "accuracy")[0]["mean"]
    plain = [x for x in map(str, means.index) if not x.startswith(("cwh_", "ccwh_"))]
    cells = {_form_and_score(str(name), plain): value for name, value in means.items()}
    forms = sorted(dict.fromkeys(form for form, _ in cells), key=lambda f: f.startswith("cwc_"))
    scores = list(dict.fromkeys(score for _, score in cells if score)) or [""]
    grid = np.full((len(forms), len(scores)), np.nan)
    slanted = {"rotation": 30, "ha": "right"} if max(map(len, scores)) > 6 else {}
    height = 1.3 + 0.36 * len(forms) + (1.5 if slanted else 0)
    figure, ax = canvas(ax, (max(2.6 + 0.62 * len(scores), 5), height), title)
    best = means.max()
    for (form, score), value in cells.items():
        row, columns = forms.index(form), [scores.index(score)] if score else range(len(scores))
        grid[row, list(columns)] = value
        ink = "white" if value > 0.7 * best else "black"
        style: dict[str, Any] = {"color": ink, "weight": "bold" if value == best > 0 else "normal"}
        middle = sum(columns) / len(columns)
        ax.text(middle, row, f"{value:.3f}", ha="center", va="center", size=9, **style)
    image = ax.imshow(grid, cmap="Blues", vmin=0, vmax=best or 1, aspect="auto")
    _colour_bar(ax, image, _AXIS_NAMES["accuracy"])
    set_ticks(ax.xaxis, range(len(scores)), scores, **slanted)
    set_ticks(ax.yaxis, range(len(forms)), forms)
    ax.hlines(np.arange(len(forms) - 1) + 0.5, -0.5, len(scores) - 0.5, color="white")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    if "chance" in table:
        chance = _means(table, ["heuristic"], "chance")[0]["mean"].mean()
        ax.set_xlabel(f"monoplex score (a random ranking gets {chance:.2g})")
    return figure


def plot_auroc(
    table: pd.DataFrame, *, metric: str = "auroc", title: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw the result of `evaluate_supervised`: a dot for each model and feature set.

    Bars are 95% t intervals over repeats, or over layers if there is one repeat. Protocols
    are never pooled: each has its own rows.

    Parameters
    ----------
    table : DataFrame
        A table of `evaluate_supervised`, or several concatenated.
    metric : {"auroc", "average_precision"}, default="auroc"
        The column to draw.
    title : str, optional
        The figure's title.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure, which pyplot does not know of.

    Returns
    -------
    matplotlib.figure.Figure
        Call its ``savefig``, or end a notebook cell with it.

    See Also
    --------
    evaluate_supervised : Make the table.
    compare : Test the differences, with paired intervals.
    """
    keys = ["protocol", "model", "features"]
    means, interval = _means(as_pandas(table), keys, metric)
    protocols, _, sets = (means.index.unique(key) for key in keys)
    rows = means.index.droplevel("features").unique()
    figure, ax = canvas(ax, (6.4, 1.4 + 0.2 * len(rows) * max(len(sets), 2)), title)
    handles = []
    for number, name in enumerate(sets):
        part = means.xs(name, level="features").reindex(rows)
        y = np.arange(len(rows)) + (number - (len(sets) - 1) / 2) * 0.7 / len(sets)
        ax.hlines(y, part["low"], part["high"], color=series_style(number)["color"])
        handles += ax.plot(part["mean"], y, linestyle="", **series_style(number))
    several = len(protocols) > 1
    names = [f"{model}, {protocol}" if several else model for protocol, model in rows]
    set_ticks(ax.yaxis, range(len(rows)), names)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    for row in range(1, len(rows), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.96", zorder=0)
    light_grid(ax, "x")
    under = "" if several else f" under {protocols[0]}"
    write(ax.xaxis.label, f"{_AXIS_NAMES.get(metric, metric)}{under}{interval}")
    add_legend(ax, handles, sets, loc="upper left", bbox_to_anchor=(1, 1), title="features")
    return figure


def plot_sweep(
    table: pd.DataFrame,
    x: str,
    *,
    metric: str = "accuracy",
    by: str = "heuristic",
    title: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw `metric` against the column `x`, with a line for each value of the column `by`.

    Bands are 95% t intervals over repeats, or over layers if there is one repeat.

    Parameters
    ----------
    table : DataFrame
        Several results of an evaluation, concatenated, with a column that holds what varied.
    x : str
        The name of that column.
    metric : str, default="accuracy"
        The column for the vertical axis.
    by : str, default="heuristic"
        The column whose values each get a line.
    title : str, optional
        The figure's title.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default on a new figure, which pyplot does not know of.

    Returns
    -------
    matplotlib.figure.Figure
        Call its ``savefig``, or end a notebook cell with it.

    See Also
    --------
    plot_auroc : Draw one result of `evaluate_supervised`.
    plot_top_k : Draw one result of `evaluate_heuristics`.

    Examples
    --------
    >>> table = pd.DataFrame({"nodes": [10, 20], "heuristic": "ra", "accuracy": [0.3, 0.2]})
    >>> plot_sweep(table, "nodes").axes[0].lines[0].get_ydata().tolist()
    [0.3, 0.2]
    """
    if x == by:
        raise InputError(f"x and by are both {x!r}. Name two different columns.")
    means, interval = _means(as_pandas(table), [by, x], metric)
    figure, ax = canvas(ax, (6.4, 4.2), title)
    steps, names = means.index.unique(x), means.index.unique(by)
    if pd.api.types.is_numeric_dtype(steps) and not pd.api.types.is_bool_dtype(steps):
        steps = steps.sort_values()
        positions = steps.to_numpy(dtype=float)
    else:
        positions = np.arange(len(steps))
        set_ticks(ax.xaxis, positions, steps)
    handles = []
    for number, name in enumerate(names):
        part, style = means.xs(name, level=by).reindex(steps), series_style(number)
        ax.fill_between(positions, part["low"], part["high"], color=style["color"], alpha=0.2, lw=0)
        # Dashed and hollow in turn, so that a line shows through its neighbour where they agree.
        style |= {"linestyle": "--", "fillstyle": "none"} if number % 2 else {}
        handles += ax.plot(positions, part["mean"], markersize=4.5, linewidth=1.2, **style)
    light_grid(ax, "y")
    write(ax.xaxis.label, x)
    write(ax.yaxis.label, f"{_AXIS_NAMES.get(metric, metric)}{interval}")
    add_legend(ax, handles, names, ncols=-(-len(names) // 14))
    return figure


def _means(table: pd.DataFrame, keys: list[str], metric: str) -> tuple[pd.DataFrame, str]:
    """The columns mean, low and high for each value of `keys`, and words for the interval."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Give an evaluation's DataFrame to plot, not a {type(table).__name__}.")
    for column in [*keys, metric]:
        if column not in table:
            raise unknown("column", column, table.columns)
    table = table[table[metric].notna()]
    if table.empty or not pd.api.types.is_numeric_dtype(table[metric]):
        raise InputError(f"The column {metric!r} holds no numbers, so there is nothing to plot.")
    for column in _NEVER_POOLED:
        if column in table and (table.groupby(keys, observed=True)[column].nunique() > 1).any():
            raise InputError(
                f"The table mixes the {column!r} values {table[column].unique().tolist()}, whose "
                "mean would say nothing. Plot the rows of one at a time."
            )
    varied = [c for c in ("repeat", "layer") if c in table and table[c].nunique() > 1]
    unit = [column for column in varied if column not in keys][:1]
    grouping: dict[str, Any] = {"sort": False, "observed": True, "dropna": False}
    values = table.groupby([*keys, *unit], **grouping)[metric].mean()
    means = values.groupby(keys, **grouping).agg(["mean", "sem", "count"])
    half = means["sem"] * stats.t.ppf(0.975, means["count"] - 1)
    means = means.assign(low=means["mean"] - half, high=means["mean"] + half)
    if metric in _AXIS_NAMES:
        means[["low", "high"]] = means[["low", "high"]].clip(0, 1)
    return means, f" (95% interval over {unit[0]}s)" if unit else ""


def _form_and_score(heuristic: str, names: list[str]) -> tuple[str, str]:
    """The name cwh_e_ra is the form cwh_e of the score ra. `names` are the table's own."""
    if heuristic.startswith("cwc_"):
        return heuristic, ""
    if heuristic.startswith(("cwh_", "ccwh_")):
        # A correlation's name and a score's may both hold underscores.
        known = [name for name in names if heuristic.endswith(f"_{name}")]
        score = max(known, key=len, default=heuristic.rpartition("_")[2])
        return heuristic.removesuffix(f"_{score}"), score
    if decayed := re.fullmatch(r"(.+)_(decayed|new)_(\d+)", heuristic):
        return f"{decayed[2]}, {decayed[3]}%", decayed[1]
    return "monoplex", heuristic


def _square(matrix: Any) -> tuple[list[Any], np.ndarray]:
    remedy = "Give a square matrix of finite numbers, such as layer_correlation returns."
    try:
        frame = pd.DataFrame(as_pandas(matrix))
        values = frame.to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The correlations are not a matrix of numbers. {remedy}") from None
    if values.size == 0 or len(values) != values.shape[1]:
        raise InputError(f"The correlations have shape {values.shape}. {remedy}")
    if not np.isfinite(values).all():
        raise InputError(f"A correlation is NaN or infinite. {remedy}")
    return list(frame.index), values


def _colour_bar(ax: Axes, image: Any, label: str) -> None:
    # An inset stays as tall as the heat map, whatever shape the layout gives that.
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label=label)
    bar.outline.set_visible(False)
