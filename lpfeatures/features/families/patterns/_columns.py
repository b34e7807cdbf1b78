"""Typed paths of one and two steps, and how often each pattern comes true in a target layer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from ....network._indexed import IndexedNetwork
from ....network._keys import contains, distinct, key_ends
from ..._meaning import Input, Named
from .._family import RANKER, Family, PairColumns, Settings, State, Visible
from ._kernels import count_patterns, weigh_patterns

PATTERNS = "paths that often come true"

# Walks of two steps. More lets denser networks have every pattern, at about 10 ns each a round.
_MOST_WALKS = 60_000_000
_WALKS_A_LAYER = 5_000_000  # the same where the patterns are counted for one target's reasons
_MOST_COUNTS = 4_000_000  # patterns times targets
_MOST_MARKS = 40_000_000  # nodes times kinds of step
_DOUBT = 5.0  # unlinked pairs added to each pattern, so that two out of two is no certainty
_BRIDGES_TRIED = 50  # first steps, in the search for a path of three

Step = tuple[int, bool]  # a layer, and whether it is taken against its arcs


@dataclass(frozen=True)
class Path:
    """One path between two nodes, and the record of all pairs that its pattern joins."""

    nodes: tuple[int, ...]
    steps: tuple[Step, ...]
    ways: int = 1  # the paths of this pattern between the two nodes
    pairs: int = 0  # 0 if they were not counted
    linked: int = 0  # of these pairs, in the target layer
    sampled: bool = False  # only some nodes' pairs were counted

    @property
    def confidence(self) -> float:
        return self.linked / (self.pairs + _DOUBT)


class Patterns:
    """The patterns of the layers `through`, counted for the layers `targets` among them.

    Where there are more than `most_walks`, only the pairs from evenly spaced nodes are counted.
    """

    def __init__(
        self, net: IndexedNetwork, through: Sequence[int], targets: Sequence[int], most_walks: int
    ) -> None:
        self._steps: list[Step] = [(layer, False) for layer in through]
        self._steps += [(layer, True) for layer in through if net.directed[layer]]
        number = {step: i for i, step in enumerate(self._steps)}
        back = [number[layer, net.directed[layer] and not against] for layer, against in number]
        self._back = np.array(back)
        u, v = key_ends(np.concatenate([net.keys[layer] for layer in through]), net.n)
        along = np.repeat(np.arange(len(through)), [len(net.keys[layer]) for layer in through])
        near, far, step = np.r_[u, v], np.r_[v, u], np.r_[along, self._back[along]]
        order, degree = np.lexsort((step, far, near)), np.bincount(near, minlength=net.n)
        self._walk = np.r_[0, np.cumsum(degree)], far[order], step[order]

        kinds = len(self._steps)
        self._column = {layer: i for i, layer in enumerate(targets)}
        column = np.full(kinds, -1)
        column[[number[layer, False] for layer in targets]] = np.arange(len(targets))
        self._pairs = np.zeros(kinds * (kinds + 1), np.int64)
        self._linked = np.zeros((len(self._pairs), len(targets)), np.int64)
        sources = np.arange(0, net.n, max(-(-int(degree @ degree) // most_walks), 1))
        by_step = np.lexsort((step[order], near[order]))
        count_patterns(*self._walk, by_step, column, sources, self._pairs, self._linked)
        own = np.flatnonzero(column >= 0)
        self._linked[own * (kinds + 1) + kinds, column[own]] = 0  # an edge is no path to itself
        self._strength = -np.log1p(-self._linked / (self._pairs[:, None] + _DOUBT)).astype("f4")
        self._sampled = len(sources) < net.n
        self._twice = {layer: not (self._sampled or net.directed[layer]) for layer in targets}

    @staticmethod
    def affordable(net: IndexedNetwork) -> bool:
        """Whether every pattern can be counted for every layer."""
        k = len(net.keys)
        degree = sum(_degree(net, layer) for layer in range(k))
        return np.dot(degree, degree) <= _MOST_WALKS and _small(k + sum(net.directed), k, net.n)

    @classmethod
    def of_all(cls, net: IndexedNetwork) -> "Patterns":
        every = range(len(net.keys))
        return cls(net, every, every, _MOST_WALKS)

    @classmethod
    def around(cls, net: IndexedNetwork, layer: int) -> "Patterns":
        """The patterns for one target: through it, and as many of its closest layers as fit."""
        own, arcs = _degree(net, layer), net.seen_from(layer).keys
        degrees = [_degree(net, other) for other in range(len(arcs))]
        shared = [contains(keys, arcs[layer]).sum() / (len(keys) + _DOUBT) for keys in arcs]
        near = [degree[own > 0].sum() / (degree.sum() + _DOUBT) for degree in degrees]
        through, total, kinds = [layer], own, 1 + net.directed[layer]
        for other in np.lexsort((np.negative(near), np.negative(shared))).tolist():
            degree, more = total + degrees[other], kinds + 1 + net.directed[other]
            if other != layer and degree @ degree <= _WALKS_A_LAYER and _small(more, 1, net.n):
                through, total, kinds = [*through, other], degree, more
        return cls(net, through, [layer], _WALKS_A_LAYER)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """The inputs. A pattern counts -log(1 - confidence), so a sum is a noisy "or"."""
        strength = self._strength.take([self._column[layer] for layer in layers], axis=1)
        ends = u.astype(np.int64), v.astype(np.int64)
        values = weigh_patterns(*self._walk, self._back, strength, *ends)
        for name, part in zip(("one_step", "two_steps", "sum"), values, strict=True):
            yield Input(f"pattern_{name}", PATTERNS), part.T

    def best(self, layer: int, u: int, v: int) -> list[Path]:
        """A path for the surest pattern of one step, and for that of two. The surer is first."""
        indptr, far, step = self._walk
        kinds, target = len(self._steps), self._column[layer]
        mine, theirs = (np.arange(indptr[x], indptr[x + 1]) for x in (u, v))
        low, high = (np.searchsorted(far[theirs], far[mine], side) for side in ("left", "right"))
        leaving = np.repeat(mine, high - low)
        joining = np.arange(len(leaving)) + np.repeat(high - np.cumsum(high - low), high - low)
        found = []
        for first, second in ((mine[far[mine] == v], kinds), (leaving, step[theirs[joining]])):
            patterns = step[first] * (kinds + 1) + np.r_[self._back, kinds][second]
            if not len(patterns):
                continue
            pattern = patterns[np.argmax(self._strength[patterns, target])]
            between = far[first[patterns == pattern]]
            a, b = divmod(pattern, kinds + 1)
            # Where neither the layer nor the pattern tells the ends apart, a pair was met twice.
            met = 1 + (self._twice[layer] and self._back[a] == (a if b == kinds else b))
            record = int(self._pairs[pattern] // met), int(self._linked[pattern, target] // met)
            nodes = (u, v) if b == kinds else (u, int(self._rarest_first(between)[0]), v)
            steps = tuple(self._steps[x] for x in (a, b) if x < kinds)
            found.append(Path(nodes, steps, len(between), *record, self._sampled))
        return sorted((path for path in found if path.linked), key=lambda path: -path.confidence)

    def bridge(self, u: int, v: int) -> Path | None:
        """A path of three steps through any layers. Such patterns are too many to be counted."""
        indptr, far, step = self._walk

        def around(node: int) -> np.ndarray:
            nodes = distinct(far[indptr[node] : indptr[node + 1]])
            return nodes[(nodes != u) & (nodes != v)]

        for a in self._rarest_first(around(u))[:_BRIDGES_TRIED]:
            if len(shared := np.intersect1d(around(a), around(v), assume_unique=True)):
                nodes = u, int(a), int(self._rarest_first(shared)[0]), v
                places = (
                    indptr[x] + np.searchsorted(far[indptr[x] : indptr[x + 1]], y)
                    for x, y in pairwise(nodes)
                )
                return Path(nodes, tuple(self._steps[step[place]] for place in places))
        return None

    def _rarest_first(self, nodes: np.ndarray) -> np.ndarray:
        """The least connected node between two others is the most telling."""
        return nodes[np.argsort(self._walk[0][nodes + 1] - self._walk[0][nodes], kind="stable")]


class PatternFamily(Family):
    name, default_in, optional = "patterns", (RANKER,), True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        """In a single undirected layer, the only pattern is a common neighbour."""
        return not settings.large or len(net.keys) > 1 or any(net.directed)

    def efforts(self, net: IndexedNetwork, fits: int) -> tuple[None, None] | None:
        return (None, None) if Patterns.affordable(net) else None

    def derive(self, visible: Visible, state: State) -> Patterns:
        return Patterns.of_all(visible.network)

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        return partial(Patterns.around(visible.network, layer).columns, np.array([layer]))


def _degree(net: IndexedNetwork, layer: int) -> np.ndarray:
    return np.bincount(np.concatenate(key_ends(net.keys[layer], net.n)), minlength=net.n)


def _small(kinds: int, targets: int, n: int) -> bool:
    return kinds * (kinds + 1) * targets <= _MOST_COUNTS and kinds * n <= _MOST_MARKS
