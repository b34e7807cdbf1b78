"""Pajek networks and projects, and the sections that Infomap adds to them.

NetworkX's parser takes every section after the first for more edges of that one, so it cannot
read Pajek's own form of layers, ``*Edges :2 "work"``.
"""

import re
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from ..._errors import InputError
from .. import _limits
from .._edges import Edges, check_one_layer
from .._join import join
from .._member import Place
from .._source import Source
from ..tables._delimited import split_lines
from ..tables._header import named_roles
from ..tables._table import Table, is_number, tidy
from . import split_name
from ._graph import Attributes, Graph, graph_edges, graph_nodes

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_CELL = re.compile(r'"([^"]*)"|([^\s,;]+)')  # once a spreadsheet has saved the file
_WAYS = {"*edges": "undirected", "*edgeslist": "undirected"}
_WAYS |= dict.fromkeys(("*arcs", "*arcslist", "*matrix"), "directed")
# Infomap's sections, with what stands before a row's weight: layers (l, m) and nodes (u, v).
_INFOMAP = {"*links": "uv", "*bipartite": "uv", "*intra": "luv", "*inter": "lum"}
_INFOMAP |= {"*multilayer": "lumv", "*multiplex": "lumv"}
_FACTS = ("*partition", "*vector", "*permutation", "*cluster")
_NO_RELATION = "unnumbered"  # the layer of a bare *Arcs among numbered ones
_PERIODS = re.compile(r"\[\s*\d[\d\s,*-]*\]")
_STYLES = {"c", "p", "w", "s", "a", "ap", "lp", "lr", "lphi", "lc", "la", "fos", "font"}


def confirm(path: Place, data: bytes) -> bool:
    """RecBole gives the extension .net to a table with a header."""
    first = data[:200].decode(errors="ignore").partition("\n")[0]
    return b"*" in data[: 2**16] or "source" not in named_roles(re.split(r"[\t,;]", first.strip()))


def read(source: Source) -> Edges:
    networks = _Project(source).networks
    if len(networks) == 1:
        return networks[0].to_edges(source)
    layers: dict[str, Edges] = {}
    for number, network in enumerate(networks, 1):
        name = network.name if network.name and network.name not in layers else str(number)
        layers[name] = network.to_edges(replace(source, layer=name, notes=[]))
        check_one_layer(layers[name])
    edges = join(layers)
    edges.notes += [*source.notes, "Each network of the project was read as a layer."]
    return edges


def nodes(source: Source) -> Table:
    return graph_nodes(_Project(source).networks[0].graph, source, apart=True)


class _Network:
    def __init__(self, name: str) -> None:
        self.name, self.graph = name, Graph()
        self.declared: int | None = None  # how many vertices
        self.first_side = 0  # how many of them are of the first kind
        self.free_ids = False  # Infomap's may be any numbers
        self.relations: dict[str, str] = {}
        self.crossing: list[bool] = []

    def vertex(self, word: str) -> str:
        key = word.lstrip("0") or "0"
        counted = re.fullmatch("[0-9]{1,18}", word)
        if not counted or not (self.free_ids or 0 < int(key) <= (self.declared or 0)):
            limit = "whole numbers" if self.free_ids else f"the numbers 1 to {self.declared or 0}"
            raise InputError(f"has the vertex {word!r}. Use {limit}")
        return key

    def add(self, u: str, v: str, data: Attributes, way: str, crossing: bool = False) -> None:
        self.graph.add(self.vertex(u), self.vertex(v), data, way)
        self.crossing.append(crossing)

    def finish(self, facts: dict[str, list[str]]) -> None:
        """List the vertices that have no line, and give all their kinds and partitions."""
        nodes, count = self.graph.nodes, self.declared or 0
        if all(0 < int(key) <= count for key in nodes):
            nodes = {str(key): nodes.get(str(key), {}) for key in range(1, count + 1)}
        self.graph.nodes = nodes = dict(sorted(nodes.items(), key=lambda item: int(item[0])))
        if self.first_side:
            self.graph.types = {x: "1" if int(x) <= self.first_side else "2" for x in nodes}
        for name, values in facts.items():
            for data, value in zip(nodes.values(), values, strict=False):
                data.update({name: value} if len(values) == len(nodes) else {})
        numbered = any("relation" in data for *_, data in self.graph.edges)
        for *_, data in self.graph.edges if numbered else ():
            relation = data.get("relation", _NO_RELATION)
            data["relation"] = self.relations.get(relation, relation)

    def to_edges(self, source: Source) -> Edges:
        edges = graph_edges(self.graph, source, apart=True)
        if any(self.crossing) and len(edges) == len(self.crossing):
            edges.crossing = np.array(self.crossing)
        return edges


