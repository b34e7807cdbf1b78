"""Calibration: a rising curve from a learner's output to the log-odds that users are given.

It is fitted on out-of-fold predictions, and never changes the order of the pairs.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize
from scipy.special import expit

from .._cells import Cells
from ._solvers import logistic

# The curve changes its slope at these quantiles of the hidden edges. A straight one is too timid at
# the top, where the model has seen the real missing links marked as non-edges.
_BENDS = (0.1, 0.35, 0.65)
_SLOPE_PENALTY = 8.0  # on each slope's logarithm. It keeps a small network's curve nearly straight
_MOST_LOG_SLOPE = 2.5
_MOST_SHIFT = 5.0


@dataclass(frozen=True)
class Calibration:
    """``slope * x + shift``. Each of `bends`, a point and a change, alters the slope from there on.

    The probability that results is then multiplied by `ceiling`.
    """

    slope: float = 1.0
    shift: float = 0.0
    bends: tuple[tuple[float, float], ...] = ()
    ceiling: float = 1.0

    def __call__(self, x: np.ndarray) -> np.ndarray:
        line = self.slope * x + self.shift
        curve = sum((by * np.maximum(line - at, 0) for at, by in self.bends), line)
        if self.ceiling == 1:
            return curve
        return np.log(self.ceiling) - np.logaddexp(np.log1p(-self.ceiling), -curve)

    def after(self, line: "Calibration") -> "Calibration":
        """This curve, applied to the output of a straight one."""
        return replace(
            self, slope=self.slope * line.slope, shift=self.slope * line.shift + self.shift
        )

    def is_sound(self) -> bool:
        """Whether it is finite and never falls."""
        finite = np.isfinite([self.slope, self.shift, *np.ravel(self.bends)]).all()
        slopes = 1 + np.cumsum([by for _, by in self.bends])
        return bool(finite and self.slope > 0 and (slopes >= 0).all() and 0 < self.ceiling <= 1)


def straight(
    x: np.ndarray,
    y: np.ndarray,
    weight: np.ndarray,
    centre: float,
    penalty: tuple[float, float],
    least_slope: float,
) -> Calibration:
    """Platt scaling. `penalty` holds the slope at 1, and the value at `centre` where it is."""
    z, prior = np.column_stack([x - centre, np.ones(len(x))]), np.array([1.0, centre])
    lowest = np.array([least_slope, -np.inf])
    slope, level = logistic(z, y, weight, np.array(penalty), lowest, prior, prior)
    return Calibration(float(slope), float(level - slope * centre))


def for_missing_links(
    cells: Cells, out_of_fold: np.ndarray, hidden: float, missing: float
) -> Calibration:
    """From the log-odds of being in the share `hidden` of known edges, to those of being missing.

    The true links that a round cannot see are those it hid, and the share `missing` that nobody
    knows of. Only the first are marked, so a cell is marked with probability ``marked * q``, where
    q is that of being a true link. Afterwards nothing is hidden, which lowers the odds of q by
    ``missing / unseen``.
    """
    unseen = 1 - (1 - missing) * (1 - hidden)
    marked, y, weight = 1 - missing / unseen, cells.hidden, cells.weight
    knots = np.quantile(out_of_fold[y], _BENDS)
    # How far each cell has come along each straight piece, counted from the first knot.
    starts = np.r_[knots[0], knots]
    along = np.clip(out_of_fold[:, None], np.r_[-np.inf, knots], np.r_[knots, np.inf]) - starts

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
    # The first piece is the straight part, and the others bend away from it.
    bends = zip(shift + slopes[0] * (knots - knots[0]), np.diff(slopes) / slopes[0], strict=True)
    line = float(slopes[0]), float(shift - slopes[0] * knots[0])
    return Calibration(*line, tuple((float(at), float(by)) for at, by in bends))
