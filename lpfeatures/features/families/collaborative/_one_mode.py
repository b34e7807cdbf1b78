"""Collaborative filtering in undirected layers with one kind of node.

Each node stands once as a user and once as an item, and a pair is read both ways round. This helps
where nodes with the same partners are alike without being linked, as proteins are.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ....network._indexed import IndexedNetwork
from ....network._keys import key_ends
from ..._ends import by_end
from ..._meaning import Named
from .._family import RANKER, Family, Settings, State, Visible
from .._proposals import Query
from ._family import Collaborative

# A batch of lists may take every walk of two steps, so the time for all lists grows with the
# product of these two.
_MOST_NODES, _MOST_WALKS = 30_000, 300_000_000


class OneMode:
    """In a two-mode layer, every input is 0. Item i is the node n + i."""

    def __init__(self, visible: Visible) -> None:
        self._n = n = visible.scorer.network.n
        sides = [
            None if x.two_mode else np.arange(2 * n) >= n for x in visible.scorer.network.spaces
        ]
        self._filtering = Collaborative([graph.two_sided for graph in visible.graphs], sides)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        users, items = np.r_[u, v].astype(np.int64), np.r_[v, u].astype(np.int64) + self._n
        for meaning, values in self._filtering.columns(layers, users, items):
            forth, back = np.split(values, 2, axis=1)
            yield from by_end(replace(meaning, alone=False), forth, back, directed=False)

    def propose(self, query: Query) -> np.ndarray:
        n, barred = self._n, query.barred
        as_items = query._replace(
            allowed=np.r_[np.zeros(n, bool), query.allowed],
            barred=sparse.hstack([sparse.csr_array(barred.shape), barred], format="csr"),
            count=query.count // 2 + 3,  # the shortest of its lists has a third as many
        )
        return np.maximum(self._filtering.propose(as_items) - n, -1)


class OneModeFamily(Family):
    name, default_in, is_feature_set = "one_mode", (RANKER,), False
    optional, by_layer = True, True

    def suits(self, net: IndexedNetwork) -> bool:
        return not any(net.directed) and not all(space.two_mode for space in net.spaces)

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        layers = zip(net.keys, net.spaces, strict=True)
        ends = (np.concatenate(key_ends(x, net.n)) for x, space in layers if not space.two_mode)
        affordable = settings.large and np.count_nonzero(net.linked) <= _MOST_NODES
        return bool(affordable and sum(x @ x for x in map(np.bincount, ends)) <= _MOST_WALKS)

    def derive(self, visible: Visible, state: State) -> OneMode:
        return OneMode(visible)
