"""What the formats share that list nodes and edges with attributes."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from ..._errors import InputError
from ...network._labels import as_text
from ...network._times import Clock
from .._edges import Edges, edges_of, listing, told_apart
from .._source import Source
from ..tables._contents import number_of
from ..tables._header import named_roles
from ..tables._infer import guess_table
from ..tables._roles import lay_out
from ..tables._table import Table, is_number, tidy

_NOT_ATTRIBUTES = {"source", "target", "id", "key", "networkx_key", "viz", "graphics"}
_NOT_FACTS = {"id", "name", "label", "viz", "graphics", "x", "y", "z", "r", "g", "b", "size"}
_MOST_KEYS = 200

Attributes = dict[str, Any]


@dataclass
class Graph:
    """What a graph file holds, whichever its format."""

    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[tuple[str, str, Attributes]] = field(default_factory=list)
    ways: list[str] = field(default_factory=list)  # "directed", "undirected", "mutual" or ""
    types: dict[str, str] = field(default_factory=dict)
    clock: Clock | None = None  # with the zone that the file declares
    open_starts: bool = False  # an edge without a time has been there from the start
    by_position: bool = False  # nodes are known by their position, so two may share a name

    def add(self, u: str, v: str, data: Attributes, way: str) -> None:
        for node in (u, v):
            if node not in self.nodes and tidy(node):
                self.nodes[node] = {}
        self.edges.append((u, v, data))
        self.ways.append(way)


def text_of(value: Any) -> str:
    """An attribute as a cell. Lists and other structures are none."""
    return "" if value is None or isinstance(value, list | dict) else as_text(value)


def common_keys(records: Any) -> list[str]:
    counts = Counter(key for record in records for key in record)
    common = dict(counts.most_common(_MOST_KEYS))
    return [key for key in counts if key in common]


def graph_edges(graph: Graph, source: Source, apart: bool = False) -> Edges:
    """Treat the edges' attributes as columns, so that the layer is found as in any table."""
    options, notes = source.options, source.notes
    keys = sorted(set(common_keys(data for *_, data in graph.edges)) - _NOT_ATTRIBUTES)
    names = list(keys)
    if "layer" not in named_roles(keys) and _has_named_keys(graph):
        keys, names = [*keys, "key"], [*keys, "layer"]
    rows = [
        [u, v, *(text_of(data.get(key)) for key in keys), way]
        for (u, v, data), way in zip(graph.edges, graph.ways, strict=True)
    ]
    header = ["source", "target", *names, "#"]
    table = Table.of_rows([header, *rows], unit="Edge", headed=True, notes=notes)
    request = options.request(guess_table, source.layer)
    layout = lay_out(replace(table, lines=table.lines - 1), request)
    edges = edges_of(layout, source.layer, options.asked.weighted)
    edges.clock, edges.open_starts = graph.clock, graph.open_starts
    edges.nodes = _labels(graph, source, apart)
    edges.types = {tidy(node): kind for node, kind in (graph.types or _two_sides(graph)).items()}
    facts = set(common_keys(graph.nodes.values())) - _NOT_FACTS - {"bipartite"}
    if facts and options.asked.node_table is None:
        notes.append(unused_facts(sorted(facts)))
    return edges


def unused_facts(names: list[str]) -> str:
    return (
        f"The nodes have the attributes {names[:8]}: to use them, give this file as --node-table "
        "(node_table=) too."
    )


def _has_named_keys(graph: Graph) -> bool:
    """Whether the keys of a multigraph's edges are a few words, and so its layers."""
    keys = {text_of(data.get("key")) for *_, data in graph.edges}
    few = 0 < 2 * len(keys) <= len(graph.edges)
    return few and not any(not key or is_number(key.removeprefix("e")) for key in keys)


def _labels(graph: Graph, source: Source, apart: bool) -> dict[str, str]:
    # yEd, Gephi and GML call a node's name its label; igraph calls it its name.
    names = {
        tidy(node): tidy(text_of(data.get("name") or data.get("label")))
        for node, data in graph.nodes.items()
    }
    if "" in names:
        raise InputError("A node has no id. Give each node one.")
    if source.options.names and (
        apart or graph.by_position or source.layer
    ):  # files meet by names, not ids
        names = told_apart(names, source.notes)
    return listing("node", names, source.options.names, source.notes)


def _two_sides(graph: Graph) -> dict[str, str]:
    """The sides that NetworkX marks with `bipartite`, and igraph with a `type` of true or false."""
    for key in ("bipartite", "type"):
        sides = {node: text_of(data.get(key)) for node, data in graph.nodes.items()}
        values = set(sides.values())
        if len(values) != 2 or "" in values:
            continue
        binary = sorted(map(number_of, values)) == [0, 1]
        if key == "bipartite" or (binary and all(sides[u] != sides[v] for u, v, _ in graph.edges)):
            return sides
    return {}


def graph_nodes(graph: Graph, source: Source, apart: bool = False) -> Table:
    """The nodes' attributes as a table, under the labels that the network has."""
    labels = _labels(graph, replace(source, notes=[]), apart)
    keys = [key for key in common_keys(graph.nodes.values()) if key not in _NOT_FACTS]
    rows = [
        [labels[tidy(node)], *(text_of(data.get(key)) for key in keys)]
        for node, data in graph.nodes.items()
    ]
    return Table.of_rows([["id", *keys], *rows], unit="Node", headed=True, notes=source.notes)
