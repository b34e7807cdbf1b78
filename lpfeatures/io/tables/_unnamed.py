"""The roles of the columns of a table that has no header."""

import numpy as np

from . import _contents as holds
from ._columns import OPTION
from ._infer import LAYER_FIRST, guess_edges, guess_extended, guess_layer_first
from ._layout import ASK, Layout, Request
from ._preamble import below_title, without_counts
from ._table import NUMBER, Table, among, is_number, matches, texts

_LISTS = " If each row is a node and then its neighbours, give --format adjlist."
_LEAST_SORTED_ROWS = 50  # for rising numbers to be times


def unnamed_layout(table: Table, request: Request) -> Layout:
    wanted = request.wanted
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
    table.check_lengths(max(table.usual_span, width), width, _LISTS)
    same = _spelt(places)
    merged = _spelt({role: place for role, place in places.items() if "layer" not in role})
    return Layout(table, places, advice={"same": same, "merged": merged})


def _spelt(places: dict[str, int]) -> str:
    roles = {place: role for role, place in places.items()}
    return ",".join(roles.get(place, "_") for place in range(max(roles, default=0) + 1))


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
            ASK + _LISTS * ragged,
        )
    guess, spelt = request.guess, _spelt(places).lstrip("_,")
    by_convention = guess is guess_extended or (
        guess in (guess_edges, guess_layer_first) and spelt.startswith(LAYER_FIRST[0])
    )
    stands_out = _stands_out(table)
    if stands_out and "layer" in places and holds.could_be_layer(table, places["layer"]):
        raise table.fault(0, "may be a header or an edge", ASK)
    if stands_out or (width - start > 2 and not by_convention):
        table.notes.append(
            f"No header was found, so rows from {table.where(0)} on were read as "
            f"{_spelt(places)}; {OPTION} can say otherwise."
        )
    return places


def _guess(table: Table, used: list[int], request: Request) -> dict[str, int] | None:
    """Set aside the times and row numbers, and let the format guess at the other columns."""
    if len(used) > 8:
        return None
    asked = request.asked
    times = [place for place in used if holds.holds_dates(table, place)]
    stamps = [place for place in used if holds.holds_stamps(table, place)]
    if not times and len(used) - len(stamps) >= 2:
        others = [place for place in used if place not in stamps]
        apart = not any(holds.shared(table, p, q) for p in stamps for q in others)
        # Two columns of long numbers are ids, unless the others plainly are the nodes.
        if apart and (len(stamps) == 1 or holds.shared(table, *others[:2])):
            times = stamps
    used = [place for place in used if place not in times]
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
    return dict(zip(roles, used, strict=True)) | ({"time": times[0]} if times else {})


def _is_time(table: Table, place: int, request: Request) -> bool:
    """Whether numbers that could be weights are times: they were asked for, or only ever rise."""
    values = holds.numbers(table.column(place))
    steps = np.diff(values)
    if request.asked.timed and not (request.one_layer and request.asked.weighted):
        return bool(steps.any())
    rising = len(values) >= _LEAST_SORTED_ROWS and (steps >= 0).all() and (steps > 0).sum() >= 5
    return bool(rising and not request.asked.weighted and not (values % 1).any())
