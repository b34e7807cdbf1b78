"""AUROC and average precision from one sort.

scikit-learn's two functions give the same figures, but their checks of the input take as long as
the fits on a small layer.
"""

import numpy as np


def ranking_metrics(y: np.ndarray, scores: np.ndarray) -> dict[str, float]:
    """`y` holds both 0s and 1s."""
    scores = np.ravel(scores)
    if scores.shape != y.shape or not np.isfinite(scores).all():
        raise ValueError("The model did not give one finite score for each pair")
    order = np.argsort(scores)[::-1]
    listed = np.flatnonzero(np.r_[scores[order[1:]] != scores[order[:-1]], True]) + 1
    hits = np.cumsum(y[order])[listed - 1]
    misses, recall = listed - hits, np.r_[0, hits] / hits[-1]
    # The ROC curve needs only the points at which its steps change.
    corners = np.ones(len(recall), dtype=bool)
    corners[2:-1] = (np.diff(hits, 2) != 0) | (np.diff(misses, 2) != 0)
    return {
        "auroc": float(np.trapezoid(recall[corners], np.r_[0, misses][corners] / misses[-1])),
        "average_precision": float((np.diff(recall) * (hits / listed))[::-1].copy().sum()),
    }
