"""The integer form of a network, which the rest of the package works on."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._keys import distinct, key_ends, pair_keys
from ._labels import Labels

_DROPPED = {
    "self_loops": "self-loops dropped",
    "repeated_rows": "repeated rows folded",
    "reversed_rows": "reversed rows folded",
    "zero_weight_rows": "rows of weight 0 dropped",
    "interlayer_edges": "edges between layers dropped",
    "ignored_weights": "weights ignored",
    "directed_edges": "directed edges read as undirected",
}


@dataclass(frozen=True, eq=False)
class IndexedNetwork:
    """Labels, and for each layer its sorted edge keys (see `_keys`)."""

    nodes: Labels
    layers: Labels
    keys: tuple[np.ndarray, ...]
    dropped: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    # What other modules derive from the layers. It lives as long as the network; never pickled.
    cache: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return IndexedNetwork, (self.nodes, self.layers, self.keys, self.dropped, self.notes)

    @classmethod
    def from_codes(
        cls,
        nodes: Labels,
        layers: Labels,
        source: np.ndarray,
        target: np.ndarray,
        layer: np.ndarray,
        dropped: Mapping[str, int] | None = None,
        notes: Iterable[str] = (),
    ) -> "IndexedNetwork":
        """Fold rows of positions into simple undirected layers, and count what that drops."""
        if len(nodes) == 0 or len(layers) == 0:
            raise InputError("The network is empty. Give at least one edge, or nodes and layers.")
        proper = source != target
        source, target, layer = source[proper], target[proper], layer[proper]
        # The lowest bit keeps the direction, which tells a reversed row from a repeated one.
        arcs = 2 * pair_keys(source, target, len(nodes)) + (source > target)
        order = np.argsort(layer.astype(np.min_scalar_type(len(layers))), kind="stable")
        cuts = np.cumsum(np.bincount(layer, minlength=len(layers)))[:-1]
        parts = [distinct(part) for part in np.split(arcs[order], cuts)]
        keys = tuple(distinct(part >> 1) for part in parts)
        n_arcs, n_edges = sum(map(len, parts)), sum(map(len, keys))
        counts = {
            "self_loops": len(proper) - len(arcs),
            "repeated_rows": len(arcs) - n_arcs,
            "reversed_rows": n_arcs - n_edges,
            **(dropped or {}),
        }
        return cls(nodes, layers, keys, {k: int(n) for k, n in counts.items() if n}, tuple(notes))

    @property
    def n(self) -> int:
        return len(self.nodes)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the labels, their order and the edges."""
        sizes = [len(keys) for keys in self.keys]
        digest = hashlib.sha256(ascii((self.nodes.as_tuple, self.layers.as_tuple, sizes)).encode())
        for keys in self.keys:
            digest.update(keys.astype("<i8").tobytes())
        return digest.hexdigest()

    def remarks(self) -> str:
        """What was folded, dropped or assumed on the way in. Empty if nothing was."""
        counts = ", ".join(f"{_DROPPED[kind]}: {n:,}" for kind, n in self.dropped.items())
        return " ".join([*([f"{counts.capitalize()}."] if counts else []), *self.notes])

    def pair_codes(self, pairs: Any) -> tuple[np.ndarray, np.ndarray]:
        """The two node positions of each pair of labels."""
        u, v = (self.nodes.codes(column) for column in _pair_columns(pairs))
        if (u == v).any():
            row = int(np.argmax(u == v))
            node = self.nodes.as_tuple[u[row]]
            raise InputError(
                f"Pair {row} joins {node!r} to itself. Scores are defined for two different "
                "nodes: remove that pair."
            )
        return u, v

    def pair_frame(self, keys: np.ndarray) -> pd.DataFrame:
        """The labels of pair keys, in the columns `source` and `target`."""
        u, v = key_ends(keys, self.n)
        return pd.DataFrame({"source": self.nodes.values[u], "target": self.nodes.values[v]})


def _pair_columns(pairs: Any) -> tuple[Any, Any]:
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
