"""LinkRanker against the best of the 42 heuristics, and the cost of `lpfeatures predict`.

    python experiments/benchmark_ranker.py accuracy [NETWORK]... [--seeds 201,202] [--keep DIR]
    python experiments/benchmark_ranker.py cost [NETWORK]...

Accuracy is top-k, with a quarter of every layer hidden, as in `lpfeatures run --ranker`. The best
heuristic is chosen in hindsight, by its mean over the seeds. With --keep, a network and seed that
are done already are not run again.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from measure import measure

import lpfeatures as lp
from lpfeatures._runtime import core_count
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking._evaluate import ranker_rows

NETWORKS = {
    "accuracy": [
        *("aarhus", "pierre-auger", "eu-air", "fao-trade"),
        *("synthetic-0.2", "synthetic-0.8", "noise"),
    ],
    "cost": ["eu-air", "fao-trade", "drosophila"],
}


def network(name: str, seed: int) -> lp.Multiplex:
    if name == "noise":
        layers = np.triu(np.random.default_rng(seed).random((4, 150, 150)) < 0.05, 1)
        return lp.Multiplex.from_scipy([(x | x.T).astype(int) for x in layers])
    if name.startswith("synthetic-"):
        return lp.make_multiplex(100, 10, float(name.partition("-")[2]), random_state=seed)
    return lp.load_dataset(name)


def one_seed(name: str, seed: int, folder: Path) -> pd.Series:
    """The mean over layers, for each heuristic, the ranker and a random order."""
    file = folder / f"{name}-{seed}.csv"
    if not file.exists():
        net = network(name, seed)
        layers = range(len(net.layers))
        ranker = ranker_rows(indexed(net), BaselinePlan(seed=seed), layers, core_count(None))
        table = pd.concat([lp.evaluate_heuristics(net, random_state=seed), ranker])
        means = table.groupby("heuristic")["accuracy"].mean()
        means["chance"] = ranker["chance"].mean()
        means.to_csv(file)
    return pd.read_csv(file, index_col=0)["accuracy"]


def accuracy(name: str, seeds: list[int], folder: Path) -> str:
    table = pd.DataFrame([one_seed(name, seed, folder) for seed in seeds])
    means = table.mean()
    best = means.drop(["ranker", "chance"]).idxmax()
    lead = table["ranker"] - table[best]
    return (
        f"ranker {means['ranker']:.4f}, {best} {means[best]:.4f}, "
        f"ratio {means['ranker'] / means[best]:.3f}, lead {lead.mean():+.4f} "
        f"(standard error {lead.sem():.4f}), chance {means['chance']:.4f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=list(NETWORKS))
    parser.add_argument("networks", nargs="*")
    parser.add_argument("--seeds", default="201,202,203,204,205")
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.networks or NETWORKS[arguments.what]:
            if arguments.what == "cost":
                command = [str(Path(sys.executable).with_name("lpfeatures")), "predict", name]
                result = str(measure(command, scratch))
            else:
                result = accuracy(name, list(map(int, arguments.seeds.split(","))), folder)
            print(f"{name}: {result}", flush=True)


if __name__ == "__main__":
    main()
