"""Negative examples among the pairs that are linked in another layer, or the other way round.

Such pairs head the list wherever layers overlap or arcs are returned. A search from some nodes
meets too few of them to show how often they are wrong, so they are drawn on their own.
"""

import numpy as np
from scipy import sparse

from ...network._keys import distinct, reversed_keys
from .._inputs import Inputs

# Of a layer's pairs, the share that the target layer has. Below it, they are left to the search.
_LEAST_SHARE = 0.02
_DOUBT = 5  # pairs added to each layer, so that one out of one is no certainty
_MOST_PAIRS = 500_000  # that are looked at. More only take memory


class LinkedCells:
    """The cells whose pair has a link that often comes with one in the cell's layer."""

    def __init__(self, inputs: Inputs, rng: np.random.Generator) -> None:
        self._scorer, self._k = inputs.scorer, len(inputs.net.keys)
        keys = inputs.structure.union.keys
        if self._scorer.directed:
            keys = distinct(np.r_[keys, reversed_keys(keys, inputs.net.n)])
        self._seen = min(_MOST_PAIRS / max(len(keys), 1), 1.0)
        self._keys = keys[rng.random(len(keys)) < self._seen]
        self._own_links = links = self._links(self._keys)
        both = (links.T @ links).toarray()
        share = both[:, : self._k] / (both.diagonal()[:, None] + _DOUBT)
        np.fill_diagonal(share, 0)
        # With nine of ten edges visible, this grows as the chance that a non-edge is a hidden edge.
        self._pull = sparse.csr_array(share / (1 - 0.9 * share) * (share >= _LEAST_SHARE))

    def _links(self, keys: np.ndarray) -> sparse.csr_array:
        """A row for each pair: the layers that have it, and then those that have its reverse."""
        ways = [keys]
        if self._scorer.directed:
            ways.append(reversed_keys(keys, self._scorer.network.n))
        return sparse.hstack([self._scorer.present(x) for x in ways], "csr", float)

    def holds(self, layer: np.ndarray, keys: np.ndarray) -> np.ndarray:
        return self._links(keys).multiply(self._pull.T.tocsr()[layer]).sum(axis=1) > 0

    def draw(
        self, count: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Layers, keys and weights of at most about `count` cells that are no visible edges."""
        pull = self._own_links @ self._pull
        pull = (pull - pull.multiply(self._own_links[:, : self._k])).tocoo()
        chance = np.minimum(count * pull.data / max(pull.data.sum(), 1e-9), 1)
        kept = rng.random(len(chance)) < chance
        return pull.col[kept], self._keys[pull.row[kept]], 1 / (chance[kept] * self._seen)
