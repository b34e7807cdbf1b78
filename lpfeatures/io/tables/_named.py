"""The roles of the columns below a header, by their names and by what they hold."""

from dataclasses import replace

from ..._errors import unknown
from ..._questions import Choice, Question
from .._limits import MOST_TYPES
from . import _contents as holds
from . import _words
from ._columns import Wanted, place_of
from ._ends import ends_by_content, false_ends
from ._header import Roles, named_roles, plain
from ._infer import BINARY
from ._kinds import kinds_of
from ._layout import Names, Request, flag
from ._optional import take_amount, take_time
from ._plan import Plan, by_name
from ._reshape import nominations
from ._separators import find_separators
from ._spare import take_spare, the_columns
from ._table import Table, among

_MOST_COLUMNS = 1000  # that are looked into


def is_index(name: str) -> bool:
    return name in ("", "#") or name.startswith(("Unnamed: ", "__index_level_"))


def named_plan(names: list[str], rows: Table, request: Request) -> Plan:
    wanted, looked_at = request.wanted, range(min(len(names), _MOST_COLUMNS))
    sure = named_roles(names).get("layer", []) if "layer" in map(plain, names) else []
    # Gephi's "Type" holds Directed or Undirected. It is no layer.
    ways = [p for p in looked_at if p not in sure and holds.holds_ways(rows, p)]
    dates = [p for p in looked_at if p not in sure and holds.holds_dates(rows, p)]
    dates = dates if len(names) - len(dates) >= 2 else []  # labels such as 1.10.12
    if list(map(plain, names[2:5])) == ["type", "id", "label"] and len(rows.values(2)) == 1:
        ways = [2]  # Gephi's, in a language that we do not know
    found = named_roles(names, [*ways, *dates])
    false = [] if wanted and wanted.in_file_order else false_ends(names, rows, found)
    found = named_roles(names, [*ways, *dates, *false])
    places = _asked_places(names, found, wanted, request) if wanted else {}
    groups = {
        role: [_place(names, key) for key in keys]
        for role, keys in (wanted.groups if wanted else {}).items()
    }
    taken = {*places.values(), *ways, *(place for group in groups.values() for place in group)}
    free = {p: names[p] for p in looked_at if p not in taken and not is_index(names[p])}
    if ways and ways[-1] not in places.values() and not (wanted and wanted.says("direction")):
        places["direction"] = ways[-1]
    settled = bool(wanted and wanted.complete)

    if wanted:
        unused = {place for role in wanted.without for place in found.get(role, ())}
        free = {place: name for place, name in free.items() if place not in unused}
        found = {role: options for role, options in found.items() if role not in wanted.without}

    one_a_row = settled or request.as_typed or groups or "target" in places
    if not one_a_row and (roster := nominations(free, rows, found, places.get("source"))):
        places["source"], groups["targets"] = roster
    if "targets" in groups:
        places.setdefault("source", next(iter(free), 0))
        free = {p: name for p, name in free.items() if p not in groups["targets"]}
    has_ends = {"targets", "members"} & set(groups)
    if has_ends:
        found = {x: options for x, options in found.items() if x not in ("source", "target")}
    if not _are_types(rows, found) or request.asked.two_mode is False:
        found = {role: options for role, options in found.items() if not role.endswith("_type")}
    types = {role: options for role, options in found.items() if role.endswith("_type")}
    _take_named(names, rows, types if settled else found, places, free)
    for end in ("source", "target"):  # an end's other name or id is no layer and no weight
        if len(found.get(end, ())) > 1 and end in places:
            free = {place: name for place, name in free.items() if place not in found[end]}
    named_ends = bool(has_ends) or {"source", "target"} <= set(places)
    if not named_ends:
        places |= ends_by_content(names, _left(free, places), rows, places)
    take_time(names, _left(free, places), rows, dates, places, request)
    copies = [p for p, x in _left(free, places).items() if plain(x) in _words.COPIES]
    if copies and not one_a_row and not groups:
        groups["targets"] = [places.pop("target"), *copies]
    if request.as_typed and not settled:
        _take_beside_pairs(_left(free, places), rows, places)
    elif not (settled or groups):
        groups = take_spare(names, _left(free, places), rows, places, request)
    amount = take_amount(names, _left(free, places, *groups.values()), rows, places, request)

    kinds = None
    if {"source", "target"} <= set(places) and "source_type" not in places:
        kinds = kinds_of(names, rows, places["source"], places["target"], request.asked.two_mode)
    plan = Plan(names, len(names), places, groups, {}, kinds, named_ends, amount)
    return replace(plan, separators=find_separators(plan, rows, request))


