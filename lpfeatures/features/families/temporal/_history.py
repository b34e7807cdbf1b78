"""A network's past, summed up link by link, with recent rows counting most.

Time is told in rows: a row's age is the share of all rows that came later. So the same half-lives
suit seconds and years, and a quiet month ages a link less than a busy day does.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...._runtime import Memo, kernel
from ....network._indexed import Events, IndexedNetwork
from ....network._keys import key_ends

# Half-lives by name, in percent of the rows. Steps of five span a burst to a lasting habit.
HALF_LIVES = {"02": 0.002, "1": 0.01, "5": 0.05, "25": 0.25}
SLOWER = ("1", "5", "25")

# What is known of a link, or of a group of links. A group adds them up, but takes the largest of
# the last two.
MEASURES = (
    *(f"rows_{name}" for name in HALF_LIVES),  # each row, decayed
    *(f"active_{name}" for name in SLOWER),  # each link's last row, decayed
    *(f"new_{name}" for name in SLOWER),  # each link's first row, decayed
    *("rows", "links", "standing", "weight", "recency", "age"),  # standing: a link with no time
)
AT = {name: column for column, name in enumerate(MEASURES)}
SUMS = len(MEASURES) - 2

_NEGLIGIBLE = 1e-3  # a smaller decayed sum is 0, so that scaling is not led by ancient rows
_NO_ROWS = Events(np.empty(0, np.int64), np.empty(0), np.empty(0))


class Sides(NamedTuple):
    """Links as each of their two ends sees them, sorted by that end and then by the other."""

    node: np.ndarray
    other: np.ndarray
    link: np.ndarray
    channel: np.ndarray  # twice the layer, plus 1 for an arc that comes in


def row_count(net: IndexedNetwork) -> int:
    """How many rows have a time."""
    return sum(len(rows.key) for rows in net.events or () if rows is not None)


class History:
    """The `MEASURES` of every link. Ages are shares of `scale` rows, by default of all."""

    def __init__(self, net: IndexedNetwork, scale: int | None = None) -> None:
        self.net, self.n = net, net.n
        events = net.events or (None,) * len(net.keys)
        sizes = [len(keys) for keys in net.keys]
        self.starts = np.r_[0, np.cumsum(sizes)]
        self.layer = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        self.u, self.v = (x.astype(np.int32) for x in key_ends(np.concatenate(net.keys), net.n))

        timed = [rows or _NO_ROWS for rows in events]
        link = [self.starts[i] + _places(net.keys[i], rows.key) for i, rows in enumerate(timed)]
        time = np.concatenate([rows.time for rows in timed])
        order = np.argsort(time, kind="stable")
        self.row_link, self.row_time = np.concatenate(link)[order], time[order]
        later = len(time) - np.searchsorted(self.row_time, self.row_time, "right")
        self.row_age = later / max(scale or len(time), 1)

        weight = np.concatenate([rows.weight for rows in timed])[order]
        self.measures, self.last_row = _measure(
            self.row_link,
            self.row_age,
            _tamed(weight),
            np.array(list(HALF_LIVES.values())),
            len(self.u),
        )
        self._memo = Memo()

    def channels(self, layer: int) -> tuple[int, int]:
        """How a link of `layer` looks from its source, and from its target."""
        return 2 * layer, 2 * layer + self.net.directed[layer]

    @cached_property
    def sides(self) -> Sides:
        node, other = np.r_[self.u, self.v], np.r_[self.v, self.u]
        incoming = np.array(self.net.directed)[self.layer]
        channel = np.r_[2 * self.layer, 2 * self.layer + incoming].astype(np.int32)
        order = np.argsort(node.astype(np.int64) * self.n + other, kind="stable")
        return Sides(node[order], other[order], order % max(len(self.u), 1), channel[order])

    @cached_property
    def indptr(self) -> np.ndarray:
        """Where each node's `sides` start."""
        return row_starts(self.sides.node, self.n)

    @cached_property
    def _by_channel(self) -> tuple[np.ndarray, np.ndarray]:
        channel = self.sides.channel
        return np.argsort(channel, kind="stable"), row_starts(channel, 2 * len(self.net.keys))

    def sides_in(self, channel: int) -> Sides:
        order, starts = self._by_channel
        return Sides(*(x[order[starts[channel] : starts[channel + 1]]] for x in self.sides))

    def of_nodes(self, channel: int | None = None) -> np.ndarray:
        """The measures of each node's links in one channel or in all, of shape (measures, n)."""

        def compute() -> np.ndarray:
            return self.of_sides(self.sides if channel is None else self.sides_in(channel))

        return self._memo(channel, compute)

    def of_sides(self, sides: Sides) -> np.ndarray:
        return _by_node(sides.node, sides.link, self.measures, self.n)

    def find(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each pair's `sides` start and stop. They are the same if no layer has the pair."""
        return _find(self.indptr, self.sides.other, u.astype(np.int64), v.astype(np.int64))


def row_starts(rows: np.ndarray, count: int) -> np.ndarray:
    starts = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(rows, minlength=count), out=starts[1:])
    return starts


