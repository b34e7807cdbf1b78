"""What to expect of a forecast's list, from the same request at earlier cuts."""

from typing import Any

import numpy as np

from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .._cells import Cells
from .._task import Listing
from .._validation import NO_BETTER, TOO_FEW_HITS, asked_pairs, percent, replay

_TRUST_IN_SCORES = 50  # the list's own scores count as this many pairs of the back-test
_MOST_FROM_SCORES = 1.5  # the factor by which the back-test may move the figure from the mean score
# Where a sampled miss stands for more than a few, a list is tested at the length that holds so
# many of them. More steady the figure, and take it further from the list that was asked for.
_FEW, _SAMPLED_MISSES = 3.0, 10


def back_test(
    net: IndexedNetwork, ranked: Cells, listing: Listing, cuts: int, span: float, filled: float
) -> dict[str, Any]:
    """The `attrs` of a list. The first `cuts` rounds were held out by time.

    `filled` is the share of the horizons that hold any row. In the others, a list has no hit.
    """
    layers, _, node, scores = listing
    rounds, k = max(cuts, 1), max(len(scores), 1)
    cells = ranked.rows((ranked.round < rounds) & np.isin(ranked.layer, layers))
    chance = cells.weight[cells.hidden].sum() / max(cells.weight.sum(), 1.0)
    own = (
        cells if node is None else cells.rows((np.array(key_ends(cells.key, net.n)) == node).any(0))
    )
    length = max(k, _shortest_testable(own) // rounds)
    seen, judged = replay(own, net, layers, length, node, chance, rounds)
    # A short list has too few hits to tell, so ask of one as long as the links that came.
    wide = max(k, int(chance * asked_pairs(net, layers, None)[1]))
    better = judged or replay(cells, net, layers, wide, None, chance, rounds)[1]
    seen, chance = seen * filled, chance * filled

    promised = scores.mean() if len(scores) else 0.0
    trust = rounds * k * k / length if judged and len(scores) else 0.0
    expected = (seen * trust + promised * _TRUST_IN_SCORES) / (trust + _TRUST_IN_SCORES)
    expected = np.clip(expected, promised / _MOST_FROM_SCORES, promised * _MOST_FROM_SCORES)
    expected = expected if better else min(expected, chance)
    test = "On pairs of the latest window that it had not learnt from"
    if cuts:
        test = f"In a back-test at {cuts} earlier cut{'s' * (cuts > 1)}"
    summary = (
        f"Expected precision: {percent(expected)} within {net.timed_by().words(span)}, against "
        f"{percent(chance)} for random pairs. {test}, "
        f"{'such a list' if length == k else f'a list of {length:,}'} had {percent(seen)}."
        f"{'' if judged else TOO_FEW_HITS if better else NO_BETTER}"
    )
    return {
        "expected_precision": float(expected),
        "back_test_precision": float(seen),
        "chance": float(chance),
        "better_than_chance": better,
        "summary": summary,
    }


def _shortest_testable(ranked: Cells) -> int:
    misses = np.flatnonzero(~ranked.hidden)[:_SAMPLED_MISSES]
    if not len(misses) or ranked.weight[misses].mean() <= _FEW:
        return 0
    return int(ranked.weight[: misses[-1] + 1].sum())
