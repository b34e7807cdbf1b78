"""ROC-AUC on the public GATNE splits (Cen et al., KDD 2019), from an ordinary pipeline.

    python experiments/benchmark_gatne.py [amazon] [twitter] [--seeds 201,202]

LPFEATURES_DATA names a folder with gatne_amazon/ and gatne_twitter/, each holding train.txt,
valid.txt and test.txt from the repository THUDM/GATNE. The model learns from train.txt, and
valid.txt says when to stop. The non-edges there are drawn about uniformly, which is not the task
that `LinkRanker` is trained for, so this uses its inputs with LightGBM.
"""

import argparse
import os
import warnings
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_union

import lpfeatures as lp

PAIR = ["source", "target"]
MOST_TRAINING_EDGES = 36_000
FOLDS = 4


def read(folder: Path, part: str) -> pd.DataFrame:
    names = ["layer", *PAIR, *([] if part == "train" else ["label"])]
    table = pd.read_csv(folder / f"{part}.txt", sep=" ", names=names)
    table[PAIR] = np.sort(table[PAIR], axis=1)
    return table


def inputs(net: lp.Multiplex, layer: int, seed: int):
    options = {"paths": "approximate", "target_edges": "network", "cv": FOLDS, "random_state": seed}
    return make_union(
        lp.ExtraFeatures(net, layer, **options), lp.MultiplexFeatures(net, layer, **options)
    )


def features(train: pd.DataFrame, nodes: np.ndarray, layer: int, asked: pd.DataFrame, seed: int):
    """Training rows and their labels; the rows of `asked`, and which of those are in training."""
    net = lp.Multiplex.from_edges(train, nodes=nodes)
    # The benchmark draws its non-edges among the nodes that the layer has.
    X, y = lp.make_pairs(
        lp.Multiplex.from_edges(train[train["layer"] == layer]), layer, random_state=seed
    )
    # A sample, so that a fold hides few edges and the rows see nearly the whole layer.
    X, y = X[: 2 * MOST_TRAINING_EDGES], y[: 2 * MOST_TRAINING_EDGES]
    step = inputs(net, layer, seed)
    rows = step.fit_transform(X, y)

    known, wanted = (pd.MultiIndex.from_frame(x[["layer", *PAIR]]) for x in (train, asked))
    repeated = wanted.isin(known)
    values = np.empty((len(asked), rows.shape[1]))
    values[~repeated] = step.transform(asked.loc[~repeated, PAIR])
    # A pair that also stands in train.txt is scored on the network without it, like a new one.
    cleaned = lp.Multiplex.from_edges(train[~known.isin(wanted)], nodes=nodes)
    again = asked.loc[repeated, PAIR]
    values[repeated] = inputs(cleaned, layer, seed).fit(again).transform(again)
    return rows, y, values, repeated


def evaluate(folder: Path, seed: int) -> pd.Series:
    """Percentages, as means over the layers that are tested."""
    train = read(folder, "train")
    held = pd.concat([read(folder, part).assign(part=part) for part in ("valid", "test")])
    held = held[held["layer"].isin(held.loc[held["part"] == "test", "layer"])]
    nodes = np.unique(pd.concat([train, held])[PAIR])
    results = {}
    for layer, asked in held.groupby("layer"):
        rows, y, values, repeated = features(train, nodes, layer, asked, seed)
        label, test = asked["label"].to_numpy(), (asked["part"] == "test").to_numpy()
        model = lightgbm.train(
            {
                **{"objective": "binary", "metric": "auc", "learning_rate": 0.05, "seed": seed},
                **{"feature_fraction": 0.3, "min_data_in_leaf": 50, "max_bin": 63},
                **{"deterministic": True, "force_col_wise": True, "num_threads": 1, "verbose": -1},
            },
            lightgbm.Dataset(rows, y),
            600,
            [lightgbm.Dataset(values[~test & ~repeated], label[~test & ~repeated])],
            callbacks=[lightgbm.early_stopping(50, verbose=False)],
        )
        score, new = model.predict(values), test & ~repeated
        results[layer] = {
            "without repeated edges": roc_auc_score(label[new], score[new]),
            "with them": roc_auc_score(label[test], score[test]),
            "share repeated": repeated[test & (label == 1)].mean(),
        }
    return 100 * pd.DataFrame(results).mean(axis=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["amazon", "twitter"])
    parser.add_argument("--seeds", default="201,202,203,204,205")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)  # train.txt has reversed rows
    for name in arguments.names:
        folder = Path(os.environ["LPFEATURES_DATA"], f"gatne_{name}")
        table = pd.DataFrame([evaluate(folder, int(x)) for x in arguments.seeds.split(",")])
        print(f"{name}\n{table.agg(['mean', 'min', 'max']).round(2)}\n", flush=True)
