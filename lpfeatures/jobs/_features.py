"""The table of `lpfeatures features`, in which no edge sees itself."""

from typing import Any

import pandas as pd

from .._errors import InputError, check_choice, unknown, warn
from ..evaluation._pairs import make_pairs
from ..features._transformers import FEATURE_SETS
from ..network._keys import contains, pair_keys
from ..network._multiplex import Multiplex, indexed

_FOLDS = 5


def target_layer(network: Multiplex, given: str | None) -> Any:
    """The label of the layer that was named, which a network of one layer need not be."""
    if given is None and len(network.layers) > 1:
        shown = ", ".join(repr(str(label)) for label in network.layers[:10])
        raise InputError(f"Name the target layer with --layer, such as {shown}.")
    return network.layers[0 if given is None else indexed(network).layers.code(given)]


def sampled_pairs(network: Multiplex, layer: Any, seed: int, **sampling: Any) -> pd.DataFrame:
    """The layer's edges and a sample of non-edges, with the column `label`."""
    X, y = make_pairs(network, layer, random_state=seed, **sampling)
    return X.assign(label=y)


def pairs_in_layer(pairs: pd.DataFrame, layer: Any) -> pd.DataFrame:
    """A pair file's rows for this layer, which is all of them if it has no column `layer`."""
    if "layer" not in pairs or pairs.empty:
        return pairs
    here = pairs["layer"] == str(layer)
    if not here.any():
        cause = unknown("layer", str(layer), pairs["layer"].unique())
        raise InputError(f"The pair file has no rows for the target layer. {cause}")
    if not here.all():
        warn(f"Pairs left out, since the file gives them another layer: {(~here).sum():,}.")
    return pairs[here].reset_index(drop=True)


def feature_table(
    network: Multiplex,
    layer: Any,
    pairs: pd.DataFrame,
    feature_set: str,
    *,
    cross_fit: bool,
    **options: Any,
) -> tuple[pd.DataFrame, str]:
    """The columns of `pairs` and then their features, and a sentence on how these were made.

    `options` go to the transformer.
    """
    net = indexed(network)
    X = pairs[["source", "target"]]
    edges = int(
        contains(net.keys[net.layers.code(layer)], pair_keys(*net.pair_codes(X), net.n)).sum()
    )
    folds = _FOLDS if cross_fit and edges else None
    step = FEATURE_SETS[check_choice("feature set", feature_set, FEATURE_SETS)](
        network, layer, cv=folds, target_edges="network"
    )
    if idle := [name for name in options if name not in step.get_params(deep=False)]:
        raise InputError(f"--{idle[0]} has no effect on {feature_set} features. Leave it out.")
    values = step.set_params(**options).fit_transform(X)
    features = pd.DataFrame(values, pairs.index, step.get_feature_names_out(), copy=False)
    if not edges:
        how = "None of the pairs is an edge of the layer, so all were scored on the whole of it."
    elif cross_fit:
        how = (
            f"Edges of the layer among the pairs: {edges:,}. So the rows are cross-fitted: each of "
            f"{folds} folds was scored on the layer without its own edges."
        )
    else:
        how = (
            f"Edges of the layer among the pairs: {edges:,}. Without cross-fitting, their features "
            "give the answer away."
        )
    if step.paths_ == "approximate":
        how += " katz and rpr are approximate."
    return pd.concat([pairs, features], axis=1), how
