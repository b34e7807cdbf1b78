"""What text, vectors and places add to `LinkRanker()`, on public networks and on a large one.

    python experiments/benchmark_content.py citeseer cora cora-text text-model openflights eu-air
                                            shuffled noise large [--valid] [--splits 5]

LPFEATURES_DATA names the folder of the public networks. With --valid the validation edges are
scored in place of the test edges, for choosing settings. Times are CPU seconds on one thread.
"""

import argparse
import os
import resource
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import roc_auc_score

import lpfeatures as lp

DATA = Path(os.environ.get("LPFEATURES_DATA", "."))
TEXT_MODEL = "Xenova/all-MiniLM-L6-v2"
NEGATIVES_AN_EDGE = 20  # more than one only steady the AUROC

Rows = Iterator[dict[str, Any]]


def frame(pairs: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(pairs, columns=["source", "target"])


def fitted(edges: Any, nodes: Any, seed: int, **content: Any) -> tuple[lp.LinkRanker, float]:
    start = time.process_time()
    net = lp.Multiplex.from_edges(edges, nodes, **content)
    return lp.LinkRanker(random_state=seed, n_jobs=1).fit(net), time.process_time() - start


def scores(model: lp.LinkRanker, pairs: np.ndarray) -> np.ndarray:
    return np.ravel(model.score_pairs(model.network_.layers[0], frame(pairs)))


def auroc(model: lp.LinkRanker, edges: np.ndarray, others: np.ndarray) -> float:
    labels = np.arange(len(edges) + len(others)) < len(edges)
    return roc_auc_score(labels, scores(model, np.r_[edges, others]))


def simple(edges: np.ndarray) -> np.ndarray:
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)


def unlinked(pairs: np.ndarray, edges: np.ndarray, n: int) -> np.ndarray:
    pairs = np.sort(pairs[pairs[:, 0] != pairs[:, 1]])
    return pairs[~np.isin(pairs @ [n, 1], edges @ [n, 1])]


def split(edges: np.ndarray, n: int, seed: int, valid: bool) -> tuple[np.ndarray, ...]:
    """85% of the edges to train on, the next 5% or the last 10% to score, and non-edges."""
    rng = np.random.default_rng(seed)
    cuts = int(0.85 * len(edges)), int(0.9 * len(edges))
    train, *held_out = np.split(edges[rng.permutation(len(edges))], cuts)
    asked = held_out[not valid]
    others = rng.integers(n, size=(NEGATIVES_AN_EDGE * len(asked), 2))
    return train, asked, unlinked(others, edges, n)


def compared(edges: np.ndarray, n: int, inputs: dict[str, dict], options: Any) -> Rows:
    for seed in range(options.splits):
        train, asked, others = split(edges, n, seed, options.valid)
        for name, content in inputs.items():
            model, seconds = fitted(frame(train), range(n), seed, **content)
            yield {"input": name, "auroc": auroc(model, asked, others), "fit s": seconds}


def citeseer(options: Any) -> Rows:
    """HeaRT's split, with 500 hard negatives for each edge. The time includes the scoring.

    A few negatives are other test edges. `evaluate_split` leaves those out, which raises the MRR,
    so the ranks are computed here, with all 500 and with ties counted against the edge.
    """
    folder, part = DATA / "citeseer", "valid" if options.valid else "test"
    words = sparse.load_npz(folder / "words.npz")
    train, asked = (np.loadtxt(folder / f"{x}_pos.txt", int) for x in ("train", part))
    hard = np.load(folder / f"heart_{part}_samples.npy")
    for seed in range(options.splits):
        for name, vectors in (("edges alone", None), ("words", words)):
            start = time.process_time()
            model, _ = fitted(frame(train), range(words.shape[0]), seed, node_vectors=vectors)
            rivals = scores(model, hard.reshape(-1, 2)).reshape(len(asked), -1)
            ranks = 1 + (rivals >= scores(model, asked)[:, None]).sum(axis=1)
            yield {"input": name, "mrr": (1 / ranks).mean(), "s": time.process_time() - start}


def _cora() -> tuple[np.ndarray, Any]:
    folder = DATA / "cora"
    return simple(np.loadtxt(folder / "edges.txt", int)), sparse.load_npz(folder / "words.npz")


def cora(options: Any) -> Rows:
    edges, words = _cora()
    inputs = {"edges alone": {}, "words": {"node_vectors": words}}
    return compared(edges, words.shape[0], inputs, options)


def shuffled(options: Any) -> Rows:
    """Cora with each paper's words given to another paper."""
    edges, words = _cora()
    wrong = sparse.csr_array(words)[np.random.default_rng(0).permutation(words.shape[0])]
    inputs = {"edges alone": {}, "shuffled words": {"node_vectors": wrong}}
    return compared(edges, words.shape[0], inputs, options)


def noise(options: Any) -> Rows:
    """Random edges, as many as Cora has, between its papers."""
    real, words = _cora()
    edges = simple(np.random.default_rng(9).integers(words.shape[0], size=real.shape))
    inputs = {"edges alone": {}, "words": {"node_vectors": words}}
    return compared(edges, words.shape[0], inputs, options)


