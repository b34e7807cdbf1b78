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
        parts, size = [texts(names)], 0
        for batch in file.iter_batches(batch_size=2**14):
            size += batch.nbytes
            _limits.check_size(size)
            by_column = pa.concat_arrays([_as_texts(column) for column in batch.columns])
            parts.append(
                by_column.take(np.arange(len(by_column)).reshape(len(names), -1).T.ravel())
            )
        cells = pa.concat_arrays(parts)
        cells.validate(full=True)
        rows = len(cells) // len(names)
    spans = np.full(rows, len(names))
    return Table.of(cells, spans, np.arange(rows), unit="Row", headed=True, notes=notes)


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
