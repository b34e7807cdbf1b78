"""From rows of positions to a network: folding, sums, types, and the notes that tell of them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._admitting import MUTUAL_SHARE, spaces_of
from ._indexed import Events, IndexedNetwork
from ._keys import distinct, pair_keys, summed
from ._labels import Labels
from ._node_types import EndTypes, Naming, Nodes, as_types, renamed, split_kinds, two_kinds
from ._table import join_table
from ._times import Clock
from .content._attaching import Unlinked, attached
from .content._content import GivenContent
from .content._vectors import with_numbered_nodes

_LAYERS_NAMED = 5
FIRST_ROWS = 5  # that are kept to show how the input was understood


@dataclass(frozen=True, eq=False)
class Asked:
    """What the user wants kept, beyond undirected edges."""

    directed: Any = False  # True, False, or the labels of the directed layers
    weighted: bool | None = False
    timed: bool | None = False
    two_mode: bool | None = None
    node_table: pd.DataFrame | None = None
    day_first: bool | None = None
    naming: Naming | None = None  # that of an earlier network, which these rows must follow
    content: GivenContent = field(default_factory=GivenContent)

    def __post_init__(self) -> None:
        for name in ("weighted", "timed", "two_mode", "day_first"):
            value = getattr(self, name)
            if value is not None and not isinstance(value, bool | np.bool_):
                raise InputError(
                    f"{name} must be True or False, not {value!r}. To pick a column, name it in "
                    "columns= or rename it."
                )

    def directed_layers(self, layers: Labels, undirected: Collection[int] = ()) -> list[bool]:
        """Whether each layer keeps its direction. One that is named does, however marked."""
        given = self.directed
        if given is None or isinstance(given, bool | np.bool_):
            return [bool(given) and layer not in undirected for layer in range(len(layers))]
        many = isinstance(given, Iterable) and not isinstance(given, str)
        chosen = set(layers.codes(given if many else [given]).tolist())
        return [layer in chosen for layer in range(len(layers))]


@dataclass(eq=False)
class Rows:
    """What an input holds: labels, and for each row the positions of its ends and its layer."""

    nodes: Labels
    layers: Labels
    source: np.ndarray
    target: np.ndarray
    layer: np.ndarray
    weight: np.ndarray | None = None  # NaN counts 1, and a row of weight 0 is no edge
    time: np.ndarray | None = None  # NaN for none
    clock: Clock | None = None
    undirected: Collection[int] = ()  # the layers that the input marks so
    types: np.ndarray | None = None  # each node's type as the format gives it, or None
    kinds: tuple[str, str] | None = None  # the two end columns hold different kinds, so named
    end_types: EndTypes | None = None  # or each row gives the types of its ends
    present: np.ndarray | None = None  # a mask of the rows that are edges, if a weight of 0 is one
    listed: np.ndarray | None = None  # a mask of the nodes that are known before any row
    unlinked: np.ndarray | None = None  # a mask of the rows that have the label 0
    dropped: Mapping[str, int] = field(default_factory=dict)
    notes: Sequence[str] = ()


def build(rows: Rows, asked: Asked) -> IndexedNetwork:
    """The network of simple layers that `rows` make."""
    if len(rows.nodes) == 0 or len(rows.layers) == 0:
        raise InputError("The network is empty. Give at least one edge, or nodes and layers.")
    notes = list(rows.notes)
    kinds = _kinds(rows, asked)
    nodes, source, target = _nodes(rows, kinds, asked, notes)
    rows, n = replace(rows, source=source, target=target), len(nodes.labels)
    directed = asked.directed_layers(rows.layers, rows.undirected)
    if asked.directed is True and not any(directed):
        notes.append("The input marks every layer as undirected. Name layers to direct them.")
    born = _births(rows, nodes, notes) if asked.timed else None
    first = [nodes.labels.values[ends[:FIRST_ROWS]].tolist() for ends in (source, target)]
    unlinked = _unlinked(rows)
    counts, rows = _proper(rows, asked, notes)
    keys, weights, events = _layers(rows, n, directed, asked, counts)

    detect = asked.two_mode is None and nodes.types is None
    lean = np.bincount(rows.source, minlength=n) - np.bincount(rows.target, minlength=n)
    types = None if nodes.types is None else as_types(nodes.types, lean)
    net = IndexedNetwork(
        nodes.labels,
        rows.layers,
        tuple(keys),
        {kind: int(count) for kind, count in counts.items() if count},
        spaces=spaces_of(n, keys, directed, types, detect, lean),
        weights=tuple(weights) if asked.weighted else None,
        types=types,
        table=nodes.table,
        events=tuple(events) if asked.timed else None,
        clock=(rows.clock or Clock()) if asked.timed else None,
        born=born,
        detects_two_mode=detect,
        reading={"kinds": kinds and list(kinds), "prefixed": nodes.prefixed} if types else None,
    )
    net = replace(net, notes=(*notes, *_notes_on_pairs(net)))
    net = attached(net, asked.content, nodes.table_rows, unlinked, asked.day_first)
    net.cache.update(first_ends=first, lean=lean)
    return net


def _unlinked(rows: Rows) -> Unlinked | None:
    mask = rows.unlinked
    return None if mask is None else (rows.source[mask], rows.target[mask], rows.layer[mask])


def _kinds(rows: Rows, asked: Asked) -> tuple[str, str] | None:
    """The kinds of the two end columns, unless the input types its nodes in another way."""
    if asked.two_mode is False or rows.types is not None or rows.end_types is not None:
        return None
    kinds = rows.kinds if asked.naming is None else asked.naming.kinds
    if kinds and rows.kinds == kinds[::-1]:
        return rows.kinds
    return kinds or (("source", "target") if asked.two_mode else None)


def _nodes(
    rows: Rows, kinds: tuple[str, str] | None, asked: Asked, notes: list[str]
) -> tuple[Nodes, np.ndarray, np.ndarray]:
    listed = np.zeros(len(rows.nodes), bool) if rows.listed is None else rows.listed
    nodes = Nodes(rows.nodes, listed, None if asked.two_mode is False else rows.types)
    source, target = rows.source, rows.target
    ends = two_kinds(kinds) if kinds else rows.end_types
    if nodes.types is not None:
        nodes = renamed(nodes, asked.naming, notes)
    elif ends and asked.two_mode is not False:
        nodes, source, target = split_kinds(nodes, source, target, ends, asked.naming, notes)
    if asked.node_table is not None:
        nodes = join_table(nodes, asked.node_table, notes)
    elif asked.content.node_vectors is not None and asked.content.nodes is None:
        nodes = with_numbered_nodes(nodes, asked.content.node_vectors, notes)
    return nodes, source, target


def _births(rows: Rows, nodes: Nodes, notes: list[str]) -> np.ndarray:
    """The time from which each node is known. The rows' times are checked on the way."""
    if rows.time is None or (missing := np.isnan(rows.time)).all():
        raise InputError(
            "No row has a time. Name the column that holds it `time`. A network without times "
            "can be read without timed=True (--timed), but not forecast."
        )
    timed = np.bincount(rows.layer[~missing], minlength=len(rows.layers)) > 0
    if (gaps := np.flatnonzero(missing & timed[rows.layer])).size:
        row = gaps[0]
        ends = [nodes.labels.as_tuple[x[row]] for x in (rows.source, rows.target)]
        raise InputError(
            f"The edge from {ends[0]!r} to {ends[1]!r} has no time, though others in layer "
            f"{rows.layers.as_tuple[rows.layer[row]]!r} have; rows like it: {len(gaps):,}. Fill "
            "the times in, or remove those rows."
        )
    if missing.any():
        untimed = _named(rows.layers, distinct(rows.layer[missing]))
        notes.append(f"Without times, and so taken as known throughout: {untimed}.")
    born, time = np.full(len(nodes.labels), np.inf), np.where(missing, -np.inf, rows.time)
    np.minimum.at(born, rows.source, time)
    np.minimum.at(born, rows.target, time)
    born[nodes.listed | (born == np.inf)] = -np.inf
    return born


