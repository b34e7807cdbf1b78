"""Pairs and rows of labels, in the many shapes that users give them."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._user_tables import as_pandas

# The names that a table's columns may have, in any case. The earlier name is preferred.
_COLUMN_NAMES = {
    "source": ("source", "from", "src"),
    "target": ("target", "to", "dst"),
    "layer": ("layer", "relation", "type"),
    "weight": ("weight",),
    "time": ("time", "timestamp", "date"),
}


def named_places(names: list[Any]) -> dict[str, int]:
    """The position of each role, such as "source" or "time", among the names of columns."""
    words = [str(name).strip().lower() for name in names]
    places = {}
    for role, accepted in _COLUMN_NAMES.items():
        if role in names:
            places[role] = names.index(role)
        elif given := [word for word in accepted if word in words]:
            places[role] = words.index(given[0])
    return places


def end_places(names: list[Any]) -> tuple[int, int] | None:
    """The positions of the source and the target: by name, or else in the order of two columns."""
    places = named_places(names)
    if {"source", "target"} <= places.keys():
        return places["source"], places["target"]
    return (0, 1) if len(names) == 2 else None


def pair_columns(pairs: Any) -> tuple[Any, Any]:
    """The sources and the targets."""
    remedy = "Give pairs as (source, target) rows of node labels, such as [('a', 'b')]."
    pairs = as_pandas(pairs)
    if isinstance(pairs, pd.DataFrame):
        if places := end_places(list(pairs.columns)):
            return pairs.iloc[:, places[0]], pairs.iloc[:, places[1]]
        raise InputError(f"The pairs have the columns {list(pairs.columns)}. {remedy}")
    if hasattr(pairs, "toarray"):
        raise InputError(f"A sparse matrix cannot hold pairs. {remedy}")
    if hasattr(pairs, "__array__"):
        pairs = np.asarray(pairs)
        if pairs.ndim == 2 and pairs.shape[1] == 2:
            return pairs[:, 0], pairs[:, 1]
        if pairs.ndim != 1:
            raise InputError(f"The pairs have shape {pairs.shape}, not (p, 2). {remedy}")
    if not isinstance(pairs, Iterable):
        raise InputError(f"{pairs!r} is not a list of pairs. {remedy}")
    source, target = split_rows(pairs, 2, remedy)
    return source, target


def split_rows(rows: Iterable[Any], width: int, remedy: str) -> list[np.ndarray]:
    """The columns of rows that must each hold `width` labels."""
    rows = list(rows)
    if not (set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) <= {width}):
        for number, row in enumerate(rows):
            if isinstance(row, str | bytes) or not hasattr(row, "__len__") or len(row) != width:
                raise InputError(f"Row {number} is {row!r}, not {width} labels. {remedy}")
    cells = np.fromiter(chain.from_iterable(rows), dtype=object, count=width * len(rows))
    return [cells[column::width] for column in range(width)]
