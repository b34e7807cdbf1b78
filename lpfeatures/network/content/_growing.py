"""The content and the known non-edges of a network that gets more nodes, layers or edges."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._errors import InputError
from .._indexed import IndexedNetwork
from .._keys import key_ends
from ._content import NODE_VECTORS, GivenContent, Matrix, PairValues
from ._pair_inputs import listed_non_edges, non_edge_keys, pair_values
from ._vectors import labels_and_rows, placed_vectors, spread


def labels_of_vectors(given: GivenContent) -> Any:
    """The nodes that added vectors name, which may be new."""
    labels = None if given.node_vectors is None else labels_and_rows(given.node_vectors)[0]
    return () if labels is None else labels


def grown(
    old: IndexedNetwork,
    new: IndexedNetwork,
    given: GivenContent,
    listed: np.ndarray,
    columns: Mapping[str, Matrix],
) -> IndexedNetwork:
    """`new` starts with the nodes and the layers of `old`, and gets its content and what is given.

    `listed` has the node of each added row of the node table, and `columns` those rows' vectors.
    """
    notes, content = list(new.notes), old.content
    vectors = {name: spread(x, np.arange(old.n), new.n) for name, x in content.vectors.items()}
    added = {name: (listed, matrix) for name, matrix in columns.items()}
    if given.node_vectors is not None:
        if not len(listed) and not len(labels_of_vectors(given)):
            raise InputError(
                "Nothing says which nodes the added vectors belong to. Give them as a dict or a "
                "table by label, or with a node table that has a row for each."
            )
        orders = {"the added node table": listed}
        added[NODE_VECTORS] = placed_vectors(given.node_vectors, new.nodes, orders, notes)
    for name, (codes, matrix) in added.items():
        vectors[name] = _replaced(vectors.get(name), codes, matrix, new.n, name)

    values = {x: y._replace(keys=_moved(y.keys, old, new)) for x, y in content.pair_values.items()}
    more = {} if given.pair_table is None else pair_values(given.pair_table, new, notes)
    for name, column in more.items():
        keys, numbers = map(np.concatenate, zip(column, values.get(name, column), strict=True))
        keys, first = np.unique(keys, return_index=True)
        values[name] = PairValues(keys, numbers[first])

    if given.non_edges is True:
        raise InputError("add takes known non-edges as a table or a file, and not as True.")
    rows = [
        (*key_ends(keys, old.n), np.full(len(keys), layer))
        for layer, keys in enumerate(old.non_edges or ())
    ]
    if given.non_edges is not None and given.non_edges is not False:
        rows.append(listed_non_edges(given.non_edges, new))
    non_edges = None
    if rows:
        u, v, layer = map(np.concatenate, zip(*rows, strict=True))
        non_edges = non_edge_keys(u, v, layer, new, notes)
    content = replace(content, vectors=vectors, pair_values=values)
    return replace(new, content=content, non_edges=non_edges, notes=tuple(notes))


def _moved(keys: np.ndarray, old: IndexedNetwork, new: IndexedNetwork) -> np.ndarray:
    u, v = key_ends(keys, old.n)
    return u * new.n + v


def _replaced(known: Any, codes: np.ndarray, rows: Any, n: int, name: str) -> Matrix:
    """The vectors `known`, with `rows` for the nodes `codes`. No columns stand for gaps."""
    if known is None:
        return spread(rows, codes, n)
    width = known.shape[1]
    if rows.shape[1] not in (0, width):
        raise InputError(
            f"The added vectors of {name!r} have {rows.shape[1]:,} numbers, and the network's have "
            f"{width:,}. Give all vectors the same length."
        )
    rows = rows if rows.shape[1] else np.full((len(codes), width), np.nan, np.float32)
    if not sparse.issparse(known):
        known = known.copy()
        known[codes] = rows.toarray() if sparse.issparse(rows) else rows
        return known
    rows = rows if sparse.issparse(rows) else sparse.csr_array(np.nan_to_num(rows))
    others = np.setdiff1d(np.arange(n), codes)
    return (spread(known[others], others, n) + spread(rows, codes, n)).sorted_indices()
