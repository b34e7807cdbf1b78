"""Users' tables of facts about the nodes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError, warn
from ..network._times import read_times
from ..network._user_tables import as_pandas
from ._bytes import as_path, reading
from ._labels import decoded_once
from ._options import Options
from ._parts import find_parts, stacked
from ._source import Source
from .formats._parquet import typed_frame
from .tables import _words
from .tables._contents import CLOCK, are_dates, holds_row_numbers, is_unique, numbers
from .tables._header import id_space, plain, untyped
from .tables._named import is_index
from .tables._preamble import below_title, heads_values, is_banner
from .tables._roles import below_header
from .tables._table import NUMBER, SHEET_ERROR, Table, among, is_number, matches

_LABELS = {
    "id": ("id", "nodeid", "vertexid"),
    "node": ("node", "vertex"),
    "name": ("name", "nodelabel", "nodename", "label"),
}
_GROUPED = r"^\D?[-+]?[1-9]\d{0,2},\d{3}\D?$"
_FORMATTED = r"^[$€£¥]?[-+−]?\d[\d.,'’ \x{a0}\x{202f}\x{2009}]*[%€]?$"  # noqa: RUF001


def read_node_table(
    given: Any, options: Options | None = None, say: Callable[[str], None] = warn
) -> pd.DataFrame:
    """A file's rows, with the labels first and as text. A DataFrame is returned as it is.

    Other columns are numbers, or dates, if every filled cell is one.
    A graph file gives its nodes' attributes.
    """
    if isinstance(given := as_pandas(given), pd.DataFrame | pd.Series):
        return given
    path, options = as_path(given), options or Options()
    if path.is_dir():
        with reading(path):
            if not (parts := find_parts(path)):
                raise InputError("It is a folder. Give the file that has a row for each node.")
        table = stacked(path, parts, options)[1]
    with reading(path):
        if not path.is_dir():
            source = Source.open(path, options)
            module = source.format.module
            table = module.nodes(source) if hasattr(module, "nodes") else source.table()
        frame = _frame(table, options)
        if not path.is_dir() and source.format.name == "parquet":
            for name, column in typed_frame(source.data, only_vectors=True).items():
                frame[name] = column.set_axis(frame.index)
    if len(frame) > 1 and _words.fold(str(frame.iloc[-1, 0])) in _words.TOTALS:
        table.notes.append(f"The last row, {frame.iloc[-1, 0]!r}, was read as a node.")
    if table.notes:
        say(f"{path}: {' '.join(table.notes)}")
    return frame


def _split(table: Table) -> tuple[list[str], Table]:
    """The names of the columns, made up if the first row is plainly a node, and the rows."""
    if len(table) == 0:
        raise InputError("It has no rows. Give a row for each node, with the label first.")
    if table.headed:
        return below_header(table, 0)
    row = below_title(table) if table.widths.max() > 1 else 0
    for above in range(row):  # a header may be shorter than the rows, or stand over numbers
        if table.widths[above] >= max(2, table.widths[row] - 1) and not is_banner(table, above):
            row = above
            break
    top = table.row(row)
    named = plain(top[0]) in _words.NODES | _words.PEOPLE or is_index(top[0])
    if named or heads_values(table, row) or not (any(map(is_number, top)) or table.recurs(row)):
        return below_header(table, row)
    rows = table.select(slice(row, None))
    for names in table.commented:
        if len(names) == table.usual_span:
            return names, rows
    table.notes.append(f"No header was found, so {table.where(row)} was read as a node.")
    rows.check_lengths(rows.usual_span, rows.usual_span)
    return ["id", *(f"column {place + 1}" for place in range(1, rows.widths.max()))], rows


def _frame(table: Table, options: Options) -> pd.DataFrame:
    names, rows = _split(table)
    if len(rows) == 0:
        raise InputError("It has a header but no rows below it. Add one for each node.")
    columns = dict(enumerate(map(untyped, names)))
    labels = {}  # the columns that may hold the labels, under the names that the network looks for
    for name, spellings in _LABELS.items():
        found = [p for word in spellings for p, x in columns.items() if plain(x) == word]
        found = [place for place in found if columns[place] != ":LABEL"]  # Neo4j's types
        if found and (plain(columns[found[0]]) != "label" or is_unique(rows, found[0])):
            labels[found[0]] = name
    if is_index(names[0]) and len(names) > 1:
        counts = holds_row_numbers(rows, 0) and (labels or is_unique(rows, 1))
        if counts or rows.blanks(0).all():
            del columns[0]
        elif "id" not in labels.values():
            labels[0] = "id"
    columns = {p: x for p, x in columns.items() if x or not rows.blanks(p).all()}
    first = next(iter(columns))
    lead = next(iter(labels), first) if rows.blanks(first).any() or first in labels else first
    if ":ID" in columns.values():  # Neo4j's edges refer to this column, wherever it stands
        lead = next(place for place, name in columns.items() if name == ":ID")
        labels[lead] = f"{space}_id" if (space := id_space(names[lead])) else "id"
    rows.required(lead, "label")
    data = {}
    for place in dict.fromkeys([lead, *columns]):
        name = labels.get(place) or columns[place] or f"column {place + 1}"
        if name in data:
            raise InputError(f"Two columns are named {name!r}. Rename one of them.")
        cells = rows.column(place) if options.encoding else decoded_once(rows.column(place))
        as_typed = place == lead or place in labels or plain(name) == "type"
        data[name] = _text(cells, [""]) if as_typed else _values(rows, cells, name, options)
    return pd.DataFrame(data)


def _text(cells: pa.Array, gaps: Any) -> pd.Series:
    return pd.Series(np.where(among(cells, gaps), np.nan, cells.to_numpy(zero_copy_only=False)))


def _values(rows: Table, cells: pa.Array, name: str, options: Options) -> pd.Series:
    """Numbers or dates if all cells are such or gaps, else text. Codes such as 007 are text."""
    gaps = among(pc.ascii_lower(cells), _words.BLANK) | matches(cells, SHEET_ERROR)
    if (dates := _dates(rows, cells, gaps, name, options.asked.day_first)) is not None:
        return dates
    numeric = matches(cells, f"{NUMBER}|{_FORMATTED}") & np.isfinite(values := numbers(cells))
    if numeric.any() and (numeric | gaps).all() and not matches(cells, r"^0\d+$").any():
        return pd.Series(np.where(gaps, np.nan, _by_comma(rows, cells, name, values)))
    if numeric.sum() > (odd := ~numeric & ~gaps).sum() > 0:
        rows.notes.append(
            f"The column {name!r} was read as text, since {rows.where(odd.argmax())} has no "
            "number there."
        )
    # Among words, NA may be Namibia and None an answer.
    return _text(cells, ["", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "null", "NULL"])


def _by_comma(rows: Table, cells: pa.Array, name: str, values: np.ndarray) -> np.ndarray:
    """Where every comma stands as in 1,234, it marks thousands unless the file is European."""
    commas = matches(cells, ",")
    if not commas.any() or not matches(cells.filter(commas), _GROUPED).all():
        return values
    row = int(commas.argmax())
    if rows.delimiter != ";":
        values = numbers(pc.replace_substring(cells, ",", ""))
    rows.notes.append(f"In {name!r}, {cells[row].as_py()} was read as {values[row]:.10g}.")
    return values


def _dates(
    rows: Table, cells: pa.Array, gaps: np.ndarray, name: str, day_first: bool | None
) -> pd.Series | None:
    filled = cells.filter(~gaps)
    if not len(filled) or not (are_dates(filled[:20]).all() and are_dates(filled).all()):
        return None
    if matches(filled, f"^{CLOCK}$").any():
        return None
    try:
        given = pc.if_else(gaps, pa.scalar("", cells.type), cells)
        times, clock, _ = read_times(given, day_first=day_first, row=rows.subject)
    except InputError as error:
        rows.notes.append(f"The column {name!r} was read as text. {error}")
        return None
    return pd.Series(clock.show(times)) if clock.dates else None
