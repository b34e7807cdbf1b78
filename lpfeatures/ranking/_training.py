"""From examples to a model."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from ._examples import Cells
from ._model import Model, squash


def train(
    cells: Cells, names: list[str], values: np.ndarray, seed: int, threads: int
) -> tuple[Model, np.ndarray]:
    """The model, and each cell's log-odds from a model that never saw its pair."""
    scale = np.array([np.median(abs(x[x != 0])) if x.any() else 1 for x in values], np.float32)
    z = squash(values, scale)
    centre = z.mean(axis=1)
    z -= centre[:, None]
    linear, intercept, held = np.zeros(len(names)), 0.0, np.zeros(z.shape[1])
    fold = np.random.default_rng(seed).integers(3, size=100_003)[cells.key % 100_003]
    for number in range(3):
        rows = fold != number
        if len(np.unique(cells.hidden[rows])) == 2:
            fit = LogisticRegression(C=0.01, solver="newton-cholesky")
            fit.fit(z.T[rows].astype(float), cells.hidden[rows], cells.weight[rows])
            held[~rows] = fit.decision_function(z.T[~rows])
            linear, intercept = linear + fit.coef_[0] / 3, intercept + fit.intercept_[0] / 3
    none = np.zeros((0, len(names)), np.float32)
    parts = linear.astype(np.float32), none, none[:, 0].copy(), none[:, 0].copy()
    return Model(tuple(names), scale, centre, float(intercept), *parts), held
