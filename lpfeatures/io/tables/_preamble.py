"""What can stand above the rows: a title, a header in words we do not know, a line of counts."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from . import _contents as holds
from . import _words
from ._header import HEADER_ROWS, named_roles, plain
from ._kinds import is_noun, noun_of
from ._table import Table, is_number, matches, texts

_COMMON = _words.LAYERS | _words.TRAITS


def below_title(table: Table) -> int:
    """The first row that has the shape of the others, or a label of theirs."""
    for row in range(min(len(table) - 1, HEADER_ROWS)):
        if is_banner(table, row):
            continue
        odd = table.widths[row] == 1 or table.spans[row] != table.usual_span
        if not odd or all(map(is_number, table.row(row))) or table.recurs(row):
            return row
        # One bare word may as well be an edge that lacks an end.
        set_off = " " in table.row(row)[0] or table.lines[row + 1] > table.lines[row] + 1
        if not (table.widths[row] == 1 and set_off) and not heads_values(table, row):
            return row
    return 0


def is_banner(table: Table, row: int) -> bool:
    """Whether a row has a few merged cells above a header, as in "Details,,Values,"."""
    top = table.row(row)
    gaps = sum(map(bool, top)) < sum(map(bool, table.row(row + 1)))
    worded = len(top) > 1 and gaps and not any(map(is_number, top))
    return worded and not table.recurs(row) and heads_values(table, row + 1)


def heads_values(table: Table, row: int) -> bool:
    """Whether a row has words, and only words, above a column of numbers, dates or answers."""
    top, rest = table.row(row), table.sample.select(slice(row + 1, None))
    rest = rest.select(rest.spans == table.usual_span)
    if len(rest) < 2 or any(map(is_number, top)) or holds.are_dates(texts(top)).any():
        return False
    return any(
        holds.holds_numbers(rest, place)
        or holds.holds_dates(rest, place)
        or (len(rest) > 4 and np.isinf(holds.number_of(cell)) and holds.holds_answers(rest, place))
        for place, cell in enumerate(top[:8])
        if not np.isnan(holds.number_of(cell))
    )


def is_odd_header(table: Table, row: int) -> bool:
    """Whether a row is a header, though no name in it is one that we know for an end."""
    names = table.row(row)
    if len(table) < row + 2 or table.recurs(row):
        return False
    known = [place for places in named_roles(names).values() for place in places]
    if any(len(names[place]) > 1 for place in known) or heads_values(table, row):
        return True
    nouns = [
        name
        for name in names[:20]
        if not re.search(r"\d", name) and (is_noun(noun_of(name)) or plain(name) in _COMMON)
    ]
    return len(nouns) >= 2 or _heads_roster(table.sample.select(slice(row + 1, None)), len(names))


def _heads_roster(rows: Table, width: int) -> bool:
    if width < 3 or len(rows) < 4 or holds.holds_numbers(rows, 0) or not holds.is_unique(rows, 0):
        return False
    return all(holds.shared(rows, 0, place) > 0.5 for place in (1, 2))


def without_counts(table: Table, places: dict[str, int]) -> Table:
    """Skip a first line that counts the layers, nodes or edges below it."""
    top, rest = table.row(0), table.select(slice(1, None))
    if len(rest) < 2 or len(top) > 4 or not all(x.isdecimal() and len(x) < 19 for x in top):
        return table
    stated = [int(cell) for cell in top]
    ends = [stated[places[role]] for role in ("source", "target") if places.get(role, 9) < len(top)]
    short = len(top) < rest.widths.min()
    if not short and len(set(ends)) == 2 and len(rest) not in ends:
        return table
    nodes = _counts(rest, [places.get("source"), places.get("target")])
    layers = _counts(rest, [places.get("layer", places.get("source_layer"))])
    # A line that could be a proper edge stays one, unless an end is too large to be a node.
    no_edge = short or len(set(ends)) < 2 or len(rest) > max(nodes)
    if not no_edge or not set(stated) <= {len(rest), *nodes, *layers}:
        return table
    table.notes.append(f"The counts on {table.where(0)} were skipped.")
    return rest


def _counts(table: Table, places: list[int | None]) -> set[int]:
    """What a file may state as the number of labels: how many differ, or the range of the ids."""
    columns = [table.column(place) for place in places if place is not None]
    labels = pc.unique(pa.chunked_array(columns, pa.large_string()))
    if len(labels) == 0 or not matches(labels, "^[0-9]{1,18}$").all():
        return {len(labels)}
    ids = np.asarray(labels.cast(pa.int64()))
    return {len(labels), int(ids.max()), int(ids.max()) + int(ids.min() == 0)}
