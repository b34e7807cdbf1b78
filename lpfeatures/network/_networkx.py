"""NetworkX graphs, both ways."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._build import Asked, Rows
from ._convert import ONLY_LAYER, Names, by_layer, from_columns
from ._frames import layer_rows
from ._indexed import IndexedNetwork
from ._labels import as_array
from .content._attaching import whole_table

# A graph attribute in which `to_graph` lists what the graph carries, so that it reads back whole.
_CARRIES = "lpfeatures"

Edge = tuple[Hashable, Hashable, Hashable, dict[str, Any]]


def to_graph(net: IndexedNetwork, layer: int) -> Any:
    import networkx as nx

    directed, timed = net.directed[layer], net.events is not None
    graph = getattr(nx, f"{'Multi' * timed}{'Di' * directed}Graph")()
    graph.add_nodes_from(net.nodes.as_tuple)
    table = whole_table(net)
    columns = {} if table is None else dict(table.items())
    if net.types is not None:
        columns.setdefault("type", net.types.labels())
        if len(net.types.names) == 2 and net.spaces[layer].two_mode:
            columns["bipartite"] = net.types.codes
    for name, column in columns.items():
        for node, value in zip(net.nodes.as_tuple, column.tolist(), strict=True):
            if isinstance(value, np.ndarray) or not pd.isna(value):
                graph.nodes[node][name] = value
    for row in layer_rows(net, layer).to_dict("records"):
        graph.add_edge(row.pop("source"), row.pop("target"), **row)
    carried = {"directed": directed, "weighted": net.weights, "timed": timed, "node_table": columns}
    if names := [name for name, present in carried.items() if present]:
        graph.graph[_CARRIES] = " ".join(names)
    return graph


def from_graphs(graphs: Any, attribute: str, options: dict[str, Any]) -> tuple[Rows, Asked]:
    """`options` are those of `Asked`. One that is None follows the graphs' own word."""
    import networkx as nx

    layers: Names = None
    if isinstance(graphs, nx.Graph):
        parts, edges = [graphs], _edges_of_one(graphs, attribute)
    else:
        layers = named = by_layer(graphs)
        parts = list(named.values())
        if not all(isinstance(graph, nx.Graph) for graph in parts):
            raise InputError("Give one NetworkX graph, or a dict or list with one for each layer.")
        edges = [(u, v, name, d) for name, g in named.items() for u, v, d in g.edges(data=True)]
    carried = {word for graph in parts for word in str(graph.graph.get(_CARRIES, "")).split()}
    options = {name: x if x is not None else name in carried or None for name, x in options.items()}
    nodes: dict[Hashable, dict[str, Any]] = {}
    for graph in parts:
        for node, data in graph.nodes(data=True):
            nodes.setdefault(node, {}).update(data)
    sides = as_array(data.pop("bipartite", None) for data in nodes.values())
    table, notes = _table(nodes, options.pop("node_table"))
    asked = Asked(node_table=table, **options)

    times = as_array(edge[3].get("time") for edge in edges)
    rows = from_columns(
        [as_array(edge[column] for edge in edges) for column in range(3)],
        nodes,
        layers,
        asked,
        as_array(edge[3].get("weight", 1) for edge in edges) if edges else None,
        None if pd.isna(times).all() else times,
        lambda row: f"The edge {edges[row][:2]!r}",
    )
    of_layers = parts if layers is not None else parts * len(rows.layers)
    undirected = {layer for layer, graph in enumerate(of_layers) if not graph.is_directed()}
    kept = asked.directed_layers(rows.layers, undirected)
    sizes = np.bincount(rows.layer, minlength=len(kept))
    if clash := [layer for layer in undirected if kept[layer]]:
        raise InputError(
            f"Layer {rows.layers.as_tuple[clash[0]]!r} is an undirected graph, so it has no "
            "direction to keep. Leave it out of directed=, or give a DiGraph."
        )
    folded = sum(m for i, m in enumerate(sizes) if not kept[i] and i not in undirected)
    return replace(
        rows,
        undirected=undirected,
        types=None if pd.isna(sides).all() else sides,
        listed=None,  # a graph lists a node from the moment of its first edge
        dropped={"directed_edges": folded},
        notes=[*rows.notes, *notes],
    ), asked


def _edges_of_one(graph: Any, attribute: str) -> list[Edge]:
    """The layer is the edge's `attribute`, or else a multigraph's text key."""
    edges = [(u, v, data.get(attribute), data) for u, v, data in graph.edges(data=True)]
    lacking = f"{attribute!r} attribute"
    if graph.is_multigraph() and all(edge[2] is None for edge in edges):
        keyed, lacking = graph.edges(keys=True, data=True), "text key"
        edges = [(u, v, key if isinstance(key, str) else None, data) for u, v, key, data in keyed]
    if all(edge[2] is None for edge in edges):
        return [(u, v, ONLY_LAYER, data) for u, v, _, data in edges]
    for u, v, layer, _ in edges:
        if layer is None:
            raise InputError(
                f"The edge ({u!r}, {v!r}) has no {lacking}, though others have. "
                "Give every edge its layer."
            )
    return edges


def _table(nodes: dict[Hashable, dict[str, Any]], given: Any) -> tuple[Any, list[str]]:
    """The node table: the one given, or with True the nodes' own attributes."""
    if not isinstance(given, bool | None):
        return given, []
    if not any(nodes.values()) or given is False:
        return None, []
    if given is None:
        return None, ["The nodes' attributes are ignored; node_table=True keeps them."]
    table = pd.DataFrame(list(nodes.values()))
    label = next(name for name in ("node", "node label", "_node") if name not in table)
    table.insert(0, label, as_array(nodes))
    return table, []
