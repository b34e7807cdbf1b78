"""From examples to a model: several candidates, blended by how they do on pairs they never saw.

The real missing links sit among the examples' non-edges, and a flexible model would learn them by
heart. So the candidates are linear and strongly penalised, the hidden layer only corrects them,
and the best single heuristic stands beside them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._runtime import thread_map
from ...features._meaning import Input
from .._examples import Cells
from ._model import LARGEST, Model, squash
from ._solvers import Units, hidden_layer, logistic

PARTS = 3  # of the pairs, each held out in turn. More train on more, and cost a fit each


class _Linear(NamedTuple):
    penalty: float  # a stiff candidate cannot learn noise, and a loose one can follow detail
    bounded: bool  # evidence of closeness may only count for a pair
    # The best heuristic goes unpenalised, so that the candidate shrinks towards it and not to 0.
    anchored: bool = False


_LINEAR = (_Linear(300.0, True, anchored=True), _Linear(30.0, True), _Linear(10.0, False))
# The blend that few examples fall back on: the linear ones, the hidden layer, the heuristic.
_BLEND_PRIOR = (0.35, 0.65, 0.0, 0.0, 0.0)
_BLEND_PENALTY = 30.0  # more keeps a small network nearer to that, and slows a large one's choice
_FREE_PENALTY = 0.3  # just enough to keep the weight of a perfect input finite
_INTERCEPT_PENALTY = 1e-3  # keeps it finite where all examples are of one class
_SMALLEST_LAYER = 5  # hidden edges added to each size, so that a tiny layer does not weigh much
_CONSTANT = 1e-4  # an input that spreads less gets no weight
# Like layers differ only by what the rounds hid, and the whole network lies far outside that range.
# So an input that describes the layer is never magnified beyond this spread.
_LEAST_LAYER_SPREAD = 0.3
# Users read the top of a list. So below the log-odds that this quantile of the hidden edges has,
# examples count less and less, down to a floor that keeps the rest of the order sound.
_FOCUS_QUANTILE, _FOCUS_SLOPE, _FOCUS_FLOOR = 0.7, 0.5, 0.1
_IDLE = 1e-4  # a hidden unit that can add less is dropped; the penalty leaves many so


class Recipe(NamedTuple):
    """What a task may ask of the training."""

    # From an input's sizes, the one beyond which it counts by its logarithm.
    scale: Callable[[np.ndarray], Any] = np.median
    # A layer counts by this power of its size: 1 favours the large, and 0 the noise of the small.
    size_power: float = 0.5
    units: Units = Units()
    part: np.ndarray | None = None  # of `PARTS`, each cell's. By default pairs are dealt at random
    focused: bool = False  # the hidden layer and the blend attend to the top of the list


@dataclass(frozen=True)
class _Examples:
    z: np.ndarray  # standardised, a row an example, with a last column of ones
    y: np.ndarray
    weight: np.ndarray

    def rows(self, chosen: np.ndarray) -> "_Examples":
        return _Examples(self.z[chosen], self.y[chosen], self.weight[chosen])

    def focused(self, log_odds: np.ndarray) -> "_Examples":
        """Weighed by the score alone, and so alike in both classes: the odds stay as they are."""
        if not self.y.any():
            return self
        below = np.minimum(log_odds - np.quantile(log_odds[self.y], _FOCUS_QUANTILE), 0)
        weight = self.weight * np.maximum(np.exp(_FOCUS_SLOPE * below), _FOCUS_FLOOR)
        return _Examples(self.z, self.y, weight * self.weight[self.y].sum() / weight[self.y].sum())

    def base_rate(self) -> float:
        """As log-odds."""
        return float(np.log((self.weight[self.y].sum() + 1) / (self.weight[~self.y].sum() + 1)))


def train(
    cells: Cells,
    inputs: list[Input],
    values: np.ndarray,
    seed: int,
    threads: int,
    recipe: Recipe,
) -> tuple[Model, np.ndarray]:
    """The model, and each cell's log-odds from candidates that never saw its pair.

    `values` has a row for each of `inputs`.
    """
    scale = _scales(values, recipe)
    z, centre, spread = _standardise(squash(values, scale), np.array([x.of_layer for x in inputs]))
    data = _Examples(z, cells.hidden, cells.weight * _layer_weights(cells, recipe.size_power))
    rivals = [i for i, x in enumerate(inputs) if x.alone] or [0]
    best = rivals[int(np.argmax([_mean_precision(cells, z[:, i]) for i in rivals]))]
    linear = _linear(data, inputs, best, None)
    rng = np.random.default_rng([seed, 1])
    pairs, which = np.unique(cells.key, return_inverse=True)
    part = rng.integers(PARTS, size=len(pairs))[which] if recipe.part is None else recipe.part
    held = np.ones((len(z), len(_BLEND_PRIOR) + 1))
    held[:, -2] = z[:, best]

    def hold_out(item: tuple[int, np.random.Generator]) -> list[np.ndarray]:
        inside = part == item[0]
        rest, unseen = data.rows(~inside) if not inside.all() else data, z[inside]
        fits = _linear(rest, inputs, best, linear).astype(np.float32)
        base = rest.z @ fits.mean(axis=0)
        rest = rest.focused(base) if recipe.focused else rest
        hidden, offsets, output = hidden_layer(
            rest.z[:, :-1], rest.y, rest.weight, base, item[1], recipe.units
        )
        held[inside, : len(fits)] = unseen @ fits.T
        held[inside, len(fits)] = np.maximum(unseen[:, :-1] @ hidden.T + offsets, 0) @ output
        return [hidden, offsets, output / PARTS]

    layers = thread_map(hold_out, enumerate(rng.spawn(PARTS)), threads)
    hidden, offsets, output = map(np.concatenate, zip(*layers, strict=True))
    candidates = _Examples(held, data.y, data.weight)
    blend = _blend(candidates.focused(held[:, 1]) if recipe.focused else candidates)
    b = blend[: len(linear)] @ linear
    b[best] += blend[-2]
    output *= blend[len(linear)]
    used = abs(output) * np.linalg.norm(hidden, axis=1) > _IDLE
    weights = b[:-1] / spread, hidden[used] / spread, offsets[used], output[used]
    intercept = b[-1] + blend[-1] + np.maximum(offsets[~used], 0) @ output[~used]
    single = (x.astype(np.float32) for x in weights)
    model = Model(tuple(x.name for x in inputs), scale, centre, float(intercept), *single)
    return model, held @ blend


def gains(cells: Cells, values: np.ndarray, extras: list[np.ndarray]) -> list[tuple[float, float]]:
    """What each block of further inputs takes off a linear model's loss, in nats and as a share."""
    every = np.vstack([values, *extras])
    z = _standardise(squash(every, _scales(every, Recipe())))[0]
    data = _Examples(z, cells.hidden, cells.weight * _layer_weights(cells, Recipe().size_power))

    def least(columns: np.ndarray, start: np.ndarray) -> tuple[float, np.ndarray]:
        own = z.take(columns, axis=1)
        penalty = np.r_[_INTERCEPT_PENALTY, np.full(len(columns) - 1, _LINEAR[-1][0])]
        start = np.pad(start, (0, len(columns) - len(start)))
        b = logistic(own, data.y, data.weight, penalty, np.full(len(columns), -np.inf), start)
        misfit = np.logaddexp(0, np.where(data.y, -1, 1) * (own @ b.astype(np.float32)))
        return float(data.weight @ misfit + penalty @ b**2 / 2), b

    base, ends = np.arange(-1, len(values)), np.cumsum([len(x) for x in (values, *extras)])
    loss, b = least(base, np.array([data.base_rate()]))
    saved = (loss - least(np.r_[base, first:last], b)[0] for first, last in pairwise(ends))
    return [(nats, nats / loss) for nats in saved]


