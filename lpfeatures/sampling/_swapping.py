"""The kernels that turn positives into negatives, by giving each source another target."""

from typing import NamedTuple

import numpy as np

from .._runtime import kernel

# Larger limits match a few more pairs of a sparse or nearly full layer, and take longer.
_TRIES = 48  # nodes tried as a source's target, before its near nodes are listed
_MOST_MOVES = 24  # sources that one swap may displace in turn
_MOST_VISITS = 4096  # edges crossed to list a source's near nodes
_GROWTH = 0.2  # how fast later tries spread out in the order of degree

FAR, NEAR, ANY = 0, 1, 2


class Adjacency(NamedTuple):
    indptr: np.ndarray
    indices: np.ndarray  # sorted in each row


class Rules(NamedTuple):
    """What decides whether a pair is free to be a negative, and whether it is near."""

    taken: np.ndarray  # sorted keys
    strides: tuple[int, int]  # the key of (u, v) is u * strides[0] + v * strides[1]
    directed: bool
    steps: int
    ahead: Adjacency  # the visible edges, from the source's side
    behind: Adjacency
    elsewhere: Adjacency  # the other layers' edges, from the source's side


class NodeOrder(NamedTuple):
    """The nodes of one kind by rising degree, and what makes two nodes alike."""

    nodes: np.ndarray
    place: np.ndarray  # of every node among those, or -1
    log_degree: np.ndarray
    log_degree_elsewhere: np.ndarray


class _Scratch(NamedTuple):
    listed: np.ndarray  # False for every node, between calls
    queue: np.ndarray
    exhausted: np.ndarray  # the sources for which no listed node fitted, which are not listed again


@kernel
def _key(rules: Rules, u: int, v: int) -> int:
    if not rules.directed and u > v:
        u, v = v, u
    return u * rules.strides[0] + v * rules.strides[1]


@kernel
def _place(values: np.ndarray, value: int) -> int:
    return int(np.searchsorted(values, value))


@kernel
def _holds(values: np.ndarray, value: int) -> bool:
    place = _place(values, value)
    return place < len(values) and values[place] == value


@kernel
def _row(adjacency: Adjacency, node: int) -> np.ndarray:
    return adjacency.indices[adjacency.indptr[node] : adjacency.indptr[node + 1]]


@kernel
def _share(a: np.ndarray, b: np.ndarray, excepted: int) -> bool:
    if len(a) > len(b):
        a, b = b, a
    for node in a:  # noqa: SIM110 (numba has no generator expressions)
        if node != excepted and _holds(b, node):
            return True
    return False


@kernel
def _is_near(rules: Rules, u: int, v: int) -> bool:
    """Whether another layer links the pair, or a path of `steps` that avoids its own edge."""
    if _holds(_row(rules.elsewhere, u), v):
        return True
    last = _row(rules.behind, v)
    if rules.steps == 2:
        return _share(_row(rules.ahead, u), last, u)
    for node in _row(rules.ahead, u):
        if node != v and _share(_row(rules.ahead, node), last, u):
            return True
    return False


