"""Excel workbooks."""

import datetime
import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError, unknown
from ...network._labels import as_text
from .. import _limits
from .._bytes import parsing
from .._source import Source
from ..tables._header import find_header
from ..tables._table import Table
from . import _table

read = _table.read


def table(source: Source) -> Table:
    """The named sheet, or else the only one that holds edges."""
    import openpyxl

    data, sheet, notes = source.data, source.options.sheet, source.notes
    with parsing("an Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl remarks on styles and extensions
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(
                    "It is a zip archive. Unpack it, or save the table as xlsx or CSV."
                )
            _limits.check_size(sum(part.file_size for part in archive.infolist()), len(data))
        # openpyxl parses with defusedxml, which refuses entities.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        pages = {page.title: page for page in book.worksheets}
        if sheet is not None:
            if str(sheet) not in pages:
                raise unknown("sheet", sheet, pages)
            return _sheet_table(pages[str(sheet)], notes)
        tables = {
            title: table
            for title, page in pages.items()
            if page.sheet_state == "visible" and len(table := _sheet_table(page, notes))
        }
    if len(tables) < 2:
        return next(iter(tables.values()), Table.of_rows([]))
    likely = [title for title, table in tables.items() if find_header(table) is not None]
    if len(likely) != 1:
        raise InputError(
            f"The sheets {', '.join(map(repr, likely or tables))} could each hold the edges. "
            "Choose one with --sheet (sheet=). If each is a layer, save them as files in a folder."
        )
    notes.append(f"Of {len(tables)} sheets, only {likely[0]!r} was read; --sheet picks another.")
    return tables[likely[0]]


def _sheet_table(page: Any, notes: list[str]) -> Table:
    page.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    rows, size = [], 0
    for row in page.iter_rows():
        size += len(row) + 1
        if size > _limits.MOST_SHEET_CELLS:
            raise InputError(
                f"The sheet {page.title!r} spans more than the limit of "
                f"{_limits.MOST_SHEET_CELLS:,} cells. Save the edges as CSV."
            )
        rows.append([_cell_text(cell) for cell in row])
    table = Table.of_rows(rows, unit="Row", notes=notes).without_lone_comments()
    # A cell cannot slip into another column here, so no row is too long or too short.
    return replace(table, spans=np.full(len(table), table.widths.max(initial=0)))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":  # an error such as #N/A is no label
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return as_text(value)
