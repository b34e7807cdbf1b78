"""The feature sets by name, and which of them a network has."""

import inspect
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

from .._errors import check_choice
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._attribute_transformer import AttributeFeatures
from ._content_transformer import ContentFeatures
from ._family_base import NamedFamilyTransformer
from ._family_transformers import DirectionFeatures, ExtraFeatures, TemporalFeatures, WeightFeatures
from ._function_transformer import FunctionFeatures
from ._transformers import FEATURE_SETS as FEATURE_SETS
from ._transformers import SingleLayerFeatures
from .families._family import RUN
from .families._table import FAMILIES

_PUBLIC = {
    "attributes": AttributeFeatures,
    "content": ContentFeatures,
    "direction": DirectionFeatures,
    "extra": ExtraFeatures,
    "temporal": TemporalFeatures,
    "weights": WeightFeatures,
}
SETS: dict[str, Any] = {**FEATURE_SETS, "single": SingleLayerFeatures} | {
    name: _PUBLIC.get(name) or partial(NamedFamilyTransformer, family=name)
    for name, family in FAMILIES.items()
    if family.is_feature_set
}


def feature_sets(net: IndexedNetwork) -> tuple[str, ...]:
    """The sets that are used unasked: the paper's three, and the further ones that suit."""
    further = (name for name, x in FAMILIES.items() if RUN in x.default_in and x.suits(net))
    return (*FEATURE_SETS, *further)


def make_transformer(
    name: str,
    network: Multiplex,
    layer: Hashable,
    pair_features: Mapping[str, Callable[..., Any]] | None = None,
    **params: Any,
) -> Any:
    """The transformer of a set, with those of `params` that it takes.

    Each of a user's `pair_features` is a set too. Its gaps are flagged, for any classifier to take.
    """
    own = {
        key: partial(FunctionFeatures, function=function, name=key, gaps="flag")
        for key, function in (pair_features or {}).items()
    }
    kind = (SETS | own)[check_choice("feature set", name, SETS | own)]
    if name in FAMILIES:
        FAMILIES[name].require(indexed(network))
    taken = inspect.signature(kind).parameters
    return kind(network, layer, **{key: value for key, value in params.items() if key in taken})
