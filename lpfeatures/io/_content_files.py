"""Users' files of node vectors, pair values and known non-edges."""

import csv
import io
import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.io
from scipy import sparse

from .._errors import InputError
from ..network._indexed import IndexedNetwork
from ..network.content._content import GivenContent
from ..network.content._vectors import is_vector, names_labels
from . import _limits
from ._bytes import as_path, parsing, read_bytes, reading, to_utf8
from ._options import Options
from ._pairs import read_pairs
from ._source import Source
from .formats._numpy import stored_arrays
from .formats._parquet import typed_frame
from .tables._table import is_number

_GAPS = ("", "nan", "na", "n/a", "null")


def with_files_read(given: GivenContent, encoding: str | None = None) -> GivenContent:
    """The same inputs, with what each path holds in its place."""
    read: dict[str, Any] = {}
    for name, reader in (("node_vectors", _vectors), ("pair_table", _pair_table)):
        if isinstance(value := getattr(given, name), str | os.PathLike):
            with reading(path := as_path(value)):
                read[name] = reader(path, encoding)
    if isinstance(given.non_edges, str | os.PathLike):  # its ids are spelt as the network's are
        read["non_edges"] = partial(_non_edges, as_path(given.non_edges), encoding)
    return replace(given, **read)


def _non_edges(path: Path, encoding: str | None, net: IndexedNetwork) -> pd.DataFrame:
    return read_pairs(path, encoding=encoding, like=net)


def _vectors(path: Path, encoding: str | None) -> Any:
    if not (data := read_bytes(path)).strip():
        raise InputError("It is empty. Save or fetch it again.")
    if data.startswith(b"PAR1"):
        return typed_frame(data)
    if data.startswith((b"\x93NUMPY", b"PK")):
        with parsing("a NumPy file of numbers"):
            return _only_matrix(stored_arrays(data))
    if data[:14].lower() == b"%%matrixmarket":
        with parsing("Matrix Market"):
            rows, _, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
            _limits.check_size(8 * (rows + entries))
            return scipy.io.mmread(io.BytesIO(data))
    with parsing("a table of vectors"):
        return _text_vectors(to_utf8(data, encoding, []))


def _only_matrix(arrays: dict[str, Any]) -> Any:
    """A list of labels beside a dense matrix names its rows."""
    matrices = [x for x in arrays.values() if x.ndim == 2]
    if len(matrices) != 1:
        raise InputError(
            f"It holds {len(matrices)} matrices. Save the vectors alone, with a row for each node."
        )
    (matrix,) = matrices
    if sparse.issparse(matrix):
        matrix = matrix if matrix.format in ("csr", "csc") else matrix.tocsr()
        matrix.check_format()
        return matrix
    named = (x for name, x in arrays.items() if names_labels(name.removesuffix("s")))
    labels = next((x for x in named if x.shape == matrix.shape[:1]), None)
    return matrix if labels is None else pd.DataFrame(matrix, pd.Index(labels.tolist()))


def _text_vectors(text: bytes) -> Any:
    """Rows of numbers, with or without a header and a first column of labels."""
    import pyarrow.csv

    text = re.sub(rb"\A(?:[#%].*\n|\s*\n)*", b"", text)
    first = re.sub(rb'"[^"]*"', b"", text.partition(b"\n")[0])
    mark = next((x for x in "\t;," if x.encode() in first), " ")
    if mark == " ":
        text = b"\n".join(b" ".join(line.split()) for line in text.splitlines())
    lines = text.split(b"\n", 2)
    top, *below = csv.reader((x.decode() for x in lines[:2]), delimiter=mark)
    # The format of word2vec starts with the numbers of rows and of dimensions.
    counts = bool(below) and len(top) == 2 and top[1] == str(len(below[0]) - 1) != "1"
    header = counts or _is_header(top)
    width = len(below[0] if counts else top)

    def uneven(row: Any) -> str:
        faults.append(row)
        return "skip"

    faults: list[Any] = []
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(
            use_threads=False,
            block_size=2**24,
            skip_rows=int(header),
            column_names=list(map(str, range(width))),
        ),
        pyarrow.csv.ParseOptions(delimiter=mark, invalid_row_handler=uneven),
        pyarrow.csv.ConvertOptions(column_types={"0": pa.string()}),
    ).to_pandas()
    if faults:
        raise InputError(
            f"The row that starts {faults[0].text[:30]!r} has {faults[0].actual_columns:,} cells, "
            f"and the first has {width:,}. Give all vectors the same length."
        )
    names = top if header and not counts else list(map(str, range(1, width + 1)))
    table, cells = table.set_axis(names, axis=1), table.iloc[:, 0].str.strip()
    numbers = pd.to_numeric(cells, errors="coerce")
    worded = (numbers.isna() & ~cells.str.lower().isin(_GAPS)).any()
    ids = len(cells) > 2 and cells.is_unique and cells.str.fullmatch(r"\d+").all()
    if counts or worded or ids or (header and (not top[0] or names_labels(top[0]))):
        return table.iloc[:, 1:].set_axis(pd.Index(cells), axis=0)
    table.isetitem(0, numbers)
    return table.to_numpy()


def _is_value(cell: str) -> bool:
    return cell.strip().lower() in _GAPS or is_number(cell.strip()) or is_vector(cell)


def _is_header(top: list[str]) -> bool:
    """pandas names columns 0, 1, 2 and so on."""
    counting = [list(map(str, range(len(top) - skipped))) for skipped in (0, 1)]
    numbered = (len(top) > 2 and top == counting[0]) or (top[1:] == counting[1] and not top[0])
    return numbered or names_labels(top[0]) or not all(map(_is_value, top[1:]))


def _pair_table(path: Path, encoding: str | None) -> pd.DataFrame:
    """Rows of two labels and their values, or a matrix with labels along both sides."""
    source = Source.open(path, Options(encoding=encoding))
    if source.data.startswith(b"PAR1"):
        return typed_frame(source.data)
    table = source.table()
    if len(table) == 0:
        raise InputError("It has no rows. Give source, target and a value in each.")
    top, width = table.row(0), int(table.widths.max())
    square = len(table) == width and set(top[1 - width :]) == set(table.column(0).to_pylist()[1:])
    header = table.headed or square or not top[0] or not all(map(_is_value, top[2:]))
    rows = table.select(slice(int(header), None))
    names = ["source", "target", *(f"value {i}" for i in range(1, width - 1))]
    names = ["source", "target", "value"] if width == 3 else names
    if header:  # R writes no cell above the labels of the rows
        names = [""] * (width - len(top)) + top
    cells = {place: rows.column(place).to_pandas() for place in range(width)}
    frame = pd.DataFrame(cells)
    for place in range(2 - square, width):
        frame[place] = frame[place].mask(frame[place].str.lower().isin(_GAPS), np.nan)
    return frame.set_axis(names[:width], axis=1)
