"""The .mpx format of the R package multinet."""

import re
from collections import defaultdict

import numpy as np
import pyarrow as pa

from ..._errors import InputError
from .._edges import Edges, edges_of
from .._source import Source
from ..tables._delimited import split_cells, split_lines
from ..tables._infer import EXTENDED
from ..tables._layout import Layout
from ..tables._table import Table, among, matches

_SECTIONS = ("VERSION", "TYPE", "LAYERS", "ACTORS", "VERTICES", "EDGES")
_ALIASES = {"NODES": "VERTICES", "INTRALAYER EDGES": "EDGES"}


def read(source: Source) -> Edges:
    text, delimiter, notes = source.text, source.options.delimiter, source.notes
    delimiter = delimiter or max(",;\t", key=lambda mark: text.count(mark.encode()))
    lines = split_lines(text)
    skipped = matches(lines, r'^\s*"?(--|#\s|#?$)')
    heads = _heads(lines)
    skipped[list(heads)] = True
    table = split_cells(lines, skipped, delimiter, '"' if b'"' in text else None)
    titles = np.array(["EDGES", *heads.values()])  # rows before any section are edges
    part = np.searchsorted(list(heads), table.lines - 1)
    sections: dict[str, Table] = defaultdict(lambda: table.select(slice(0)))
    sections.update({title: table.select((titles == title)[part]) for title in set(titles)})

    rows, vertices = sections["EDGES"], sections["VERTICES"]
    roles = EXTENDED[:4] if _is_multilayer(sections["TYPE"]) else ["source", "target", "layer"]
    if len(roles) == 3 and rows.widths.max(initial=0) == 2:
        roles = roles[:2]
    edges = edges_of(Layout(rows, {role: place for place, role in enumerate(roles)}))
    edges.notes = notes
    _weigh(edges, rows, sections["EDGE ATTRIBUTES"], len(roles))

    layers, directed = _layers(sections["LAYERS"])
    edges.dropped["directed_edges"] = int((among(edges.layer, directed) & edges.kept).sum())
    edges.nodes = {x: x for x in sections["ACTORS"].required(0, "actor").to_pylist()}
    edges.nodes.update({x: x for x in vertices.required(0, "actor").to_pylist()})
    edges.layers = {x: x for x in layers}
    edges.other_layers = [*edges.other_layers, *set(vertices.required(1, "layer").to_pylist())]
    return edges


def _heads(lines: pa.Array) -> dict[int, str]:
    """The section that starts on each line that starts one."""
    heads = {}
    for line in np.flatnonzero(matches(lines, r'^\s*"?#[A-Za-z _]+"?[\s,;]*$')).tolist():
        typed = lines[line].as_py().strip()
        title = " ".join(re.findall("[A-Z]+", typed.upper()))
        title = _ALIASES.get(title, title)
        if title in _SECTIONS or title.endswith(" ATTRIBUTES"):
            heads[line] = title
        elif typed.isupper() and not typed.startswith("# "):
            raise InputError(
                f"Line {line + 1} starts the unknown section {typed!r}. Use "
                f"#{', #'.join(_SECTIONS)} or #... ATTRIBUTES; a comment starts with --."
            )
    return heads


def _is_multilayer(section: Table) -> bool:
    kind = section.row(0)[0].lower() if len(section) else "multiplex"
    if kind not in ("multiplex", "multilayer") or len(section) > 1:
        raise section.fault(
            len(section) - 1, "is not the type", "#TYPE holds one word: multiplex or multilayer."
        )
    return kind == "multilayer"


def _layers(section: Table) -> tuple[list[str], list[str]]:
    """The declared layers, and the directed ones among them."""
    layers, directed = [], []
    for row, name in enumerate(section.required(0, "layer").to_pylist()):
        rest = section.row(row)[1:]
        between = len(rest) > 1 and rest[1].upper().endswith("DIRECTED") and rest[0] != name
        layers.append(name)
        if not between and "DIRECTED" in map(str.upper, rest):
            directed.append(name)
    return layers, directed


def _weigh(edges: Edges, rows: Table, declared: Table, first: int) -> None:
    """Apply the attribute named weight. Attributes are "name,type" or "layer,name,type"."""
    attributes = [declared.row(row) for row in range(len(declared))]
    if not any("weight" in map(str.lower, row[-2:-1]) for row in attributes):
        return
    coded = edges.layer.dictionary_encode()
    places = np.full(len(coded.dictionary), rows.widths.max(initial=0))
    for code, layer in enumerate(coded.dictionary.to_pylist()):
        own = [row[-2].lower() for row in attributes if len(row) == 2 or row[:-2] == [layer]]
        if "weight" in own:
            places[code] = first + own.index("weight")
    place = places[coded.indices.to_numpy()]
    edges.weigh(
        rows.cells.take(pa.array(rows.starts + place, mask=place >= rows.widths)).fill_null("")
    )
