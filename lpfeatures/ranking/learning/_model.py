"""The third stage, fitted: scaled inputs go to a learner, and a calibration corrects its output."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._blend import BlendClassifier
from ._calibration import Calibration
from ._learners import log_odds_of
from ._scaling import Scaling


@dataclass(frozen=True)
class Model:
    """`z` is the scaled inputs, with a row for each of `names` and a column for each cell."""

    names: tuple[str, ...]
    scaling: Scaling
    learner: Any  # a fitted classifier
    calibration: Calibration

    def log_odds(self, z: np.ndarray) -> np.ndarray:
        return self.calibration(log_odds_of(self.learner, z.T))

    def contributions(self, z: np.ndarray, of_layer: np.ndarray) -> np.ndarray:
        """What each input adds to the log-odds, against an average example in the same layer.

        `of_layer` marks the inputs that describe the layer. For a user's learner, this is what the
        log-odds lose when that one input is set to its mean.
        """
        if isinstance(self.learner, BlendClassifier):
            return self.calibration.slope * self.learner.contributions(z, of_layer)
        added, whole, changed = np.zeros(z.shape), log_odds_of(self.learner, z.T), z.copy()
        for row in np.flatnonzero(~of_layer):
            changed[row] = 0
            added[row] = whole - log_odds_of(self.learner, changed.T)
            changed[row] = z[row]
        return self.calibration.slope * added
