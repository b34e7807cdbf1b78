"""Negatives that look like the positives, as a classifier will see both.

The negatives are the positives with ends of similar degree swapped among them. So each node is an
end as often in both classes, and neither one end's degree nor both together tell them apart.
docs/negatives.md has the method and its limits.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from .._runtime import Memo
from ..network._indexed import IndexedNetwork
from ..network._keys import distinct, key_ends, pair_keys, to_adjacency
from ..network._pairs import Ends, PairSpace
from ._swapping import ANY, Adjacency, NodeOrder, Rules, are_near, replace_targets, swap_targets

# Ends are swapped within bands of degree. Narrower bands match better, but leave fewer swaps.
_BANDS_A_DOUBLING = 2
# With fewer nodes of a degree, only a share of the ends move to them. A model would otherwise learn
# to recognise those few nodes.
_NODES_TO_MOVE_ALL = 8


@dataclass(frozen=True)
class Task:
    """Pairs to find negatives for: some that the model will not see, or else the layer's edges."""

    net: IndexedNetwork  # with every layer as directed as `space` is
    layer: int
    space: PairSpace
    hidden: np.ndarray | None = None
    barred: np.ndarray | None = None  # further keys that cannot be negatives
    visible: np.ndarray | None = None  # the layer as the model sees it, if that is not all of it
    known_share: float = 1.0  # of the known non-edges, at most, that become negatives here
    memo: Memo = field(default_factory=Memo)  # shared by the tasks that `replace` makes of this

    @property
    def edges(self) -> np.ndarray:
        return self.net.keys[self.layer] if self.visible is None else self.visible

    @property
    def positives(self) -> np.ndarray:
        return self.edges if self.hidden is None else self.hidden

    @cached_property
    def taken(self) -> np.ndarray:
        """The sorted keys that cannot be negatives."""
        more = [keys for keys in (self.hidden, self.barred) if keys is not None]
        return distinct(np.concatenate([self.edges, *more])) if more else self.edges

    @property
    def elsewhere(self) -> tuple[Adjacency, Adjacency]:
        """The edges of the other layers, by source and by target."""

        def join() -> tuple[Adjacency, Adjacency]:
            others = [keys for layer, keys in enumerate(self.net.keys) if layer != self.layer]
            keys = distinct(np.concatenate([self.edges[:0], *others]))
            return _both_ways(keys, self.space.n, self.space.directed)

        return self.memo("elsewhere", join)


def matched(
    task: Task, count: int, rng: np.random.Generator, by_nearness: bool
) -> tuple[np.ndarray, int]:
    """Up to `count` negatives, each made from a positive, and how many of them resemble theirs.

    With `by_nearness`, a negative is near if its positive is.
    """
    space, matcher = task.space, _Matcher(task, rng)
    u, v = key_ends(np.resize(rng.permutation(task.positives), count), space.n)
    wanted = are_near(matcher.rules(), u, v).astype(int) if by_nearness else np.full(count, ANY)
    if task.hidden is None:
        u, v = matcher.one_edge_fewer(u, False), matcher.one_edge_fewer(v, True)
    # The end of lower degree is the one to change, since more nodes resemble it.
    of_u, of_v = _band(matcher.degrees[0][u]), _band(matcher.degrees[1][v])
    turned = (of_u < of_v) | ((of_u == of_v) & (rng.random(count) < 0.5))
    kept, changed = np.where(turned, (v, u), (u, v))
    band = np.minimum(of_u, of_v)
    out, into = (np.diff(way.indptr) for way in task.elsewhere)
    band_elsewhere = _band(np.where(turned, out[u], into[v])) // _BANDS_A_DOUBLING
    # Hubs go first: they have the fewest non-edges to choose from.
    traits = (
        -band,
        -band_elsewhere,
        matcher.kind[kept],
        matcher.kind[changed],
        turned & space.directed,
        wanted,
    )
    groups = pd.Series(wanted).groupby(list(traits)).indices
    for (*_, turn, nearness), rows in sorted(groups.items()):
        matcher.add(int(nearness), kept[rows], changed[rows], bool(turn))
    return matcher.found, len(matcher.found) - matcher.unlike


def _band(degree: np.ndarray) -> np.ndarray:
    return np.floor(_BANDS_A_DOUBLING * np.log2(1.0 + degree)).astype(np.int64)


