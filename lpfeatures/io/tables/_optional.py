"""The time and the weight among named columns. Both are used only on request."""

import numpy as np

from ..._errors import InputError
from . import _contents as holds
from . import _words
from ._header import named_roles, plain, words_of
from ._layout import Names, Request, flag
from ._table import Table, matches


def take_time(
    free: Names, rows: Table, dates: list[int], places: dict[str, int], request: Request
) -> None:
    """The time is a start if there is one, and never an end."""
    if "time" in places:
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
    numeric = [name for place, name in free.items() if holds.holds_numbers(rows, place)]
    if not options and numeric and not request.one_layer:
        choices = " or ".join(flag(f"time={name}") for name in numeric[:4])
        raise InputError(f"No column is named time. Say which is, as with {choices}.")


def take_amount(free: Names, rows: Table, places: dict[str, int], request: Request) -> str | None:
    """Make a column of amounts the weight if weights were asked for, or else give its name."""
    if "weight" in places:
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
        choices = " or ".join(flag(f"weight={free[place]}") for place in options[:4])
        raise InputError(f"Several columns could be the weight. Choose with {choices}.")
    if options:
        places["weight"] = options[0]
        rows.notes.append(f"The column {free[options[0]]!r} is the weight.")
    return None
