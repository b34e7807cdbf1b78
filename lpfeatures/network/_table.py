"""Joining a node table to the nodes that the edges name."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._labels import Labels, as_array, as_text, natural_order
from ._node_types import Nodes

_LABEL_COLUMNS = ("id", "node", "name")
# What a column of types may be called, if none is called type.
_TYPE_COLUMNS = (":label", "kind", "node_type", "nodetype", "node type", "entity_type", "node_kind")
_MOST_TYPES = 256  # a `type` column with more values is a description, not a kind
_FEW_TYPES = 10  # up to which even one node a type is believed


def join_table(nodes: Nodes, table: pd.DataFrame, notes: list[str]) -> Nodes:
    """The nodes, then those that are only in the table, with their types and their rows."""
    table = _tidy(table)
    by_text = {as_text(label): code for code, label in enumerate(nodes.labels.as_tuple)}
    column, labels = _labels(table, nodes, by_text)
    if (gaps := np.flatnonzero(pd.isna(labels))).size:
        raise InputError(
            f"Row {gaps[0] + 1} of the node table has no {column!r}. Fill it in or remove the row."
        )
    texts = as_array(map(as_text, labels))
    table = table.drop(columns=column)
    first = _first_rows(table, texts, notes)
    table, labels = table[first], labels[first]
    codes = np.array([by_text.get(text, -1) for text in texts[first]])

    new = np.flatnonzero(codes < 0)
    added = as_array(_like(label, nodes.labels) for label in labels[new])
    order, known = natural_order(added), len(nodes.labels)
    codes[new[order]] = known + np.arange(len(new))
    if missing := known - (len(codes) - len(new)):
        example = nodes.labels.as_tuple[np.setdiff1d(np.arange(known), codes)[0]]
        notes.append(f"Nodes that the node table lacks: {missing:,}, such as {example!r}.")
    if len(new):
        notes.append(f"Nodes that are only in the node table, with no edge yet: {len(new):,}.")
    everyone = Labels("node", [*nodes.labels.as_tuple, *added[order]])
    table = table.set_axis(codes).reindex(range(len(everyone)))
    listed = np.r_[nodes.listed, np.zeros(len(new), bool)]
    listed[codes] = True
    types, rows = _types(nodes, table, codes, notes), codes[pd.factorize(texts)[0]]
    return Nodes(everyone, listed, types, table, nodes.prefixed, rows)


def _tidy(table: Any) -> pd.DataFrame:
    """With text for its headers, and any index that says something as its first column."""
    table = table.to_frame() if isinstance(table, pd.Series) else table
    index = table.index
    named = any(str(name).strip().lower() in _LABEL_COLUMNS for name in table.columns[:1])
    if index.name is not None or not (named or pd.api.types.is_integer_dtype(index)):
        table = table.reset_index(drop=index.name in table.columns, allow_duplicates=True)
    if table.empty:
        raise InputError("The node table is empty. Give it a row for each node, the label first.")
    names = [str(name) for name in table.columns]
    names = ["type" if name.strip().lower() == "type" else name for name in names]
    for word in _TYPE_COLUMNS:
        for place, name in enumerate(names):
            named = "type" not in names and place > 0 and name.strip().lower() == word
            if named and _are_few(table.iloc[:, place].dropna().astype(str)):
                names[place] = "type"
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The node table has two columns named {twice[0]!r}. Rename one.")
    table = table.set_axis(names, axis=1).reset_index(drop=True)
    if "type" in table:
        table["type"] = _comparable(table["type"])
    return table


def _comparable(column: pd.Series) -> pd.Series:
    """With lists and the like as text."""
    if column.dtype != object or all(map(pd.api.types.is_hashable, column)):
        return column
    return column.map(lambda x: x if pd.api.types.is_hashable(x) else str(x))


def _are_few(types: pd.Series) -> bool:
    return types.nunique() <= min(_MOST_TYPES, max(_FEW_TYPES, types.count() / 2))


def _labels(table: pd.DataFrame, nodes: Nodes, by_text: dict[str, int]) -> tuple[str, np.ndarray]:
    """The column that names the most nodes, and its labels as the network spells them."""
    named = [x for word in _LABEL_COLUMNS for x in table if x.strip().lower() == word]
    kinds = [] if nodes.types is None else [x for x in pd.unique(nodes.types) if x is not None]
    readings = []
    for column in dict.fromkeys([*named, table.columns[0]]):
        values = as_array(table[column].astype(object))
        readings.append((column, values))
        # Ids that collide across kinds carry their kind, which the table may give apart.
        header = re.sub(r"[\W_]*id$", "", column.lower())
        fronts = [[kind] * len(values) for kind in kinds if str(kind).lower() == header]
        for front in fronts + ([table["type"]] if kinds and "type" in table else []):
            spelt = (f"{kind}:{as_text(x)}" for kind, x in zip(front, values, strict=True))
            readings.append((column, np.where(pd.isna(values), np.array(None), as_array(spelt))))
    found = [len(by_text.keys() & set(map(as_text, values))) for _, values in readings]
    if not max(found):
        column, values = readings[0]
        raise InputError(
            f"The node table matches no node: its column {column!r} has {values[0]!r}, and the "
            f"edges have {nodes.labels.as_tuple[0]!r}. Put the edges' labels in its first column, "
            "or in one named id, node or name."
        )
    return readings[int(np.argmax(found))]


def _first_rows(table: pd.DataFrame, texts: np.ndarray, notes: list[str]) -> np.ndarray:
    """A mask of each node's first row. Its other rows must say the same."""
    again = pd.Series(texts).duplicated().to_numpy()
    if again.any():
        for name, column in table.items():
            repeats = (
                pd.DataFrame({"node": texts, "value": _comparable(column)}).duplicated().to_numpy()
            )
            if (clash := np.flatnonzero(again & ~repeats)).size:
                node = texts[clash[0]]
                values = column.iloc[[np.argmax(texts == node), clash[0]]].tolist()
                raise InputError(
                    f"The node table has {node!r} twice, with the {name} {values[0]!r} and "
                    f"{values[1]!r}. Keep one row for each node. If these are two kinds of node "
                    "with the same id, name the edges' columns after their types, or pass "
                    "two_mode=True (--two-mode) and label them like 'source:1' and 'target:1'."
                )
        notes.append(f"Repeated rows of the node table folded: {again.sum():,}.")
    return ~again


