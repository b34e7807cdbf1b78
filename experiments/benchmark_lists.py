"""The accuracy and the cost of fits and lists on large networks, with default settings.

    python experiments/benchmark_lists.py [ROW]... [--release CHECKOUT] [--seed N]

gowalla, lastfm    Recall@20 on the published split, against `implicit`'s ALS
power, yeast, cora AUROC with a tenth of the edges hidden, and the time to fit
drosophila, ctd    top-k accuracy with a quarter hidden, and the time to fit and list 20 links
wn18rr, fb15k-237, grail-wn, grail-fb  filtered MRR, as benchmark_splits.py measures it
hub, hub-mixed     the time to fit and list 20 links, beside a hub with 50,000 neighbours
plain-N, users-N   the time to fit and to list for every node, with N edges, such as plain-1e6

Each row is a process of its own, on one thread. Times are CPU seconds, without imports and without
loading the compiled kernels. A GraIL row runs twice for that. Its `first run s` includes both, as
do the times of the two large knowledge graphs. `found` is the share of the exhaustive top 20 that
the search finds, for 200 nodes. With --release, the other checkout runs the rows that it can,
straight after ours.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from benchmark_splits import knowledge_graph
from list_networks import (
    ENDS,
    HUBS,
    Ratings,
    grouped,
    lastfm_friends,
    plain_split,
    ratings,
    with_a_hub,
)
from scipy import sparse
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

import lpfeatures as lp

HERE = Path(__file__).resolve().parents[1]
GRAIL, LARGE_GRAPHS = ("grail-wn", "grail-fb"), ("wn18rr", "fb15k-237")
IN_THE_RELEASE = ("power", "yeast", "cora", "drosophila", "ctd", *GRAIL)
ROWS = ("gowalla", "lastfm", *IN_THE_RELEASE, *LARGE_GRAPHS, *HUBS, "plain-1e6", "plain-1e7")
K, SAMPLE = 20, 200


def timed(work: Callable[[], object]) -> tuple[object, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def fit(net: lp.Multiplex, seed: int) -> lp.LinkRanker:
    return lp.LinkRanker(random_state=seed, n_jobs=1).fit(net)


def load_the_kernels() -> None:
    """On networks that count as large, and that are cheap because they are in small pieces."""
    u = np.arange(2400).repeat(2)
    v = u // 8 * 8 + np.random.default_rng(0).integers(8, size=len(u))
    for two_mode in (False, True):
        rows = pd.DataFrame({"source": u, "target": v + 2400 * two_mode})
        if two_mode and not hasattr(lp.LinkRanker, "recommend"):
            rows = rows[:200]
        ranker = fit(lp.Multiplex.from_edges(rows, two_mode=two_mode), 0)
        ranker.top(node=0)
        if hasattr(ranker, "recommend"):
            ranker.recommend([0])


def found(ranker: lp.LinkRanker, nodes: np.ndarray, layer: object = None) -> float:
    nodes = np.random.default_rng(0).choice(nodes, SAMPLE, replace=False)
    searched, every = (ranker.recommend(nodes, K, layer, exhaustive=x) for x in (False, True))
    return len(every.merge(searched, on=[*ENDS, "layer"])) / len(every)


def als(data: Ratings) -> pd.DataFrame:
    from implicit.als import AlternatingLeastSquares

    ends = data.train["source"], data.train["target"] - data.users
    matrix = sparse.csr_matrix((np.ones(len(data.train), "f4"), ends), (data.users, data.items))
    model = AlternatingLeastSquares(64, regularization=10, alpha=10, random_state=0, num_threads=1)
    model.fit(matrix, show_progress=False)
    items = model.recommend(np.arange(data.users), matrix, N=K)[0] + data.users
    return pd.DataFrame({"source": np.arange(data.users).repeat(K), "target": items.ravel()})


def for_all_users(name: str, seed: int) -> dict[str, float]:
    import implicit.als  # noqa: F401  (so that its import is not timed)

    data = ratings(name)
    net, before = data.network(), timed(lambda: als(data))
    ranker, fitting = timed(lambda: fit(net, seed))
    lists, listing = timed(lambda: ranker.recommend(k=K))
    # ALS runs before and after, since the machine's speed drifts.
    rival = (before[1] + timed(lambda: als(data))[1]) / 2
    row = {"recall": data.recall(lists), "fit s": fitting, "lists s": listing, "GiB": peak()}
    row |= {"ALS recall": data.recall(before[0]), "ALS s": rival}
    row |= {"times ALS": (fitting + listing) / rival, "found": found(ranker, np.arange(data.users))}
    with tempfile.TemporaryDirectory() as folder:
        ranker.save(Path(folder, "ranker.npz"))
        loaded = lp.LinkRanker.load(Path(folder, "ranker.npz"))
    each = [timed(lambda user=user: loaded.recommend(user, K))[1] for user in range(101)]
    row |= {"first list s": each[0], "one list ms": 1000 * float(np.median(each[1:]))}
    if name == "lastfm":
        social = fit(data.network(lastfm_friends()), seed).recommend(k=K, layer="likes")
        row["recall with friends"] = data.recall(social)
    return row


def plain(name: str, seed: int) -> dict[str, float]:
    net, hidden, absent = plain_split(name, seed)
    ranker, seconds = timed(lambda: fit(net, seed))
    scores = ranker.score_pairs("1", np.r_[hidden, absent])
    row = {"AUROC": roc_auc_score(np.arange(len(scores)) < len(hidden), scores), "fit s": seconds}
    if hasattr(ranker, "recommend"):
        row["found"] = found(ranker, np.unique(net.edges("1")))
    return row


def predict(name: str, seed: int) -> dict[str, float]:
    """What `lpfeatures predict` does, on three quarters of the edges."""
    whole = with_a_hub(HUBS[name]) if name in HUBS else lp.load_dataset(name)
    rows = whole.to_frame()
    hidden = rows.groupby("layer").sample(frac=0.25, random_state=seed)
    net = lp.Multiplex.from_edges(rows.drop(hidden.index), whole.nodes, node_table=whole.node_table)
    net = whole if name in HUBS else net
    ranker, fitting = timed(lambda: fit(net, seed))
    listing = timed(lambda: ranker.explain(None, ranker.top()))[1]
    row = {"fit s": fitting, "top s": listing, "both s": fitting + listing}
    if name not in HUBS:
        sizes = hidden.groupby("layer").size()
        ranker.top(k=int(sizes.max()))  # the longest list first, so that the others need no search
        hits = pd.Series({x: len(ranker.top(x, k).merge(hidden)) for x, k in sizes.items()})
        row |= {"top-k by layer": (hits / sizes).mean(), "top-k by edge": hits.sum() / sizes.sum()}
    if hasattr(ranker, "recommend"):
        row["found"] = found(ranker, net.to_frame()["source"].unique())
    return row


def at_scale(name: str, seed: int) -> dict[str, float]:
    kind, _, edges = name.partition("-")
    net = grouped(int(float(edges)), two_mode=kind == "users")
    ranker, fitting = timed(lambda: fit(net, seed))
    with tempfile.TemporaryDirectory() as folder:
        listing = timed(lambda: ranker.recommend(k=K, out=Path(folder, "lists")))[1]
    return {"fit s": fitting, "lists s": listing, "both s": fitting + listing}


def peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure_here(name: str, seed: int) -> dict[str, float]:
    warnings.simplefilter("ignore", lp.InputWarning)
    threadpool_limits(1)
    if name in (*GRAIL, *LARGE_GRAPHS):
        first = {"first run s": knowledge_graph(name)["seconds"]} if name in GRAIL else {}
        return {
            k: x for k, x in knowledge_graph(name).items() if isinstance(x, int | float)
        } | first
    load_the_kernels()
    ways = dict.fromkeys(("gowalla", "lastfm"), for_all_users)
    ways |= dict.fromkeys(("power", "yeast", "cora"), plain)
    ways |= dict.fromkeys(("drosophila", "ctd", *HUBS), predict)
    row = ways.get(name, at_scale)(name, seed)
    return row | {"GiB": row.get("GiB", peak())}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", default=ROWS)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--seed", type=int, default=501)
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        print(json.dumps(measure_here(arguments.rows[0], arguments.seed)))
        sys.exit()
    for name in arguments.rows:
        compared = arguments.release is not None and name in IN_THE_RELEASE
        for side, checkout in [("ours", HERE), ("release", arguments.release)][: 1 + compared]:
            command = [sys.executable, __file__, name, "--here", "--seed", str(arguments.seed)]
            text = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})
            figures = json.loads(text.splitlines()[-1])
            words = ", ".join(f"{label} {value:.4g}" for label, value in figures.items())
            print(f"{name}, {side}: {words}", flush=True)
