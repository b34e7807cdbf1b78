"""Columns whose names give them no role: is one the layer, or do they say which rows are edges?"""

import numpy as np

from ..._questions import Choice, Question
from . import _contents as holds
from . import _words
from ._apply import tie_values
from ._header import plain, words_of
from ._layout import Names, Request
from ._likely import choice_of
from ._plan import by_name
from ._reshape import tie_columns
from ._table import Table

_MOST_EMPTY = 0.15  # share of the rows with no tie in any column, for the columns to be layers


def the_columns(names: list[str], places: list[int]) -> str:
    return f"The columns {' and '.join(repr(names[place]) for place in places[:4])}"


def _is_measure(name: str) -> bool:
    words = words_of(name)
    outer = {*words[:1], *words[-1:]}
    return plain(name) in _words.AMOUNTS or bool(outer & (_words.MEASURES | _words.RATINGS))


def one_layer(names: list[str], places: dict[str, int]) -> Choice:
    """The reading with the same ends and no layer column."""
    ends = {role: places[role] for role in ("source", "target")}
    columns = by_name(names, {**ends, "layer": None})
    if "@" not in columns and not {"label", "weight"} & set(places):
        columns = ",".join(names[place] for place in ends.values())
    return Choice({"columns": columns}, "one layer")


def take_spare(
    names: list[str], spare: Names, rows: Table, places: dict[str, int], request: Request
) -> dict[str, list[int]]:
    """Find among the other columns the layer, or those that say which rows are edges."""
    stops = _words.STOPS | _words.TIMES
    spare = {p: x for p, x in spare.items() if "time" not in places or set(words_of(x)) - stops}
    if not spare:
        return {}
    ends, wanted = (places["source"], places["target"]), request.wanted
    layered = request.one_layer or "layer" in places or "source_layer" in places
    layered = layered or bool(wanted and wanted.says("layer"))
    grouping = [] if layered else [p for p in list(spare)[:50] if holds.could_be_layer(rows, p)]
    ties = tie_columns(spare, rows)
    named = [p for p in grouping if plain(names[p]) in _words.LAYERS and p not in ties]
    if named and not holds.holds_numbers(rows, named[0]):
        places["layer"], layered = named[0], True
    layers = len(rows.values(places["layer"])) if "layer" in places else 1
    every_pair = bool(ties) and holds.lists_every_pair(rows, *ends, layers)
    labelled = places.keys() & {"label", "weight", "rating"} or (wanted and wanted.says("label"))
    if every_pair and len(ties) == 1 and not labelled:
        places["label"] = ties[0]
        tie_values(rows, ties[0])
        rows.notes.append(f"Every pair has a row, so {names[ties[0]]!r} says which are edges.")
        spare = {place: name for place, name in spare.items() if place != ties[0]}
    if layered:
        return {}
    if holds.are_types_of(rows, grouping[:12], *ends):
        return {}  # the checks ask about the ends
    traits = holds.about_the_ends(rows, grouping[:12], *ends)
    spare = {p: x for p, x in spare.items() if p not in traits and not _is_measure(x)}
    grouping, ties = ([place for place in each if place in spare] for each in (grouping, ties))
    if len(ties) > 1 and _are_layers(names, rows, ties, every_pair, grouping, places):
        return {"layers": ties}
    for place in grouping:
        choices = [Choice({"columns": by_name(names, {"layer": place})}, "it is the layer")]
        if place in ties and holds.holds_answers(rows, place):
            label = by_name(names, {"label": place})
            choices.append(Choice({"columns": label}, "it says which rows are edges"))
        elif holds.holds_numbers(rows, place):
            if request.asked.weighted and "weight" not in places:
                continue
            weight = {"weight": place}
            if not holds.holds_answers(rows, place):
                choices.append(choice_of(by_name(names, weight), weight, "it is the weight"))
        elif holds.shared(rows, place, ends[1]) > 0.5:
            targets = by_name(names, {"source": ends[0], "targets": [ends[1], place]})
            choices.append(Choice({"columns": targets}, "it names further targets"))
        raise Question(
            f"No column is named layer, but {names[place]!r} could be it.",
            [*choices, one_layer(names, places)],
        )
    if others := [x for p, x in spare.items() if not holds.holds_dates(rows, p)]:
        rows.notes.append(
            "No column is named layer, so there is one layer; --columns (columns=) can pick one "
            f"of {others[:8]}."
        )
    return {}


def _are_layers(
    names: list[str],
    rows: Table,
    ties: list[int],
    every_pair: bool,
    grouping: list[int],
    places: dict[str, int],
) -> bool:
    """Columns that only describe the edges are often all 0 in a row. Layers seldom are."""
    empty = ~np.any([holds.numbers(rows.column(place)) > 0 for place in ties], axis=0)
    if every_pair or empty.mean() < _MOST_EMPTY:
        return True
    alike = like_ties(names, rows, ties, [p for p in range(len(names)) if p not in places.values()])
    if set(ties) & set(grouping) or alike:
        raise Question(
            f"{the_columns(names, ties)} could each be a layer, or describe the edges.",
            [each_a_layer(names, [*ties, *alike]), one_layer(names, places)],
        )
    return False


def each_a_layer(names: list[str], places: list[int]) -> Choice:
    return Choice({"columns": by_name(names, {"layers": sorted(places)})}, "a layer for each")


def like_ties(names: list[str], rows: Table, ties: list[int], others: list[int]) -> list[int]:
    """The other columns with the same sort of numbers as the `ties`, but with few zeros or none."""
    used = np.nan_to_num([holds.numbers(rows.spread.column(place)) for place in ties], posinf=0)
    barred = _words.IDS | _words.TIMES | _words.TOTALS | _words.MEASURES | {"combined", "overall"}
    found = []
    for place in others[:200]:
        words = set(words_of(names[place]))
        if place in ties or not words or words & barred or plain(names[place]) in _words.AMOUNTS:
            continue
        if holds.holds_numbers(rows, place):
            values = holds.numbers(holds.filled(rows, place))
            in_range = 0 <= values.min() < values.max() <= 1.5 * used.max()
            if in_range and bool((values % 1).any()) == bool((used % 1).any()):
                found.append(place)
    return found
