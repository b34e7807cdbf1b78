"""The roles of the columns of a table that has no header."""

from dataclasses import replace

import numpy as np

from ..._questions import Choice
from . import _contents as holds
from ._columns import OPTION
from ._infer import LAYER_FIRST, guess_edges, guess_extended, guess_layer_first
from ._layout import ASK, Request
from ._likely import LISTS, line_choices, unnamed_choices
from ._plan import Plan, in_file_order
from ._preamble import below_title, without_counts
from ._separators import find_separators
from ._table import NUMBER, Table, among, is_number, matches, texts

_LEAST_SORTED_ROWS = 50  # for rising numbers to be times


def unnamed_plan(table: Table, request: Request) -> tuple[Plan, Table]:
    """The plan, and the rows without a title or a line of counts."""
    wanted = request.wanted
    if wanted and "members" in wanted.groups:
        places = {role: int(key) for role, key in wanted.keys.items()}
        members = {"members": list(map(int, wanted.groups["members"]))}
        plan = Plan(
            None,
            max(*members["members"], *places.values(), table.usual_span - 1) + 1,
            places,
            members,
        )
        return replace(plan, separators=find_separators(plan, table, request)), table
    if first := below_title(table):
        table.notes.append(f"What stands above {table.where(first)} was skipped as a title.")
        table = table.select(slice(first, None))
    width = int(table.widths[table.spans == table.usual_span].max())
    if wanted:
        if wanted.groups:
            raise table.fault(0, "is no header", "Give layers= and targets= names from a header.")
        places = wanted.in_file_order or {role: int(key) for role, key in wanted.keys.items()}
        if max(places.values(), default=0) >= table.spans.max():
            raise table.fault(0, "has fewer columns than were named", ASK)
        if _stands_out(table):
            table.notes.append(
                f"The first row, {table.where(0)}, was read as an edge; if it is the header, give "
                f"its names to {OPTION}."
            )
    else:
        places = _guessed_places(table, width, request)
    table = without_counts(table, places)
    if request.guess in (guess_edges, guess_layer_first) and width == 3 and "weight" not in places:
        fourth = table.select(table.widths > 3).column(3)  # the weight is optional on each row
        if len(fourth) and matches(fourth, NUMBER).all():
            places = {**places, "weight": 3}
    width = max(width, max(places.values(), default=0) + 1)
    table.check_lengths(max(table.usual_span, width), width, LISTS)
    plan = Plan(None, width, places)
    if {"source", "target"} <= set(places):
        plan = replace(plan, separators=find_separators(plan, table, request))
    return plan, table


def _stands_out(table: Table) -> bool:
    """Whether the first row could be a header in words that we do not know."""
    if table.headed or len(table) < 3:
        return False
    top = table.row(0)
    dated = holds.are_dates(texts(top)).any()
    return not (dated or any(map(is_number, top)) or table.recurs(0))


def _guessed_places(table: Table, width: int, request: Request) -> dict[str, int]:
    start = next(p for p in range(width) if not among(table.sample.column(p), [""]).all())
    regular = table.select(
        (table.spans == table.usual_span) & (table.widths >= min(width, start + 3))
    )
    places = _guess(regular, list(range(start, width)), request) if len(regular) else None
    if places is None:
        ragged = len(np.unique(table.widths)) > 2
        raise table.fault(
            0,
            "is no header with a source and a target, and the values leave it in doubt",
            ASK,
            *(line_choices(table) if ragged else unnamed_choices(table, width)),
            *[LISTS] * _holds_one_sort(table, width),
        )
    guess, spelt = request.guess, in_file_order(places).lstrip("_,")
    by_convention = guess is guess_extended or (
        guess in (guess_edges, guess_layer_first) and spelt.startswith(LAYER_FIRST[0])
    )
    stands_out = _stands_out(table)
    if stands_out and "layer" in places and holds.could_be_layer(table, places["layer"]):
        roles = [role for role in ("source", "target", "layer") if role in places]
        header = ",".join(table.row(0)[places[role]] for role in roles)
        raise table.fault(
            0,
            "may be a header or an edge",
            ASK,
            Choice({"columns": header}, "it is the header"),
            Choice({"columns": in_file_order(places)}, "it is an edge"),
        )
    if stands_out or (width - start > 2 and not by_convention):
        table.notes.append(
            f"No header was found, so rows from {table.where(0)} on were read as "
            f"{in_file_order(places)}; {OPTION} can say otherwise."
        )
    return places


def _guess(table: Table, used: list[int], request: Request) -> dict[str, int] | None:
    """Set aside the times and row numbers, and let the format guess at the other columns."""
    if len(used) > 8:
        return None
    asked = request.asked
    times = [place for place in used if holds.holds_dates(table, place)]
    stamps = [place for place in used if holds.holds_stamps(table, place)]
    if stamps and not times and len(used) - len(stamps) >= 2:
        others = [place for place in used if place not in stamps]
        apart = not any(holds.shared(table, p, q) for p in stamps for q in others)
        # Two columns of long numbers are ids, unless the others plainly are the nodes.
        if apart and (len(stamps) == 1 or holds.shared(table, *others[:2])):
            times = stamps
    if not times and len(used) > 2 and _starts_with_times(table, used):
        times = used[:1]
    used = [place for place in used if place not in times]
    if times and len(used) > 3:
        traits = holds.about_the_ends(table, used[2:], *used[:2])
        used = [place for place in used if place not in traits]
    counted = len(used) > 2 and holds.holds_row_numbers(table, used[0])
    if counted and not holds.holds_numbers(table, used[1]) and holds.shared(table, *used[1:3]):
        used = used[1:]
    if len(used) < 2:
        return None
    roles = request.guess(table, used)
    wants_numbers = asked.weighted or (asked.timed and not times)
    if roles is None and wants_numbers and len(used) == 3 and holds.holds_numbers(table, used[2]):
        roles = ["source", "target", "weight"]  # the option says what the numbers are
    if roles is None:
        return None
    if roles[-1] == "weight" and not times and _is_time(table, used[-1], request):
        roles = [*roles[:-1], "time"]
    places = dict(zip(roles, used, strict=True)) | ({"time": times[0]} if times else {})
    if len(times) == 2 and matches(holds.filled(table, times[1]), f"^{holds.CLOCK}$").all():
        places["clock"] = times[1]
    return places


def _holds_one_sort(table: Table, width: int) -> bool:
    """Whether all columns but the first hold the same labels, as lists of neighbours do."""
    places = range(2, min(width, 8))
    return (
        width > 3
        and all(holds.shared(table.spread, p - 1, p) > 0.25 for p in places)
        and not holds.holds_stamps(table, width - 1)
    )


def _starts_with_times(table: Table, used: list[int]) -> bool:
    """Whether the rows are a time and then two nodes, as contact sensors record them."""
    if not holds.holds_steps(table, used[0]):
        return False
    few, many = sorted(len(table.values(place)) for place in used[1:3])
    apart = holds.shared(table, used[0], used[1]) < 0.25
    return apart and 2 * few >= many and holds.shared(table, *used[1:3]) >= 0.5


def _is_time(table: Table, place: int, request: Request) -> bool:
    """Whether numbers that could be weights are times: they were asked for, or only ever rise."""
    values = holds.numbers(table.column(place))
    steps = np.diff(values)
    if request.asked.timed and not (request.one_layer and request.asked.weighted):
        return bool(steps.any())
    rising = len(values) >= _LEAST_SORTED_ROWS and (steps >= 0).all() and (steps > 0).sum() >= 5
    return bool(rising and not request.asked.weighted and not (values % 1).any())
