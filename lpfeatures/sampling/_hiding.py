"""The split behind top-k accuracy: hidden edges, and the candidates they are ranked among."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..heuristics._candidates import near_pairs, three_step_pairs
from ..heuristics._correlation import SparseColumns
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, distinct, key_ends, reversed_keys, to_adjacency, without
from ..network._pairs import PairSpace

NON_EDGE, HIDDEN, KNOWN = 0, 1, 2  # what a pair is in a layer; a known edge is not ranked
CANDIDATES = ("auto", "all", "near")

_MOST_PAIRS = 60_000_000  # ranked in a layer under "auto"
_MOST_PAIRS_IN_ALL_LAYERS = 2_000_000_000
_NEAR_WALKS = 5_000_000


@dataclass(frozen=True)
class Split:
    """A network without some edges of every layer, and the keys of those edges."""

    visible: IndexedNetwork
    hidden: tuple[np.ndarray, ...]
    spaces: tuple[PairSpace, ...] = ()  # where they are sought; by default, in all that is admitted
    # If they are the future: its start and end, and each layer's share that `spaces` leave out.
    window: tuple[float, float] | None = None
    unseen: np.ndarray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "spaces", self.spaces or self.visible.spaces)

    @property
    def k(self) -> np.ndarray:
        return np.array([len(keys) for keys in self.hidden])

    def time_facts(self, layers: int | Sequence[int]) -> dict[str, object]:
        """The columns that the time protocol adds to a table."""
        if self.window is None or self.unseen is None:
            return {}
        share = np.take(self.unseen, layers).tolist()
        return {"cut": self.window[0], "end": self.window[1], "unseen_share": share}


def unit_count(net: IndexedNetwork, layer: int) -> int:
    """A layer's edges, where an arc and its reverse in a mutual layer are one."""
    space, keys = net.spaces[layer], net.keys[layer]
    return len(distinct(space.units(keys)) if space.mutual else keys)


def hide_edges(net: IndexedNetwork, share: float, seed: int, repeat: int) -> Split:
    """Hide `share` of each layer's edges, to the nearest whole edge."""
    hidden = []
    for layer, (space, keys) in enumerate(zip(net.spaces, net.keys, strict=True)):
        rng = np.random.default_rng([seed, repeat, layer])
        units = distinct(space.units(keys)) if space.mutual else keys
        chosen = np.sort(rng.choice(units, int(share * len(units) + 0.5), replace=False))
        hidden.append(keys[contains(chosen, space.units(keys))] if space.mutual else chosen)
    visible = [without(keys, gone) for keys, gone in zip(net.keys, hidden, strict=True)]
    return Split(net.with_keys(visible), tuple(hidden))


def by_direction(net: IndexedNetwork, layers: Sequence[int]) -> list[list[int]]:
    """The undirected ones of `layers`, and the directed ones, where there are any."""
    groups = ([i for i in layers if net.directed[i] == arcs] for arcs in (False, True))
    return [group for group in groups if group]


class Candidates:
    """The pairs to rank, in layers that are all directed or all not. No hidden edge picks them."""

    def __init__(self, split: Split, which: str, layers: Sequence[int] | None = None) -> None:
        net = split.visible
        layers = range(len(net.keys)) if layers is None else layers
        self._spaces = [split.spaces[layer] for layer in layers]
        self._space, self._keys = PairSpace.union(self._spaces), None
        self.count, self.description = self._space.count, "all pairs"
        pairs = max(space.count for space in split.spaces)
        affordable = pairs <= _MOST_PAIRS and pairs * len(net.keys) <= _MOST_PAIRS_IN_ALL_LAYERS
        if which == "near" or (which == "auto" and not affordable):
            keys, self.description = _near(net.folded)
            if self._space.directed:
                keys = np.sort(np.r_[keys, reversed_keys(keys, net.n)])
            self._keys = keys[self._space.admits(*key_ends(keys, net.n))]
            self.count = len(self._keys)
        parts = [(split.hidden[i], without(net.keys[i], split.hidden[i])) for i in layers]
        self._kinds = SparseColumns(
            [np.concatenate(both) for both in parts],
            [np.repeat(np.array([HIDDEN, KNOWN], np.int8), [len(a), len(b)]) for a, b in parts],
        )

    def blocks(self, size: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Blocks (u, v, kinds) of about `size` pairs, with `kinds` as `Tally.add` takes it."""
        keys, n = self._keys, self._space.n
        if keys is None:
            pairs = self._space.blocks(size)
        else:
            pairs = (key_ends(keys[i : i + size], n) for i in range(0, len(keys), size))
        for u, v in pairs:
            kinds = self._kinds.at(self._space.keys(u, v)).T.toarray("C")
            for row, space in zip(kinds, self._spaces, strict=True):
                if space.kind is not None:
                    row[~space.admits(u, v)] = KNOWN  # which is to say, not ranked
            yield u, v, kinds


def _near(net: IndexedNetwork) -> tuple[np.ndarray, str]:
    """The keys of the near pairs of an undirected network, and what they are in words."""
    layers = [to_adjacency(keys, net.n) for keys in net.keys]
    keys, degree = near_pairs(layers, _NEAR_WALKS)
    words = (
        "pairs linked in some layer, or two steps apart in one through a node of degree at most "
        f"{degree:,}"
    )
    if two_mode := [a for a, space in zip(layers, net.spaces, strict=True) if space.two_mode]:
        more, degree = three_step_pairs(two_mode, _NEAR_WALKS)
        keys = distinct(np.r_[keys, more])
        words += f", or three in a two-mode one through nodes of degree at most {degree:,}"
    return keys, words
