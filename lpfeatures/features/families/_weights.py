"""What weights add: strengths, weighted neighbour scores, and the pair's weight in other layers.

A weight w counts as sign(w) ln(1 + |w| / g), where g is the geometric mean of the sizes of the
layer's visible weights. So the unit does not matter, no tail dominates, and all stays finite.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._runtime import Memo, kernel
from ...heuristics._correlation import SparseColumns
from ...heuristics._graph import Graph
from ...heuristics._scorer import Scorer
from ...heuristics._walks import three_steps
from ...network._indexed import IndexedNetwork
from ...network._keys import locate
from .._ends import by_end
from .._meaning import Input, Named
from .._names import safe_names
from ._family import RANKER, RUN, Family, PairColumns, State, Visible

STRENGTHS = "the weight of its ends' links"
STRONG_TIES = "strong ties through other nodes"
WEIGHT_ELSEWHERE = "its weight in other layers"
WEIGHT_BACK = "the weight of the link the other way"

_LARGEST_LOG = 600.0  # of a weight over the mean, so that a sum of any number of them is finite


class Weighted:
    """The inputs of pairs. `graphs` are the scorer's, but for edges hidden from a target."""

    def __init__(self, scorer: Scorer, graphs: Sequence[Graph]) -> None:
        self._scorer, self._graphs = scorer, graphs
        self._memo = Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        for same in zip(*(_in_layer(self._graphs[layer], u, v) for layer in layers), strict=True):
            yield same[0][0], np.array([values for _, values in same])
        alike = np.array([self._memo(int(x), partial(self._shared, x)) for x in layers])
        others, own = np.ones_like(alike), (np.arange(len(layers)), layers)
        others[own] = alike[own] = 0.0
        stored = self._stored().at(self._scorer.keys(u, v))
        yield Input("weight_elsewhere", WEIGHT_ELSEWHERE, rises=False), (stored @ others.T).T
        yield Input("weight_elsewhere_alike", WEIGHT_ELSEWHERE, rises=False), (stored @ alike.T).T
        if self._scorer.directed:
            back = self._stored().at(self._scorer.keys(v, u)) @ others.T
            yield Input("weight_reverse_elsewhere", WEIGHT_BACK, rises=False), back.T

    def by_layer(self, layer: int, u: np.ndarray, v: np.ndarray) -> Named:
        """The pair's weight in each layer but `layer`, or 0."""
        stored = self._stored().at(self._scorer.keys(u, v)).T.toarray()
        for other, name in enumerate(safe_names(self._scorer.network.layers.as_tuple)):
            if other != layer:
                yield Input(f"weight__{name}", WEIGHT_ELSEWHERE, rises=False), stored[other]

    def _stored(self) -> SparseColumns:
        graphs = self._scorer.graphs
        return self._scorer.cached(
            "weights",
            lambda: SparseColumns([x.keys for x in graphs], [_damped(x) for x in graphs]),
        )

    def _shared(self, layer: int) -> np.ndarray:
        """The share of each layer's edges that this one has too."""
        count = self._scorer.present(self._graphs[layer].keys).sum(axis=0, dtype=np.int64)
        return count / np.array([len(graph.keys) + 1 for graph in self._graphs])


def _relative(graph: Graph) -> np.ndarray:
    """Each weight over g."""
    weights = np.ones(len(graph.keys)) if graph.weights is None else graph.weights
    logs = np.log(np.abs(weights), out=np.zeros(len(weights)), where=weights != 0)
    mean = logs.sum() / max(np.count_nonzero(weights), 1)
    return np.sign(weights) * np.exp(np.minimum(logs - mean, _LARGEST_LOG))


def _signed_log(values: np.ndarray) -> np.ndarray:
    return np.sign(values) * np.log1p(np.abs(values))


def _damped(graph: Graph) -> np.ndarray:
    """What each weight counts as."""
    return graph.memo("damped", lambda: _signed_log(_relative(graph)))


def _with_damped(graph: Graph) -> Graph:
    given = graph.keys, graph.n, graph.settings, graph.directed
    return graph.memo("with damped", lambda: Graph(*given, _damped(graph)))


def _of_nodes(graph: Graph) -> dict[str, np.ndarray]:
    """Each has a row over the arcs out of each node, and one over those into it."""
    ends = np.divmod(graph.keys, graph.n)

    def sums(values: np.ndarray) -> np.ndarray:
        out, into = (np.bincount(end, values, graph.n) for end in ends)
        return np.array([out, into] if graph.directed else [out + into] * 2, dtype=float)

    damped, relative = _damped(graph), _relative(graph)
    return {
        "strength": _signed_log(sums(relative)),
        "mean_weight": sums(damped) / np.maximum([graph.degree, graph.in_degree], 1),
        "size": sums(np.abs(damped)),
        "length": np.sqrt(sums(damped**2)),
    }


