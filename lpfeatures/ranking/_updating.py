"""Carrying a fitted model over to a later version of its network."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError, warn
from ..features.families._function import own_families
from ..features.families._table import FAMILIES
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, key_ends, pair_keys
from ..network._labels import Labels
from ._cells import Cells
from ._fit import Fitted
from .forecast._task import timed_layers

_LEAST_KEPT = 0.5  # of the earlier edges. With fewer, the user has most likely left out the history


def updated(fitted: Fitted, net: IndexedNetwork) -> Fitted:
    """The same model on another network. What the families have learnt is kept."""
    old = fitted.net
    theirs, ours = _kind(net), _kind(old)
    if differs := [name for name in ours if ours[name] != theirs[name]]:
        raise InputError(
            f"This network differs from the fitted one in its {' and its '.join(differs)}. "
            "Read it with the same options, or fit a new forecaster."
        )
    table = FAMILIES | own_families(fitted.pair_features)
    states = {name: table[name].carry_over(x, old, net) for name, x in fitted.states.items()}
    return replace(fitted, net=net, hold_out=_renumbered(fitted.hold_out, old, net), states=states)


def warn_of_lost_edges(old: IndexedNetwork, new: IndexedNetwork) -> None:
    nodes, edges, kept = _places(old.nodes, new.nodes), sum(map(len, old.keys)), 0
    for keys, layer in zip(old.keys, _places(old.layers, new.layers), strict=True):
        u, v = nodes[np.array(key_ends(keys, old.n))]
        if layer >= 0:
            there = contains(new.keys[layer], new.spaces[layer].keys(u, v))
            kept += int((there & (u >= 0) & (v >= 0)).sum())
    if kept < _LEAST_KEPT * edges:
        warn(
            f"{edges - kept:,} of the {edges:,} edges that the model knew are not in this network, "
            "so it has forgotten them and may list them as new. update takes the whole network, "
            "with the earlier rows as well as the new ones."
        )


def _kind(net: IndexedNetwork) -> dict[str, Any]:
    """What decides which inputs a network gives, and what they mean."""
    clock = net.timed_by()
    return {
        "unit of time": (clock.dates, clock.unit),
        "direction": any(net.directed),
        "weights": net.weights is None,
        "node table": None if net.table is None else set(net.table),
        "having several layers": len(net.keys) > 1,
        "having a layer without times": len(timed_layers(net)) < len(net.keys),
    }


def _places(before: Labels, after: Labels) -> np.ndarray:
    """The new position of each old label, or -1."""
    place = {label: i for i, label in enumerate(after.as_tuple)}
    return np.array([place.get(label, -1) for label in before.as_tuple])


def _renumbered(cells: Cells, old: IndexedNetwork, new: IndexedNetwork) -> Cells:
    """The same cells by the positions of `new`, less those that it has no labels for."""
    if (old.nodes.as_tuple, old.layers.as_tuple) == (new.nodes.as_tuple, new.layers.as_tuple):
        return cells
    u, v = _places(old.nodes, new.nodes)[np.array(key_ends(cells.key, old.n))]
    layer = _places(old.layers, new.layers)[cells.layer]
    key = np.where(np.array(new.directed)[layer], u * new.n + v, pair_keys(u, v, new.n))
    return replace(cells, layer=layer, key=key).rows((u >= 0) & (v >= 0) & (layer >= 0))
