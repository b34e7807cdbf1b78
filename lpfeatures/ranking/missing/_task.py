"""The task of finding missing links, learnt by hiding known ones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...features.families._family import RANKER, as_scored
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .._cells import Cells, Round, by_layer
from .._inputs import Inputs
from .._task import Listing, Task
from ..candidates._searched_non_edges import searched_non_edges
from ..learning._blend import Recipe
from ..learning._calibration import Calibration, for_missing_links
from ..learning._solvers import Units
from ._outlook import of_list, of_new_node

# A round hides one fold of every layer's edges. More folds leave the rest more like the whole
# network, and need more rounds for as many examples.
FOLDS = 10
MISSING_SHARE = 0.1  # of the true links, unless the user says otherwise
_ENOUGH_EDGES = 12_000  # no further round starts once so many have been hidden
_ENOUGH_EDGES_IF_LARGE = 4000  # there are fewer inputs to weigh, and each round costs more
_MOST_ROUNDS_WITH_RULES = 3  # each learns the rules anew, and they leave the model little to weigh
_FEWER_IF_LARGE = 0.25  # of the non-edges of new nodes. On large networks, more add nothing
_USUAL_DEGREE = 5  # added to a user's, so that those with hardly any edge do not count the most
_FEW_EDGES = 1000  # below it, rounds are cheap and noisy, so the edges are dealt a second time


def _round_count(net: IndexedNetwork, large: bool) -> int:
    edges = max(sum(map(len, net.keys)), 1)
    # Several undirected layers have more inputs to weigh, and their rounds are cheap.
    if large and (len(net.keys) == 1 or any(net.directed)):
        most = FOLDS if len(net.keys) == 1 else _MOST_ROUNDS_WITH_RULES
        return int(np.clip(np.ceil(_ENOUGH_EDGES_IF_LARGE * FOLDS / edges), 1, most))
    rounds = int(np.clip(np.ceil(_ENOUGH_EDGES * FOLDS / edges), 1, FOLDS))
    return rounds * 2 if edges < _FEW_EDGES else rounds


def _dealt(count: int, rng: np.random.Generator) -> np.ndarray:
    return (rng.permutation(count) + rng.integers(FOLDS)) % FOLDS


def _hiding(net: IndexedNetwork, gone: list[np.ndarray]) -> Round:
    kept = [keys[~mask] for keys, mask in zip(net.keys, gone, strict=True)]
    hidden = tuple(keys[mask] for keys, mask in zip(net.keys, gone, strict=True))
    return Round(net.with_keys(kept), hidden, net.spaces)


def _towards_light_users(net: IndexedNetwork, cells: Cells) -> np.ndarray:
    """Every user gets a list of one length, so the busiest must not decide the model alone.

    A cell counts by its user's visible edges, which are the same for both classes.
    """
    emphasis, view = np.ones(len(cells.key)), as_scored(net)
    for layer, rows in by_layer(cells.layer):
        space, size = view.spaces[layer].folded, (cells.round.max() + 1) * net.n
        user = space.oriented(*key_ends(cells.key[rows], net.n))[0]
        degree = np.bincount(space.oriented(*key_ends(view.keys[layer], net.n))[0], minlength=net.n)
        in_round = cells.round[rows] * net.n + user
        hidden = np.bincount(in_round, cells.hidden[rows], size)[in_round]
        emphasis[rows] = (degree[user] - hidden + _USUAL_DEGREE) ** -0.5
    return emphasis


@dataclass(frozen=True)
class MissingLinks(Task):
    name, model_kind = "missing links", RANKER

    # None is for rankers of format 1, whose scores are those of the inner hold-out as it is.
    missing_share: float | None = None
    large: bool = False

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        view, rounds = as_scored(net), []
        layers = zip(view.spaces, view.keys, strict=True)
        units = [np.unique(space.units(keys), return_inverse=True) for space, keys in layers]
        for number in range(_round_count(net, self.large)):
            if number % FOLDS == 0:
                folds = [_dealt(len(different), rng)[which] for different, which in units]
            rounds.append(_hiding(view, [fold == number % FOLDS for fold in folds]))
        return rounds

    @property
    def share(self) -> float:
        return self.missing_share or MISSING_SHARE

    def is_sound(self) -> bool:
        return self.missing_share is None or 0 < self.missing_share <= 1

    def for_large_network(self) -> Task:
        return replace(self, large=True)

    def non_edges(
        self, inputs: Inputs, exercise: Round, rate: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if self.large:
            return searched_non_edges(inputs, exercise, rng)
        return super().non_edges(inputs, exercise, rate, rng)

    def recipe(self, net: IndexedNetwork, cells: Cells) -> Recipe:
        """Between two modes, the inputs that order the top are not those that order the rest.

        Elsewhere they are, and a focus would only leave fewer examples to learn from.
        """
        focused = all(space.two_mode for space in net.spaces if space.count)
        units = Units.for_positives(int(cells.hidden.sum())) if self.large else Units()
        emphasis = _towards_light_users(net, cells) if self.large and focused else 1.0
        return Recipe(units=units, emphasis=emphasis, focused=focused)

    def calibration(self, cells: Cells, out_of_fold: np.ndarray) -> Calibration:
        if self.missing_share is None:
            return Calibration()
        return for_missing_links(cells, out_of_fold, 1 / FOLDS, self.missing_share)

    def for_new_nodes(self) -> Task | None:
        return NewNodes(1.0)

    def outlook(self, net: IndexedNetwork, hold_out: Cells, listing: Listing) -> dict[str, Any]:
        return of_list(net, hold_out, listing, self.missing_share, FOLDS)


@dataclass(frozen=True)
class NewNodes(MissingLinks):
    """Finding the links of nodes that have none yet, learnt by hiding whole nodes."""

    name = "new nodes"
    tries_optional_families = False  # a node with no edge has neither factors nor paths

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        view, rounds, fold = as_scored(net), [], np.full(net.n, -1)
        for number in range(_round_count(net, self.large)):
            if number % FOLDS == 0:
                fold[net.linked] = _dealt(net.linked.sum(), rng)
            gone = fold == number % FOLDS
            ends = (key_ends(keys, net.n) for keys in view.keys)
            made = _hiding(view, [gone[u] | gone[v] for u, v in ends])
            spaces = tuple(space.among(net.linked).touching(gone) for space in view.spaces)
            rounds.append(Round(made.visible, made.found, spaces))
        return rounds

    def non_edges(
        self, inputs: Inputs, exercise: Round, rate: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Evenly, since a new node has no edge by which a pair could resemble one."""
        layers, keys, weights = [], [], []
        for layer, (space, found) in enumerate(zip(exercise.spaces, exercise.found, strict=True)):
            wanted = FOLDS * rate * (len(found) + 1) * (_FEWER_IF_LARGE if self.large else 1)
            drawn = space.draw(int(wanted), rng, found)
            layers.append(np.full(len(drawn), layer))
            keys.append(drawn)
            weights.append(np.full(len(drawn), (space.count - len(found)) / max(len(drawn), 1)))
        return np.concatenate(layers), np.concatenate(keys), np.concatenate(weights)

    def calibration(self, cells: Cells, out_of_fold: np.ndarray) -> Calibration:
        """All of a hidden node's links were gone, and so are all of a new node's."""
        return Calibration()

    def for_new_nodes(self) -> None:
        return None

    def outlook(self, net: IndexedNetwork, hold_out: Cells, listing: Listing) -> dict[str, Any]:
        return of_new_node(net, hold_out, listing, self.share, FOLDS)