def _scales(values: np.ndarray, recipe: Recipe) -> np.ndarray:
    sizes = (np.minimum(abs(x[x != 0]), LARGEST) for x in values)
    return np.array([recipe.scale(x) if len(x) else 1 for x in sizes], np.float32)


def _standardise(
    values: np.ndarray, of_layer: np.ndarray | bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    centre, spread = values.mean(axis=1), values.std(axis=1)
    spread[spread < _CONSTANT] = np.inf
    spread = np.maximum(spread, np.float32(_LEAST_LAYER_SPREAD) * of_layer)
    z = np.ones((values.shape[1], len(values) + 1), np.float32)
    z[:, :-1] = ((values - centre[:, None]) / spread[:, None]).T
    return z, centre, spread


def _layer_weights(cells: Cells, power: float) -> np.ndarray:
    """A layer counts by a power of its size, and the hidden edges by 1 each on average."""
    sizes = np.bincount(cells.layer, cells.hidden * cells.weight) + _SMALLEST_LAYER
    weight = sizes[cells.layer] ** (power - 1)
    # An edge that two rounds hid is still one edge.
    edges = len(np.unique(np.stack([cells.layer, cells.key])[:, cells.hidden], axis=1).T)
    return weight * edges / (weight * cells.weight)[cells.hidden].sum()


def _linear(
    data: _Examples, inputs: list[Input], best: int, starts: np.ndarray | None
) -> np.ndarray:
    """A row of coefficients for each linear candidate."""
    signed = np.array([0.0 if x.rises else -np.inf for x in inputs] + [-np.inf])
    fits = [np.r_[np.zeros(len(signed) - 1), data.base_rate()]]
    for number, (size, bounded, anchored) in enumerate(_LINEAR):
        penalty = np.array(
            [*(_FREE_PENALTY if x.free else size for x in inputs), _INTERCEPT_PENALTY]
        )
        penalty[best] = _FREE_PENALTY if anchored else size
        lowest = signed if bounded else np.full(len(signed), -np.inf)
        start = fits[-1] if starts is None else starts[number]
        fits.append(logistic(data.z, data.y, data.weight, penalty, lowest, start))
    return np.array(fits[1:])


def _blend(held: _Examples) -> np.ndarray:
    """A weight of at least 0 for each candidate, then an intercept."""
    prior = np.array([*_BLEND_PRIOR, 0.0])
    penalty = np.r_[np.full(len(_BLEND_PRIOR), _BLEND_PENALTY), _INTERCEPT_PENALTY]
    lowest = np.r_[np.zeros(len(_BLEND_PRIOR)), -np.inf]
    return logistic(held.z, held.y, held.weight, penalty, lowest, prior, prior)


def _mean_precision(cells: Cells, score: np.ndarray) -> float:
    """Average precision, summed over layers. Non-edges are listed first, so ties count against."""
    order = np.lexsort((cells.hidden, -score, cells.layer))
    layer, hidden, weight = cells.layer[order], cells.hidden[order], cells.weight[order]
    first = np.searchsorted(layer, layer[hidden])
    hits, rank = np.cumsum(hidden), np.cumsum(weight)
    precision = (hits[hidden] - (hits - hidden)[first]) / (rank[hidden] - (rank - weight)[first])
    return float((precision / np.bincount(layer[hidden])[layer[hidden]]).sum())
