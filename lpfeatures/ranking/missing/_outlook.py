"""What to expect of a list of missing links."""

from typing import Any

import numpy as np

from ...network._indexed import IndexedNetwork
from .._cells import Cells
from .._task import Listing
from .._validation import NO_BETTER, TOO_FEW_HITS, asked_pairs, percent, replay


def of_list(
    net: IndexedNetwork, hold_out: Cells, listing: Listing, share: float | None, rounds: int
) -> dict[str, Any]:
    """`share` of the true links are missing. Each of `rounds` hid an equal part of the edges."""
    layers, k, node, scores = listing

    def chance_of(node: int | None) -> tuple[float, int]:
        edges, pairs = asked_pairs(net, layers, node)
        return edges / rounds / max(pairs - edges + edges / rounds, 1e-9), edges

    chance, (overall, every_edge) = chance_of(node)[0], chance_of(None)
    seen, judged = replay(hold_out, net, layers, k, node, chance, rounds)
    # A short list has too few hits to tell, so ask of one as long as the edges that were hidden.
    length = max(k, every_edge // rounds)
    better = judged or replay(hold_out, net, layers, length, None, overall, rounds)[1]
    promised = float(scores.mean()) if len(scores) else 0.0
    if share is None:
        expected, basis = seen if judged else promised, f"as found by hiding one link in {rounds}"
    else:
        edges, pairs = asked_pairs(net, layers, node)
        chance = min(edges * share / (1 - share) / max(pairs - edges, 1), 1.0)
        expected, basis = promised, f"if {percent(share)} of the true links are missing"
    remark = "" if judged else TOO_FEW_HITS if better else NO_BETTER
    if judged and len(scores) and promised < seen / 2:
        remark = " These pairs are weaker than the hidden links were, so few may be missing."
    return _attrs(expected if better else min(promised, chance), chance, better, basis, remark)


def of_new_node(
    net: IndexedNetwork, hold_out: Cells, listing: Listing, share: float, rounds: int
) -> dict[str, Any]:
    """`share` is how much of a new node's links the scores take to be missing."""
    layers, k, _, scores = listing
    asked = np.isin(hold_out.layer, layers)
    weight = hold_out.weight[asked]
    chance = float(weight @ hold_out.hidden[asked] / max(weight.sum(), 1e-9))
    # A round hid its part of the nodes, and each of them gets its k.
    listed = int(np.ceil(k * net.linked.sum() / rounds))
    better = replay(hold_out, net, layers, listed, None, chance, rounds)[1]
    promised, chance = float(scores.mean()) if len(scores) else 0.0, chance * share
    basis = (
        f"if {'all' if share == 1 else percent(share)} of a new node's links are still to be found"
    )
    expected = promised if better else min(promised, chance)
    return _attrs(expected, chance, better, basis, "" if better else NO_BETTER)


def _attrs(expected: float, chance: float, better: bool, basis: str, remark: str) -> dict[str, Any]:
    summary = (
        f"Expected precision: {percent(expected)}, against {percent(chance)} for random pairs, "
        f"{basis}.{remark}"
    )
    facts = {"expected_precision": expected, "chance": chance, "better_than_chance": better}
    return facts | {"summary": summary}
