"""The methods that are measured on a given split."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._errors import InputError
from ...heuristics._scorer import ScoreOptions
from ...ranking._engine import Engine
from ...sampling._hiding import Split
from .._heuristic_methods import heuristic_methods
from .._ranker_rows import as_ranking
from .._tallying import Methods
from ._classifiers import Classifiers
from ._rows import GivenSplit


class MethodSet:
    """The ranker, once it has an `engine`, any classifiers, and the heuristics."""

    def __init__(self, options: ScoreOptions, heuristics: Any, threads: int) -> None:
        self.options, self.heuristics, self.threads = options, heuristics, threads
        self.has_heuristics = not (hasattr(heuristics, "__len__") and len(heuristics) == 0)
        self.engine: Engine | None = None
        self.classifiers: Classifiers | None = None

    def methods(self, split: GivenSplit, layers: list[int], pooled: bool = False) -> Methods:
        """With `pooled`, the ranker puts last the pairs that its own lists would not search."""
        return self._with_ranker(self.others(split, layers), layers, pooled)

    def others(self, split: GivenSplit, layers: list[int]) -> Methods:
        """All but the ranker."""
        rest = Methods([], lambda u, v: lambda name: u, 2**16, "exact")
        if self.has_heuristics:
            seen = Split(split.train, ())
            rest = heuristic_methods(
                None, seen, layers, self.heuristics, self.options, self.threads
            )
        if self.classifiers is not None:
            rest = _joined(self.classifiers.methods(layers), rest)
        return rest

    def _with_ranker(self, rest: Methods, layers: list[int], pooled: bool) -> Methods:
        if self.engine is None:
            return rest
        score = as_ranking(self.engine, layers).score if pooled else self.engine.log_odds

        def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
            own, other = score(layers, u, v), rest.on_block(u, v)
            return lambda name: own if name == "ranker" else other(name)

        return rest._replace(names=["ranker", *rest.names], on_block=on_block)


def _joined(classifiers: Methods, heuristics: Methods) -> Methods:
    if taken := {"ranker", *heuristics.names}.intersection(classifiers.names):
        raise InputError(f"The model {taken.pop()!r} has another method's name. Rename it.")

    def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
        learnt, other = classifiers.on_block(u, v), heuristics.on_block(u, v)
        return lambda name: learnt(name) if name in classifiers.names else other(name)

    return heuristics._replace(names=[*classifiers.names, *heuristics.names], on_block=on_block)
