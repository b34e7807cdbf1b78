"""Excel workbooks of before 2007."""

import io
from typing import Any

from ..._errors import InputError
from .._bytes import parsing
from .._member import Place
from .._source import Source
from ._workbook import Sheets, is_wanted, readers, sheet_table


def confirm(path: Place, data: bytes) -> bool:
    """Many programs give this extension to text, or to a newer workbook."""
    return data.startswith(b"\xd0\xcf\x11\xe0")


def _sheets(source: Source) -> Sheets:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    try:
        book = xlrd.open_workbook(
            file_contents=source.data, logfile=io.StringIO(), ragged_rows=True
        )
    except Exception as error:  # a damaged file raises many types
        raise InputError(
            "It is a damaged or password-protected Excel file. Save it as .xlsx or CSV."
        ) from error
    with parsing("an Excel workbook"):
        sheets = {
            page.name: sheet_table(page.name, (map(value, row) for row in page.get_rows()))
            for page in book.sheets()
            if is_wanted(page.name, page.visibility == 0, book.sheet_names(), source)
        }
    return {title: rows for title, rows in sheets.items() if len(rows)}


read, table, nodes = readers(_sheets)
