"""The default learner against LightGBM, as a classifier and with its ranking objective.

    python experiments/benchmark_learners.py [NETWORK]... [--seeds 201,202]

Each learner gets the same examples and features. The figure is top-k accuracy with a quarter of
every layer hidden; for a timed network, that of the forecaster at the latest cut. Beside it stand
the CPU seconds to fit and to rank. LightGBM's settings are the better of two on seed 1 of three
small networks. A network with 5,000 edges or more gets the other, which has larger trees.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier, LGBMRanker
from ranker_networks import network
from sklearn.base import BaseEstimator, ClassifierMixin

import lpfeatures as lp
from lpfeatures.evaluation._baselines import BaselinePlan, model_rows
from lpfeatures.evaluation._ranker_rows import as_ranking
from lpfeatures.network._multiplex import indexed

NETWORKS = [
    *("aarhus", "vickers", "towns", "synthetic-0.2", "synthetic-0.8", "tastes", "niches"),
    *("collegemsg", "pierre-auger", "eu-air", "ctd", "kinship", "fao-trade"),
]
TREES = {
    "n_estimators": 150,
    "learning_rate": 0.06,
    "colsample_bytree": 0.3,
    "max_bin": 63,
    "n_jobs": 1,
    "verbose": -1,
}
SMALL, LARGE = {"num_leaves": 4, "reg_lambda": 300}, {"num_leaves": 15, "reg_lambda": 100}
LIST_LENGTH = 500


class LambdaRank(ClassifierMixin, BaseEstimator):
    """LightGBM's ranking objective. Users read one list over all pairs, so lists are random."""

    def __init__(self, settings):
        self.settings = settings

    def fit(self, X, y, sample_weight=None):
        order = np.random.default_rng(0).permutation(len(y))
        sizes = [len(part) for part in np.array_split(order, len(y) // LIST_LENGTH + 1)]
        weight = None if sample_weight is None else sample_weight[order]
        ranker = LGBMRanker(**self.settings, random_state=0)
        self.trees_ = ranker.fit(X[order], y[order], sample_weight=weight, group=sizes).booster_
        return self

    def decision_function(self, X):
        return self.trees_.predict(X, num_threads=1)


def learner_for(label: str, net: lp.Multiplex) -> object:
    settings = TREES | (LARGE if sum(map(len, indexed(net).keys)) >= 5000 else SMALL)
    return {"LightGBM": LGBMClassifier(**settings), "LambdaRank": LambdaRank(settings)}.get(label)


def accuracy(name: str, seed: int, label: str) -> tuple[float, float]:
    timed = name == "collegemsg"
    net = lp.load_dataset(name, timed=True) if timed else network(name, seed)
    kind = lp.LinkForecaster if timed else lp.LinkRanker

    def fitted(visible, targets, report):
        model = kind(learner=learner_for(label, net), random_state=seed, n_jobs=1)
        model.fit(lp.Multiplex(visible))
        return as_ranking(model._engine(), targets)

    plan, start = (
        BaselinePlan(seed=seed, protocol="time" if timed else "holdout"),
        time.process_time(),
    )
    rows = model_rows(indexed(net), plan, range(len(net.layers)), "model", fitted, None)
    return rows["accuracy"].mean(), time.process_time() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--seeds", default="201")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    for name in arguments.networks:
        cells = []
        for label in ("default", "LightGBM", "LambdaRank"):
            runs = [accuracy(name, int(seed), label) for seed in arguments.seeds.split(",")]
            mean, seconds = pd.DataFrame(runs).mean()
            cells.append(f"{label} {mean:.3f} ({seconds:.0f} s)")
        print(f"{name}: {', '.join(cells)}", flush=True)
