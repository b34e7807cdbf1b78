"""The inputs beyond the paper's: degrees, longer walks, the union of layers, layer regressions.

With t target layers and p pairs, every array of values broadcasts to (t, p).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from ...._runtime import serial_blas
from ....heuristics._correlation import SparseColumns
from ....heuristics._graph import Graph
from ....heuristics._scorer import Block, Scorer
from ....heuristics._walks import three_steps
from ....network._keys import distinct
from ... import _meaning as words
from ..._meaning import Input, Named, of_score
from ._walks import Stack

_OF_A_SINGLE_LAYER = ("degree", "active", "neighbour_degree", "clustering")
_RIDGE = 1.0  # on columns of length 1. Less lets two alike layers get huge, opposite weights


def union_of(scorer: Scorer, graphs: Sequence[Graph]) -> Graph:
    """The layer of the pairs that any of `graphs` has."""
    first = graphs[0]
    if len(graphs) == 1 and first.settings.beta is None:
        return first
    # A given beta suits the layers, and may be past the limit of their union.
    settings = replace(first.settings, beta=None)

    def join() -> Graph:
        keys = distinct(np.concatenate([graph.keys for graph in graphs]))
        return Graph(keys, first.n, settings, first.directed, None, first.known)

    stored = list(graphs) == scorer.graphs
    return scorer.cached(("union", settings), join) if stored else join()


def check_layers(scorer: Scorer, graphs: Sequence[Graph]) -> str:
    """Check the options, and say how path scores are computed on the layers and their union."""
    scorer.check(dict(enumerate(graphs)), scorer.scores)
    # No layer has a larger component than the union.
    return scorer.check({0: union_of(scorer, graphs)}, scorer.scores)


class Structure:
    """A network whose layers are `graphs`, prepared for the inputs of any pairs and targets."""

    @serial_blas()
    def __init__(self, scorer: Scorer, graphs: Sequence[Graph], layers: Sequence[int]) -> None:
        """Only `layers` may be targets later, and only one of them may differ from the stored."""
        self.scorer, self.graphs, self.layers = scorer, graphs, np.array(layers)
        keys = [graph.keys for graph in graphs]
        self.union = union_of(scorer, graphs)
        self.sizes = np.array([len(part) for part in keys], dtype=float)
        self.degrees = self.in_degrees = np.array([graph.degree for graph in graphs])
        self._total_degree = self.degrees.sum(axis=0)
        self._bits = SparseColumns(keys, [np.ones(len(part)) for part in keys])
        self._two_mode = any(space.two_mode for space in scorer.network.spaces)
        bits = self._bits.at(self.union.keys)
        self._overlap = (bits.T @ bits).toarray()
        self._alone = bits.T @ (np.diff(bits.indptr) == 1).astype(float)
        # Each mix predicts a target layer as a weighted sum of the others.
        targets = [(layer, graphs[layer]) for layer in layers]
        self.mixes = {
            name: self._to_size(scorer.correlation(name, targets)) for name in scorer.correlations
        }
        self.mixes["fit"] = _regressions(self._overlap)[self.layers]
        if scorer.directed:
            against = [graph.reversed for graph in graphs]
            self.in_degrees = np.array([graph.degree for graph in against])
            self._both_ways = self._fit_both_ways(against)
            self._of_targets = self._node_values(against, self.union.reversed, reverse=True)
        self._of_nodes = self._node_values(graphs, self.union)
        self._of_layers = self._layer_values()

    @cached_property
    def _stack(self) -> Stack:
        return Stack(self.graphs)

    def _to_size(self, correlation: np.ndarray) -> np.ndarray:
        """Squared positive correlations, scaled so that a mix has as many edges as its target."""
        weights = np.maximum(correlation, 0) ** 2
        weights[np.arange(len(weights)), self.layers] = 0.0
        return weights * _ratio(self.sizes[self.layers], weights @ self.sizes)[:, None]

    def _fit_both_ways(self, against: Sequence[Graph]) -> np.ndarray:
        """Each target's regression on the other layers' arcs, then on all layers' reverses."""
        # A mutual layer's reverse is the layer itself, and is hidden with it.
        one_way = self._one_way().ravel()
        backs = [x.keys if own else x.keys[:0] for x, own in zip(against, one_way, strict=True)]
        keys = [*(graph.keys for graph in self.graphs), *backs]
        columns = SparseColumns(keys, [np.ones(len(part)) for part in keys])
        bits = columns.at(distinct(np.concatenate(keys)))
        return _regressions((bits.T @ bits).toarray())[self.layers]

    def _node_values(
        self, graphs: Sequence[Graph], union: Graph, *, reverse: bool = False
    ) -> dict[Input, np.ndarray]:
        """What is known of each node as the source of an edge of `graphs`."""
        degrees, others = (self.degrees, self.in_degrees)[:: -1 if reverse else 1]
        own, targets = degrees[self.layers], [graphs[layer] for layer in self.layers]
        around = np.array([graph.adjacency @ graph.in_degree for graph in targets])
        roots, active = np.sqrt(degrees), np.sign(degrees)
        here = {
            "degree": own,
            "active": np.sign(own),
            "degree_scaled": _ratio(own, own.max(axis=1, keepdims=True)),
            "neighbour_degree": _ratio(around, own),
            "clustering": np.array([graph.clustering for graph in targets]),
        }
        elsewhere = {
            "union_degree": union.degree,
            "other_degree": degrees.sum(axis=0) - own,
            "other_layers": active.sum(axis=0) - np.sign(own),
            **{f"degree_{name}": mix @ degrees for name, mix in self.mixes.items()},
        }
        if self.scorer.directed:  # who receives in one layer may be who sends in another
            elsewhere["opposite_degree"] = others.sum(axis=0)
            roots = np.sqrt(np.vstack([degrees, self._one_way() * others]))
            active = np.sign(roots)
        for name, values in (("root_degree_fit", roots), ("active_fit", active)):
            elsewhere[name] = _regressions(values @ values.T)[self.layers] @ values
        kinds = (here, words.OWN_LINKS), (elsewhere, self._across(words.OTHER_LINKS))
        return {
            Input(name, evidence, rises=False): np.atleast_2d(x).astype(np.float32)
            for values, evidence in kinds
            for name, x in values.items()
        }

    def _one_way(self) -> np.ndarray:
        return np.array([[not space.mutual] for space in self.scorer.network.spaces])

    def _across(self, evidence: str, alone: str = words.OWN_LINKS) -> str:
        """What is evidence from other layers is the layer's own, where there is only one."""
        return evidence if len(self.graphs) > 1 else alone

    def _layer_values(self) -> dict[str, np.ndarray]:
        own, size = self.degrees[self.layers], self.sizes[self.layers]
        wedges = own * (own - 1)
        clustering = np.array([self.graphs[layer].clustering for layer in self.layers], np.float32)
        explained = (self.mixes["fit"] * self._overlap[self.layers]).sum(axis=1)
        values = {
            "layer_edges": size,
            "layer_mean_degree": _ratio(own.sum(axis=1), np.sign(own).sum(axis=1)),
            "layer_hub_share": _ratio(own.max(axis=1), size),
            "layer_transitivity": _ratio((clustering * wedges).sum(axis=1), wedges.sum(axis=1)),
            "layer_shared": _ratio(size - self._alone[self.layers], size),
            "layer_fit": _ratio(explained, size),
        }
        if self.scorer.directed:
            into = self.in_degrees[self.layers]
            values["layer_mean_in_degree"] = _ratio(size, np.sign(into).sum(axis=1))
            values["layer_in_hub_share"] = _ratio(into.max(axis=1), size)
        return values

    def bits(self, u: np.ndarray, v: np.ndarray) -> sparse.csr_array:
        """Whether each layer has each pair, of shape (p, k)."""
        return self._bits.at(self.union.keys_of(u, v))

    def expected(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The edges that the ends' degrees predict in each layer, of shape (k, p)."""
        ends = self.sizes if self.scorer.directed else 2 * self.sizes
        return self.degrees[:, u] * self.in_degrees[:, v] / np.maximum(ends, 1)[:, None]

    def columns(self, rows: np.ndarray, u: np.ndarray, v: np.ndarray, own: Block) -> Named:
        """The inputs for the targets ``layers[rows]``, whose monoplex scores are `own`."""
        scorer, layers = self.scorer, self.layers[rows]
        for name, values in own.scaled.items():
            yield of_score(f"{name}_scaled", scorer, name), values
        # Where `l3` is among the scores, it has its columns already.
        steps = ["l3", "l3_ra"]["l3" in scorer.scores :]
        walks = np.stack([three_steps(self.graphs[layer], u, v) for layer in layers], axis=1)
        for name, values in zip(steps, walks[-len(steps) :], strict=True):
            yield replace(of_score(name, scorer, "l3"), alone=self._two_mode), values
        chance = self.expected(u, v)
        yield Input("expected", words.OWN_LINKS, rises=False), chance[layers]

        union = own
        if self.union is not self.graphs[0]:
            union = scorer.block([self.union], u, v, scorer.scores, threads=1)
            walks = three_steps(self.union, u, v)
        for name, values in union.raw.items():
            yield of_score(f"union_{name}", scorer, name, across=True), values
        for name, values in zip(steps, walks[-len(steps) :], strict=True):
            yield of_score(f"union_{name}", scorer, "l3", across=True), values
        yield from self.elsewhere(rows, u, v, chance)
        yield from self.ends(rows, u, v)
        yield from self.of_layers(rows)

    def of_layers(self, rows: np.ndarray) -> Named:
        for name, values in self._of_layers.items():
            yield Input(name, words.OWN_LINKS, rises=False, of_layer=True), values[rows, None]

    def elsewhere(
        self, rows: np.ndarray, u: np.ndarray, v: np.ndarray, chance: np.ndarray
    ) -> Named:
        layers, bits = self.layers[rows], self.bits(u, v)
        linked, degrees = self._across(words.OTHER_LAYERS), self._across(words.OTHER_LINKS)
        elsewhere = bits.sum(axis=1) - bits[:, layers].T.toarray()
        yield Input("elsewhere", linked), elsewhere
        yield Input("elsewhere_1", linked), elsewhere >= 1
        yield Input("elsewhere_2", linked), elsewhere >= 2
        yield Input("elsewhere_expected", degrees, rises=False), chance.sum(axis=0) - chance[layers]
        for name, mix in self.mixes.items():
            yield Input(f"elsewhere_{name}", linked), (bits @ mix[rows].T).T
        yield Input("expected_fit", degrees, rises=False), self.mixes["fit"][rows] @ chance
        if self.scorer.directed:
            ahead, behind = np.split(self._both_ways[rows].T, 2)
            yield Input("both_ways_fit", linked), (bits @ ahead + self.bits(v, u) @ behind).T
            for name, values in zip(("cn", "ra"), self.union.folded.shared(u, v).T, strict=False):
                yield of_score(f"union_folded_{name}", self.scorer, name, across=True), values

    def ends(self, rows: np.ndarray, u: np.ndarray, v: np.ndarray, lean: bool = False) -> Named:
        """What is known of each end: the source and the target, or else the `low` and `high` one.

        `high` is the end of the earlier kind, or else that with more edges in the target layer.
        `lean` leaves out the walks across layers, and what only repeats a single layer's degrees.
        """
        layers, directed = self.layers[rows], self.scorer.directed
        if not directed:
            lead = 2 * (self.degrees[layers[:, None], u] - self.degrees[layers[:, None], v])
            lead += np.sign(self._total_degree[u] - self._total_degree[v])
            for row, layer in enumerate(layers):
                if (kind := self.scorer.network.spaces[layer].kind) is not None:
                    lead[row] = np.where(kind[u] == kind[v], lead[row], kind[v] - kind[u])
            u_leads, tied = lead > 0, np.nonzero(lead == 0)

        def ordered(meaning: Input, of_u: np.ndarray, of_v: np.ndarray) -> Named:
            ends = {"source": of_u, "target": of_v}
            if not directed:
                # Ends that are level give their values in rising order, so that no label matters.
                low, high = np.where(u_leads, of_v, of_u), np.where(u_leads, of_u, of_v)
                a, b = low[tied], high[tied]
                low[tied], high[tied] = np.minimum(a, b), np.maximum(a, b)
                ends = {"low": low, "high": high}
            for end, values in ends.items():
                yield replace(meaning, name=f"{meaning.name}_{end}"), values

        for meaning, values in self._of_nodes.items():
            if lean and len(self.graphs) == 1 and meaning.name not in _OF_A_SINGLE_LAYER:
                continue
            as_target = self._of_targets[meaning] if directed else values
            own = rows if len(values) > 1 else [0]
            of_u, of_v = (
                np.array([x[i].take(y) for i in own]) for x, y in ((values, u), (as_target, v))
            )
            yield from ordered(meaning, of_u, of_v)
        if lean:
            return
        from_u = self._stack.crossings(layers, u, v)
        from_v = self._stack.crossings(layers, v, u, against=True)
        walks = (
            Input("cross2", self._across(words.WALKS_ACROSS, words.COMMON_NEIGHBOURS)),
            Input("cross3", self._across(words.WALKS_ACROSS, words.LONGER_PATHS)),
        )
        for meaning, of_u, of_v in zip(walks, from_u, from_v, strict=True):
            yield from ordered(meaning, of_u.astype(np.float32, "C"), of_v.astype(np.float32, "C"))


def _regressions(gram: np.ndarray) -> np.ndarray:
    """Row i is the ridge regression of vector i on the others, from all their inner products.

    With P the inverse of the penalised Gram matrix, the coefficient of j is -P[i, j] / P[i, i].
    """
    length = np.sqrt(np.maximum(gram.diagonal(), 1))
    inverse = linalg.inv(gram / np.outer(length, length) + _RIDGE * np.eye(len(gram)))
    weights = -inverse / inverse.diagonal()[:, None]
    np.fill_diagonal(weights, 0.0)
    return weights * length[:, None] / length


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return above / np.where(below > 0, below, np.inf)
