"""The correlation of one layer, perhaps with edges hidden, with every layer of a network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .._errors import InputError
from .._runtime import serial_blas
from ..network._keys import distinct, locate
from ._graph import Graph
from ._properties import ALONG_ARCS, Property


class SparseColumns:
    """k sparse vectors side by side, stored only at the keys where one of them has an entry."""

    def __init__(self, keys: Sequence[np.ndarray], values: Sequence[np.ndarray]) -> None:
        self._keys = distinct(np.concatenate(keys))
        rows = np.concatenate([np.searchsorted(self._keys, part) for part in keys])
        indptr = np.cumsum([0, *map(len, keys)])
        # The extra row is empty, and stands for every key that no vector has.
        shape = (len(self._keys) + 1, len(keys))
        self._matrix = sparse.csc_array((np.concatenate(values), rows, indptr), shape).tocsr()

    def at(self, keys: np.ndarray) -> sparse.csr_array:
        """The k values at each key, of shape (len(keys), k)."""
        place, found = locate(self._keys, keys)
        return self._matrix[np.where(found, place, len(self._keys))]


class Comparison:
    """The property vectors of all layers, ready to be correlated with that of another graph."""

    def __init__(self, prop: Property, graphs: Sequence[Graph]) -> None:
        self._property = prop
        self._length: int | None = None
        self._vectors = [self._vector(graph) for graph in graphs]
        if callable(prop.metric):
            return
        self._sums, self._spreads = np.array([self._moments(x) for x in self._vectors]).T
        if all(sparse.issparse(x) for x in self._vectors):
            keys, values = zip(*((x.coords[1], x.data) for x in self._vectors), strict=True)
            self._columns = SparseColumns(keys, values)
        elif any(sparse.issparse(x) for x in self._vectors):
            raise InputError("A layer property must be sparse for every layer, or for none.")

    def row(self, graph: Graph | int) -> np.ndarray:
        """The correlation with each layer, of a graph or of the layer at that position."""
        x = self._vector(graph) if isinstance(graph, Graph) else self._vectors[graph]
        metric = self._property.metric
        if callable(metric):
            row = np.array([float(metric(x, y)) for y in self._vectors])
            if (np.abs(row) > 1 + 1e-9).any():
                raise InputError(
                    f"The metric returned {row[np.nanargmax(np.abs(row))]:g}. "
                    "It must return a correlation, from -1 to 1."
                )
            return np.nan_to_num(row)  # NaN is how NumPy and SciPy answer a constant vector
        total, spread = self._moments(x)
        if sparse.issparse(x):
            products = x.data @ self._columns.at(x.coords[1])
        else:
            with serial_blas():
                products = np.array([x @ y for y in self._vectors])
        return pearson(float(x.shape[-1]) * products - total * self._sums, spread * self._spreads)

    @staticmethod
    def _moments(x: Any) -> tuple[float, float]:
        """The sum of x, and its variance times its length squared."""
        values, length = x.data if sparse.issparse(x) else x, float(x.shape[-1])
        total = values.sum()
        if len(values) == 0 or (len(values) == length and np.ptp(values) == 0):
            return total, 0.0
        return total, length * np.square(values).sum() - total**2

    def _vector(self, graph: Graph) -> Any:
        function, metric = self._property.function, self._property.metric
        if graph.directed:
            function = next((x for own, x in ALONG_ARCS.items() if own is function), function)
        # A copy either way, so that a user's function cannot change the layer.
        known, adjacency = graph.known, graph.adjacency
        x = function(adjacency.copy() if known is None else adjacency[known][:, known])
        if sparse.issparse(x):
            x = sparse.coo_array(x, dtype=np.float64).reshape((1, -1))
            x.sum_duplicates()
            if metric == "spearman":
                x = _sparse_ranks(x)
            values = x.data
        else:
            x = values = np.asarray(x, dtype=np.float64).ravel()
        if self._length is None:
            self._length = x.shape[-1]
        if x.shape[-1] != self._length or not np.isfinite(values).all():
            raise InputError(
                "A layer property must give finite numbers, and equally many for every layer."
            )
        if sparse.issparse(x) or callable(metric):
            return x
        x = _mean_ranks(x) if metric == "spearman" else x
        return x - x.mean() if len(x) else x


def pearson(covariance: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """From a covariance and the product of the two variances. A constant vector gives 0."""
    scale = np.sqrt(np.maximum(variances, 0))
    return np.clip(covariance / np.where(scale > 0, scale, np.inf), -1, 1)


def _mean_ranks(values: np.ndarray, extra_zeros: int = 0) -> np.ndarray:
    """Ranks with ties at their mean. With `extra_zeros`, the last value stands for that many."""
    levels, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    counts[levels == 0] += extra_zeros
    return (np.cumsum(counts) - (counts - 1) / 2)[which]


def _sparse_ranks(x: sparse.coo_array) -> sparse.coo_array:
    """Ranks, shifted so that the zeros stay zero."""
    ranks = _mean_ranks(np.append(x.data, 0.0), x.shape[-1] - x.nnz - 1)
    return sparse.coo_array((ranks[:-1] - ranks[-1], x.coords), x.shape)
