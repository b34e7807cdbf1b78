"""From edges as text to a network."""

from collections import Counter
from dataclasses import replace

import numpy as np

from .._errors import InputError
from ..network._build import Asked, Rows, build
from ..network._indexed import IndexedNetwork
from ..network._labels import as_array
from ..network._times import read_times
from ._edges import Edges
from ._labels import decoded_once, encode
from ._options import Options
from .tables._contents import BOTH, DIRECTED, UNDIRECTED
from .tables._table import texts

UNUSED_TIMES = (
    "The rows have times: --timed (timed=True) keeps them, and `run --protocol time` tests on "
    "the links that came later."
)


def to_network(edges: Edges, options: Options) -> IndexedNetwork:
    notes, asked = edges.notes, options.asked
    mend = None if options.encoding else decoded_once
    ends = [edges.source, edges.target, texts(edges.other_nodes)]
    nodes = encode("node", ends, edges.nodes, notes, mend)
    layers = encode("layer", [edges.layer, texts(edges.other_layers)], edges.layers, notes, mend)
    rows = Rows(nodes.labels, layers.labels, nodes.codes[0], nodes.codes[1], layers.codes[0])
    rows.kinds, rows.notes = edges.kinds, notes
    rows.listed = np.arange(len(nodes.labels)) < len(edges.nodes)
    if edges.weight is not None:
        rows.weight = edges.weight
    if edges.types:
        rows.types = as_array(map(edges.types.get, nodes.ids))
    if edges.time is not None and asked.timed:
        _add_times(rows, edges, asked)
    elif edges.time is not None:
        notes.append(UNUSED_TIMES)
    if edges.amount:
        notes.append(f"--weighted (weighted=True) makes {edges.amount!r} the weight.")
    return build(_directed(rows, edges, asked), asked)


def _add_times(rows: Rows, edges: Edges, asked: Asked) -> None:
    time, rows.clock, notes = read_times(edges.time, day_first=asked.day_first, row=edges.subject)
    edges.notes += notes
    gaps = np.isnan(time)
    timed = (np.bincount(rows.layer[~gaps], minlength=len(rows.layers)) > 0)[rows.layer]
    if rows.weight is not None and not gaps.all():  # a pair that is no edge needs no time
        time[gaps & timed & (rows.weight == 0)] = np.nanmax(time)
    if (lacking := np.isnan(time) & timed).any():
        raise InputError(
            f"{edges.subject(int(lacking.argmax()))} has no time, though other rows of its layer "
            f"have; rows like it: {lacking.sum():,}. Fill the times in, or remove those rows."
        )
    rows.time = time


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
        others = ~symmetric & kept & (True if rows.weight is None else rows.weight != 0)
        mixed = np.bincount(rows.layer[others], minlength=k) > 0
        marked = np.bincount(rows.layer[symmetric], minlength=k) > 0
        rows.undirected = set(np.flatnonzero(marked & ~mixed).tolist())
        arcs = np.array(asked.directed_layers(rows.layers, rows.undirected), bool)[rows.layer]
        counts["directed_edges"] = int((kept & ~arcs & (way == DIRECTED)).sum())
        mirrored = kept & arcs & ((way == BOTH) | (symmetric & mixed[rows.layer]))
        mirrored &= rows.source != rows.target

    def both(forth: np.ndarray, back: np.ndarray) -> np.ndarray:
        return np.concatenate([forth[kept], back[mirrored]])

    u, v = rows.source, rows.target
    return replace(
        rows,
        source=both(u, v),
        target=both(v, u),
        layer=both(rows.layer, rows.layer),
        weight=None if rows.weight is None else both(rows.weight, rows.weight),
        time=None if rows.time is None else both(rows.time, rows.time),
        dropped=counts,
    )
