"""The default learner: a blend of logistic regressions, a small neural network and one heuristic.

The real missing links sit among the examples' non-edges, and a flexible model would learn them by
heart. So the regressions are strongly regularised, the network only fits their residuals, and the
best single heuristic stands beside them. Their weights come from out-of-fold predictions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin

from ..._runtime import kernel, thread_map
from ...features._meaning import Input
from ._solvers import Units, logistic, residual_network

FOLDS = 3  # for the out-of-fold predictions. More train on more, and cost a fit each


class _Linear(NamedTuple):
    penalty: float  # a strong one resists noise, and a weak one can follow detail
    bounded: bool  # evidence of closeness may only count for a pair
    # The best heuristic goes unpenalised, so that the regression shrinks towards it and not to 0.
    anchored: bool = False


_LINEAR = (_Linear(300.0, True, anchored=True), _Linear(30.0, True), _Linear(10.0, False))
# The blend that few examples fall back on: the linear ones, the network, the heuristic.
_BLEND_PRIOR = (0.35, 0.65, 0.0, 0.0, 0.0)
_BLEND_PENALTY = 30.0  # more keeps a small network nearer to that, and slows a large one's choice
_FREE_PENALTY = 0.3  # just enough to keep the weight of a perfect input finite
INTERCEPT_PENALTY = 1e-3  # keeps it finite where all examples are of one class
# Users read the top of a list. So below the log-odds that this quantile of the hidden edges has,
# examples count less and less, down to a floor that keeps the rest of the order sound.
_FOCUS_QUANTILE, _FOCUS_SLOPE, _FOCUS_FLOOR = 0.7, 0.5, 0.1
_IDLE = 1e-4  # a unit of the network that can add less is dropped; the penalty leaves many so


_CELLS_A_PASS = 256  # so that they stay in the processor's cache


class Recipe(NamedTuple):
    """What a task may ask of the training."""

    # From an input's sizes, the one beyond which it counts by its logarithm.
    scale: Callable[[np.ndarray], Any] = np.median
    # A layer counts by this power of its size: 1 favours the large, and 0 the noise of the small.
    size_power: float = 0.5
    units: Units = Units()
    fold: np.ndarray | None = None  # of `FOLDS`, each cell's. By default pairs are dealt at random
    emphasis: np.ndarray | float = 1.0  # how much each cell counts, beside its sampling weight
    focused: bool = False  # the network and the blend attend to the top of the list


@dataclass(frozen=True)
class TrainingSet:
    z: np.ndarray  # standardised, a row an example, with a last column of ones
    y: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, X: np.ndarray, y: np.ndarray, weight: np.ndarray) -> "TrainingSet":
        z = np.ones((len(X), X.shape[1] + 1), np.float32)
        z[:, :-1] = X
        return cls(z, y, weight)

    def rows(self, chosen: np.ndarray) -> "TrainingSet":
        return TrainingSet(self.z[chosen], self.y[chosen], self.weight[chosen])

    def focused(self, log_odds: np.ndarray) -> "TrainingSet":
        """Weighed by the score alone, and so alike in both classes: the odds stay as they are."""
        if not self.y.any():
            return self
        below = np.minimum(log_odds - np.quantile(log_odds[self.y], _FOCUS_QUANTILE), 0)
        weight = self.weight * np.maximum(np.exp(_FOCUS_SLOPE * below), _FOCUS_FLOOR)
        return TrainingSet(
            self.z, self.y, weight * self.weight[self.y].sum() / weight[self.y].sum()
        )

    def base_rate(self) -> float:
        """As log-odds."""
        return float(np.log((self.weight[self.y].sum() + 1) / (self.weight[~self.y].sum() + 1)))


class BlendClassifier(ClassifierMixin, BaseEstimator):
    """Its log-odds are ``intercept_ + X @ linear_ + max(X @ hidden_.T + offsets_, 0) @ output_``.

    X is standardised. `inputs` says what its columns mean, and `best` is the column of the best
    single heuristic.
    """

    def __init__(
        self,
        inputs: Sequence[Input] | None = None,
        best: int = 0,
        units: Units = Units(),  # noqa: B008  (it is immutable)
        focused: bool = False,
        random_state: int = 0,
        n_jobs: int = 1,
    ) -> None:
        self.inputs = inputs
        self.best = best
        self.units = units
        self.focused = focused
        self.random_state = random_state
        self.n_jobs = n_jobs

    @classmethod
    def of_weights(cls, intercept: float, *weights: np.ndarray) -> Self:
        """The fitted learner whose `weights` these are."""
        return cls()._take(intercept, *weights)

    def _take(self, intercept: float, *weights: np.ndarray) -> Self:
        single = (np.ascontiguousarray(x, np.float32) for x in weights)
        self.linear_, self.hidden_, self.offsets_, self.output_ = single
        self.intercept_, self.classes_ = float(intercept), np.array([0, 1])
        return self

    @property
    def weights(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        return self.linear_, self.hidden_, self.offsets_, self.output_

    def fit(self, X: np.ndarray, y: np.ndarray, sample_weight: np.ndarray | None = None) -> Self:
        fold = np.random.default_rng(self.random_state).integers(FOLDS, size=len(X))
        weight = np.ones(len(X)) if sample_weight is None else sample_weight
        self.fit_predict(X, np.asarray(y) == 1, weight, fold)
        return self

    def fit_predict(
        self, X: np.ndarray, y: np.ndarray, weight: np.ndarray, fold: np.ndarray
    ) -> np.ndarray:
        """Fit, and give each example's log-odds from the members that did not see its fold."""
        inputs = self.inputs or [Input("", "", rises=False)] * X.shape[1]
        data, best = TrainingSet.of(X, y, weight), self.best
        linear = _linear(data, inputs, best, None)
        members = np.ones((len(X), len(_BLEND_PRIOR) + 1))
        members[:, -2] = data.z[:, best]

        def fit_without(item: tuple[int, np.random.Generator]) -> list[np.ndarray]:
            inside = fold == item[0]
            rest, unseen = data.rows(~inside) if not inside.all() else data, data.z[inside]
            fits = _linear(rest, inputs, best, linear).astype(np.float32)
            base = rest.z @ fits.mean(axis=0)
            rest = rest.focused(base) if self.focused else rest
            hidden, offsets, output = residual_network(
                rest.z[:, :-1], rest.y, rest.weight, base, item[1], self.units
            )
            members[inside, : len(fits)] = unseen @ fits.T
            members[inside, len(fits)] = np.maximum(unseen[:, :-1] @ hidden.T + offsets, 0) @ output
            return [hidden, offsets, output / FOLDS]

        streams = np.random.default_rng([self.random_state, 1]).spawn(FOLDS)
        networks = thread_map(fit_without, enumerate(streams), self.n_jobs)
        hidden, offsets, output = map(np.concatenate, zip(*networks, strict=True))
        stacked = TrainingSet(members, y, weight)
        blend = _blend(stacked.focused(members[:, 1]) if self.focused else stacked)
        b = blend[: len(linear)] @ linear
        b[best] += blend[-2]
        output *= blend[len(linear)]
        used = abs(output) * np.linalg.norm(hidden, axis=1) > _IDLE
        intercept = b[-1] + blend[-1] + np.maximum(offsets[~used], 0) @ output[~used]
        self._take(intercept, b[:-1], hidden[used], offsets[used], output[used])
        return members @ blend

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return _forward(np.ascontiguousarray(X.T, np.float32), *self.weights) + self.intercept_

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return expit(np.outer(self.decision_function(X), [-1, 1]))

    def predict(self, X: np.ndarray) -> np.ndarray:
        return (self.decision_function(X) > 0).astype(int)

    def contributions(self, z: np.ndarray, of_layer: np.ndarray) -> np.ndarray:
        """Integrated gradients (Sundararajan, Taly and Yan, ICML 2017). `z` is X transposed."""
        linear, hidden, offsets, output = self.weights
        start = hidden @ (z * of_layer[:, None]) + offsets[:, None]
        moved = z * ~of_layer[:, None]
        change = hidden @ moved
        # The exact share of the straight path on which each unit is active.
        rise = np.maximum(start + change, 0) - np.maximum(start, 0)
        active = np.divide(rise, change, out=(start > 0).astype(z.dtype), where=abs(change) > 1e-4)
        return moved * (linear[:, None] + hidden.T @ (output[:, None] * active))