def _abstracts(options: Any, more: dict[str, Any]) -> Rows:
    """The edges at random; and all the edges of a tenth of the papers, against their non-edges."""
    texts = (DATA / "cora_text" / "data.txt").read_text("utf-8").splitlines()
    edges, n = simple(np.loadtxt(DATA / "cora_text" / "graph.txt", int)), len(texts)
    table = {"node_table": pd.DataFrame({"id": range(n), "abstract": texts})}
    inputs = {name: {} if x is None else table | x for name, x in more.items()}
    yield from compared(edges, n, inputs, options)
    for seed in range(options.splits):
        rng = np.random.default_rng([seed, options.valid])
        new = rng.permutation(n)[: n // 10]
        gone = np.isin(edges, new).any(axis=1)
        count = NEGATIVES_AN_EDGE * gone.sum()
        others = unlinked(np.c_[rng.choice(new, count), rng.integers(n, size=count)], edges, n)
        for name, content in ((name, x) for name, x in inputs.items() if x):
            model, seconds = fitted(frame(edges[~gone]), range(n), seed, **content)
            found = auroc(model, edges[gone], others)
            yield {"input": f"{name}, papers with no edges", "auroc": found, "fit s": seconds}


def cora_text(options: Any) -> Rows:
    return _abstracts(options, {"edges alone": None, "TF-IDF": {}})


def text_model(options: Any) -> Rows:
    """The splits are those of `cora_text`. The first fit also embeds the abstracts."""
    return _abstracts(options, {"TF-IDF and MiniLM": {"text_model": TEXT_MODEL}})


def _with_places(rows: pd.DataFrame, places: pd.DataFrame, options: Any) -> Rows:
    """A tenth of the routes are hidden. Each layer lists as many pairs as it has hidden."""
    rows = lp.Multiplex.from_edges(rows).to_frame()
    nodes = pd.unique(rows[["source", "target"]].to_numpy().ravel())
    places = places[places.iloc[:, 0].isin(nodes)]
    plain = dict.fromkeys(places.columns[1:], "number")
    inputs = {
        "edges alone": {},
        "coordinates as numbers": {"node_table": places, "node_columns": plain},
        "with distances": {"node_table": places},
    }
    for seed in range(options.splits):
        hidden = np.random.default_rng([seed, options.valid]).random(len(rows)) < 0.1
        for name, content in inputs.items():
            model, seconds = fitted(rows[~hidden], nodes, seed, **content)
            hits = 0
            for layer, asked in rows[hidden].groupby("layer"):
                listed = model.top(k=len(asked), layer=layer)
                pairs = (set(map(frozenset, x.to_numpy()[:, :2])) for x in (listed, asked))
                hits += len(set.intersection(*pairs))
            yield {"input": name, "top-k accuracy": hits / hidden.sum(), "fit s": seconds}


def openflights(options: Any) -> Rows:
    """The routes of all airlines as one undirected layer."""
    given: dict[str, Any] = {"header": None, "na_values": [r"\N"], "keep_default_na": False}
    routes = pd.read_csv(DATA / "openflights" / "routes.dat", **given)[[3, 5]].dropna()
    places = pd.read_csv(DATA / "openflights" / "airports.dat", **given)[[0, 6, 7]]
    places.columns = ["id", "latitude", "longitude"]
    return _with_places(frame(routes.to_numpy(int)), places, options)


def eu_air(options: Any) -> Rows:
    places = pd.read_csv(DATA / "eu_air" / "EUAirTransportation_nodes.txt", sep=" ")
    places = places[["nodeLabel", "nodeLat", "nodeLong"]]
    return _with_places(lp.load_dataset("eu-air").to_frame(), places, options)


def large(options: Any) -> Rows:
    """100,000 nodes in 1,000 groups, which their 384 numbers and 80% of their edges follow.

    1,000 of the nodes have no edge. Run it alone, since the memory is the whole process's peak.
    """
    n, groups, new, rng = 100_000, 1000, 1000, np.random.default_rng(0)
    vectors = rng.standard_normal((n, 384), np.float32)
    vectors += rng.standard_normal((groups, 384), np.float32)[np.arange(n) % groups]
    u, v = rng.integers(new, n, size=(2, 1_080_000))
    v = np.where(rng.random(len(v)) < 0.8, v - v % groups + u % groups, v)
    edges = simple(np.c_[u, v])
    model, seconds = fitted(frame(edges), range(n), 0, node_vectors=vectors)
    print(f"Fitted in {seconds:.0f} s.", file=sys.stderr)
    start = time.process_time()
    lists = model.recommend(range(options.lists), k=10)
    alike = (lists["source"] - lists["target"]) % groups == 0
    yield {
        "input": f"{len(edges):,} edges, {lists['source'].nunique():,} lists",
        "in own group": alike.mean(),
        "with no edges": alike[lists["source"] < new].mean(),
        "fit s": seconds,
        "lists s": time.process_time() - start,
        "peak GiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20,
    }


BENCHMARKS = {
    x.__name__.replace("_", "-"): x
    for x in (citeseer, cora, cora_text, text_model, openflights, eu_air, shuffled, noise, large)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="+", choices=list(BENCHMARKS))
    parser.add_argument("--valid", action="store_true", help="score the validation edges")
    parser.add_argument("--splits", type=int, default=5, help="or seeds, for a fixed split")
    parser.add_argument("--lists", type=int, default=100_000, help="nodes of `large` to list for")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    for name in arguments.names:
        found = pd.DataFrame(BENCHMARKS[name](arguments)).groupby("input", sort=False)
        print(f"{name}\n{found.agg(['mean', 'std']).round(4).to_string()}\n", flush=True)
