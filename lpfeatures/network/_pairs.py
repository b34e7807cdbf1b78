"""Admissible pairs: which pairs of nodes could be edges of a layer.

Negatives, candidates, chance and the counts of pairs all come from here.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ._drawing import Stretches, draw_on_line
from ._keys import key_ends, pair_keys

Ends = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class PairSpace:
    """The pairs of different nodes whose kinds are `allowed`. Without kinds, that is all pairs."""

    n: int
    directed: bool = False
    # Nearly every arc has its reverse, so the two are hidden and split together.
    mutual: bool = False
    kind: np.ndarray | None = None  # of each node
    allowed: np.ndarray | None = None  # from a kind to a kind; symmetric unless directed

    @cached_property
    def _kinds(self) -> tuple[np.ndarray, np.ndarray]:
        if self.kind is None or self.allowed is None:
            return np.zeros(self.n, np.int32), np.ones((1, 1), bool)
        return self.kind, self.allowed

    @cached_property
    def count(self) -> int:
        """How many pairs there are. In a directed layer they are ordered."""
        kind, allowed = self._kinds
        size = np.bincount(kind, minlength=len(allowed))
        return int(size @ allowed @ size - size @ allowed.diagonal()) // (2 - self.directed)

    @cached_property
    def sides(self) -> np.ndarray | None:
        """Each node's side, if every pair has one end on each. The earlier kinds are False."""
        kind, allowed = self._kinds
        step = (allowed | allowed.T).astype(np.float32)
        even = np.eye(len(step), dtype=np.float32) + step @ step
        for _ in range(len(step).bit_length()):
            even = np.sign(even @ even)
        if not step.any() or (even * step).any():
            return None
        return (even.argmax(axis=1) > (even + even @ step > 0).argmax(axis=1))[kind]

    @property
    def two_mode(self) -> bool:
        """Whether there are two sides, so that no pair can have a common neighbour."""
        return self.kind is not None and self.sides is not None

    @property
    def folded(self) -> "PairSpace":
        """The same pairs, whichever way round."""
        if not self.directed:
            return self
        allowed = None if self.allowed is None else self.allowed | self.allowed.T
        return replace(self, directed=False, mutual=False, allowed=allowed)

    @property
    def as_arcs(self) -> "PairSpace":
        """The same pairs, with each undirected one both ways."""
        return self if self.directed else replace(self, directed=True, mutual=True)

    def among(self, nodes: np.ndarray) -> "PairSpace":
        """Only the pairs with both ends in the mask `nodes`."""
        if nodes.all():
            return self
        kind, allowed = self._kinds
        kind = np.where(nodes, kind, len(allowed)).astype(np.int32)
        return replace(self, kind=kind, allowed=np.pad(allowed, (0, 1)))

    def touching(self, nodes: np.ndarray) -> "PairSpace":
        """Only the pairs with an end in the mask `nodes`."""
        kind, allowed = self._kinds
        either = np.array([[False, True], [True, True]])
        return replace(self, kind=2 * kind + nodes, allowed=np.kron(allowed, either))

    @classmethod
    def union(cls, spaces: Sequence["PairSpace"]) -> "PairSpace":
        """The pairs of any of `spaces`, which are ordered if any of them is directed."""
        n, directed = spaces[0].n, any(space.directed for space in spaces)
        if any(space.kind is None and space.directed == directed for space in spaces):
            return cls(n, directed)
        joint = np.zeros(n, np.int64)
        for kind in {id(space.kind): space._kinds[0] for space in spaces}.values():
            _, first, joint = np.unique(joint * (kind.max() + 1) + kind, True, True)
        allowed = np.zeros((len(first), len(first)), bool)
        for space in spaces:
            allowed |= space.admits_kinds(first[:, None], first)
        return cls(n, directed, kind=joint.astype(np.int32), allowed=allowed)

    def keys(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The key of each pair."""
        return pair_keys(u, v, self.n, self.directed)

    def units(self, keys: np.ndarray) -> np.ndarray:
        """The same number for keys that must be hidden, and split, together."""
        return pair_keys(*key_ends(keys, self.n), self.n) if self.mutual else keys

    def admits_kinds(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Whether the kind of u may link to that of v."""
        kind, allowed = self._kinds
        return allowed[kind[u], kind[v]]

    def admits(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Whether each pair could be an edge."""
        return (u != v) if self.kind is None else (u != v) & self.admits_kinds(u, v)

    def lists(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """`admits`, but true of an undirected pair only the way round that its key has it."""
        return self.admits(u, v) if self.directed else self.admits(u, v) & (u < v)

    def oriented(self, u: np.ndarray, v: np.ndarray) -> Ends:
        """The ends as they are shown: an undirected pair has its earlier kind first."""
        if self.directed or self.kind is None:
            return u, v
        turn = self.kind[u] > self.kind[v]
        return np.where(turn, v, u), np.where(turn, u, v)

    def partners(self, node: int, *, incoming: bool = False) -> np.ndarray:
        """The nodes that `node` could link to, or else be linked from."""
        others, own = np.arange(self.n), np.full(self.n, node)
        return others[self.admits(others, own) if incoming else self.admits(own, others)]

    def _layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The nodes by kind, where each kind starts among them, and each pair of kinds once."""
        kind, allowed = self._kinds
        starts = np.r_[0, np.cumsum(np.bincount(kind, minlength=len(allowed)))]
        used = np.diff(starts) > 0
        allowed = (allowed if self.directed else np.triu(allowed)) & used & used[:, None]
        return np.argsort(kind, kind="stable"), starts, np.argwhere(allowed)

    def blocks(self, size: int) -> Iterator[Ends]:
        """Every pair once, in tiles of about `size`, so that the pairs of a block share ends."""
        tiles = self._tiles(max(size, 4))
        return tiles if self.kind is None else _gathered(tiles, size)

    def _tiles(self, size: int) -> Iterator[Ends]:
        order, starts, kinds = self._layout()
        for a, b in kinds:
            rows, columns = order[starts[a] : starts[a + 1]], order[starts[b] : starts[b + 1]]
            height = _even_side(len(rows), max(math.isqrt(size), size // len(columns)))
            width = _even_side(len(columns), size // height)
            half = a == b and not self.directed
            if half:
                height = width = _even_side(len(rows), math.isqrt(size))
            for top in range(0, len(rows), height):
                for left in range(top if half else 0, len(columns), width):
                    u, v = rows[top : top + height], columns[left : left + width]
                    i, j = np.nonzero(u[:, None] < v if half else u[:, None] != v)
                    u, v = u[i], v[j]
                    if len(u):
                        yield (u, v) if self.directed else (np.minimum(u, v), np.maximum(u, v))

    def draw(
        self,
        count: int,
        rng: np.random.Generator,
        taken: np.ndarray,
        weights: np.ndarray | Ends | None = None,
    ) -> np.ndarray:
        """The keys of `count` different pairs outside the keys `taken`, or of all that there are.

        Each next pair is drawn in proportion to the product of its ends' integer `weights`, which
        may be given apart for sources and for targets.
        """
        n, (order, starts, kinds) = self.n, self._layout()
        if not len(kinds):
            return np.empty(0, np.int64)
        weights = np.ones(n, np.int64) if weights is None else weights
        out, into = weights if isinstance(weights, tuple) else (weights, weights)
        # With the nodes renumbered by kind, a node's partners of one kind are one stretch.
        parts = []
        for a, b in kinds:
            source = np.arange(starts[a], starts[a + 1])
            low = source + 1 if a == b and not self.directed else np.full(len(source), starts[b])
            parts.append((source, low, np.full(len(source), starts[b + 1])))
        source, low, high = map(np.concatenate, zip(*parts, strict=True))
        by_source = np.argsort(source, kind="stable")
        stretches = Stretches(source[by_source], low[by_source], high[by_source])
        u, v = key_ends(taken, n)
        if self.directed:
            u, v = np.r_[u, np.arange(n)], np.r_[v, np.arange(n)]
        place, ours = np.argsort(order), self.admits_kinds(u, v)
        taken = self.keys(place[u[ours]], place[v[ours]])
        u, v = key_ends(draw_on_line(stretches, out[order], into[order], taken, count, rng), n)
        return self.keys(order[u], order[v])


def _even_side(length: int, most: int) -> int:
    return math.ceil(length / math.ceil(length / most))


def _gathered(tiles: Iterable[Ends], size: int) -> Iterator[Ends]:
    """Join the small tiles that many small kinds give."""
    held: list[np.ndarray] = []
    total = 0
    for u, v in tiles:
        if held and total + len(u) > size:
            yield tuple(np.hstack(held))
            held, total = [], 0
        held.append(np.stack([u, v]))
        total += len(u)
    if held:
        yield tuple(np.hstack(held))
