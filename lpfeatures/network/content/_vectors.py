"""Users' vectors as a matrix with a row for each node."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._errors import InputError
from .._labels import Labels, as_array, as_text
from .._node_types import Nodes
from .._user_tables import as_pandas
from ._content import Matrix

LISTS = (list, tuple, np.ndarray)

_NUMBER = r"(?:[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN)"
_IN_BRACKETS = re.compile(rf"\s*\[\s*{_NUMBER}(?:[\s,]+{_NUMBER})+[\s,]*\]\s*")
_BY_LABEL = "a table whose index or first column has the labels"


def names_labels(header: object) -> bool:
    """Whether a column with this header holds the nodes' labels."""
    return bool(re.fullmatch(r"(?i:id|node|name|label|.*[ _]id)|.*[a-z]I[dD]", str(header).strip()))


def is_vector(cell: Any) -> bool:
    """Whether a cell is a list of numbers, or text such as ``[0.5, 1]``."""
    if isinstance(cell, str):
        return bool(_IN_BRACKETS.fullmatch(cell))
    if isinstance(cell, np.ndarray) and cell.dtype != object:
        return cell.dtype.kind in "biuf"
    return isinstance(cell, LISTS) and all(x is None or isinstance(x, Real) for x in cell[:8])


def stacked(cells: Sequence[Any], nodes: Sequence[Any], what: str, remedy: str = "") -> np.ndarray:
    """Cells of equal length as a matrix. An empty cell is a gap."""
    out, first = np.empty((len(cells), 0), np.float32), None
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            cell = re.sub(r"[\[\](),;|]", " ", cell).split()
        elif pd.api.types.is_scalar(cell) and pd.isna(cell):
            continue
        try:
            with np.errstate(over="ignore"):
                vector = np.asarray(cell, np.float32).ravel()
        except (TypeError, ValueError):
            raise InputError(
                f"In {what}, the vector of {nodes[row]!r} holds something that is no number. "
                f"Correct it, or leave it empty.{remedy}"
            ) from None
        if len(vector) and first is None:
            out, first = np.full((len(cells), len(vector)), np.nan, np.float32), nodes[row]
        if len(vector) not in (0, out.shape[1]):
            raise InputError(
                f"In {what}, the vector of {nodes[row]!r} has {len(vector):,} numbers, and that of "
                f"{first!r} has {out.shape[1]:,}. Give all vectors the same length.{remedy}"
            )
        if len(vector):
            out[row] = vector
    return _finite(out, nodes, what)


def _finite(matrix: Any, nodes: Sequence[Any], what: str) -> Any:
    if sparse.issparse(matrix):
        rows = np.searchsorted(matrix.indptr, np.flatnonzero(np.isinf(matrix.data)), "right") - 1
    else:
        rows = np.flatnonzero(np.isinf(matrix).any(axis=1))
    if len(rows):
        raise InputError(
            f"In {what}, the vector of {nodes[rows[0]]!r} has a number that is infinite or beyond "
            "1e38. Scale it down, or give NaN for a gap."
        )
    return matrix


def labels_and_rows(given: Any) -> tuple[np.ndarray | None, Any]:
    """The labels, if the vectors come with any, and a matrix or a list of vectors."""
    given = as_pandas(given)
    if isinstance(given, Mapping) and not sparse.issparse(given):
        return as_array(list(given)), list(given.values())
    if isinstance(given, pd.Series):
        return as_array(given.index), given.tolist()
    if not isinstance(given, pd.DataFrame):
        return None, given
    labels = given.index
    if given.shape[1] > 1 and isinstance(labels, pd.RangeIndex):
        first = given.iloc[:, 0]
        named = names_labels(given.columns[0]) or list(given.dtypes[1:]) == [object]
        if named or pd.api.types.infer_dtype(first) == "string":
            labels, given = first, given.iloc[:, 1:]
    if given.shape[1] == 1 and not pd.api.types.is_numeric_dtype(given.iloc[:, 0]):
        return as_array(labels), given.iloc[:, 0].tolist()
    if given.shape[1] and all(isinstance(x, pd.SparseDtype) for x in given.dtypes):
        return as_array(labels), given.sparse.to_coo()
    for name, kind in given.infer_objects().dtypes.items():
        if not pd.api.types.is_numeric_dtype(kind):
            raise InputError(
                f"The column {name!r} of node_vectors holds something that is no number. Remove "
                "it, or give it in the node table."
            )
    with np.errstate(over="ignore"):
        return as_array(labels), given.to_numpy(np.float32, na_value=np.nan)


def _matrix(rows: Any, labels: Sequence[Any]) -> Matrix:
    if sparse.issparse(rows) and rows.ndim == 2 and rows.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            matrix = sparse.csr_array(rows).astype(np.float32)
        matrix.sum_duplicates()
        matrix.data[np.isnan(matrix.data)] = 0
        matrix.eliminate_zeros()
        return _finite(matrix, labels, "node_vectors")
    if isinstance(rows, list | tuple) or np.asarray(rows).dtype == object:
        return stacked(rows, labels, "node_vectors")
    rows = np.asarray(rows)
    if rows.ndim != 2 or rows.dtype.kind not in "biuf":
        raise InputError(
            f"node_vectors has the shape {rows.shape} and the type {rows.dtype}. Give a matrix of "
            "numbers, with a row for each node."
        )
    with np.errstate(over="ignore"):
        return _finite(rows.astype(np.float32), labels, "node_vectors")


