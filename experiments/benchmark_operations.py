"""Updates against new fits, lists for users who arrive by update, and audits of planted edges.

    python experiments/benchmark_operations.py update eu-air --seeds 5
    python experiments/benchmark_operations.py newcomers lastfm ctd
    python experiments/benchmark_operations.py audit aarhus eu-air kinship noise --seeds 3

lastfm needs LPFEATURES_DATA. Times are CPU seconds on one thread.
"""

import argparse
import os
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ranker_networks import network
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families._family import as_scored
from lpfeatures.features.families._table import FAMILIES
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking._auditing import _folds
from lpfeatures.ranking._inputs import FittedFamily, Inputs

CELL = ["source", "target", "layer"]
K = 20
MOST_NODES = 1500  # whose lists are measured
PLANTED = 0.05  # of each layer's edges


def edges_of(name: str, seed: int) -> tuple[pd.DataFrame, dict[str, bool]]:
    """A network's edges, and the options of `from_edges` for them."""
    if name == "lastfm":
        path = Path(os.environ["LPFEATURES_DATA"], "lastfm", "data1.txt")
        rows = pd.read_csv(path, sep=r"\s+", header=None, dtype=str)
        ends = {"source": "u" + rows[0], "target": "a" + rows[1], "layer": "1"}
        return pd.DataFrame(ends), {"two_mode": True}
    net = network(name, seed)
    kept = {"two_mode": True} if name == "ctd" else {"directed": bool(net.directed)}
    return net.to_frame(), kept


def timed(call: Callable[..., Any], *given: Any) -> tuple[Any, float]:
    start = time.process_time()
    return call(*given), time.process_time() - start


def recall(lists: pd.DataFrame, test: pd.DataFrame) -> float:
    """The mean over the test's sources of the share of their edges that are listed."""
    hit = test.merge(lists[CELL], how="left", indicator=True)["_merge"] == "both"
    return float(hit.groupby(test["source"].to_numpy()).mean().mean())


def update(name: str, seed: int, first: float) -> Iterator[dict[str, Any]]:
    """Fit on the `first` share of the edges, update to 95%, and test on the last 5%."""
    (rows, kept), rng = edges_of(name, seed), np.random.default_rng(seed)
    rows = rows.sample(frac=1, random_state=rng)
    cuts = [int(share * len(rows)) for share in (first, 0.95)]
    old = lp.Multiplex.from_edges(rows[: cuts[0]], layers=sorted(set(rows["layer"])), **kept)
    test = rows[cuts[1] :]
    if not any(kept.values()):  # either end of an undirected edge may ask for it
        test = pd.concat([test, test.rename(columns={"source": "target", "target": "source"})])
    test = test[test["source"].isin(old.nodes)]
    asking = rng.permutation(test["source"].unique())[:MOST_NODES]
    test = test[test["source"].isin(asking)]

    model = lp.LinkRanker(random_state=seed, n_jobs=1).fit(old)
    later = rows[cuts[0] : cuts[1]]
    stale = recall(model.recommend(asking, K, exclude=later), test)
    bigger, adding = timed(old.add, later)
    updating = adding + timed(model.update, bigger)[1]
    lists, listing = timed(model.recommend, asking, K)
    fresh, fitting = timed(lp.LinkRanker(random_state=seed, n_jobs=1).fit, bigger)
    refit = recall(fresh.recommend(asking, K), test)
    figures = {"no update": stale, "update": recall(lists, test), "new fit": refit}
    yield figures | {"update s": updating, "fit s": fitting, "lists s": listing}


def newcomers(name: str, seed: int, first: float) -> Iterator[dict[str, Any]]:
    """A tenth of the users are left out of the fit. Half of their edges come by update."""
    (rows, kept), rng = edges_of(name, seed), np.random.default_rng(seed)
    rows = rows.sample(frac=1, random_state=rng)
    users = rows["source"].unique()
    theirs = rows["source"].isin(rng.choice(users, round((1 - first) * len(users)), replace=False))
    shown = rows[theirs].groupby("source").cumcount() % 2 == 0
    given, test = rows[theirs][shown], rows[theirs][~shown]
    model = lp.LinkRanker(random_state=seed, n_jobs=1)
    model.fit(lp.Multiplex.from_edges(rows[~theirs], **kept))
    model.update(model.network_.add(given))
    asking = test["source"].unique()
    items = model.network_.to_frame()["target"].value_counts().index
    own = given.groupby("source")["target"].agg(set)
    popular = [
        (user, item, rows["layer"].iloc[0])
        for user in asking
        for item in [x for x in items[: K + len(own[user])] if x not in own[user]][:K]
    ]
    ours = recall(model.recommend(asking, K), test)
    yield {"update": ours, "most popular": recall(pd.DataFrame(popular, columns=CELL), test)}


