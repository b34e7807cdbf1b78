"""Scores that are the probability of being a missing link, for a given share of missing links."""

import numpy as np
from scipy import optimize
from scipy.special import expit

from ._examples import Cells
from ._model import Model

_SLOPE_PENALTY = 20.0  # holds the slope near 1 where there are only a few hidden edges
_LEAST_SLOPE, _MOST_SLOPE = 0.25, 4.0


def calibrated(
    model: Model, cells: Cells, held: np.ndarray, hidden: float, missing: float
) -> Model:
    """Rescale the log-odds, which are those of being among the share `hidden` of known edges.

    The true links that a round cannot see are those it hid, and the share `missing` that nobody
    knows of. Only the first are marked, so a cell is marked with probability ``marked * q``, where
    q is that of being a true link. q is fitted on the log-odds `held`, from fits that never saw
    the cell. Afterwards nothing is hidden, which lowers the odds by ``missing / unseen``.
    """
    unseen = 1 - (1 - missing) * (1 - hidden)
    marked, y, weight = 1 - missing / unseen, cells.hidden, cells.weight
    centre = float(np.average(held[y], weights=weight[y]))
    z = held - centre

    def loss(b: np.ndarray) -> tuple[float, np.ndarray]:
        q = expit(b[0] * z + b[1])
        misfit = np.where(y, np.logaddexp(0, -b[0] * z - b[1]), -np.log1p(-marked * q))
        slope = weight * (1 - q) * np.where(y, -1, marked * q / (1 - marked * q))
        pull = _SLOPE_PENALTY * (b[0] - 1)
        return weight @ misfit + pull * (b[0] - 1) / 2, np.array([slope @ z + pull, slope.sum()])

    start = 1.0, centre - np.log(marked)
    bounds = (_LEAST_SLOPE, _MOST_SLOPE), (start[1] - 5, start[1] + 5)
    slope, shift = optimize.minimize(loss, start, jac=True, bounds=bounds).x
    return model.rescaled(float(slope), float(shift - slope * centre + np.log(missing / unseen)))
