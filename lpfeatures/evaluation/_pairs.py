"""Balanced, labelled pairs for one layer."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._errors import InputError, check_choice, check_number, warn
from .._runtime import Seed, as_seed
from ..network._multiplex import Multiplex, indexed
from ._negatives import SAMPLERS

_MOST_NEGATIVES = 200_000_000


def make_pairs(
    network: Multiplex,
    layer: Hashable,
    negatives: str = "uniform",
    ratio: float = 1.0,
    random_state: Seed = 0,
) -> tuple[pd.DataFrame, np.ndarray]:
    """All of a layer's edges and a sample of distinct non-edges, shuffled.

    Parameters
    ----------
    negatives : "uniform", "degree" or "hard"
        Any non-edge; ends in proportion to their degree in the layer; or pairs that are two steps
        apart in the layer, or linked in another.
    ratio : float
        Non-edges for each edge. If the layer has too few, this warns and takes what there is.

    Returns
    -------
    X : DataFrame with the columns source and target
    y : array, 1 for an edge and 0 for a non-edge

    Examples
    --------
    >>> net = Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x"), ("c", "d", "x")])
    >>> X, y = make_pairs(net, "x")
    >>> X.shape, int(y.sum())
    ((6, 2), 3)
    """
    net = indexed(network)
    target = net.layers.code(layer)
    sampler = SAMPLERS[check_choice("kind of negatives", negatives, SAMPLERS)]
    edges = net.keys[target]
    count = max(round(check_number("ratio", ratio, 0) * len(edges)), min(len(edges), 1))
    non_edges = net.n * (net.n - 1) // 2 - len(edges)
    if min(count, non_edges) > _MOST_NEGATIVES:
        raise InputError(
            f"ratio={ratio:g} asks for {count:,} non-edges, and the limit is {_MOST_NEGATIVES:,}. "
            "Use a smaller ratio."
        )
    rng = np.random.default_rng(as_seed(random_state))
    drawn = sampler(net, target, min(count, non_edges), rng)
    if len(edges) == 0:
        warn(f"Layer {layer!r} has no edges, so there are no pairs.")
    elif len(drawn) < count:
        warn(
            f"Layer {layer!r} has only {len(drawn):,} non-edges for negatives={negatives!r}, not "
            f"the {count:,} asked for. All of them are used."
        )
    order = rng.permutation(len(edges) + len(drawn))
    return net.pair_frame(np.r_[edges, drawn][order]), (order < len(edges)).astype(np.int64)
