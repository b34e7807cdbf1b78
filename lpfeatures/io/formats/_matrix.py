"""An adjacency matrix in a table of any format."""

from dataclasses import replace

import numpy as np

from ...network._convert import ONLY_LAYER
from .._edges import Edges, repeated
from .._source import Source, recognise
from ..tables._contents import BOTH, DIRECTED, UNDIRECTED, UNMARKED
from ..tables._matrix import Matrix, find_matrix
from ..tables._table import texts


def read(source: Source) -> Edges:
    table = replace(source, format=recognise(source.path, source.data)).table()
    matrix = find_matrix(table, source.options.asked.two_mode, sure=True)
    assert matrix is not None
    return matrix_edges(matrix, source.layer, source.notes)


def matrix_edges(matrix: Matrix, layer: str | None, notes: list[str]) -> Edges:
    """An edge for each cell that is not 0. A symmetric matrix is undirected."""
    rows, columns, values = list(matrix.rows), list(matrix.columns), matrix.values
    way, types = UNDIRECTED, {}
    if matrix.two_mode:
        if set(rows) & set(columns):
            rows, columns = [f"row:{x}" for x in rows], [f"column:{x}" for x in columns]
            notes.append(f"Nodes are named like {rows[0]!r} and {columns[0]!r}.")
        types = dict.fromkeys(rows, "row") | dict.fromkeys(columns, "column")
    else:
        way = DIRECTED
        if sorted(rows) == sorted(columns) and len(set(rows)) == len(rows):
            place = {label: at for at, label in enumerate(columns)}
            values, columns = values[:, [place[label] for label in rows]], rows
            if np.array_equal(values, values.T):
                way, values = BOTH, np.triu(values)
            elif not (np.triu(values, 1).any() and np.tril(values, -1).any()):
                way = UNMARKED  # half of a symmetric matrix, or arcs that form no cycle
    u, v = np.nonzero(values)
    return Edges(
        texts(rows).take(u),
        texts(columns).take(v),
        repeated(layer or ONLY_LAYER, len(u)),
        notes,
        weight=values[u, v],
        way=np.full(len(u), way, np.int8),
        nodes={label: label for label in (*rows, *columns)},
        other_layers=[layer or ONLY_LAYER],
        types=types,
        format="matrix",
    )
