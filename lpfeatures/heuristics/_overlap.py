"""The edges that a layer shares with each other layer, and how many it would share by chance."""

from collections.abc import Sequence

import numpy as np

from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ..network._pairs import PairSpace
from ._correlation import pearson
from ._graph import Graph


class Overlaps:
    """`target`, which stands in for `layer`, has `shared` edges in common with each of `graphs`."""

    def __init__(
        self,
        net: IndexedNetwork,
        graphs: Sequence[Graph],
        layer: int,
        target: Graph,
        shared: np.ndarray,
    ) -> None:
        self._net, self._graphs, self._target, self._shared = net, graphs, target, shared
        self._own = float(len(target.keys))
        self._theirs = np.array([len(graph.keys) for graph in graphs], dtype=float)
        # A fitted layer may have edges that the stored one does not admit.
        self._pairs = np.maximum(_pair_counts(net, layer), self._own + self._theirs - shared)

    def correlation(self) -> np.ndarray:
        """Pearson's, over the presence bits of the N pairs."""
        pairs, own, theirs = self._pairs, self._own, self._theirs
        variances = (pairs * own - own**2) * (pairs * theirs - theirs**2)
        return pearson(pairs * self._shared - own * theirs, variances)

    def by_chance(self, null: str, threshold: float) -> np.ndarray:
        """Whether each overlap is less than chance plus `threshold` standard deviations."""
        mean, variance = self._uniform_null() if null == "er" else self._degree_null()
        # The margin keeps an overlap that equals the bar from falling to rounding.
        return self._shared < mean + threshold * np.sqrt(variance) - 1e-9

    def _uniform_null(self) -> tuple[np.ndarray, np.ndarray]:
        """The other layer is a uniformly random graph of its size: the overlap is hypergeometric.

        These are the paper's moments of the cosine, times sqrt(m_i m_l) and m_i m_l.
        """
        pairs, own, theirs = self._pairs, self._own, self._theirs
        spread = own * theirs * (1 - own / pairs) * (1 - theirs / pairs)
        return own * theirs / pairs, spread / np.maximum(pairs - 1, 1)

    def _degree_null(self) -> tuple[np.ndarray, np.ndarray]:
        """The other layer has each pair that it admits with probability min(1, d(u) d(v) / 2m).

        The 2m are the ends that an edge at u could go to. They are m where edges are arcs, or run
        between two sides.
        """
        u, v = key_ends(self._target.keys, self._target.n)
        moments = []
        for graph, space in zip(self._graphs, self._net.spaces, strict=True):
            ends = len(graph.keys) * (1 if graph.directed else 2)
            if space.two_mode and (space.mutual or not graph.directed):
                ends //= 2
            p = np.minimum(1, graph.degree[u] * graph.in_degree[v] / max(ends, 1))
            if space.kind is not None:
                p *= space.admits(u, v)
            moments.append((p.sum(), (p * (1 - p)).sum()))
        mean, variance = np.array(moments).T
        return mean, variance


def _pair_counts(net: IndexedNetwork, layer: int) -> np.ndarray:
    """N, for this layer with each layer: the pairs of known nodes that either of the two admits."""

    def count(space: PairSpace) -> int:
        return max((space if net.known is None else space.among(net.known)).count, 1)

    counts = net.cache.setdefault("pair counts", {})
    if layer not in counts:
        own = net.spaces[layer]
        if own.kind is None:
            counts[layer] = np.full(len(net.spaces), float(count(own)))
        else:
            alike = {_signature(space): space for space in net.spaces}
            joint = {key: count(PairSpace.union([own, x])) for key, x in alike.items()}
            counts[layer] = np.array([joint[_signature(x)] for x in net.spaces], dtype=float)
    return counts[layer]


def _signature(space: PairSpace) -> tuple[int, bytes]:
    return id(space.kind), b"" if space.allowed is None else space.allowed.tobytes()
