"""NetworkX's adjacency list: a node and then its neighbours, on each row."""

from ...network._convert import ONLY_LAYER
from .._edges import Edges
from .._source import Source
from ._lists import list_edges, list_table


def read(source: Source) -> Edges:
    table = list_table(source, source.options.delimiter)
    if b"{" in source.text and len(table) > 1 and "{" in "".join(table.row(1)[1:2])[:1]:
        raise table.fault(
            1, "has attributes, as write_multiline_adjlist gives", "Save it with write_edgelist."
        )
    edges, _ = list_edges(source, table, 1)
    edges.other_layers = [source.layer or ONLY_LAYER]
    return edges
