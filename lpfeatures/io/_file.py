"""One file of any format, into a table or into edges."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError, unknown
from ._bytes import read_bytes, reading, to_utf8
from ._columns import Wanted, parse_columns
from ._delimited import check_delimiter, text_table
from ._edges import Edges, edges_of, listing
from ._formats import BY_EXTENSION, FORMATS, split_name
from ._graphs import graph_edges, read_graph
from ._infer import guess_edges, guess_extended, guess_one_layer, guess_table
from ._layout import lay_out
from ._mpx import read_mpx
from ._names import name_file, read_names
from ._pajek import read_pajek
from ._sheets import parquet_table, xlsx_table
from ._table import Table

# How a file starts, for one whose extension says nothing.
_SIGNS = {
    "xlsx": rb"PK\x03\x04",
    "parquet": rb"PAR1\x15",
    "graphml": rb"(?s)\W*<.*<graphml\b|\W*<graphml\b",
    "gexf": rb"(?s)\W*<.*<gexf\b|\W*<gexf\b",
    "pajek": rb"(?i)[^\w*]*\*(vertices|network)\s",
    "gml": rb"(Creator .*\n)?(Version .*\n)?\s*graph\s*\[",
    "mpx": rb"[^\w#]*#(TYPE|VERSION|LAYERS|ACTORS|ACTOR ATTRIBUTES)\r?\n",
}
_TEXT_TABLES = ("table", "edges", "extended")


@dataclass(frozen=True)
class Options:
    wanted: Wanted | None = None
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    names: bool = True

    @classmethod
    def checked(
        cls, columns: Any, format: Any, encoding: Any, delimiter: Any, sheet: Any, names: Any = True
    ) -> "Options":
        kind = None if format is None else BY_EXTENSION.get(str(format).lower().lstrip("."))
        if format is not None and kind is None:
            raise unknown("format", format, FORMATS)
        if names not in (True, False):
            raise InputError(f"names must be True or False, not {names!r}. See columns= instead.")
        return cls(parse_columns(columns), kind, encoding, check_delimiter(delimiter), sheet, names)


def load(path: Path, options: Options) -> tuple[bytes, str]:
    """The content of a file and its format."""
    data = read_bytes(path)
    if not data:
        raise InputError("It is empty. Save or fetch it again.")
    format = options.format or BY_EXTENSION.get(split_name(path)[1], "table")
    if options.format is None and format == "table":
        format = next((f for f, sign in _SIGNS.items() if re.match(sign, data[:2000])), format)
    for option, given, formats in (
        ("sheet", options.sheet, ("xlsx",)),
        ("delimiter", options.delimiter, (*_TEXT_TABLES, "mpx")),
        ("columns", options.wanted, set(FORMATS) - {"mpx"}),
    ):
        if given is not None and format not in formats:
            raise InputError(
                f"--{option} ({option}=) means nothing for the format {format}. Drop it."
            )
    return data, format


def to_table(data: bytes, format: str, options: Options, notes: list[str]) -> Table:
    if format == "xlsx":
        return xlsx_table(data, options.sheet, notes)
    if format == "parquet":
        return parquet_table(data, notes)
    if format not in _TEXT_TABLES:
        raise InputError(f"It is {format}, not a table. Give CSV, TSV, xlsx or Parquet.")
    text = to_utf8(data, options.encoding, notes)
    if re.match(
        rb'(?i)\s*(<\?xml|<!doctype|<html|\[?\s*\{\s*"|version https://git-lfs)', text[:200]
    ):
        raise InputError(
            f"It starts with {text[:30].decode(errors='ignore')!r}, which is no table. Check that "
            f"it is the data itself, in one of the formats {', '.join(FORMATS)}."
        )
    return text_table(text, options.delimiter, notes)


def read_file(path: Path, options: Options, layer: str | None = None) -> Edges:
    """The edges of a file. `layer` is given if the file is one layer of a folder."""
    notes: list[str] = []
    with reading(path):
        data, format = load(path, options)
        edges = _parse(data, format, options, notes, layer)
    if format in ("edges", "extended") and layer is None:
        for kind, listed in (("node", edges.nodes), ("layer", edges.layers)):
            if file := name_file(path, kind):
                names = read_names(file, options.encoding, notes)
                listed.update(listing(kind, names, options.names, notes))
    return edges


def _parse(
    data: bytes, format: str, options: Options, notes: list[str], layer: str | None
) -> Edges:
    if format == "mpx":
        return read_mpx(to_utf8(data, options.encoding, notes), options.delimiter, notes)
    if format == "pajek":
        graph = read_pajek(to_utf8(data, options.encoding, notes))
    elif format in ("graphml", "gexf", "gml"):
        graph = read_graph(data, format, options.encoding, notes)
    else:
        guess = {"edges": guess_edges, "extended": guess_extended}.get(format, guess_table)
        table = to_table(data, format, options, notes)
        layout = lay_out(table, options.wanted, guess_one_layer if layer else guess)
        if layer is None:  # in a folder, it is an empty layer
            layout.check_rows()
        return edges_of(layout, layer)
    return graph_edges(graph, options.wanted, options.names, notes, layer)
