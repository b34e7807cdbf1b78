"""The cells of a node table in the form that their column's kind needs."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._errors import InputError, check_choice, unknown
from .._labels import as_array, as_text
from .._times import read_times
from ._content import Matrix
from ._kinds import KINDS, LIMITS, sample_of
from ._vectors import LISTS, is_vector, stacked

_OPTION = "node_columns= (--node-columns)"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")


def named_kinds(given: Any, columns: Sequence[str]) -> dict[str, str]:
    """From a dict, or from text such as "abstract=text,zip=category"."""
    if isinstance(given, str) and all("=" in x for x in given.split(",")):
        given = dict(map(str.strip, x.rsplit("=", 1)) for x in given.split(","))  # type: ignore[misc]
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"{_OPTION} is {given!r}. Give columns with their kinds, such as "
            "abstract=text,zip=category, or a dict of them."
        )
    if given and not len(columns):
        raise InputError(f"{_OPTION} needs a node table. Give node_table= (--node-table) too.")
    kinds = {str(x): check_choice("kind of column", k, KINDS) for x, k in (given or {}).items()}
    for name in kinds.keys() - set(columns):
        raise unknown("column of the node table", name, columns)
    if len({list(kinds.values()).count(kind) for kind in LIMITS}) > 1:
        raise InputError(f"A place needs a latitude and a longitude. Name both in {_OPTION}.")
    return kinds


def converted(
    table: pd.DataFrame, kinds: Mapping[str, str], nodes: Sequence[Any], day_first: bool | None
) -> tuple[pd.DataFrame, dict[str, Matrix]]:
    """The table without its columns of vectors, and those as matrices. Lists become tuples."""
    changed: dict[str, Any] = {}
    vectors: dict[str, Matrix] = {}
    for name, column in table.items():
        kind = kinds.get(name)
        loose = column.dtype == object or isinstance(column.dtype, pd.StringDtype | pd.ArrowDtype)
        if kind == "ignore" or not (kind or loose):
            continue
        cells = [x for x in sample_of(column) if not (isinstance(x, (str, *LISTS)) and _blank(x))]
        if kind == "vector" or (not kind and cells and all(map(is_vector, cells))):
            remedy = f" If they are no vectors, say so in {_OPTION}, as in {name}=tags."
            vectors[name] = stacked(column.tolist(), nodes, f"the column {name!r}", remedy)
        elif kind in ("number", *LIMITS):
            changed[name] = _numbers(column, nodes, LIMITS.get(kind, np.inf))
        elif kind == "date" or (not kind and cells and all(map(_is_date, cells))):
            changed[name] = _dates(column, nodes, day_first, asked=bool(kind))
        elif kind == "category":
            changed[name] = column.astype(object).map(as_text, na_action="ignore")
        elif column.dtype == object or any(isinstance(x, LISTS) for x in cells):
            changed[name] = pd.Series(as_array(map(_hashable, column)), table.index, object)
    gone = [*vectors, *(name for name, kind in kinds.items() if kind == "ignore")]
    table = table.drop(columns=gone)
    for name, column in changed.items():
        table[name] = column
    return table, vectors


def _blank(cell: Any) -> bool:
    return cell.strip() in ("", "[]") if isinstance(cell, str) else len(cell) == 0


def _hashable(cell: Any) -> Any:
    if isinstance(cell, set | frozenset):
        return tuple(sorted(map(as_text, cell)))
    if isinstance(cell, LISTS):
        return tuple(as_text(x) for x in cell if x is not None)
    return cell if pd.api.types.is_hashable(cell) else str(cell)


def _is_date(cell: Any) -> bool:
    text = isinstance(cell, str) and _ISO_DATE.fullmatch(cell)
    return bool(text) or isinstance(cell, datetime.date)


def _numbers(column: pd.Series, nodes: Sequence[Any], limit: float) -> pd.Series:
    text = column.astype(object).map(lambda x: str(x).strip() or None, na_action="ignore")
    values = pd.to_numeric(text, errors="coerce").astype(float)
    if (odd := (text.notna() & ~(values.abs() <= limit)).to_numpy()).any():
        wanted = "a number" if np.isinf(limit) else f"degrees between -{limit} and {limit}"
        raise InputError(
            f"The node {nodes[odd.argmax()]!r} has {text.iloc[odd.argmax()]!r} in the column "
            f"{column.name!r}. Give {wanted}, or leave the cell empty."
        )
    return values


def _dates(
    column: pd.Series, nodes: Sequence[Any], day_first: bool | None, asked: bool
) -> pd.Series:
    if pd.api.types.is_datetime64_any_dtype(column) or column.isna().all():
        return column
    text = column.astype(object).map(as_text, na_action="ignore").fillna("")
    try:
        times, clock, _ = read_times(
            text, day_first=day_first, row=lambda i: f"The {column.name!r} of {nodes[i]!r}"
        )
    except InputError:
        if asked:
            raise
        return column
    if clock.unit is None or clock.origin is None:
        raise InputError(
            f"The column {column.name!r} holds plain numbers. Give dates such as 2004-04-15, or "
            f"say {column.name}=number in {_OPTION}."
        )
    shown = clock.show(times)
    if not clock.dates:  # years, or seconds since 1970
        years = np.nanmax(times) < 10_000
        shown = (
            pd.to_datetime(text, format="%Y", errors="coerce")
            if years
            else pd.to_datetime(times * clock.unit + clock.origin, unit="s")
        )
    return pd.Series(shown).set_axis(column.index)
