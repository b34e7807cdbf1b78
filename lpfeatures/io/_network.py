"""From edges as text to a network."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from .._errors import InputError
from ..network._build import FIRST_ROWS, Asked, Rows, build
from ..network._indexed import IndexedNetwork
from ..network._labels import as_array, as_text
from ..network._node_types import EndTypes
from ..network._times import read_times_as
from ._edges import Edges
from ._labels import decoded_once, encode
from ._limits import MOST_TYPES
from ._options import Options
from ._reading import Reading
from .tables._contents import BOTH, DIRECTED, UNDIRECTED
from .tables._table import texts

UNUSED_TIMES = (
    "The rows have times: --timed (timed=True) keeps them, and `run --protocol time` tests on "
    "the links that came later."
)


def to_network(edges: Edges, options: Options) -> tuple[IndexedNetwork, Rows]:
    """The network with its reading, and the rows before any was folded or dropped."""
    notes, asked = edges.notes, options.asked
    mend = None if options.encoding else decoded_once
    ends = [edges.source, edges.target, texts(edges.other_nodes)]
    nodes = encode("node", ends, edges.nodes, notes, mend)
    layers = encode("layer", [edges.layer, texts(edges.other_layers)], edges.layers, notes, mend)
    rows = Rows(nodes.labels, layers.labels, nodes.codes[0], nodes.codes[1], layers.codes[0])
    rows.kinds, rows.notes = edges.kinds, notes
    rows.listed = np.arange(len(nodes.labels)) < len(edges.nodes)
    if edges.weight is not None:
        rows.weight, rows.present = edges.weight, edges.present
    rows.unlinked = edges.unlinked
    if edges.end_types:
        rows.end_types = _coded_types(*edges.end_types)
    if edges.types:
        rows.types = as_array(map(edges.types.get, nodes.ids))
    time_format = options.time_format
    if edges.time is not None and asked.timed:
        time_format = _add_times(rows, edges, options)
    elif edges.time is not None:
        notes.append(UNUSED_TIMES)
    if edges.amount:
        notes.append(f"--weighted (weighted=True) makes {edges.amount!r} the weight.")
    if options.given and isinstance(asked.directed, list):  # this file may lack some of them
        asked = replace(asked, directed=[x for x in asked.directed if x in rows.layers.as_tuple])
    within = _directed(rows, edges, asked)
    built = build(within, asked)
    net = replace(built, reading=_reading(built, edges, options, time_format).as_dict())
    net.cache.update(first_rows=_first_rows(built, within, edges), lean=built.cache["lean"])
    return net, rows


def _coded_types(source: pa.Array, target: pa.Array) -> EndTypes:
    coded = pa.concat_arrays([source, target]).dictionary_encode()
    names = coded.dictionary.to_pylist()
    if len(names) > MOST_TYPES:
        raise InputError(
            f"The columns of types have {len(names):,} values, past the limit of {MOST_TYPES}. "
            "Name other columns, or leave them unused with --no-two-mode (two_mode=False)."
        )
    codes = np.argsort(np.argsort(names))[coded.indices.to_numpy()]
    return EndTypes(codes[: len(source)], codes[len(source) :], tuple(sorted(names)))


def _reading(net: IndexedNetwork, edges: Edges, options: Options, form: str | None) -> Reading:
    asked, common = options.asked, edges.layout
    directed = asked.directed
    if directed is not None and not isinstance(directed, bool | np.bool_):
        pairs = zip(net.layers.as_tuple, net.directed, strict=True)
        directed = [as_text(layer) for layer, arcs in pairs if arcs]
    day_first = net.clock.day_first if net.clock else asked.day_first
    return Reading(
        edges.format,
        edges.extension,
        edges.delimiter,
        options.encoding,
        None if options.sheet is None else str(options.sheet),
        {"": common.plan} if common else {name: x.plan for name, x in edges.layouts.items()},
        **(net.reading or {}),
        time_format=form,
        day_first=None if day_first is None else bool(day_first),
        names=bool(options.names),
        directed=directed if isinstance(directed, list) else bool(directed),
        weighted=bool(asked.weighted),
        timed=bool(asked.timed),
        two_mode=None if asked.two_mode is None else bool(asked.two_mode),
    )


def _first_rows(net: IndexedNetwork, rows: Rows, edges: Edges) -> dict[str, Any]:
    """The first rows as the file has them, if it is a table, and as they were understood."""
    shown = slice(FIRST_ROWS)
    columns = dict(zip(("source", "target"), net.cache["first_ends"], strict=True))
    columns["layer"] = rows.layers.values[rows.layer[shown]].tolist()
    if rows.weight is not None and net.weights is not None:
        columns["weight"] = [f"{x:.10g}" for x in np.nan_to_num(rows.weight[shown], nan=1)]
    if rows.time is not None and net.clock is not None:
        columns["time"] = ["" if np.isnan(x) else net.clock.text(x) for x in rows.time[shown]]
    dropped = np.equal(*(np.array(columns[end], object) for end in ("source", "target")))
    if rows.weight is not None:
        dropped |= rows.weight[shown] == 0 if rows.present is None else ~rows.present[shown]
    if dropped.any():
        columns["edge"] = ["no" if gone else "yes" for gone in dropped]
    understood = [dict(zip(columns, x, strict=True)) for x in zip(*columns.values(), strict=True)]
    typed = [x.typed for x in edges.layouts.values()][:1]
    as_typed = [table.row(row) for table in typed for row in range(min(len(table), FIRST_ROWS))]
    return {"as_typed": as_typed, "as_understood": understood}


def _add_times(rows: Rows, edges: Edges, options: Options) -> str | None:
    """Returns the format in which they were read."""
    time, rows.clock, notes, format = read_times_as(
        edges.time, options.time_format, options.asked.day_first, edges.subject, edges.clock
    )
    edges.notes += notes
    gaps = np.isnan(time)
    timed = (np.bincount(rows.layer[~gaps], minlength=len(rows.layers)) > 0)[rows.layer]
    if rows.weight is not None and not gaps.all():  # a pair that is no edge needs no time
        time[gaps & timed & ~edges.are_edges] = np.nanmax(time)
    if edges.open_starts and (early := np.isnan(time) & timed).any():
        time[early] = np.nanmin(time)
        edges.notes.append(f"Edges with no start got the earliest time: {early.sum():,}.")
    if (lacking := np.isnan(time) & timed).any():
        raise InputError(
            f"{edges.subject(int(lacking.argmax()))} has no time, though other rows of its layer "
            f"have; rows like it: {lacking.sum():,}. Fill the times in, or remove those rows."
        )
    rows.time = time
    return format


def _directed(rows: Rows, edges: Edges, asked: Asked) -> Rows:
    """The rows within layers, with the reverse of each undirected one in a directed layer."""
    if edges.way is None and edges.crossing is None:
        return rows
    counts: Counter[str] = Counter()
    kept = np.ones(len(edges), bool) if edges.crossing is None else ~edges.crossing
    counts["interlayer_edges"] = int((~kept).sum())
    mirrored = np.zeros(len(edges), bool)
    if (way := edges.way) is not None:
        k, symmetric = len(rows.layers), np.isin(way, (UNDIRECTED, BOTH))
        others = ~symmetric & kept & edges.are_edges
        mixed = np.bincount(rows.layer[others], minlength=k) > 0
        marked = np.bincount(rows.layer[symmetric], minlength=k) > 0
        rows.undirected = set(np.flatnonzero(marked & ~mixed).tolist())
        arcs = np.array(asked.directed_layers(rows.layers, rows.undirected), bool)[rows.layer]
        counts["directed_edges"] = int((kept & ~arcs & (way == DIRECTED)).sum())
        mirrored = kept & arcs & ((way == BOTH) | (symmetric & mixed[rows.layer]))
        mirrored &= rows.source != rows.target

    def both(forth: np.ndarray, back: np.ndarray) -> np.ndarray:
        return np.concatenate([forth[kept], back[mirrored]])

    u, v, types = rows.source, rows.target, rows.end_types
    if types is not None:
        left, right = np.asarray(types.source), np.asarray(types.target)
        types = EndTypes(both(left, right), both(right, left), types.names)
    return replace(
        rows,
        source=both(u, v),
        target=both(v, u),
        layer=both(rows.layer, rows.layer),
        weight=None if rows.weight is None else both(rows.weight, rows.weight),
        time=None if rows.time is None else both(rows.time, rows.time),
        present=None if rows.present is None else both(rows.present, rows.present),
        unlinked=None if rows.unlinked is None else both(rows.unlinked, rows.unlinked),
        end_types=types,
        dropped=counts,
    )
