"""What the inner hold-out says about a list: the same request, replayed on the hidden edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ._examples import FOLDS, Cells

_LEVEL = 0.01  # of the test against chance


@dataclass(frozen=True)
class Forecast:
    expected_precision: float
    chance: float
    better_than_chance: bool

    def summary(self, scores: np.ndarray) -> str:
        """In words, for a list with these scores."""
        verdict = "" if self.better_than_chance else " That is no better than chance."
        if not verdict and len(scores) and scores.mean() < self.expected_precision / 2:
            verdict = (
                " But these pairs are weaker than the hidden links were: their scores suggest "
                f"only {_percent(scores.mean())}."
            )
        return (
            f"Expected precision: {_percent(self.expected_precision)}, against "
            f"{_percent(self.chance)} for random pairs, as found by hiding one link in {FOLDS}."
            f"{verdict}"
        )


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.095 else f"{100 * share:.2g}%"


def forecast(
    ranked: Cells, net: IndexedNetwork, layers: Sequence[int], k: int, node: int | None
) -> Forecast:
    """The share of hidden edges in each round's best k cells. `ranked` is in falling order."""
    asked = np.isin(ranked.layer, layers)
    edges = np.concatenate([net.keys[layer] for layer in layers])
    pairs = len(layers) * net.n * (net.n - 1) // 2
    if node is not None:
        asked &= np.equal(key_ends(ranked.key, net.n), node).any(axis=0)
        edges = edges[np.equal(key_ends(edges, net.n), node).any(axis=0)]
        pairs = len(layers) * (net.n - 1)
    missing = len(edges) / FOLDS
    chance = missing / max(pairs - len(edges) + missing, 1e-9)
    hits, listed = 0, 0.0
    for number in range(FOLDS):
        rows = np.flatnonzero(asked & (ranked.round == number))
        weight = ranked.weight[rows]
        inside = np.cumsum(weight) - weight < k
        hits += int(ranked.hidden[rows[inside]].sum())
        listed += float(weight[inside].sum())
    # The binomial chance of at least so many hits.
    luck = special.betainc(hits, listed - hits + 1, chance) if hits else 1.0
    return Forecast(hits / max(listed, 1), chance, bool(luck < _LEVEL))
