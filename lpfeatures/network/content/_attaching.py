"""Giving a network its content and its known non-edges."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError
from .._indexed import IndexedNetwork
from .._labels import as_array
from ._cells import converted, named_kinds
from ._content import NODE_VECTORS, Content, GivenContent, Matrix
from ._kinds import column_kinds
from ._pair_inputs import listed_non_edges, non_edge_keys, pair_values
from ._vectors import has_vector, known_codes, placed_vectors, spread

Unlinked = tuple[np.ndarray, np.ndarray, np.ndarray]  # the ends and the layers of rows labelled 0


def attached(
    net: IndexedNetwork,
    given: GivenContent,
    table_rows: np.ndarray | None,
    unlinked: Unlinked | None,
    day_first: bool | None,
) -> IndexedNetwork:
    """The network with what was given. `table_rows` has the node of each row of the node table."""
    notes, table, labels = list(net.notes), net.table, net.nodes.as_tuple
    kinds = named_kinds(given.node_columns, [] if table is None else list(table))
    vectors: dict[str, Matrix] = {}
    if table is not None:
        table, vectors = converted(table, kinds, labels, day_first)
    if given.node_vectors is not None:
        if NODE_VECTORS in vectors:
            raise InputError(f"The node table has a column {NODE_VECTORS!r} too. Rename it.")
        orders = row_orders(net, given, table_rows)
        codes, matrix = placed_vectors(given.node_vectors, net.nodes, orders, notes)
        vectors[NODE_VECTORS] = spread(matrix, codes, net.n)
        if len(lacking := np.flatnonzero(~has_vector(vectors[NODE_VECTORS]))):
            notes.append(
                f"Nodes without a vector: {len(lacking):,}, such as {labels[lacking[0]]!r}."
            )
    values = {} if given.pair_table is None else pair_values(given.pair_table, net, notes)
    rows = non_edge_rows(net, given.non_edges, unlinked, notes)
    non_edges = None if rows is None else non_edge_keys(*rows, net, notes)
    content = Content(vectors, values, kinds, _model_name(given.text_model))
    net = replace(net, table=table, content=content, non_edges=non_edges, notes=tuple(notes))
    if content.text_model is not None and "text" not in column_kinds(net).values():
        raise InputError(
            "text_model (--text-model) needs a column of text in the node table, and none was "
            "found. Name it in node_columns= (--node-columns), as in title=text."
        )
    return net


def row_orders(
    net: IndexedNetwork, given: GivenContent, table_rows: np.ndarray | None
) -> dict[str, np.ndarray]:
    """The lists of nodes that the rows of a bare matrix may follow."""
    listed = None if given.nodes is None else known_codes(net.nodes, given.nodes)
    orders: Mapping[str, Any] = {"`nodes`": listed, "the node table": table_rows}
    return {name: codes for name, codes in orders.items() if codes is not None}


def non_edge_rows(
    net: IndexedNetwork, given: Any, unlinked: Unlinked | None, notes: list[str]
) -> Unlinked | None:
    if given is True:
        if unlinked is None:
            raise InputError(
                "non_edges=True (--non-edges labels) takes the rows with the label 0, but there is "
                "no column `label`. Name the column so, or give the non-edges as a table."
            )
        return unlinked
    if unlinked is not None and len(unlinked[0]):
        notes.append(
            "non_edges=True (--non-edges labels) keeps the rows labelled 0 as known non-edges."
        )
    return None if given is None or given is False else listed_non_edges(given, net)


def _model_name(given: Any) -> str | None:
    if given is None:
        return None
    if not isinstance(given, str | os.PathLike) or not str(given).strip():
        raise InputError(
            f"text_model is {given!r}. Give a model's name on Hugging Face, such as "
            "'sentence-transformers/all-MiniLM-L6-v2', or its folder."
        )
    path = os.path.expanduser(given)  # noqa: PTH111
    return os.path.abspath(path) if os.path.isdir(path) else os.fspath(given)  # noqa: PTH100, PTH112


def described_columns(net: IndexedNetwork) -> dict[str, str]:
    """The kind of every column that the node table was given with."""
    vectors = {x: "vector" for x in net.content.vectors if x != NODE_VECTORS}
    return column_kinds(net) | vectors | dict(net.content.kinds)


def whole_table(net: IndexedNetwork) -> pd.DataFrame | None:
    """A copy of the node table, with its columns of vectors back in it."""
    table = None if net.table is None else net.table.copy()
    for name, matrix in net.content.vectors.items():
        if table is not None and name != NODE_VECTORS:
            rows = zip(matrix.copy(), has_vector(matrix), strict=True)
            table[name] = as_array(row if filled else None for row, filled in rows)
    return table
