"""Tables out, and our own tables back in."""

import csv
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._atomic import StrPath, atomic_path, check_replaceable, check_writable, real_path
from ._guard import guard, unguard

_ENDINGS = (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".parquet", ".xlsx")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 1_048_576, 16_384, 32_767
# Text that a reader would take for a comment or a line end unless it is quoted.
_NEEDS_QUOTES = re.compile(r"^\s*(#|%|//)|\r")


def check_table_path(path: StrPath) -> None:
    """Raise now, before the work is done, if `write_table` could not write to `path`."""
    _ending(path)
    check_replaceable(path)
    check_writable(real_path(path).parent)


def write_table(frame: pd.DataFrame, path: StrPath, *, exact: bool = False) -> None:
    """Write a table, without its index, in the format that the extension names. Atomic.

    In CSV and TSV, text that a spreadsheet would run as a formula gets a leading apostrophe,
    unless `exact`. Parquet and xlsx mark text as text, so they are always exact.
    """
    ending = _ending(path)
    with atomic_path(path) as temporary:
        if ending == ".parquet":
            _map_text(frame, str).to_parquet(temporary, index=False)
        elif ending == ".xlsx":
            _write_sheet(_map_text(frame, str), temporary)
        else:
            _write_text(_map_text(frame, str if exact else guard), temporary, ending)


def read_back(path: StrPath, text_columns: Iterable[str] = ()) -> pd.DataFrame:
    """Read a CSV or TSV file that `write_table` wrote, with the guard undone and floats exact.

    `text_columns` stay text whatever they hold (NA, 007), and are "" where empty. In the other
    columns an empty cell is NaN.
    """
    try:
        frame = pd.read_csv(path, sep=_delimiter(_ending(path)), dtype=object, na_filter=False)
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}. Write the table again.") from error
    text = set(text_columns)
    columns = _map_text(frame, unguard).items()
    return pd.DataFrame({name: x if name in text else _typed(x) for name, x in columns})


def _typed(column: pd.Series) -> Any:
    """Python's own conversions: pandas' faster ones can be off in a float's last digit."""
    cells = column.tolist()
    if cells and set(cells) <= {"True", "False"}:
        return column == "True"
    with suppress(ValueError):
        return np.array([int(cell) for cell in cells])
    with suppress(ValueError):
        return np.array([float(cell or "nan") for cell in cells])
    return column.mask(column == "")


def _ending(path: StrPath) -> str:
    for ending in _ENDINGS:
        if Path(path).name.lower().endswith(ending):
            return ending
    raise InputError(f"Cannot tell the format of {path}. End the name with {', '.join(_ENDINGS)}.")


def _delimiter(ending: str) -> str:
    return "\t" if ending.startswith(".tsv") else ","


def _is_text(column: pd.Series) -> bool:
    return column.dtype.kind in "OU" and pd.api.types.infer_dtype(column) not in (
        "integer",
        "floating",
        "mixed-integer-float",
        "boolean",
    )


def _map_text(frame: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """Apply `change` to the column names, and once to each different cell of a text column."""
    result = frame.copy(deep=False)
    for place, (_, column) in enumerate(frame.items()):
        if _is_text(column):
            codes, values = pd.factorize(column)
            changed = np.array([*(change(str(value)) for value in values), None], dtype=object)
            result.isetitem(place, changed[codes])  # a missing cell has the code -1
    return result.rename(columns=lambda name: change(str(name)))


def _texts(frame: pd.DataFrame) -> Iterable[str]:
    yield from frame.columns
    for _, column in frame.items():
        if _is_text(column):
            yield from column.dropna().unique()


def _write_text(frame: pd.DataFrame, path: Path, ending: str) -> None:
    quote_all = any(map(_NEEDS_QUOTES.search, _texts(frame)))
    with path.open("wb") as file:
        frame.to_csv(
            file,
            sep=_delimiter(ending),
            index=False,
            lineterminator="\n",
            quoting=csv.QUOTE_NONNUMERIC if quote_all else csv.QUOTE_MINIMAL,
            # No name or time in the gzip header: the same table gives the same bytes.
            compression={"method": "gzip", "filename": "", "mtime": 0, "compresslevel": 6}
            if ending.endswith(".gz")
            else None,
        )


def _write_sheet(frame: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    remedy = "Write .csv or .parquet instead."
    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS - 1:,} rows and {_SHEET_COLUMNS:,} columns, and this "
            f"table has {len(frame):,} and {frame.shape[1]:,}. {remedy}"
        )
    for text in _texts(frame):
        if len(text) > _CELL_LENGTH or ILLEGAL_CHARACTERS_RE.search(text):
            raise InputError(f"A spreadsheet cell cannot hold {text[:60]!r}. {remedy}")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        typed = WriteOnlyCell(sheet, value)
        typed.data_type = "s"  # openpyxl takes "=..." for a formula and "#N/A" for an error
        return typed

    sheet.append([cell(name) for name in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(value) for value in row])
    book.save(path)
