"""Proposal distributions, from which a forecaster's examples and candidates are drawn.

Each proposal is a distribution over ordered pairs that can be both drawn from and evaluated. So a
drawn pair's chance is known, and no step looks at all pairs.
"""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from ...features.families.temporal._columns import TemporalInputs
from ...features.families.temporal._history import AT
from ...features.families.temporal._walks import SPEEDS, WALKS, Ends, Route, Steps
from ...network._keys import distinct, key_ends, locate, summed
from ...network._pairs import PairSpace

_SPEED = "25"
_STALE = 0.02  # what a link that has wholly decayed still counts, against 1 for a fresh one


class _Proposal(Protocol):
    total: float

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]: ...
    def mass(self, u: np.ndarray, v: np.ndarray) -> np.ndarray: ...


def _pick(line: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Positions drawn by weight, in rising order, given the weights' running sum."""
    return np.searchsorted(line[:-1], np.sort(rng.random(count)) * line[-1], "right")


class _Product:
    """Each end by its own weight."""

    def __init__(self, sources: np.ndarray, targets: np.ndarray) -> None:
        self.sources, self.targets = sources.astype(float), targets.astype(float)
        self.total = self.sources.sum() * self.targets.sum()

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        u, v = (_pick(np.cumsum(x), count, rng) for x in (self.sources, self.targets))
        return u, rng.permutation(v)

    def mass(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.sources[u] * self.targets[v]


class _Listed:
    """Given pairs, by weight."""

    def __init__(self, keys: np.ndarray, weights: np.ndarray, n: int) -> None:
        self.keys, self.weights, self.n = keys, weights.astype(float), n
        self.line, self.total = np.cumsum(self.weights), self.weights.sum()

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return key_ends(self.keys[_pick(self.line, count, rng)], self.n)

    def mass(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        place, found = locate(self.keys, u * self.n + v)
        return self.weights[place] * found


class _Walked:
    """The ends of a walk, by `ra` or `l3`: draw its middle, then a step out to either side."""

    def __init__(self, route: Route, walk: str) -> None:
        self.route, self.row = route, WALKS.index(f"{walk}_{_SPEED}")
        self.outward = _matrix(route.from_u).tocsc()
        self.steps = np.r_[0, np.cumsum(self.outward.data)]
        reach = np.diff(self.steps[self.outward.indptr])
        middle = _matrix(route.onward) if walk == "l3" else sparse.eye_array(len(reach))
        self.middle = middle.tocoo()
        self.line = np.cumsum(self.middle.data * reach[self.middle.row] * reach[self.middle.col])
        self.total = self.line[-1] if len(self.line) else 0.0

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        chosen, starts = _pick(self.line, count, rng), self.outward.indptr

        def step_from(nodes: np.ndarray) -> np.ndarray:
            low, high = starts[nodes], starts[nodes + 1]
            place = np.searchsorted(self.steps, rng.uniform(self.steps[low], self.steps[high]))
            return self.outward.indices[np.clip(place - 1, low, high - 1)].astype(np.int64)

        return step_from(self.middle.row[chosen]), step_from(self.middle.col[chosen])

    def mass(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return Ends(u, v).walk(self.route)[self.row].astype(float)


def _matrix(steps: Steps) -> sparse.csr_array:
    weights, n = steps.weights[:, SPEEDS.index(_SPEED)].astype(float), len(steps.indptr) - 1
    return sparse.csr_array((weights, steps.indices, steps.indptr), shape=(n, n))


class Mixture(NamedTuple):
    """About `draws` draws from `space`, and how many each proposal makes."""

    space: PairSpace
    draws: float
    proposals: list[tuple[float, _Proposal]]

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        """Sorted keys. The counts are Poisson, so each pair is in or out on its own."""
        space, ends = self.space, [(np.empty(0, np.int64),) * 2]
        if space.count <= self.draws:
            ends += space.blocks(2**16)
        else:
            ends += [proposal.draw(rng.poisson(draws), rng) for draws, proposal in self.proposals]
        u, v = map(np.concatenate, zip(*ends, strict=True))
        admitted = space.admits(u, v)
        return distinct(space.keys(u[admitted], v[admitted]))

    def chance(self, keys: np.ndarray) -> np.ndarray:
        """The probability that `sample` gives each of `keys`."""
        if self.space.count <= self.draws:
            return np.ones(len(keys))
        u, v = key_ends(keys, self.space.n)
        expected = sum(
            draws / proposal.total * proposal.mass(u, v) for draws, proposal in self.proposals
        )
        # An undirected layer's proposals are symmetric, and it takes a pair either way round.
        return -np.expm1(-(2 - self.space.directed) * expected)


class Proposals:
    """The mixture of proposals for each layer of a past."""

    def __init__(self, inputs: TemporalInputs) -> None:
        self.inputs, self.history, self.net = inputs, inputs.history, inputs.net

    @cached_property
    def pace(self) -> np.ndarray:
        """How much has lately happened in each layer, of what is to be foreseen."""
        recent = self.history.measures[:, AT["active_25" if self.inputs.repeats else "new_25"]]
        return np.bincount(self.history.layer, recent + _STALE, len(self.net.keys))

    def of_layer(self, layer: int, space: PairSpace, draws: float) -> Mixture:
        history, net = self.history, self.net
        out, into = (_liveliness(history.of_nodes(x)) for x in history.channels(layer))
        # Each proposal with its share. The first can reach any pair, and the rest the likely ones.
        parts: list[tuple[float, _Proposal]] = [
            (3.0, _Product(_even(out) + self._anyone, _even(into) + self._anyone)),
            (1.0, _Product(out, into)),
            (0.5, _Product(out**2, into**2)),
            *self._shared,
        ]
        if self.inputs.repeats:
            own = history.sides_in(history.channels(layer)[0])
            keys = own.node.astype(np.int64) * net.n + own.other
            parts.append((1.5, _Listed(keys, _liveliness(history.measures[own.link].T), net.n)))
        parts = [(share, proposal) for share, proposal in parts if proposal.total > 0]
        whole = sum(share for share, _ in parts)
        return Mixture(
            space, draws, [(draws * share / whole, proposal) for share, proposal in parts]
        )

    @cached_property
    def _anyone(self) -> np.ndarray:
        return _even(_liveliness(self.history.of_nodes())) + _even(self.net.linked) / 2

    @cached_property
    def _shared(self) -> list[tuple[float, _Proposal]]:
        """The proposals that are the same in every layer."""
        history, net, route = self.history, self.net, self.inputs.walks.anywhere
        parts: list[tuple[float, _Proposal]] = [(1.0, _Walked(route, x)) for x in ("ra", "l3")]
        if len(net.keys) > 1 or any(net.directed):
            sides = history.sides
            keys = sides.node.astype(np.int64) * net.n + sides.other
            keys, weights = summed(keys, _liveliness(history.measures.T)[sides.link])
            parts.append((2.0, _Listed(keys, weights, net.n)))
        return parts


def _liveliness(measures: np.ndarray) -> np.ndarray:
    recent = measures[AT["active_1"]] + measures[AT["active_5"]] + measures[AT["active_25"]] / 4
    return recent.astype(float) + _STALE * measures[AT["links"]]


def _even(weights: np.ndarray) -> np.ndarray:
    """Scaled to sum to 1, unless all are 0."""
    return weights / (weights.sum() or 1)
