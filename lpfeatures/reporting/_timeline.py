"""The picture of a network's links over time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ._canvas import add_legend, canvas, light_grid, series_style


def plot_timeline(timeline: Mapping[str, Any]) -> Figure:
    """New links in each stretch of time, with the cuts and what they test. See `timeline_of`."""

    def placed(times: Any) -> Any:
        times = np.asarray(times, float)
        return (1000 * times).astype("datetime64[ms]") if timeline["dates"] else times

    figure, ax = canvas(None, (9, 2.8), None)
    blue, orange = (series_style(number)["color"] for number in (0, 1))
    bars = ax.stairs(timeline["links"], placed(timeline["bounds"]), fill=True, color=blue)
    for window in timeline["windows"]:
        cut, end = placed([window["cut"], window["end"]])
        tested = ax.axvspan(cut, end, color=orange, alpha=0.3, linewidth=0, zorder=0)
        line = ax.axvline(cut, color="black", linestyle="--", linewidth=1)
    if timeline["dates"]:
        ax.xaxis.set_major_locator(locator := AutoDateLocator())
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        ax.set_xlabel("time")
    ax.set_ylabel("new links")
    ax.margins(x=0)
    light_grid(ax, "y")
    names = "links, by their first row", "cut", "tested"
    add_legend(ax, [bars, line, tested], names, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return figure