def _places(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """`searchsorted`, which on millions of keys is several times faster when they are in order."""
    order, places = np.argsort(keys), np.empty(len(keys), np.int64)
    places[order] = np.searchsorted(sorted_keys, keys[order])
    return places


def _tamed(weight: np.ndarray) -> np.ndarray:
    """Weights of any size and sign on a logarithmic scale, on which a typical one is near 1."""
    size = np.abs(weight[weight != 0])
    if not len(size):
        return weight
    typical = np.quantile(size, 0.5, method="lower")
    return np.sign(weight) * np.logaddexp(0, np.log(np.abs(weight) + 5e-324) - np.log(typical))


_ROWS, _ACTIVE, _NEW = AT["rows_02"], AT["active_1"], AT["new_1"]
_COUNT, _LINKS, _STANDING, _WEIGHT, _RECENCY, _AGE = range(AT["rows"], len(MEASURES))


@kernel
def _measure(
    link: np.ndarray, age: np.ndarray, weight: np.ndarray, half_lives: np.ndarray, links: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each link's measures, and its last row: a negative number of its own if it has none."""
    out, last = np.zeros((links, _AGE + 1), np.float32), -1 - np.arange(links)
    out[:, _LINKS] = out[:, _STANDING] = 1
    decay = np.zeros(len(half_lives))
    for row in range(len(link)):
        if row == 0 or age[row] != age[row - 1]:
            for h in range(len(half_lives)):
                decay[h] = 2.0 ** (-age[row] / half_lives[h])
                decay[h] *= decay[h] >= _NEGLIGIBLE
        own, first = out[link[row]], last[link[row]] < 0
        for h in range(len(half_lives)):
            own[_ROWS + h] += decay[h]
        for h in range(len(half_lives) - 1):
            own[_ACTIVE + h] = decay[h + 1]
            if first:
                own[_NEW + h] = decay[h + 1]
        if first:
            own[_STANDING], own[_AGE] = 0, age[row] + half_lives[0]
        own[_COUNT] += 1
        own[_WEIGHT] += weight[row] * decay[-1]
        own[_RECENCY] = half_lives[0] / (age[row] + half_lives[0])
        last[link[row]] = row
    return out, last


@kernel
def _by_node(node: np.ndarray, link: np.ndarray, measures: np.ndarray, n: int) -> np.ndarray:
    out = np.zeros((measures.shape[1], n), np.float32)
    for side in range(len(node)):
        for i in range(SUMS):
            out[i, node[side]] += measures[link[side], i]
        for i in range(SUMS, measures.shape[1]):
            out[i, node[side]] = max(out[i, node[side]], measures[link[side], i])
    return out


@kernel
def _find(
    indptr: np.ndarray, other: np.ndarray, u: np.ndarray, v: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    start, stop = np.empty(len(u), np.int64), np.empty(len(u), np.int64)
    for pair in range(len(u)):
        low, high = indptr[u[pair]], indptr[u[pair] + 1]
        end = high
        while low < high:
            middle = (low + high) // 2
            if other[middle] < v[pair]:
                low = middle + 1
            else:
                high = middle
        while high < end and other[high] == v[pair]:
            high += 1
        start[pair], stop[pair] = low, high
    return start, stop
