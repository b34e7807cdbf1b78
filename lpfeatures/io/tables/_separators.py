"""Which columns hold several names in a cell, and what separates them."""

import pyarrow as pa
import pyarrow.compute as pc

from . import _contents as holds
from ._cells import ANY_MARK, LIST, WHOLE, between_addresses, find_separator, may_be_lists
from ._header import words_of
from ._layout import Request
from ._plan import Plan
from ._reshape import listed
from ._table import Table

_RECIPIENTS = {"to", "recipient", "recipients", "receiver", "receivers", "mentions", "an"}


def find_separators(plan: Plan, rows: Table, request: Request) -> dict[int, str]:
    """Unasked, only recipients and groups are split. The checks notice lists in other columns."""
    given, source = request.separator, plan.places.get("source")
    grouped = [*plan.groups.get("targets", ()), *plan.groups.get("members", ())]
    ends = [plan.places[end] for end in ("source", "target") if end in plan.places]
    if given == WHOLE or request.as_typed or len(rows) == 0:
        return {}
    if given:
        return dict.fromkeys(grouped or _with_lists(rows, ends, given), given)
    if not grouped and len(ends) == 2 and may_be_lists(rows.spread.column(ends[1])).true_count:
        named = set(words_of(plan.name(ends[1]))) & _RECIPIENTS
        bracketed = [rows.sample.column(end)[0].as_py().startswith("[") for end in ends]
        if named and all(find_separator(rows.spread.values(end)) == LIST for end in ends):
            return dict.fromkeys(ends, LIST)
        addresses = between_addresses(rows.spread.column(ends[1]))
        grouped = ends[1:] * bool(named or addresses or bracketed == [False, True])
    people = rows.values(source) if grouped and source is not None else None
    found = {}
    for place in grouped:
        mark = find_separator(rows.values(place), people)
        if people is not None and "targets" in plan.groups and mark != LIST:
            cells = holds.filled(rows, place)
            mark = ANY_MARK if len(cells) and listed(cells, people) is not None else mark
        elif people is not None and mark and _is_usual(people, mark):
            mark = None  # the senders are written alike, so this is how a name looks
        if mark:
            found[place] = mark
    # Where one column of a group is split, a rare list in another is one too.
    return dict.fromkeys(grouped, next(iter(found.values()))) | found if found else {}


def _is_usual(names: pa.Array, mark: str) -> bool:
    return bool(
        pc.match_substring(names, "[" if mark == LIST else mark).true_count > len(names) / 4
    )


def _with_lists(rows: Table, ends: list[int], separator: str) -> list[int]:
    """The ends that the user's separator is meant for. A title may hold a semicolon too."""
    if likely := [place for place in ends if find_separator(rows.values(place)) == separator]:
        return likely
    mark = "[" if separator == LIST else separator[0] if separator[0] in ANY_MARK else separator
    marked = [p for p in ends if pc.any(pc.match_substring(rows.values(p), mark)).as_py()]
    return marked or ends[-1:]