@kernel
def are_near(rules: Rules, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    near = np.empty(len(u), np.bool_)
    for row in range(len(u)):
        near[row] = _is_near(rules, u[row], v[row])
    return near


@kernel
def _fits(rules: Rules, used: dict, wanted: int, u: int, v: int) -> bool:
    # `used` is a dict of flags, since numba's sets can hang once many items have been removed.
    key = _key(rules, u, v)
    if u == v or _holds(rules.taken, key) or used.get(key, False):
        return False
    return wanted == ANY or _is_near(rules, u, v) == (wanted == NEAR)


@kernel
def _scratch(rules: Rules) -> _Scratch:
    n = len(rules.ahead.indptr)
    return _Scratch(np.zeros(n, np.bool_), np.empty(_MOST_VISITS, np.int64), np.zeros(n, np.bool_))


@kernel
def _near_nodes(rules: Rules, u: int, scratch: _Scratch) -> np.ndarray:
    """The nodes within `steps` of `u` or linked to it elsewhere, as far as `_MOST_VISITS` reach."""
    listed, queue, _ = scratch
    queue[0], listed[u], start, end, visits = u, True, 0, 1, 0
    for step in range(rules.steps):
        start, front = end, queue[start:end]
        for place in range(-1 if step == rules.steps - 1 else 0, len(front)):
            row = _row(rules.elsewhere, u) if place < 0 else _row(rules.ahead, front[place])
            for node in row[: len(queue) - 1 - visits]:
                visits += 1
                if not listed[node]:
                    queue[end], listed[node] = node, True
                    end += 1
    for node in queue[:end]:
        listed[node] = False
    return queue[1:end]


@kernel
def _drawn_target(
    rules: Rules,
    used: dict,
    wanted: int,
    u: int,
    v: np.ndarray,
    scratch: _Scratch,
    rng: np.random.Generator,
) -> int:
    """The place of a target among the sorted `v`, uniformly of those that fit `u`, or else -1."""
    for _ in range(_TRIES):
        tried = int(rng.random() * len(v))
        if _fits(rules, used, wanted, u, v[tried]):
            return tried
    if wanted != NEAR or scratch.exhausted[u]:
        return -1
    chosen, total = -1, 0.0
    for node in _near_nodes(rules, u, scratch):
        first = _place(v, node)
        if first < len(v) and v[first] == node and _fits(rules, used, wanted, u, node):
            end = _place(v, node + 1)
            total += end - first
            point = first + int(rng.random() * total)
            if point < end:
                chosen = point
    scratch.exhausted[u] = chosen < 0
    return chosen


@kernel
def swap_targets(
    rules: Rules, wanted: int, u: np.ndarray, v: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Deal the sorted targets `v` out again. Gives each source's target, and whether it fits.

    Each source takes a target at random among those that fit it, and hands its own to the source
    that held that one. If that source thereby loses a target that fitted, it chooses again.
    """
    held, holder, waiting = np.arange(len(u)), np.arange(len(u)), np.arange(len(u))
    fits, used, scratch = np.zeros(len(u), np.bool_), {-1: False}, _scratch(rules)
    for place in range(len(u)):
        drawn = place + int(rng.random() * (len(u) - place))
        row, waiting[drawn] = waiting[drawn], waiting[place]
        for _ in range(_MOST_MOVES):
            chosen = (
                -1 if fits[row] else _drawn_target(rules, used, wanted, u[row], v, scratch, rng)
            )
            if chosen < 0:
                break
            other, displaced = holder[chosen], fits[holder[chosen]]
            if displaced:
                used[_key(rules, u[other], v[chosen])] = False
            held[other], holder[held[row]], fits[other] = held[row], other, False
            held[row], holder[chosen], fits[row] = chosen, row, True
            used[_key(rules, u[row], v[chosen])] = True
            if not fits[other] and _fits(rules, used, wanted, u[other], v[held[other]]):
                fits[other] = True
                used[_key(rules, u[other], v[held[other]])] = True
            if not displaced:
                break
            row = other
    return v[held], fits


@kernel
def _tried_places(own: int, count: int) -> np.ndarray:
    """Places on both sides of `own`: the nearest ones, and then ever more widely spaced ones."""
    places, distance = [own], 0
    while distance < count:
        distance += 1 + int(max(distance - _TRIES // 2, 0) * _GROWTH)
        places.append(min(own + distance, count - 1))
        places.append(max(own - distance, 0))
    return np.array(places)


@kernel
def _closest(
    rules: Rules, used: dict, wanted: int, u: int, v: int, nodes: np.ndarray, order: NodeOrder
) -> int:
    """The one of `nodes` that fits `u` and whose degrees are most like those of `v`, or -1."""
    chosen, least, own, other = -1, np.inf, order.log_degree, order.log_degree_elsewhere
    for node in nodes:
        distance = (own[node] - own[v]) ** 2 + (other[node] - other[v]) ** 2
        if order.place[node] >= 0 and distance < least and _fits(rules, used, wanted, u, node):
            chosen, least = node, distance
    return chosen


@kernel
def replace_targets(
    rules: Rules, wanted: int, u: np.ndarray, v: np.ndarray, order: NodeOrder
) -> tuple[np.ndarray, np.ndarray]:
    """For each source, a target that fits and resembles its own, and whether one was found."""
    targets, fits, used, scratch = (
        v.copy(),
        np.zeros(len(u), np.bool_),
        {-1: False},
        _scratch(rules),
    )
    for row in range(len(u)):
        tried = order.nodes[_tried_places(order.place[v[row]], len(order.nodes))]
        node = _closest(rules, used, wanted, u[row], v[row], tried[:_TRIES], order)
        if node < 0 and wanted == NEAR and not scratch.exhausted[u[row]]:
            near = _near_nodes(rules, u[row], scratch)
            node = _closest(rules, used, wanted, u[row], v[row], near, order)
            scratch.exhausted[u[row]] = node < 0
        if node < 0:
            node = _closest(rules, used, wanted, u[row], v[row], tried[_TRIES:], order)
        if node >= 0:
            targets[row], fits[row] = node, True
            used[_key(rules, u[row], node)] = True
    return targets, fits
