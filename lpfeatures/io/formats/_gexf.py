"""GEXF, in any of its versions."""

from typing import Any

from ...network._labels import as_text
from .._edges import Edges
from .._source import Source
from ..tables._table import Table
from ._graph import Attributes, Graph, graph_edges, graph_nodes
from ._xml import ends_of, only_graph, typed

_WAYS = ("directed", "undirected", "mutual")


def read(source: Source) -> Edges:
    return graph_edges(_parse(source), source)


def nodes(source: Source) -> Table:
    return graph_nodes(_parse(source), source)


def _parse(source: Source) -> Graph:
    top = only_graph(source)[1]
    graph = Graph()
    of_nodes, of_edges = _Declared(top, "node"), _Declared(top, "edge")
    for node in top.iterfind(".//{*}node"):
        graph.nodes[as_text(node.get("id", ""))] = of_nodes.values(node, "label")
    usual = top.get("defaultedgetype", "")
    for number, edge in enumerate(top.iterfind(".//{*}edge"), 1):
        # Gephi tells parallel edges apart by their kind.
        data = of_edges.values(edge, "label", "weight", "kind")
        way = edge.get("type", usual).lower()
        spells = edge.findall("{*}spells/{*}spell") or [edge]
        for spell in spells if source.options.asked.timed else spells[:1]:
            start = spell.get("start") or spell.get("startopen") or spell.get("timestamp")
            timed = data | {"start": start} if start else data
            graph.add(*ends_of(edge, number), timed, way if way in _WAYS else "")
    return graph


class _Declared:
    """The attributes that a document declares for its nodes, or for its edges."""

    def __init__(self, graph: Any, kind: str) -> None:
        groups = [x for x in graph.iterfind("{*}attributes") if x.get("class") == kind]
        self.kinds: dict[str, tuple[str, str | None]] = {}
        self.defaults: Attributes = {}
        for attribute in (x for group in groups for x in group.iterfind("{*}attribute")):
            key = attribute.get("id", "")
            name, of_type = self.kinds[key] = attribute.get("title") or key, attribute.get("type")
            if (default := attribute.find("{*}default")) is not None:
                self.defaults[name] = typed(default.text, of_type)

    def values(self, element: Any, *own: str) -> Attributes:
        values = dict(self.defaults)
        for value in element.iterfind("{*}attvalues/{*}attvalue"):
            key = value.get("for") or value.get("id") or ""
            name, of_type = self.kinds.get(key, (key, None))
            values[name] = typed(value.get("value"), of_type)
        given = {name.lower() for name in values}
        for name in own:
            if element.get(name) and (name not in given or name in values):
                values[name] = element.get(name)
        return values
