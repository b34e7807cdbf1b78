"""One table that lies in several files, as Spark, Dask and Arrow write it."""

import re
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from .._errors import InputError
from ..network._labels import natural_order
from ._bytes import reading
from ._edges import Edges, repeated
from ._member import Place, size_of
from ._options import Options
from ._source import Source
from .formats import FORMATS, split_name
from .formats._table import table_edges
from .tables._roles import split_header
from .tables._table import Table, texts

_PART = re.compile(
    r"(?i)(part|chunk|shard)[-_. ]?(r-|m-)?\d+([-_.].*)?|\d{6}_\d+.*|[0-9a-f-]{32,}.*"
    r"|.*-\d+-of-\d+.*|\d+\.part|(data_|export-)\d+\.(parquet|pq|csv)"
)
_MARKS = ("_SUCCESS", "_metadata", "_common_metadata")
_MOST_KEYS = 4  # folders such as layer=work, one within another


def find_parts(folder: Place, keys: int = 0) -> list[Place]:
    """The files of the table that a folder is, or none."""
    entries = [path for path in folder.iterdir() if not path.name.startswith((".", "_"))]
    entries = [entries[at] for at in natural_order([path.name for path in entries])]
    if keys < _MOST_KEYS and entries and all("=" in x.name and x.is_dir() for x in entries):
        return [part for path in entries for part in find_parts(path, keys + 1)]
    files = [x for x in entries if x.is_file() and not re.match("(?i)readme|licen", x.name)]
    marked = keys or any((folder / mark).is_file() for mark in _MARKS)
    if split_name(folder.name)[1] in FORMATS["parquet"].extensions:
        marked = marked or all(re.search(r"\d", path.name) for path in files)
    return files if marked or all(_PART.fullmatch(path.name) for path in files) else []


def read_parts(
    folder: Place, files: list[Place], options: Options, layer: str | None = None
) -> Edges:
    source, table = stacked(folder, files, options, layer)
    with reading(folder):
        edges = table_edges(source, table)
    edges.format, edges.extension = edges.format or "table", split_name(files[0].name)[1]
    if len(files) > 1 and not all(_PART.fullmatch(path.name) for path in files):
        stems = ", ".join(split_name(path.name)[0] for path in files[:8])
        edges.notes.append(f"The files {stems} were read as one table.")
    return edges


def stacked(
    folder: Place, files: list[Place], options: Options, layer: str | None = None
) -> tuple[Source, Table]:
    """The first part, and the rows of all under one header."""
    notes: list[str] = []
    tables: list[Table] = []
    origins, keys = [], []
    first, header, lines = None, None, 0
    for path in files:
        with reading(path):
            if size_of(path) == 0 and (first or path is not files[-1]):
                continue
            source = replace(Source.open(path, options, layer), notes=notes)
            table = source.table()
            if first is None:
                first, found = source, len(table) and split_header(table, options.columns)
                header, table = found or (None, table)
            elif header and len(table) and (table.headed or table.row(0) == header):
                table = _below(table, header)
            width = len(header or ()) or (tables[0] if tables else table).usual_span
            table.check_lengths(max(width, table.usual_span if not header else 0), width)
        tables.append(replace(table, lines=table.lines + lines))
        origins.append((lines, path.name))
        keys.append(_keys(folder, path))
        lines += int(table.lines.max(initial=0))
    assert first is not None
    width = len(header or ()) or max(int(table.spans.max(initial=1)) for table in tables)
    columns = [[table.column(place) for table in tables] for place in range(width)]
    for key in keys[0]:
        columns.append(
            [repeated(x.get(key, ""), len(y)) for x, y in zip(keys, tables, strict=True)]
        )
    numbers = [table.lines for table in tables]
    if header:
        names = [*header, *keys[0]]
        columns = [[texts([name]), *column] for name, column in zip(names, columns, strict=True)]
        numbers.insert(0, np.zeros(1, np.int64))
    whole = Table.of_columns(
        [pa.chunked_array(column) for column in columns],
        np.concatenate(numbers),
        unit=tables[0].unit,
        headed=bool(header),
        files=origins,
        delimiter=tables[0].delimiter,
        clocks=tables[0].clocks,
        notes=notes,
    )
    notes[:] = dict.fromkeys(notes)
    return replace(first, format=FORMATS["table"]), whole


def _below(table: Table, header: list[str]) -> Table:
    if table.row(0) != header:
        raise InputError(
            f"Its columns are {table.row(0)[:8]}, and those of the first part {header[:8]}. Give "
            "a folder with the parts of one table."
        )
    return table.select(slice(1, None))


def _keys(folder: Place, path: Place) -> dict[str, str]:
    """What the folders above a part say, as in layer=work."""
    keys = {}
    while (path := path.parent) != folder:
        key, _, value = unquote(path.name).partition("=")
        keys[key] = "" if value == "__HIVE_DEFAULT_PARTITION__" else value
    return keys
