"""Delimited text into a table: the delimiter, quotes and comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from .. import _limits
from .._guard import unguard
from ._header import named_roles
from ._networkx import networkx_table
from ._regular import regular_table
from ._table import (
    MARKER,
    NUMBER,
    SAMPLE_ROWS,
    SHEET_ERROR,
    Table,
    changed,
    is_number,
    matches,
    texts,
)

SPACES = " "  # as a delimiter: any run of spaces and tabs
_DELIMITERS = ("\t", ";", ",", "|")
_LONG_DELIMITERS = ("::", "->", "=>", "--")
_STAND_IN = "\x1f"  # for a delimiter of several characters, as the CSV readers take only one
_SPELT = {
    "tab": "\t",
    r"\t": "\t",
    "space": SPACES,
    "whitespace": SPACES,
    "comma": ",",
    "semicolon": ";",
}
# A marker that stands apart, a ruled line or a code fence. "#tag" may be a label instead.
_COMMENT = rf"^\s*{MARKER}+(\s|$)|^[\s|+:]*[-=]{{3}}[-=\s|+:]*$|^```\w*\s*$"
_PROBE = 2**17  # bytes at the start of a long text, which show whether its rows are alike
_BATCH = 50_000


def check_delimiter(delimiter: object) -> str | None:
    """The characters that the option stands for."""
    if isinstance(delimiter, str):
        delimiter = _SPELT.get(delimiter.lower(), delimiter)
        if delimiter and not re.search("[\"'\r\n\0]|[A-Za-z]{2}", delimiter):
            return delimiter
    if delimiter is None:
        return None
    raise InputError(
        f"The delimiter must be a character, marks such as ::, tab or space, not {delimiter!r}."
    )


def split_lines(text: bytes) -> pa.Array:
    """The lines of UTF-8 text, each with its line end, without copying it."""
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1
    offsets = np.concatenate([[0], ends, [len(text)]]).astype(np.int64)
    too_long = np.diff(offsets) > _limits.MOST_LINE_BYTES
    if too_long.any():
        raise InputError(
            f"Line {too_long.argmax() + 1} is longer than the limit of "
            f"{_limits.MOST_LINE_BYTES:,} bytes. Put each edge on a line of its own."
        )
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(text)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def text_table(text: bytes, delimiter: str | None, notes: list[str]) -> Table:
    """The rows of a CSV, TSV or whitespace table, without its comments."""
    table = None
    if len(text) > 2 * _PROBE:
        with suppress(InputError):  # the cut may fall within quotes
            probe, found = _any_table(text[: text.rfind(b"\n", 0, _PROBE) + 1], delimiter, [])
            if found and len(found) == 1 and not probe.notes and len(probe) >= SAMPLE_ROWS // 10:
                table = regular_table(text, probe, found, spaces=found == SPACES)
    if table is None:
        table = _any_table(text, delimiter, notes)[0]
    else:
        table = replace(table, commented=probe.commented, delimiter=probe.delimiter, notes=notes)
    if b"'" in text:
        table = replace(
            table, cells=changed(table.cells, pc.starts_with(table.cells, "'"), unguard)
        )
    return table


def _any_table(text: bytes, delimiter: str | None, notes: list[str]) -> tuple[Table, str | None]:
    """The table, and its delimiter if the text is plain CSV."""
    lines = split_lines(text)
    skipped = matches(lines, _COMMENT + r"|^\s*$")
    if declared := re.match(rb'"?sep=([^\w\n"\'\x80-\xff])"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, skipped[0] = delimiter or declared[1].decode(), True
    marked = matches(lines, rf"^\s*{MARKER}")
    plain = np.flatnonzero(~skipped & ~marked)
    shown = plain if len(plain) > 1 else np.flatnonzero(~skipped)
    sample = [line.strip("\n") for line in lines.take(shown[: SAMPLE_ROWS // 10]).to_pylist()]
    if (with_keys := networkx_table(lines, skipped, sample, delimiter, notes)) is not None:
        return with_keys, None
    quote = _quote(sample)
    delimiter = delimiter or _detect(sample, quote)
    if delimiter == SPACES and b"#" in text:
        lines = pc.replace_substring_regex(lines, r'\s#\s[^"]*$', "")
    table = split_cells(lines, skipped, delimiter, quote if quote.encode() in text else None)
    above = np.flatnonzero(marked[: plain[0] if len(plain) else 0])[-5:]
    commented = [
        row for line in lines.take(above).to_pylist() for row in _uncomment(line, delimiter)
    ]
    table = replace(table, commented=commented[::-1], delimiter=delimiter, notes=notes)
    table = table.without_lone_comments()
    return _settle_marked(table, marked[table.lines - 1]), delimiter if quote == '"' else None


def split_cells(lines: pa.Array, skipped: np.ndarray, delimiter: str, quote: str | None) -> Table:
    """The rows of the lines that are not `skipped`."""
    if len(delimiter) > 1:
        marked = pc.replace_substring(lines, delimiter, _STAND_IN)
        table = split_cells(marked, skipped, _STAND_IN, quote)
        return replace(table, cells=pc.replace_substring(table.cells, _STAND_IN, delimiter))
    whole = lines  # a quoted cell may hold a line's end, and the spaces around it
    if delimiter == SPACES:
        lines = pc.ascii_trim_whitespace(lines)
    if quote is not None and _quotes_are_idle(lines, skipped, delimiter, quote):
        lines, quote = pc.replace_substring(lines, quote, ""), None
    if quote is not None:
        if delimiter == SPACES:
            lines = pc.replace_substring(whole, "\t", SPACES)
        try:
            return _split_quoted(lines, skipped, delimiter, quote, strict=True)
        except InputError:  # often just a space after a closing quote
            return _split_quoted(lines, skipped, delimiter, quote, strict=False)
    lines = lines.filter(pa.array(~skipped))
    if delimiter == SPACES:
        rows = pc.ascii_split_whitespace(lines)
    else:
        rows = pc.split_pattern(lines, delimiter)
    return Table.of(rows.flatten(), np.diff(rows.offsets), np.flatnonzero(~skipped) + 1)


def _quotes_are_idle(lines: pa.Array, skipped: np.ndarray, delimiter: str, quote: str) -> bool:
    """Whether quotes only wrap cells that need none, as R's do. Then the fast split is right."""
    between = r"\s" if delimiter == SPACES else f"\\x{{{ord(delimiter):x}}}"
    inner = f"[^{quote}{between}\\n]"
    cell = f"({inner}*|{quote}{inner}+{quote})"
    return bool((matches(lines, f"^{cell}({between}{cell})*\\n?$") | skipped).all())


