"""The task of finding missing links, learnt by hiding known ones."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._progress import Report
from ...features._sets import feature_sets
from ...features.families._affinity import Affinity
from ...features.families._attributes import Attributes
from ...features.families._direction import Direction
from ...features.families._two_mode import TwoMode
from ...features.families._weights import Weighted
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .._examples import Cells, Examples
from .._fitted import Fitted
from .._inputs import Inputs, Source, as_scored
from .._selection import tried_sources, try_sources
from .._task import Added, Round, Task
from .._validation import asked_pairs, percent, replay
from ..learning._blend import Recipe
from ..learning._calibration import calibrated
from ..learning._model import Model

# A round hides one fold of every layer's edges. More folds leave the rest more like the whole
# network, and need more rounds for as many examples.
FOLDS = 10
MISSING_SHARE = 0.1  # of the true links, unless the user says otherwise
_ENOUGH_EDGES = 12_000  # no further round starts once so many have been hidden
_FEW_EDGES = 1000  # below it, rounds are cheap and noisy, so the edges are dealt a second time


def _round_count(net: IndexedNetwork) -> int:
    edges = max(sum(map(len, net.keys)), 1)
    rounds = int(np.clip(np.ceil(_ENOUGH_EDGES * FOLDS / edges), 1, FOLDS))
    return rounds * 2 if edges < _FEW_EDGES else rounds


def _dealt(count: int, rng: np.random.Generator) -> np.ndarray:
    return (rng.permutation(count) + rng.integers(FOLDS)) % FOLDS


def _hiding(net: IndexedNetwork, gone: list[np.ndarray]) -> Round:
    kept = [keys[~mask] for keys, mask in zip(net.keys, gone, strict=True)]
    hidden = tuple(keys[mask] for keys, mask in zip(net.keys, gone, strict=True))
    return Round(net.with_keys(kept), hidden, net.spaces)


@dataclass(frozen=True)
class MissingLinks(Task):
    name = "missing links"

    # None is for rankers of format 1, whose scores are those of the inner hold-out as it is.
    missing_share: float | None = None

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        view, rounds = as_scored(net), []
        layers = zip(view.spaces, view.keys, strict=True)
        units = [np.unique(space.units(keys), return_inverse=True) for space, keys in layers]
        for number in range(_round_count(net)):
            if number % FOLDS == 0:
                folds = [_dealt(len(different), rng)[which] for different, which in units]
            rounds.append(_hiding(view, [fold == number % FOLDS for fold in folds]))
        return rounds

    def sources(self, inputs: Inputs) -> list[Source]:
        net, scorer = inputs.net, inputs.scorer
        sources = [Source(inputs.static), Source(inputs.connected)]
        if scorer.directed:
            sources.append(Source(Direction(scorer).columns))
        if net.weights is not None:
            sources.append(Source(Weighted(scorer).columns))
        if any(space.two_mode for space in net.spaces):
            sources.append(Source(TwoMode(scorer).columns, by_layer=True))
        if "attributes" in feature_sets(net):
            sources.append(Source(Attributes(net, scorer.directed).columns))
            sources.append(Source(Affinity(scorer).columns, by_layer=True))
        return sources + tried_sources(inputs)

    def learn(self, examples: Examples, report: Report) -> Added | None:
        return try_sources(examples, report)

    def recipe(self, net: IndexedNetwork, cells: Cells) -> Recipe:
        """Between two modes, the inputs that order the top are not those that order the rest.

        Elsewhere they are, and a focus would only leave fewer examples to learn from.
        """
        return Recipe(focused=all(space.two_mode for space in net.spaces))

    def calibrated(self, model: Model, cells: Cells, held: np.ndarray) -> Model:
        share = self.missing_share
        return model if share is None else calibrated(model, cells, held, 1 / FOLDS, share)

    def for_new_nodes(self, net: IndexedNetwork) -> Task | None:
        wanted = "attributes" in feature_sets(net) and not net.linked.all()
        return NewNodes(self.missing_share) if wanted else None

    def outlook(
        self, fitted: Fitted, layers: list[int], k: int, node: int | None, scores: np.ndarray
    ) -> dict[str, Any]:
        net, share = fitted.net, self.missing_share
        edges, pairs = asked_pairs(net, layers, node)
        hidden = edges / FOLDS
        chance = hidden / max(pairs - edges + hidden, 1e-9)
        if node is not None and fitted.for_new_nodes is not None and not net.linked[node]:
            return _outlook_of_new_node(fitted.for_new_nodes, layers, k)
        seen, better = replay(fitted.hold_out, net, layers, k, node, chance, FOLDS)
        promised = float(scores.mean()) if len(scores) else 0.0
        remark = "" if better else " That is no better than chance."
        if share is None:
            expected, basis = seen, f"as found by hiding one link in {FOLDS}"
        else:
            chance = min(edges * share / (1 - share) / max(pairs - edges, 1), 1.0)
            expected = promised if better else min(promised, chance)
            basis = f"if {percent(share)} of the true links are missing"
        if better and len(scores) and promised < seen / 2:
            remark = " These pairs are weaker than the hidden links were, so few may be missing."
        return _outlook(expected, chance, better, f"{basis}.{remark}")


def _outlook(expected: float, chance: float, better: bool, basis: str) -> dict[str, Any]:
    summary = (
        f"Expected precision: {percent(expected)}, against {percent(chance)} for random pairs, "
        f"{basis}"
    )
    facts = {"expected_precision": expected, "chance": chance, "better_than_chance": better}
    return facts | {"summary": summary}


def _outlook_of_new_node(fitted: Fitted, layers: list[int], k: int) -> dict[str, Any]:
    net, cells = fitted.net, fitted.hold_out
    asked = np.isin(cells.layer, layers)
    chance = cells.weight[asked & cells.hidden].sum() / max(cells.weight[asked].sum(), 1e-9)
    # A round hid a tenth of the nodes, and each of them gets its k.
    listed = int(np.ceil(k * net.linked.sum() / FOLDS))
    seen, better = replay(cells, net, layers, listed, None, chance, FOLDS)
    remark = "" if better else " That is no better than chance."
    return _outlook(seen, float(chance), better, f"as found by hiding whole nodes.{remark}")


@dataclass(frozen=True)
class NewNodes(MissingLinks):
    """Finding the links of nodes that have none yet, learnt by hiding whole nodes."""

    name = "new nodes"

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        view, rounds, fold = as_scored(net), [], np.full(net.n, -1)
        for number in range(_round_count(net)):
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
            drawn = space.draw(int(FOLDS * rate * (len(found) + 1)), rng, found)
            layers.append(np.full(len(drawn), layer))
            keys.append(drawn)
            weights.append(np.full(len(drawn), (space.count - len(found)) / max(len(drawn), 1)))
        return np.concatenate(layers), np.concatenate(keys), np.concatenate(weights)

    def learn(self, examples: Examples, report: Report) -> None:
        """A node with no edge has neither factors nor paths."""

    def calibrated(self, model: Model, cells: Cells, held: np.ndarray) -> Model:
        """All of a hidden node's links were gone. Scores are for the usual share to be."""
        return model.rescaled(1.0, float(np.log(self.missing_share or MISSING_SHARE)))

    def for_new_nodes(self, net: IndexedNetwork) -> None:
        return None
