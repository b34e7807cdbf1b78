"""The nodes that a fitted model ranks high from far away, where no walk and no family finds them.

A node with few edges has few good partners. The rest of its list goes to nodes that the model
favours for what they are, and those are much the same for all such nodes.
"""

import numpy as np

from ...network._keys import contains, key_ends, pair_keys
from .._engine import Engine
from ._search import PROPOSALS, Filters, partners

# All pairs of some nodes are scored once. More find rarer favourites, and delay the first list.
_CELLS, _FEWEST_NODES = 400_000, 8
_VOTES = 20  # of each of those nodes


def favourites(engine: Engine, layer: int) -> np.ndarray:
    """By how often the search misses them. It is empty where that would cost too much to learn."""
    return engine.memo(("favourites", layer), lambda: _missed(engine, layer))


def _missed(engine: Engine, layer: int) -> np.ndarray:
    inputs, net, n = engine.inputs, engine.net, engine.net.n
    degree, count = inputs.scorer.graphs[layer].degree, _CELLS // (n * len(net.keys))
    if not inputs.by_layer or count < _FEWEST_NODES or not degree.any():
        return np.empty(0, np.int64)
    light = np.flatnonzero((degree > 0) & (degree <= np.median(degree[degree > 0])))
    nodes = light[:: -(-len(light) // count)]
    found, (row, partner) = (
        partners(inputs, layer, nodes, Filters(), x) for x in (PROPOSALS, None)
    )
    missed = ~contains(found[0] * n + found[1], row * n + partner)
    row, partner = row[missed], partner[missed]
    ends = key_ends(pair_keys(nodes[row], partner, n, inputs.scorer.directed), n)
    order = np.lexsort((-engine.log_odds([layer], *ends, threads=1)[0], row))
    rank = np.arange(len(row)) - np.searchsorted(row, row)
    votes = np.bincount(partner[order][rank < _VOTES], minlength=n)
    return np.argsort(-votes, kind="stable")[: np.count_nonzero(votes)]
