"""From examples to a model, with each example's out-of-fold prediction."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._runtime import thread_map
from ...features._meaning import Input
from .._cells import Cells
from ._blend import FOLDS, INTERCEPT_PENALTY, BlendClassifier, Recipe, TrainingSet
from ._calibration import Calibration, straight
from ._learners import fit_learner, log_odds_of
from ._model import Model
from ._scaling import Scaling
from ._solvers import logistic

_SMALLEST_LAYER = 5  # hidden edges added to each size, so that a tiny layer does not weigh much
_TRIAL_PENALTY = 10.0  # of the linear model in `gains`: that of the blend's loosest


def train(
    cells: Cells,
    inputs: list[Input],
    values: np.ndarray,
    recipe: Recipe,
    learner: Any,
    seed: int,
    threads: int,
) -> tuple[Model, np.ndarray]:
    """The model, and each cell's log-odds from a fit that never saw its pair.

    `values` has a row for each of `inputs`, and is overwritten. A `learner` of None is the default.
    """
    scaling = Scaling.fit_transform(values, recipe.scale, np.array([x.of_layer for x in inputs]))
    y, weight = cells.hidden, cells.weight * _layer_weights(cells, recipe.size_power)
    weight = weight * recipe.emphasis * (weight[y].sum() / (weight * recipe.emphasis)[y].sum())
    pairs, which = np.unique(cells.key, return_inverse=True)
    fold = recipe.fold
    if fold is None:
        fold = np.random.default_rng([seed, 1]).integers(FOLDS, size=len(pairs))[which]
    if learner is None:
        rivals = [i for i, x in enumerate(inputs) if x.alone] or [0]
        best = rivals[int(np.argmax([_mean_precision(cells, values[i]) for i in rivals]))]
        fitted = BlendClassifier(inputs, best, recipe.units, recipe.focused, seed, threads)
        out_of_fold, line = fitted.fit_predict(values.T, y, weight, fold), Calibration()
    else:
        X = np.ascontiguousarray(values.T)
        fitted, out_of_fold = _cross_fitted(learner, X, y, weight, fold, seed, threads)
        line = _as_log_odds(out_of_fold, y, weight)
    return Model(tuple(x.name for x in inputs), scaling, fitted, line), line(out_of_fold)


def _cross_fitted(
    learner: Any,
    X: np.ndarray,
    y: np.ndarray,
    weight: np.ndarray,
    fold: np.ndarray,
    seed: int,
    threads: int,
) -> tuple[Any, np.ndarray]:
    """The learner fitted on all examples, and each one's score from a fit on the other folds."""
    if y.all():
        raise InputError("The network has no non-edge to learn from, since all pairs are linked.")
    out_of_fold = np.empty(len(y))

    def fit_without(number: int) -> Any:
        inside = fold == number
        rest = ~inside if len(set(y[~inside])) == 2 else slice(None)  # a tiny network has no choice
        fitted = fit_learner(learner, X[rest], y[rest], weight[rest], seed)
        out_of_fold[inside] = log_odds_of(fitted, X[inside])
        return fitted

    return thread_map(fit_without, [-1, *np.unique(fold)], threads)[0], out_of_fold


def _as_log_odds(scores: np.ndarray, y: np.ndarray, weight: np.ndarray) -> Calibration:
    """A learner's scores may have any scale, and it may have ignored the weights."""
    spread, base = scores.std() or 1.0, np.log(weight[y].sum() / weight[~y].sum())
    start = Calibration(float(1 / spread), float(base - scores.mean() / spread))
    return straight(start(scores), y, weight, base, (0.1, INTERCEPT_PENALTY), 0.01).after(start)


def gains(
    cells: Cells, values: np.ndarray, extras: list[np.ndarray], beside_best: bool = False
) -> list[tuple[float, float]]:
    """What each block of further inputs takes off a linear model's loss, in nats and as a share.

    With `beside_best`, the other blocks are credited only with what they add to the best one.
    """
    every = np.vstack([values, *extras])
    Scaling.fit_transform(every)
    weight = cells.weight * _layer_weights(cells, Recipe().size_power)
    data = TrainingSet.of(every.T, cells.hidden, weight)

    def least(columns: np.ndarray, start: np.ndarray) -> tuple[float, np.ndarray]:
        own = data.z.take(columns, axis=1)
        penalty = np.r_[INTERCEPT_PENALTY, np.full(len(columns) - 1, _TRIAL_PENALTY)]
        start = np.pad(start, (0, len(columns) - len(start)))
        b = logistic(own, data.y, data.weight, penalty, np.full(len(columns), -np.inf), start)
        misfit = np.logaddexp(0, np.where(data.y, -1, 1) * (own @ b.astype(np.float32)))
        return float(data.weight @ misfit + penalty @ b**2 / 2), b

    base, ends = np.arange(-1, len(values)), np.cumsum([len(x) for x in (values, *extras)])
    loss, b = least(base, np.array([data.base_rate()]))
    blocks = [np.arange(first, last) for first, last in pairwise(ends)]
    fits = [least(np.r_[base, block], b) for block in blocks]
    saved = [loss - own for own, _ in fits]
    best = int(np.argmax(saved))
    for i, block in enumerate(blocks):
        if beside_best and i != best:
            saved[i] = fits[best][0] - least(np.r_[base, blocks[best], block], fits[best][1])[0]
    return [(nats, nats / loss) for nats in saved]


def _layer_weights(cells: Cells, power: float) -> np.ndarray:
    """A layer counts by a power of its size, and the hidden edges by 1 each on average."""
    sizes = np.bincount(cells.layer, cells.hidden * cells.weight) + _SMALLEST_LAYER
    weight = sizes[cells.layer] ** (power - 1)
    # An edge that two rounds hid is still one edge.
    edges = len(np.unique(np.stack([cells.layer, cells.key])[:, cells.hidden], axis=1).T)
    return weight * edges / (weight * cells.weight)[cells.hidden].sum()


def _mean_precision(cells: Cells, score: np.ndarray) -> float:
    """Average precision, summed over layers. Non-edges are listed first, so ties count against."""
    order = np.lexsort((cells.hidden, -score, cells.layer))
    layer, hidden, weight = cells.layer[order], cells.hidden[order], cells.weight[order]
    first = np.searchsorted(layer, layer[hidden])
    hits, rank = np.cumsum(hidden), np.cumsum(weight)
    precision = (hits[hidden] - (hits - hidden)[first]) / (rank[hidden] - (rank - weight)[first])
    return float((precision / np.bincount(layer[hidden])[layer[hidden]]).sum())
