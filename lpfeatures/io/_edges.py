"""Edges as columns of text, and the step from there to a network."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ..network._convert import ONLY_LAYER
from ..network._indexed import IndexedNetwork
from ..network._labels import Labels, natural_order
from .tables._columns import OPTION
from .tables._infer import could_be_layer
from .tables._layout import Layout
from .tables._table import SHEET_ERROR, flags, matches, texts

ZERO = r"(?i)^([+-]?(0+[.,]?0*|[.,]0+)(e[+-]?[0-9]+)?|false)$"
_ONE = r"(?i)^(\+?0*1([.,]0*)?(e[+-]?0+)?|true|)$"


@dataclass
class Edges:
    source: pa.Array
    target: pa.Array
    layer: pa.Array
    # A row that is not kept is no edge, but its nodes and its layer stay.
    kept: np.ndarray
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    # What the file lists, in its order: each id as the edges have it, with the label it gets.
    nodes: dict[str, str] = field(default_factory=dict)
    layers: dict[str, str] = field(default_factory=dict)
    other_layers: Sequence[str] = ()  # those met only at the far end of an edge between layers

    def weigh(self, weights: pa.Array) -> None:
        """Drop the rows of weight 0, and count the other weights that are not 1."""
        coded = weights.dictionary_encode()
        zero, one = (matches(coded.dictionary, x)[coded.indices.to_numpy()] for x in (ZERO, _ONE))
        self.dropped["zero_weight_rows"] += int((self.kept & zero).sum())
        self.kept &= ~zero
        self.dropped["ignored_weights"] += int((self.kept & ~one).sum())


def repeated(label: str, times: int) -> pa.Array:
    return pa.repeat(pa.scalar(label, pa.large_string()), times)


def edges_of(layout: Layout, layer: str | None = None) -> Edges:
    """The edges of a table. Without a layer column they are in `layer`, if that is known."""
    rows, places = layout.rows, layout.places
    source, target = layout.column("source"), layout.column("target")
    role = next((role for role in ("layer", "source_layer") if role in places), None)
    if role is None and layer is None:
        _check_no_layer(layout)
    layers = layout.column(role) if role else repeated(layer or ONLY_LAYER, len(rows))
    edges = Edges(source, target, layers, np.ones(len(rows), dtype=bool), notes=rows.notes)
    if role == "source_layer":
        far = layout.column("target_layer")
        edges.kept &= flags(pc.equal(layers, far))
        edges.dropped["interlayer_edges"] = int((~edges.kept).sum())
        edges.other_layers = pc.unique(far).to_pylist()
    for value in ("label", "weight"):  # a pair labelled 0 is no edge either
        if value in places:
            edges.weigh(rows.column(places[value]))
    edges.dropped["directed_edges"] = layout.directed
    return edges


def _check_no_layer(layout: Layout) -> None:
    """Merging layers unasked would spoil every result, so ask if a spare column may hold them."""
    spare = list(layout.spare.items())[:50]
    for place, name in spare:
        if could_be_layer(layout.rows, place):
            raise InputError(
                f"No column is named layer, but {name!r} could be it. Say so with --columns "
                f"{f'layer={name}'!r} (columns={{'layer': {name!r}}}), or ask for a single layer "
                "with --columns source,target."
            )
    if spare:
        layout.rows.notes.append(
            f"No column is named layer, so there is one layer; {OPTION} can pick one of "
            f"{[name for _, name in spare[:8]]}."
        )


def listing(kind: str, names: dict[str, str], use_names: bool, notes: list[str]) -> dict[str, str]:
    """The label of each listed id: its name, provided that no two names are the same."""
    labels = {key: name or key for key, name in names.items()}
    if use_names and len(set(labels.values())) == len(labels):
        return labels
    if use_names:
        twice = Counter(labels.values()).most_common(1)[0][0]
        notes.append(f"The {kind}s keep their ids, because several are named {twice!r}.")
    return {key: key for key in names}


def to_network(edges: Edges) -> IndexedNetwork:
    notes, kept = edges.notes, edges.kept
    nodes, ends = _encode("node", [edges.source, edges.target], edges.nodes, notes)
    layers, layer = _encode("layer", [edges.layer, texts(edges.other_layers)], edges.layers, notes)
    source, target = np.split(ends, 2)
    return IndexedNetwork.from_codes(
        nodes, layers, source[kept], target[kept], layer[: len(kept)][kept], edges.dropped, notes
    )


def _encode(
    kind: str, columns: list[pa.Array], listed: dict[str, str], notes: list[str]
) -> tuple[Labels, np.ndarray]:
    """The listed labels in their order, then the others sorted; and each cell's position."""
    coded = pa.concat_arrays([texts(list(listed)), *columns]).dictionary_encode()
    others = coded.dictionary[len(listed) :].to_pylist()  # codes go by first appearance
    order = natural_order(others)
    labels = [*listed.values(), *(others[place] for place in order)]
    if others and any(key != name for key, name in listed.items()):
        clash = len(set(labels)) < len(labels)
        notes.append(
            f"{kind.capitalize()}s without a name: {len(others):,}, such as "
            f"{labels[len(listed)]!r}. {'So all' if clash else 'They'} keep their ids."
        )
        if clash:
            labels[: len(listed)] = listed
    _note_odd_labels(kind, labels, notes)
    position = np.concatenate([np.arange(len(listed)), len(listed) + np.argsort(order)])
    return Labels(kind, labels), position[coded.indices.to_numpy()[len(listed) :]]


def _note_odd_labels(kind: str, labels: list[str], notes: list[str]) -> None:
    """Labels are never merged or dropped, but say where a slip of the hand is likely."""
    first: dict[str, str] = {}
    twins = [label for label in labels if first.setdefault(_loosely(label), label) is not label]
    if twins:
        notes.append(
            f"{kind.capitalize()}s that differ only in case, spacing or a final point stay apart: "
            f"{len(twins):,}, such as {first[_loosely(twins[0])]!r} and {twins[0]!r}."
        )
    if errors := [x for x in labels if x.startswith("#") and re.match(SHEET_ERROR, x)]:
        notes.append(f"The spreadsheet error {errors[0]} was read as a {kind}.")


def _loosely(label: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    return plain.removesuffix(".0").removesuffix(".")
