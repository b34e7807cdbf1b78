"""A user's own function of pairs, as a feature family."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._errors import InputError
from ..._functions import check_functions
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from ...network._multiplex import Multiplex
from .._meaning import Input, Named
from .._names import safe_names
from ._family import Family, PairColumns, Settings, State, Visible, as_scored
from ._table import FAMILIES

CALL = "f(network, layer, pairs)"

_TAKEN = ("monoplex", "multiplex", "all", "single")  # the feature sets that are no families
_calling = threading.RLock()  # a user's function need not be safe to call from two threads


def own_families(pair_features: Any) -> dict[str, Family]:
    """The option `pair_features`, checked, as entries for the table of families."""
    check_functions("pair_features", "feature", pair_features, CALL)
    given: Mapping[str, Callable[..., Any]] = pair_features or {}
    for name in given:
        if name in FAMILIES or name in _TAKEN:
            raise InputError(
                f"The name of the feature {name!r} is in use. Give yours another, such as "
                f"'my_{name}'."
            )
    return {name: FunctionFamily(name, function) for name, function in given.items()}


class FunctionFamily(Family):
    """With `flags_gaps`, a gap counts as 0 and is marked in a further column."""

    by_layer = describes_new_nodes = True

    def __init__(self, name: str, function: Callable[..., Any], flags_gaps: bool = True) -> None:
        self.name, self._function, self._flags_gaps = name, function, flags_gaps

    def view(self, net: IndexedNetwork, layer: int) -> IndexedNetwork:
        return as_scored(net)

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        """The function is asked about one pair, only to learn the names of its columns."""
        layer = settings.layer
        layer = int(np.argmax([len(keys) for keys in net.keys])) if layer is None else layer
        u, v = (ends[:1] for ends in next(net.spaces[layer].blocks(4), np.array([[0], [1]])))
        columns = self.values(_as_given(net, settings.directed), layer, u, v)[0]
        undirected = [i for i, arcs in enumerate(settings.directed) if not arcs]
        return {"columns": columns, "undirected": [str(net.layers.as_tuple[i]) for i in undirected]}

    def derive(self, visible: Visible, state: State) -> "_Values":
        net = visible.network
        directed = tuple(str(label) not in state["undirected"] for label in net.layers.as_tuple)
        given = visible.shared("as given", lambda: _as_given(net, directed))
        return _Values(self, given, state["columns"], self._flags_gaps)

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        derived = self.derive(visible, state)
        return lambda u, v: derived.columns(np.array([layer]), u, v, admitted_only=False)

    def values(
        self, net: IndexedNetwork, layer: int, u: np.ndarray, v: np.ndarray
    ) -> tuple[list[str], np.ndarray]:
        """The names of the function's columns, and its values with a row for each."""
        ends = (net.nodes.values[end] for end in net.spaces[layer].oriented(u, v))
        pairs = pd.DataFrame(dict(zip(("source", "target"), ends, strict=True)))
        try:
            with _calling:
                given = self._function(Multiplex(net), net.layers.as_tuple[layer], pairs)
        except Exception as error:
            raise self.fault(f"raised {type(error).__name__}: {error}") from error
        labels = safe_names(list(given.columns)) if hasattr(given, "columns") else None
        if isinstance(given, pd.DataFrame | pd.Series):
            given = given.astype(object).where(given.notna(), np.nan)
        try:
            values = np.array(given.toarray() if sparse.issparse(given) else given, dtype=float)
        except (TypeError, ValueError) as error:
            raise self.fault(f"gave values that are not numbers ({error})") from error
        if values.ndim not in (1, 2) or len(values) != len(u) or values.size == 0:
            raise self.fault(f"gave the shape {values.shape} for {len(u):,} pairs")
        values = values.reshape(len(u), -1).T
        if np.isinf(values).any():
            pair = tuple(pairs.iloc[[np.isinf(values).any(axis=0).argmax()]].to_numpy().tolist()[0])
            raise self.fault(f"gave an infinite value for the pair {pair!r}")
        if labels is None and len(values) == 1:
            return [self.name], values
        return [f"{self.name}__{label}" for label in labels or range(len(values))], values

    def fault(self, what: str) -> InputError:
        return InputError(
            f"The feature {self.name!r} {what}. {CALL} must return a number, or the same columns "
            "of numbers, for each row of pairs. NaN marks a gap."
        )


class _Values:
    def __init__(
        self, family: FunctionFamily, net: IndexedNetwork, names: list[str], flags_gaps: bool
    ) -> None:
        self._family, self._net, self._names, self._flags_gaps = family, net, names, flags_gaps

    def columns(
        self, layers: np.ndarray, u: np.ndarray, v: np.ndarray, admitted_only: bool = True
    ) -> Named:
        out = np.full((len(self._names), len(layers), len(u)), np.nan)
        for row, layer in enumerate(layers):
            asked = np.flatnonzero(self._net.spaces[layer].admits(u, v) | (not admitted_only))
            if len(asked):
                names, values = self._family.values(self._net, layer, u[asked], v[asked])
                if names != self._names:
                    raise self._family.fault(f"gave the columns {names}, and before {self._names}")
                out[:, row, asked] = values
        evidence = f"the feature {self._family.name}"
        for name, values in zip(self._names, out, strict=True):
            filled = np.nan_to_num(values) if self._flags_gaps else values
            yield Input(name, evidence, rises=False), filled
            if self._flags_gaps:
                yield Input(f"missing__{name}", evidence, rises=False), np.isnan(values)


def _as_given(net: IndexedNetwork, directed: tuple[bool, ...]) -> IndexedNetwork:
    """Undo `as_scored`: a layer that the user gave as undirected has each edge once again."""
    if net.directed == directed or not any(net.directed):
        return replace(net, dropped={}, notes=())
    layers = list(zip(net.keys, net.spaces, directed, strict=True))
    keys = [x if arcs else x[np.less(*key_ends(x, net.n))] for x, _, arcs in layers]
    spaces = tuple(space if arcs else space.folded for _, space, arcs in layers)
    return replace(net.with_keys(keys), spaces=spaces)
