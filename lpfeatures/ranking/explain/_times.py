"""The part of a forecast's reason that speaks of time."""

import numpy as np

from ...features.families.temporal._history import History
from ...network._times import Clock
from ._words import Words, listed, paragraph

_HOUR = 3600.0
_ROUND_SPANS = {
    "hour": _HOUR,
    "day": 24 * _HOUR,
    "3 days": 72 * _HOUR,
    "week": 168 * _HOUR,
    "2 weeks": 336 * _HOUR,
    "30 days": 720 * _HOUR,
}


def time_facts(history: History, layer: int, u: int, v: int) -> str:
    """When the two ends, and the pair, were last active, counted back from the last row."""
    net, sides, clock = history.net, history.sides, history.net.timed_by()
    now = history.row_time[-1]
    ends = [_latest(history, slice(*history.indptr[x : x + 2])) for x in (u, v)]
    words = Words(net)
    if min(ends) < 0:
        idle = [words.node(x) for x, row in zip((u, v), ends, strict=True) if row < 0]
        return f"No row with a time names {listed(idle, ' or ')}."
    facts = [f"Both were active {_within(clock, now - history.row_time[min(ends)])}."]

    start, stop = (x[0] for x in history.find(np.array([u]), np.array([v])))
    if (row := _latest(history, slice(start, stop))) >= 0:
        link, gap = history.row_link[row], now - history.row_time[row]
        where, back = history.layer[link], sides.channel[start:stop][sides.link[start:stop] == link]
        how = "They were last linked" + " the other way" * bool(net.directed[layer] and back[0] % 2)
        how += words.within(where)
        facts.append(f"{how} {clock.words(gap)} ago." if gap else f"{how} at the latest time.")
    return paragraph(facts)


def _latest(history: History, sides: slice) -> int:
    """The last row of some sides' links, or a negative number if they have none."""
    return int(history.last_row[history.sides.link[sides]].max(initial=-1))


def _within(clock: Clock, gap: float) -> str:
    if gap == 0:
        return "at the latest time"
    if clock.unit is not None:
        for words, seconds in _ROUND_SPANS.items():
            if gap * clock.unit <= seconds:
                return f"in the last {words}"
    return f"in the last {clock.words(gap).removeprefix('1 ')}"
