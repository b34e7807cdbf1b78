"""ROC-AUC of `LinkRanker()` on the public GATNE splits (Cen et al., KDD 2019).

    python experiments/benchmark_gatne.py [amazon] [twitter] [--seeds 301,302] [--overlap skip]

LPFEATURES_DATA names a folder with gatne_amazon/ and gatne_twitter/, each holding train.txt and
test.txt from the repository THUDM/GATNE. The ranker learns from train.txt alone.
"""

import argparse
import os
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import lpfeatures as lp

PAIR = ["source", "target"]


def evaluate(folder: Path, seed: int, overlap: str) -> dict[str, float]:
    """ROC-AUC in percent, as the mean over the layers that are tested, and in each."""
    train = pd.read_csv(folder / "train.txt", sep=" ", names=["layer", *PAIR])
    test = pd.read_csv(folder / "test.txt", sep=" ", names=["layer", *PAIR, "label"])
    # A node that only the test names is a node with no edges, so that its pairs get a score.
    net = lp.Multiplex.from_edges(train, nodes=np.unique(pd.concat([train, test])[PAIR]))
    start = time.perf_counter()
    table = lp.evaluate_split(net, test, metrics="auroc", overlap=overlap, random_state=seed)
    auroc = 100 * table[table["scope"] == "overall"].set_index("method")["auroc"]
    best = auroc.drop("ranker").idxmax()
    counts = {name: count for name, count in table.attrs["counts"].items() if count}
    seconds = time.perf_counter() - start
    own = table[(table["scope"] == "layer") & (table["method"] == "ranker")]
    layers = {f"ranker, layer {row.layer}": 100 * row.auroc for row in own.itertuples()}
    return {"ranker": auroc["ranker"], **layers, best: auroc[best], **counts, "seconds": seconds}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["amazon", "twitter"])
    parser.add_argument("--seeds", default="301")
    parser.add_argument("--overlap", default="hide", choices=["hide", "skip"])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)  # what they would say is in the counts
    for name in arguments.names:
        folder = Path(os.environ["LPFEATURES_DATA"], f"gatne_{name}")
        seeds = map(int, arguments.seeds.split(","))
        table = pd.DataFrame({seed: evaluate(folder, seed, arguments.overlap) for seed in seeds})
        print(f"{name}\n{table.round(2)}\n", flush=True)
