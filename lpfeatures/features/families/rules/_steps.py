"""Edges as steps. With k layers, step i runs along layer i, and step k + i against it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....network._keys import distinct, key_ends

BIT = 4  # the cost of a step that doubles the number of ways to go
# What a path may cost: one of up to two steps, and a longer one. More let paths run through larger
# hubs, which takes time and says little.
SHORT_LIMIT, LONG_LIMIT = 22 * BIT, 18 * BIT


def reverses(symmetric: np.ndarray) -> np.ndarray:
    """The reverse of each kind of step. That of a symmetric layer's is the step itself."""
    kinds = np.arange(2 * len(symmetric))
    return np.where(np.tile(symmetric, 2), kinds, np.roll(kinds, len(symmetric)))


class Steps(NamedTuple):
    """The steps of one kind from one node are a group. Groups are ordered by node, then by kind.

    An edge from a group of a edges, whose reverse is in a group of b, costs ``BIT * log2(a * b)``.
    That is the same in both directions, and an integer, so a path costs exactly the same from
    either end.
    """

    back: np.ndarray  # of each kind of step, its reverse
    group_at: np.ndarray  # (kinds, n), with -1 for none
    groups: np.ndarray  # node u has the groups from groups[u] to groups[u + 1]
    kind: np.ndarray  # of each group
    edges: np.ndarray  # group g has the edges from edges[g] to edges[g + 1]
    spread: np.ndarray  # of each group: its own part of its edges' costs
    far: np.ndarray  # of each edge, rising within a group
    cost: np.ndarray
    reverse: np.ndarray  # of each edge, the group that holds its reverse

    @classmethod
    def of(cls, keys: Sequence[np.ndarray], n: int, symmetric: np.ndarray | None = None) -> "Steps":
        """A layer that is marked as `symmetric` has one kind of step, which runs either way."""
        k = len(keys)
        back = reverses(np.zeros(k, bool) if symmetric is None else symmetric)
        u, v = key_ends(np.concatenate(keys), n)
        layer = np.repeat(np.arange(k), [len(x) for x in keys])
        cells = np.r_[u, v] * 2 * k + np.r_[layer, back[layer]]
        cells, far = np.divmod(distinct(cells * n + np.r_[v, u]), n)
        first = np.flatnonzero(np.diff(cells, prepend=-1))
        edges, (node, kind) = np.r_[first, len(far)], np.divmod(cells[first], 2 * k)
        group_at, size = np.full((2 * k, n), -1, np.int32), np.diff(edges)
        group_at[kind, node] = np.arange(len(node))
        spread = np.rint(BIT * np.log2(size))
        reverse = group_at[back[cells % (2 * k)], far]
        cost = np.repeat(spread, size) + spread[reverse]
        groups = np.searchsorted(node, np.arange(n + 1))
        arrays = back, group_at, groups, kind, edges, spread, far, cost, reverse
        return cls(*(x.astype(np.int32, copy=False) for x in arrays))

    @property
    def n(self) -> int:
        return len(self.groups) - 1

    @property
    def degree(self) -> np.ndarray:
        return np.diff(self.edges[self.groups])