def _in_layer(graph: Graph, u: np.ndarray, v: np.ndarray) -> Named:
    nodes, damped = graph.memo("strengths", lambda: _of_nodes(graph)), _with_damped(graph)
    for name in ("strength", "mean_weight"):
        (out, into), meaning = nodes[name], partial(Input, evidence=STRENGTHS, rises=False)
        if graph.directed:
            yield from by_end(meaning(f"out_{name}"), out[u], out[v], directed=True)
            yield from by_end(meaning(f"in_{name}"), into[u], into[v], directed=True)
        else:
            yield from by_end(meaning(name), out[u], out[v], directed=False)
    size, length = nodes["size"], nodes["length"]
    yield Input("weighted_pa", STRENGTHS), size[0, u] * size[1, v]

    through = graph.memo("through", lambda: _per_strength(size.sum(axis=0) / (2 - graph.directed)))

    def work(ahead: Graph, behind: Graph, grouped: np.ndarray, out: np.ndarray) -> None:
        forth, back = ((x.indptr, x.indices, x.data) for x in (ahead.weighted, behind.weighted))
        _weighted_neighbours(forth, back, through, grouped, out)

    cn, ra, aa, product = damped.explore(u, v, work, np.zeros((len(u), 4)), 1).T
    root = graph.memo("root of strength", lambda: through[:, 2].copy())
    l3 = three_steps(damped, u, v, through=root, weighted=True)[0]
    for name, values in (("cn", cn), ("ra", ra), ("aa", aa)):
        yield Input(f"weighted_{name}", STRONG_TIES), values
    cosine = product / np.maximum(length[0, u] * length[1, v], 1e-300)
    yield Input("weighted_cosine", STRONG_TIES, rises=False), cosine
    yield Input("weighted_l3", STRONG_TIES, rises=False), l3
    if graph.directed:
        place, found = locate(graph.keys, graph.keys_of(v, u))
        back = np.zeros(len(u))
        back[found] = _damped(graph)[place[found]]
        yield Input("weight_reverse", WEIGHT_BACK, rises=False), back


def _per_strength(size: np.ndarray) -> np.ndarray:
    """The columns 1/s, 1/ln(1 + s) and 1/sqrt(s)."""
    size = np.maximum(size, 1e-12)
    return 1 / np.column_stack([size, np.log1p(size), np.sqrt(size)])


@kernel
def _weighted_neighbours(
    forth: tuple, back: tuple, through: np.ndarray, grouped: np.ndarray, out: np.ndarray
) -> None:
    """For each pair, four sums over its common neighbours.

    A neighbour brings the mean size of its two ties: plain, over s, and over ln(1 + s). Then it
    brings their signed product.
    """
    (indptr, indices, weight), (indptr_back, indices_back, weight_back) = forth, back
    n = len(through)
    first, first_of = np.zeros(n), np.full(n, -1, np.int32)  # a neighbour's weight, and its hub
    current = -1
    for row in range(len(grouped)):
        hub, other, position = grouped[row, 0], grouped[row, 1], grouped[row, 2]
        if indptr_back[other] == indptr_back[other + 1]:
            continue
        if hub != current:
            current = hub
            for i in range(indptr[hub], indptr[hub + 1]):
                a = indices[i]
                first[a], first_of[a] = weight[i], hub
        for j in range(indptr_back[other], indptr_back[other + 1]):
            b = indices_back[j]
            if first_of[b] == hub:
                ties = (abs(first[b]) + abs(weight_back[j])) / 2
                out[position, 0] += ties
                out[position, 1] += ties * through[b, 0]
                out[position, 2] += ties * through[b, 1]
                out[position, 3] += first[b] * weight_back[j]


class WeightFamily(Family):
    name, default_in = "weights", (RANKER, RUN)
    lacking = "no weights. Read it with weighted=True (--weighted)"

    def suits(self, net: IndexedNetwork) -> bool:
        return net.weights is not None

    def derive(self, visible: Visible, state: State) -> Weighted:
        return Weighted(visible.scorer, visible.graphs)

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        weighted = self.derive(visible, state)

        def columns(u: np.ndarray, v: np.ndarray) -> Named:
            yield from weighted.columns(np.array([layer]), u, v)
            yield from weighted.by_layer(layer, u, v)

        return columns
