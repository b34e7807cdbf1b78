"""What the out-of-fold predictions say about a list: the same request, replayed on the rounds."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..network._indexed import IndexedNetwork
from ..network._keys import contains, key_ends
from ..network._pairs import PairSpace
from ._cells import Cells

NO_BETTER = " That is no better than chance."
TOO_FEW_HITS = " This list has too few hits to judge it alone, so the figure follows its scores."

_LEVEL = 0.01  # of the test against chance


def percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.095 else f"{100 * share:.2g}%"


def links_of(space: PairSpace, node: int) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of a node's list: those from it or, if it can only receive, those to it."""
    if len(targets := space.partners(node)):
        return np.full(len(targets), node), targets
    sources = space.partners(node, incoming=True)
    return sources, np.full(len(sources), node)


def asked_pairs(net: IndexedNetwork, layers: Sequence[int], node: int | None) -> tuple[int, int]:
    """How many edges, and how many admissible pairs, a request covers."""
    if node is None:
        return sum(len(net.keys[i]) for i in layers), sum(net.spaces[i].count for i in layers)
    keys = {i: net.spaces[i].keys(*links_of(net.spaces[i], node)) for i in layers}
    edges = sum(int(contains(net.keys[layer], own).sum()) for layer, own in keys.items())
    return edges, sum(map(len, keys.values()))


def replay(
    ranked: Cells,
    net: IndexedNetwork,
    layers: Sequence[int],
    k: int,
    node: int | None,
    chance: float,
    rounds: int,
) -> tuple[float, bool]:
    """The share of hits in the best k cells of the first `rounds`, and whether that beats chance.

    `ranked` is in falling order.
    """
    asked = np.isin(ranked.layer, layers)
    if node is not None:
        asked &= np.equal(key_ends(ranked.key, net.n), node).any(axis=0)
        for layer in (layer for layer in layers if net.directed[layer]):
            rows, space = np.flatnonzero(asked & (ranked.layer == layer)), net.spaces[layer]
            asked[rows] = contains(space.keys(*links_of(space, node)), ranked.key[rows])
    hits, listed = 0.0, 0.0
    for number in range(rounds):
        rows = np.flatnonzero(asked & (ranked.round == number))
        weight = ranked.weight[rows]
        inside = np.cumsum(weight) - weight < k
        hits += float(weight[inside] @ ranked.hidden[rows[inside]])
        listed += float(weight[inside].sum())
    # The binomial chance of at least so many hits.
    luck = special.betainc(hits, listed - hits + 1, chance) if hits else 1.0
    return hits / max(listed, 1), bool(luck < _LEVEL)
