"""GEXF, in any of its versions."""

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from ..._errors import InputError
from ...network._labels import as_text
from ...network._times import Clock
from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ..tables._table import Table
from ._graph import Attributes, Graph, graph_edges, graph_nodes
from ._xml import ends_of, only_graph, typed

_TIMES = {"start", "startopen", "end", "endopen", "timestamp", "timestamps", "intervals"}
_WAYS = ("directed", "undirected", "mutual")


def read(source: Source) -> Edges:
    return graph_edges(_parse(source), source)


def nodes(source: Source) -> Table:
    return graph_nodes(_parse(source), source)


def _parse(source: Source) -> Graph:
    top = only_graph(source)[1]
    graph = Graph(clock=_clock(top.get("timezone")), open_starts=True)
    of_nodes, of_edges = _Declared(top, "node"), _Declared(top, "edge")
    changing = 0
    for node in top.iterfind(".//{*}node"):
        values, changes = of_nodes.values(node, "label")
        # A node has one value of each attribute, and only the first tells nothing of the future.
        first = {x.name: x.value for x in reversed(changes)}
        graph.nodes[as_text(node.get("id", ""))] = values | first
        changing += len(first) < len(changes)
    if changing:
        source.notes.append(f"Nodes whose attributes change keep their first values: {changing:,}.")
    usual = top.get("defaultedgetype", "")
    for number, edge in enumerate(top.iterfind(".//{*}edge"), 1):
        # Gephi tells parallel edges apart by their kind.
        values, changes = of_edges.values(edge, "label", "weight", "kind")
        values["key"] = values.get("networkx_key")
        way = edge.get("type", usual).lower()
        for data in _states(edge, values, changes, bool(source.options.asked.timed)):
            graph.add(*ends_of(edge, number), data, way if way in _WAYS else "")
    return graph


def _clock(zone: str | None) -> Clock | None:
    try:
        return Clock(True, 1.0, 0.0, str(pd.Timestamp(0, tz=zone).tz)) if zone else None
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"Its timezone {zone!r} is unknown. Give one such as Asia/Tokyo."
        ) from None


class _Spell(NamedTuple):
    """When something holds. An open start or end is infinite."""

    start: float
    end: float
    typed: str  # the start, as the file has it


class _Change(NamedTuple):
    spell: _Spell
    name: str
    value: str


def _moment(text: str, open_end: float) -> float:
    """A number or a date, on an axis that only serves to order them."""
    if not text:
        return open_end
    with suppress(ValueError):
        return float(text)
    with parsing("gexf"):
        return float(pd.Timestamp(text).timestamp())


def _spells(element: Any) -> list[_Spell]:
    """Those of an element's own attributes, in any of GEXF's spellings."""
    if _TIMES.isdisjoint(element.attrib):
        return []
    bounds = [(x.strip(), "") for x in element.get("timestamps", "").strip("<>[] ").split(",") if x]
    for start, end in re.findall(r"[\[(]([^,;]*),([^,;]*)[\])]", element.get("intervals", "")):
        bounds.append((start.strip(), end.strip()))
    start = element.get("start") or element.get("startopen") or element.get("timestamp") or ""
    end = element.get("end") or element.get("endopen") or ""
    bounds += [(start, end)] * bool(start or end)
    spells = [_Spell(_moment(x, -math.inf), _moment(y, math.inf), x) for x, y in bounds]
    return [x if math.isfinite(x.start) else x._replace(typed="") for x in spells]


def _states(edge: Any, values: Attributes, changes: list[_Change], timed: bool) -> list[Attributes]:
    """The edge at each of its starts and each change of a value, with the values of that time.

    Without times, a state that has been seen before is no further row.
    """
    spells = [x for spell in edge.findall("{*}spells/{*}spell") for x in _spells(spell)]
    spells = spells or _spells(edge)
    if not (spells or changes):
        return [values]
    moments = {
        x.spell.start: x.spell.typed
        for x in changes
        if not spells or any(y.start <= x.spell.start <= y.end for y in spells)
    } | {x.start: x.typed for x in spells}
    states: list[Attributes] = []
    seen, current, waiting = [], dict[str, _Change](), changes[::-1]
    for moment, typed_as in sorted(moments.items()):
        while waiting and waiting[-1].spell.start <= moment:
            change = waiting.pop()
            current[change.name] = change
        state = values | {x.name: x.value for x in current.values() if moment <= x.spell.end}
        if timed or state not in seen:
            seen.append(state)
            states.append(state | {"start": typed_as} if typed_as else state)
    return states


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

    def values(self, element: Any, *own: str) -> tuple[Attributes, list[_Change]]:
        """Those that hold throughout, and those with times of their own, earliest first."""
        values, changes = dict(self.defaults), []
        for value in element.iterfind("{*}attvalues/{*}attvalue"):
            key = value.get("for") or value.get("id") or ""
            name, of_type = self.kinds.get(key, (key, None))
            text = typed(value.get("value"), of_type)
            if spells := _spells(value):
                changes += [_Change(spell, name, text) for spell in spells]
            else:
                values[name] = text
        given = {name.lower(): name for name in (*values, *(x.name for x in changes))}
        for name in own:
            if element.get(name) and (given.get(name, name) not in values or name in values):
                values[given.get(name, name)] = element.get(name)
        return values, sorted(changes, key=lambda change: change.spell.start)
