"""The split behind top-k accuracy: hidden edges, and the candidates they are ranked among."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..heuristics._candidates import all_pairs, near_pairs
from ..heuristics._correlation import SparseColumns
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends, pair_keys, to_adjacency, without
from ._top_k import HIDDEN, KNOWN

CANDIDATES = ("auto", "all", "near")

_MOST_PAIRS = 60_000_000  # ranked in a layer under "auto"
_MOST_PAIRS_IN_ALL_LAYERS = 2_000_000_000
_NEAR_WALKS = 5_000_000


@dataclass(frozen=True)
class Split:
    """A network with some edges of every layer hidden, and the keys of those edges."""

    visible: IndexedNetwork
    hidden: tuple[np.ndarray, ...]

    @property
    def k(self) -> np.ndarray:
        return np.array([len(keys) for keys in self.hidden])


def hide_edges(net: IndexedNetwork, share: float, seed: int, repeat: int) -> Split:
    """Hide `share` of each layer's edges, to the nearest whole edge."""
    hidden = []
    for layer, keys in enumerate(net.keys):
        rng = np.random.default_rng([seed, repeat, layer])
        hidden.append(np.sort(rng.choice(keys, int(share * len(keys) + 0.5), replace=False)))
    visible = tuple(without(keys, gone) for keys, gone in zip(net.keys, hidden, strict=True))
    return Split(IndexedNetwork(net.nodes, net.layers, visible), tuple(hidden))


def all_pairs_affordable(net: IndexedNetwork) -> bool:
    pairs = net.n * (net.n - 1) // 2
    return pairs <= _MOST_PAIRS and pairs * len(net.keys) <= _MOST_PAIRS_IN_ALL_LAYERS


class Candidates:
    """The pairs to rank. They are chosen from the visible edges alone."""

    def __init__(self, split: Split, which: str) -> None:
        net = split.visible
        self._n, self._keys = net.n, None
        self.count, self.description = net.n * (net.n - 1) // 2, "all pairs"
        if which == "near" or (which == "auto" and not all_pairs_affordable(net)):
            adjacencies = [to_adjacency(keys, net.n) for keys in net.keys]
            self._keys, degree = near_pairs(adjacencies, _NEAR_WALKS)
            self.count = len(self._keys)
            self.description = (
                "pairs linked in some layer, or two steps apart in one through a node of degree "
                f"at most {degree:,}"
            )
        layers = list(zip(split.hidden, net.keys, strict=True))
        self._kinds = SparseColumns(
            [np.concatenate(parts) for parts in layers],
            [np.repeat(np.array([HIDDEN, KNOWN], np.int8), [len(a), len(b)]) for a, b in layers],
        )

    def blocks(self, size: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Blocks (u, v, kinds) of about `size` pairs, with `kinds` as `Tally.add` takes it."""
        keys, n = self._keys, self._n
        if keys is None:
            pairs = all_pairs(n, size)
        else:
            pairs = (key_ends(keys[i : i + size], n) for i in range(0, len(keys), size))
        for u, v in pairs:
            yield u, v, self._kinds.at(pair_keys(u, v, n)).T.toarray("C")
