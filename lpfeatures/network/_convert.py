"""Rows and DataFrames of labels, on their way to the integer form."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from operator import length_hint
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._build import Asked, Rows
from ._labels import Labels, as_array, natural_order
from ._times import read_times
from ._user_pairs import named_places, split_rows
from ._user_tables import as_pandas

Names = Iterable[Hashable] | None

ONLY_LAYER = "1"  # the label of the layer of an input that names none

_ROLES = ("source", "target", "layer")


def from_rows(rows: Any, nodes: Names, layers: Names, asked: Asked) -> Rows:
    remedy = "Give (source, target, layer) rows, or a DataFrame with those columns."
    more = [role for role, on in (("weight", asked.weighted), ("time", asked.timed)) if on]
    rows = as_pandas(rows)
    if not isinstance(rows, pd.DataFrame):
        if isinstance(rows, str) or not isinstance(rows, Iterable):
            raise InputError(f"{rows!r} is not a list of edges. {remedy}")
        rows = list(rows)
        if asked.weighted and rows and length_hint(rows[0]) == len(more) + 2:
            more.remove("weight")  # each row then counts 1
        if more:
            remedy = f"Give ({', '.join([*_ROLES, *more])}) rows, or a DataFrame with such columns."
        columns = split_rows(rows, 3 + len(more), remedy)
        beside: dict[str, Any] = dict(zip(more, columns[3:], strict=True))
        return from_columns(columns[:3], nodes, layers, asked, **beside)
    labelled = [x for x in rows if str(x).strip().lower() == "label"]
    if asked.content.non_edges is True and labelled:
        made = from_rows(rows.drop(columns=labelled), nodes, layers, asked)
        return _with_labels(made, rows[labelled[0]])
    names = list(rows.columns)
    places, notes = _places(names, remedy)
    found = {role: rows.iloc[:, place] for role, place in places.items()}
    labels = [as_array(found.get(role, np.full(len(rows), ONLY_LAYER, object))) for role in _ROLES]
    made = from_columns(labels, nodes, layers, asked, found.get("weight"), found.get("time"))
    kinds = str(names[places["source"]]), str(names[places["target"]])
    own_names = asked.two_mode and notes and kinds[0] != kinds[1]
    return replace(made, notes=[*notes, *made.notes], kinds=kinds if own_names else None)


def _with_labels(rows: Rows, given: pd.Series) -> Rows:
    """The rows with the label 0 are known non-edges."""
    labels = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    if (odd := ~np.isin(labels, (0, 1))).any():
        raise InputError(
            f"Row {odd.argmax()} has the label {given.tolist()[odd.argmax()]!r}. Give 1 for an "
            "edge, and 0 for a known non-edge."
        )
    weight = labels if rows.weight is None else np.where(labels, rows.weight, 0)
    if rows.time is not None and not np.isnan(rows.time).all():  # a non-edge needs no time
        timed = np.isin(rows.layer, rows.layer[~np.isnan(rows.time)])
        rows.time[np.isnan(rows.time) & timed & (labels == 0)] = np.nanmax(rows.time)
    return replace(rows, weight=weight, unlinked=labels == 0)


def _places(names: list[Any], remedy: str) -> tuple[dict[str, int], tuple[str, ...]]:
    """The position of each role among a table's columns, and what had to be assumed."""
    places = named_places(names)
    if set(_ROLES) <= places.keys():
        return places, ()
    beside = {role: places.pop(role) for role in ("weight", "time") if role in places}
    others = [place for place in range(len(names)) if place not in beside.values()]
    if places.keys() == {"source", "target"} and len(others) == 2:
        return places | beside, ()
    # Other columns go by position, unless a name says that they are in another order.
    by_position = dict(zip(_ROLES, others, strict=False))
    if len(others) not in (2, 3) or not places.items() <= by_position.items():
        raise InputError(f"The edges have the columns {names}. {remedy}")
    note = f"The columns {[names[i] for i in others]} were taken to be {', '.join(by_position)}."
    return by_position | beside, (note,) if all(isinstance(name, str) for name in names) else ()


def from_columns(
    columns: Sequence[np.ndarray],
    nodes: Names,
    layers: Names,
    asked: Asked,
    weight: Any = None,
    time: Any = None,
    row: Callable[[int], str] = "Row {}".format,
) -> Rows:
    """From label columns (source, target, layer). Labels that are not listed are sorted."""
    for role, column in zip(_ROLES, columns, strict=True):
        if (missing := pd.isna(column)).any():
            raise InputError(
                f"{row(int(np.argmax(missing)))} has no {role}. Fill it in or remove the row."
            )
    source, target, layer = columns
    if source.dtype != target.dtype:
        source, target = source.astype(object), target.astype(object)
    node_labels, ends = _encode("node", np.concatenate([source, target]), nodes)
    layer_labels, layer = _encode("layer", layer, layers)
    rows = Rows(node_labels, layer_labels, ends[: len(layer)], ends[len(layer) :], layer)
    rows.listed = np.full(len(node_labels), nodes is not None)
    if weight is not None:
        rows.weight = _weights(pd.Series(weight), bool(asked.weighted), row)
    if time is not None and asked.timed:
        rows.time, rows.clock, rows.notes = read_times(time, day_first=asked.day_first, row=row)
    elif time is not None:
        rows.notes = ["The times are ignored; timed=True keeps them."]
    return rows


def _weights(given: pd.Series, wanted: bool, row: Callable[[int], str]) -> np.ndarray:
    """NaN for a gap. What is no number is a gap too, unless the weights are `wanted`."""
    weights = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    if wanted:
        for place in np.flatnonzero(~np.isfinite(weights) & given.notna().to_numpy()):
            if str(value := given.iloc[place]).strip():
                shown = repr(value) if isinstance(value, str) else value
                raise InputError(
                    f"{row(int(place))} has the weight {shown}, which is not a finite number. "
                    "Correct it, or leave it empty to count 1."
                )
    return weights


def _encode(kind: str, column: np.ndarray, listed: Names) -> tuple[Labels, np.ndarray]:
    if listed is not None:
        labels = Labels(kind, listed)
        return labels, labels.codes(column)
    try:
        codes, seen = pd.factorize(column)
    except TypeError as error:
        raise InputError(f"A {kind} label must be text, a number or a tuple ({error}).") from None
    order = natural_order(seen)
    return Labels(kind, seen[order]), np.argsort(order)[codes]


def by_layer(layers: Any) -> dict[Hashable, Any]:
    """From a mapping, or from a list, whose layers are then 0, 1, 2, ..."""
    return dict(layers) if hasattr(layers, "keys") else dict(enumerate(layers))
