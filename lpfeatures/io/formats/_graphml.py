"""GraphML, through NetworkX."""

import io
import warnings
from dataclasses import replace

import networkx as nx

from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ._graph import from_networkx, graph_edges, plain_xml


def read(source: Source) -> Edges:
    with parsing("graphml"), warnings.catch_warnings(action="ignore"):
        xml, directed, _ = plain_xml(source.data, source.options.encoding, source.notes)
        graph = nx.read_graphml(io.BytesIO(xml), force_multigraph=True)
        found = from_networkx(graph, graph.graph.get("edge_default", {}))
    return graph_edges(replace(found, directed=directed), source)
