"""Excel workbooks."""

import io
import zipfile

from ..._errors import caught_warnings
from .. import _limits
from .._bytes import parsing
from .._member import Place
from .._source import Source
from ._workbook import Sheets, is_wanted, readers, sheet_table


def confirm(path: Place, data: bytes) -> bool:
    """Any zip archive starts like a workbook."""
    return not data.startswith(b"PK") or b"[Content_Types].xml" in data


def _sheets(source: Source) -> Sheets:
    import openpyxl

    sheets = {}
    with parsing("an Excel workbook"), caught_warnings():  # on styles and extensions
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            _limits.check_size(sum(part.file_size for part in archive.infolist()), len(source.data))
        # openpyxl parses with defusedxml, which refuses entities.
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        titles = [page.title for page in book.worksheets]
        for page in book.worksheets:
            if is_wanted(page.title, page.sheet_state == "visible", titles, source):
                page.reset_dimensions()  # some programs state them wrongly, which cuts rows off
                # An error such as #N/A is no label.
                rows = ([None if x.data_type == "e" else x.value for x in row] for row in page.rows)
                sheets[page.title] = sheet_table(page.title, rows)
    return {title: rows for title, rows in sheets.items() if len(rows)}


read, table, nodes = readers(_sheets)
