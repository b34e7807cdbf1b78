"""JSON: a graph as NetworkX, D3 and Cytoscape write it, or records, in an array or one a line."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ...network._labels import as_text
from .. import _limits
from .._edges import Edges
from .._join import join
from .._source import Source
from ..tables._cells import list_cell
from ..tables._header import named_roles
from ..tables._table import Table
from ._graph import Attributes, Graph, common_keys, graph_edges, graph_nodes, text_of
from ._table import table_edges

_EDGES = ("links", "edges", "relationships", "arcs")
_NODES = ("nodes", "vertices")
_WRAPPERS = ("data", "attributes", "properties", "metadata")
_SHAPES = 'Give {"nodes": [...], "links": [...]}, or records with a source and a target.'


def read(source: Source) -> Edges:
    document = _load(source)
    if (graph := _graph(document)) is not None:
        return graph_edges(graph, source)
    if _is_by_layer(document):
        parts = {name: replace(source, layer=name, notes=[]) for name in document}
        edges = join({x: table_edges(y, _records(document[x], y)) for x, y in parts.items()})
        edges.notes[:0] = source.notes
        return edges
    return table_edges(source, _records(document, source))


def table(source: Source) -> Table:
    return _records(_load(source), source)


def nodes(source: Source) -> Table:
    document = _load(source)
    if (graph := _graph(document)) is not None:
        return graph_nodes(graph, source)
    if isinstance(document, dict) and _all(document.values(), dict):  # facts by label
        document = [{"id": label} | facts for label, facts in document.items()]
    return _records(document, source)


def _load(source: Source) -> Any:
    """The document; or, of several one after another, their list."""
    _check_limits(source.text)
    text, at, values = source.text.decode(), 0, []
    decode, gap = json.JSONDecoder(strict=False).raw_decode, re.compile(r"[\s\ufeff\x1e]*")
    try:
        while (at := gap.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            value, at = decode(text, at)
            values.append(value)
    except ValueError as error:
        raise InputError(f"It cannot be read as JSON ({error}). Mend it there.") from None
    if re.search(r"\\ud[89a-f]", text, re.IGNORECASE):  # half of a pair is no character
        values = json.loads(json.dumps(values, ensure_ascii=False).encode(errors="replace"))
    return values[0] if len(values) == 1 else values


def _check_limits(text: bytes) -> None:
    if len(text) > _limits.MOST_JSON_BYTES:
        raise InputError(
            f"It holds more than the limit of {_limits.MOST_JSON_BYTES // 2**20:,} MiB of JSON. "
            "Save the edges as CSV or Parquet."
        )
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, bytes({*range(256)} - {*b'"[]{}'})), np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"'))]  # those outside strings
    steps = np.isin(marks, [*b"[{"]).astype(np.int8) - np.isin(marks, [*b"]}"])
    if steps.cumsum(dtype=np.int32).max(initial=0) > _limits.MOST_JSON_DEPTH:
        raise InputError(f"It nests past the limit of {_limits.MOST_JSON_DEPTH} levels. {_SHAPES}")


def _all(values: Any, kind: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _flat(record: Attributes) -> Attributes:
    """With the attributes that some programs wrap up, and with the id for a whole node."""
    for wrapper in _WRAPPERS:
        if isinstance(record.get(wrapper), dict):
            record = {key: x for key, x in record.items() if key != wrapper} | record[wrapper]
    return {key: x.get("id") if isinstance(x, dict) else x for key, x in record.items()}


def _member(document: Attributes, names: tuple[str, ...]) -> Any:
    return next((x for key, x in document.items() if key.lower() in names), None)


def _graph(document: Any) -> Graph | None:
    """The graph that a document is, if it lists its nodes."""
    if not isinstance(document, dict):
        return None
    for wrapper in ("elements", "graph"):
        if isinstance(inner := document.get(wrapper), dict) and _member(inner, _NODES) is not None:
            document = document | inner
    listed, links = _member(document, _NODES), _member(document, _EDGES)
    if isinstance(listed, dict) and _all(listed.values(), dict):
        listed = [facts | {"id": key} for key, facts in listed.items()]
    if not isinstance(listed, list):
        return None
    listed = [_flat(node) if isinstance(node, dict) else {"id": node} for node in listed]
    keys = {key.lower(): key for key in common_keys(listed)}
    key = next((keys[name] for name in ("id", "key", "name", "label") if name in keys), None)
    ids = [_id(node.get(key)) if key else str(at) for at, node in enumerate(listed)]
    directed = _member(document, ("directed",))
    way = "" if directed is None else "directed" if directed else "undirected"
    if links is None and isinstance(lists := document.get("adjacency"), list) and _all(lists, list):
        links = _from_adjacency(ids, lists, once=not directed)
    if not isinstance(links, list):
        raise InputError(f"It has nodes, but no list of links. {_SHAPES}")
    links = [_link(link, number) for number, link in enumerate(links, 1)]
    names = common_keys(links)
    roles = named_roles(names)
    if links and "source" not in roles:
        raise InputError(f"Its links have the keys {names[:12]}. {_SHAPES}")
    ends = [names[roles[role][0]] for role in ("source", "target")] if links else []
    found = [link.get(end) for link in links for end in ends]
    # D3 and older NetworkX give an end as its node's position.
    positions = all(type(end) is int and 0 <= end < len(ids) for end in found)
    graph = Graph()
    if positions and not {str(end) for end in found} <= set(ids):
        if len(set(ids)) < len(ids):
            listed = [node | {"name": name} for node, name in zip(listed, ids, strict=True)]
            ids, graph.by_position = [str(at) for at in range(len(ids))], True
        found = [ids[end] for end in found]
    graph.nodes = dict(zip(ids, listed, strict=True))
    for link, u, v in zip(links, found[::2], found[1::2], strict=True):
        data = {name: value for name, value in link.items() if name not in ends}
        graph.add(_id(u), _id(v), data, way)
    return graph


def _id(value: Any) -> str:
    """NetworkX writes a tuple as a list.

    >>> _id([0, ["a", 1]])
    "(0, ('a', 1))"
    """

    def as_tuple(part: Any) -> Any:
        return tuple(map(as_tuple, part)) if isinstance(part, list) else part

    return as_text(as_tuple(value)) if isinstance(value, list) else text_of(value)


def _link(link: Any, number: int) -> Attributes:
    if isinstance(link, dict):
        return _flat(link)
    if not isinstance(link, list) or not 2 <= len(link) <= 3:
        raise InputError(f"Link {number} is {str(link)[:60]}. {_SHAPES}")
    more = link[2] if len(link) == 3 else {}
    if not isinstance(more, dict):
        more = {"layer" if isinstance(more, str) else "weight": more}
    return more | {"source": link[0], "target": link[1]}


def _from_adjacency(ids: list[str], lists: list[list[Any]], once: bool) -> list[Attributes]:
    """The links of NetworkX's adjacency_data, which has an undirected edge at both of its ends."""
    links, done = [], set()
    for node, neighbours in zip(ids, lists, strict=False):
        for link in neighbours:
            link = link if isinstance(link, dict) else {"id": link}
            if not (once and _id(link.get("id")) in done):
                links.append(link | {"source": node, "target": link.get("id")})
        done.add(node)
    return links


