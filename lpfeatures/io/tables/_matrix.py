"""Adjacency matrices, with or without labels, between one kind of node or two."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from . import _words
from ._contents import numbers
from ._header import HEADER_ROWS, named_roles
from ._table import Table, is_number, texts

_SURELY_SQUARE = 6  # no list of edges has this many columns of numbers, and as many rows
_LEAST_ZEROS = 0.25  # of the cells of a matrix that is not square
_FIRST_LOOK = 20  # rows, which turn away most other tables


class Matrix(NamedTuple):
    rows: Sequence[str]
    columns: Sequence[str]
    values: np.ndarray
    two_mode: bool


def counted(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def find_matrix(table: Table, two_mode: bool | None, sure: bool = False) -> Matrix | None:
    """The matrix that a table is, if it is one. If that is `sure`, anything else is an error."""
    whole = table
    for _ in range(HEADER_ROWS):
        if len(table) < 2 or not _is_title(table):
            break
        table = table.select(slice(1, None))
    found = _matrix(table, two_mode, sure) if len(table) > 1 and table.widths.max() > 1 else None
    if found is None and sure:
        raise InputError(
            "It is no matrix of numbers. Give one row for each node, or drop --format."
        )
    if found is not None:
        if len(table) < len(whole):
            table.notes.append(f"What stands above {table.where(0)} was skipped as a title.")
        if found.two_mode and not two_mode:
            table.notes.append("It was read as a matrix between two kinds of node.")
        if not found.two_mode and (odd := sorted({*found.rows} ^ {*found.columns})):
            table.notes.append(f"Labels with a row or a column, but not both: {odd[:8]}.")
    return found


def _is_title(table: Table) -> bool:
    top = table.row(0)
    uneven = table.spans[0] not in (table.usual_span, table.usual_span - 1)
    banner = 2 * sum(map(bool, top)) < sum(map(bool, table.row(1)))  # merged cells over the header
    return (len(top) == 1 or uneven or banner) and not np.isfinite(numbers(texts(top))).any()


def _loose(label: str) -> str:
    """R turns "Ann Lee" into Ann.Lee, and 7 into X7 or V7, when they head a column."""
    return re.sub(r"^[xv](?=\d+$)|[\W_]", "", label.casefold()) or label


def _matrix(table: Table, two_mode: bool | None, sure: bool) -> Matrix | None:
    top, width = table.row(0), int(table.widths.max())
    margin = next(p for p in range(width) if any(table.sample.column(p).to_pylist()))
    for _ in range(margin):
        table, top, width = table.without_first_column(), top[1:], width - 1
    body = table.select(slice(1, None))
    first = body.sample.column(0).to_pylist()
    look = numbers(body.select(slice(_FIRST_LOOK)).grid(1, width))
    words = np.isinf(numbers(texts(first))).any()
    # The same names down and across make a matrix, whatever else it holds.
    evident = words and len({*first} & {*top}) > max(2, 0.6 * len(body), 0.6 * len(top))
    if not (sure or evident) and (np.isinf(look).any() or (width < 6 and len(body) > 100 * width)):
        return None
    short = table.spans[0] == body.usual_span - 1 and len(top) == width - 1
    headed = not top[0] or short or np.isinf(numbers(texts(top[1:]))).any()
    ids = [str(number) for number in range(len(top) + 1)]
    if not headed and len(top) > 2:  # ids above the columns, with or without a corner
        cornered = top[1:] == first and len(set(first)) == len(first)
        headed = cornered or (len(body) == len(top) and top in (ids[1:], ids[:-1]))
    rows = body if headed else table
    labelled = words or (headed and (short or not top[0] or len(rows) != len(top)))
    labelled = labelled or (not headed and not is_number(top[0]))
    left = rows.column(0).to_pylist() if labelled else None
    above = (top if short or not labelled else top[1:]) if headed else None
    size = width - labelled
    if any(x is not None and (len(set(x)) < len(x) or "" in x) for x in (left, above)):
        if sure or (left and left == above):
            raise InputError("A label of the matrix is missing or stands twice. Give each once.")
        return None
    if (above is not None and len(above) != size) or len(rows) * size > 4 * len(table.cells):
        return None
    values = numbers(rows.grid(int(labelled), width)).reshape(len(rows), size)
    plain = left is not None and above is not None and sorted(left) == sorted(above) and size > 2
    if np.isinf(values).any():
        if sure or plain or (evident and headed):
            row, column = np.argwhere(np.isinf(values))[0]
            cell = rows.row(row)[column + labelled][:40]
            raise rows.fault(row, f"has {cell!r}, which is no number", "Give 0 for no tie.")
        return None
    if (uneven := rows.spans != rows.usual_span).any() and not (plain or _is_triangle(rows)):
        if sure or (size >= _SURELY_SQUARE and len(rows) == size and (values == 0).mean() > 0.25):
            raise rows.fault(int(uneven.argmax()), "differs in length from the others", "Mend it.")
        return None
    matrix = _labelled(left, above, np.nan_to_num(values), two_mode)
    if sure or plain or _is_plausible(matrix, top if headed else None, left is not None):
        return matrix
    return None


def _is_triangle(rows: Table) -> bool:
    return len(rows) >= _SURELY_SQUARE and bool((np.diff(rows.spans) == 1).all())


def _labelled(
    left: list[str] | None, above: list[str] | None, values: np.ndarray, two_mode: bool | None
) -> Matrix:
    """Drop the totals, and tell whether the rows and the columns are the same nodes."""
    if left and _words.fold(left[-1]) in _words.TOTALS:
        left, values = left[:-1], values[:-1]
    if above and _words.fold(above[-1]) in _words.TOTALS:
        above, values = above[:-1], values[:, :-1]
    square = values.shape[0] == values.shape[1]
    if square and not two_mode and not (left and above):
        labels = left or above or counted(len(values))
        return Matrix(labels, labels, values, False)
    left, above = left or counted(values.shape[0]), above or counted(values.shape[1])
    if two_mode:
        return Matrix(left, above, values, True)
    spelt = {_loose(label): label for label in left} | {label: label for label in left}
    same = [spelt.get(label, spelt.get(_loose(label))) for label in above]
    share = sum(label is not None for label in same) / max(min(values.shape), 1)
    # Both kinds may count from 1, so among numbers only the very same labels are one kind.
    counts = all(label.isdigit() for label in left)
    if (share == 1 and square) or (share >= 0.5 and not counts) or two_mode is False:
        return Matrix(left, [x or y for x, y in zip(same, above, strict=True)], values, False)
    if square and len(left) > 3 and np.array_equal(values, values.T) and not values.trace():
        labels = above if counts else left  # one side has numbers or short forms for the names
        return Matrix(labels, labels, values, False)
    return Matrix(left, above, values, True)


def _is_plausible(matrix: Matrix, header: list[str] | None, labelled: bool) -> bool:
    """Whether numbers in this shape are rather a matrix than a list of edges or of facts."""
    values = matrix.values
    if min(values.shape) < 2:
        return False
    binary, size = bool(np.isin(values, (0, 1)).all()), values.shape[1]
    if header and labelled and not matrix.two_mode:
        return True
    # Columns such as "event 1" and "event 2" are named like ends, too.
    ends = named_roles(header or []).get("source")
    names = binary or not all(map(str.isdigit, matrix.rows))
    if ends and not (labelled and names and size > 2 and min(ends) > 0):
        return False
    if not matrix.two_mode:
        return size >= _SURELY_SQUARE or (size > 2 and (binary or not values.diagonal().any()))
    # In a list of edges, the two ends are columns that have hardly a 0.
    full = ((values == 0).mean(axis=0) < 0.1) & (values.max(axis=0) > 1)
    sparse = (values == 0).mean() >= _LEAST_ZEROS and full.sum() < max(2, size / 4)
    if header and labelled:
        facts = {_words.fold(name) for name in header} & (_words.TRAITS | _words.MEASURES)
        return not facts and ((binary and (size > 2 or not header[0])) or (sparse and size > 2))
    return (binary and size > 3) or (sparse and size >= _SURELY_SQUARE)
