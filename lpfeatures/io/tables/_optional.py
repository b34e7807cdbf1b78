"""The time and the weight among named columns. Both are used only on request."""

import numpy as np

from ..._questions import Choice, Question
from . import _contents as holds
from . import _words
from ._header import named_roles, plain, words_of
from ._layout import Names, Request, flag
from ._plan import by_name
from ._table import Table, matches

# The columns of a date that is spread over several, from the largest unit down.
_PARTS = {
    "time": {"year", "yr", "yyyy", "jahr", "annee", "ano", "anno", "jaar"},
    "month": {"month", "mon", "mo", "monat", "mois", "mes", "mese", "maand"},
    "day": {"day", "dd", "dayofmonth", "tag", "jour", "dia", "giorno", "dag"},
    "hour": {"hour", "hr", "hh", "stunde", "heure", "hora"},
    "minute": {"minute", "minuto"},
    "second": {"second", "sec", "sekunde", "seconde", "segundo"},
}


def date_parts(free: Names, rows: Table) -> dict[str, int]:
    """The columns of the year, the month and what follows them, if there are the first two."""
    found: dict[str, int] = {}
    for role, words in _PARTS.items():
        options = [p for p, x in free.items() if plain(x) in words or {*words_of(x)[-1:]} & words]
        options = [p for p in options if role == "month" or holds.holds_numbers(rows, p)]
        if not options or holds.holds_dates(rows, options[0]):
            break
        found[role] = options[0]
    return found if len(found) > 1 and holds.holds_years(rows, found["time"]) else {}


def take_time(
    names: list[str],
    free: Names,
    rows: Table,
    dates: list[int],
    places: dict[str, int],
    request: Request,
) -> None:
    """The time is a start if there is one, and never an end."""
    if "time" in places or (request.wanted and request.wanted.says("time")):
        return
    ranked: dict[int, list[int]] = {}
    clocks = [p for p in dates if matches(holds.filled(rows, p), f"^{holds.CLOCK}$").all()]
    for place, name in free.items():
        words = set(words_of(name))
        timely = plain(name) in _words.TIMES or words <= _words.TIMES | _words.STARTS
        dated = place in dates or (
            (timely or words & (_words.TIMES | _words.STARTS))
            and (holds.holds_stamps(rows, place) or holds.holds_years(rows, place))
        )
        if place in clocks or words & _words.STOPS:
            continue
        if dated or (timely and holds.holds_numbers(rows, place)):
            rank = 0 if words & _words.STARTS else 1 if timely else 2
            ranked.setdefault(rank + 3 * (not dated), []).append(place)
        elif holds.holds_stamps(rows, place) or (timely and request.asked.timed):
            ranked.setdefault(6, []).append(place)
    options = ranked[min(ranked)] if ranked else []
    whole = any(p in dates or holds.holds_stamps(rows, p) for p in options)
    if not whole and (parts := date_parts(free, rows)):
        places |= parts
        if "day" in parts and "hour" not in parts and len(clocks) == 1 and clocks[0] in free:
            places["clock"] = clocks[0]
        return
    if not options and request.asked.timed:  # so that the error can say that the date is missing
        options = [place for place in clocks if place in free][:1]
        clocks = []
    if options:
        places["time"] = options[0]
        if options[0] in dates and len(clocks) == 1 and clocks[0] in free:
            places["clock"] = clocks[0]
    if not request.asked.timed:
        return
    if len(options) > 1:
        rows.notes.append(
            f"The time is {free[options[0]]!r}; {flag(f'time={free[options[1]]}')} takes another."
        )
    numeric = [place for place in free if holds.holds_numbers(rows, place)]
    if not options and numeric and not request.one_layer:
        raise Question("No column is named time.", _each(names, "time", numeric))


def _each(names: list[str], role: str, places: list[int]) -> list[Choice]:
    return [Choice({"columns": by_name(names, {role: place})}) for place in places[:4]]


def take_amount(
    names: list[str], free: Names, rows: Table, places: dict[str, int], request: Request
) -> str | None:
    """Make a column of amounts the weight if weights were asked for, or else give its name."""
    if {"weight", "rating"} & set(places) or (request.wanted and request.wanted.says("weight")):
        return None
    weights = named_roles(list(free.values())).get("weight", [])
    options = [list(free)[at] for at in weights] or [
        place
        for place, name in free.items()
        if set(words_of(name)) & _words.AMOUNTS
        and (request.asked.weighted or np.isfinite(holds.numbers(holds.filled(rows, place))).all())
    ]
    if not request.asked.weighted:
        return free[options[0]] if options else None
    options = options or [
        place
        for place, name in free.items()
        if holds.holds_numbers(rows, place)
        and not holds.holds_row_numbers(rows, place)
        and not set(words_of(name)) & (_words.IDS | _words.TIMES | _words.STOPS)
    ]
    if len(options) > 1:
        raise Question("Several columns could be the weight.", _each(names, "weight", options))
    if options:
        rated = set(words_of(free[options[0]])) & _words.RATINGS
        places["rating" if rated else "weight"] = options[0]
        rows.notes.append(f"The column {free[options[0]]!r} is the weight.")
    return None
