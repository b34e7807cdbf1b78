"""The inputs beyond the paper's: degrees, longer walks, the union of layers, layer regressions.

With t target layers and p pairs, every array of values broadcasts to (t, p).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from .._runtime import serial_blas
from ..heuristics._correlation import SparseColumns
from ..heuristics._graph import Graph
from ..heuristics._scorer import Block, Scorer
from ..heuristics._walks import three_steps
from ..network._keys import distinct, pair_keys
from ._walks import Stack

Named = Iterator[tuple[str, np.ndarray]]

_RIDGE = 1.0  # on columns of length 1


def _union(graphs: Sequence[Graph]) -> Graph:
    # A given beta suits the layers, and may be past the limit of their union.
    settings = replace(graphs[0].settings, beta=None)
    return Graph(distinct(np.concatenate([graph.keys for graph in graphs])), graphs[0].n, settings)


def check_layers(scorer: Scorer, graphs: Sequence[Graph]) -> str:
    """Check the options, and say how path scores are computed on the layers and their union."""
    scorer.check(dict(enumerate(graphs)), scorer.scores)
    return scorer.check({0: _union(graphs)}, scorer.scores)  # no layer has a larger component


class Structure:
    """A network whose layers are `graphs`, prepared for the inputs of any pairs and targets."""

    @serial_blas()
    def __init__(self, scorer: Scorer, graphs: Sequence[Graph], layers: Sequence[int]) -> None:
        """Only `layers` may be targets later, and only one of them may differ from the stored."""
        self.scorer, self.graphs, self.layers = scorer, graphs, np.array(layers)
        keys = [graph.keys for graph in graphs]
        self.union = _union(graphs)
        self.sizes = np.array([len(part) for part in keys], dtype=float)
        self.degrees = np.array([graph.degree for graph in graphs])
        self.total_degree = self.degrees.sum(axis=0)
        self._bits = SparseColumns(keys, [np.ones(len(part)) for part in keys])
        self._stack = Stack(graphs)
        bits = self._bits.at(self.union.keys)
        self._overlap = (bits.T @ bits).toarray()
        self._alone = bits.T @ (np.diff(bits.indptr) == 1).astype(float)
        # Each mix predicts a target layer as a weighted sum of the others.
        targets = [(layer, graphs[layer]) for layer in layers]
        self.mixes = {
            name: self._to_size(scorer.correlation(name, targets)) for name in scorer.correlations
        }
        self.mixes["fit"] = _regressions(self._overlap)[self.layers]
        self._of_nodes = self._node_values()
        self._of_layers = self._layer_values()

    def _to_size(self, correlation: np.ndarray) -> np.ndarray:
        """Squared positive correlations, scaled so that a mix has as many edges as its target."""
        weights = np.maximum(correlation, 0) ** 2
        weights[np.arange(len(weights)), self.layers] = 0.0
        return weights * _ratio(self.sizes[self.layers], weights @ self.sizes)[:, None]

    def _node_values(self) -> dict[str, np.ndarray]:
        own = self.degrees[self.layers]
        graphs = [self.graphs[layer] for layer in self.layers]
        around = np.array([graph.adjacency @ graph.degree for graph in graphs])
        roots, active = np.sqrt(self.degrees), np.sign(self.degrees)
        values = {
            "degree": own,
            "active": np.sign(own),
            "degree_scaled": _ratio(own, own.max(axis=1, keepdims=True)),
            "neighbour_degree": _ratio(around, own),
            "clustering": np.array([graph.clustering for graph in graphs]),
            "union_degree": self.union.degree,
            "other_degree": self.total_degree - own,
            "other_layers": active.sum(axis=0) - np.sign(own),
            **{f"degree_{name}": mix @ self.degrees for name, mix in self.mixes.items()},
            "root_degree_fit": _regressions(roots @ roots.T)[self.layers] @ roots,
            "active_fit": _regressions(active @ active.T)[self.layers] @ active,
        }
        return {name: np.atleast_2d(x).astype(np.float32) for name, x in values.items()}

    def _layer_values(self) -> dict[str, np.ndarray]:
        own, size = self.degrees[self.layers], self.sizes[self.layers]
        wedges = own * (own - 1)
        closed = (self._of_nodes["clustering"] * wedges).sum(axis=1)
        explained = (self.mixes["fit"] * self._overlap[self.layers]).sum(axis=1)
        return {
            "layer_edges": size,
            "layer_mean_degree": _ratio(2 * size, np.sign(own).sum(axis=1)),
            "layer_hub_share": _ratio(own.max(axis=1), size),
            "layer_transitivity": _ratio(closed, wedges.sum(axis=1)),
            "layer_shared": _ratio(size - self._alone[self.layers], size),
            "layer_fit": _ratio(explained, size),
        }

    def bits(self, u: np.ndarray, v: np.ndarray) -> sparse.csr_array:
        """Whether each layer has each pair, of shape (p, k)."""
        return self._bits.at(pair_keys(u, v, self.union.n))

    def columns(self, rows: np.ndarray, u: np.ndarray, v: np.ndarray, own: Block) -> Named:
        """The inputs for the targets ``layers[rows]``, whose monoplex scores are `own`."""
        layers = self.layers[rows]
        for name, values in own.scaled.items():
            yield f"{name}_scaled", values
        walks = np.stack([three_steps(self.graphs[layer], u, v) for layer in layers], axis=1)
        yield from zip(("l3", "l3_ra"), walks, strict=True)
        chance = self.degrees[:, u] * self.degrees[:, v] / np.maximum(2 * self.sizes, 1)[:, None]
        yield "expected", chance[layers]

        union = self.scorer.block([self.union], u, v, self.scorer.scores, threads=1)
        for name, values in union.raw.items():
            yield f"union_{name}", values
        yield from zip(("union_l3", "union_l3_ra"), three_steps(self.union, u, v), strict=True)

        bits = self.bits(u, v)
        elsewhere = bits.sum(axis=1) - bits[:, layers].T.toarray()
        yield "elsewhere", elsewhere
        yield "elsewhere_1", elsewhere >= 1
        yield "elsewhere_2", elsewhere >= 2
        yield "elsewhere_expected", chance.sum(axis=0) - chance[layers]
        for name, mix in self.mixes.items():
            yield f"elsewhere_{name}", (bits @ mix[rows].T).T
        yield "expected_fit", self.mixes["fit"][rows] @ chance

        yield from self._ends(rows, u, v)
        for name, values in self._of_layers.items():
            yield name, values[rows, None]

    def _ends(self, rows: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """What is known of each end. `high` is the one with more edges in the target layer."""
        layers = self.layers[rows]
        lead = 2 * (self.degrees[:, u] - self.degrees[:, v])[layers]
        lead += np.sign(self.total_degree[u] - self.total_degree[v])
        u_leads, tied = lead > 0, np.nonzero(lead == 0)

        def ordered(name: str, of_u: np.ndarray, of_v: np.ndarray) -> Named:
            # Ends that are level give their values in rising order, so that no label matters.
            low, high = np.where(u_leads, of_v, of_u), np.where(u_leads, of_u, of_v)
            a, b = low[tied], high[tied]
            low[tied], high[tied] = np.minimum(a, b), np.maximum(a, b)
            yield f"{name}_low", low
            yield f"{name}_high", high

        for name, values in self._of_nodes.items():
            own = rows if len(values) > 1 else [0]
            yield from ordered(name, values.take(u, axis=1)[own], values.take(v, axis=1)[own])
        from_u, from_v = (self._stack.crossings(layers, *ends) for ends in ((u, v), (v, u)))
        for name, of_u, of_v in zip(("cross2", "cross3"), from_u, from_v, strict=True):
            yield from ordered(name, of_u.astype(np.float32, "C"), of_v.astype(np.float32, "C"))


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
