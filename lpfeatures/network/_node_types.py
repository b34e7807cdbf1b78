"""Nodes on their way into a network, and the types that the two end columns give them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError
from ._admitting import NodeTypes
from ._indexed import IndexedNetwork
from ._labels import Labels, as_array, as_text, natural_order


@dataclass(frozen=True, eq=False)
class Nodes:
    labels: Labels
    listed: np.ndarray  # whether each is known apart from the rows
    types: np.ndarray | None = None  # each one's type, or None
    table: pd.DataFrame | None = None
    prefixed: bool = False  # the labels have their kind in front, as in user:1
    table_rows: np.ndarray | None = None  # the node of each row of the table as it was given


class EndTypes(NamedTuple):
    """The type of each row's source and target, as positions among `names`."""

    source: np.ndarray | int
    target: np.ndarray | int
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Naming:
    """How an earlier network names ids of different kinds, so that later rows do the same.

    With `prefixed`, every id has its kind in front. Otherwise an id stays bare for the kind that
    had it first, and only a later kind with that id gets a prefix.
    """

    kinds: tuple[str, str] | None = None  # of the two end columns, if they differ
    prefixed: bool = False
    owners: Mapping[str, Any] = field(default_factory=dict)  # the kind of each label so far

    @classmethod
    def of(cls, net: IndexedNetwork) -> "Naming":
        if net.types is None:
            return cls()
        labels, types = list(map(as_text, net.nodes.as_tuple)), net.types.labels()
        stored, two = net.reading or {}, net.types.names[:2]
        prefixed = stored.get("prefixed", _all_prefixed(labels, types))
        kinds = stored.get("kinds", two if prefixed and not stored and len(two) == 2 else None)
        if kinds and len(two) == 2 and not set(kinds) <= set(net.types.names):
            # A node table has given the kinds other names.
            before = dict(zip(two, kinds, strict=True))
            types = as_array(before.get(name, name) for name in types)
        owners = {x: kind for x, kind in zip(labels, types, strict=True) if kind is not None}
        return cls((kinds[0], kinds[1]) if kinds else None, prefixed, owners)

    def labels(self, ids: Iterable[Any], kinds: Iterable[Any]) -> list[Any]:
        """The label of each id, given its kind."""
        first: dict[str, Any] = {}
        labels = []
        for label, kind in zip(ids, kinds, strict=True):
            text = as_text(label)
            if kind is not None and self.prefixed:
                # A table that we wrote has the prefixes already.
                label = text if text.startswith(f"{kind}:") else f"{kind}:{text}"
            elif kind is not None and kind != self.owners.get(text, first.setdefault(text, kind)):
                label = f"{kind}:{text}"
            labels.append(label)
        return labels


def _all_prefixed(labels: Iterable[Any], types: np.ndarray) -> bool:
    pairs = zip(labels, types, strict=True)
    return all(kind is None or str(label).startswith(f"{kind}:") for label, kind in pairs)


def two_kinds(kinds: tuple[str, str]) -> EndTypes:
    if kinds[0] == kinds[1]:
        raise InputError(f"Both ends are called {kinds[0]!r}. Give the two columns two names.")
    return EndTypes(0, 1, kinds)


def split_kinds(
    nodes: Nodes,
    source: np.ndarray,
    target: np.ndarray,
    ends: EndTypes,
    naming: Naming | None,
    notes: list[str],
) -> tuple[Nodes, np.ndarray, np.ndarray]:
    """Type the nodes by their rows. If an id has several kinds, every id gets its kind in front."""
    n, names = len(nodes.labels), as_array([*ends.names, None])
    keys = [
        np.asarray(kind, np.int64) * n + ids
        for kind, ids in ((ends.source, source), (ends.target, target))
    ]
    seen = np.zeros((len(names), n), bool)
    for key in keys:
        seen.reshape(-1)[key] = True
    seen[-1] = ~seen.any(axis=0)
    kind, old = np.nonzero(seen)
    if len(old) == n:  # no id has two kinds
        typed = Nodes(nodes.labels, nodes.listed, names[seen.argmax(axis=0)])
        return (typed if naming is None else renamed(typed, naming, notes)), source, target
    ids, types = nodes.labels.values[old], names[kind]
    if naming is None:
        labels = [x if y is None else f"{y}:{as_text(x)}" for x, y in zip(ids, types, strict=True)]
        which = "both a {} and a {}".format(*names) if len(names) == 3 else "several kinds"
        notes.append(
            f"Ids that stand for {which}: {(seen.sum(axis=0) > 1).sum():,}. So the nodes are named "
            f"like {labels[0]!r} and {labels[int(np.argmax(kind > kind[0]))]!r}."
        )
    else:
        labels = _named(ids, types, naming, notes)
    place = np.cumsum(seen, dtype=np.int32) - 1
    prefixed = naming is None or naming.prefixed
    split = Nodes(Labels("node", labels), nodes.listed[old], types, prefixed=prefixed)
    return split, place[keys[0]].astype(np.intp), place[keys[1]].astype(np.intp)


def renamed(nodes: Nodes, naming: Naming | None, notes: list[str]) -> Nodes:
    """Nodes that have their types, under the labels that an earlier network would give them."""
    assert nodes.types is not None
    ids = nodes.labels.as_tuple
    prefixed = _all_prefixed(ids, nodes.types)
    if naming is None:
        return replace(nodes, prefixed=prefixed)
    if prefixed and not naming.prefixed and not any(x in naming.owners for x in ids):
        pairs = zip(ids, nodes.types, strict=True)
        ids = tuple(x if kind is None else x.removeprefix(f"{kind}:") for x, kind in pairs)
    labels = Labels("node", _named(ids, nodes.types, naming, notes))
    return replace(nodes, labels=labels, prefixed=naming.prefixed)


def _named(ids: Any, types: np.ndarray, naming: Naming, notes: list[str]) -> list[Any]:
    labels = naming.labels(ids, types)
    if not naming.prefixed and (new := [y for x, y in zip(ids, labels, strict=True) if x != y]):
        notes.append(
            f"Ids that another kind of node already has get their kind in front: {len(new):,}, "
            f"such as {new[0]!r}."
        )
    return labels


def as_types(of_nodes: np.ndarray, lean: np.ndarray) -> NodeTypes | None:
    """Number the types, those that the rows have as sources first. None if no node has one."""
    codes, found = pd.factorize(of_nodes)
    if not len(found):
        return None
    names = [x.item() if isinstance(x, np.generic) else x for x in found]
    order = natural_order(names)
    sourceness = np.sign(np.bincount(codes + 1, lean)[1:])
    order = order[np.argsort(-sourceness[order], kind="stable")]
    untyped = [None] if (codes < 0).any() else []
    codes = np.r_[np.argsort(order), len(names)][codes].astype(np.int32)
    return NodeTypes(codes, (*(names[i] for i in order), *untyped))
