"""Complete layers, such as similarity matrices, as evidence for the other layers.

A layer that links every pair has no missing link, and its edges say nothing. As a layer it would
also make every two nodes neighbours. Only its weights matter, so they are used apart from it.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ...network._indexed import IndexedNetwork
from .._meaning import Input, Named
from .._names import safe_names
from ._family import RANKER, Family, Settings, State, Visible
from ._neighbours import neighbour_columns
from ._pair_ranks import as_arrays, entries, from_arrays, ranked

# A matrix of similarities loses its zeros on reading, so a weighted layer this full counts too.
_NEARLY_COMPLETE = 0.9
_FEWEST_PAIRS = 45  # among fewer than ten nodes, a layer may well be complete by chance


def complete_layers(net: IndexedNetwork) -> list[int]:
    """The layers that link all admissible pairs of the nodes that have edges, if others do not."""
    complete = []
    for layer, (keys, space) in enumerate(zip(net.keys, net.spaces, strict=True)):
        share = _NEARLY_COMPLETE if _has_weights(net, layer) else 1
        if len(keys) >= _FEWEST_PAIRS and len(keys) >= share * space.among(net.linked).count:
            complete.append(layer)
    others = any(len(keys) for layer, keys in enumerate(net.keys) if layer not in complete)
    return complete if others else []


def _has_weights(net: IndexedNetwork, layer: int) -> bool:
    return net.weights is not None and len(np.unique(net.weights[layer])) > 1


def without_layers(net: IndexedNetwork, layers: list[int]) -> IndexedNetwork:
    """The network in which these layers have no edge, and admit none."""
    if not layers:
        return net
    nobody = np.zeros(net.n, bool)
    spaces = tuple(x.among(nobody) if i in layers else x for i, x in enumerate(net.spaces))
    keys = [keys[:0] if i in layers else keys for i, keys in enumerate(net.keys)]
    return replace(net.with_keys(keys), spaces=spaces)


class Similarities:
    def __init__(self, visible: Visible, state: State) -> None:
        self._graphs, self._state = visible.graphs, state
        self._ranks = _matrices(state, visible.graphs[0].n)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        graphs, state = [self._graphs[layer] for layer in layers], self._state
        for name, label, ranks in zip(state["names"], state["labels"], self._ranks, strict=True):
            meaning = Input(f"similarity__{name}", f"its weight in {label}", rises=False)
            yield meaning, entries(ranks, u, v)
            evidence = f"nodes that are similar by {label} and have the link"
            meaning = replace(meaning, evidence=evidence)
            yield from neighbour_columns(meaning, partial(entries, ranks), graphs, u, v)


class SimilarityFamily(Family):
    """The weights of complete layers. `learn` gets those layers, and `derive` no longer does."""

    name, default_in, is_feature_set = "similarity", (RANKER,), False
    by_layer = describes_new_nodes = True

    def suits(self, net: IndexedNetwork) -> bool:
        return any(_has_weights(net, layer) for layer in complete_layers(net))

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        layers = [layer for layer in complete_layers(net) if _has_weights(net, layer)]
        names = safe_names(net.layers.as_tuple)
        labels = [str(net.layers.as_tuple[layer]) for layer in layers]
        return {"names": [names[layer] for layer in layers], "labels": labels} | _ranks(net, layers)

    def covers(self, state: State, nodes: np.ndarray) -> bool:
        rows = [np.diff(state[f"ranks_{i}_indptr"])[nodes] for i in range(len(state["names"]))]
        return bool(np.any(rows, axis=0).mean() >= 0.5)

    def check(self, net: IndexedNetwork, state: State) -> None:
        _matrices(state, net.n)

    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        labels = [str(label) for label in new.layers.as_tuple]
        return {**state, **_ranks(new, [labels.index(label) for label in state["labels"]])}

    def derive(self, visible: Visible, state: State) -> Similarities:
        return Similarities(visible, state)


def _ranks(net: IndexedNetwork, layers: list[int]) -> dict[str, np.ndarray]:
    arrays: dict[str, np.ndarray] = {}
    for i, layer in enumerate(layers):
        keys = net.as_arcs.keys[layer]
        arrays |= as_arrays(f"ranks_{i}", ranked(keys, net.as_arcs.weights_of(layer, keys), net.n))
    return arrays


def _matrices(state: State, n: int) -> list[sparse.csr_array]:
    return [from_arrays(f"ranks_{i}", state, (n, n)) for i in range(len(state["names"]))]