def _proper(rows: Rows, asked: Asked, notes: list[str]) -> tuple[dict[str, int], Rows]:
    """The counts of what is dropped, and the rows that are edges."""
    counts = dict.fromkeys(("self_loops", "repeated_rows", "reversed_rows"), 0) | dict(rows.dropped)
    loop, weight = rows.source == rows.target, rows.weight
    kept = ~loop
    if weight is not None:
        weight = np.where(np.isnan(weight), 1.0, weight)
        real = weight != 0 if rows.present is None else rows.present
        counts["zero_weight_rows"] = counts.get("zero_weight_rows", 0) + int((~real).sum())
        if asked.content.non_edges is True and rows.unlinked is not None:
            counts["zero_weight_rows"] -= int(rows.unlinked.sum())
        loop, kept = loop & real, kept & real
        if not asked.weighted:
            ignored = int((weight[real] != 1).sum())
            counts["ignored_weights"] = counts.get("ignored_weights", 0) + ignored
        elif np.isinf(weight).any():
            row = int(np.argmax(np.isinf(weight)))
            raise InputError(f"Row {row} has the weight {weight[row]}. Give it a finite number.")
        if negative := int((weight[kept] < 0).sum()):
            notes.append(
                f"Rows with a negative weight are edges too: {negative:,}. If the sign means trust "
                "or distrust, make it the layer, so that each sign is predicted apart."
            )
    elif asked.weighted:
        notes.append("There are no weights, so each edge weighs the number of its rows.")
    counts["self_loops"] += int(loop.sum())
    columns: dict[str, Any] = {"source": rows.source, "target": rows.target, "layer": rows.layer}
    columns |= {"weight": weight if asked.weighted else None, "time": rows.time}
    if not kept.all():
        columns = {name: x if x is None else x[kept] for name, x in columns.items()}
    return counts, replace(rows, **columns)


