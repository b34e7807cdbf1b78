"""A fast way through a long table whose rows are all alike: Arrow's CSV reader."""

import numpy as np
import pyarrow as pa

from ._table import Table

# A row that starts with one of these may be a comment or a ruled line.
_DOUBTFUL = np.frombuffer(b"#%/|+:=-`", np.uint8)


def regular_table(text: bytes, probe: Table, delimiter: str, spaces: bool) -> Table | None:
    """All rows of `text`, whose first ones are `probe`. None where the slow way might differ."""
    from pyarrow import csv

    first, width = int(probe.lines[0]), int(probe.spans[0])
    if (probe.spans != width).any() or probe.lines[-1] - first != len(probe) - 1 or width < 2:
        return None
    start = 0
    for _ in range(first - 1):
        start = text.index(b"\n", start) + 1

    def has(mark: str) -> bool:
        return text.find(mark.encode(), start) >= 0

    if spaces:
        delimiter = " " if has(" ") else "\t"
    padded = any(has(mark) for mark in " \t\v\f" if mark != delimiter)
    if not delimiter.isascii() or (spaces and (padded or has("#") or has('"'))):
        return None
    names = [str(place) for place in range(width)]
    try:
        columns = csv.read_csv(
            pa.BufferReader(pa.py_buffer(text).slice(start)),
            csv.ReadOptions(column_names=names),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        ).columns
    except pa.ArrowInvalid:
        return None
    count = len(columns[0])
    if has('"'):  # a quoted line end would shift the lines' numbers
        lines = text.count(b"\n", start) + (not text.endswith(b"\n"))
        if count != lines or text.count(b'"', start) % 2:
            return None
    table = Table.of_columns(
        columns, np.arange(first, first + count), tidied=not padded and text.isascii()
    )
    del columns
    pa.default_memory_pool().release_unused()  # or the reader's blocks would add to the peak
    if np.isin(_initials(table.column(0)), _DOUBTFUL).any():
        return None
    if has('"') and padded and (_initials(table.cells) == ord('"')).any():
        return None
    if spaces and any(table.blanks(place).any() for place in range(width)):
        return None
    return table


def _initials(cells: pa.Array) -> np.ndarray:
    """The first byte of each cell. An empty cell gives that of the next."""
    _, offsets, data = cells.buffers()
    starts = np.frombuffer(offsets, np.int64)[cells.offset : cells.offset + len(cells)]
    return np.frombuffer(data, np.uint8).take(starts, mode="clip")