def _like(label: Any, others: Labels) -> Any:
    """A new label in the form of the others: as text among text, as a number among numbers."""
    if isinstance(others.as_tuple[0], str):
        return as_text(label)
    with suppress(ValueError):
        if others.values.dtype.kind == "i" and str(int(as_text(label))) == as_text(label):
            return int(as_text(label))
    return label


def _types(
    nodes: Nodes, table: pd.DataFrame, rows: np.ndarray, notes: list[str]
) -> np.ndarray | None:
    """Those of the `type` column, unless the format has given its own."""
    given = np.full(len(table), None)
    if "type" in table:
        count, filled = table["type"].nunique(), table["type"].notna().to_numpy()
        if not _are_few(table["type"]):
            notes.append(f"The column 'type' has {count:,} values, so it is a plain attribute.")
        else:
            given[filled] = as_array(table["type"].astype(object))[filled]
    if nodes.types is None:
        return given
    known = len(nodes.types)
    both = pd.DataFrame({"kind": nodes.types, "type": given[:known]}).dropna().drop_duplicates()
    types = np.r_[nodes.types, np.full(len(table) - known, None)]
    if both["kind"].is_unique and both["type"].is_unique:  # two names for the same kinds
        renamed = dict(zip(both["kind"], both["type"], strict=True))
        types = as_array(renamed.get(kind, kind) for kind in types)
        types = np.where(pd.isna(types), given, types)
    # A table of one kind only, such as the films, says what its other nodes are too.
    if len(kinds := set(types[rows]) - {None}) == 1:
        types[rows] = kinds.pop()
    return types
