"""Finding each layer's rules: the patterns of the paths that join the ends of its edges.

A path visits no node twice, so one of several steps never uses the edge whose ends it joins.
"""

from collections.abc import Sequence

import numpy as np
from numba.extending import register_jitable

from ...._runtime import kernel
from ....network._keys import key_ends
from ._steps import BIT, LONG_LIMIT, Steps

LONGEST = 6  # steps of a path. Half of them are taken from each end
_WIDTH = 600  # paths of one length from one end. More find rarer rules, and take longer
_MOST_FOUND = 400  # paths for one edge, the shortest first
_MOST_RULES = 600  # of a layer. Each is followed for every question
_LEAST_SUPPORT = 2  # edges that a rule must explain


def mine(steps: Steps, edges: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The layer of each rule, and its steps, filled up with -1. `edges` are each layer's sample.

    A layer keeps the rules whose paths carry the most weight to its edges.
    """
    base = len(steps.back) + 1
    longest = min(LONGEST, int(62 / np.log2(base)))  # a pattern is a number with a digit a step
    kept = []
    for keys in edges:
        codes, weights = _patterns(steps, *key_ends(keys, steps.n), longest)
        codes, which, support = np.unique(codes, return_inverse=True, return_counts=True)
        total = np.bincount(which, weights)
        worth = total - np.bincount(which, weights**2) / total  # less one edge's, which may be luck
        best = np.argsort(-worth, kind="stable")
        kept.append(codes[best[support[best] >= _LEAST_SUPPORT][:_MOST_RULES]])
    codes = np.concatenate(kept)
    rules = np.full((len(codes), LONGEST), -1, np.int32)
    for place in range(longest):
        codes, digit = np.divmod(codes, base)
        rules[:, place] = digit - 1
    return np.repeat(np.arange(len(edges)), [len(x) for x in kept]), rules


@register_jitable
def _grow(steps: Steps, start: int, goal: int, tree: np.ndarray, ends: np.ndarray) -> int:
    """Fill the columns of `tree` with paths from `start`: last node, parent, last step and cost.

    Those of i steps are from ``ends[i]`` to ``ends[i + 1]``. Where they are too many the cheapest
    stay, and go no further. The result is the length of the longest.
    """
    tree[0, 0], tree[1, 0], tree[2, 0], tree[3, 0] = start, -1, -1, 0
    ends[0], ends[1] = 0, 1
    by_cost = np.zeros(64 * BIT, np.int64)
    for depth in range(1, len(ends) - 1):
        by_cost[:] = 0
        for path in range(ends[depth - 1], ends[depth]):
            node = tree[0, path]
            for group in range(steps.groups[node], steps.groups[node + 1]):
                cost = min(tree[3, path] + steps.spread[group], len(by_cost) - 1)
                by_cost[cost] += steps.edges[group + 1] - steps.edges[group]
        dearest, total = 0, by_cost[0]
        while total < _WIDTH and dearest < len(by_cost) - 1:
            dearest += 1
            total += by_cost[dearest]
        size, room = ends[depth], ends[depth] + 2 * _WIDTH
        for path in range(ends[depth - 1], ends[depth]):
            node = tree[0, path]
            for group in range(steps.groups[node], steps.groups[node + 1]):
                if node == goal or tree[3, path] + steps.spread[group] > dearest:
                    continue
                first = steps.edges[group]
                for edge in range(first, min(steps.edges[group + 1], first + room - size)):
                    if not _visits(tree, path, steps.far[edge]):
                        tree[0, size], tree[1, size] = steps.far[edge], path
                        tree[2, size] = steps.kind[group]
                        tree[3, size] = tree[3, path] + steps.cost[edge]
                        size += 1
        ends[depth + 1] = size
        if total >= _WIDTH and depth > 1:
            return depth
    return len(ends) - 2


@register_jitable
def _visits(tree: np.ndarray, path: int, node: int) -> bool:
    while path >= 0 and tree[0, path] != node:
        path = tree[1, path]
    return path >= 0


@register_jitable
def _joined(steps: Steps, ours: np.ndarray, a: int, theirs: np.ndarray, b: int, length: int) -> int:
    """The pattern of two paths that end at one node, or 0 if they share another."""
    base, code, path = len(steps.back) + 1, 0, a
    while path > 0:
        code, path = code * base + ours[2, path] + 1, ours[1, path]
    place = base ** ((length + 1) // 2)
    while b > 0:
        code += place * (steps.back[theirs[2, b]] + 1)
        place, b = place * base, theirs[1, b]
        if _visits(ours, a, theirs[0, b]):
            return 0
    return code


@kernel
def _patterns(
    steps: Steps, u: np.ndarray, v: np.ndarray, longest: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each pair, each pattern that joins it and the weight of its best path."""
    half = LONGEST // 2
    ours, theirs = np.empty((2, 4, 2 * _WIDTH * half + 1), np.int32)
    our_ends, their_ends = np.empty((2, half + 2), np.int64)
    last_at, earlier = np.full(len(steps.groups), -1), np.empty(ours.shape[1], np.int64)
    codes, weights = np.empty(len(u) * _MOST_FOUND, np.int64), np.empty(len(u) * _MOST_FOUND)
    places, size = np.full(4 * _MOST_FOUND + 1, -1), 0  # a hash table of this pair's patterns
    for pair in range(len(u)):
        our_depth = _grow(steps, u[pair], v[pair], ours, our_ends)
        their_depth = _grow(steps, v[pair], u[pair], theirs, their_ends)
        first, found = size, 0
        # Where the paths of two steps are too many, those of more than three are not worth it.
        for length in range(1, min(longest, 3 * min(our_depth, their_depth) - 3) + 1):
            near, far = (length + 1) // 2, length // 2
            for b in range(their_ends[far], their_ends[far + 1]):
                earlier[b], last_at[theirs[0, b]] = last_at[theirs[0, b]], b
            for a in range(our_ends[near], our_ends[near + 1]):
                b = last_at[ours[0, a]]
                while b >= 0 and found < _MOST_FOUND:
                    cost, code = ours[3, a] + theirs[3, b], 0
                    if cost <= LONG_LIMIT or length <= 2:
                        code = _joined(steps, ours, a, theirs, b, length)
                    b = earlier[b]
                    if code:
                        slot, found = code % len(places), found + 1
                        while places[slot] >= first and codes[places[slot]] != code:
                            slot = (slot + 1) % len(places)
                        if places[slot] < first:
                            places[slot], codes[size], weights[size] = size, code, 0
                            size += 1
                        weights[places[slot]] = max(weights[places[slot]], 2 ** (-cost / (4 * BIT)))
            for b in range(their_ends[far], their_ends[far + 1]):
                last_at[theirs[0, b]] = -1
    return codes[:size], weights[:size]