def planted(net: lp.Multiplex, kind: str, rng: np.random.Generator) -> pd.DataFrame:
    """False edges: any pairs, pairs two steps apart in the layer, or those of other layers."""
    matrices, parts = {x: net.adjacency(x).toarray() for x in net.layers}, []
    for layer, own in matrices.items():
        either = np.sign(own + own.T)
        chance = {
            "random": np.ones(own.shape),
            "two steps apart": either @ either,
            "from another layer": sum(matrices.values()),
        }[kind] * (own == 0)
        np.fill_diagonal(chance, 0)
        chance = (chance if net.directed else np.triu(chance)).ravel()
        count = min(round(PLANTED * len(net.edges(layer))), np.count_nonzero(chance))
        drawn = rng.choice(len(chance), count, False, chance / chance.sum()) if count else []
        parts += [(net.nodes[x // len(own)], net.nodes[x % len(own)], layer) for x in drawn]
    return pd.DataFrame(parts, columns=CELL)


def heuristics(model: lp.LinkRanker, rng: np.random.Generator) -> pd.DataFrame:
    """Every heuristic of the paper for each edge, hidden in folds as `audit` hides it."""
    fitted, view = model._fitted, as_scored(indexed(model.network_))
    layer = np.repeat(np.arange(len(view.keys)), list(map(len, view.keys)))
    key, parts = np.concatenate(view.keys), []
    families = [FittedFamily(FAMILIES["heuristics"], fitted.states["heuristics"])]
    for hidden in _folds(fitted, view, layer, key, rng):
        visible = view.with_keys([x[~hidden[layer == i]] for i, x in enumerate(view.keys)])
        inputs = Inputs(visible, fitted.options, 1, families)
        values = inputs.at(layer[hidden], key[hidden]).T
        parts.append(pd.DataFrame(values, np.flatnonzero(hidden), list(inputs.meanings)))
    cells = view.pair_frame(key).assign(layer=view.layers.values[layer])
    return pd.concat(parts).groupby(level=0).mean().set_axis(pd.MultiIndex.from_frame(cells))


def audit(name: str, seed: int, first: float) -> Iterator[dict[str, Any]]:
    """AUROC for the planted edges. A heuristic counts raw or ranked within layers, if better."""
    net, rng = network(name, seed), np.random.default_rng(seed)
    for kind in ("random", "two steps apart", "from another layer")[: 1 if name == "noise" else 3]:
        false = planted(net, kind, rng)
        model = lp.LinkRanker(random_state=seed, n_jobs=1).fit(net.add(false))
        table, seconds = timed(model.audit, None)
        scores, cells = heuristics(model, rng), pd.MultiIndex.from_frame(false)
        ranked = scores.groupby(level="layer").rank(pct=True).add_suffix(" ranked")
        figures = {
            f"h:{heuristic}": roc_auc_score(scores.index.isin(cells), -values)
            for heuristic, values in pd.concat([scores, ranked], axis=1).items()
        }
        found = pd.MultiIndex.from_frame(table[CELL]).isin(cells)
        figures |= {"audit": roc_auc_score(found, -table["score"]), "in top 20": found[:K].mean()}
        yield {"planted": kind, **figures, "audit s": seconds}


def main() -> None:
    tasks = {task.__name__: task for task in (update, newcomers, audit)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first", type=float, default=0.9, help="the share that the fit gets")
    asked = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    for name in asked.networks:
        runs = (tasks[asked.task](name, seed, asked.first) for seed in range(asked.seeds))
        rows = pd.DataFrame([row for run in runs for row in run]).assign(network=name)
        means = rows.groupby([x for x in ("network", "planted") if x in rows], sort=False).mean()
        if len((rivals := means.filter(like="h:")).columns):
            best = {"best heuristic": rivals.max(axis=1), "which": rivals.idxmax(axis=1).str[2:]}
            means = means.drop(columns=rivals.columns).assign(**best)
        print(means.round(3).to_string(), flush=True)


if __name__ == "__main__":
    main()