def _split_quoted(
    lines: pa.Array, skipped: np.ndarray, delimiter: str, quote: str, strict: bool
) -> Table:
    """Quotes make a line's meaning depend on those before it, so this goes line by line."""
    start = 0  # the line on which the row being read began, or 0 between rows

    def feed() -> Iterator[str]:
        nonlocal start
        for offset in range(0, len(lines), _BATCH):
            batch = lines.slice(offset, _BATCH).to_pylist()
            skips = skipped[offset : offset + _BATCH].tolist()
            for number, (line, skip) in enumerate(zip(batch, skips, strict=True), offset + 1):
                if start and not strict:
                    raise csv.Error
                if start or not skip:
                    start = start or number
                    yield line
        if start:
            raise csv.Error

    batches, cells, spans, numbers = [], [], [], []
    try:
        for row in csv.reader(
            feed(), delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=strict
        ):
            cells += row
            spans.append(len(row))
            numbers.append(start)
            start = 0
            if len(cells) > _BATCH:
                batches.append(texts(cells))
                cells = []
    except csv.Error:
        raise InputError(
            f"Line {start} opens a quote that does not close, or has a cell of more than "
            f"{csv.field_size_limit():,} characters. Close the quote, and double any within a cell."
        ) from None
    whole = pa.concat_arrays([*batches, texts(cells)])
    return Table.of(whole, np.array(spans, np.int64), np.array(numbers, np.int64))


