"""Two fits that scikit-learn lacks: one takes bounds and priors, the other a score to start from.

`z` has a row for each example. Call them under `serial_blas`, for the same bits on any cores.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.special import expit

_MOST_NEWTON_STEPS = 25
_TOLERANCE = 1e-4  # a step that lowers the loss by less than this share is the last
_BATCH = 512  # of the neural network's training
_RATE = 5e-3  # Adam's first. A higher one gets further in those steps, and ends noisier
_EASE, _LEAST_EASE = 4, 0.002  # how much more often a batch draws a hard non-edge than an easy one
_FREER_UNITS, _MOST_STEPS, _POSITIVES_A_STEP = 32, 4000, 3  # more fit finer detail, and take longer
_LEAST_PENALTY, _PENALTY_TIMES_POSITIVES = 3.0, 15_000


class Units(NamedTuple):
    """The size of the neural network, and how it is trained."""

    size: int = 16  # each unit costs as much to score as the linear part does
    steps: int = 600  # so training takes the same time anywhere
    penalty: float = 100.0  # less lets the units learn the real missing links as non-edges

    @classmethod
    def for_positives(cls, count: int) -> "Units":
        """A freer network, as far as there are positive examples to learn from.

        It suits examples among which few of the links to be predicted stand as non-edges.
        """
        steps = np.clip(count // _POSITIVES_A_STEP, cls().steps, _MOST_STEPS)
        penalty = np.clip(_PENALTY_TIMES_POSITIVES / max(count, 1), _LEAST_PENALTY, cls().penalty)
        return cls(_FREER_UNITS, int(steps), float(penalty))


def logistic(
    z: np.ndarray,
    y: np.ndarray,
    weight: np.ndarray,
    penalty: np.ndarray,
    lowest: np.ndarray,
    start: np.ndarray,
    prior: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Minimise the log loss plus ``penalty @ (b - prior)**2 / 2`` over ``b >= lowest``."""

    def loss(b: np.ndarray) -> tuple[float, np.ndarray]:
        score = z @ b.astype(z.dtype)
        misfit = weight @ np.logaddexp(0, np.where(y, -score, score))
        return misfit + penalty @ (b - prior) ** 2 / 2, score

    b = np.maximum(start, lowest)
    least, score = loss(b)
    for _ in range(_MOST_NEWTON_STEPS):
        p = expit(score)
        gradient = (weight * (p - y)).astype(z.dtype) @ z + penalty * (b - prior)
        rows = z * np.sqrt(weight * p * (1 - p)).astype(z.dtype)[:, None]
        curvature = (rows.T @ rows).astype(float)
        # The damping outweighs the rounding of single precision, and does not move the minimum.
        root = linalg.cholesky(curvature + np.diag(penalty + 1e-6 * curvature.trace()))
        aim = -linalg.solve_triangular(root, gradient, trans="T")
        step = optimize.lsq_linear(root, aim, (lowest - b, np.inf), method="bvls").x
        for _ in range(12):
            value, score = loss(b + step)
            if value <= least:
                break
            step /= 2
        else:
            break
        b, gain, least = np.maximum(b + step, lowest), least - value, value
        if gain < _TOLERANCE * least:
            break
    return b


def residual_network(
    z: np.ndarray,
    y: np.ndarray,
    weight: np.ndarray,
    base: np.ndarray,
    rng: np.random.Generator,
    plan: Units,
) -> list[np.ndarray]:
    """`hidden`, `offsets` and `output` of rectified units that correct the log-odds `base`."""
    hidden = rng.standard_normal((plan.size, z.shape[1]), np.float32) / np.float32(
        z.shape[1] ** 0.5
    )
    offsets, output = np.zeros((2, plan.size), np.float32)
    parts = [hidden, offsets, output]
    means, squares = [0 * x for x in parts], [0 * x for x in parts]
    # Batches favour the examples that the base finds hard, and their weights undo that.
    ease = np.where(y, 1, np.minimum(_EASE * expit(base) + _LEAST_EASE, 1))
    line = np.cumsum(weight * ease)
    hits = max(weight[y].sum(), 1)
    share = (line[-1] / (ease * hits * _BATCH)).astype(np.float32)
    decay = np.float32(plan.penalty / hits)
    for step, rows in enumerate(
        np.searchsorted(line, line[-1] * rng.random((plan.steps, _BATCH))), 1
    ):
        batch = z[rows]
        units = np.maximum(batch @ hidden.T + offsets, 0)
        error = (expit(base[rows] + units @ output) - y[rows]) * share[rows]
        back = (units > 0) * error[:, None] * output
        slopes = back.T @ batch + decay * hidden, back.sum(axis=0), error @ units + decay * output
        # Adam (Kingma and Ba, ICLR 2015), with a rate that falls to 0.
        rate = _RATE * (1 - step / plan.steps) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for part, slope, mean, square in zip(parts, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            part -= rate * mean / (np.sqrt(square) + 1e-8)
    return parts