def _is_by_layer(document: Any) -> bool:
    """Whether it is like {"work": [["a", "b"], ...], "lunch": [...]}."""
    if not isinstance(document, dict) or len(document) < 2 or not _all(document.values(), list):
        return False
    named = all(name.strip() and name == as_text(name).strip() for name in document)
    return named and all(x and _all(x, list | dict) for x in document.values())


def _records(document: Any, source: Source) -> Table:
    """The table in an array of records or of rows, or in one of pandas' layouts."""
    if isinstance(document, dict):
        lists = [x for x in document.values() if isinstance(x, list)]
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            return _rows([document["columns"], *document["data"]], source, headed=True)
        if len(lists) == len(document) > 1 and len({*map(len, lists)}) == 1:
            return _rows([[*document], *map(list, zip(*lists, strict=True))], source, headed=True)
        if document and _all(document.values(), dict):
            columns = "source" in named_roles(list(document))
            keys = dict.fromkeys(key for x in document.values() for key in x) if columns else ()
            by_row = [{name: x.get(key) for name, x in document.items()} for key in keys]
            document = by_row if columns else list(document.values())
        elif isinstance(links := _member(document, _EDGES), list):
            document = links
        else:
            wrapped = len(lists) == 1 and "source" not in named_roles(list(document))
            document = lists[0] if wrapped else [document]
    if not isinstance(document, list) or not (_all(document, dict) or _all(document, list)):
        raise InputError(f"It holds no list of records. {_SHAPES}")
    if _all(document, list):
        return _rows(document, source, headed=False)
    records = [_flat(record) for record in document]
    names = common_keys(records)
    rows = [[record.get(name) for name in names] for record in records]
    return _rows([names, *rows], source, headed=True)


def _rows(rows: list[Any], source: Source, headed: bool) -> Table:
    if not _all(rows, list):
        raise InputError(f"Its rows are not all lists. {_SHAPES}")
    cells = [[list_cell(x) if isinstance(x, list) else text_of(x) for x in row] for row in rows]
    table = Table.of_rows(cells, unit="Record", headed=headed, notes=source.notes)
    return replace(table, lines=table.lines - headed)
