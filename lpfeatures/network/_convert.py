"""Rows, NetworkX graphs and SciPy matrices into the integer form."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._errors import InputError
from ._indexed import IndexedNetwork, split_rows
from ._labels import Labels, as_array, natural_order

Names = Iterable[Hashable] | None

ONLY_LAYER = "1"  # the label of the layer of an input that names none

_ROLES = ("source", "target", "layer")
_SYNONYMS = {
    "source": ("from", "src"),
    "target": ("to", "dst"),
    "layer": ("relation", "type"),
    "weight": (),
}


def from_rows(rows: Any, nodes: Names, layers: Names) -> IndexedNetwork:
    remedy = "Give (source, target, layer) rows, or a DataFrame with those columns."
    if not isinstance(rows, pd.DataFrame):
        if isinstance(rows, str) or not isinstance(rows, Iterable):
            raise InputError(f"{rows!r} is not a list of edges. {remedy}")
        return from_columns(split_rows(rows, 3, remedy), nodes, layers)
    places, notes = _places(list(rows.columns), remedy)
    found = {role: as_array(rows.iloc[:, place]) for role, place in places.items()}
    found.setdefault("layer", np.full(len(rows), ONLY_LAYER, dtype=object))
    network = from_columns([found[role] for role in _ROLES], nodes, layers, found.get("weight"))
    return replace(network, notes=notes)


def _places(names: list[Any], remedy: str) -> tuple[dict[str, int], tuple[str, ...]]:
    """The position of each role among a table's columns, and what had to be assumed."""
    words = [str(name).strip().lower() for name in names]
    places = {}
    for role, synonyms in _SYNONYMS.items():
        if given := [word for word in (role, *synonyms) if word in words]:
            places[role] = words.index(given[0])
    if set(_ROLES) <= places.keys():
        return places, ()
    if places.keys() - {"weight"} == {"source", "target"} and len(places) == len(names):
        return places, ()
    # Other columns go by position, unless a name says that they are in another order.
    by_position = dict(zip(_ROLES, range(len(names)), strict=False))
    if len(names) not in (2, 3) or not places.items() <= by_position.items():
        raise InputError(f"The edges have the columns {names}. {remedy}")
    note = f"The columns {names} were taken to be {', '.join(by_position)}."
    return by_position, (note,) if all(isinstance(name, str) for name in names) else ()


def from_columns(
    columns: Sequence[np.ndarray],
    nodes: Names,
    layers: Names,
    weights: np.ndarray | None = None,
    dropped: Mapping[str, int] | None = None,
) -> IndexedNetwork:
    """A network from label columns (source, target, layer). Labels not listed are sorted."""
    for role, column in zip(("source", "target", "layer"), columns, strict=True):
        if (missing := pd.isna(column)).any():
            raise InputError(
                f"Row {np.argmax(missing)} has no {role}. Fill it in or remove the row."
            )
    source, target, layer = columns
    if source.dtype != target.dtype:
        source, target = source.astype(object), target.astype(object)
    node_labels, ends = _encode("node", np.concatenate([source, target]), nodes)
    layer_labels, layer = _encode("layer", layer, layers)
    source, target = np.split(ends, 2)
    counts = dict(dropped or {})
    if weights is not None:
        weights = pd.to_numeric(pd.Series(weights), errors="coerce").fillna(1).to_numpy(float)
        kept = weights != 0
        counts["zero_weight_rows"] = int((~kept).sum())
        counts["ignored_weights"] = int((weights[kept] != 1).sum())
        source, target, layer = source[kept], target[kept], layer[kept]
    return IndexedNetwork.from_codes(node_labels, layer_labels, source, target, layer, counts)


def _encode(kind: str, column: np.ndarray, listed: Names) -> tuple[Labels, np.ndarray]:
    if listed is not None:
        labels = Labels(kind, listed)
        return labels, labels.codes(column)
    try:
        codes, seen = pd.factorize(column)
    except TypeError as error:
        raise InputError(f"A {kind} label must be text, a number or a tuple ({error}).") from None
    order = natural_order(seen)
    return Labels(kind, seen[order]), np.argsort(order)[codes]


def _by_layer(layers: Any) -> dict[Hashable, Any]:
    return dict(layers) if isinstance(layers, Mapping) else dict(enumerate(layers))


def from_graphs(graphs: Any, attribute: str) -> IndexedNetwork:
    import networkx as nx

    layers: Names
    if isinstance(graphs, nx.Graph):
        parts = [graphs]
        edges = [(u, v, data.get(attribute), data) for u, v, data in graphs.edges(data=True)]
        layers = None
        if edges and all(edge[2] is None for edge in edges):
            edges = [(u, v, ONLY_LAYER, data) for u, v, _, data in edges]
        for u, v, layer, _ in edges:
            if layer is None:
                raise InputError(
                    f"The edge ({u!r}, {v!r}) has no {attribute!r} attribute, though others have. "
                    "Give every edge its layer."
                )
    else:
        named = _by_layer(graphs)
        parts, layers = list(named.values()), named
        if not all(isinstance(graph, nx.Graph) for graph in parts):
            raise InputError("Give one NetworkX graph, or a dict or list with one for each layer.")
        edges = [(u, v, name, d) for name, g in named.items() for u, v, d in g.edges(data=True)]
    return from_columns(
        [as_array(edge[column] for edge in edges) for column in range(3)],
        dict.fromkeys(node for graph in parts for node in graph),
        layers,
        as_array(edge[3].get("weight", 1) for edge in edges),
        {"directed_edges": sum(g.number_of_edges() for g in parts if g.is_directed())},
    )


def from_matrices(matrices: Any, nodes: Names, layers: Names) -> IndexedNetwork:
    if sparse.issparse(matrices) or getattr(matrices, "ndim", None) == 2:
        matrices = [matrices]
    named = _by_layer(matrices)
    layer_labels = Labels("layer", named if layers is None else layers)
    if not named or len(layer_labels) != len(named):
        raise InputError(
            f"There are {len(named)} matrices for {len(layer_labels)} layer labels. "
            "Give one matrix for each layer, and at least one."
        )
    parts = [sparse.csr_array(matrix) for matrix in named.values()]
    node_labels = Labels("node", np.arange(parts[0].shape[0]) if nodes is None else nodes)
    n = len(node_labels)
    counts: Counter[str] = Counter()
    rows = []
    for code, (name, matrix) in enumerate(zip(layer_labels.as_tuple, parts, strict=True)):
        if matrix.shape != (n, n):
            raise InputError(
                f"The matrix of layer {name!r} has shape {matrix.shape}, but there are {n} nodes. "
                f"Give each layer a matrix of shape ({n}, {n})."
            )
        if not np.isfinite(matrix.data).all():
            raise InputError(f"The matrix of layer {name!r} holds NaN or inf. Use 0 for no edge.")
        linked = (matrix != 0).astype(np.int8)
        counts["ignored_weights"] += int(np.count_nonzero((matrix.data != 0) & (matrix.data != 1)))
        counts["directed_edges"] += (linked != linked.T).nnz // 2
        u, v = sparse.triu(linked + linked.T).nonzero()
        rows.append(np.stack([u, v, np.full(len(u), code)]))
    source, target, layer = np.concatenate(rows, axis=1)
    return IndexedNetwork.from_codes(node_labels, layer_labels, source, target, layer, counts)
