"""The roles of the columns below a header, by their names and by what they hold."""

from dataclasses import replace

import numpy as np

from ..._errors import InputError, unknown
from . import _contents as holds
from . import _words
from ._columns import Wanted, place_of
from ._ends import ends_by_content, false_ends
from ._header import Roles, named_roles, plain, words_of
from ._infer import BINARY
from ._kinds import kinds_of
from ._layout import Layout, Names, Request, flag
from ._optional import take_amount, take_time
from ._reshape import nominations, tie_columns, tie_values, unroll_roster, unroll_wide
from ._table import Table, among

_MOST_COLUMNS = 1000  # that are looked into


def is_index(name: str) -> bool:
    return name in ("", "#") or name.startswith(("Unnamed: ", "__index_level_"))


def named_layout(names: list[str], rows: Table, request: Request) -> Layout:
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
    if ways and ways[-1] not in places.values():
        places["way"] = ways[-1]
    settled = bool(wanted and wanted.complete)

    one_a_row = settled or request.as_typed or groups or "target" in places
    if not one_a_row and (roster := nominations(free, rows, found, places.get("source"))):
        places["source"], groups["targets"] = roster
    if "targets" in groups:
        places.setdefault("source", next(iter(free), 0))
        places["target"] = groups["targets"][0]
        free = {p: name for p, name in free.items() if p not in groups["targets"]}
    if not settled:
        _take_named(names, rows, found, places, free)
    if "source" not in places or "target" not in places:
        places |= ends_by_content(names, _left(free, places), rows, places)
    take_time(_left(free, places), rows, dates, places, request)
    if request.as_typed and not settled:
        _take_beside_pairs(_left(free, places), rows, places)
    elif not (settled or groups):
        groups = _take_spare(names, _left(free, places, false), rows, places, request)
    amount = take_amount(_left(free, places, *groups.values()), rows, places, request)

    layout = Layout(rows, places, amount=amount, advice=_advice(names, places))
    if "targets" in groups:
        return unroll_roster(layout, names, groups["targets"], request.one_layer)
    ends = places["source"], places["target"]
    layout = replace(layout, kinds=kinds_of(names, rows, *ends, request.asked.two_mode))
    return unroll_wide(layout, names, groups["layers"]) if "layers" in groups else layout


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
            rows.notes.append(f"{_listed(names, options)} agree, and the first is the {role}.")
        elif len(options) > 1:
            picks = [f"{role}={names[place]}" for place in options[:4]]
            if role == "source" and "target" not in places and len(found["target"]) == len(picks):
                pairs = zip(picks, found["target"], strict=True)
                picks = [f"{pick},target={names[place]}" for pick, place in pairs]
            choices = " or ".join(map(flag, picks))
            if len({names[place] for place in options}) == 1:
                choices = "another name for one of them"
            raise InputError(
                f"{_listed(names, options)} could each be the {role}. Choose with {choices}."
            )
        if options:
            places[role] = options[0]


def _is_label(rows: Table, place: int) -> bool:
    column = rows.column(place)
    return bool(among(column, BINARY).all()) or (
        holds.holds_answers(rows, place) and not among(column, [""]).any()
    )


def _listed(names: list[str], places: list[int]) -> str:
    return f"The columns {' and '.join(repr(names[place]) for place in places[:4])}"


def _same_groups(rows: Table, first: int, second: int) -> bool:
    """Whether two columns say the same, as an id and a name do."""
    if rows.column(first).equals(rows.column(second)):
        return True
    sizes = {len(rows.values(first)), len(rows.values(second))}
    repeated = max(sizes) < len(rows) and not holds.holds_numbers(rows, second)
    return repeated and sizes == {holds.count_pairs(rows, first, second)}


def _is_measure(name: str) -> bool:
    words = words_of(name)
    return plain(name) in _words.AMOUNTS or bool(words and {words[0], words[-1]} & _words.MEASURES)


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


def _take_spare(
    names: list[str], spare: Names, rows: Table, places: dict[str, int], request: Request
) -> dict[str, list[int]]:
    """Find among the other columns the layer, or those that say which rows are edges."""
    stops = _words.STOPS | _words.TIMES
    spare = {p: x for p, x in spare.items() if "time" not in places or set(words_of(x)) - stops}
    if not spare:
        return {}
    ends = places["source"], places["target"]
    layered = request.one_layer or "layer" in places or "source_layer" in places
    grouping = [] if layered else [p for p in list(spare)[:50] if holds.could_be_layer(rows, p)]
    ties = tie_columns(spare, rows)
    named = [p for p in grouping if plain(names[p]) in _words.LAYERS and p not in ties]
    if named and not holds.holds_numbers(rows, named[0]):
        places["layer"], layered = named[0], True
    layers = len(rows.values(places["layer"])) if "layer" in places else 1
    every_pair = bool(ties) and holds.lists_every_pair(rows, *ends, layers)
    if every_pair and len(ties) == 1 and not places.keys() & {"label", "weight"}:
        places["label"] = ties[0]
        tie_values(rows, ties[0])
        rows.notes.append(f"Every pair has a row, so {names[ties[0]]!r} says which are edges.")
        spare, grouping = _left(spare, places), [p for p in grouping if p != ties[0]]
    if layered:
        return {}
    grouping = [place for place in grouping if not _is_measure(names[place])]
    ties = [place for place in ties if not _is_measure(names[place]) and place in spare]
    one = f"ask for a single layer with {flag(_advice(names, places)['merged'])}"
    if len(ties) > 1:
        # Columns that only describe the edges are often all 0 in a row. Layers seldom are.
        empty = ~np.any([holds.numbers(rows.column(place)) > 0 for place in ties], axis=0)
        if every_pair or empty.mean() < 0.15:
            return {"layers": ties}
        if set(ties) & set(grouping):
            each = flag("layers=" + "+".join(names[place] for place in ties))
            raise InputError(
                f"{_listed(names, ties)} could each be a layer, or describe the edges. Say the "
                f"first with {each}, or {one}."
            )
    for place in grouping:
        name = names[place]
        if place in ties and holds.holds_answers(rows, place):
            one = f"let it say which rows are edges with {flag(f'label={name}')}, or {one}"
        elif holds.holds_numbers(rows, place):
            if request.asked.weighted and "weight" not in places:
                continue
            one = f"make it the weight with {flag(f'weight={name}')}, or {one}"
        raise InputError(
            f"No column is named layer, but {name!r} could be it. Say so with "
            f"{flag(f'layer={name}')} (columns={{'layer': {name!r}}}), or {one}."
        )
    if others := [
        x for p, x in spare.items() if not (_is_measure(x) or holds.holds_dates(rows, p))
    ]:
        rows.notes.append(
            "No column is named layer, so there is one layer; --columns (columns=) can pick one "
            f"of {others[:8]}."
        )
    return {}


def _advice(names: list[str], places: dict[str, int]) -> dict[str, str]:
    roles = [role for role in ("source", "target", "layer") if role in places]
    return {
        "same": ",".join(f"{role}={names[places[role]]}" for role in roles),
        "merged": ",".join(names[places[role]] for role in roles[:2]),
    }
