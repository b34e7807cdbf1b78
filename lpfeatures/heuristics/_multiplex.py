"""CWC, CWH and CCWH (Tillman, Potluru, Chen, Reddy and Veloso, ECAI 2020, section 3.2).

For a target layer i and a pair of nodes, e(l) is 1 where layer l has the pair, and h(l) is a
monoplex score in layer l, scaled to at most 1. Each other layer counts by its correlation c with
layer i: for the pair where c > 0, and against it where c < 0.

With k layers, p pairs and t targets, `e` and `h` have shape (k, p). `own`, which is h(i), and the
results have shape (t, p).
"""

import numpy as np
from scipy import sparse


class Weights:
    """The correlations of t target layers with all k layers, split by sign."""

    def __init__(self, correlation: np.ndarray, targets: np.ndarray) -> None:
        others = correlation.copy()
        others[np.arange(len(targets)), targets] = 0.0  # the target's own bit is the label
        self.positive = _for_products(np.maximum(others, 0))
        self.negative = _for_products(np.maximum(-others, 0))
        self.z = 1 + np.abs(others).sum(axis=1, keepdims=True)


def cwc(c: Weights, e: np.ndarray) -> np.ndarray:
    """Count and Weight by Correlation."""
    return (c.positive @ e + c.negative @ (1 - e)) / c.z


def cwh(c: Weights, own: np.ndarray, h: np.ndarray) -> np.ndarray:
    """Correlation Weighted Heuristic."""
    return (own + c.positive @ h + c.negative @ (1 - h)) / c.z


def ccwh(c: Weights, own: np.ndarray, e: np.ndarray, h: np.ndarray) -> np.ndarray:
    """Count Correlation-Weighted Heuristic."""
    return (own + c.positive @ (e * h) + c.negative @ ((1 - e) * (1 - h))) / c.z


def _for_products(weights: np.ndarray) -> np.ndarray | sparse.csr_array:
    # A sparse product adds the layers in order, so its rounding does not depend on the batch.
    # BLAS is faster only for many targets with many weights each.
    dense = len(weights) > 1 and np.count_nonzero(weights) > weights.size / 16
    return weights if dense else sparse.csr_array(weights)
