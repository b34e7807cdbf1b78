"""Layer properties: what two layers are compared by. The built-in ones use the users' hook."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._errors import InputError, check_choice
from ..network._user_tables import as_pandas

_MOST_TRIANGLE_NODES = 3_000_000  # beyond it the triples cannot be numbered in 64 bits
_EDGES_A_BLOCK = 4096


def edge_bits(adjacency: sparse.csr_array) -> sparse.coo_array:
    """One bit for each pair of nodes."""
    n = adjacency.shape[0]
    u, v = (ends.astype(np.int64) for ends in sparse.triu(adjacency, format="coo").coords)
    return _bits(_pairs_among(v) + u, _pairs_among(n))


def arc_bits(adjacency: sparse.csr_array) -> sparse.coo_array:
    """One bit for each ordered pair of nodes."""
    n = adjacency.shape[0]
    u, v = (ends.astype(np.int64) for ends in adjacency.nonzero())
    return _bits(u * (n - 1) + v - (v > u), n * (n - 1))


def out_and_in_degrees(adjacency: sparse.csr_array) -> np.ndarray:
    """The out-degree of each node, and then the in-degree of each."""
    return np.r_[degrees(adjacency), np.bincount(adjacency.indices, minlength=adjacency.shape[0])]


def degrees(adjacency: sparse.csr_array) -> np.ndarray:
    """The degree of each node."""
    return np.diff(adjacency.indptr)


def triangle_bits(adjacency: sparse.csr_array) -> sparse.coo_array:
    """One bit for each triple of nodes: whether it is a triangle."""
    n = adjacency.shape[0]
    if n > _MOST_TRIANGLE_NODES:
        raise InputError(
            f"Triangle correlation takes at most {_MOST_TRIANGLE_NODES:,} nodes, not {n:,}. "
            "Use edge or degree correlation."
        )
    # With edges pointing to the higher degree, each triangle is met once and no hub is scanned.
    order = np.argsort(degrees(adjacency), kind="stable")
    upward = sparse.csr_array(sparse.triu(adjacency[order][:, order], format="csr"))
    a, b = upward.nonzero()
    found = [np.empty((3, 0), dtype=np.int64)]
    for start in range(0, len(a), _EDGES_A_BLOCK):
        low, middle = a[start : start + _EDGES_A_BLOCK], b[start : start + _EDGES_A_BLOCK]
        edge, high = upward[low].multiply(upward[middle]).nonzero()
        found.append(order[np.stack([low[edge], middle[edge], high])])
    u, v, w = np.sort(np.concatenate(found, axis=1), axis=0)
    triples_below = _pairs_among(w).astype(np.uint64) * (w - 2).astype(np.uint64) // np.uint64(3)
    return _bits(
        triples_below.astype(np.int64) + _pairs_among(v) + u, _pairs_among(n) * (n - 2) // 3
    )


def _pairs_among(count: Any) -> Any:
    return count * (count - 1) // 2


def _bits(ones: np.ndarray, length: int) -> sparse.coo_array:
    return sparse.coo_array((np.ones(len(ones)), (np.zeros_like(ones), ones)), (1, max(length, 1)))


@dataclass(frozen=True)
class Property:
    """A function from a layer's adjacency matrix to a vector, and a metric between two vectors."""

    function: Callable[[sparse.csr_array], Any]
    metric: str | Callable[[Any, Any], float] = "pearson"


Correlation = Property | np.ndarray  # or the finished k x k matrix

BUILT_IN = {
    "edge": Property(edge_bits),
    "degree": Property(degrees, "spearman"),
    "triangles": Property(triangle_bits),
}

# What stands in for a built-in function on directed layers.
ALONG_ARCS: dict[Callable[..., Any], Callable[[sparse.csr_array], Any]] = {
    edge_bits: arc_bits,
    degrees: out_and_in_degrees,
    triangle_bits: lambda adjacency: triangle_bits(adjacency.maximum(adjacency.T)),
}


def as_correlation(given: Any, layers: tuple[Any, ...], metric: Any = None) -> Correlation:
    """From a built-in name, a function, a (function, metric) pair or a finished matrix."""
    if _has_metric(given):
        given, metric = given
    if metric is not None and not callable(metric):
        check_choice("metric", metric, ("pearson", "spearman"))
    if isinstance(given, str):
        known = BUILT_IN[check_choice("layer property", given, BUILT_IN)]
        return Property(known.function, metric or known.metric)
    if callable(given):
        return Property(given, metric or "pearson")
    return _checked_matrix(given, layers)


def as_correlations(given: Any, layers: tuple[Any, ...]) -> dict[str, Correlation]:
    """The `correlations` option, keyed by the part that each gives to the heuristic names."""
    if isinstance(given, str):
        given = [given]
    if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
        given = {check_choice("layer property", name, BUILT_IN)[0]: name for name in given}
    elif not isinstance(given, Mapping):
        given = {"custom": given}
    for name in given:
        if not (isinstance(name, str) and name.isascii() and name.isalnum()):
            raise InputError(f"A correlation's name must be letters and digits, unlike {name!r}.")
    return {name: as_correlation(value, layers) for name, value in given.items()}


def _has_metric(given: Any) -> bool:
    named = isinstance(given, tuple) and len(given) == 2
    return named and (callable(given[0]) or isinstance(given[0], str))


def _checked_matrix(given: Any, layers: tuple[Any, ...]) -> np.ndarray:
    k = len(layers)
    if (table := as_pandas(given)) is not given:
        # Other libraries' tables have no index, so their rows are in the order of their columns.
        by_name = {str(layer): layer for layer in layers}
        labels = pd.Index([by_name.get(x, x) for x in table.columns], tupleize_cols=False)
        given = table.to_numpy()
        if given.shape == (k, k) and not set(layers).isdisjoint(labels):
            given = pd.DataFrame(given, labels, labels)
    if isinstance(given, pd.DataFrame):
        if not set(layers) <= set(given.index) & set(given.columns):
            raise InputError("Label the correlation table's rows and columns with every layer.")
        given = given.loc[list(layers), list(layers)]
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (k, k) or not (np.abs(matrix) <= 1 + 1e-9).all():
        raise InputError(
            f"A correlation must be one of {', '.join(BUILT_IN)}, a function of an adjacency "
            f"matrix, or a {k} x {k} matrix of numbers from -1 to 1. Put several in a dict."
        )
    return matrix
