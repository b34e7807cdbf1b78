"""The feature sets by name, and which of them a network has."""

import inspect
from collections.abc import Hashable
from typing import Any

from .._errors import check_choice
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._temporal import TemporalFeatures
from ._transformers import FEATURE_SETS as FEATURE_SETS
from .families._attributes import AttributeFeatures
from .families._direction import DirectionFeatures
from .families._weights import WeightFeatures

SETS: dict[str, Any] = {
    **FEATURE_SETS,
    "direction": DirectionFeatures,
    "weights": WeightFeatures,
    "attributes": AttributeFeatures,
    "temporal": TemporalFeatures,
}


def feature_sets(net: IndexedNetwork) -> tuple[str, ...]:
    """The paper's three, and each further one that the network has the means for."""
    return tuple(name for name, kind in SETS.items() if kind.suits(net))


def make_transformer(name: str, network: Multiplex, layer: Hashable, **params: Any) -> Any:
    """The transformer of a set, with those of `params` that it takes."""
    kind = SETS[check_choice("feature set", name, SETS)]
    kind.require(indexed(network))
    taken = inspect.signature(kind).parameters
    return kind(network, layer, **{key: value for key, value in params.items() if key in taken})
