"""What MATLAB's and NumPy's files share: named arrays, which are matrices or lists of edges."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..._errors import InputError, unknown
from ..._questions import Choice, Question
from ...network._convert import ONLY_LAYER
from .. import _limits
from .._bytes import parsing
from .._edges import Edges, repeated
from .._join import join
from .._source import Source
from ..tables._contents import BOTH, DIRECTED, UNDIRECTED, UNMARKED
from ..tables._table import Table, texts
from ._table import table_edges

_USUAL_NAMES = ("a", "adj", "adjacency", "net", "network", "graph", "edge_index", "edges")
_MOST_COLUMNS = 5  # of a list of edges


def array_edges(arrays: dict[str, Any], source: Source, first: int) -> Edges:
    """The edges of the arrays that hold a network. Rows and columns are numbered from `first`."""
    arrays = {name: x for name, x in arrays.items() if x.dtype.kind in "biuf" and x.ndim in (2, 3)}
    chosen = _chosen(arrays, source)
    if others := [name for name in arrays if name not in chosen]:
        source.notes.append(f"Not read: {others[:8]}; --sheet (sheet=) picks one by its name.")
    parts = {}
    for name, array in chosen.items():
        if array.ndim == 2:
            parts[name] = array
        elif _is_square(array):
            stack = array if array.shape[1] == array.shape[2] else np.moveaxis(array, 2, 0)
            front = f"{name} " * (len(chosen) > 1)
            parts |= {f"{front}{at}": matrix for at, matrix in enumerate(stack, first)}
        else:
            raise InputError(f"It has the shape {array.shape}. Give matrices, or a list of edges.")
    if len(parts) == 1:
        return _edges(next(iter(parts.values())), source, first)
    layers = {x: _edges(y, replace(source, layer=x, notes=[]), first) for x, y in parts.items()}
    edges = join(layers)
    edges.notes[:0] = source.notes
    return edges


def _is_square(array: Any) -> bool:
    return min(array.shape) > 0 and any(
        x == y > 1 for x, y in zip(array.shape, array.shape[1:], strict=False)
    )


def _is_list(array: Any) -> bool:
    """Whether whole numbers in a few columns, or in two or three rows, are the ends of edges."""
    if sparse.issparse(array) or array.ndim != 2 or _is_square(array):
        return False
    ends = _by_row(array)[:, :2]
    return 2 <= min(array.shape) <= _MOST_COLUMNS and not (ends % 1).any() and ends.max() > 1


def _by_row(array: np.ndarray) -> np.ndarray:
    return array.T if array.shape[0] == 2 or array.shape[1] > _MOST_COLUMNS else array


def _chosen(arrays: dict[str, Any], source: Source) -> dict[str, Any]:
    if (name := source.options.sheet) is not None:
        found = {x: y for x, y in arrays.items() if name in (x, x.rpartition(" ")[0])}
        if not found:
            raise unknown("variable", name, arrays)
        return found
    arrays = {name: array for name, array in arrays.items() if min(array.shape[-2:]) > 1}
    if not arrays:
        raise InputError("It holds no matrix of numbers. Save an adjacency matrix, or the edges.")
    square = {name: array for name, array in arrays.items() if _is_square(array)}
    usual = {name: array for name, array in arrays.items() if name.lower() in _USUAL_NAMES}
    if len(usual) == 1 and len(square) < 2:
        return usual
    if len({array.shape for array in square.values()}) == 1 or len(arrays) == 1:
        return square or arrays
    raise Question(
        f"The variables {list(arrays)[:8]} could each hold the edges.",
        [Choice({"sheet": name}) for name in arrays],
    )


def _edges(array: Any, source: Source, first: int) -> Edges:
    if source.options.columns is None and not _is_list(array):
        return _matrix_edges(array, source, first)
    if sparse.issparse(array):
        raise InputError("--columns (columns=) means nothing for a sparse matrix. Drop it.")
    columns = [pa.array(x if (x % 1).any() else x.astype(np.int64)) for x in _by_row(array).T]
    cells = [column.cast(pa.large_string()) for column in columns]
    lines = np.arange(1, len(cells[0]) + 1)
    return table_edges(source, Table.of_columns(cells, lines, unit="Row", notes=source.notes))


def _matrix_edges(array: Any, source: Source, first: int) -> Edges:
    """An edge for each cell that is not 0. A symmetric matrix is undirected."""
    if max(array.shape) > _limits.MOST_DECLARED_NODES:
        raise InputError(
            f"It is past the limit of {_limits.MOST_DECLARED_NODES:,} nodes. Save the edges as CSV."
        )
    with parsing("a matrix"):
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)
        matrix = sparse.csr_array(array.astype(float))
    matrix.data[np.isnan(matrix.data)] = 0
    matrix.eliminate_zeros()
    rows, columns = ([str(x) for x in range(first, first + size)] for size in matrix.shape)
    way, types = DIRECTED, {}
    if len(rows) != len(columns) or source.options.asked.two_mode:
        rows, columns = [f"row:{x}" for x in rows], [f"column:{x}" for x in columns]
        source.notes.append(f"It has two kinds of node, named like {rows[0]!r} and {columns[0]!r}.")
        way, types = UNDIRECTED, dict.fromkeys(rows, "row") | dict.fromkeys(columns, "column")
    elif (matrix != matrix.T).nnz == 0:
        way, matrix = BOTH, sparse.triu(matrix)
    elif not (sparse.triu(matrix, 1).nnz and sparse.tril(matrix, -1).nnz):
        way = UNMARKED  # half of a symmetric matrix, or arcs that form no cycle
    cells, layer = matrix.tocoo(), source.layer or ONLY_LAYER
    return Edges(
        texts(rows).take(cells.row),
        texts(columns).take(cells.col),
        repeated(layer, cells.nnz),
        source.notes,
        weight=cells.data,
        way=np.full(cells.nnz, way, np.int8),
        nodes={label: label for label in (*rows, *columns)},
        other_layers=[layer],
        types=types,
    )
