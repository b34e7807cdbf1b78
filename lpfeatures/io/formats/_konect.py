"""KONECT's out.* files: "% bip unweighted", then source, target, weight and time."""

import re
from dataclasses import replace

import numpy as np

from .._edges import Edges, edges_of
from .._source import Source
from ..tables._contents import DIRECTED, UNDIRECTED
from ..tables._layout import Layout
from ..tables._table import NUMBER, matches
from . import _table

table = _table.table

_ROLES = ("source", "target", "weight", "time")


def read(source: Source) -> Edges:
    rows, asked = table(source), source.options.asked
    said = re.search(rb"(?im)^\W*%\W*(sym|asym|bip)\b\W*(\w*)", source.text[:2000])
    kind, weights = (x.decode().lower() for x in said.groups()) if said else ("", "")
    if source.options.columns:
        edges = _table.table_edges(source, rows)
    else:
        rows = rows.select(~matches(rows.column(0), "^%"))
        if (first := int(matches(rows.column(0), NUMBER).argmax()) if len(rows) else 0) > 0:
            source.notes.append(f"What stands above {rows.where(first)} was skipped as a title.")
            rows = rows.select(slice(first, None))
        if len(rows) == 0:
            return _table.table_edges(source, rows)
        if rows.widths.max() > len(_ROLES):
            rows.check_lengths(len(_ROLES), len(_ROLES))
        places = {role: at for at, role in enumerate(_ROLES[: max(rows.widths.max(), 2)])}
        if weights in ("weighted", "multiweighted") and "weight" in places:  # 0 is a rating there
            places["rating"] = places.pop("weight")
        edges = edges_of(Layout.of(rows, places), source.layer, asked.weighted)
    if weights == "dynamic" and edges.weight is not None and (ended := edges.weight < 0).any():
        source.notes.append(f"Rows that remove an edge were given the weight 0: {ended.sum():,}.")
        edges.weight[ended] = 0
    if kind:
        edges.way = np.full(len(edges), DIRECTED if kind == "asym" else UNDIRECTED, np.int8)
    return replace(edges, kinds=("source", "target")) if kind == "bip" else edges
