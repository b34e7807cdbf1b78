"""AUROC and average precision of one model's scores."""

import numpy as np
from sklearn.metrics import average_precision_score, roc_auc_score


def ranking_metrics(y: np.ndarray, scores: np.ndarray) -> dict[str, float]:
    """`y` holds both 0s and 1s."""
    scores = np.ravel(scores)
    if scores.shape != y.shape or not np.isfinite(scores).all():
        raise ValueError("The model did not give one finite score for each pair")
    return {
        "auroc": float(roc_auc_score(y, scores)),
        "average_precision": float(average_precision_score(y, scores)),
    }
