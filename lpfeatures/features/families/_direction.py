"""What direction adds: the reverse arc, the other ways through a neighbour, and both degrees."""

from collections.abc import Sequence

import numpy as np

from ..._runtime import Memo
from ...heuristics._graph import Graph
from ...heuristics._neighbours import sum_shared
from ...heuristics._scorer import Scorer
from ...heuristics._walks import three_steps
from ...network._indexed import IndexedNetwork
from ...network._keys import contains
from .._ends import by_end
from .._meaning import COMMON_NEIGHBOURS, LONGER_PATHS, OTHER_LINKS, OWN_LINKS, Input, Named
from .._names import safe_names
from ._family import RANKER, RUN, Family, PairColumns, Settings, State, Visible
from ._similarity import complete_layers, without_layers

REVERSE = "the link the other way"
REVERSE_ELSEWHERE = "links the other way in other layers"


class Direction:
    """The inputs of arcs u -> v. `graphs` are the scorer's, but for edges hidden from a target.

    `arcs` is their number before any were hidden. Hiding lowers the share of arcs that are seen to
    be returned, and a model that learnt from that share would overrate the whole network's pairs.
    """

    def __init__(self, scorer: Scorer, graphs: Sequence[Graph], arcs: int = 0) -> None:
        self._scorer, self._graphs, self._memo = scorer, graphs, Memo()
        self._for_hidden = max(arcs / max(sum(len(graph.keys) for graph in graphs), 1), 1.0)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        graphs = [self._graphs[layer] for layer in layers]
        back = self._scorer.keys(v, u)
        reverse = np.array([contains(graph.keys, back) for graph in graphs], dtype=float)
        yield Input("reverse", REVERSE, rises=False), reverse
        returned = np.array([self._returned(layer) for layer in layers])
        own = np.arange(len(layers)), layers
        yield Input("reverse_returned", REVERSE), reverse * returned[own][:, None]
        yield Input("layer_returned", REVERSE, rises=False, of_layer=True), returned[own][:, None]
        others, bits = np.ones_like(returned), self._scorer.present(back)
        others[own] = returned[own] = 0.0
        yield Input("reverse_elsewhere", REVERSE_ELSEWHERE, rises=False), (bits @ others.T).T
        yield Input("reverse_elsewhere_returned", REVERSE_ELSEWHERE), (bits @ returned.T).T

        for same in zip(*(_in_layer(graph, u, v) for graph in graphs), strict=True):
            yield same[0][0], np.array([values for _, values in same])
        for way in ("out", "in"):
            stored = self._scorer.cached(("degrees", way), lambda: self._degrees(way))  # noqa: B023
            for end, nodes in (("source", u), ("target", v)):
                # Whole numbers, so the stored target layer drops out without a trace.
                elsewhere = stored[-1, nodes] - stored[np.ix_(layers, nodes)]
                yield Input(f"other_{way}_degree_{end}", OTHER_LINKS, rises=False), elsewhere

    def by_layer(self, layer: int, u: np.ndarray, v: np.ndarray) -> Named:
        """Whether each layer but `layer` has the reverse arc."""
        bits = self._scorer.present(self._scorer.keys(v, u)).T.toarray()
        for other, name in enumerate(safe_names(self._scorer.network.layers.as_tuple)):
            if other != layer:
                yield Input(f"reverse__{name}", REVERSE_ELSEWHERE, rises=False), bits[other]

    def _degrees(self, way: str) -> np.ndarray:
        """A row for each stored layer, and then their sum."""
        rows = [x.degree if way == "out" else x.in_degree for x in self._scorer.graphs]
        return np.array([*rows, sum(rows)], dtype=np.int32)

    def _returned(self, layer: int) -> np.ndarray:
        """The share of each layer's arcs whose reverse is in this one."""

        def compute() -> np.ndarray:
            graph = self._graphs[layer]
            count = self._scorer.present(graph.reversed.keys).sum(axis=0, dtype=np.int64)
            count[layer] = 2 * (len(graph.keys) - len(graph.folded.keys))
            sizes = np.array([len(other.keys) + 1 for other in self._graphs])
            return np.minimum(self._for_hidden * count / sizes, 1)

        return self._memo(int(layer), compute)


def _in_layer(graph: Graph, u: np.ndarray, v: np.ndarray) -> Named:
    out, into, weights = graph.degree, graph.in_degree, graph.neighbour_weights
    ways = {
        "both_to": (sum_shared(graph.adjacency, weights, u, v, 1), out, out),
        "both_from": (sum_shared(graph.reversed.adjacency, weights, u, v, 1), into, into),
        "back": (graph.shared(v, u), into, out),
    }
    for way, (shared, of_u, of_v) in ways.items():
        common = shared[:, 0]
        jaccard = common / np.maximum(of_u[u] + of_v[v] - common, 1)
        for score, values in (("cn", common), ("ra", shared[:, 1]), ("jc", jaccard)):
            # A way back closes a cycle, which speaks against a link wherever arcs rank the nodes.
            yield Input(f"{score}_{way}", COMMON_NEIGHBOURS, rises=way != "back"), values
    walks = three_steps(graph.two_sided, u, v + graph.n)  # u -> a <- b -> v
    yield Input("l3_alike", LONGER_PATHS), walks[0]
    yield Input("l3_ra_alike", LONGER_PATHS), walks[1]
    yield Input("out_degree_source", OWN_LINKS), out[u]
    yield Input("in_degree_source", OWN_LINKS, rises=False), into[u]
    yield Input("out_degree_target", OWN_LINKS, rises=False), out[v]
    yield Input("in_degree_target", OWN_LINKS), into[v]


class DirectionFamily(Family):
    name, default_in = "direction", (RANKER, RUN)
    lacking = "no direction. Read it with directed=True (--directed)"

    def suits(self, net: IndexedNetwork) -> bool:
        return any(net.directed)

    def view(self, net: IndexedNetwork, layer: int) -> IndexedNetwork:
        return net.as_arcs

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        state = {"directed": list(settings.directed)}
        if not settings.large:
            return state
        return {**state, "arcs": sum(map(len, without_layers(net, complete_layers(net)).keys))}

    def derive(self, visible: Visible, state: State) -> Direction:
        return Direction(visible.scorer, visible.graphs, state.get("arcs", 0))

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        direction = self.derive(visible, state)

        def of_arcs(u: np.ndarray, v: np.ndarray) -> Named:
            yield from (x for x in direction.columns(np.array([layer]), u, v) if not x[0].of_layer)
            yield from direction.by_layer(layer, u, v)

        def of_pairs(u: np.ndarray, v: np.ndarray) -> Named:
            for (meaning, forth), (_, back) in zip(of_arcs(u, v), of_arcs(v, u), strict=True):
                yield from by_end(meaning, forth, back, directed=False)

        return of_arcs if state["directed"][layer] else of_pairs
