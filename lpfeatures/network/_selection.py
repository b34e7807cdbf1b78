"""The layers that a user names."""

from collections.abc import Iterable
from typing import Any

from .._errors import InputError
from ._indexed import IndexedNetwork


def chosen_layers(net: IndexedNetwork, layers: Any) -> list[int]:
    """The positions of one label or of several, in the network's order. None is all."""
    if layers is None:
        return list(range(len(net.keys)))
    one = isinstance(layers, str) or not isinstance(layers, Iterable)
    one = one or (isinstance(layers, tuple) and layers in net.layers.as_tuple)
    chosen = sorted(set(net.layers.codes([layers] if one else layers).tolist()))
    if not chosen:
        raise InputError("layers is empty. Name at least one layer, or pass None for all.")
    return chosen
