"""The interface of a feature family: the second stage, which turns pairs into named columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from ..._errors import InputError
from ..._runtime import Memo
from ...heuristics._graph import Graph
from ...heuristics._scorer import Scorer
from ...network._indexed import IndexedNetwork
from .._meaning import Named

# What a family has learnt. It is saved with the model, so its values are arrays or fit into JSON.
State = Mapping[str, Any]
PairColumns = Callable[[np.ndarray, np.ndarray], Named]

RANKER, FORECASTER, RUN = "ranker", "forecaster", "run"


class Derived(Protocol):
    """What a family has derived from the visible edges.

    It may also have ``describe(layer, u, v, evidence, name) -> str``, for reasons. That gives one
    sentence about the pair if `evidence` is that of its own inputs, and otherwise "". `name` is a
    function from a node's position to its name.
    """

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        """The features of pairs in target layers. Which columns there are depends on neither."""


@dataclass(frozen=True)
class Settings:
    """What a family's `learn` is told beside the network."""

    directed: tuple[bool, ...]  # of each layer, as the user gave it
    seed: tuple[int, ...] = (0,)
    # A ranker holds all columns of many pairs at once, so it asks for a bounded number of them.
    compact: bool = False
    # The ranker must do without the costly families, and takes those made for large networks.
    large: bool = False
    known: bool = False  # pairs that are linked already will be scored too
    effort: Any = None  # one of the family's `efforts`
    layer: int | None = None  # a transformer's target layer. A ranker has them all


class Visible:
    """The edges that features may be derived from.

    They are those of the scorer's network. With `target`, a graph stands in for one layer, which
    is then the only layer that features may be asked for.
    """

    def __init__(self, scorer: Scorer, target: tuple[int, Graph] | None = None) -> None:
        self.scorer, self.graphs = scorer, list(scorer.graphs)
        self.targets = list(range(len(self.graphs)))
        if target is not None:
            self.targets, self.graphs[target[0]] = [target[0]], target[1]
        self.shared = Memo()  # for what several families derive alike

    @cached_property
    def network(self) -> IndexedNetwork:
        """The network of these edges, with their weights and times."""
        net, keys = self.scorer.network, [graph.keys for graph in self.graphs]
        same = all(a is b or np.array_equal(a, b) for a, b in zip(keys, net.keys, strict=True))
        return net if same else net.with_keys(keys)


class Family:
    """A group of features. A subclass gives `name` and `derive`, and `learn` if it has a state."""

    name: str
    # Those of RANKER, FORECASTER and RUN that use the family unasked, wherever it suits.
    default_in: ClassVar[tuple[str, ...]] = ()
    is_feature_set: ClassVar[bool] = True  # `run` offers it under its name
    lacking: ClassVar[str] = ""  # what a network that it does not suit has, and the remedy
    by_layer: ClassVar[bool] = False  # target layers share no work, so they are scored one by one
    # A pair is scored in every layer anyway, so further target layers cost little.
    reads_every_layer: ClassVar[bool] = False
    # `learn` looks at edges, so it is repeated on the visible ones whenever some are hidden.
    learns_from_edges: ClassVar[bool] = False
    describes_new_nodes: ClassVar[bool] = False  # it can tell apart nodes that have no edge
    # It is costly, so the ranker keeps it only if it helps on a sample. See `efforts`.
    optional: ClassVar[bool] = False

    def suits(self, net: IndexedNetwork) -> bool:
        """Whether the network has what the features are made of."""
        return True

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        """Whether a model that uses the family unasked should do so on a network of this size."""
        return True

    def require(self, net: IndexedNetwork) -> None:
        if not self.suits(net):
            raise InputError(f"The network has {self.lacking}.")

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        """What is fixed by `fit`, such as category codes, projections or factors."""
        return {}

    def derive(self, visible: Visible, state: State) -> Derived:
        """Prepare to give columns. This is called again whenever edges are hidden or added."""
        raise NotImplementedError

    def derive_for_layer(self, visible: Visible, state: State, layer: int) -> PairColumns:
        """The columns of a transformer, which has one target layer."""
        derived, layers = self.derive(visible, state), np.array([layer])
        return lambda u, v: (x for x in derived.columns(layers, u, v) if not x[0].of_layer)

    def view(self, net: IndexedNetwork, layer: int) -> IndexedNetwork:
        """The network as a transformer reads it: with all layers directed, or none."""
        return net.seen_from(layer)

    def covers(self, state: State, nodes: np.ndarray) -> bool:
        """Whether most of these nodes have the data that the features are made of."""
        return True

    def check(self, net: IndexedNetwork, state: State) -> None:
        """Raise ValueError or KeyError if a state from a file cannot be that of this network."""

    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        """The state for a later version of the network, whose nodes may have other positions."""
        return state

    def learn_again(self, state: State, net: IndexedNetwork, settings: Settings) -> State:
        """For a family that learns from edges: a state like this one, from other edges."""
        return self.learn(net, settings)

    def efforts(self, net: IndexedNetwork, fits: int) -> tuple[Any, Any] | None:
        """For an optional family: the effort of its trial, and the most that `fits` fits may take.

        None says that even the trial would cost too much.
        """
        return None, None

    def for_examples(self, state: State, edges: np.ndarray) -> State:
        """For an optional family that is kept: its state, given each layer's positive examples."""
        return state


def as_scored(net: IndexedNetwork) -> IndexedNetwork:
    """One model serves all layers, so beside a directed layer an undirected one runs both ways."""
    return net.as_arcs if any(net.directed) else net
