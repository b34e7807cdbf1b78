"""report.html: one file, with its figures inside, that needs no connection."""

import base64
import io
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.backends.backend_agg import FigureCanvasAgg

from ..io._atomic import StrPath, atomic_path
from ..results._caveats import caveats
from ..results._results import Results, write_tables
from ..results._traits import kind_in_words
from ..results._words import counted
from ._figures import plot_auroc, plot_correlation, plot_top_k
from ._findings import (
    chosen_settings,
    closest_layers,
    layer_table,
    leading_features,
    permutation_tables,
    supervised_parts,
    top_k_parts,
)
from ._layout import column_blocks
from ._timeline import plot_timeline

_DPI = 150  # the page shows 100 dots an inch, so text stays sharp on dense screens


def write_results(results: Results, folder: Path, *, exact: bool = False) -> list[str]:
    """Write the tables, the figures and the report, and return their names in the folder."""
    files = write_tables(results, folder, exact=exact)
    figures = report_figures(results)
    for name, png in figures.items():
        files.append(f"figures/{name}.png")
        with atomic_path(folder / files[-1]) as path:
            path.write_bytes(png)
    if results.digest:  # a report describes the network, and tables alone cannot
        files.append("report.html")
        write_report(results, folder / files[-1], figures)
    return files


def report_figures(results: Results) -> dict[str, bytes]:
    """A PNG file for each figure that has data, by the stem of its name."""
    figures = {part.figure: plot_auroc(part.table) for part in supervised_parts(results)}
    for part in top_k_parts(results):
        if len(rows := part.heuristics()):
            figures[part.figure] = plot_top_k(rows)
    for kind, matrix in results.correlations.items():
        if len(matrix) > 1:
            title = f"{kind.capitalize()} correlation"
            figures[f"correlation_{kind}"] = plot_correlation(matrix, title=title)
    if results.timeline:
        figures["timeline"] = plot_timeline(results.timeline)
    files = {}
    for name, figure in figures.items():
        # savefig would draw twice, the first time only to lay the figure out.
        figure.set_dpi(_DPI)
        FigureCanvasAgg(figure).print_png(picture := io.BytesIO())
        files[name] = picture.getvalue()
    return files


def write_report(results: Results, path: StrPath, figures: Mapping[str, bytes]) -> None:
    """`figures` are those of `report_figures`. One that is missing is left out of the page."""
    supervised, top_k = supervised_parts(results), top_k_parts(results)
    layers, column_groups = layer_table(results, supervised, top_k)
    page = _environment().get_template("report.html.j2")
    html = page.render(
        run=results,
        kind=kind_in_words(results.traits, results.n_layers),
        caveats=caveats(results),
        supervised=supervised,
        top_k=top_k,
        layers=layers,
        column_groups=column_groups,
        importances=leading_features(results),
        permutations=permutation_tables(results),
        chosen=chosen_settings(results.auroc),
        closest={k: closest_layers(c) for k, c in results.correlations.items() if len(c) > 1},
        pictures={name: base64.b64encode(png).decode() for name, png in figures.items()},
    )
    with atomic_path(path) as temporary:
        # A name taken from a file's may hold bytes that are not text.
        temporary.write_text(html, "utf-8", "backslashreplace")


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lpfeatures.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": _figure, "signed": _signed, "setting": _setting}
    environment.filters["counted"] = counted
    environment.globals["column_blocks"] = column_blocks
    environment.tests["nan"] = math.isnan
    return environment


def _figure(value: float, digits: int = 1) -> str:
    """Three decimals, or more if a small value needs them to show that many digits."""
    if math.isnan(value):
        return "\N{EN DASH}"
    value = round(float(value), 9)
    decimals = max(3, digits - 1 - math.floor(math.log10(abs(value) or 1)))
    return "\N{MINUS SIGN}" * (value < 0) + f"{abs(value):.{decimals}f}"


def _signed(value: float) -> str:
    """A difference. The sign stays even if four decimals show nothing else."""
    if 0 < abs(round(value, 9)) < 0.0001:
        return ("+" if value > 0 else "\N{MINUS SIGN}") + f"{abs(value):.4f}"
    return ("+" if round(value, 9) > 0 else "") + _figure(value)


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_setting, value))
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
