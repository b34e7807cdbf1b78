"""The .mpx format of the R package multinet."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from .._edges import Edges, edges_of, weights_of
from .._source import Source
from ..tables import _words
from ..tables._contents import UNMARKED, by_value, way_of
from ..tables._delimited import split_cells, split_lines
from ..tables._infer import EXTENDED
from ..tables._layout import Layout
from ..tables._table import Table, matches, texts
from ._graph import unused_facts

_SECTIONS = ("VERSION", "TYPE", "LAYERS", "ACTORS", "VERTICES", "EDGES")
_ALIASES = {"NODES": "VERTICES", "INTRALAYER EDGES": "EDGES"}
_WITH_VALUE = r'(?i)^\s*"?#(type|version)[\s,;:"]+(multi\w*|\d[\w.]*)[\s,;"]*$'
_NUMERIC = ("numeric", "double", "integer")


def read(source: Source) -> Edges:
    sections = _sections(source)
    rows, vertices = sections["EDGES"], sections["VERTICES"]
    roles = EXTENDED[:4] if _is_multilayer(sections["TYPE"]) else ["source", "target", "layer"]
    if len(roles) == 3 and rows.widths.max(initial=0) == 2:
        roles = roles[:2]
    edges = edges_of(Layout.of(rows, {role: place for place, role in enumerate(roles)}))
    _add_attributes(edges, sections, len(roles), source.options.asked.weighted)

    ways = _layers(sections["LAYERS"])
    edges.way = by_value(edges.layer, lambda layer: ways.get(layer, UNMARKED)).astype(np.int8)
    if edges.weight is not None:
        edges.way[edges.weight == 0] = UNMARKED
    edges.nodes = {x: x for x in sections["ACTORS"].required(0, "actor").to_pylist()}
    edges.nodes.update({x: x for x in vertices.required(0, "actor").to_pylist()})
    edges.layers = {x: x for x in ways}
    edges.other_layers = [*edges.other_layers, *set(vertices.required(1, "layer").to_pylist())]
    if len(facts := sections["ACTOR ATTRIBUTES"]) and source.options.asked.node_table is None:
        edges.notes.append(unused_facts(facts.column(0).to_pylist()))
    return edges


def nodes(source: Source) -> Table:
    sections = _sections(source)
    names, actors = sections["ACTOR ATTRIBUTES"].column(0).to_pylist(), sections["ACTORS"]
    actors.check_lengths(len(names) + 1, len(names) + 1)
    columns = [
        pa.chunked_array([texts([name]), actors.column(place)])
        for place, name in enumerate(["id", *names])
    ]
    return Table.of_columns(columns, np.r_[0, actors.lines], headed=True, notes=source.notes)


def _sections(source: Source) -> dict[str, Table]:
    text = source.text
    delimiter = source.options.delimiter or max(",;\t", key=lambda mark: text.count(mark.encode()))
    lines = split_lines(text)
    skipped = matches(lines, r'^\s*"?(--|#\s|#?$)')
    heads, values = _heads(lines)
    skipped[list(heads)] = True
    table = split_cells(lines, skipped, delimiter, '"' if b'"' in text else None)
    table = replace(table, notes=source.notes)
    titles = np.array(["EDGES", *heads.values()])  # rows before any section are edges
    part = np.searchsorted(list(heads), table.lines - 1)
    sections: dict[str, Table] = defaultdict(lambda: table.select(slice(0)))
    sections.update({title: table.select((titles == title)[part]) for title in set(titles)})
    for line, value in values.items():
        sections[heads[line]] = replace(Table.of_rows([[value]]), lines=np.array([line + 1]))
    return sections


def _heads(lines: pa.Array) -> tuple[dict[int, str], dict[int, str]]:
    """The section that starts on each line that starts one, and any value on that same line."""
    heads, values = {}, {}
    for line in np.flatnonzero(
        matches(lines, f'^\\s*"?#[A-Za-z _]+"?[\\s,;]*$|{_WITH_VALUE}')
    ).tolist():
        typed = lines[line].as_py().strip()
        title = " ".join(re.findall("[A-Z]+", typed.upper()))
        title = _ALIASES.get(title, title)
        if valued := re.match(_WITH_VALUE, typed):
            heads[line], values[line] = valued[1].upper(), valued[2]
        elif title in _SECTIONS or title.endswith(" ATTRIBUTES"):
            heads[line] = title
        elif typed.isupper() and not typed.startswith("# "):
            raise InputError(
                f"Line {line + 1} starts the unknown section {typed!r}. Use "
                f"#{', #'.join(_SECTIONS)} or #... ATTRIBUTES; a comment starts with --."
            )
    return heads, values


def _is_multilayer(section: Table) -> bool:
    kind = section.row(0)[0].lower() if len(section) else "multiplex"
    if kind not in ("multiplex", "multilayer") or len(section) > 1:
        raise section.fault(
            len(section) - 1, "is not the type", "#TYPE holds one word: multiplex or multilayer."
        )
    return kind == "multilayer"


def _layers(section: Table) -> dict[str, int]:
    """The declared layers, each with what it says about its direction."""
    ways: dict[str, int] = {}
    for row, name in enumerate(section.required(0, "layer").to_pylist()):
        rest = section.row(row)[1:]
        between = len(rest) > 1 and rest[1].upper().endswith("DIRECTED") and rest[0] != name
        said = [] if between else [way for way in map(way_of, rest) if way]
        ways[name] = said[0] if said else ways.get(name, UNMARKED)
    return ways


def _add_attributes(
    edges: Edges, sections: dict[str, Table], first: int, weighted: bool | None
) -> None:
    """The weight and the time. An attribute is declared as "name,type" or "layer,name,type"."""
    rows, section = sections["EDGES"], sections["EDGE ATTRIBUTES"]
    declared = [row for row in map(section.row, range(len(section))) if len(row) > 1]
    coded = edges.layer.dictionary_encode()
    # In a row, a layer's own attributes come before those of all layers.
    names = [
        [row[-2].lower() for row in declared if row[:-2] == [layer]]
        + [row[0].lower() for row in declared if len(row) == 2]
        for layer in coded.dictionary.to_pylist()
    ]

    def column(wanted: Collection[str]) -> pa.Array | None:
        found = [next((at for at, x in enumerate(own) if x in wanted), None) for own in names]
        if all(place is None for place in found):
            return None
        places = np.array([rows.widths.max() if at is None else first + at for at in found])
        return rows.at(places[coded.indices.to_numpy()])

    edges.time, weights = column(_words.TIMES), column(["weight"])
    numeric = {row[-2].lower() for row in declared if row[-1].lower() in _NUMERIC} - _words.TIMES
    if weights is None and len(numeric) == 1:
        if not weighted:
            edges.amount = min(numeric)
        elif (weights := column(numeric)) is not None:
            edges.notes.append(f"The attribute {min(numeric)!r} is the weight.")
    if weights is not None:
        edges.weight = weights_of(rows, weights, weighted)
