"""What stands in for the heuristics on a large network: short walks in two graphs.

The heuristics score a pair in every layer, and need a dense inverse of each. These features read
only the target layer and the union of all layers, and a pair's cost is bounded.
"""

import numpy as np

from ....heuristics._graph import Graph
from ....heuristics._walks import steps_apart, three_steps
from ....network._indexed import IndexedNetwork
from ....network._keys import distinct, key_ends
from ... import _meaning as words
from ..._meaning import Input, Named
from .._family import RANKER, Family, Settings, State, Visible
from ._families import structure_of

# A walk of three steps avoids nodes with more neighbours. They would add little, at a great cost.
LARGEST_HUB = 2000
# The length of the shortest path tells most in a sparse network, and only there is it cheap. These
# bound the edges, and the mean degree of an edge's end.
_MOST_EDGES_FOR_DISTANCE, _MOST_DEGREE_FOR_DISTANCE = 50_000, 15


class ShortWalks:
    def __init__(self, visible: Visible, distance: bool) -> None:
        self._distance = distance
        self._structure, self._graphs = structure_of(visible), visible.graphs
        self._targets = np.array(visible.targets)
        # In an undirected two-mode layer, these walks are either impossible or another family's.
        self._skipped = [x.two_mode and not x.directed for x in visible.scorer.network.spaces]

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        structure, rows = self._structure, np.searchsorted(self._targets, layers)
        if not all(self._skipped):
            each = [
                np.zeros((6, len(u))) if self._skipped[i] else _walks(self._graphs[i], u, v)
                for i in layers
            ]
            evidence = [words.COMMON_NEIGHBOURS] * 4 + [words.LONGER_PATHS] * 2
            for name, kind, *values in zip(_NAMES, evidence, *each, strict=True):
                yield Input(name, kind, alone=True), np.array(values)
        if self._distance:
            yield (
                Input("closeness", words.LONGER_PATHS),
                1 / steps_apart(structure.union.folded, u, v),
            )
        chance = structure.expected(u, v)
        yield Input("expected", words.OWN_LINKS, rises=False), chance[layers]
        yield from structure.ends(rows, u, v, lean=True)
        if len(self._graphs) > 1:
            for name, row in zip(_NAMES, _walks(structure.union, u, v), strict=True):
                yield Input(f"union_{name}", words.CLOSENESS_ACROSS, alone=True), row
            yield from structure.elsewhere(rows, u, v, chance)
            yield from structure.of_layers(rows)


_NAMES = ("cn", "ra", "aa", "jc", "l3", "l3_ra")


def _walks(graph: Graph, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    def through() -> np.ndarray:
        degree = graph.folded.degree
        return np.maximum(degree, 1) ** -0.5 * (degree <= LARGEST_HUB)

    common = graph.shared(u, v).T
    jaccard = common[0] / np.maximum(graph.degree[u] + graph.in_degree[v] - common[0], 1)
    longer = three_steps(graph, u, v, through=graph.memo("past no hub", through))
    return np.vstack([common, jaccard, longer])


class ShortWalkFamily(Family):
    name, default_in, is_feature_set, by_layer = "walks", (RANKER,), False, True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        return settings.large

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        keys = distinct(np.concatenate(net.folded.keys))
        degree = np.bincount(np.concatenate(key_ends(keys, net.n)))
        sparse = degree @ degree <= _MOST_DEGREE_FOR_DISTANCE * degree.sum()
        return {"distance": bool(sparse and len(keys) <= _MOST_EDGES_FOR_DISTANCE)}

    def derive(self, visible: Visible, state: State) -> ShortWalks:
        return ShortWalks(visible, state["distance"])
