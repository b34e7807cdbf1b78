"""The ranker's examples. A cell is one pair of nodes in one layer.

A round is one network with some edges hidden, or one past with the window that followed it.
"""

from dataclasses import dataclass

import numpy as np

from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct
from ..network._pairs import PairSpace


@dataclass(frozen=True)
class Round:
    """From the network `visible`, the keys `found` are to be found in each layer, among `spaces`.

    All three are as `as_scored` gives them, so keys are of arcs if any layer is directed.
    """

    visible: IndexedNetwork
    found: tuple[np.ndarray, ...]
    spaces: tuple[PairSpace, ...]


@dataclass(frozen=True)
class Cells:
    """Pairs in layers, from the rounds."""

    round: np.ndarray
    layer: np.ndarray
    key: np.ndarray
    hidden: np.ndarray  # an edge that the round asked to find, and otherwise a non-edge
    weight: np.ndarray  # how many cells it stands for

    def rows(self, which: np.ndarray) -> "Cells":
        return Cells(**{name: values[which] for name, values in vars(self).items()})


def by_layer(layer: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each layer that occurs, with its rows."""
    return [(int(each), np.flatnonzero(layer == each)) for each in distinct(layer)]


def are_edges(net: IndexedNetwork, layer: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Whether each pair is an edge of its own layer."""
    found = np.empty(len(u), dtype=bool)
    for each, rows in by_layer(layer):
        found[rows] = contains(net.keys[each], net.spaces[each].keys(u[rows], v[rows]))
    return found
