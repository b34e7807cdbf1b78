"""Latent factors as a feature family: how much effort they get, and how they are stored."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ....network._indexed import IndexedNetwork
from ..._meaning import Named
from .._family import RANKER, Family, Settings, State, Visible
from .._proposals import Query
from ._columns import Factors
from ._folding import folded_in
from ._training import Effort, Questions

_LIGHT = Effort(rank=32, epochs=6)  # enough to show whether factors help
_FULL = Effort(rank=256, epochs=12)  # past this, knowledge graphs gain next to nothing
# The work of all fits together, of which 4e11 take about a minute of one core. Between the two
# bounds it grows with the edges.
_WORK_AN_EDGE, _WORK_BOUNDS = 1.3e7, (1.2e12, 4e12)
_FEWEST_EDGES_A_NODE = 3  # of a large network. With fewer, the trial only takes time
_MOST_SUMS = 20_000_000  # nodes times layers. Each has four numbers in the ranker's file
# A layer with so many hidden edges gets a weight of its own for the factors; each costs an input.
_EDGES_APART, _MOST_APART = 200, 12


@dataclass(frozen=True)
class FactorColumns:
    factors: Factors
    directed: bool

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        return self.factors.columns(layers, u, v, self.directed)

    def propose(self, query: Query) -> np.ndarray:
        return self.factors.propose(query)


class FactorFamily(Family):
    name, default_in, optional, learns_from_edges = "factors", (RANKER,), True, True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        """If a large network is undirected or very sparse, its other inputs say as much."""
        dense = sum(map(len, net.keys)) >= _FEWEST_EDGES_A_NODE * np.count_nonzero(net.linked)
        return not settings.large or (any(net.directed) and bool(dense))

    def efforts(self, net: IndexedNetwork, fits: int) -> tuple[Effort, Effort] | None:
        if net.n * len(net.keys) > _MOST_SUMS:
            return None
        asked, effort = Questions(net), _FULL
        most = np.clip(_WORK_AN_EDGE * sum(map(len, net.keys)), *_WORK_BOUNDS)
        while fits * Factors.work(asked, effort) > most:
            if effort.rank > _LIGHT.rank:
                effort = replace(effort, rank=effort.rank // 2)
            elif effort != _LIGHT:
                effort = _LIGHT
            else:
                return None
        return _LIGHT, effort

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        factors = Factors.fit(Questions(net), settings.effort or _LIGHT, list(settings.seed))
        return {x.name: getattr(factors, x.name) for x in fields(Factors)}

    def for_examples(self, state: State, edges: np.ndarray) -> State:
        """The layers with the most examples get inputs of their own, if there are several."""
        most = np.argsort(-edges, kind="stable")[: min(_MOST_APART, np.count_nonzero(edges) - 1)]
        return {**state, "apart": np.sort(most[edges[most] >= _EDGES_APART])}

    def check(self, net: IndexedNetwork, state: State) -> None:
        if not Factors(**state).fits(net):
            raise ValueError("the factors do not fit the network")

    def learn_again(self, state: State, net: IndexedNetwork, settings: Settings) -> State:
        rank = state["nodes"].shape[1] // 2
        effort = _LIGHT if rank <= _LIGHT.rank else replace(_FULL, rank=rank)
        return {**self.learn(net, replace(settings, effort=effort)), "apart": state["apart"]}

    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        factors = folded_in(Factors(**state), old, new)
        return {x.name: getattr(factors, x.name) for x in fields(Factors)}

    def derive(self, visible: Visible, state: State) -> FactorColumns:
        return FactorColumns(Factors(**state), visible.scorer.directed)