class _Matcher:
    """Collects distinct negatives."""

    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        space, n = task.space, task.space.n
        self._task, self._rng, self.found = task, rng, np.empty(0, np.int64)
        self.kind = np.zeros(n, np.int64) if space.kind is None else space.kind.astype(np.int64)
        out, into = (np.bincount(x, minlength=n) for x in key_ends(task.edges, n))
        self.degrees = (out, into) if space.directed else (out + into, out + into)
        self._steps = 3 if space.two_mode else 2
        self._elsewhere = task.elsewhere
        # Arcs from one side to the other lead nowhere further, so three steps ignore direction.
        arcs = space.directed and self._steps == 2
        edges = task.edges if arcs else distinct(pair_keys(*key_ends(task.edges, n), n))
        self._visible = _both_ways(edges, n, arcs)
        self._taken = task.taken
        self.unlike = 0  # negatives with an end whose degree is far from that of the positive's
        self._orders: dict[tuple[int, bool], NodeOrder] = {}

    def rules(self, turned: bool = False) -> Rules:
        """With `turned`, for pairs that are given as (target, source)."""
        n, directed = int(self._task.space.n), bool(self._task.space.directed)
        strides = (1, n) if turned and directed else (n, 1)
        ways = self._visible[turned], self._visible[not turned], self._elsewhere[turned]
        return Rules(self._taken, strides, directed, self._steps, *ways)

    def one_edge_fewer(self, ends: np.ndarray, are_targets: bool) -> np.ndarray:
        """For each end, a node of its kind whose degree is one less, or else the end itself.

        That is the degree that an edge's end shows once the edge is hidden, whatever the folds are.
        Among such nodes, one with about the same degree in the other layers is taken.
        """
        degree, random = self.degrees[are_targets], self._rng.random
        label = self.kind * (degree.max() + 2) + degree
        other = np.diff(self._elsewhere[are_targets].indptr)
        # Nodes are ordered by label, then by degree in the other layers, and then at random.
        line = label + (other + random(len(other))) / (other.max() + 1)
        nodes = np.argsort(line, kind="stable")
        below, own, above = (np.searchsorted(label[nodes], label[ends] + x) for x in (-1, 0, 1))
        point = label[ends] - 1 + (other[ends] + random(len(ends))) / (other.max() + 1)
        width = np.minimum(own - below, _NODES_TO_MOVE_ALL)
        first = np.clip(np.searchsorted(line[nodes], point) - width // 2, below, own - width)
        moves = random(len(ends)) * _NODES_TO_MOVE_ALL < np.minimum(width, above - own)
        return np.where(moves, nodes[first + (random(len(ends)) * width).astype(int)], ends)

    def add(self, wanted: int, kept: np.ndarray, changed: np.ndarray, turned: bool) -> None:
        """Make negatives of these ends. The kept ends are the sources, unless `turned`."""
        order = np.argsort(changed, kind="stable")
        kept, changed = kept[order], changed[order]
        swapped = swap_targets(self.rules(turned), wanted, kept, changed, self._rng)
        kept, changed = self._keep(kept, *swapped, turned)
        # Where no swap fits, a node of similar degree replaces one end, or failing that the other.
        for turn in (turned, not turned):
            if len(kept):
                nodes = self._order(self.kind[changed[0]], turn)
                new, fits = replace_targets(self.rules(turn), wanted, kept, changed, nodes)
                bands = _band(self.degrees[not turn][np.array([changed, new])])
                self.unlike += int((np.ptp(bands, axis=0) > _BANDS_A_DOUBLING).sum())
                changed, kept = self._keep(kept, new, fits, turn)

    def _order(self, kind: int, turned: bool) -> NodeOrder:
        """That of the nodes which may replace a target, or with `turned` a source."""
        if (kind, turned) not in self._orders:
            degree, other = self.degrees[not turned], np.diff(self._elsewhere[not turned].indptr)
            nodes = self._rng.permutation(np.flatnonzero(self.kind == kind))
            nodes = nodes[np.lexsort((other[nodes], degree[nodes]))]
            place = np.full(len(self.kind), -1)
            place[nodes] = np.arange(len(nodes))
            self._orders[kind, turned] = NodeOrder(nodes, place, np.log1p(degree), np.log1p(other))
        return self._orders[kind, turned]

    def _keep(self, kept: np.ndarray, changed: np.ndarray, fits: np.ndarray, turned: bool) -> Ends:
        """Keep the pairs that fit, and return the others."""
        u, v = (changed, kept) if turned else (kept, changed)
        keys = self._task.space.keys(u[fits], v[fits])
        self.found = np.r_[self.found, keys]
        self._taken = np.sort(np.r_[self._taken, keys], kind="stable")
        return kept[~fits], changed[~fits]


def _both_ways(keys: np.ndarray, n: int, directed: bool) -> tuple[Adjacency, Adjacency]:
    """Each node's targets, and each node's sources."""
    ahead = to_adjacency(keys, n, directed)
    ways = (ahead, sparse.csr_array(ahead.T) if directed else ahead)
    first, second = (
        Adjacency(x.indptr.astype(np.int64), x.sorted_indices().indices.astype(np.int64))
        for x in ways
    )
    return first, second
