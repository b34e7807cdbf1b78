"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from .. import _limits
from .._bytes import parsing
from .._source import Source
from ..tables._table import Table, texts
from . import _table

read = _table.read


def table(source: Source) -> Table:
    """The columns of a Parquet file as text, under a row of their names."""
    import pyarrow.parquet as pq

    data, notes = source.data, source.notes
    with parsing("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        names, about = file.schema_arrow.names, file.metadata
        if about.num_rows * len(names) > _limits.MOST_CELLS:
            raise InputError(
                f"It has more than the limit of {_limits.MOST_CELLS:,} cells. Keep only the "
                "columns of the edges."
            )
        _limits.check_size(
            sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        )
        columns, size = [[texts([name])] for name in names], 0
        for batch in file.iter_batches(batch_size=2**16):
            size += batch.nbytes
            _limits.check_size(size)
            for name, column, parts in zip(names, batch.columns, columns, strict=True):
                parts.append(_as_texts(column))
                parts[-1].validate(full=True)
                if pa.types.is_floating(column.type):
                    _note_rounding(name, column, notes)
        chunked = [pa.chunked_array(parts) for parts in columns]
        lines = np.arange(len(chunked[0]))
    return Table.of_columns(chunked, lines, unit="Row", headed=True, notes=notes)


def _note_rounding(name: str, column: pa.Array, notes: list[str]) -> None:
    note = (
        f"The column {name!r} holds floats too long to be exact. If they are ids, they were "
        "rounded, and different nodes may have become one."
    )
    if note not in notes and 2**53 < (pc.max(column.cast(pa.float64())).as_py() or 0) < 2**64:
        notes.append(note)


def _as_texts(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        # pandas stores whole numbers as floats once one is missing.
        values = column.cast(pa.float64()).to_numpy(zero_copy_only=False)
        whole = (values == np.floor(values)) & (np.abs(values) < 2**63)
        digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.large_string())
        others = pa.array(values, from_pandas=True).cast(pa.large_string())
        column = pc.if_else(pa.array(whole), digits, others)
    try:
        return column.cast(pa.large_string()).fill_null("")
    except pa.ArrowException:  # lists, structs and raw bytes are no labels
        return texts([""] * len(column))
