"""Why a known edge looks unlikely."""

import numpy as np

from ...network._indexed import IndexedNetwork
from ...network._keys import contains, pair_keys, to_adjacency
from .._cells import by_layer
from ._words import Words, amount, paragraph

_PAIRS_A_PASS = 4096


def doubts(
    net: IndexedNetwork, layer: np.ndarray, u: np.ndarray, v: np.ndarray, weakest: np.ndarray
) -> list[str]:
    """What the rest of the network says of each edge, and the kind of evidence it most lacks."""
    words, reasons, folded = Words(net), [""] * len(u), net.folded
    keys = pair_keys(u, v, net.n)
    having = np.array([contains(edges, keys) for edges in folded.keys])
    for own, rows in by_layer(layer):
        adjacency, where = to_adjacency(folded.keys[own], net.n), words.within(own)
        degree = np.diff(adjacency.indptr) - 1
        parts = np.array_split(rows, -(-len(rows) // _PAIRS_A_PASS))
        shared = np.hstack([adjacency[u[x]].multiply(adjacency[v[x]]).sum(axis=1) for x in parts])
        for row, common in zip(rows, shared.astype(int), strict=True):
            facts = []
            if others := [x for x in np.flatnonzero(having[:, row]).tolist() if x != own]:
                facts.append(f"They are also linked{words.within(*others)}.")
            elif len(net.keys) > 1:
                facts.append("No other layer links them.")
            first, second = (
                f"{words.node(x)} has {amount(degree[x], 'other neighbour')}"
                for x in (u[row], v[row])
            )
            both = (
                ""
                if net.spaces[own].two_mode
                else f", with {f'{common:,}' if common else 'none'} in common"
            )
            facts.append(f"{first}{where} and {second}{both}.")
            if kind := weakest[row]:
                facts.append(
                    f"Compared with the usual link{where}, it most lacks support from "
                    f"{words.evidence(kind)}."
                )
            reasons[row] = paragraph(facts)
    return reasons
