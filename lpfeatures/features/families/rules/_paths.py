"""Following a layer's rules from one node, to every node that they reach.

A path's weight is the product of ``1 / sqrt(a * b)`` over its edges (see `Steps`), so a path
through hubs counts for little. Those that cost more than a limit are not followed, which bounds
the work beside a hub. A pair has the same paths whichever end they are sought from.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ...._runtime import kernel
from ._mining import LONGEST
from ._steps import BIT, LONG_LIMIT, SHORT_LIMIT, Steps

_UNIT = 2.0**30  # weights are summed as integers, so that their order does not matter
_WEIGHTS = np.rint(_UNIT * 2 ** (-np.arange(SHORT_LIMIT + 1) / (2 * BIT))).astype(np.int64)


class Tree(NamedTuple):
    """The rules as a prefix tree for each way of asking, with its branches in depth-first order.

    With k layers, way i asks for the targets in layer i, and way k + i for the sources.
    """

    first: np.ndarray  # way w has the branches from first[w] to first[w + 1]
    depth: np.ndarray
    step: np.ndarray
    rule: np.ndarray  # that ends with this branch, or -1
    limit: np.ndarray  # the most that a path may cost here

    @classmethod
    def of(cls, layer: np.ndarray, rules: np.ndarray, back: np.ndarray) -> "Tree":
        length = (rules >= 0).sum(axis=1)
        place = length[:, None] - 1 - np.arange(LONGEST)
        turned = np.where(place >= 0, back[np.take_along_axis(rules, place, axis=1)], -1)
        rows = np.c_[np.r_[layer, layer + len(back) // 2], np.vstack([rules, turned])]
        order = np.lexsort(rows.T[::-1])
        rows, number = rows[order], order % max(len(rules), 1)
        new = np.logical_or.accumulate(np.diff(rows, axis=0, prepend=-2) != 0, axis=1)
        row, place = np.nonzero((new & (rows >= 0))[:, 1:])
        ends = place + 1 == length[number[row]]
        arrays = (
            np.searchsorted(rows[row, 0], np.arange(len(back) + 1)),
            place + 1,
            rows[row, place + 1],
            np.where(ends, number[row], -1),
            np.where(length[number[row]] <= 2, SHORT_LIMIT, LONG_LIMIT),
        )
        first, depth, step, rule, limits = (x.astype(np.int32) for x in arrays)
        limits[depth == 1] = SHORT_LIMIT
        return cls(first, depth, step, rule, limits)


class Reached(NamedTuple):
    """An entry for each question, rule and node. Question i has those from first[i] on."""

    first: np.ndarray
    rule: np.ndarray
    node: np.ndarray
    weight: np.ndarray  # of all the rule's paths to the node


class Matches(NamedTuple):
    """An entry for each pair and each rule that joins it. Pair i has those from first[i] on."""

    first: np.ndarray
    rule: np.ndarray
    weight: np.ndarray


def reach(steps: Steps, tree: Tree, way: np.ndarray, start: np.ndarray) -> Reached:
    return Reached(*_reach(steps, tree, way.astype(np.int64), start.astype(np.int64)))


def matches(reached: Reached, first: np.ndarray, far: np.ndarray, n: int) -> Matches:
    """Of the pairs of question i with the different nodes ``far[first[i]:first[i + 1]]``."""
    return Matches(*_matches(reached, first.astype(np.int64), far.astype(np.int64), n))


@register_jitable
def _with_room(table: np.ndarray, size: int) -> np.ndarray:
    wider = np.empty((2 * size, 3), np.int32)
    for i in range(len(table)):
        for j in range(3):
            wider[i, j] = table[i, j]
    return wider


@register_jitable
def _extend(steps: Steps, step: int, limit: int, paths: np.ndarray, low: int, high: int) -> int:
    """Append the paths from `low` to `high` with one more step. -1 says that there is no room."""
    group_at, edges, spread, far, cost = (
        steps.group_at[step],
        steps.edges,
        steps.spread,
        steps.far,
        steps.cost,
    )
    size = high
    for path in range(low, high):
        group, spent = group_at[paths[path, 0]], paths[path, 2]
        if group < 0 or spent + spread[group] > limit:
            continue
        if size + edges[group + 1] - edges[group] > len(paths):
            return -1
        for edge in range(edges[group], edges[group + 1]):
            if spent + cost[edge] <= limit:
                before = paths[path, 1]
                while before >= 0 and paths[before, 0] != far[edge]:
                    before = paths[before, 1]
                paths[size, 0], paths[size, 1], paths[size, 2] = far[edge], path, spent + cost[edge]
                size += before < 0
    return size


@kernel
def _reach(
    steps: Steps, tree: Tree, way: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    paths = np.empty((2**14, 3), np.int32)  # the last node, the path before it, and the cost
    found, size = np.empty((2**16, 3), np.int32), 0  # the rule, the node and the weight
    first, ends = np.zeros(len(way) + 1, np.int64), np.zeros(LONGEST + 2, np.int64)
    total, weights = np.zeros(len(steps.groups), np.int64), found.view(np.float32)
    for question in range(len(way)):
        paths[0, 0], paths[0, 1], paths[0, 2], ends[1] = start[question], -1, 0, 1
        deepest = 1
        for branch in range(tree.first[way[question]], tree.first[way[question] + 1]):
            depth = tree.depth[branch]
            if depth > deepest:  # no path led to its parent
                continue
            low, high = ends[depth - 1], ends[depth]
            end = -1
            while end < 0:
                end = _extend(steps, tree.step[branch], tree.limit[branch], paths, low, high)
                if end < 0:
                    paths = _with_room(paths, len(paths))
            ends[depth + 1], deepest = end, depth + (end > high)
            if tree.rule[branch] < 0 or end == high:
                continue
            if size + end - high > len(found):
                found = _with_room(found, size + end - high)
                weights = found.view(np.float32)
            for path in range(high, end):
                total[paths[path, 0]] += _WEIGHTS[paths[path, 2]]
            for path in range(high, end):
                node = paths[path, 0]
                found[size, 0], found[size, 1] = tree.rule[branch], node
                weights[size, 2] = total[node] / _UNIT
                size += total[node] > 0
                total[node] = 0
        first[question + 1] = size
    return first, found[:size, 0], found[:size, 1], weights[:size, 2]


@kernel
def _matches(
    reached: Reached, first: np.ndarray, far: np.ndarray, n: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    pair_at, starts = np.full(n, -1, np.int32), np.zeros(len(far) + 2, np.int64)
    rule, weight = np.empty(len(reached.rule), np.int32), np.empty(len(reached.rule), np.float32)
    for question in range(len(first) - 1):
        pairs = range(first[question], first[question + 1])
        entries = range(reached.first[question], reached.first[question + 1])
        for pair in pairs:
            pair_at[far[pair]] = pair
        for entry in entries:
            pair = pair_at[reached.node[entry]]
            if pair >= 0:
                starts[pair + 2] += 1
        for pair in pairs:
            starts[pair + 2] += starts[pair + 1]
        for entry in entries:
            pair = pair_at[reached.node[entry]]
            if pair >= 0:
                place = starts[pair + 1]
                rule[place], weight[place] = reached.rule[entry], reached.weight[entry]
                starts[pair + 1] += 1
        for pair in pairs:
            pair_at[far[pair]] = -1
    return starts[:-1], rule[: starts[-1]].copy(), weight[: starts[-1]].copy()
