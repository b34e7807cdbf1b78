"""Pajek networks.

NetworkX's parser takes every section after the first for more edges of that one, so it cannot
read Pajek's own form of layers, ``*Edges :2 "work"``.
"""

import re
from typing import Any

from ..._errors import InputError
from .. import _limits
from .._edges import Edges
from .._source import Source
from ..tables._delimited import split_lines
from ..tables._table import is_number
from ._graph import Graph, graph_edges

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NOT_LINKS = ("*network", "*partition", "*vector", "*permutation", "*cluster")
_STYLES = {"c", "p", "w", "s", "a", "ap", "lp", "lr", "lphi", "lc", "la", "fos", "font"}


def read(source: Source) -> Edges:
    return graph_edges(_parse(source.text), source)


def _parse(text: bytes) -> Graph:
    graph = Graph({}, [], 0)
    section, relation, row = "*network", None, 0
    relations: dict[str, str] = {}
    for number, line in enumerate(split_lines(text).to_pylist(), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if not words or words[0].startswith(("%", "#")):
            continue
        try:
            if words[0].startswith("*"):
                section, row = _enter(graph, section, words), 0
                relation = _relation(line, relations)
            elif section == "*vertices":
                graph.nodes[_vertex(graph, words[0])] = "".join(words[1:2])
            elif section in _LINKS:
                row += 1
                links = _links(graph, section, words, relation, row)
                graph.edges += links
                graph.directed += 0 if section.startswith("*edges") else len(links)
            elif not graph.nodes:
                raise InputError("comes before *Vertices. Start with *Vertices and their number")
        except InputError as error:
            raise InputError(f"Line {number} ({line.strip()[:60]!r}) {error}.") from None
    for *_, data in graph.edges:
        if "relation" in data:
            data["relation"] = relations.get(data["relation"], data["relation"])
    return graph


def _enter(graph: Graph, section: str, words: list[str]) -> str:
    """The section that a line starting with * opens."""
    title = words[0].lower().partition(":")[0]
    if title not in ("*vertices", *_LINKS, *_NOT_LINKS):
        raise InputError("starts an unknown section. Use *Vertices, *Edges, *Arcs or *Matrix")
    if title != "*vertices":
        return title
    if section in _NOT_LINKS[1:]:  # these have a *Vertices line of their own
        return section
    if graph.nodes:
        raise InputError("starts a second network. Put each in a file of its own, in one folder")
    if len(words) < 2 or not re.fullmatch("[0-9]{1,18}", words[1]):
        raise InputError("lacks the number of vertices. Add it")
    if int(words[1]) > _limits.MOST_PAJEK_NODES:
        raise InputError(
            f"is past the limit of {_limits.MOST_PAJEK_NODES:,} vertices. Save the edges as CSV"
        )
    graph.nodes = dict.fromkeys(map(str, range(1, int(words[1]) + 1)), "")
    return title


def _relation(line: str, names: dict[str, str]) -> str | None:
    found = re.match(r"\s*\*\w+\s*:\s*([0-9]+)(.*)", line)
    if found and (name := found[2].strip().strip('"')):
        names[found[1]] = name
    return found[1] if found else None


def _vertex(graph: Graph, word: str) -> str:
    key = word.lstrip("0")
    if key not in graph.nodes:
        raise InputError(f"has the vertex {word!r}. Use the numbers 1 to {len(graph.nodes)}")
    return key


def _links(
    graph: Graph, section: str, words: list[str], relation: str | None, row: int
) -> list[tuple[str, str, dict[str, Any]]]:
    if re.fullmatch("[0-9]+:", words[0]):  # "2: 1 5" is an edge of relation 2
        relation, words = words[0][:-1], words[1:]
    data = {} if relation is None else {"relation": relation}
    if section == "*matrix":
        if len(words) != len(graph.nodes) or not all(map(is_number, words)):
            raise InputError(f"is not a row of {len(graph.nodes)} numbers. Give a square matrix")
        u = _vertex(graph, str(row))
        cells = [(v, x) for v, x in enumerate(words, 1) if float(x.replace(",", "."))]
        return [(u, str(v), {**data, "weight": x}) for v, x in cells]
    if section.endswith("list") and words:
        return [(_vertex(graph, words[0]), _vertex(graph, v), {**data}) for v in words[1:]]
    if len(words) < 2:
        raise InputError("lacks an end. Fill it in or remove it")
    rest = words[2:]
    if rest and is_number(rest[0]):
        data["weight"] = rest.pop(0)
    data.update((k, v) for k, v in zip(rest[::2], rest[1::2], strict=False) if k not in _STYLES)
    return [(_vertex(graph, words[0]), _vertex(graph, words[1]), data)]
