"""The network with a list of links, as GraphML for Gephi and Cytoscape."""

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from ...io._atomic import StrPath, atomic_path
from ...network._indexed import IndexedNetwork
from ...ranking.explain._words import node_names

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(table: pd.DataFrame, net: IndexedNetwork, path: StrPath) -> None:
    """Every edge and every listed link. A listed link that is an edge gives that edge its score.

    NetworkX writes no mixed graph, so if any layer is directed the file is, and the attribute
    `directed` tells the edges apart.
    """
    graph = nx.MultiDiGraph() if any(net.directed) else nx.MultiGraph()
    ids = [_text(label) for label in net.nodes.as_tuple]
    columns = {"label": pd.Series(node_names(net), dtype=object)}
    if net.types is not None:
        columns["type"] = pd.Series(net.types.labels())
    for name, column in () if net.table is None else net.table.items():
        if name != "type" or net.types is None:
            columns[f"{name} (table)" if name in columns else name] = column
    graph.add_nodes_from(zip(ids, _records(columns, net.n), strict=True))

    edges: dict[tuple[int, int], dict[str, Any]] = {}
    for layer, keys in enumerate(net.keys):
        for key, weight in zip(keys.tolist(), net.weights_of(layer, keys).tolist(), strict=True):
            edges[layer, key] = {"predicted": False} | ({"weight": weight} if net.weights else {})
    u, v = net.pair_codes(table[["source", "target"]])
    where = net.layers.codes(table["layer"])
    turned = ~np.array(net.directed)[where] & (u > v)
    keys = np.where(turned, v * net.n + u, u * net.n + v)
    facts = _records({x: table[x] for x in ("score", "rank", "reason") if x in table}, len(table))
    for layer, key, more in zip(where.tolist(), keys.tolist(), facts, strict=True):
        edge = edges.setdefault((layer, key), {"predicted": True})
        edge.update(more | edge)  # a pair in the lists of both its ends is one edge
    for number, ((layer, key), edge) in enumerate(edges.items()):
        a, b = divmod(key, net.n)
        edge["layer"] = _text(net.layers.as_tuple[layer])
        if len(set(net.directed)) > 1:
            edge["directed"] = bool(net.directed[layer])
        graph.add_edge(ids[a], ids[b], f"e{number}", **edge)
    with atomic_path(path) as temporary:
        nx.write_graphml(graph, temporary)


def _records(columns: Mapping[str, pd.Series], count: int) -> list[dict[str, Any]]:
    """Without the gaps. A column has one type throughout, as GraphML requires."""
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        kind: Any = {"b": bool, "i": int, "u": int, "f": float}.get(column.dtype.kind, _text)
        for record, value, there in zip(records, column, column.notna(), strict=True):
            if there:
                record[_text(name)] = kind(value)
    return records


def _text(value: object) -> str:
    """The characters that XML cannot hold are spelt out."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))
