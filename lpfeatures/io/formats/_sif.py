"""Cytoscape's simple interaction format: a node, a layer and any number of targets on each row."""

from .._edges import Edges
from .._source import Source
from ..tables._header import named_roles
from ._lists import list_edges, list_table


def read(source: Source) -> Edges:
    # As in Cytoscape, one tab anywhere makes tabs the delimiter, and spaces part of the names.
    tabs = "\t" if b"\t" in source.text else None
    table = list_table(source, source.options.delimiter or tabs)
    if len(table) > 1 and "source" in named_roles(table.row(0)) and not table.recurs(0):
        source.notes.append(f"The header in {table.where(0)} was skipped.")
        table = table.select(slice(1, None))
    if (halved := (table.widths == 2) | ((table.widths > 1) & table.blanks(1))).any():
        raise table.fault(
            halved.argmax(),
            "lacks a type or a target",
            "Give a node alone, or a node, a type and targets. For a name with spaces, use tabs.",
        )
    edges, origin = list_edges(source, table, 2)
    edges.layer = table.column(1).take(origin)
    return edges
