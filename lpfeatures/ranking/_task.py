"""What a ranker is asked: where its examples, inputs and candidates come from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..features._meaning import Input
from ..network._indexed import IndexedNetwork
from ..network._pairs import PairSpace
from ._inputs import Inputs, Learnt, Source
from .candidates._non_edges import resembling
from .candidates._pool import Pool, likely_pairs
from .learning._model import Model

if TYPE_CHECKING:
    from ._examples import Cells, Examples
    from ._fitted import Fitted
    from .learning._blend import Recipe

TASKS: dict[str, type["Task"]] = {}  # by the name that a saved ranker gives


@dataclass(frozen=True)
class Round:
    """One exercise: from `visible`, find the keys `found` in each layer, among `spaces`.

    All three are as `as_scored` gives them, so keys are of arcs if any layer is directed.
    """

    visible: IndexedNetwork
    found: tuple[np.ndarray, ...]
    spaces: tuple[PairSpace, ...]


class Added(NamedTuple):
    """What sources have learnt from the whole network, and their inputs at the rounds' cells."""

    learnt: Learnt
    inputs: list[Input]
    values: np.ndarray


@dataclass(frozen=True)
class Task:
    """A subclass's fields are saved with the ranker, so they are plain values."""

    name: ClassVar[str]
    # Whether a reason says how often pairs with the same paths are linked.
    tells_paths: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        TASKS[cls.name] = cls

    @property
    def lists_known(self) -> bool:
        """Whether a pair that is an edge already can be an answer."""
        return False

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        raise NotImplementedError

    def learn(self, examples: "Examples", report: Callable[[float], None]) -> Added | None:
        """Further inputs for the examples, from sources that have to learn first."""
        return None

    def sources(self, inputs: Inputs) -> list[Source]:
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

    def recipe(self, net: IndexedNetwork, cells: "Cells") -> "Recipe":
        """How these examples are to be trained on."""
        raise NotImplementedError

    def calibrated(self, model: Model, cells: "Cells", held: np.ndarray) -> Model:
        """The model with honest scores. `held` is each cell's log-odds from an unseen fit."""
        return model

    def for_new_nodes(self, net: IndexedNetwork) -> "Task | None":
        """The task whose model scores the pairs of nodes without edges, if those need their own."""
        return None

    def outlook(
        self, fitted: "Fitted", layers: list[int], k: int, node: int | None, scores: np.ndarray
    ) -> dict[str, Any]:
        """`expected_precision`, `chance`, `better_than_chance` and `summary` for a list."""
        raise NotImplementedError
