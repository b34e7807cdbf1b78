"""What a model is asked to learn: where its examples and its candidates come from."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..network._indexed import IndexedNetwork
from ..network._pairs import PairSpace
from ._cells import Cells, Round
from ._inputs import Inputs
from .candidates._non_edges import resembling
from .candidates._pool import Pool, likely_pairs
from .learning._blend import Recipe
from .learning._calibration import Calibration

TASKS: dict[str, type["Task"]] = {}  # by the name that a saved model gives


class Listing(NamedTuple):
    """A request for a list, and the scores that it got."""

    layers: list[int]
    k: int
    node: int | None
    scores: np.ndarray


@dataclass(frozen=True)
class Task:
    """A subclass's fields are saved with the model, so they are plain values."""

    name: ClassVar[str]
    model_kind: ClassVar[str]  # it gets the families that have this in `default_in`
    tries_optional_families: ClassVar[bool] = True
    # Whether a reason says how often pairs with the same paths are linked.
    tells_paths: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        TASKS[cls.name] = cls

    @property
    def lists_known(self) -> bool:
        """Whether a pair that is an edge already can be an answer."""
        return False

    @property
    def share(self) -> float:
        """The share of the true links that the scores take to be still unknown."""
        return 1.0

    def is_sound(self) -> bool:
        """Whether fields that come from a file are in their ranges."""
        return True

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        raise NotImplementedError

    def candidates(self, inputs: Inputs, spaces: tuple[PairSpace, ...]) -> Pool:
        """The pairs that a list is searched among."""
        return likely_pairs(inputs, spaces)

    def non_edges(
        self, inputs: Inputs, exercise: Round, rate: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Layers and keys of cells, about `rate` for each edge, and how many each stands for.

        Those that are to be found, or cannot be listed, are taken out afterwards.
        """
        return resembling(inputs, self.candidates(inputs, exercise.spaces), rate, rng)

    def recipe(self, net: IndexedNetwork, cells: Cells) -> Recipe:
        """How these examples are to be trained on."""
        raise NotImplementedError

    def calibration(self, cells: Cells, out_of_fold: np.ndarray) -> Calibration:
        """What turns the cells' out-of-fold log-odds into those that users are given."""
        raise NotImplementedError

    def for_large_network(self) -> "Task":
        """The same task, with fewer rounds and with examples from searched candidates."""
        return self

    def for_new_nodes(self) -> "Task | None":
        """The task of a second model for the pairs of nodes without edges, if those need one."""
        return None

    def outlook(self, net: IndexedNetwork, hold_out: Cells, listing: Listing) -> dict[str, Any]:
        """`expected_precision`, `chance`, `better_than_chance` and `summary` for a list."""
        raise NotImplementedError
