"""Rows of text cells: the one form that every tabular format is brought into."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError

NUMBER = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
MARKER = r"(#|%|//)"  # what starts a comment
SHEET_ERROR = r"^#(N/A|(REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)$"
SAMPLE_ROWS = 2000

Index = int | np.integer


def texts(values: Iterable[str]) -> pa.Array:
    """An Arrow array of text, of the type used throughout."""
    return pa.array(values, pa.large_string())


def flags(booleans: pa.Array) -> np.ndarray:
    return booleans.to_numpy(zero_copy_only=False)


def matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return flags(pc.match_substring_regex(cells, pattern))


def among(cells: pa.Array, values: Iterable[str]) -> np.ndarray:
    return flags(pc.is_in(cells, texts(list(values))))


def is_number(cell: str) -> bool:
    return re.match(NUMBER, cell) is not None


def tidy(text: str) -> str:
    """A cell without the spaces and invisible marks around it, and with composed accents."""
    return unicodedata.normalize("NFC", text.strip().strip("\ufeff\u200b\u200e\u200f").strip())


def changed(cells: pa.Array, which: pa.Array, change: Callable[[str], str]) -> pa.Array:
    """The cells, with `change` applied once to each different one of those that `which` marks."""
    coded = cells.filter(which).dictionary_encode()
    before = coded.dictionary.to_pylist()
    after = [change(text) for text in before]
    if after == before:
        return cells
    return pc.replace_with_mask(cells, which, texts(after).take(coded.indices))


@dataclass(frozen=True, eq=False)
class Table:
    """Rows that may differ in length. Cell j of row i is ``cells[starts[i] + j]``."""

    cells: pa.Array
    starts: np.ndarray
    spans: np.ndarray  # how many cells each row has
    widths: np.ndarray  # the same, without empty cells at the end
    lines: np.ndarray  # where each row stands in the file
    unit: str = "Line"
    headed: bool = False  # the format says that the first row names the columns
    commented: Sequence[list[str]] = ()  # comments above the first row, which may be the header
    notes: list[str] = field(default_factory=list)  # shared with every selection of the rows

    @classmethod
    def of(cls, cells: pa.Array, spans: np.ndarray, lines: np.ndarray, **more: Any) -> "Table":
        """From all cells, row after row. They are tidied, and empty rows are left out."""
        cells = pc.ascii_trim_whitespace(cells)
        cells = changed(cells, pc.invert(pc.string_is_ascii(cells)), tidy)
        spans = spans.astype(np.int64)
        ends = np.cumsum(spans)
        starts, widths = ends - spans, spans
        filled = flags(pc.not_equal(cells, ""))
        if not filled.all():
            last = np.concatenate([[0], np.flatnonzero(filled) + 1])
            widths = np.maximum(last[np.searchsorted(last, ends, "right") - 1] - starts, 0)
        return cls(cells, starts, spans, widths, lines, **more).select(widths > 0)

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], **more: Any) -> "Table":
        spans = np.fromiter(map(len, rows), np.int64, len(rows))
        cells = texts(list(chain.from_iterable(rows)))
        return cls.of(cells, spans, np.arange(1, len(rows) + 1), **more)

    def __len__(self) -> int:
        return len(self.starts)

    def select(self, rows: Any) -> "Table":
        """The rows that a slice or a mask picks."""
        if isinstance(rows, np.ndarray) and rows.all():
            return self
        parts = {name: getattr(self, name)[rows] for name in ("starts", "spans", "widths", "lines")}
        return replace(self, **parts)

    @cached_property
    def sample(self) -> "Table":
        return self.select(slice(SAMPLE_ROWS))

    @cached_property
    def usual_span(self) -> int:
        """The most common length of a row; the longer one in a tie."""
        counts = np.bincount(self.spans, minlength=1)
        return len(counts) - 1 - int(counts[::-1].argmax())

    @cached_property
    def _columns(self) -> dict[int, pa.Array]:
        return {}

    def column(self, place: int) -> pa.Array:
        """One cell of each row, "" where the row is too short."""
        if place not in self._columns:
            index = pa.array(self.starts + place, mask=self.widths <= place)
            self._columns[place] = self.cells.take(index).fill_null("")
        return self._columns[place]

    def required(self, place: int, role: str, remedy: str = "") -> pa.Array:
        """A column that no row may leave empty."""
        column = self.column(place)
        empty = np.flatnonzero(flags(pc.equal(column, "")))
        if len(empty):
            others = f" Nor have {len(empty) - 1:,} more." if len(empty) > 1 else ""
            raise self.fault(
                empty[0], f"has no {role}", f"{others} Fill it in or remove it.{remedy}".strip()
            )
        return column

    def row(self, row: Index) -> list[str]:
        return self.cells.slice(self.starts[row], self.widths[row]).to_pylist()

    def where(self, row: Index) -> str:
        """The place and the start of a row, for a message."""
        shown = ", ".join(repr(cell[:40]) for cell in self.row(row)[:8])
        more = ", ..." if self.widths[row] > 8 else ""
        return f"{self.unit.lower()} {self.lines[row]} ({shown}{more})"

    def fault(self, row: Index, problem: str, remedy: str) -> InputError:
        place = self.where(row)
        return InputError(f"{place[0].upper()}{place[1:]} {problem}. {remedy}")

    def copies(self, cells: Sequence[str]) -> np.ndarray:
        """Which rows hold just these cells."""
        rows = np.flatnonzero(self.widths == len(cells))
        for place, cell in enumerate(cells):
            rows = rows[flags(pc.equal(self.cells.take(self.starts[rows] + place), cell))]
        same = np.zeros(len(self), dtype=bool)
        same[rows] = True
        return same

    def recurs(self, row: int, places: Iterable[int] | None = None) -> bool:
        """Whether a row's cells also stand in other rows below, as labels do and titles do not."""
        cells = self.row(row)
        below = self.select(slice(row + 1, row + 50 * SAMPLE_ROWS))
        below = below.select(~below.copies(cells))
        places = list(range(min(len(cells), 8)) if places is None else places)
        values = [cells[place] for place in places if cells[place]]
        return any(among(below.column(place), values).any() for place in places)

    def without_lone_comments(self) -> "Table":
        """Less the rows whose only cell is a comment, which is how a spreadsheet keeps one."""
        lone = self.widths == 1
        lone[lone] = matches(self.cells.take(self.starts[lone]), f"^{MARKER}")
        return self.select(~lone)
