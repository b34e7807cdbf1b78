"""Parquet files."""

import json
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from ...network._times import Clock
from .. import _limits
from .._bytes import parsing
from .._source import Source
from ..tables._cells import list_cell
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
            for field, column, parts in zip(batch.schema, batch.columns, columns, strict=True):
                parts.append(_as_texts(_plain(field, column)))
                parts[-1].validate(full=True)
                if pa.types.is_floating(column.type):
                    _note_rounding(field.name, column, notes)
            if source.options.sample_bytes and batch.num_rows < about.num_rows:
                source.options.cut.add(str(source.path))
                break
        clocks = {x.name: clock for x in file.schema_arrow if (clock := _clock(x.type))}
        chunked = [pa.chunked_array(parts) for parts in columns]
        lines = np.arange(len(chunked[0]))
    return Table.of_columns(chunked, lines, unit="Row", headed=True, clocks=clocks, notes=notes)


def typed_frame(data: bytes, only_vectors: bool = False) -> pd.DataFrame:
    """The columns of a Parquet file in their own types: all, or those with lists of numbers."""
    import pyarrow.parquet as pq

    with parsing("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        _limits.check_size(sum(group.total_byte_size for group in groups))
        if not only_vectors:
            return file.read().to_pandas()
        names = [x.name for x in file.schema_arrow if _holds_vectors(x.type)]
        return file.read(names).to_pandas(ignore_metadata=True)


def _holds_vectors(kind: pa.DataType) -> bool:
    if not isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType):
        return False
    return pa.types.is_floating(kind.value_type) or pa.types.is_integer(kind.value_type)


def _clock(kind: pa.DataType) -> Clock | None:
    """What the text of a column of times does not say: its zone, or that it counts seconds."""
    if pa.types.is_timestamp(kind) and kind.tz:
        return Clock(True, 1.0, 0.0, kind.tz)
    return Clock(unit=1.0) if pa.types.is_duration(kind) else None


def _plain(field: pa.Field, column: pa.Array) -> pa.Array:
    """The column in a type whose text means what it does. A period is its first moment."""
    about = field.metadata or {}
    if isinstance(column, pa.ExtensionArray):
        frequency, column = getattr(field.type, "freq", None), column.storage
    else:  # pandas has not told Arrow of its types yet
        period = about.get(b"ARROW:extension:name") == b"pandas.period"
        frequency = json.loads(about[b"ARROW:extension:metadata"])["freq"] if period else None
    kind = column.type
    if frequency:
        ordinals = column.fill_null(pd.NaT.value).to_numpy()
        starts = pd.PeriodIndex.from_ordinals(ordinals, freq=frequency).start_time
        return pa.array(starts.date if starts.is_normalized else starts, from_pandas=True)
    if pa.types.is_duration(kind):
        return pa.array(column.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"))
    if pa.types.is_timestamp(kind) and kind.tz:
        return column.cast(pa.timestamp(kind.unit, "UTC"))
    if kind == pa.binary(16):
        coded = column.dictionary_encode()
        return texts([str(UUID(bytes=x)) for x in coded.dictionary.to_pylist()]).take(coded.indices)
    listed = pa.types.is_list(kind) or pa.types.is_large_list(kind)
    if listed and not pa.types.is_floating(kind.value_type):
        return texts(list(map(list_cell, column.to_pylist())))
    return column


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
    except pa.ArrowException:  # vectors, structs and raw bytes are no labels
        return texts([""] * len(column))
