"""How often `lp.compare` calls two equally good models different, at the 5% level.

    python experiments/simulate_comparison.py [--trials 1000]

Each trial draws 100 labelled rows a layer. Each of two nearest-centroid models learns from five
columns of its own, which are equally informative. A plain paired t-test is shown beside ours.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import stats

import lpfeatures as lp

ROWS, TESTED = 100, 10  # in all, and of each class in a test set


def aurocs(rng: np.random.Generator, signal: float, repeats: int) -> np.ndarray:
    """Of the two models (rows) on repeated 80/20 splits (columns) of one new data set."""
    y = np.arange(ROWS) % 2
    X, found = rng.normal(size=(2, ROWS, 5)) + signal * y[:, None], []
    for _ in range(repeats):
        edges, others = (rng.permutation(np.flatnonzero(y == label)) for label in (1, 0))
        weights = X[:, edges[TESTED:]].mean(axis=1) - X[:, others[TESTED:]].mean(axis=1)
        scores = np.einsum("mrc,mc->mr", X, weights)
        wins = scores[:, edges[:TESTED], None] > scores[:, None, others[:TESTED]]
        found.append(wins.mean(axis=(1, 2)))
    return np.transpose(found)


def trial(rng: np.random.Generator, signal: float, layers: int, repeats: int) -> tuple[bool, bool]:
    values = np.stack([aurocs(rng, signal, repeats) for _ in range(layers)], axis=1)
    index = pd.MultiIndex.from_product(map(range, values.shape), names=["model", "layer", "repeat"])
    table = pd.DataFrame({"auroc": values.ravel(), "features": "all"}, index).reset_index()
    plain = stats.ttest_rel(*values.mean(axis=1 if repeats > 1 else 2)).pvalue < 0.05
    return lp.compare(table).differences["significant"].any(), plain


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=1000)
    trials, rng = parser.parse_args().trials, np.random.default_rng(0)
    print("| signal | layers | repeats | compare | plain t-test |\n|--:|--:|--:|--:|--:|")
    for signal in (0.0, 0.3):
        for layers, repeats in ((1, 10), (1, 30), (5, 1), (5, 10)):
            ours, plain = np.mean([trial(rng, signal, layers, repeats) for _ in range(trials)], 0)
            print(f"| {signal} | {layers} | {repeats} | {ours:.1%} | {plain:.1%} |", flush=True)


if __name__ == "__main__":
    main()
