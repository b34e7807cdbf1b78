"""GML, through NetworkX."""

import re

import networkx as nx

from ...network._labels import as_text
from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ..tables._table import Table
from ._graph import Graph, graph_edges, graph_nodes


def read(source: Source) -> Edges:
    return graph_edges(_parse(source), source)


def nodes(source: Source) -> Table:
    return graph_nodes(_parse(source), source)


def _parse(source: Source) -> Graph:
    text = source.text.decode()
    # Without this flag, NetworkX refuses a pair that is linked in two layers.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", text, count=1)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    with parsing("gml"):
        parsed = nx.parse_gml(text, label=None)
    graph = Graph({as_text(node): data for node, data in parsed.nodes(data=True)})
    way = "directed" if parsed.is_directed() else "undirected"
    for u, v, key, data in parsed.edges(keys=True, data=True):
        graph.add(as_text(u), as_text(v), {"key": key} | data, way)
    return graph
