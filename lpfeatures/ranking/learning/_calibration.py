"""Scores that are the probability of being a missing link, for a given share of missing links."""

from dataclasses import replace

import numpy as np
from scipy import optimize
from scipy.special import expit

from .._examples import Cells
from ._model import Model

# The curve bends at these quantiles of the hidden edges. A straight one is too timid at the top,
# where the model has seen the real missing links marked as non-edges.
_BENDS = (0.1, 0.35, 0.65)
_SLOPE_PENALTY = 8.0  # on each slope's logarithm. It keeps a small network's curve nearly straight
_MOST_LOG_SLOPE = 2.5
_MOST_SHIFT = 5.0


def calibrated(
    model: Model, cells: Cells, held: np.ndarray, hidden: float, missing: float
) -> Model:
    """Bend the log-odds, which are those of being among the share `hidden` of known edges.

    The true links that a round cannot see are those it hid, and the share `missing` that nobody
    knows of. Only the first are marked, so a cell is marked with probability ``marked * q``, where
    q is that of being a true link. q is fitted on the log-odds `held`, from fits that never saw
    the cell. Afterwards nothing is hidden, which lowers the odds by ``missing / unseen``.
    """
    unseen = 1 - (1 - missing) * (1 - hidden)
    marked, y, weight = 1 - missing / unseen, cells.hidden, cells.weight
    knots = np.quantile(held[y], _BENDS)
    # How far each cell has come along each straight piece, counted from the first knot.
    starts = np.r_[knots[0], knots]
    along = np.clip(held[:, None], np.r_[-np.inf, knots], np.r_[knots, np.inf]) - starts

    def loss(b: np.ndarray) -> tuple[float, np.ndarray]:
        slopes = np.exp(b[1:])
        z = b[0] + along @ slopes
        q = expit(z)
        misfit = np.where(y, np.logaddexp(0, -z), -np.log1p(-marked * q))
        change = weight * (1 - q) * np.where(y, -1, marked * q / (1 - marked * q))
        pull = _SLOPE_PENALTY * b[1:]
        gradient = np.r_[change.sum(), change @ along * slopes + pull]
        return weight @ misfit + pull @ b[1:] / 2, gradient

    start = np.r_[knots[0] - np.log(marked), np.zeros(len(starts))]
    reach = np.r_[_MOST_SHIFT, np.full(len(starts), _MOST_LOG_SLOPE)]
    b = optimize.minimize(loss, start, jac=True, bounds=np.c_[start - reach, start + reach]).x
    slopes = np.exp(b[1:])
    shift = b[0] + np.log(missing / unseen)
    # The first piece goes into the weights, and the others bend away from it.
    straight = model.rescaled(float(slopes[0]), float(shift - slopes[0] * knots[0]))
    bends = zip(shift + slopes[0] * (knots - knots[0]), np.diff(slopes) / slopes[0], strict=True)
    return replace(straight, bends=tuple((float(at), float(by)) for at, by in bends))
