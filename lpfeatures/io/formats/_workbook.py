"""What the two formats of Excel share: cells as text, and which sheets hold what."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError, unknown
from ..._questions import Choice, Question
from ...network._labels import as_text
from .. import _limits
from .._edges import Edges
from .._join import join, note_skipped, shared_header
from .._source import Source
from ..tables._header import find_header
from ..tables._matrix import find_matrix
from ..tables._table import Table, flags, texts, tidy
from ._table import table_edges

Sheets = dict[str, Table]


def readers(sheets_of: Callable[[Source], Sheets]) -> list[Callable[[Source], Any]]:
    """A format's `read`, `table` and `nodes`, from its way to get the sheets."""

    def reader(use: Callable[[Sheets, Source], Any]) -> Callable[[Source], Any]:
        return lambda source: use(sheets_of(source), source)

    return [reader(use) for use in (_workbook_edges, _edge_sheet, _node_sheet)]


def is_wanted(title: str, visible: bool, titles: list[str], source: Source) -> bool:
    sheet = source.options.sheet
    if sheet is not None and str(sheet) not in titles:
        raise unknown("sheet", sheet, titles)
    return visible if sheet is None else title == str(sheet)


def sheet_table(title: str, values: Iterable[Iterable[Any]]) -> Table:
    rows, size = [], 0
    for row in values:
        rows.append([_cell_text(value) for value in row])
        size += len(rows[-1]) + 1
        if size > _limits.MOST_SHEET_CELLS:
            raise InputError(
                f"The sheet {title!r} spans more than the limit of "
                f"{_limits.MOST_SHEET_CELLS:,} cells. Save the edges as CSV."
            )
    table = Table.of_rows(rows, unit="Row").without_lone_comments()
    # A cell cannot slip into another column here, so no row is too long or too short.
    return replace(table, spans=np.full(len(table), table.widths.max(initial=0)))


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, float) and 1e15 <= abs(value) < 1e30:  # as the sheet shows it
        digits, exponent = f"{value:.14e}".replace(".", "").split("e")
        return digits + "0" * (int(exponent) - 14)
    return as_text(value)


def _lists_edges(table: Table) -> bool:
    return find_header(table) is not None or bool(find_matrix(replace(table, notes=[]), None))


def _choose(sheets: Sheets, likely: list[str], what: str, source: Source) -> Table:
    if len(sheets) > 1 and len(likely) != 1:
        raise Question(
            f"The sheets {', '.join(map(repr, likely or sheets))} could each hold the {what}. "
            + ("Choose one with --sheet (sheet=)." if what == "edges" else "Save one on its own."),
            [Choice({"sheet": title}) for title in likely or sheets],
        )
    if len(sheets) > 1:
        other = "; --sheet picks another" if what == "edges" else ""
        source.notes.append(f"Of {len(sheets)} sheets, only {likely[0]!r} was read{other}.")
    table = sheets[likely[0]] if likely else next(iter(sheets.values()), Table.of_rows([]))
    return replace(table, notes=source.notes)


def _edge_sheet(sheets: Sheets, source: Source) -> Table:
    """The only sheet, or the only one that looks like edges."""
    return _choose(
        sheets, [x for x, table in sheets.items() if _lists_edges(table)], "edges", source
    )


def _node_sheet(sheets: Sheets, source: Source) -> Table:
    likely = [x for x, rows in sheets.items() if rows.widths.max() > 1 and not _lists_edges(rows)]
    return _choose(sheets, likely, "nodes", source)


def _workbook_edges(sheets: Sheets, source: Source) -> Edges:
    """The edges of the one sheet that has any, or a layer for each that has."""
    if len(sheets) < 2 or source.layer:
        return table_edges(source, _edge_sheet(sheets, source))
    likely = [title for title, table in sheets.items() if _lists_edges(table)]
    layers: dict[str, Edges] = {}
    faults = []
    for title, table in sheets.items():
        try:
            alone = replace(source, layer=tidy(title) or repr(title))
            layers[title] = table_edges(alone, replace(table, notes=[]))
        except InputError as error:
            error.args = (f"Sheet {title!r}: {error}",)
            faults.append(error)
            # A sheet with the header of one that holds edges is meant to hold them too.
            twins = [x for x in sheets if x != title and sheets[x].row(0) == table.row(0)]
            if title in likely or (twins and table.widths.max() > 1):
                raise faults[-1] from None
    if not layers:
        raise faults[0]
    known = likely or [max(layers, key=lambda title: len(layers[title]))]
    nodes = pa.concat_arrays([x for title in known for x in _ends(layers[title])])
    layers = {title: x for title, x in layers.items() if title in known or _links(x, nodes)}
    if len(layers) == 1:
        return table_edges(source, _choose(sheets, list(layers), "edges", source))
    if any(len(pc.unique(edges.layer)) > 1 for edges in layers.values()):
        _choose(sheets, list(layers), "edges", source)
    if source.options.columns is None and (header := shared_header(layers)):
        options = replace(source.options, columns=header)
        return _workbook_edges(sheets, replace(source, options=options))
    edges = join({tidy(title) or repr(title): part for title, part in layers.items()})
    edges.notes.append("Each sheet was read as a layer; --sheet (sheet=) reads one alone.")
    note_skipped(edges, [title for title in sheets if title not in layers])
    return edges


def _ends(edges: Edges) -> list[pa.Array]:
    return [edges.source, edges.target, texts(list(edges.nodes))]


def _links(edges: Edges, nodes: pa.Array) -> bool:
    """Whether both ends of many rows are among the nodes, which a legend's are not."""
    return all(len(x) and flags(pc.is_in(x, nodes)).mean() > 0.3 for x in _ends(edges)[:2])
