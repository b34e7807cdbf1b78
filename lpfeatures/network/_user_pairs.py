"""Pairs and rows of labels, in the many shapes that users give them."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError


def pair_columns(pairs: Any) -> tuple[Any, Any]:
    """The sources and the targets."""
    remedy = "Give pairs as (source, target) rows of node labels, such as [('a', 'b')]."
    if isinstance(pairs, pd.DataFrame):
        if {"source", "target"} <= set(pairs.columns):
            return pairs["source"], pairs["target"]
        if pairs.shape[1] == 2:
            return pairs.iloc[:, 0], pairs.iloc[:, 1]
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
