"""Filtered MRR and Hits of `LinkRanker()` on the published splits of three knowledge graphs.

    python experiments/benchmark_splits.py [kinship] [umls] [codex-s] [--seeds 301] [--heuristics]

The ranker learns from the training split alone. The validation split only filters the candidates.
Each run is a process of its own, timed from its start to its end.
"""

import argparse
import json
import sys
import warnings

import pandas as pd
from measure import measure

import lpfeatures as lp

FIGURES = ["mrr", "hits_at_1", "hits_at_3", "hits_at_10"]


def evaluate(name: str, seed: int, heuristics: bool) -> dict[str, object]:
    warnings.simplefilter("ignore", lp.InputWarning)
    train, valid, test = (
        lp.load_dataset(name, directed=True, split=part) for part in ("train", "valid", "test")
    )
    table = lp.evaluate_split(
        train,
        test,
        valid,
        heuristics=None if heuristics else [],
        metrics="ranks",
        random_state=seed,
    )
    overall = table[table["scope"] == "overall"].set_index("method")
    row = {
        **overall.loc["ranker", FIGURES],
        **{k: x for k, x in table.attrs["counts"].items() if x},
    }
    if heuristics:
        best = overall["mrr"].drop("ranker").idxmax()
        row[f"mrr of {best}"] = overall.loc[best, "mrr"]
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["kinship", "umls", "codex-s"])
    parser.add_argument("--seeds", default="301,302,303")
    parser.add_argument("--heuristics", action="store_true", help="also find the best heuristic")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        print(json.dumps(evaluate(arguments.names[0], int(arguments.seeds), arguments.heuristics)))
        sys.exit()
    for name in arguments.names:
        rows = {}
        for seed in arguments.seeds.split(","):
            command = [sys.executable, __file__, name, "--here", "--seeds", seed]
            cost = measure(command + ["--heuristics"] * arguments.heuristics)
            figures = json.loads(cost.output.splitlines()[-1])
            rows[seed] = {**figures, "seconds": cost.seconds, "GiB": cost.gib}
        table = pd.DataFrame(rows)
        print(f"{name}\n{table.assign(mean=table.mean(axis=1)).round(3)}\n", flush=True)
