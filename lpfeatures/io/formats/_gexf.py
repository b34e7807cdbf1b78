"""GEXF, through NetworkX."""

import io
import warnings
from dataclasses import replace

import networkx as nx

from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ._graph import from_networkx, graph_edges, plain_xml


def read(source: Source) -> Edges:
    with parsing("gexf"), warnings.catch_warnings(action="ignore"):
        xml, directed, kinds = plain_xml(source.data, source.options.encoding, source.notes)
        graph = nx.read_gexf(io.BytesIO(xml))
        for *_, attributes in graph.edges(data=True):
            if attributes["id"] in kinds:
                attributes["kind"] = kinds[attributes["id"]]
        found = from_networkx(graph, graph.graph.get("edge_default", {}))
    return graph_edges(replace(found, directed=directed), source)
