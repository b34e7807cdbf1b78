"""How a feature family becomes a leak-free transformer."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._runtime import Seed, as_seed, serial_blas, thread_map
from ..heuristics._graph import Graph
from ..heuristics._scorer import Scorer
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._base import ColumnSource, PairTransformer
from ._matrix import Part, allocate
from .families._family import Family, Settings, State, Visible
from .families._table import FAMILIES


@dataclass(frozen=True)
class Learnt:
    """A family's state, and the edges of each layer that were visible when it was learnt."""

    state: State
    settings: Settings
    keys: tuple[np.ndarray, ...]


@dataclass(frozen=True)
class FamilyColumns:
    """The columns of a family for one target layer, whose edges may differ from row to row."""

    scorer: Scorer
    layer: int
    family: Family
    learnt: Learnt

    @cached_property
    def _names(self) -> list[str]:
        none = np.empty(0, dtype=np.int64)
        visible = Visible(self.scorer, (self.layer, self.scorer.graph(none, self.layer)))
        columns = self.family.derive_for_layer(visible, self.learnt.state, self.layer)
        return [meaning.name for meaning, _ in columns(none, none)]

    def names(self) -> list[str]:
        return self._names

    def check(self, target: Graph) -> str:
        return "exact"

    def _state(self, visible: Visible) -> State:
        """What was learnt from edges serves only rows that see the very same edges."""
        learnt, keys = self.learnt, (graph.keys for graph in visible.graphs)
        if not self.family.learns_from_edges or all(map(np.array_equal, keys, learnt.keys)):
            return learnt.state
        return self.family.learn(visible.network, learnt.settings)

    @serial_blas()
    def compute(self, u: np.ndarray, v: np.ndarray, parts: Sequence[Part]) -> np.ndarray:
        out, size = allocate(len(u), len(self.names())), self.scorer.block_size()

        def fill(part: Part) -> None:
            visible = Visible(self.scorer, (self.layer, part[1]()))
            columns = self.family.derive_for_layer(visible, self._state(visible), self.layer)
            for start in range(0, len(part[0]), size):
                rows = part[0][start : start + size]
                for column, (_, values) in enumerate(columns(u[rows], v[rows])):
                    out[rows, column] = np.ravel(values)

        thread_map(fill, parts, self.scorer.threads)
        return out


class FamilyTransformer(PairTransformer):
    """A subclass says by `_family` whose columns it gives."""

    @property
    def _family(self) -> Family:
        raise NotImplementedError

    def _require(self, net: IndexedNetwork) -> None:
        self._family.require(net)

    def _view(self, net: IndexedNetwork, layer: int) -> IndexedNetwork:
        return self._family.view(net, layer)

    def _learn(self, scorer: Scorer, layer: int, target: Graph) -> None:
        family, net = self._family, Visible(scorer, (layer, target)).network
        seed = as_seed(self.random_state) if family.learns_from_edges else 0
        settings = Settings(indexed(self.network).directed, (seed,), layer=layer)
        keys = net.keys if family.learns_from_edges else ()
        self._learnt = Learnt(family.learn(net, settings), settings, keys)

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        if not hasattr(self, "_learnt"):  # a pickle from before families had a state
            self._learn(scorer, layer, scorer.graphs[layer])
        return FamilyColumns(scorer, layer, self._family, self._learnt)


class HidingTransformer(FamilyTransformer):
    """A transformer that hides edges as the others do, but uses no monoplex score."""

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        *,
        cv: Any = 5,
        target_edges: str = "y",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.network = network
        self.layer = layer
        self.cv = cv
        self.target_edges = target_edges
        self.random_state = random_state
        self.n_jobs = n_jobs


class NamedFamilyTransformer(HidingTransformer):
    """The transformer of any family of the table, for those that have no public class."""

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        family: str,
        *,
        cv: Any = 5,
        target_edges: str = "y",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(
            network,
            layer,
            cv=cv,
            target_edges=target_edges,
            random_state=random_state,
            n_jobs=n_jobs,
        )
        self.family = family

    @property
    def _family(self) -> Family:
        return FAMILIES[self.family]
