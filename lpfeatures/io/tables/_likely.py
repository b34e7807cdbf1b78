"""The likely readings of a table whose columns are in doubt. They are tried before being shown."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ..._questions import Choice
from . import _contents as holds
from . import _words
from ._cells import find_separator
from ._header import plain
from ._plan import by_name, in_file_order
from ._table import Table

LISTS = Choice({"format": "adjlist"}, "each row is a node and then its neighbours")

_MOST_COMPARED = 12  # columns, each with each
_MOST_PAIRS = 3
_LARGEST_USUAL_GROUP = 10  # cells; with another mark, spaces have also cut up the names
_LEAST_SHARED = 0.25
# The usual orders of columns in files without a header, the most common first.
_ORDERS = (
    *("source,target,weight", "source,target,layer", "source,target,time"),
    *("source,layer,target", "layer,source,target", "time,source,target"),
    *("source,target,weight,time", "source,layer,target,time", "layer,source,target,weight"),
    *("source,target,layer,weight", "source,target,layer,time", "source,target,time,weight"),
    *("time,source,target,weight", "time,source,target,layer", "layer,source,target,time"),
    *("source,target,layer,weight,time", "layer,source,target,weight,time"),
)


def choice_of(columns: str, places: dict[str, int], meaning: str = "") -> Choice:
    """A choice of columns, with the options that make use of a weight and a time among them."""
    options: dict[str, Any] = {"columns": columns}
    options |= {
        x: True for role, x in (("weight", "weighted"), ("time", "timed")) if role in places
    }
    return Choice(options, meaning)


def _could_be_ends(rows: Table, places: Sequence[int]) -> list[int]:
    return [
        place
        for place in places
        if len(rows.spread.values(place)) > 1
        and not rows.spread.blanks(place).any()
        and not (holds.holds_dates(rows, place) or holds.holds_fractions(rows, place))
    ]


def _likely_ends(rows: Table, places: Sequence[int]) -> list[tuple[int, int]]:
    """Pairs of columns: first those that share their labels and have many."""
    rows = rows.spread

    def rank(pair: tuple[int, int]) -> tuple[bool, int]:
        few, many = sorted(len(rows.values(place)) for place in pair)
        alike = holds.shared(rows, *pair) >= _LEAST_SHARED and 4 * few >= many
        return not alike, -few if alike else 0

    pairs = combinations(_could_be_ends(rows, places)[:_MOST_COMPARED], 2)
    return sorted(pairs, key=rank)[:_MOST_PAIRS]


def group_choices(names: Sequence[str], rows: Table, place: int, mark: str) -> Iterator[Choice]:
    """For a column of lists: the members are linked to each other, or to what the row names."""
    options: dict[str, Any] = {"columns": by_name(names, {"members": [place]}), "separator": mark}
    yield Choice(options, f"all the names in a cell of {names[place]!r} are linked")
    others = _could_be_ends(rows, [p for p in range(min(len(names), 50)) if p != place])
    others.sort(key=lambda p: (holds.holds_numbers(rows, p), -len(rows.spread.values(p))))
    for other in others[:1]:
        columns = by_name(names, {"source": place, "target": other, "layer": None})
        yield Choice(
            options | {"columns": columns, "two_mode": True},
            f"each name is linked to its row's {names[other]!r}",
        )


def named_choices(names: Sequence[str], rows: Table, places: Sequence[int]) -> list[Choice]:
    """Which of these columns below a header could be the ends."""
    choices: list[Choice] = []
    for place in places[:50]:
        if not choices and (mark := find_separator(rows.spread.column(place))):
            choices += group_choices(names, rows, place, mark)
    places = [p for p in places if plain(names[p]) not in _words.AMOUNTS | _words.MEASURES]
    return choices or [
        Choice({"columns": by_name(names, {"source": u, "target": v})})
        for u, v in _likely_ends(rows, places)
    ]


def unnamed_choices(table: Table, width: int) -> list[Choice]:
    """The orders of columns that suit what the columns hold."""
    rows = table.select(table.spans == table.usual_span).spread
    used = [p for p in range(min(width, 50)) if len(rows.values(p)) > 1 or width <= 3]
    orders = [x.split(",") for x in _ORDERS if x.count(",") + 1 == len(used)]
    found = [dict(zip(roles, used, strict=True)) for roles in orders]
    found = [x for x in found if all(_suits(rows, *item) for item in x.items())]
    pairs = _likely_ends(rows, used)
    for u, v in pairs[: 1 if found else None]:
        layers = [p for p in used if p not in (u, v) and holds.could_be_layer(rows, p)]
        found += [{"source": u, "target": v, "layer": p} for p in layers[: 0 if orders else 1]]
        found.append({"source": u, "target": v})

    def nodes(places: dict[str, int]) -> int:
        return min(len(rows.values(places[end])) for end in ("source", "target"))

    # A column with far fewer values than the best two is hardly an end.
    most = max(map(nodes, found), default=0)
    found = sorted((x for x in found if 2 * nodes(x) > most), key=lambda x: -nodes(x))
    return [choice_of(in_file_order(places), places) for places in found]


def line_choices(table: Table) -> list[Choice]:
    """For rows of different lengths: lists of neighbours, or groups."""
    cells = table.sample.tails(0)[1]
    marks = [x for x in ";|," if 2 * pc.match_substring(cells, x).true_count > len(table.sample)]
    mark = marks[0] if marks else table.delimiter
    if mark is None or np.median(table.sample.widths) > _LARGEST_USUAL_GROUP * (
        1 + 2 * bool(marks)
    ):
        return [LISTS]
    top = table.row(0)
    column = top[0] if len(top) == 1 and top[0].isalpha() and not table.recurs(0) else "@0"
    # A delimiter that stands nowhere makes each line one cell.
    options = {"delimiter": "^" if mark == "\t" else "\t", "columns": f"members={column}"}
    groups = Choice(options | {"separator": mark}, "all the names on a row are linked")
    return [groups, LISTS] if marks or column != "@0" else [LISTS, groups]


def _suits(rows: Table, role: str, place: int) -> bool:
    if role == "layer":
        return holds.could_be_layer(rows, place) or len(rows) < holds.FEW_ROWS
    dated, numeric = holds.holds_dates(rows, place), holds.holds_numbers(rows, place)
    if role == "time":
        return dated or numeric
    if role == "weight":
        return numeric and not holds.holds_stamps(rows, place)
    return not dated and not holds.holds_fractions(rows, place)
