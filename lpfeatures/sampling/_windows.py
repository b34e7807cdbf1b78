"""Cutting a timed network into its past, and the links that a later window brings.

Edges are ordered by the time of their first row, in all layers together. A cut is a time, so rows
with equal times are always on one side of it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, key_ends
from ._hiding import Split

TIME_COLUMNS = ("cut", "end", "unseen_share")

# In hundredths of the first links.
_WINDOW = 10
_FIRST_CUT = 80
_LOWEST_CUT = 30  # more repeats move the cut back in smaller steps, so that a past remains

_TO_LEARN = "one to start from, and one to learn from"


class Window(NamedTuple):
    """The times t with start <= t < end."""

    start: float
    end: float


def first_links(net: IndexedNetwork, layer: int) -> tuple[np.ndarray, np.ndarray]:
    """A layer's sorted keys and the time of each one's first row. Empty, if it has no times."""
    net.timed_by()
    if net.events is None or (rows := net.events[layer]) is None:
        return np.empty(0, np.int64), np.empty(0)
    if (name := f"first links {layer}") not in net.cache:
        keys, first = np.unique(rows.key, return_index=True)
        net.cache[name] = keys, rows.time[first]
    return net.cache[name]


def link_times(net: IndexedNetwork) -> np.ndarray:
    """The time of every edge's first row, in rising order."""
    return np.sort(np.concatenate([first_links(net, i)[1] for i in range(len(net.keys))]))


def tested_windows(net: IndexedNetwork, repeats: int) -> list[Window]:
    """The window that each repeat of the time protocol tests on."""
    times = link_times(net)
    tests = "one to test on" if repeats == 1 else f"one for each of the {repeats} repeats"
    moments = _moments(times, repeats + 2, f"one to start from, one to train on, and {tests}")
    step = min(_WINDOW, (_FIRST_CUT - _LOWEST_CUT) / max(repeats - 1, 1))
    windows, cut = [], len(moments) - 1
    for repeat in range(repeats):
        shares = _FIRST_CUT - repeat * step, _FIRST_CUT - repeat * step + _WINDOW
        start, end = (_moment_at(times, moments, share) for share in shares)
        # Where many times are equal, each cut still differs from the last and leaves the rest room.
        cut = min(max(start, repeats + 1 - repeat), cut - 1)
        windows.append(Window(float(moments[cut]), float(moments[max(end, cut + 1)])))
    return windows


def last_windows(net: IndexedNetwork, count: int, horizon: float | None = None) -> list[Window]:
    """Up to `count` windows, back to back and the latest first, each with some past before it.

    Each holds a tenth of the first links, or else lasts `horizon`.
    """
    times = link_times(net)
    if horizon is None:
        moments = _moments(times, 2, _TO_LEARN)
        places = [len(moments) - 1]
        while len(places) <= count and places[-1] > 1 and len(places) * _WINDOW < 100:
            place = _moment_at(times, moments, 100 - len(places) * _WINDOW)
            places.append(min(max(place, 1), places[-1] - 1))
    else:
        every = np.sort(np.concatenate([rows.time for rows in net.events or () if rows]))
        moments = _moments(every, 2, _TO_LEARN)
        _check_horizon(net, horizon, every[-1] - every[0])
        # Each window is laid back from the last time that the one after it left.
        places = [len(moments) - 1]
        while len(places) <= count:
            place = int(np.searchsorted(moments, moments[places[-1] - 1] - horizon, "right"))
            if (place := min(place, places[-1] - 1)) < 1:
                break
            places.append(place)
    bounds = moments[places].tolist()
    return [Window(*ends) for ends in zip(bounds[1:], bounds, strict=False)]


def default_horizon(net: IndexedNetwork) -> float:
    """How long the last tenth of the first links took."""
    times = link_times(net)
    (window,) = last_windows(net, 1)
    return float(times[-1] - times[np.searchsorted(times, window.start) - 1])


def future_split(
    net: IndexedNetwork, window: Window, known: bool = False, layers: Sequence[int] | None = None
) -> Split:
    """The past of a window, and the pairs first linked in it, or with `known` active in it.

    Only `layers` are looked at, if they are given.
    """
    past = net.before(window.start)
    spaces = tuple(space.among(past.linked) for space in past.spaces)
    hidden, unseen = [np.empty(0, np.int64)] * len(spaces), np.zeros(len(spaces))
    for layer in range(len(spaces)) if layers is None else layers:
        if net.events is not None and (rows := net.events[layer]) is not None:
            keys = distinct(rows.key[slice(*np.searchsorted(rows.time, window))])
            if not known:
                keys = keys[~contains(past.keys[layer], keys)]
            hidden[layer] = keys[spaces[layer].admits(*key_ends(keys, net.n))]
            unseen[layer] = 1 - len(hidden[layer]) / len(keys) if len(keys) else 0.0
    return Split(past, tuple(hidden), spaces, window, unseen)


def protocol_note(net: IndexedNetwork, protocol: str) -> str:
    """What to say of a timed network under a protocol that ignores the order of its edges."""
    if net.events is None or protocol == "time":
        return ""
    return (
        f"The {protocol} protocol tests on edges chosen at random, and so learns from later ones. "
        "To test on the future, use --protocol time (protocol='time')."
    )


def _moments(times: np.ndarray, fewest: int, needs: str) -> np.ndarray:
    """The different values of sorted times, and then infinity."""
    moments = times[np.diff(times, prepend=-math.inf) > 0]
    if len(moments) < fewest:
        raise InputError(
            f"Too few distinct times: links form at {len(moments)}, and {fewest} are needed: "
            f"{needs}. Give finer times, or hide edges at random instead: --protocol holdout, or "
            "the command predict."
        )
    return np.r_[moments, math.inf]


def _moment_at(times: np.ndarray, moments: np.ndarray, percent: float) -> int:
    """The position among `moments` of the time that `percent` of the times come before."""
    return int(np.searchsorted(moments, times[int(len(times) * percent / 100)]))


def _check_horizon(net: IndexedNetwork, horizon: float, history: float) -> None:
    if horizon > history:
        clock = net.timed_by()
        raise InputError(
            f"The horizon, {clock.words(horizon)}, is longer than the history, "
            f"{clock.words(history)}, so there is nothing to learn it from. Give a shorter one."
        )
