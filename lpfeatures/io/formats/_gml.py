"""GML, through NetworkX."""

import re
import warnings

import networkx as nx

from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ._graph import from_networkx, graph_edges


def read(source: Source) -> Edges:
    with parsing("gml"), warnings.catch_warnings(action="ignore"):
        # Without this flag, NetworkX refuses a pair that is linked in two layers.
        text = re.sub(r"\bmultigraph\s+[01]\b", "", source.text.decode(), count=1)
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
        graph = from_networkx(nx.parse_gml(text, label=None), {})
    return graph_edges(graph, source)
