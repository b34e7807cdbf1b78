"""The files beside an .edges file that name its nodes and layers."""

import re

import numpy as np

from .._bytes import read_bytes, reading, to_utf8
from .._edges import Edges, listing
from .._member import Place
from .._source import Source
from ..tables._delimited import SPACES, text_table
from ..tables._table import Table, is_number
from . import split_name


def with_names(edges: Edges, source: Source) -> Edges:
    """The edges, with the nodes and layers that the name files beside them list."""
    options = source.options
    for kind, listed in (("node", edges.nodes), ("layer", edges.layers)):
        if source.layer is None and (file := name_file(source.path, kind)):
            names = read_names(file, options.encoding, source.notes)
            listed.update(listing(kind, names, options.names, source.notes))
    return edges


def name_file(edges: Place, kind: str) -> Place | None:
    """For X_multiplex.edges or X.edges, the file X_nodes.txt or X_layers.txt."""
    stem = split_name(edges.name)[0]
    for prefix in (stem, re.sub(r"(?i)[_-](multiplex|edges)$", "", stem)):
        for ending in ("txt", "txt.gz"):
            path = edges.parent / f"{prefix}_{kind}s.{ending}"
            if path.is_file():
                return path
    return None


def read_names(path: Place, encoding: str | None, notes: list[str]) -> dict[str, str]:
    """The name of each id, in the file's order. It is "" where the file gives none."""
    with reading(path):
        text = to_utf8(read_bytes(path), encoding, notes)
        # Names hold commas and spaces, so go by what follows the first id.
        after = re.search(rb"(?m)^ *[^\s#%,;]+ *([\t,;]?)", text)
        table = text_table(text, (after and after[1].decode()) or SPACES, notes)
        return _names(table) if len(table) else {}


def _names(table: Table) -> dict[str, str]:
    top = table.row(0)
    place, after = 1, 0  # where the name starts, and how many columns follow it
    if re.fullmatch(
        "(?i)(node|layer).?(label|name)", top[0]
    ):  # muxViz numbers these by their order
        labels = table.select(slice(1, None)).required(0, "name").to_pylist()
        return {str(number): label for number, label in enumerate(labels, 1)}
    numbered = len(table) > 1 and is_number(table.row(1)[0])
    if not is_number(top[0]) and (numbered or re.fullmatch(r"(?i)(node|layer)?.?id", top[0])):
        named = [p for p, x in enumerate(top) if p and re.search("(?i)label|name|symbol", x)]
        place = named[0] if named else 1 if len(top) == 2 else int(table.widths.max())
        after = max(len(top) - 1 - place, 0)
        table = table.select(slice(1, None))
    cells = (table.cells if table.step == 1 else table.grid(0, table.usual_span)).to_pylist()
    starts = table.starts if table.step == 1 else np.arange(len(table)) * table.usual_span
    names: dict[str, str] = {}
    for row, (start, width) in enumerate(zip(starts.tolist(), table.widths.tolist(), strict=True)):
        # Unquoted spaces split a name: it takes up whatever cells the header does not explain.
        end = min(max(width - after, place + 1), width)
        name = " ".join(cells[start + place : start + end])
        if not cells[start] or names.setdefault(cells[start], name) != name:
            raise table.fault(row, "has no id of its own", "Give each id one row.")
    return names
