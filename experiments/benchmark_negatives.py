"""The AUROC that noise scores under each kind of negatives: the tables of docs/negatives.md.

    python experiments/benchmark_negatives.py experiment
    python experiments/benchmark_negatives.py make_pairs

Each layer is a Chung-Lu graph: pairs are linked independently, in proportion to the product of two
node weights. So there is nothing to predict but the degrees.
"""

import argparse
import itertools
import warnings

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp

FEATURES = {
    "plain": "all",
    "directed": "all+direction",
    "two-mode": "all",
    "weighted": "all+weights",
    "timed": "all+temporal",
}
# With "shared", the same nodes are the hubs of both layers.
DEGREES = ("even", "heavy", "shared")
NODES, MEAN_DEGREE, EXPONENT = 400, 8, 2.5


def noise(
    kind: str, degrees: str, seed: int, n: int = NODES, exponent: float = EXPONENT
) -> lp.Multiplex:
    """Two layers. Heavy-tailed degrees follow a power law with this exponent."""
    rng = np.random.default_rng(seed)
    weight = np.arange(1.0, n + 1) ** (0 if degrees == "even" else -1 / (exponent - 1))
    u, v = np.nonzero(1 - np.eye(n)) if kind == "directed" else np.triu_indices(n, 1)
    if kind == "two-mode":
        u, v = u[(u < n // 3) & (v >= n // 3)], v[(u < n // 3) & (v >= n // 3)]
    layers = []
    for layer in "ab":
        if layer == "a" or degrees != "shared":
            weight = rng.permutation(weight)
        rate = weight[u] * weight[v]
        linked = rng.random(len(u)) < rate * (n * MEAN_DEGREE / 2) / rate.sum()
        layers.append(pd.DataFrame({"source": u[linked], "target": v[linked], "layer": layer}))
    rows = pd.concat(layers, ignore_index=True)
    if kind == "weighted":
        rows["weight"] = rng.lognormal(size=len(rows))
    if kind == "timed":
        rows["time"] = rng.permutation(len(rows))
    options = {name: kind == name for name in ("directed", "weighted", "timed")}
    return lp.Multiplex.from_edges(rows, two_mode=kind == "two-mode", **options)


def in_the_experiment(net: lp.Multiplex, kind: str, negatives: str, seed: int) -> dict[str, float]:
    table = lp.evaluate_supervised(
        net,
        features=FEATURES[kind],
        protocol="time" if kind == "timed" else "holdout",
        negatives=negatives,
        random_state=seed,
        n_jobs=1,
    )
    return table.groupby("model")["auroc"].mean().to_dict()


def cross_validated(net: lp.Multiplex, kind: str, negatives: str, seed: int) -> dict[str, float]:
    """What `cross_val_score` gives for a pipeline, with the features shared by the two models."""
    X, y = lp.make_pairs(net, "a", negatives, random_state=seed)
    models = {
        "logreg": make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000)),
        "rf": RandomForestClassifier(30, random_state=seed),
    }
    found: dict[str, list[float]] = {name: [] for name in models}
    for train, test in StratifiedKFold(5).split(X, y):
        step = lp.AllFeatures(net, "a", n_jobs=1)
        fitted, tested = step.fit_transform(X.iloc[train], y[train]), step.transform(X.iloc[test])
        for name, model in models.items():
            scores = model.fit(fitted, y[train]).predict_proba(tested)[:, 1]
            found[name].append(roc_auc_score(y[test], scores))
    return {name: float(np.mean(values)) for name, values in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("table", choices=("experiment", "make_pairs"))
    parser.add_argument("--kinds", nargs="+", choices=FEATURES, default=list(FEATURES))
    parser.add_argument("--degrees", nargs="+", choices=DEGREES, default=DEGREES)
    parser.add_argument("--negatives", nargs="+", default=("degree", "hard"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--nodes", type=int, default=NODES)
    parser.add_argument("--exponent", type=float, default=EXPONENT)
    given = parser.parse_args()
    measure = in_the_experiment if given.table == "experiment" else cross_validated
    warnings.simplefilter("ignore", lp.InputWarning)
    for kind, degrees, negatives in itertools.product(given.kinds, given.degrees, given.negatives):
        table = pd.DataFrame(
            measure(noise(kind, degrees, seed, given.nodes, given.exponent), kind, negatives, seed)
            for seed in range(given.seeds)
        )
        cells = (f"{name} {x.mean():.3f} ± {x.sem():.3f}" for name, x in table.items())
        print(f"{kind:9}{degrees:7}{negatives:8}", *cells, sep="  ", flush=True)


if __name__ == "__main__":
    main()
