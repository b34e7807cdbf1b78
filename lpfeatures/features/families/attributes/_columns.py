"""What a node table says about a pair. It also serves nodes that have no edge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...._errors import InputError, warn
from ...._runtime import serial_blas
from ....network._indexed import IndexedNetwork
from ....network._keys import key_ends
from ..._ends import by_end
from ..._meaning import Input, Named
from ..._names import safe_names
from .._family import FORECASTER, RANKER, RUN, Family, Settings, State, Visible
from ._encoding import (
    Encoding,
    category_codes,
    has_attributes,
    has_plain_attributes,
    is_category,
    learn_encoding,
    numbers_of,
    standardised,
    unusable_note,
    why_unusable,
)

ALIKE = "how alike its ends' attributes are"

# A compact encoding sums up the columns beyond these counts. That saves memory, and loses detail.
_MANY_NUMBERS, _COMPONENTS, _MANY_CATEGORIES = 32, 12, 12
_MOST_EDGES_COMPARED = 100_000  # to weigh the categories by. More steady the weights


def learn_attributes(net: IndexedNetwork, compact: bool, every_column: bool = False) -> State:
    """The encodings of a table's columns.

    A `compact` one leaves out the columns that give no usable feature. It turns many numbers, such
    as word counts, into their principal components, and many categories into rates of agreement.
    Models that were saved without their encodings had `every_column`, and only the components.
    """
    table = pd.DataFrame() if net.table is None else net.table
    columns = []
    for name, (label, column) in zip(safe_names(list(table)), table.items(), strict=True):
        if every_column or not (compact and why_unusable(column)):
            # A later row may bring a node that the table lacks, and that must not add a column.
            gaps = bool(column.isna().any() or net.events is not None)
            columns.append({"label": label, "name": name, "gaps": gaps} | learn_encoding(column))
    numbers = [x for x in columns if not is_category(x)]
    many = len(columns) - len(numbers) > _MANY_CATEGORIES
    state: dict[str, Any] = {"columns": columns, "summed": compact and many and not every_column}
    if compact and len(numbers) > _MANY_NUMBERS:
        profile = _profile(table, numbers)
        state["axes"] = axes = _principal_axes(profile)
        projected = (pd.Series(values) for values in _projected(profile, axes))
        state["components"] = list(map(learn_encoding, projected))
    return state


def _profile(table: pd.DataFrame, numbers: Sequence[Encoding]) -> np.ndarray:
    return np.array([standardised(numbers_of(table[x["label"]]), x) for x in numbers], np.float32)


@serial_blas()
def _principal_axes(profile: np.ndarray) -> np.ndarray:
    axes = np.linalg.eigh((profile @ profile.T).astype(float))[1][:, : -_COMPONENTS - 1 : -1]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(_COMPONENTS)])
    return axes.T.astype(np.float32)


@serial_blas()
def _projected(profile: np.ndarray, axes: np.ndarray) -> np.ndarray:
    values = (axes @ profile).astype(float)
    values[:, ~profile.any(axis=0)] = np.nan
    return values


class Attributes:
    """The inputs of pairs, which are the same in every layer."""

    def __init__(self, net: IndexedNetwork, directed: bool, state: State) -> None:
        table, self._directed = pd.DataFrame() if net.table is None else net.table, directed
        encodings: list[Encoding] = state["columns"]
        if gone := [x["label"] for x in encodings if x["label"] not in table]:
            raise InputError(
                f"The node table lacks the column {gone[0]!r}, which the model was fitted with. "
                "Add it, or fit a new model."
            )
        categories = [_Category(x, table[x["label"]]) for x in encodings if is_category(x)]
        numbers = [x for x in encodings if not is_category(x)]
        self._parts: list[_Category | _Agreement | _Number] = [*categories]
        if state["summed"]:
            self._parts = [_Agreement(categories, net)]
        self._profile = _profile(table, numbers) if len(numbers) > 2 else None
        if self._profile is not None and "axes" in state:
            projected = zip(
                state["components"], _projected(self._profile, state["axes"]), strict=True
            )
            for i, (encoding, values) in enumerate(projected, 1):
                self._parts.append(_Number(encoding | {"name": f"_component_{i}"}, values))
        else:
            self._parts += (_Number(x, numbers_of(table[x["label"]])) for x in numbers)
        if self._profile is not None:
            self._profile /= np.maximum(np.linalg.norm(self._profile, axis=0), 1e-12)
        if state["summed"] or "axes" in state:
            blank = table.isna().all(axis=1).to_numpy()
            self._gaps = [(Input("missing", ALIKE, rises=False), blank)]
        else:
            gaps = (x for x in encodings if x["gaps"])
            self._gaps = [(_input("missing", x), table[x["label"]].isna().to_numpy()) for x in gaps]

    def columns(self, layers: Any, u: np.ndarray, v: np.ndarray) -> Named:
        for part in self._parts:
            yield from part.columns(u, v, self._directed)
        for meaning, gaps in self._gaps:
            yield from _flag(meaning, gaps[u], gaps[v], self._directed)
        if self._profile is not None:
            cosine = sum((row[u] * row[v] for row in self._profile), np.zeros(len(u)))
            yield Input("numbers_cosine", ALIKE, rises=False), cosine


def _input(what: str, encoding: Encoding) -> Input:
    evidence = f"its ends' {encoding['label']}" if "label" in encoding else ALIKE
    return Input(f"{what}__{encoding['name']}", evidence, rises=False)


def _flag(meaning: Input, of_u: np.ndarray, of_v: np.ndarray, directed: bool) -> Named:
    """For each end of an arc, or else as the number of ends."""
    if directed:
        yield from by_end(meaning, of_u, of_v, directed)
    else:
        yield meaning, of_u.astype(float) + of_v


class _Category:
    def __init__(self, encoding: Encoding, column: pd.Series) -> None:
        self._encoding = encoding
        self.codes, self.rarity = category_codes(column, encoding)

    def same(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return (self.codes[u] == self.codes[v]) & (self.codes[u] >= 0)

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        of_u, of_v, same = self.codes[u], self.codes[v], self.same(u, v)
        yield _input("same", self._encoding), same
        yield _input("same_rare", self._encoding), same * self.rarity[of_u]
        for name, code in self._encoding["flagged"].items():
            yield from _flag(_input(name, self._encoding), of_u == code, of_v == code, directed)


class _Agreement:
    """Many categories as three sums over those in which the two ends agree.

    In the third, a category counts by how much more often visible edges agree in it than their
    ends would by chance. So one telling column is not lost among hundreds that say nothing.
    """

    def __init__(self, categories: Sequence[_Category], net: IndexedNetwork) -> None:
        keys = np.unique(np.concatenate(net.folded.keys))
        u, v = key_ends(keys[:: len(keys) // _MOST_EDGES_COMPARED + 1], net.n)
        ends, edges = np.r_[u, v], max(len(u), 1)
        seen = np.array([x.same(u, v).sum() for x in categories])
        sizes = (np.bincount(x.codes[ends] + 1, minlength=1)[1:] / 2 for x in categories)
        chance = np.array([size @ size / edges for size in sizes])
        # Of so many columns that say nothing, the luckiest lies about this far from chance.
        luck = np.sqrt(2 * np.log(len(categories)) * chance * (1 - chance / edges))
        beyond = np.sign(seen - chance) * np.maximum(abs(seen - chance) - luck, 0)
        self._categories = categories
        self._weights = np.log((chance + beyond + 1) / (chance + 1))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        sums = np.zeros((3, len(u)))
        for category, weight in zip(self._categories, self._weights, strict=True):
            same = np.flatnonzero(category.same(u, v))
            sums[0, same] += 1
            sums[1, same] += category.rarity[category.codes[u[same]]]
            sums[2, same] += weight
        for name, values in zip(("same", "same_rare", "same_linked"), sums, strict=True):
            yield Input(f"categories_{name}", ALIKE, rises=False), values


class _Number:
    def __init__(self, encoding: Encoding, values: np.ndarray) -> None:
        self._encoding, self._values = encoding, values

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        encoding, of_u, of_v = self._encoding, self._values[u], self._values[v]
        # A pair with one gap gets the other end's value for both, which suits two kinds of node.
        ends = (of_u, of_v) if directed else (np.fmin(of_u, of_v), np.fmax(of_u, of_v))
        first, second = (np.nan_to_num(end, nan=encoding["median"]) for end in ends)
        yield from by_end(_input("value", encoding), first, second, directed)
        difference = np.nan_to_num(np.abs(of_u - of_v), nan=encoding["spread"])
        yield _input("difference", encoding), difference
        if encoding["coded"]:
            yield _input("same", encoding), of_u == of_v


class AttributeFamily(Family):
    name, default_in, describes_new_nodes = "attributes", (RANKER, FORECASTER, RUN), True
    lacking = "no node attributes. Give it a node_table (--node-table FILE)"

    def suits(self, net: IndexedNetwork) -> bool:
        return has_plain_attributes(net)

    def require(self, net: IndexedNetwork) -> None:
        """Any table gives columns on request, though those of text say little."""
        if not has_attributes(net):
            super().require(net)

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        if net.table is not None and (note := unusable_note(net.table, net)):
            warn(note)
        return learn_attributes(net, settings.compact)

    def check(self, net: IndexedNetwork, state: State) -> None:
        pair = np.array([0]), np.array([1])
        if not all(
            np.isfinite(x).all() for _, x in Attributes(net, False, state).columns(0, *pair)
        ):
            raise ValueError("an encoding is not finite")

    def derive(self, visible: Visible, state: State) -> Attributes:
        return Attributes(visible.network, visible.scorer.directed, state)
