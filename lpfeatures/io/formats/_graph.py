"""What the graph formats share."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..._errors import InputError
from ...network._convert import ONLY_LAYER
from ...network._labels import as_text
from .._bytes import to_utf8
from .._edges import Edges, edges_of, listing
from .._source import Source
from ..tables._infer import guess_table
from ..tables._layout import lay_out
from ..tables._table import Table, tidy

_NOT_ATTRIBUTES = {"source", "target", "id", "key", "networkx_key", "viz", "graphics"}


@dataclass
class Graph:
    """What a graph file holds, whichever its format."""

    nodes: dict[str, str]  # the name of each id, or ""
    edges: list[tuple[str, str, dict[str, Any]]]
    directed: int  # how many of the edges


def graph_edges(graph: Graph, source: Source) -> Edges:
    """Treat the edges' attributes as columns, so that the layer is found as in any table."""
    wanted, names = source.options.columns, source.options.names
    notes, layer = source.notes, source.layer
    keys = sorted({key for *_, data in graph.edges for key in data} - _NOT_ATTRIBUTES)
    rows = [[u, v, *(as_text(data.get(key, "")) for key in keys)] for u, v, data in graph.edges]
    table = Table.of_rows(
        [["source", "target", *keys], *rows], unit="Edge", headed=True, notes=notes
    )
    table = replace(table, lines=table.lines - 1)
    edges = edges_of(lay_out(table, wanted, guess_table), layer)
    edges.dropped["directed_edges"] = graph.directed
    nodes = {tidy(key): tidy(name) for key, name in graph.nodes.items()}
    edges.nodes = listing("node", nodes, names, notes)
    if not rows and nodes:
        edges.other_layers = [layer or ONLY_LAYER]
    return edges


def from_networkx(graph: Any, defaults: dict[str, Any]) -> Graph:
    # yEd, Gephi and GML call a node's name its label; igraph calls it its name.
    nodes = {
        as_text(node): as_text(data.get("name") or data.get("label") or "")
        for node, data in graph.nodes(data=True)
    }
    edges = [(as_text(u), as_text(v), defaults | data) for u, v, data in graph.edges(data=True)]
    return Graph(nodes, edges, len(edges) if graph.is_directed() else 0)


def plain_xml(
    data: bytes, encoding: str | None, notes: list[str]
) -> tuple[bytes, int, dict[str, str]]:
    """The document as NetworkX can safely and wholly read it.

    With it come the number of directed edges, and the kind of each edge that has one, by its id.
    """
    from xml.etree.ElementTree import tostring

    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!(?i:utf))[\w-]+)", data)
    text = to_utf8(data, encoding or (declared[1].decode() if declared else None), notes)
    try:
        root = ElementTree.fromstring(text.decode().lstrip())
    except DefusedXmlException:
        raise InputError(
            "It declares XML entities, which are never expanded. Remove its DOCTYPE."
        ) from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise InputError(
            f"It holds {len(graphs)} graphs. Give one, with the layer as an attribute of its "
            "edges, or a folder with one file for each layer."
        )
    if root.tag == "graphml":
        root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    default = graphs[0].get("edgedefault") or graphs[0].get("defaultedgetype")
    edges = root.findall(".//{*}edge")
    if len(edges) != len(graphs[0].findall("{*}edge") + graphs[0].findall("{*}edges/{*}edge")):
        raise InputError("It has edges in nested graphs. Ungroup the nodes and save it again.")
    # Gephi tells parallel edges apart by their kind, which NetworkX skips.
    kinds = {str(n): edge.get("kind") for n, edge in enumerate(edges) if edge.get("kind")}
    directed = _make_uniform(edges, default == "directed")
    return tostring(root, encoding="utf-8"), directed, kinds


def _make_uniform(edges: Iterable[Any], by_default: bool) -> int:
    """Count the directed edges, and remove from each what NetworkX would refuse or merge on."""
    directed = 0
    for number, edge in enumerate(edges):
        if edge.get("source") is None or edge.get("target") is None:
            raise InputError(f"Edge {number + 1} lacks an end. Give it a source and a target.")
        way = edge.attrib.pop("directed", None) or edge.attrib.pop("type", None)
        directed += by_default if way is None else way in ("true", "directed")
        edge.set("id", str(number))
    return directed