def _quote(sample: list[str]) -> str:
    wrapped = sum(bool(re.match(r"\s*'[^']*'\s*[,;\t ]\s*'", line)) for line in sample)
    return "'" if 2 * wrapped > len(sample) else '"'


def _cells(line: str, delimiter: str, quote: str = '"') -> list[str]:
    line = line[:10_000]
    if len(delimiter) > 1:
        line, delimiter = line.replace(delimiter, _STAND_IN), _STAND_IN
    if delimiter == SPACES:
        line = re.sub(r"\s#\s.*", "", line).replace("\t", SPACES).strip()
    return next(csv.reader([line], delimiter=delimiter, quotechar=quote, skipinitialspace=True))


def _uncomment(line: str, delimiter: str) -> Iterator[list[str]]:
    bare = re.sub(rf"^\s*{MARKER}+", "", line).rstrip()
    for text, between in ((bare, SPACES), (bare, delimiter), (bare.lstrip(), delimiter)):
        yield [cell.strip() for cell in _cells(text, between)]


def _detect(sample: list[str], quote: str) -> str:
    """The delimiter under which there is a header, or else most rows have one length."""
    if not sample:
        return SPACES
    rows = {d: [_cells(line, d, quote) for line in sample] for d in (*_DELIMITERS, SPACES)}
    shape = {d: Counter(map(len, rows[d][::-1])).most_common(1)[0] for d in rows}
    for mark in _LONG_DELIMITERS:
        counts = {line.count(mark) for line in sample}
        alone = all(width == 1 for width, _ in shape.values())
        numbered = mark == "::" and all(re.match(r"\d+::", line) for line in sample[1:] or sample)
        if len(counts) == 1 and 0 not in counts and (alone or numbered):
            return mark
    words, regular = rows[SPACES], shape[SPACES][1] == len(sample)
    for line, delimiter in product(range(min(len(sample), 20)), _DELIMITERS):
        names = [name for name in rows[delimiter][line] if not re.search("[\t;,|]", name)]
        if "source" in named_roles(names):
            return delimiter
    if regular and "source" in named_roles(words[0]) and not re.search("[,;|]", sample[0]):
        return SPACES
    fitting = [d for d in _DELIMITERS if shape[d][0] > 1 and 2 * shape[d][1] >= len(sample)]
    if not fitting:
        return SPACES
    best = max(fitting, key=lambda delimiter: shape[delimiter][1])
    # Tabs mixed with spaces, or a decimal comma, split the rows evenly too, but too coarsely.
    if shape[SPACES][0] > shape[best][0] and all(
        is_number(row[-1]) and (all(map(is_number, row)) or best == "," not in "".join(row[:-1]))
        for row in words[len(words) // 2 :]
        if row
    ):
        return SPACES
    return best


def _settle_marked(table: Table, marked: np.ndarray) -> Table:
    """Keep lines such as "#nlp,#ml,topic" where they have the shape of the other rows."""
    if not marked.any():
        return table
    others = table.select(~marked)
    usual = (others if len(others) else table).usual_span
    numbered = len(others) > 1 and matches(others.sample.column(0), NUMBER)[1:].all()
    kept = marked & (table.spans == usual)
    if numbered:  # "#1,2" is then a row that was commented out, but "#N/A,2" a broken one
        kept &= matches(table.column(0), SHEET_ERROR)
    doubtful = marked & ~kept & (np.cumsum(~marked) > 0)
    labelled = kept.copy()
    labelled[0] &= "source" not in named_roles(table.row(0))  # "#source,target" is the header
    for rows, reading in ((labelled, "rows, not comments"), (doubtful, "comments")):
        if rows.any():
            table.notes.append(
                f"Lines like {table.where(rows.argmax())} were read as {reading} "
                f"({rows.sum():,} in all). A comment has a space after its mark; a label is quoted."
            )
    return table.select(~marked | kept)
