"""Nodes on their way into a network, and the types that the two end columns give them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._errors import InputError
from ._admitting import NodeTypes
from ._labels import Labels, as_array, as_text, natural_order


@dataclass(frozen=True, eq=False)
class Nodes:
    labels: Labels
    listed: np.ndarray  # whether each is known apart from the rows
    types: np.ndarray | None = None  # each one's type, or None
    table: pd.DataFrame | None = None


def split_kinds(
    nodes: Nodes, source: np.ndarray, target: np.ndarray, kinds: tuple[str, str], notes: list[str]
) -> tuple[Nodes, np.ndarray, np.ndarray]:
    """Type the nodes by their column. If an id stands in both, every id gets its kind in front."""
    if kinds[0] == kinds[1]:
        raise InputError(f"Both ends are called {kinds[0]!r}. Give the two columns two names.")
    n = len(nodes.labels)
    left, right = (np.bincount(ends, minlength=n) > 0 for ends in (source, target))
    if not (left & right).any():
        types = np.full(n, None)
        types[left], types[right] = kinds
        return Nodes(nodes.labels, nodes.listed, types), source, target
    parts = [np.flatnonzero(mask) for mask in (left, right, ~(left | right))]
    old = np.concatenate(parts)
    types = np.repeat(as_array([*kinds, None]), [len(part) for part in parts])
    labels = [
        label if kind is None else f"{kind}:{as_text(label)}"
        for kind, label in zip(types, nodes.labels.values[old], strict=True)
    ]
    notes.append(
        f"Ids that stand for both a {kinds[0]} and a {kinds[1]}: {(left & right).sum():,}. So the "
        f"nodes are named like {labels[0]!r} and {labels[len(parts[0])]!r}."
    )
    source, target = (np.cumsum(left) - 1)[source], (np.cumsum(right) - 1 + left.sum())[target]
    return Nodes(Labels("node", labels), nodes.listed[old], types), source, target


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