def _layers(
    rows: Rows, n: int, directed: list[bool], asked: Asked, counts: dict[str, int]
) -> tuple[list[np.ndarray], list[np.ndarray], list[Events | None]]:
    """Each layer's keys, weights and events. Folded rows are added to `counts`."""
    k = len(rows.layers)
    members: list[Any] = [slice(None)]
    if k > 1:
        order = np.argsort(rows.layer.astype(np.min_scalar_type(k)), kind="stable")
        members = np.split(order, np.cumsum(np.bincount(rows.layer, minlength=k))[:-1])
    keys, weights, events = [], [], []
    for member, arcs in zip(members, directed, strict=True):
        u, v = rows.source[member], rows.target[member]
        key = pair_keys(u, v, n, arcs)
        # The lowest bit keeps the direction, which tells a reversed row from a repeated one.
        different = distinct(2 * key + (u > v)) >> 1
        keys.append(different[np.diff(different, prepend=-1) != 0])
        counts["reversed_rows"] += len(different) - len(keys[-1])
        if asked.weighted or asked.timed:
            weight = np.ones(len(key)) if rows.weight is None else rows.weight[member]
        if asked.weighted:
            weights.append(summed(key, weight)[1])
        if asked.timed and rows.time is not None:
            time = rows.time[member]
            events.append(None if np.isnan(time).any() else Events(key, time, weight).ordered())
        if not (events and events[-1]):  # a timed layer keeps every row
            counts["repeated_rows"] += len(key) - len(different)
    return keys, weights, events


def _notes_on_pairs(net: IndexedNetwork) -> Iterable[str]:
    found = [i for i, space in enumerate(net.spaces) if net.detects_two_mode and space.two_mode]
    if found:
        yield (
            f"Taken as two-mode, for having many cycles and no odd one: {_named(net.layers, found)}"
            ". Only pairs across the two sides count there; --no-two-mode (two_mode=False) turns "
            "that off."
        )
    if mutual := [layer for layer, space in enumerate(net.spaces) if space.mutual]:
        yield (
            f"At least {MUTUAL_SHARE:.0%} of the arcs have their reverse in "
            f"{_named(net.layers, mutual)}, so the two are hidden and split together there."
        )


def _named(layers: Labels, chosen: Any) -> str:
    names = ", ".join(repr(layers.as_tuple[layer]) for layer in chosen[:_LAYERS_NAMED])
    more = f" and {len(chosen) - _LAYERS_NAMED:,} more" if len(chosen) > _LAYERS_NAMED else ""
    return f"layer{'s' * (len(chosen) > 1)} {names}{more}"
