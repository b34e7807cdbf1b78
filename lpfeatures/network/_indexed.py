"""The integer form of a network, which the rest of the package works on."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from ._admitting import NodeTypes, spaces_of
from ._keys import contains, distinct, key_ends, locate, reversed_keys, summed
from ._labels import Labels, as_text
from ._pairs import PairSpace
from ._times import Clock
from ._user_pairs import pair_columns
from .content._content import Content

_DROPPED = {
    "self_loops": "self-loops dropped",
    "repeated_rows": "repeated rows folded",
    "reversed_rows": "reversed rows folded",
    "zero_weight_rows": "rows of weight 0 dropped",
    "interlayer_edges": "edges between layers dropped",
    "ignored_weights": "weights ignored",
    "directed_edges": "directed edges read as undirected",
}


class Events(NamedTuple):
    """A layer's rows, by rising time. A row of an unweighted network weighs 1."""

    key: np.ndarray
    time: np.ndarray
    weight: np.ndarray

    def rows(self, which: np.ndarray | slice) -> "Events":
        return Events(self.key[which], self.time[which], self.weight[which])

    def ordered(self) -> "Events":
        return self.rows(np.lexsort((self.weight, self.key, self.time)))


@dataclass(frozen=True, eq=False)
class IndexedNetwork:
    """Labels, and for each layer its sorted edge keys (see `_keys`) and its admissible pairs."""

    nodes: Labels
    layers: Labels
    keys: tuple[np.ndarray, ...]
    dropped: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    spaces: tuple[PairSpace, ...] = ()  # by default every undirected pair
    weights: tuple[np.ndarray, ...] | None = None  # beside `keys`
    types: NodeTypes | None = None
    table: pd.DataFrame | None = None  # a row for each node, in their order
    events: tuple[Events | None, ...] | None = None  # a layer with none is known throughout
    clock: Clock | None = None
    born: np.ndarray | None = None  # the time of the first row that names each node
    known: np.ndarray | None = None  # after `before`, False for nodes that only later rows name
    detects_two_mode: bool = False
    # How the input was read, as plain JSON values (see `io._reading`). No part of the digest.
    reading: dict[str, Any] | None = None
    content: Content = field(default_factory=Content)
    non_edges: tuple[np.ndarray, ...] | None = None  # each layer's pairs known to be unlinked
    # What other modules derive from the layers. It lives as long as the network; never pickled.
    cache: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if not self.spaces:
            object.__setattr__(self, "spaces", (PairSpace(self.n),) * len(self.keys))

    def __reduce__(self) -> tuple[Any, ...]:
        return IndexedNetwork, tuple(getattr(self, f.name) for f in fields(self) if f.init)

    @property
    def n(self) -> int:
        return len(self.nodes)

    @cached_property
    def directed(self) -> tuple[bool, ...]:
        return tuple(space.directed for space in self.spaces)

    @cached_property
    def linked(self) -> np.ndarray:
        """Whether each node has an edge in some layer."""
        linked = np.zeros(self.n, bool)
        for keys in self.keys:
            linked[np.concatenate(key_ends(keys, self.n))] = True
        return linked

    def weights_of(self, layer: int, keys: np.ndarray) -> np.ndarray:
        """The weight of each of a layer's `keys`: 1 if none is stored for it."""
        out = np.ones(len(keys))
        if self.weights is not None:
            place, found = locate(self.keys[layer], keys)
            out[found] = self.weights[layer][place[found]]
        return out

    def non_edges_of(self, layer: int) -> np.ndarray:
        """The sorted keys of the pairs that are known to be unlinked in a layer."""
        return np.empty(0, np.int64) if self.non_edges is None else self.non_edges[layer]

    def with_keys(self, keys: Sequence[np.ndarray]) -> "IndexedNetwork":
        """The same network with other edges. One that goes takes its weight and its rows along."""
        weights = self.weights and tuple(self.weights_of(*item) for item in enumerate(keys))
        events = self.events and tuple(
            rows and rows.rows(contains(kept, rows.key))
            for rows, kept in zip(self.events, keys, strict=True)
        )
        return replace(self, keys=tuple(keys), weights=weights, events=events, dropped={}, notes=())

    def timed_by(self) -> Clock:
        """The clock, for work that needs times."""
        if self.clock is None:
            raise InputError(
                "The network has no times. Read it with timed=True (--timed), from rows that have "
                "a time column."
            )
        return self.clock

    def before(self, time: float) -> "IndexedNetwork":
        """The network of the rows strictly before `time`. Every node keeps its position."""
        self.timed_by()
        assert self.events is not None and self.born is not None
        keys, weights, events = list(self.keys), list(self.weights or ()), list(self.events)
        for layer, rows in enumerate(self.events):
            if rows is not None:
                events[layer] = rows = rows.rows(slice(np.searchsorted(rows.time, time)))
                if weights:
                    keys[layer], weights[layer] = summed(rows.key, rows.weight)
                else:
                    keys[layer] = distinct(rows.key)
        known = self.born < time
        if self.known is not None:
            known &= self.known
        return replace(
            self,
            keys=tuple(keys),
            weights=tuple(weights) or None,
            events=tuple(events),
            spaces=spaces_of(self.n, keys, self.directed, self.types, self.detects_two_mode),
            known=None if known.all() else known,
            dropped={},
            notes=(),
        )

    @property
    def folded(self) -> "IndexedNetwork":
        """With every layer undirected. The weights of an arc and its reverse add up."""
        return self._viewed(False)

    @property
    def as_arcs(self) -> "IndexedNetwork":
        """With every layer directed. An undirected one runs both ways."""
        return self._viewed(True)

    def seen_from(self, layer: int) -> "IndexedNetwork":
        """With every layer as directed, or as undirected, as this one."""
        return self._viewed(self.directed[layer])

    def _viewed(self, directed: bool) -> "IndexedNetwork":
        if set(self.directed) == {directed}:
            return self
        if (name := "as_arcs" if directed else "folded") not in self.cache:
            layers = (self._layer_viewed(layer, directed) for layer in range(len(self.keys)))
            spaces, keys, weights, events = zip(*layers, strict=True)
            self.cache[name] = replace(
                self,
                spaces=spaces,
                keys=keys,
                weights=self.weights and weights,
                events=self.events and events,
                non_edges=self.non_edges and self._non_edges_viewed(directed),
            )
        return self.cache[name]

    def _non_edges_viewed(self, directed: bool) -> tuple[np.ndarray, ...]:
        """Without direction, a pair is known to be unlinked if it is so each way that it can be."""
        found = []
        for layer, space in enumerate(self.spaces):
            keys = self.non_edges_of(layer)
            back = reversed_keys(keys, self.n)
            if directed and not space.directed:
                keys = distinct(np.r_[keys, back])
            elif space.directed and not directed:
                either = contains(keys, back) | ~space.admits(*key_ends(back, self.n))
                either |= space.mutual & ~contains(self.keys[layer], back)
                keys = distinct(np.minimum(keys, back)[either])
            found.append(keys)
        return tuple(found)

    def _layer_viewed(self, layer: int, directed: bool) -> tuple[Any, ...]:
        space, keys = self.spaces[layer], self.keys[layer]
        weights = None if self.weights is None else self.weights[layer]
        rows = None if self.events is None else self.events[layer]
        if space.directed == directed:
            return space, keys, weights, rows

        def turned(keys: np.ndarray, *beside: np.ndarray) -> tuple[np.ndarray, ...]:
            back = reversed_keys(keys, self.n)
            if directed:
                return np.r_[keys, back], *(np.tile(values, 2) for values in beside)
            return np.minimum(keys, back), *beside

        if weights is None:
            keys = distinct(*turned(keys))
        else:
            keys, weights = summed(*turned(keys, weights))
        rows = rows and Events(*turned(*rows)).ordered()
        return space.as_arcs if directed else space.folded, keys, weights, rows

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the labels, their order, the edges, and whatever else the network holds."""
        sizes = [len(keys) for keys in self.keys]
        digest = hashlib.sha256(ascii((self.nodes.as_tuple, self.layers.as_tuple, sizes)).encode())
        for keys in self.keys:
            digest.update(keys.astype("<i8").tobytes())
        for name, value in self._extras():
            digest.update(name.encode())
            numeric = isinstance(value, np.ndarray)
            digest.update(value.astype("<f8").tobytes() if numeric else ascii(value).encode())
        return digest.hexdigest()

    def _extras(self) -> Iterable[tuple[str, Any]]:
        """Nothing for a plain network, whose digest is thus that of its labels and edges alone."""
        if any(self.directed):
            yield "directed", self.directed
        if self.weights is not None:
            yield "weights", np.concatenate(self.weights)
        if self.types is not None:
            yield "types", [as_text(name) for name in self.types.labels()]
        else:
            yield from (("two-mode", i) for i, x in enumerate(self.spaces) if x.kind is not None)
        for name, column in () if self.table is None else self.table.items():
            if self.types is None or name != "type":
                yield "column", (name, [None if pd.isna(x) else as_text(x) for x in column])
        for layer, rows in enumerate(self.events or ()):
            if rows is not None and len(rows.key):
                yield f"events {layer}", np.concatenate(rows)
        if self.known is not None:
            yield "known", self.known
        yield from self.content.parts()
        for layer, keys in enumerate(self.non_edges or ()):
            if len(keys):
                yield f"non-edges {layer}", keys

    def remarks(self) -> str:
        """What was folded, dropped or assumed on the way in. Empty if nothing was."""
        counts = ", ".join(f"{_DROPPED[kind]}: {n:,}" for kind, n in self.dropped.items())
        parts = [f"{counts.capitalize()}."] if counts else []
        if "ignored_weights" in self.dropped and self.weights is None:
            parts.append("--weighted (weighted=True) keeps the weights.")
        if {"directed_edges", "reversed_rows"} & set(self.dropped) and not any(self.directed):
            parts.append("--directed (directed=True) keeps the direction.")
        return " ".join([*parts, *self.notes])

    def pair_codes(self, pairs: Any) -> tuple[np.ndarray, np.ndarray]:
        """The two node positions of each pair of labels."""
        u, v = (self.nodes.codes(column) for column in pair_columns(pairs))
        if (u == v).any():
            row = int(np.argmax(u == v))
            node = self.nodes.as_tuple[u[row]]
            raise InputError(
                f"Pair {row} joins {node!r} to itself. Scores are defined for two different "
                "nodes: remove that pair."
            )
        return u, v

    def pair_frame(self, keys: np.ndarray, layer: int | None = None) -> pd.DataFrame:
        """The labels of pair keys, in the columns `source` and `target` as `layer` shows them."""
        u, v = key_ends(keys, self.n)
        if layer is not None:
            u, v = self.spaces[layer].oriented(u, v)
        return pd.DataFrame({"source": self.nodes.values[u], "target": self.nodes.values[v]})