def _row_count(rows: Any) -> int:
    shape: Any = (len(rows),) if isinstance(rows, list | tuple) else getattr(rows, "shape", ())
    if not len(shape):
        raise InputError(f"node_vectors is {rows!r}. Give a matrix, a file, or {_BY_LABEL}.")
    return int(shape[0])


def numbered_nodes(nodes: Labels, count: int) -> np.ndarray:
    """The label of each of `count` rows, where the nodes are row numbers from 0 or from 1."""
    texts = list(map(as_text, nodes.as_tuple))
    if not all(re.fullmatch("0|[1-9][0-9]{0,17}", x) for x in texts):
        raise InputError(
            "Nothing says which node each row of node_vectors belongs to. Give nodes= or a node "
            f"table (--node-table) in the order of the rows, or give the vectors as {_BY_LABEL}."
        )
    least, most = min(map(int, texts)), max(map(int, texts))
    if not ((least == 0 and most < count) or (least > 0 and most == count)):
        raise InputError(
            f"node_vectors has {count:,} rows, and the nodes are numbered from {least:,} to "
            f"{most:,}. Give a row for each number from 0, or list the nodes in the order of the "
            "rows, in nodes= or a node table (--node-table)."
        )
    numbers = range(min(least, 1), min(least, 1) + count)
    return as_array(map(str, numbers) if isinstance(nodes.as_tuple[0], str) else numbers)


def with_numbered_nodes(nodes: Nodes, given: Any, notes: list[str]) -> Nodes:
    """Where row i of the vectors is node i, the rows that no edge names are nodes too."""
    labels, rows = labels_and_rows(given)
    if labels is not None:
        return nodes
    labels, known = numbered_nodes(nodes.labels, _row_count(rows)), set(nodes.labels.as_tuple)
    if not (new := [x for x in labels if x not in known]):
        return nodes
    notes.append(f"Nodes that only node_vectors has, with no edge yet: {len(new):,}.")
    return replace(
        nodes,
        labels=Labels("node", [*nodes.labels.as_tuple, *new]),
        listed=np.r_[nodes.listed, np.ones(len(new), bool)],
        types=None if nodes.types is None else np.r_[nodes.types, np.full(len(new), None)],
    )


def placed_vectors(
    given: Any, nodes: Labels, orders: Mapping[str, np.ndarray], notes: list[str]
) -> tuple[np.ndarray, Matrix]:
    """The position of each row's node, and the rows.

    `orders` has the positions of the nodes in each list that a bare matrix may follow.
    """
    labels, rows = labels_and_rows(given)
    count = _row_count(rows)
    if labels is None and orders:
        fitting = [x for x in orders.values() if len(x) == count]
        if not fitting:
            sizes = " and ".join(f"{name} has {len(x):,}" for name, x in orders.items())
            raise InputError(
                f"node_vectors has {count:,} rows, but {sizes}. Give a row for each, in that "
                f"order and with NaN for a gap, or give {_BY_LABEL}."
            )
        if not np.array_equal(codes := fitting[0], fitting[-1]):
            notes.append("The rows of node_vectors follow `nodes`, and not the node table.")
    else:
        codes = known_codes(nodes, numbered_nodes(nodes, count) if labels is None else labels)
    if (again := pd.Series(codes).duplicated().to_numpy()).any():
        twice = nodes.as_tuple[codes[again.argmax()]]
        raise InputError(f"node_vectors has two rows for {twice!r}. Keep one row for each node.")
    matrix = _matrix(rows, nodes.values[codes].tolist())
    if not matrix.shape[1]:
        raise InputError("node_vectors holds no numbers. Give a row of them for each node.")
    return codes, matrix


def known_codes(nodes: Labels, labels: Any, what: str = "node_vectors") -> np.ndarray:
    try:
        return nodes.codes(labels)
    except InputError as error:
        raise InputError(
            f"In {what}: {str(error).rstrip('.')}. Remove such rows, or list the node in nodes= or "
            "the node table if it has no edge yet.".replace("?.", "?")
        ) from None


def spread(matrix: Matrix, codes: np.ndarray, n: int) -> Any:
    """A row for each of n nodes, of which `codes` get the rows of `matrix` and the rest gaps."""
    if np.array_equal(codes, np.arange(n)):
        return matrix
    if isinstance(matrix, np.ndarray):
        out = np.full((n, matrix.shape[1]), np.nan, np.float32)
        out[codes] = matrix
        return out
    ones = np.ones(len(codes), np.float32), (codes, np.arange(len(codes)))
    return (sparse.csr_array(ones, shape=(n, len(codes))) @ matrix).sorted_indices()


def has_vector(matrix: Any) -> np.ndarray:
    """Whether each node's row is filled."""
    dense = isinstance(matrix, np.ndarray)
    return ~np.isnan(matrix).all(axis=1) if dense else np.diff(matrix.indptr) > 0
