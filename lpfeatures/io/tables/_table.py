"""Rows of text cells: the one form that every tabular format is brought into."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ..._questions import Choice, Question
from ...network._times import Clock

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


def _tidied(cells: pa.Array) -> pa.Array:
    cells = pc.ascii_trim_whitespace(cells)
    return changed(cells, pc.invert(pc.string_is_ascii(cells)), tidy)


def _blanks(cells: pa.Array) -> np.ndarray:
    if not len(cells):
        return np.zeros(0, dtype=bool)
    offsets = np.frombuffer(cells.buffers()[1], np.int64)[cells.offset :][: len(cells) + 1]
    return offsets[1:] == offsets[:-1]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows that may differ in length. Cell j of row i is ``cells[starts[i] + j * step]``."""

    cells: pa.Array
    starts: np.ndarray
    spans: np.ndarray  # how many cells each row has
    widths: np.ndarray  # the same, without empty cells at the end
    lines: np.ndarray  # where each row stands in the file
    step: int = 1  # above 1, the cells lie column after column
    unit: str = "Line"
    headed: bool = False  # the format says that the first row names the columns
    commented: Sequence[list[str]] = ()  # comments above the first row, which may be the header
    files: Sequence[tuple[int, str]] = ()  # of a table in parts, each after so many lines
    delimiter: str | None = None  # of a text file
    clocks: Mapping[str, Clock] = field(default_factory=dict)  # declared, by a column's name
    notes: list[str] = field(default_factory=list)  # shared with every selection of the rows

    @classmethod
    def of(cls, cells: pa.Array, spans: np.ndarray, lines: np.ndarray, **more: Any) -> "Table":
        """From all cells, row after row. They are tidied, and empty rows are left out."""
        cells = _tidied(cells)
        spans = spans.astype(np.int64)
        ends = np.cumsum(spans)
        starts, widths = ends - spans, spans
        filled = flags(pc.not_equal(cells, ""))
        if not filled.all():
            last = np.concatenate([[0], np.flatnonzero(filled) + 1])
            widths = np.maximum(last[np.searchsorted(last, ends, "right") - 1] - starts, 0)
        return cls(cells, starts, spans, widths, lines, **more).select(widths > 0)

    @classmethod
    def of_columns(
        cls, columns: Sequence[Any], lines: np.ndarray, tidied: bool = False, **more: Any
    ) -> "Table":
        """As `of`, from columns of one length, each an array or a chunked one."""
        cells = pa.concat_arrays([x for each in columns for x in getattr(each, "chunks", [each])])
        cells = cells if tidied else _tidied(cells)
        count, span = len(lines), len(columns)
        spans = widths = np.broadcast_to(np.int64(span), count)
        if _blanks(cells.slice((span - 1) * count)).any():
            filled = ~_blanks(cells).reshape(span, count)
            widths = np.where(filled.any(axis=0), span - filled[::-1].argmax(axis=0), 0)
        table = cls(cells, np.arange(count), spans, widths, lines, max(count, 1), **more)
        return table.select(widths > 0)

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
    def spread(self) -> "Table":
        """As many rows as `sample`, from all over, since a file may be sorted."""
        return self.select(slice(None, None, (len(self) // SAMPLE_ROWS) | 1))

    @cached_property
    def usual_span(self) -> int:
        """The most common length of a row; the longer one in a tie."""
        if len(self) and self.spans.min() == self.spans.max():
            return int(self.spans[0])
        counts = np.bincount(self.spans, minlength=1)
        return len(counts) - 1 - int(counts[::-1].argmax())

    @cached_property
    def _columns(self) -> dict[int, pa.Array]:
        return {}

    @cached_property
    def _values(self) -> dict[int, pa.Array]:
        return {}

    def at(self, places: Any, rows: Any = slice(None)) -> pa.Array:
        """The cell of each row at its place, "" where the row is too short."""
        index = pa.array(self.starts[rows] + places * self.step, mask=self.widths[rows] <= places)
        return self.cells.take(index).fill_null("")

    def column(self, place: int) -> pa.Array:
        """One cell of each row, "" where the row is too short."""
        if place not in self._columns:
            count, starts = len(self), self.starts
            whole = self.step > 1 and count and starts[-1] - starts[0] == count - 1
            if whole and place < self.spans[0]:
                self._columns[place] = self.cells.slice(starts[0] + place * self.step, count)
            else:
                self._columns[place] = self.at(place)
        return self._columns[place]

    def values(self, place: int) -> pa.Array:
        """The different cells of a column, but for the empty one."""
        if place not in self._values:
            values = pc.unique(self.column(place))
            self._values[place] = values.filter(~_blanks(values))
        return self._values[place]

    def blanks(self, place: int) -> np.ndarray:
        return _blanks(self.column(place))

    def grid(self, start: int, stop: int) -> pa.Array:
        """The cells of some columns, row after row."""
        rows, places = np.indices((len(self), max(stop - start, 0))).reshape(2, -1)
        return self.at(start + places, rows)

    def tails(self, start: int) -> tuple[np.ndarray, pa.Array]:
        """The filled cells from a column on, and the row of each."""
        counts = np.maximum(self.widths - start, 0)
        rows = np.repeat(np.arange(len(self)), counts)
        cells = self.at(start + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows], rows)
        filled = ~_blanks(cells)
        return rows[filled], cells.filter(filled)

    def without_first_column(self) -> "Table":
        shifted = replace(
            self, starts=self.starts + self.step, spans=self.spans - 1, widths=self.widths - 1
        )
        return shifted.select(shifted.widths > 0)

    def required(self, place: int, role: str, remedy: str = "") -> pa.Array:
        """A column that no row may leave empty."""
        column = self.column(place)
        empty = np.flatnonzero(self.blanks(place))
        if len(empty):
            others = f" Nor have {len(empty) - 1:,} more." if len(empty) > 1 else ""
            raise self.fault(
                empty[0], f"has no {role}", f"{others} Fill it in or remove it.{remedy}".strip()
            )
        return column

    def row(self, row: Index) -> list[str]:
        if self.step == 1:
            return self.cells.slice(self.starts[row], self.widths[row]).to_pylist()
        places = self.starts[row] + self.step * np.arange(self.widths[row])
        return self.cells.take(places).to_pylist()

    def where(self, row: Index) -> str:
        """The place and the start of a row, for a message."""
        shown = ", ".join(repr(cell[:40]) for cell in self.row(row)[:8])
        more = ", ..." if self.widths[row] > 8 else ""
        line = self.lines[row]
        before, file = max((part for part in self.files if part[0] < line), default=(0, ""))
        return f"{self.unit.lower()} {line - before}{file and f' of {file}'} ({shown}{more})"

    def subject(self, row: Index) -> str:
        """`where`, to start a sentence."""
        place = self.where(row)
        return place[0].upper() + place[1:]

    def fault(self, row: Index, problem: str, remedy: str, *choices: Choice) -> InputError:
        message = f"{self.subject(row)} {problem}. {remedy}"
        return Question(message, choices) if choices else InputError(message)

    def check_lengths(self, span: int, width: int, *choices: Choice) -> None:
        """A cell too many or too few shifts the others, which would change an edge unseen."""
        if (long := (self.spans > span) & (self.widths > width)).any():
            row = int(long.argmax())
            raise self.fault(
                row,
                f"has {self.widths[row]} cells where {width} are expected",
                "Put quotes around a cell that holds the delimiter (a decimal comma too), or name "
                "the right delimiter with --delimiter (delimiter=).",
                *choices,
            )
        if (short := self.spans < min(width, self.spans.max(initial=0))).any():
            self.notes.append(
                f"Rows that are shorter than the others were taken to lack their last cells: "
                f"{short.sum():,}, first {self.where(short.argmax())}."
            )

    def copies(self, cells: Sequence[str]) -> np.ndarray:
        """Which rows hold just these cells."""
        first = flags(pc.equal(self.column(0), cells[0]))
        rows = np.flatnonzero(first & (self.widths == len(cells)))
        for place, cell in enumerate(cells):
            if len(rows):
                rows = rows[flags(pc.equal(self.at(place, rows), cell))]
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
