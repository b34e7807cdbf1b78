"""Complete layers, such as similarity matrices, as evidence for the other layers.

A layer that links every pair has no missing link, and its edges say nothing. As a layer it would
also make every two nodes neighbours. Only its weights matter, so they are used apart from it.
"""

from dataclasses import replace

import numpy as np
from scipy import stats

from ..._runtime import kernel
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .._ends import by_end
from .._meaning import Input, Named
from .._names import safe_names
from ._family import RANKER, Family, Settings, State, Visible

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
        self._graphs, self._directed, self._state = visible.graphs, visible.scorer.directed, state

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        for i, (name, label) in enumerate(
            zip(self._state["names"], self._state["labels"], strict=True)
        ):
            place, matrix = self._state[f"place_{i}"], self._state[f"ranks_{i}"]
            evidence = f"its weight in {label}"
            yield Input(f"similarity__{name}", evidence, rises=False), matrix[place[u], place[v]]
            # How like u the nodes are that link to v, and how like v those that u links to.
            ends = np.zeros((2, 2, len(layers), len(u)))
            for row, graph in enumerate(self._graphs[layer] for layer in layers):
                for end, (near, far, lists) in enumerate(
                    ((u, v, graph.reversed.adjacency), (v, u, graph.adjacency))
                ):
                    given = lists.indptr, lists.indices, place, matrix
                    ends[:, end, row] = _to_neighbours(*given, near.astype(int), far.astype(int))
            evidence = f"nodes that are similar by {label} and have the link"
            for what, (of_u, of_v) in zip(("mean", "most"), ends, strict=True):
                meaning = Input(f"similarity_{what}__{name}", evidence, rises=False)
                yield from by_end(meaning, of_u, of_v, self._directed)


@kernel
def _to_neighbours(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    matrix: np.ndarray,
    near: np.ndarray,
    far: np.ndarray,
) -> np.ndarray:
    """The mean and the largest similarity between `near` and the other neighbours of `far`."""
    out = np.zeros((2, len(near)))
    for pair in range(len(near)):
        row, count = matrix[place[near[pair]]], 0
        for other in indices[indptr[far[pair]] : indptr[far[pair] + 1]]:
            if other != near[pair]:
                out[0, pair] += row[place[other]]
                out[1, pair] = max(out[1, pair], row[place[other]])
                count += 1
        out[0, pair] /= max(count, 1)
    return out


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
        places = [state[f"place_{i}"][nodes] for i in range(len(state["names"]))]
        return bool(np.any(places, axis=0).mean() >= 0.5)

    def check(self, net: IndexedNetwork, state: State) -> None:
        for i in range(len(state["names"])):
            place, matrix = state[f"place_{i}"], state[f"ranks_{i}"]
            shaped = place.shape == (net.n,) and matrix.shape == (len(matrix),) * 2
            inside = place.dtype.kind == "i" and 0 <= place.min() <= place.max() < len(matrix)
            if not (shaped and inside and np.isfinite(matrix).all()):
                raise ValueError("the similarities do not fit the network")

    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        labels = [str(label) for label in new.layers.as_tuple]
        return {**state, **_ranks(new, [labels.index(label) for label in state["labels"]])}

    def derive(self, visible: Visible, state: State) -> Similarities:
        return Similarities(visible, state)


def _ranks(net: IndexedNetwork, layers: list[int]) -> dict[str, np.ndarray]:
    """Each layer as a dense matrix, whose row and column 0 serve the nodes that it lacks.

    A weight counts as -log of the share of weights above it. So its unit does not matter, and the
    few most similar pairs stand out.
    """
    arrays: dict[str, np.ndarray] = {}
    for i, layer in enumerate(layers):
        keys = net.keys[layer]
        nodes, ends = np.unique(key_ends(keys, net.n), return_inverse=True)
        place, (u, v) = np.zeros(net.n, np.int64), ends.reshape(2, -1) + 1
        place[nodes] = np.arange(1, len(nodes) + 1)
        matrix = np.zeros((len(nodes) + 1,) * 2, np.float32)
        matrix[u, v] = -np.log(stats.rankdata(-net.weights_of(layer, keys)) / (len(keys) + 1))
        arrays[f"place_{i}"] = place
        arrays[f"ranks_{i}"] = matrix if net.directed[layer] else matrix + matrix.T
    return arrays
