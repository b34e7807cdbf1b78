"""Rules as a feature family: which networks get them, and how they are stored."""

from dataclasses import replace

import numpy as np

from ....network._indexed import IndexedNetwork
from ....network._labels import places_in
from .._family import RANKER, Family, Settings, State, Visible
from ..patterns._columns import Patterns
from ._columns import RuleColumns
from ._learning import learn_rules
from ._rules import Rules

_TRIAL, _FULL = 5000, 120_000  # hidden edges that the weights are learnt from, at 20 KB each
_FEWEST_EDGES = 500  # with fewer, hardly a rule is met twice
# Edges for each node. Beyond, two steps reach so far that the patterns say most of what rules do.
_SPARSE = 8
_MOST_CELLS = 50_000_000  # kinds of step, times the nodes or the kinds. Each takes a few numbers


class RuleFamily(Family):
    name, default_in, lacking = "rules", (RANKER,), "fewer than two layers, or no directed one"
    optional, learns_from_edges, by_layer, is_feature_set = True, True, True, False

    def suits(self, net: IndexedNetwork) -> bool:
        return len(net.keys) > 1 and any(net.directed)

    def efforts(self, net: IndexedNetwork, fits: int) -> tuple[int, int] | None:
        edges, kinds = sum(map(len, net.keys)), 2 * len(net.keys)
        if edges < _FEWEST_EDGES or kinds * max(net.n, 6 * kinds) > _MOST_CELLS:
            return None
        if edges > _SPARSE * net.n and Patterns.affordable(net):
            return None
        return _TRIAL, _TRIAL if edges <= _TRIAL else min(_FULL, 2 * _FULL // fits)

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        rng = np.random.default_rng(settings.seed)
        return learn_rules(net.as_arcs, settings.effort or _TRIAL, rng).state

    def learn_again(self, state: State, net: IndexedNetwork, settings: Settings) -> State:
        return self.learn(net, replace(settings, effort=_FULL))

    def derive(self, visible: Visible, state: State) -> RuleColumns:
        return RuleColumns(Rules(**state), visible.network.as_arcs)

    def check(self, net: IndexedNetwork, state: State) -> None:
        if not Rules(**state).fits(net):
            raise ValueError("the rules do not fit the network")

    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        """Rules name layers and no node, so they hold for new nodes as they are."""
        return Rules(**state).renumbered(places_in(old.layers, new.layers), len(new.keys)).state
