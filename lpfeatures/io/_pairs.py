"""Users' files of node pairs."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from .._errors import InputError, warn
from ..network._build import Asked
from ..network._convert import ONLY_LAYER
from ..network._indexed import IndexedNetwork
from ..network._labels import as_text
from ..network._node_types import Naming
from ._advice import advised
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._edges import Edges, time_of
from ._labels import decoded_once
from ._options import Options
from ._reading import Reading
from ._source import Source
from .formats import FORMATS
from .tables._columns import Columns, Wanted
from .tables._contents import numbers
from .tables._header import find_header
from .tables._infer import BINARY, guess_pairs
from .tables._layout import Layout
from .tables._roles import lay_out, split_header
from .tables._table import among


def read_pairs(
    path: StrPath,
    *,
    columns: Columns = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    nodes: Collection[Any] = (),
    like: IndexedNetwork | None = None,
) -> pd.DataFrame:
    """The rows of a file of pairs, in their order and with their repeats.

    The columns are source and target, as text, then layer, time (both text) and label (0 or 1) if
    the file has them. The options are those of `read_multiplex`. A file that has the shape of the
    one that the network `like` came from is read as that was, and its ids get that network's
    labels. Without it, bare ids get the prefixes of `nodes` such as user:1 and movie:1.
    """
    given = {"columns": columns, "format": format, "encoding": encoding}
    given |= {"delimiter": delimiter, "sheet": sheet}
    options, found = Options.checked(**given), as_path(path)
    nodes = nodes if like is None else like.nodes.as_tuple

    def trial(arguments: dict[str, Any], sample: bool) -> str:
        other = replace(Options.checked(**arguments), pipes=options.pipes).on_trial(sample)
        frame = _read(found, other, nodes, like)
        if len(nodes) and not frame["source"].isin(list(map(as_text, nodes))).any():
            raise InputError("It has no node of the network.")
        return f"{len(frame):,} pairs" + " in the first rows" * bool(other.cut)

    return advised(lambda: _read(found, options, nodes, like), given, trial)


def _read(
    path: Path, options: Options, nodes: Collection[Any], like: IndexedNetwork | None
) -> pd.DataFrame:
    earlier = Reading.of(like) if like else Reading()
    prefixed = len(nodes) > 0 and all(isinstance(node, str) and ":" in node for node in nodes)
    # The network has settled whether there are two kinds.
    options = replace(options, asked=Asked(two_mode=prefixed or bool(like and like.types)))
    with reading(path):
        source = Source.open(path, options)
        if not hasattr(source.format.module, "table") or _is_lists(source, earlier):
            format = FORMATS["adjlist"] if source.format.open_to_signs else source.format
            edges = format.module.read(replace(source, format=format))
            frame, kinds, notes = _of_edges(edges), edges.kinds, edges.notes
        else:
            layout = _layout(source, earlier)
            frame, kinds, notes = _of_table(layout, options), layout.plan.kinds, layout.rows.notes
    if notes:
        warn(f"{path}: {' '.join(dict.fromkeys(notes))}")
    return _with_kinds(frame, kinds, nodes if prefixed else (), like)


def _is_lists(source: Source, earlier: Reading) -> bool:
    """Whether the network came from adjacency lists, and these rows differ in length too."""
    if earlier.format != "adjlist" or source.options.format or source.options.columns:
        return False
    rows = replace(source, notes=[]).table() if source.format.open_to_signs else None
    return rows is not None and find_header(rows) is None and len(set(rows.widths.tolist())) > 1


def _layout(source: Source, earlier: Reading) -> Layout:
    """The network's columns are used if this table has the same header, or none and its width."""
    table, plan = source.table(), earlier.plan_for(None)
    request = source.options.request(guess_pairs, None, as_typed=True)
    if plan and request.wanted is None and len(table) and not plan.groups:
        places = {x: p for x, p in plan.places.items() if x not in ("weight", "rating")}
        if plan.names is not None and table.row(0) == list(plan.names):
            fitted = replace(plan, places=places)
            request = replace(request, plan=fitted) if "label" in places else request
            named = {role: plan.names[p] for role, p in places.items()}
            if request.plan is None and len(set(plan.names)) == len(plan.names):
                request = replace(request, wanted=Wanted(dict(named), complete=False))
        elif plan.names is None and table.usual_span == plan.width:
            labelled = plan.width > 2 and among(table.column(plan.width - 1), BINARY).all()
            if not labelled and split_header(replace(table, notes=[]), None) is None:
                request = replace(request, plan=replace(plan, places=places))
    layout = lay_out(table, request)
    layout.check_rows()
    return layout


def _of_table(layout: Layout, options: Options) -> pd.DataFrame:
    roles = ("source", "target", "layer", "source_type", "target_type")
    columns = {role: layout.column(role) for role in roles if role in layout.places}
    if not options.encoding:
        columns = {role: decoded_once(column) for role, column in columns.items()}
    if "time" in layout.places:
        columns["time"] = time_of(layout)
    frame = pd.DataFrame({role: column.to_pandas() for role, column in columns.items()})
    if "label" in layout.places:
        labels = numbers(layout.column("label"))
        if not (binary := np.isin(labels, (0, 1))).all():
            raise layout.rows.fault(binary.argmin(), "has another label than 0 or 1", "Mend it.")
        frame["label"] = labels.astype(int)
    return frame


def _of_edges(edges: Edges) -> pd.DataFrame:
    """The edges of a format that is no table, under the labels that a network would have."""
    frame = pd.DataFrame({"source": edges.source.to_pandas(), "target": edges.target.to_pandas()})
    if edges.nodes:
        frame = frame.map(lambda node: edges.nodes.get(node, node))
    if set(pc.unique(edges.layer).to_pylist()) - {ONLY_LAYER}:
        frame["layer"] = edges.layer.to_pandas().map(lambda x: edges.layers.get(x, x))
    if not edges.are_edges.all():
        frame["label"] = edges.are_edges.astype(int)
    return frame


def _with_kinds(
    frame: pd.DataFrame,
    kinds: tuple[str, str] | None,
    prefixed: Collection[str],
    like: IndexedNetwork | None,
) -> pd.DataFrame:
    """The ids as the network labels them. `prefixed` are its labels, if all have a prefix."""
    naming = Naming.of(like) if like else Naming(prefixed=bool(prefixed))
    ends = ("source", "target")
    if "source_type" in frame:
        for end in ends:
            frame[end] = naming.labels(frame[end], frame.pop(f"{end}_type"))
    elif len(prefixed) and not frame["source"].isin(prefixed).any():
        known = naming.kinds or list(dict.fromkeys(node.partition(":")[0] for node in prefixed))
        order = kinds if kinds and set(kinds) <= set(known) else known
        for end, kind in zip(ends, order if len(order) == 2 else (), strict=False):
            frame[end] = f"{kind}:" + frame[end]
    elif naming.kinds and not naming.prefixed:
        # An id that a second kind took later has that kind in front, as in item:1 beside user 1.
        order = kinds if kinds == naming.kinds[::-1] else naming.kinds
        one_kind = frame["source"].map(naming.owners) == frame["target"].map(naming.owners)
        for end, kind in zip(ends, order or (), strict=True):
            spelt = f"{kind}:" + frame[end]
            frame[end] = frame[end].mask(one_kind & spelt.isin(naming.owners.keys()), spelt)
    return frame
