"""Excel workbooks and Parquet files into a table."""

import datetime
import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError, unknown
from ..network._labels import as_text
from . import _limits
from ._bytes import parsing
from ._header import find_header
from ._table import Table, texts


def xlsx_table(data: bytes, sheet: str | None, notes: list[str]) -> Table:
    """The named sheet, or else the only one that holds edges."""
    import openpyxl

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


def parquet_table(data: bytes, notes: list[str]) -> Table:
    """The columns of a Parquet file as text, under a row of their names."""
    import pyarrow.parquet as pq

    with parsing("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        names, about = file.schema_arrow.names, file.metadata
        if about.num_rows * len(names) > _limits.MOST_CELLS:
            raise InputError(
                f"It has more than the limit of {_limits.MOST_CELLS:,} cells. Keep only the "
                "columns of the edges."
            )
        _limits.check_size(
            sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        )
        parts, size = [texts(names)], 0
        for batch in file.iter_batches(batch_size=2**14):
            size += batch.nbytes
            _limits.check_size(size)
            by_column = pa.concat_arrays([_as_texts(column) for column in batch.columns])
            parts.append(
                by_column.take(np.arange(len(by_column)).reshape(len(names), -1).T.ravel())
            )
        cells = pa.concat_arrays(parts)
        cells.validate(full=True)
        rows = len(cells) // len(names)
    spans = np.full(rows, len(names))
    return Table.of(cells, spans, np.arange(rows), unit="Row", headed=True, notes=notes)


def _as_texts(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        # pandas stores whole numbers as floats once one is missing.
        values = column.cast(pa.float64()).to_numpy(zero_copy_only=False)
        whole = (values == np.floor(values)) & (np.abs(values) < 2**63)
        digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
        others = pa.array(values, from_pandas=True).cast(pa.large_string())
        column = pc.if_else(pa.array(whole), digits, others)
    try:
        return column.cast(pa.large_string()).fill_null("")
    except pa.ArrowException:  # lists, structs and raw bytes are no labels
        return texts([""] * len(column))
