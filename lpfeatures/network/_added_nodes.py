"""The nodes of a network that gets more rows: their labels, their types and their table."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._admitting import NodeTypes
from ._indexed import IndexedNetwork
from ._keys import key_ends
from ._labels import Labels, as_array, as_text
from ._node_types import Naming, as_types
from ._table import _LABEL_COLUMNS, _are_few, _first_rows, _like, _tidy
from .content._attaching import described_columns
from .content._cells import converted
from .content._content import Matrix

_KEPT_KINDS = ("text", "tags", "vector", "date")


def extended(labels: Labels, given: Iterable[Any]) -> tuple[Labels, np.ndarray]:
    """The labels with the new ones after them, and the position of each given one. 7 is "7"."""
    places = {as_text(label): code for code, label in enumerate(labels.as_tuple)}
    new: list[Any] = []
    codes = []
    for label in given:
        if (text := as_text(label)) not in places:
            places[text] = len(labels) + len(new)
            new.append(_like(label, labels))
        codes.append(places[text])
    everyone = Labels(labels.kind, [*labels.as_tuple, *new]) if new else labels
    return everyone, np.array(codes, np.int64)


def _as_cell(value: Any) -> str:
    """A value for a column of text. Tags are written as a list."""
    return str(list(value)) if isinstance(value, tuple) else as_text(value)


class Arrivals:
    """All nodes, after the edges of `extra` and the rows of a node table have been added.

    `places` has the position of each node of `extra`, and `listed` those of the table's rows.
    `layers` has the position of each layer of `extra`. `others` are further labels, and `vectors`
    has the table's columns of vectors.
    """

    def __init__(
        self,
        net: IndexedNetwork,
        extra: IndexedNetwork | None,
        layers: np.ndarray,
        table: Any,
        notes: list[str],
        others: Iterable[Any] = (),
    ) -> None:
        self._net, self._naming = net, Naming.of(net)
        # A node table may have given the two kinds of the edges' columns other names.
        kinds, names = self._naming.kinds or (), net.types.names if net.types else ()
        self._renamed = {} if set(kinds) <= set(names) else dict(zip(kinds, names, strict=False))
        self.nodes, self.places = extended(net.nodes, () if extra is None else extra.nodes.as_tuple)
        rows, self.listed = None, np.empty(0, np.int64)
        self.vectors: dict[str, Matrix] = {}
        if table is not None and len(table):
            labels, rows = self._labelled(_tidy(table), notes)
            self.nodes, self.listed = extended(self.nodes, labels)
            # A few rows do not show what kind a column is.
            said = {x: k for x, k in described_columns(net).items() if k in _KEPT_KINDS}
            said = {x: k for x, k in (said | dict(net.content.kinds)).items() if x in rows}
            day_first = net.clock.day_first if net.clock else None
            rows, self.vectors = converted(rows, said, labels.tolist(), day_first)
        self.nodes = extended(self.nodes, others)[0]
        self.table = self._table(rows, notes)
        self.types = self._types(extra, layers, rows, notes)

    def _labelled(self, table: pd.DataFrame, notes: list[str]) -> tuple[np.ndarray, pd.DataFrame]:
        """Each row's node as the network spells it, and the other columns."""
        attributes = () if self._net.table is None else self._net.table.columns
        named = [x for word in _LABEL_COLUMNS for x in table if x.strip().lower() == word]
        usable = [x for x in (*named, table.columns[0]) if x not in attributes]
        if not usable:
            raise InputError(
                "The added node table has no column of labels. Put the labels first, under a name "
                "such as id."
            )
        known = set(map(as_text, self.nodes.as_tuple))
        column = max(usable, key=lambda x: len(known & set(map(as_text, table[x]))))
        ids = as_array(table[column].astype(object))
        if (gaps := np.flatnonzero(pd.isna(ids))).size:
            raise InputError(
                f"Row {gaps[0] + 1} of the node table has no {column!r}. Fill it in or remove the "
                "row."
            )
        labels = as_array(self._spelt(ids, column, table, known))
        table = table.drop(columns=column)
        first = _first_rows(table, as_array(map(as_text, labels)), notes)
        return labels[first], table[first]

    def _spelt(self, ids: np.ndarray, column: str, table: pd.DataFrame, known: set[str]) -> Any:
        """Ids that several kinds share have their kind in front, which the table gives apart."""
        naming, types = self._naming, self._net.types
        if types is None or not (naming.kinds or naming.prefixed):
            return ids
        fronts = {name: kind for kind, name in self._renamed.items()}
        kinds = [fronts.get(name, name) for name in types.names if name is not None]
        header = re.sub(r"[\W_]*id$", "", column.lower())
        given: Iterable[Any] = [next((x for x in kinds if str(x).lower() == header), None)] * len(
            ids
        )
        if (
            "type" in table
            and (typed := table["type"].map(lambda x: fronts.get(x, x))).isin(kinds).any()
        ):
            given = [kind if kind in kinds else None for kind in typed]
        labels = naming.labels(ids, given)
        for label in map(as_text, labels if naming.prefixed else ()):
            if label not in known and label.partition(":")[0] not in map(str, kinds):
                raise InputError(
                    f"The node table has the id {label!r}, and the network's labels have their "
                    f"kind in front. Write it like '{kinds[0]}:{label}', or add a column `type`."
                )
        return labels

    def _table(self, rows: pd.DataFrame | None, notes: list[str]) -> pd.DataFrame | None:
        """A given row replaces the node's values in the columns that it has."""
        old, everyone = self._net.table, pd.RangeIndex(len(self.nodes))
        if old is None and rows is None:
            return None
        lacking = np.setdiff1d(np.arange(self._net.n, len(everyone)), self.listed)
        if old is not None and len(lacking) and list(old) != ["type"]:
            example = self.nodes.as_tuple[lacking[0]]
            notes.append(
                f"New nodes that the node table lacks: {len(lacking):,}, such as {example!r}."
            )
        columns = {} if old is None else dict(old.items())
        for name, given in () if rows is None else rows.set_axis(self.listed).items():
            before, given = columns.get(name, given[:0]), given.dropna()
            if pd.api.types.infer_dtype(before) == "string":  # a few rows may look like numbers
                given = given.map(_as_cell).astype(before.dtype)
            kept = before[~before.index.isin(self.listed)]
            columns[name] = pd.concat([x for x in (kept, given) if len(x)] or [kept])
        return pd.DataFrame({name: x.reindex(everyone) for name, x in columns.items()}, everyone)

    def _types(
        self,
        extra: IndexedNetwork | None,
        layers: np.ndarray,
        rows: pd.DataFrame | None,
        notes: list[str],
    ) -> NodeTypes | None:
        net, found = self._net, np.full(len(self.nodes), None)
        if net.types is not None and extra is not None and extra.types is not None:
            found[self.places] = as_array(self._renamed.get(x, x) for x in extra.types.labels())
        if net.types is not None:
            found[: net.n] = np.where(pd.isna(old := net.types.labels()), found[: net.n], old)
        if rows is not None and self.table is not None and "type" in rows:
            given = as_array(rows["type"].astype(object))
            filled = pd.notna(given) & _are_few(self.table["type"])
            if self._naming.kinds:  # the edges' columns have the last word, as in `join_table`
                filled &= pd.isna(found[self.listed])
            found[self.listed[filled]] = given[filled]
        if net.types is None:
            return as_types(found, np.zeros(len(found)))
        for node in self.listed[pd.isna(found[self.listed])] if self._naming.prefixed else ():
            kind = str(self.nodes.as_tuple[node]).partition(":")[0]
            found[node] = self._renamed.get(kind, kind) if node >= net.n else None
        names = list(dict.fromkeys([*net.types.names, *found[pd.notna(found)]]))
        number = {name: code for code, name in enumerate(names) if name is not None}
        codes = np.array([number.get(name, -1) for name in found], np.int32)
        if extra is not None:
            self._infer(codes, extra, layers)
        if (untyped := np.flatnonzero(codes < 0)).size:
            names = list(dict.fromkeys([*names, None]))
            codes[untyped] = names.index(None)
        if (untyped := untyped[untyped >= net.n]).size:
            notes.append(
                f"New nodes whose type is not known: {len(untyped):,}, such as "
                f"{self.nodes.as_tuple[untyped[0]]!r}. Give it in a node table."
            )
        return NodeTypes(codes, tuple(names))

    def _infer(self, codes: np.ndarray, extra: IndexedNetwork, layers: np.ndarray) -> None:
        """A new node without a type gets the only one that its neighbour's type is linked to."""
        net = self._net
        while True:
            missing = (codes < 0).sum()
            for keys, layer in zip(extra.keys, layers, strict=True):
                allowed = net.spaces[layer].allowed if layer < len(net.keys) else None
                if allowed is None:
                    continue
                u, v = self.places[np.array(key_ends(keys, extra.n))]
                for near, far, rule in ((u, v, allowed), (v, u, allowed.T)):
                    only = np.where(rule.sum(axis=1) == 1, rule.argmax(axis=1), -1)
                    told = (
                        (codes[far] < 0) & (far >= net.n) & np.isin(codes[near], range(len(only)))
                    )
                    codes[far[told]] = only[codes[near[told]]]
            if (codes < 0).sum() == missing:
                return