def _are_types(rows: Table, found: Roles) -> bool:
    """Whether the two columns that are named for the types of the ends hold a few types."""
    places = [place for end in ("source", "target") for place in found.get(f"{end}_type", ())]
    types = {name for place in places for name in rows.values(place)[:MOST_TYPES].to_pylist()}
    return 1 < len(types) < MOST_TYPES and not any(rows.blanks(place).any() for place in places)


def _left(free: Names, places: dict[str, int], *groups: list[int]) -> Names:
    taken = {*places.values(), *(place for group in groups for place in group)}
    return {place: name for place, name in free.items() if place not in taken}


def _place(names: list[str], key: str | int) -> int:
    place = key if isinstance(key, int) else place_of(names, key)
    if place is None or place >= len(names):
        raise unknown("column", key, names)
    return place


def _asked_places(
    names: list[str], found: Roles, wanted: Wanted, request: Request
) -> dict[str, int]:
    places = {}
    for role, key in wanted.keys.items():
        if wanted.in_file_order and place_of(names, str(key)) is None:
            options = found.get(role, [])
            key = options[0] if len(options) == 1 else wanted.in_file_order[role]
        places[role] = _place(names, key)
    # The third of three names is the layer, even if it is "time", unless times were asked for.
    third = wanted.complete and list(places) == ["source", "target", "time"]
    if third and not request.asked.timed and names[places["time"]].lower() == "time":
        places["layer"] = places.pop("time")
    return places


def _take_named(
    names: list[str], rows: Table, found: Roles, places: dict[str, int], free: Names
) -> None:
    """Give each open role the column that is named for it."""
    layered = "layer" in places or "source_layer" in places
    for role, options in found.items():
        if role in places or (layered and "layer" in role):
            continue
        options = [place for place in options if place in _left(free, places)]
        if role == "label":
            options = [p for p in options if _is_label(rows, p)][:1]
        if role == "layer" and "layer" not in map(plain, names):
            options = [
                p for p in options if len(rows.values(p)) and not holds.holds_fractions(rows, p)
            ]
        if len(options) > 1 and all(_same_groups(rows, options[0], p) for p in options[1:]):
            rows.notes.append(f"{the_columns(names, options)} agree, and the first is the {role}.")
        elif len(options) > 1:
            picks: list[dict[str, int]] = [{role: place} for place in options[:4]]
            if role == "source" and "target" not in places and len(found["target"]) == len(picks):
                picks = [x | {"target": y} for x, y in zip(picks, found["target"], strict=True)]
            raise Question(
                f"{the_columns(names, options)} could each be the {role}.",
                [Choice({"columns": by_name(names, pick)}) for pick in picks],
            )
        if options:
            places[role] = options[0]


def _is_label(rows: Table, place: int) -> bool:
    column = rows.column(place)
    return bool(among(column, BINARY).all()) or (
        holds.holds_answers(rows, place) and not among(column, [""]).any()
    )


def _same_groups(rows: Table, first: int, second: int) -> bool:
    """Whether two columns say the same, as an id and a name do."""
    if rows.column(first).equals(rows.column(second)):
        return True
    sizes = {len(rows.values(first)), len(rows.values(second))}
    repeated = max(sizes) < len(rows) and not holds.holds_numbers(rows, second)
    return repeated and sizes == {holds.count_pairs(rows, first, second)}


def _take_beside_pairs(spare: Names, rows: Table, places: dict[str, int]) -> None:
    """A table of pairs may hold anything else, so only a name gives a column a role."""
    for place, name in spare.items():
        if len(rows.values(place)) == 2 and _is_label(rows, place):
            if "label" in places:
                continue
            if plain(name) in _words.LABELS:
                places["label"] = place
                rows.notes.append(f"{name!r} says which rows are edges.")
            else:
                rows.notes.append(
                    f"{name!r} is not used. If it says which rows are edges, give "
                    f"{flag(f'label={name}')}."
                )
        elif plain(name) in _words.LAYERS and not holds.holds_numbers(rows, place):
            places.setdefault("layer", place)
