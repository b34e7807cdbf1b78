"""Walks of two and three steps, on which a link counts by how lately it was active.

With w a link's weight and d a node's sum of them plus 1, the two scores of (u, v) are

    ra = sum over x of w(u,x) w(x,v) / d(x)
    l3 = sum over x and y of w(u,x) w(x,y) w(y,v) / sqrt(d(x) d(y))

A walk leaves either end by one of its `_LATEST` links, and its middle step is among the latest of
both its nodes. That bounds the cost of a hub, and drops only what has decayed most.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...._runtime import Memo, kernel
from ._history import AT, History, Sides, row_starts

SPEEDS = ("5", "25", "all")  # two half-lives, and no decay
WALKS = tuple(f"{walk}_{speed}" for walk in ("ra", "l3") for speed in SPEEDS)

_LATEST = 64  # a pair costs up to its square
_NEGLIGIBLE = 1e-6
_FAST, _SLOW = AT["active_5"], AT["active_25"]


class Steps(NamedTuple):
    """A CSR matrix with a weight for each of `SPEEDS`."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray


class Route(NamedTuple):
    """The first step from u and from v, and the middle step as each of them takes it."""

    from_u: Steps
    onward: Steps
    from_v: Steps
    back: Steps


class _Neighbours:
    """The neighbours that some sides give each node, with one entry for a pair."""

    def __init__(self, history: History, sides: Sides) -> None:
        self.n = history.n
        self.node, self.other, self.weights, self.latest = _merge(
            sides.node, sides.other, sides.link, history.measures, history.last_row
        )
        self.oldest, self.strength = _limits(
            row_starts(self.node, self.n), self.latest, self.weights
        )

    def first(self, far: "_Neighbours") -> Steps:
        """`far` holds the same links as their other ends see them."""
        kept = self.latest >= self.oldest[self.node]
        return self._steps(kept, self.weights[kept] / np.sqrt(far.strength[self.other[kept]]))

    def middle(self, far: "_Neighbours") -> Steps:
        kept = self.latest >= np.maximum(self.oldest[self.node], far.oldest[self.other])
        return self._steps(kept, self.weights[kept])

    def _steps(self, kept: np.ndarray, weights: np.ndarray) -> Steps:
        return Steps(row_starts(self.node[kept], self.n), self.other[kept], weights)


class Walks:
    def __init__(self, history: History) -> None:
        self.history, self._memo = history, Memo()

    @cached_property
    def anywhere(self) -> Route:
        """Along the links of every layer, either way."""
        every = _Neighbours(self.history, self.history.sides)
        return Route(*(every.first(every), every.middle(every)) * 2)

    def within(self, layer: int) -> Route:
        """In a directed layer, u → x ← y → v: those who link as u does also link to v.

        Its `ra` is over u → x → v.
        """

        def build() -> Route:
            history = self.history
            forward, backward = history.channels(layer)
            out = _Neighbours(history, history.sides_in(forward))
            if forward == backward:
                return Route(*(out.first(out), out.middle(out)) * 2)
            into = _Neighbours(history, history.sides_in(backward))
            return Route(out.first(into), into.middle(out), into.first(out), out.middle(into))

        return self._memo(layer, build)


class Ends:
    """Pairs, arranged so that those which share an end walk from it once."""

    def __init__(self, u: np.ndarray, v: np.ndarray) -> None:
        size = int(max(u.max(initial=0), v.max(initial=0))) + 1
        from_u = np.bincount(u, minlength=size)[u] >= np.bincount(v, minlength=size)[v]
        self.count, self._parts = len(u), []
        for near, far, chosen in ((u, v, from_u), (v, u, ~from_u)):
            rows = np.flatnonzero(chosen)
            rows = rows[np.argsort(near[rows], kind="stable")]
            self._parts.append((rows, near[rows].astype(np.int64), far[rows].astype(np.int64)))

    def walk(self, route: Route) -> np.ndarray:
        """A row for each of `WALKS`."""
        out = np.zeros((len(WALKS), self.count), np.float32)
        _walk(*route.from_u, *route.onward, *route.from_v, *self._parts[0], out)
        _walk(*route.from_v, *route.back, *route.from_u, *self._parts[1], out)
        return out