def _linear(
    data: TrainingSet, inputs: Sequence[Input], best: int, starts: np.ndarray | None
) -> np.ndarray:
    """A row of coefficients for each logistic regression."""
    signed = np.array([0.0 if x.rises else -np.inf for x in inputs] + [-np.inf])
    fits = [np.r_[np.zeros(len(signed) - 1), data.base_rate()]]
    for number, (size, bounded, anchored) in enumerate(_LINEAR):
        penalty = np.array(
            [*(_FREE_PENALTY if x.free else size for x in inputs), INTERCEPT_PENALTY]
        )
        penalty[best] = _FREE_PENALTY if anchored else size
        lowest = signed if bounded else np.full(len(signed), -np.inf)
        start = fits[-1] if starts is None else starts[number]
        fits.append(logistic(data.z, data.y, data.weight, penalty, lowest, start))
    return np.array(fits[1:])


def _blend(members: TrainingSet) -> np.ndarray:
    """A weight of at least 0 for each member, then an intercept."""
    prior = np.array([*_BLEND_PRIOR, 0.0])
    penalty = np.r_[np.full(len(_BLEND_PRIOR), _BLEND_PENALTY), INTERCEPT_PENALTY]
    lowest = np.r_[np.zeros(len(_BLEND_PRIOR)), -np.inf]
    return logistic(members.z, members.y, members.weight, penalty, lowest, prior, prior)


@kernel
def _forward(
    z: np.ndarray, linear: np.ndarray, hidden: np.ndarray, offsets: np.ndarray, output: np.ndarray
) -> np.ndarray:
    """Not BLAS, whose rounding would depend on a cell's place in the batch."""
    inputs, cells = z.shape
    out = np.zeros(cells)
    part = np.zeros((inputs, _CELLS_A_PASS), np.float32)
    total = np.empty(_CELLS_A_PASS, np.float32)
    for first in range(0, cells, _CELLS_A_PASS):
        size = min(_CELLS_A_PASS, cells - first)
        for i in range(inputs):
            for cell in range(size):
                part[i, cell] = z[i, first + cell]
        for unit in range(-1, len(output)):
            weights = linear if unit < 0 else hidden[unit]
            total[:] = 0.0 if unit < 0 else offsets[unit]
            for i in range(inputs):
                weight = weights[i]
                for cell in range(_CELLS_A_PASS):
                    total[cell] += weight * part[i, cell]
            for cell in range(size):
                out[first + cell] += total[cell] if unit < 0 else output[unit] * max(total[cell], 0)
    return out