class _Project:
    """Reads a file line by line."""

    def __init__(self, source: Source) -> None:
        self.networks = [_Network("")]
        self.facts: dict[str, list[str]] = {}
        self.section, self.row, self.name = "", 0, ""
        self.relation: str | None = None
        self.timed, self.moments = bool(source.options.asked.timed), 0
        infomap = "|".join(re.escape(title) for title in _INFOMAP)
        self.free_ids = bool(re.search(rf"(?im)^\W*({infomap})\b".encode(), source.text))
        word = _CELL if re.search(rb"(?im)^\W*\*\w+[,;]", source.text) else _WORD
        for number, line in enumerate(split_lines(source.text).to_pylist(), 1):
            words = [quoted or bare for quoted, bare in word.findall(line)]
            if not words or words[0].startswith(("%", "#")):
                continue
            try:
                if words[0].startswith("*"):
                    self._enter(words)
                elif self.section:
                    self._take(words, line)
                elif is_number(words[0]) and all(map(is_number, words)):
                    raise InputError(
                        "comes before *Vertices. Start with *Vertices and their number"
                    )
                else:
                    source.notes[:] = [*source.notes[:3], f"Line {number} was skipped as a title."]
            except InputError as error:
                raise InputError(f"Line {number} ({line.strip()[:60]!r}) {error}.") from None
        if not self.section:
            raise InputError("It has no *Vertices. Start with *Vertices and their number.")
        self.networks = [x for x in self.networks if x.declared or x.graph.nodes] or self.networks
        if sum(network.declared or 0 for network in self.networks) > _limits.MOST_DECLARED_NODES:
            raise InputError(f"It {_PAST_LIMIT}.")
        for network in self.networks:
            network.finish(self.facts)

    def _enter(self, words: list[str]) -> None:
        title = words[0].lower().partition(":")[0].replace("*nodes", "*vertices")
        if title not in ("*network", "*vertices", "*layers", *_WAYS, *_INFOMAP, *_FACTS):
            raise InputError("starts an unknown section. Use *Vertices, *Edges, *Arcs or *Matrix")
        if title == "*vertices" and self.section in _FACTS and not self.facts[self.name]:
            return  # these have a *Vertices line of their own
        name = tidy(split_name(" ".join(words[1:]))[0])
        if title == "*network":
            self.networks.append(_Network(name))
        elif title == "*vertices":
            self._declare(words[1:])
        elif title in _FACTS:
            self.name = name or title[1:]
            self.facts[self.name] = []
        network = self.networks[-1]
        network.free_ids = self.free_ids
        if title == "*bipartite" and re.fullmatch("[0-9]{1,18}", "".join(words[1:2])):
            network.first_side = int(words[1]) - 1
        found = re.match(r"\*\w+\s*:\s*([0-9]+)(.*)", " ".join(words))
        self.section, self.row, self.relation = title, 0, found and found[1]
        if found and found[2].strip():
            network.relations[found[1]] = found[2].strip()

    def _declare(self, counts: list[str]) -> None:
        if self.networks[-1].declared is not None:
            self.networks.append(_Network(""))
        sizes = [int(count) for count in counts[:2] if re.fullmatch("[0-9]{1,18}", count)]
        if not sizes and not self.free_ids:
            raise InputError("lacks the number of vertices. Add it")
        if sizes and sizes[0] > _limits.MOST_DECLARED_NODES:
            raise InputError(_PAST_LIMIT)
        network = self.networks[-1]
        network.declared = sizes[0] if sizes else 0
        network.first_side = sizes[1] if len(sizes) > 1 and sizes[1] < sizes[0] else 0

    def _take(self, words: list[str], line: str) -> None:
        network, section = self.networks[-1], self.section
        self.row += 1
        if section == "*vertices":
            network.graph.nodes[network.vertex(words[0])] = {"label": _label(words[1:], line)}
        elif section == "*layers":
            network.relations[words[0]] = " ".join(words[1:]) or words[0]
        elif section in _FACTS:
            self.facts[self.name] += words
        elif section in _INFOMAP:
            self._take_infomap(words, _INFOMAP[section])
        elif section in _WAYS:
            self._take_links(words, _WAYS[section], line)
        elif network.declared is None:
            raise InputError("comes before *Vertices. Start with *Vertices and their number")

    def _take_infomap(self, words: list[str], order: str) -> None:
        if order == "lum" and len(words) > 4:  # *Inter may name both nodes
            order = "lumv"
        if len(words) < len(order):
            raise InputError(f"has fewer than {len(order)} numbers. Fill it in or remove it")
        given = dict(zip(order + "w", words, strict=False))
        data = {key: given[x] for key, x in (("relation", "l"), ("weight", "w")) if x in given}
        crossing = given.get("m", given.get("l")) != given.get("l")
        self.networks[-1].add(given["u"], given.get("v", given["u"]), data, "", crossing)

    def _take_links(self, words: list[str], way: str, line: str) -> None:
        network, relation = self.networks[-1], self.relation
        if re.fullmatch("[0-9]+:", words[0]):  # "2: 1 5" is an edge of relation 2
            relation, words = words[0][:-1], words[1:]
        data = {} if relation is None else {"relation": relation}
        if self.section == "*matrix":
            before = network.first_side
            width = (network.declared or 0) - before
            if len(words) != width or not all(map(is_number, words)):
                raise InputError(f"is not a row of {width} numbers. Give one for each vertex")
            for v, value in enumerate(words, before + 1):
                if float(value.replace(",", ".")):
                    network.add(str(self.row), str(v), {**data, "weight": value}, way)
        elif self.section.endswith("list") and words:
            for target in words[1:]:
                network.add(words[0], target, {**data}, way)
        elif len(words) < 2:
            raise InputError("lacks an end. Fill it in or remove it")
        else:
            rest = words[2:]
            if rest and is_number(rest[0]):
                data["weight"] = rest.pop(0)
            periods = _PERIODS.search(re.sub(r'"[^"[]*"', "", line))
            rest = list(takewhile(lambda word: not (periods and word.startswith("[")), rest))
            pairs = zip(rest[::2], rest[1::2], strict=False)
            data.update((key, value) for key, value in pairs if key not in _STYLES)
            for moment in self._moments(periods[0]) if periods else [None]:
                network.add(words[0], words[1], data | ({"time": moment} if periods else {}), way)

    def _moments(self, periods: str) -> list[Any]:
        """Every time of [7,12-14], or the first if times are not kept. 12-* gives its start."""
        found = re.findall(r"(\d{1,18})\s*(?:-\s*(\d{1,18}))?", periods)
        spans = [range(int(first), max(int(first), int(last or 0)) + 1) for first, last in found]
        if not self.timed:
            return [spans[0][0]]
        self.moments += sum(map(len, spans))
        if self.moments > _limits.MOST_MOMENTS:
            raise InputError(
                f"takes the edges past the limit of {_limits.MOST_MOMENTS:,} times. Use a "
                "coarser unit of time"
            )
        return [moment for span in spans for moment in span]


_PAST_LIMIT = (
    f"is past the limit of {_limits.MOST_DECLARED_NODES:,} vertices. Save the edges as CSV"
)


def _label(words: list[str], line: str) -> str:
    """Without quotes, a label runs on to the coordinates or the shape."""
    shapes = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "ic", "bc", "x_fact")
    stops = [
        at for at, x in enumerate(words) if at and (is_number(x) or x in shapes or x[:1] == "[")
    ]
    return " ".join(words[: 1 if '"' in line else next(iter(stops), len(words))])
