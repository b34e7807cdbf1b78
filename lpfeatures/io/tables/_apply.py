"""Applying a plan: from a table as it was typed to one edge on each row."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError
from .. import _limits
from . import _contents as holds
from . import _words
from ._cells import split_names
from ._layout import ASK, Layout
from ._plan import Plan
from ._table import Table, among, flags, texts


def apply(plan: Plan, rows: Table, one_layer: bool) -> Layout:
    places, groups = plan.places, plan.groups
    ends = {"source", "target"} - {*places, *["target"] * ("targets" in groups)}
    halved = any((f"source_{x}" in places) != (f"target_{x}" in places) for x in ("layer", "type"))
    if halved or (ends and "members" not in groups) or len({*places.values()}) < len(places):
        raise InputError(f"The two ends of an edge need a column each. {ASK}")
    layout = Layout(rows, places, plan, rows)
    if "members" in groups:
        return _all_pairs(layout, groups["members"])
    if "targets" in groups:
        layout = _unroll_roster(layout, groups["targets"], one_layer)
    elif "layers" in groups:
        layout = _unroll_wide(layout, groups["layers"])
    for end in ("source", "target"):
        if places.get(end) in plan.separators:
            layout = _split_end(layout, end)
    return layout


def tie_values(rows: Table, place: int) -> np.ndarray:
    """Each row's count or answer, and 0 for a gap."""
    values = holds.numbers(rows.column(place))
    if (unread := np.isinf(values)).any():
        row = int(unread.argmax())
        cell = rows.column(place)[row].as_py()[:40]
        raise rows.fault(row, f"has {cell!r} among numbers", "Give a number, and 0 for no tie.")
    return np.nan_to_num(values)


def question_of(name: str) -> str:
    """A header without its count: "friend" for "Friend 2" and "second friend"."""
    words = re.split(r"[\W_]+", re.sub(r"\d+(?=\D*$)", " ", name))
    return " ".join(word for word in words if word and _words.fold(word) not in _words.ORDINALS)


def _unrolled(layout: Layout, origin: np.ndarray, new: dict[str, pa.Array]) -> Layout:
    """A row for each of `origin`, with the roles of that row and the new ones."""
    rows = layout.rows
    columns = {role: rows.column(place).take(origin) for role, place in layout.places.items()}
    columns |= new
    table = Table.of_columns(
        list(columns.values()),
        rows.lines[origin],
        unit=rows.unit,
        files=rows.files,
        notes=rows.notes,
    )
    return replace(layout, rows=table, places={role: place for place, role in enumerate(columns)})


def _unroll_wide(layout: Layout, ties: list[int]) -> Layout:
    """A row for each cell that is a tie, in the layer that its column names."""
    rows = layout.rows
    for role in ("source", "target"):
        layout.column(role)
    tied = np.array([tie_values(rows, place) != 0 for place in ties])
    tied[0] |= ~tied.any(axis=0)  # a row without ties still has its nodes
    column, origin = np.nonzero(tied)
    values = [rows.column(place).filter(mask) for place, mask in zip(ties, tied, strict=True)]
    layers = [layout.plan.name(place) for place in ties]
    rows.notes.append(f"Each of the columns {layers[:8]} was read as a layer.")
    new = {"layer": texts(layers).take(column), "label": pa.concat_arrays(values)}
    return replace(_unrolled(layout, origin, new), layers=layers)


def _names(layout: Layout, place: int) -> tuple[pa.Array, np.ndarray]:
    """The names in a column of the table as it was typed, and the row of each."""
    cells, separator = layout.typed.column(place), layout.plan.separators.get(place)
    return split_names(cells, separator) if separator else (cells, np.arange(len(cells)))


def _unroll_roster(layout: Layout, columns: list[int], one_layer: bool) -> Layout:
    """A row for each nomination. Columns that ask different questions are different layers."""
    rows, name = layout.rows, layout.plan.name
    people = pc.unique(layout.column("source"))
    origins, nominees, layers = [], [], []
    spelt: dict[str, str] = {}
    for place in columns:
        cells, origin = _names(layout, place)
        nobody = among(pc.ascii_lower(cells), _words.BLANK | {"0"})
        nobody &= ~flags(pc.is_in(cells, people))
        origins.append(origin[~nobody])
        nominees.append(cells.filter(~nobody))
        question = question_of(name(place)) or name(place)
        layers += [spelt.setdefault(question.casefold(), question)] * len(origins[-1])
    new = {"target": pa.concat_arrays(nominees)}
    by_question = len(spelt) > 1 and not one_layer and "layer" not in layout.places
    if by_question:
        new["layer"] = texts(layers)
    rows.notes.append(
        f"Each row was read as edges from its {name(layout.places['source'])!r} to the names in "
        f"the columns {[name(place) for place in columns[:8]]}."
    )
    unrolled = _unrolled(layout, np.concatenate(origins), new)
    lone = [] if layout.places["source"] in layout.plan.separators else people.to_pylist()
    return replace(unrolled, lone=lone, layers=list(spelt.values()) * by_question)


def _split_end(layout: Layout, end: str) -> Layout:
    """A row for each name in the cells of one end."""
    rows, place = layout.rows, layout.plan.places[end]
    names, origin = split_names(rows.column(layout.places[end]), layout.plan.separators[place])
    rows.notes.append(
        f"A cell of {layout.plan.name(place)!r} may hold several names, and each gives an edge; "
        "--separator none (separator='none') keeps the cells whole."
    )
    if (empty := np.bincount(origin, minlength=len(rows)) == 0).any():
        rows.notes.append(
            f"Rows with no name there give no edge: {empty.sum():,}, first "
            f"{rows.where(empty.argmax())}."
        )
    return _unrolled(layout, origin, {end: names})


def _all_pairs(layout: Layout, columns: list[int]) -> Layout:
    """A row for each two members of a group, such as the authors of a paper."""
    found = [_names(layout, place) for place in columns]
    names, origin = pa.concat_arrays([x for x, _ in found]), np.concatenate([x for _, x in found])
    kept = np.flatnonzero(~among(pc.ascii_lower(names), ["", "na", "n/a", "nan", "null"]))
    kept = kept[np.argsort(origin[kept], kind="stable")]
    names, origin = names.take(kept), origin[kept]
    later = np.searchsorted(origin, origin, "right") - np.arange(len(origin)) - 1
    if later.sum() > _limits.MOST_GROUP_PAIRS:
        raise layout.rows.fault(
            origin[later.argmax()],
            f"has {later.max() + 1:,} members, and the groups give more than the limit of "
            f"{_limits.MOST_GROUP_PAIRS:,} pairs",
            "Remove the largest groups, or make the groups nodes of a second kind.",
        )
    first = np.repeat(np.arange(len(origin)), later)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(later) - later, later)
    new = {"source": names.take(first), "target": names.take(second)}
    new["direction"] = pa.repeat(texts(["undirected"])[0], len(first))
    return replace(_unrolled(layout, origin[first], new), lone=pc.unique(names).to_pylist())
