"""GraphML."""

from typing import Any

from ..._errors import InputError
from ...network._labels import as_text
from .._edges import Edges
from .._source import Source
from ..tables._table import Table
from ._graph import Attributes, Graph, graph_edges, graph_nodes
from ._xml import ends_of, only_graph, typed

_WAYS = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}


def read(source: Source) -> Edges:
    return graph_edges(_parse(source), source)


def nodes(source: Source) -> Table:
    return graph_nodes(_parse(source), source)


def _parse(source: Source) -> Graph:
    root, top = only_graph(source)
    if top.find(".//{*}hyperedge") is not None:
        raise InputError("It has hyperedges. Give edges with two ends each.")
    keys = {key.get("id"): key for key in root.findall("{*}key")}
    defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
    for key in keys.values():
        for kind, values in defaults.items():
            default = key.find("{*}default")
            if default is not None and key.get("for", "all") in (kind, "all"):
                values[_name(key)] = typed(default.text, key.get("attr.type"))
    graph = Graph()
    for node in top.iterfind(".//{*}node"):
        graph.nodes[as_text(node.get("id", ""))] = defaults["node"] | _data(node, keys)
    usual = top.get("edgedefault", "").lower()
    usual = usual if usual in _WAYS.values() else ""
    for number, edge in enumerate(top.iterfind(".//{*}edge"), 1):
        data = {"key": edge.get("id")} | defaults["edge"] | _data(edge, keys)
        graph.add(*ends_of(edge, number), data, _WAYS.get(edge.get("directed", "").lower(), usual))
    return graph


def _name(key: Any) -> str:
    return key.get("attr.name") or key.get("id") or ""


def _data(element: Any, keys: dict[str, Any]) -> Attributes:
    values = {}
    for data in element.iterfind("{*}data"):
        key = keys.get(data.get("key"))
        if len(data):  # yEd's drawing, which holds the label
            for tag in ("NodeLabel", "EdgeLabel"):
                if (label := data.find(f".//{{*}}{tag}")) is not None:
                    values["label"] = label.text
        elif key is None:
            values[data.get("key", "")] = data.text
        else:
            values[_name(key)] = typed(data.text, key.get("attr.type"))
    return values