@kernel
def _merge(
    node: np.ndarray, other: np.ndarray, link: np.ndarray, measures: np.ndarray, last: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each pair once, with the weights and the last row of its latest link."""
    kept, count = np.empty(len(node), np.int64), 0
    for side in range(len(node)):
        if side == 0 or node[side] != node[side - 1] or other[side] != other[side - 1]:
            kept[count] = side
            count += 1
        elif last[link[side]] > last[link[kept[count - 1]]]:
            kept[count - 1] = side
    kept, weights = kept[:count], np.ones((count, 3), np.float32)
    for i, own in enumerate(link[kept]):
        weights[i, 0], weights[i, 1] = measures[own, _FAST], measures[own, _SLOW]
    return node[kept], other[kept], weights, last[link[kept]]


@kernel
def _limits(
    indptr: np.ndarray, latest: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each node, the last row of the oldest link that walks may take, and its d."""
    n = len(indptr) - 1
    oldest, strength = np.full(n, -(2**62)), np.ones((n, 3), np.float32)
    for node in range(n):
        if indptr[node + 1] - indptr[node] > _LATEST:
            oldest[node] = np.sort(latest[indptr[node] : indptr[node + 1]])[-_LATEST]
        for entry in range(indptr[node], indptr[node + 1]):
            for speed in range(3):
                strength[node, speed] += weights[entry, speed]
    return oldest, strength


@kernel
def _walk(
    first_ptr: np.ndarray,
    first_to: np.ndarray,
    first: np.ndarray,
    middle_ptr: np.ndarray,
    middle_to: np.ndarray,
    middle: np.ndarray,
    last_ptr: np.ndarray,
    last_to: np.ndarray,
    last: np.ndarray,
    rows: np.ndarray,
    near: np.ndarray,
    far: np.ndarray,
    out: np.ndarray,
) -> None:
    if not len(rows):
        return
    # What reaches each node from the near end in one step and in two. A slot is taken on arrival.
    slot = np.zeros(len(first_ptr) - 1, np.int32)
    reached = np.empty(_LATEST * (_LATEST + 1) + 1, np.int32)
    mass, used = np.empty((len(reached), 6)), 1
    total = np.empty(6)
    for pair in range(len(rows)):
        if pair == 0 or near[pair] != near[pair - 1]:
            for i in range(1, used):
                slot[reached[i]] = 0
            used = 1
            for step in range(first_ptr[near[pair]], first_ptr[near[pair] + 1]):
                x = first_to[step]
                for onward in range(middle_ptr[x] - 1, middle_ptr[x + 1]):
                    stays = onward < middle_ptr[x]
                    y = x if stays else middle_to[onward]
                    if slot[y] == 0:
                        slot[y], reached[used] = used, y
                        for i in range(6):
                            mass[used, i] = 0.0
                        used += 1
                    at = slot[y]
                    for i in range(3):
                        if stays:
                            mass[at, i] = first[step, i]
                        else:
                            mass[at, 3 + i] += np.float64(first[step, i]) * middle[onward, i]
        if used == 1 or last_ptr[far[pair]] == last_ptr[far[pair] + 1]:
            continue
        for i in range(6):
            total[i] = 0.0
        for step in range(last_ptr[far[pair]], last_ptr[far[pair] + 1]):
            at = slot[last_to[step]]
            if at:
                for i in range(3):
                    total[i] += mass[at, i] * last[step, i]
                    total[3 + i] += mass[at, 3 + i] * last[step, i]
        for i in range(6):
            if total[i] >= _NEGLIGIBLE:
                out[i, rows[pair]] = total[i]
