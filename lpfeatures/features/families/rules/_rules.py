"""A network's rules and their weights, as a model stores them."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ....network._indexed import IndexedNetwork
from .._family import State
from ._mining import LONGEST
from ._weights import Weights


@dataclass(frozen=True, eq=False)
class Rules:
    symmetric: np.ndarray  # of each layer
    layer: np.ndarray  # that each rule predicts
    steps: np.ndarray  # of each rule, from the source to the target, filled up with -1
    confidence: np.ndarray  # of the candidates that each rule reached, the share that were true
    of_rules: np.ndarray  # these three are the `Weights`
    of_roles: np.ndarray
    of_summaries: np.ndarray
    intercept: np.ndarray  # of each layer. It makes a score about the logarithm of a probability

    @property
    def state(self) -> State:
        return {x.name: getattr(self, x.name) for x in fields(self)}

    @property
    def weights(self) -> Weights:
        return Weights(self.of_rules, self.of_roles, self.of_summaries)

    @cached_property
    def length(self) -> np.ndarray:
        return (self.steps >= 0).sum(axis=1)

    def fits(self, net: IndexedNetwork) -> bool:
        """Whether the arrays are sound for this network. The kernels check no bounds."""
        k, count = len(net.keys), len(self.layer)
        floats = (*self.weights, self.confidence)
        shapes = [*(x.shape for x in Weights.filled(0, count, k)), (count,)]
        used = self.steps >= 0
        return bool(
            [x.shape for x in floats] == shapes
            and all(x.dtype == np.float32 for x in floats)
            and all(np.isfinite(x).all() for x in (*floats, self.intercept))
            and (self.symmetric.shape, self.intercept.shape) == ((k,), (k,))
            and (self.layer.shape, self.steps.shape) == ((count,), (count, LONGEST))
            and self.symmetric.dtype.kind + self.layer.dtype.kind + self.steps.dtype.kind == "bii"
            and np.isin(self.layer, range(k)).all()
            and np.isin(self.steps, range(-1, 2 * k)).all()
            and used[:, 0].all()
            and (used[:, :-1] >= used[:, 1:]).all()
        )

    def renumbered(self, place: np.ndarray, k: int) -> "Rules":
        """For k layers, of which `place` has each old one's position, or -1 if it is gone."""
        there, step = place >= 0, np.r_[place, np.where(place >= 0, place + k, -1)]
        kept = there[self.layer] & ((self.steps < 0) | (step[self.steps] >= 0)).all(axis=1)
        new, ways = Weights.filled(0, 0, k), np.flatnonzero(step >= 0)
        new.of_roles[np.ix_(step[ways], step[ways])] = self.of_roles[np.ix_(ways, ways)]
        new.of_summaries[np.r_[place[there], k]] = self.of_summaries[np.r_[there, True]]
        symmetric, intercept = np.zeros(k, bool), np.full(k, np.median(self.intercept))
        symmetric[place[there]], intercept[place[there]] = (
            self.symmetric[there],
            self.intercept[there],
        )
        steps = np.r_[step, -1][self.steps[kept]].astype(np.int32)
        own = place[self.layer[kept]], steps, self.confidence[kept], self.of_rules[kept]
        return Rules(symmetric, *own, new.of_roles, new.of_summaries, intercept)
