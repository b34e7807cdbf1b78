"""The families that every network suits: the paper's heuristics, and further structure."""

import threading

import numpy as np

from ...._runtime import Memo
from ....heuristics._scorer import Block, Heuristic, Scorer, evaluate
from ....network._indexed import IndexedNetwork
from ... import _meaning as words
from ..._meaning import Input, Named, of_score
from .._family import RANKER, Derived, Family, PairColumns, Settings, State, Visible
from ._columns import Structure, union_of


def structure_of(visible: Visible) -> Structure:
    given = visible.scorer, visible.graphs, visible.targets
    return visible.shared("structure", lambda: Structure(*given))


class _Scores:
    """The monoplex scores of pairs in all layers. Two families ask for them in turn."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer, self._latest = scorer, threading.local()

    @classmethod
    def of(cls, visible: Visible) -> "_Scores":
        return visible.shared("scores", lambda: cls(visible.scorer))

    def of_all_layers(self, u: np.ndarray, v: np.ndarray) -> Block:
        scorer, scores = self._scorer, self._scorer.scores
        block = scorer.block(scorer.graphs, u, v, scores, scaled=scores, present=True, threads=1)
        self._latest.found = u, v, block
        return block

    def of_targets(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Block:
        found = vars(self._latest).pop("found", None)
        if found is not None and found[0] is u and found[1] is v:
            return _rows(found[2], layers)
        scorer, graphs = self._scorer, [self._scorer.graphs[layer] for layer in layers]
        return scorer.block(graphs, u, v, scorer.scores, scaled=scorer.scores, threads=1)


def _rows(every: Block, layers: np.ndarray) -> Block:
    if np.array_equal(layers, np.arange(len(every.present))):
        return every
    return Block(
        {name: values[layers] for name, values in every.raw.items()},
        {name: values[layers] for name, values in every.scaled.items()},
        every.present[layers],
    )


class _Heuristics:
    def __init__(self, visible: Visible) -> None:
        self._scorer, self._scores, self._memo = visible.scorer, _Scores.of(visible), Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        scorer, every = self._scorer, self._scores.of_all_layers(u, v)
        own, targets = _rows(every, layers), [(layer, scorer.graphs[layer]) for layer in layers]
        weights = self._memo(tuple(layers), lambda: scorer.weights(scorer.heuristics, targets))
        for heuristic in scorer.heuristics:
            yield self._meaning(heuristic), evaluate(heuristic, weights, own, every)

    def _meaning(self, heuristic: Heuristic) -> Input:
        name, family, several = heuristic.name, heuristic.family, len(self._scorer.graphs) > 1
        if not heuristic.score:
            return Input(name, words.OTHER_LAYERS if several else words.OWN_LINKS, alone=True)
        meaning = of_score(name, self._scorer, heuristic.score, across=bool(family))
        evidence = words.OTHER_LAYERS if family == "ccwh" and several else meaning.evidence
        return Input(name, evidence, meaning.rises, alone=True)


class HeuristicFamily(Family):
    """The monoplex scores of the target layer, and CWC, CWH and CCWH.

    The paper's transformers give the same scores, from the same `Scorer`, for one target layer.
    """

    name, default_in, is_feature_set = "heuristics", (RANKER,), False
    reads_every_layer = True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        return not settings.large

    def derive(self, visible: Visible, state: State) -> Derived:
        return _Heuristics(visible)


class _Extra:
    def __init__(self, visible: Visible) -> None:
        self._structure, self._scores = structure_of(visible), _Scores.of(visible)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        return self._structure.columns(layers, u, v, self._scores.of_targets(layers, u, v))


class ExtraFamily(Family):
    """Degrees, walks of three steps, the union of the layers, and regressions between layers."""

    name, default_in = "extra", (RANKER,)
    reads_every_layer = True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        return not settings.large

    def derive(self, visible: Visible, state: State) -> Derived:
        return _Extra(visible)

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        structure, scorer = structure_of(visible), visible.scorer

        def columns(u: np.ndarray, v: np.ndarray) -> Named:
            graphs, scores = [visible.graphs[layer]], scorer.scores
            own = scorer.block(graphs, u, v, scores, scaled=scores, threads=1)
            return structure.columns(np.array([0]), u, v, own)

        return columns


class _Components:
    def __init__(self, visible: Visible) -> None:
        self._component = union_of(visible.scorer, visible.graphs).component

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        same = self._component[u] == self._component[v]
        yield Input("connected", words.LONGER_PATHS, free=True), same


class ComponentFamily(Family):
    """Whether any path joins the two nodes.

    Where communities are disconnected, most non-edges lie between them. Without this input, a
    model uses its other inputs to recognise those, and ranks the pairs within a community worse.
    """

    name, default_in, is_feature_set = "components", (RANKER,), False

    def derive(self, visible: Visible, state: State) -> Derived:
        return _Components(visible)
