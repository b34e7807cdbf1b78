"""Edges as columns of text: the one form that every format is brought into."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ..network._convert import ONLY_LAYER
from ..network._times import Clock
from .tables._columns import TIME_PARTS
from .tables._contents import by_value, numbers, way_of
from .tables._layout import Layout
from .tables._table import Table, among, flags, matches, texts

_GROUPED = r"^[+-]?[1-9]\d{0,2},\d{3}$"


@dataclass
class Edges:
    source: pa.Array
    target: pa.Array
    layer: pa.Array
    notes: list[str]
    weight: np.ndarray | None = None  # NaN counts 1, and a row of weight 0 is no edge
    time: pa.Array | None = None  # as typed
    way: np.ndarray | None = None  # what each row says about its direction (see `_contents`)
    crossing: np.ndarray | None = None  # rows between layers: no edges, but their nodes stay
    subject: Callable[[int], str] = "Edge {}".format  # a row, to start a sentence
    # What the file lists, in its order: each id as the edges have it, with the label it gets.
    nodes: dict[str, str] = field(default_factory=dict)
    layers: dict[str, str] = field(default_factory=dict)
    # Ids that belong to the network, whether or not a row has them.
    other_nodes: Sequence[str] = ()
    other_layers: Sequence[str] = ()
    types: dict[str, str] = field(default_factory=dict)  # by id
    kinds: tuple[str, str] | None = None  # of the two ends, if they differ
    end_types: tuple[pa.Array, pa.Array] | None = None  # of each row's source and target
    amount: str | None = None  # a column that would be the weight on request
    present: np.ndarray | None = None  # which rows are edges, if a weight of 0 does not say
    unlinked: np.ndarray | None = None  # which rows have the label 0
    clock: Clock | None = None  # the zone or the unit that the file declares for its times
    open_starts: bool = False  # a row without a time has been there from the start
    # How it was read: the table of each layer, or under "" the only one.
    layouts: dict[str, Layout] = field(default_factory=dict)
    format: str | None = None
    extension: str | None = None
    delimiter: str | None = None

    def __len__(self) -> int:
        return len(self.source)

    @property
    def layout(self) -> Layout | None:
        """That of the only table, or of the first if all have one plan."""
        first = next(iter(self.layouts.values()), None)
        alike = first and all(x.plan == first.plan for x in self.layouts.values())
        return first if alike else None

    @property
    def are_edges(self) -> np.ndarray:
        """Which rows are edges, going by their weights and labels."""
        if self.present is not None:
            return self.present
        return np.ones(len(self), bool) if self.weight is None else self.weight != 0


def repeated(label: str, times: int) -> pa.Array:
    return pa.repeat(pa.scalar(label, pa.large_string()), times)


def edges_of(layout: Layout, layer: str | None = None, weighted: bool | None = False) -> Edges:
    """The edges of a table. Without a layer column they are in `layer`, if that is known."""
    rows, places = layout.rows, layout.places
    source, target = layout.column("source"), layout.column("target")
    role = next((role for role in ("layer", "source_layer") if role in places), None)
    layers = layout.column(role) if role else repeated(layer or ONLY_LAYER, len(rows))
    edges = Edges(source, target, layers, rows.notes, subject=rows.subject)
    edges.kinds, edges.amount = layout.plan.kinds, layout.plan.amount
    edges.layouts, edges.delimiter = {"": layout}, layout.typed.delimiter
    if "source_type" in places:
        edges.end_types = layout.column("source_type"), layout.column("target_type")
    edges.layers, edges.other_nodes = {name: name for name in layout.layers}, layout.lone
    if role is None:
        edges.other_layers = [layer or ONLY_LAYER]
    if role == "source_layer":
        far = layout.column("target_layer")
        edges.crossing = flags(pc.not_equal(layers, far))
        edges.other_layers = pc.unique(far).to_pylist()
    if "weight" in places:
        edges.weight = weights_of(rows, rows.column(places["weight"]), weighted)
    elif "rating" in places:
        edges.weight = weights_of(rows, rows.column(places["rating"]), weighted)
        edges.present = np.ones(len(rows), bool)
    if "label" in places:  # a pair labelled 0, or not at all, is no edge
        labels = weights_of(rows, rows.column(places["label"]), weighted)
        edges.unlinked, labels = labels == 0, np.nan_to_num(labels)
        edges.weight = labels if edges.weight is None else np.where(labels, edges.weight, 0)
        edges.present = None if edges.present is None else labels != 0
    if "time" in places:
        edges.time = time_of(layout)
        edges.clock = layout.typed.clocks.get(layout.plan.name(layout.plan.places["time"]))
    if "direction" in places:
        edges.way = by_value(rows.column(places["direction"]), way_of).astype(np.int8)
    return edges


def time_of(layout: Layout) -> pa.Array:
    """The time column, joined with any columns of the month, the day and the time of day."""
    parts = {x: layout.rows.column(p) for x, p in layout.places.items() if x in TIME_PARTS}
    time = layout.rows.column(layout.places["time"])
    if "month" in parts:
        time = _whole(time)
    if "hour" in parts:
        parts.setdefault("minute", repeated("0", len(time)))
    blank = pc.equal(time, "")
    for role, mark in zip(TIME_PARTS, "-- :: ", strict=True):
        if role in parts:
            cells = parts[role] if role == "clock" else pc.utf8_lpad(_whole(parts[role]), 2, "0")
            time = pc.binary_join_element_wise(time, cells, texts([mark])[0])
    return pc.if_else(blank, texts([""])[0], pc.ascii_trim_whitespace(time)) if parts else time


def _whole(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, r"\.0+$", "")


def weights_of(rows: Table, cells: pa.Array, weighted: bool | None) -> np.ndarray:
    """A number for each cell. What is no number matters only if the weights are kept."""
    weights = numbers(cells)
    if not weighted:
        return weights
    if (bad := np.isinf(weights)).any():
        row = int(bad.argmax())
        raise rows.fault(
            row,
            f"has the weight {cells[row].as_py()[:40]!r}, which is no finite number",
            "Mend it, or leave out --weighted (weighted=True).",
        )
    commas = flags(pc.match_substring(cells, ","))
    if commas.any() and matches(cells.filter(commas), _GROUPED).all():
        row = int(commas.argmax())
        raise rows.fault(
            row,
            f"has the weight {cells[row].as_py()!r}, whose comma may mark decimals or thousands",
            "Write the weights with a decimal point, and without a mark for thousands.",
        )
    if (worded := np.isnan(weights) & ~among(cells, [""])).any():
        rows.notes.append(
            f"Rows with a weight such as {cells[int(worded.argmax())].as_py()!r} were taken to "
            f"have none: {worded.sum():,}."
        )
    return weights


def listing(kind: str, names: dict[str, str], use_names: bool, notes: list[str]) -> dict[str, str]:
    """The label of each listed id: its name, provided that no two names are the same."""
    labels = {key: name or key for key, name in names.items()}
    if use_names and len(set(labels.values())) == len(labels):
        return labels
    if use_names:
        twice = Counter(labels.values()).most_common(1)[0][0]
        notes.append(f"The {kind}s keep their ids, because several are named {twice!r}.")
    return {key: key for key in names}


def told_apart(names: dict[str, str], notes: list[str]) -> dict[str, str]:
    """The names, with its id after each that several nodes share. They are different nodes."""
    counts = Counter(name or key for key, name in names.items())
    marked = {key: f"{name} ({key})" for key, name in names.items() if name and counts[name] > 1}
    if marked:
        notes.append(
            f"Nodes that share a name stay apart, as in {next(iter(marked.values()))!r}: "
            f"{len(marked):,}."
        )
    return names | marked


def check_one_layer(edges: Edges) -> None:
    if len(pc.unique(edges.layer)) > 1:
        raise InputError(
            "It has several layers, but each file of a folder is one. Give the path of this file "
            "alone."
        )
