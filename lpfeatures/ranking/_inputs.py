"""The second stage: the columns of some feature families, for many target layers at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._runtime import Memo, thread_map
from ..features._meaning import Input, Named
from ..features.families._family import Family, State, Visible, as_scored
from ..features.families._proposals import Query
from ..features.families.structure._columns import Structure
from ..features.families.structure._families import structure_of
from ..heuristics._options import ScoreOptions
from ..heuristics._scorer import Scorer
from ..network._indexed import IndexedNetwork
from ..network._keys import distinct, key_ends
from ._cells import by_layer

# Larger blocks share more work, and take 600 bytes a cell.
_CELLS_A_BLOCK = 2**19


class FittedFamily(NamedTuple):
    family: Family
    state: State


class Inputs:
    """The inputs that some families derive from a network's edges."""

    def __init__(
        self,
        net: IndexedNetwork,
        options: ScoreOptions,
        threads: int,
        families: Sequence[FittedFamily],
    ) -> None:
        self.net, self.options, self.threads = as_scored(net), options, threads
        self.scorer = Scorer(self.net, options, threads)
        self.block_size = int(np.clip(_CELLS_A_BLOCK // len(net.keys), 256, 2**16))
        self._families = {x.family.name: x for x in families}
        self._visible, self._derived = Visible(self.scorer), Memo()
        self.by_layer = not any(x.family.reads_every_layer for x in families)

    @property
    def structure(self) -> Structure:
        return structure_of(self._visible)

    def derived(self, name: str) -> Any:
        """What the family of this name has derived. It is built on first use."""
        family, state = self._families[name]
        return self._derived(name, lambda: family.derive(self._visible, state))

    def proposals(self, query: Query) -> list[np.ndarray]:
        """Those of each family that proposes candidates."""
        derived = (self.derived(name) for name in self._families)
        return [x.propose(query) for x in derived if hasattr(x, "propose")]

    def _columns(self, name: str, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        return self.derived(name).columns(layers, u, v)

    @cached_property
    def meanings(self) -> dict[str, Input]:
        """Every input by its name, in order."""
        found: dict[str, Input] = {}
        cell = np.array([0]), np.array([0]), np.array([1])
        for name in self._families:
            for meaning, _ in self._columns(name, *cell):
                if found.setdefault(meaning.name, meaning) is not meaning:
                    raise InputError(
                        f"The ranker has an input of its own named {meaning.name!r}. Give your "
                        "score or feature, or the node table's column, another name."
                    )
        return found

    def at(self, layer: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """A row for each input, and a column for each cell: the pair `keys[i]` in `layer[i]`."""
        rows = {name: row for row, name in enumerate(self.meanings)}
        out = np.empty((len(rows), len(keys)), np.float32)

        @np.errstate(over="ignore")  # scaling cuts what becomes infinite
        def fill(job: tuple[list[str], np.ndarray]) -> None:
            names, cells = job
            layers, row = np.unique(layer[cells], return_inverse=True)
            pairs, column = np.unique(keys[cells], return_inverse=True)
            u, v = key_ends(pairs, self.net.n)
            for name in names:
                for meaning, values in self._columns(name, layers, u, v):
                    values = np.broadcast_to(values, (len(layers), len(pairs)))
                    out[rows[meaning.name], cells] = values[row, column]

        jobs = []
        if shared := [name for name, x in self._families.items() if not x.family.by_layer]:
            block = np.searchsorted(distinct(keys), keys) // self.block_size
            jobs += [(shared, cells) for _, cells in by_layer(block)]
        if apart := [name for name, x in self._families.items() if x.family.by_layer]:
            jobs += [(apart, cells) for _, cells in by_layer(layer)]
        thread_map(fill, jobs, self.threads)
        return out

    @np.errstate(over="ignore")
    def matrix(
        self, names: Sequence[str], layers: np.ndarray, u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """A row for each of `names`, and a column for each cell, layer by layer."""
        out = np.empty((len(names), len(layers), len(u)), np.float32)
        rows = {name: row for row, name in enumerate(names)}
        for family in self._families:
            for meaning, values in self._columns(family, layers, u, v) if rows else ():
                if meaning.name in rows:
                    out[rows.pop(meaning.name)] = values
        if rows:
            raise InputError(
                f"The ranker needs the unknown input {next(iter(rows))!r}. Upgrade lpfeatures."
            )
        return out.reshape(len(names), -1)

    def release(self) -> None:
        """Let go of what was derived from the network, which can hold dense inverses."""
        self.net.cache.clear()
        self.__dict__.clear()
