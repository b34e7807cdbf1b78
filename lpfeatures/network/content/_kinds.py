"""What each column of a node table holds: text, tags, a coordinate, a date, a number or a label."""

import ast
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._indexed import IndexedNetwork
from .._labels import as_text

KINDS = ("text", "tags", "vector", "latitude", "longitude", "date", "number", "category", "ignore")
LIMITS = {"latitude": 90, "longitude": 360}  # of their sizes, in degrees
# Chinese, Japanese, Thai, Lao, Khmer and Burmese put no space between words.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"

_CELLS_READ = 1000  # of a column, to tell its kind
_SHORT_TEXT, _LONG_TEXT = 3, 8  # mean words. A short text that many nodes share is a category
_LONGEST_TAG = 3  # mean words
_LEAST_SEPARATED = 0.05  # of the cells
_WORD = re.compile(rf"[{UNSPACED}]{{1,2}}|[^\s{UNSPACED}]+")
_COORDINATE = re.compile(r"(?<![a-z])(?:(lat|latitude)|lon|lng|long|longitude)(?![a-z])")
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")


def column_kinds(net: IndexedNetwork) -> dict[str, str]:
    """The kind of each column of the node table, which is one of `KINDS`."""
    table, said = pd.DataFrame() if net.table is None else net.table, net.content.kinds

    def find() -> dict[str, str]:
        kinds = {name: said.get(name) or _kind(column) for name, column in table.items()}
        return kinds | _coordinates(table, kinds, said)

    return net.content.once("kinds", net.table, find)


def places_of(kinds: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each column of latitudes with its column of longitudes."""
    named = ([x for x, kind in kinds.items() if kind == wanted] for wanted in LIMITS)
    return list(zip(*(sorted(x, key=lambda x: _coordinate(x)[1]) for x in named), strict=False))


def sample_of(column: pd.Series) -> list[Any]:
    """Filled cells from all over the column."""
    given = column.dropna()
    return given.iloc[:: len(given) // _CELLS_READ + 1].tolist()


def _kind(column: pd.Series) -> str:
    column = column.infer_objects()
    if types.is_datetime64_any_dtype(column):
        return "date"
    if types.is_timedelta64_dtype(column) or types.infer_dtype(column) in _NUMBERS:
        return "number"
    cells = sample_of(column)
    if any(isinstance(x, tuple) for x in cells):
        return "tags"
    texts = [x for x in cells if isinstance(x, str) and x.strip()]
    if not texts or column.name == "type":
        return "category"
    if all(_listed(x) is not None for x in texts) or _separator(texts):
        return "tags"
    words, different = _mean_words(texts), len(set(texts))
    short = words >= _SHORT_TEXT and different > len(texts) / 2
    return "text" if short or (words >= _LONG_TEXT and different > 1) else "category"


def _mean_words(texts: list[str]) -> float:
    return float(np.mean([len(_WORD.findall(x)) for x in texts]))


def _separator(texts: list[str]) -> str:
    """What stands between tags. Sentences have commas too, so those must part recurring names."""
    for mark in "|;,":
        if np.mean([mark in x for x in texts]) >= _LEAST_SEPARATED:
            tags = [tag.strip() for x in texts for tag in x.split(mark)]
            recur = len(set(tags)) <= len(tags) / 2 and len(set(tags)) < len(set(texts))
            if _mean_words(tags) <= _LONGEST_TAG and (mark == "|" or recur):
                return mark
    return ""


def _listed(cell: str) -> list[Any] | None:
    """The items of a cell such as ``['a', 'b']``."""
    if re.fullmatch(r"""\s*\[\s*(['"].*['"]\s*)?\]\s*""", cell, re.DOTALL):
        with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
            return list(ast.literal_eval(cell.strip()))
    return None


def tags_of(column: pd.Series, separator: str) -> list[list[str]]:
    """The different tags of each node."""

    def split(cell: Any) -> list[str]:
        if not isinstance(cell, tuple):
            text = "" if pd.isna(cell) else as_text(cell)
            if (cell := _listed(text)) is None:
                cell = text.strip("[]").split(separator)
        return list(dict.fromkeys(filter(None, (as_text(tag).strip() for tag in cell))))

    return list(map(split, column))


def separator_of(column: pd.Series) -> str:
    """For a column that is known to hold tags."""
    texts = [x for x in sample_of(column) if isinstance(x, str)] or [""]
    return _separator(texts) or next((x for x in "|;," if any(x in text for text in texts)), "|")


def _coordinate(name: str) -> tuple[str, str]:
    """The coordinate that a name such as nodeLat or home_lng speaks of, and the rest of it."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()
    if found := _COORDINATE.search(words):
        return "latitude" if found[1] else "longitude", _COORDINATE.sub("", words)
    return "", ""


def _coordinates(
    table: pd.DataFrame, kinds: Mapping[str, str], said: Mapping[str, str]
) -> dict[str, str]:
    """Columns of degrees that are named as the two coordinates of one place."""
    places: dict[str, dict[str, str]] = {}
    for name in (x for x, kind in kinds.items() if kind == "number" and x not in said):
        kind, rest = _coordinate(name)
        if kind and not (pd.to_numeric(table[name]).abs() > LIMITS[kind]).any():
            places.setdefault(rest, {}).setdefault(kind, name)
    return {name: kind for x in places.values() if len(x) == 2 for kind, name in x.items()}
