"""Filtered MRR and Hits of `LinkRanker()` on the published splits of knowledge graphs.

    python experiments/benchmark_splits.py [NAME]... [--seed 301] [--threads 1] [--validation]

The names are kinship, umls and codex-s, which are downloaded, and wn18rr, fb15k-237, grail-wn and
grail-fb, which need LPFEATURES_DATA. The ranker learns from the training split alone, and the
validation split only filters the candidates. Each run is a process of its own. Times are CPU
seconds, and include compiling the kernels if that has not been done. `found` is the share of the
exhaustive top 20 that `recommend` finds, for the source and layer of 50 test edges.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tarfile
import time
import warnings
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from threadpoolctl import threadpool_limits

import lpfeatures as lp

DATA = Path(os.environ.get("LPFEATURES_DATA", "."))
FOLDERS = {"wn18rr": "wn18rr", "grail-wn": "grail/WN18RR_v1_ind", "grail-fb": "grail/fb237_v1_ind"}
NAMES = ("kinship", "umls", "codex-s", "wn18rr", "fb15k-237", "grail-wn", "grail-fb")
PARTS = ("train", "valid", "test")
FIGURES = ["mrr", "hits_at_1", "hits_at_3", "hits_at_10"]
K, SAMPLE = 20, 50


class TimedRanker(lp.LinkRanker):
    """`evaluate_split` fits a copy of its ranker. This one leaves that copy, and its time."""

    fits: ClassVar[list[tuple[lp.LinkRanker, float]]] = []

    def fit(self, *args: Any, **options: Any) -> "TimedRanker":
        start = time.process_time()
        super().fit(*args, **options)
        self.fits.append((self, time.process_time() - start))
        return self


def triples(name: str, part: str) -> pd.DataFrame:
    layout = {"sep": "\t", "names": ["source", "layer", "target"], "dtype": str}
    if name in FOLDERS:
        return pd.read_csv(DATA / FOLDERS[name] / f"{part}.txt", **layout)
    if name == "fb15k-237":
        with tarfile.open(DATA / "fb15k237/FB15k-237.tar.gz") as archive:
            return pd.read_csv(archive.extractfile(f"{part}.txt"), **layout)
    return lp.load_dataset(name, directed=True, split=part).to_frame()


def found(ranker: lp.LinkRanker, test: pd.DataFrame) -> float:
    asked = test[test["source"].isin(ranker.network_.nodes)].sample(SAMPLE, random_state=0)
    searched, every = (
        pd.concat(
            ranker.recommend(rows["source"], K, layer, exhaustive=exhaustive)
            for layer, rows in asked.groupby("layer")
        )
        for exhaustive in (False, True)
    )
    return len(every.merge(searched, on=["source", "target", "layer"])) / len(every)


def knowledge_graph(
    name: str, seed: int = 301, threads: int = 1, validation: bool = False
) -> dict[str, Any]:
    """One row of figures. The peak memory is that of the whole process so far."""
    warnings.simplefilter("ignore", lp.InputWarning)
    start = time.process_time()
    train, valid, test = (triples(name, part) for part in PARTS)
    if validation:
        test, valid = valid, None
    elif name.startswith("grail"):  # both files of an inductive graph are asked for
        test, valid = pd.concat([valid, test]), None
    network = lp.Multiplex.from_edges(train, directed=True)
    ranker = TimedRanker(random_state=seed, n_jobs=threads)
    with threadpool_limits(threads):
        table = lp.evaluate_split(
            network, test, valid, ranker=ranker, heuristics=[], metrics="ranks", n_jobs=threads
        )
        seconds, (fitted, fitting) = time.process_time() - start, TimedRanker.fits.pop()
        row = {
            **table.loc[0, FIGURES],
            "fit seconds": fitting,
            "seconds": seconds,
            "GiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
            "search": table.attrs.get("search"),
            **{key: count for key, count in table.attrs["counts"].items() if count},
        }
        return row | ({"found": found(fitted, test)} if row["search"] else {})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=NAMES[:3], metavar="NAME")
    parser.add_argument("--seed", type=int, default=301)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--validation", action="store_true", help="rank the validation edges")
    arguments = parser.parse_args()
    if len(arguments.names) == 1:
        row = knowledge_graph(
            *arguments.names, arguments.seed, arguments.threads, arguments.validation
        )
        rounded = {key: round(x, 4) if isinstance(x, float) else x for key, x in row.items()}
        print(arguments.names[0], json.dumps(rounded), flush=True)
    else:
        options = [f"--seed={arguments.seed}", f"--threads={arguments.threads}"]
        for name in arguments.names:
            command = [sys.executable, __file__, name, *options]
            subprocess.run(command + ["--validation"] * arguments.validation, check=True)
