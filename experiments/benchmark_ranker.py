"""How well LinkRanker ranks, and whether its scores mean what they say.

    python experiments/benchmark_ranker.py WHAT [NETWORK]... [--seeds 201,202] [--keep DIR]

accuracy     top-k with a quarter of every layer hidden, as in `lpfeatures run --ranker`, against
             the heuristic with the best mean in hindsight and, on a two-mode layer, against EASE
calibration  the sum of the top k's scores over their hits; --plot FILE draws the reliability plot
weights      top-k with and without the weights
new-nodes    AUROC for the links of a tenth of the nodes, hidden whole

With --keep, a network and seed that are done already are not run again.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from ranker_networks import network, with_extras
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures._runtime import core_count
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.evaluation._ranker_rows import ranker_rows
from lpfeatures.network._keys import contains, key_ends
from lpfeatures.network._multiplex import indexed
from lpfeatures.sampling._hiding import hide_edges

NETWORKS = {
    "accuracy": [
        *("aarhus", "pierre-auger", "eu-air", "fao-trade", "synthetic-0.2", "synthetic-0.8"),
        *("towns", "vickers", "ctd", "tastes", "niches", "noise", "noise-directed"),
    ],
    "calibration": ["aarhus", "eu-air", "pierre-auger", "kinship"],
    "weights": ["les-miserables", "pierre-auger", "collegemsg"],
    "new-nodes": ["aucs", "karate", "copenhagen"],
}
EASE_PENALTIES = (10, 30, 100, 300, 1000)
BINS = np.array([0, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1])


def top_k(net: lp.Multiplex, seed: int) -> pd.DataFrame:
    layers = range(len(net.layers))
    return ranker_rows(indexed(net), BaselinePlan(seed=seed), layers, core_count(None))


def accuracy(name: str, seed: int) -> pd.DataFrame:
    """The mean over layers, for each heuristic, the ranker and a random order."""
    net = network(name, seed)
    ranker = top_k(net, seed)
    two_mode = indexed(net).spaces[0].two_mode
    rivals = lp.evaluate_heuristics(net, heuristics="l3" if two_mode else None, random_state=seed)
    means = pd.concat([rivals, ranker]).groupby("heuristic")["accuracy"].mean().to_dict()
    means |= ease(net, seed) if two_mode else {}
    return pd.DataFrame([means | {"chance": ranker["chance"].mean()}])


def ease(net: lp.Multiplex, seed: int) -> dict[str, float]:
    """Plain EASE on the smaller side, written out apart from the ranker's."""
    split, sides = BaselinePlan(seed=seed).split(indexed(net), 0), indexed(net).spaces[0].sides
    sides = sides if sides.mean() < 0.5 else ~sides
    whole, seen = (
        x.adjacency(net.layers[0])[~sides][:, sides] for x in (net, lp.Multiplex(split.visible))
    )
    unseen, gram, found = seen.toarray() == 0, (seen.T @ seen).toarray(), {}
    hidden = whole.toarray()[unseen] > 0
    for penalty in EASE_PENALTIES:
        inverse = np.linalg.inv(gram + penalty * np.eye(len(gram)))
        scores = seen @ (np.eye(len(gram)) - inverse / inverse.diagonal())
        found[f"EASE({penalty})"] = lp.top_k_accuracy(hidden, scores[unseen])
    return found


def of_accuracy(table: pd.DataFrame) -> str:
    means = table.mean()
    best = means.drop(["ranker", "chance"]).idxmax()
    lead = table["ranker"] - table[best]
    return (
        f"ranker {means['ranker']:.4f} (standard error {table['ranker'].sem():.4f}), {best} "
        f"{means[best]:.4f}, ratio {means['ranker'] / means[best]:.3f}, lead {lead.mean():+.4f} "
        f"({lead.sem():.4f}), chance {means['chance']:.4f}"
    )


def calibration(name: str, seed: int) -> pd.DataFrame:
    """The best 3k pairs over all layers, for k hidden edges."""
    net, tables = indexed(network(name, seed)), []
    for share in (0.1, 0.25):
        split = hide_edges(net, share, seed, 0)
        ranker = lp.LinkRanker(missing_share=share, random_state=seed)
        k = int(split.k.sum())
        best = ranker.fit(lp.Multiplex(split.visible)).top(k=3 * k)
        layer, ends = net.layers.codes(best["layer"]), np.array(net.pair_codes(best))
        hit = np.zeros(len(best), bool)
        for i, hidden in enumerate(split.hidden):
            hit[layer == i] = contains(hidden, net.spaces[i].keys(*ends[:, layer == i]))
        tables.append(best[["score"]].assign(share=share, hit=hit, top=np.arange(len(hit)) < k))
    return pd.concat(tables)


def of_calibration(table: pd.DataFrame) -> str:
    sums = table[table["top"]].groupby("share")[["score", "hit"]].sum()
    return ", ".join(
        f"{x:.0%} hidden: {a / b:.2f} of {b:,.0f} hits" for x, (a, b) in sums.iterrows()
    )


def plot(tables: dict[str, pd.DataFrame], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    for axes, share in zip(figure.subplots(1, 2, sharey=True), (0.1, 0.25), strict=True):
        axes.plot([0, 1], [0, 1], color="0.7", linestyle="--")
        for name, table in tables.items():
            rows = table[table["share"] == share]
            bins = rows.groupby(np.digitize(rows["score"], BINS))[["score", "hit"]]
            means = bins.mean()[bins.size() >= 25]
            axes.plot(means["score"], means["hit"], marker="o", markersize=4, label=name)
        axes.set(title=f"{share:.0%} hidden, missing_share={share}", xlabel="mean score")
    figure.axes[0].set_ylabel("share that are hidden edges")
    figure.axes[0].legend(frameon=False)
    figure.savefig(file, dpi=110)


def weights(name: str, seed: int) -> pd.DataFrame:
    nets = {"without": with_extras(name), "with": with_extras(name, weighted=True)}
    return pd.DataFrame([{key: top_k(net, seed)["accuracy"].mean() for key, net in nets.items()}])


def new_nodes(name: str, seed: int) -> pd.DataFrame:
    """The mean AUROC over layers. `degree` ranks by the degree of the end that stayed."""
    net = indexed(with_extras(name))
    linked = np.flatnonzero(net.linked)
    gone = np.random.default_rng(seed).choice(linked, round(len(linked) / 10), replace=False)
    rest = net.with_keys([x[~np.isin(key_ends(x, net.n), gone).any(axis=0)] for x in net.keys])
    ranker, rows = lp.LinkRanker(random_state=seed).fit(lp.Multiplex(rest)), []
    u, v = (x.ravel() for x in np.meshgrid(gone, np.setdiff1d(linked, gone)))
    for layer, label in enumerate(net.layers.as_tuple):
        edge = contains(net.keys[layer], net.spaces[layer].keys(u, v))
        if edge.any():
            scores = ranker.score_pairs(label, net.nodes.values[np.c_[u, v]])
            degree = np.bincount(np.concatenate(key_ends(rest.keys[layer], net.n)), None, net.n)
            rows.append(
                {"ranker": roc_auc_score(edge, scores), "degree": roc_auc_score(edge, degree[v])}
            )
    return pd.DataFrame(rows).mean().to_frame().T


def of_means(table: pd.DataFrame) -> str:
    gain = table.iloc[:, 1] - table.iloc[:, 0]
    means = ", ".join(f"{name} {mean:.3f}" for name, mean in table.mean().items())
    return f"{means} (standard error of the difference {gain.sem():.3f})"


MEASURES = {
    "accuracy": (accuracy, of_accuracy),
    "calibration": (calibration, of_calibration),
    "weights": (weights, of_means),
    "new-nodes": (new_nodes, of_means),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=list(NETWORKS))
    parser.add_argument("networks", nargs="*")
    parser.add_argument("--seeds", default="201,202,203,204,205")
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    one_seed, in_words = MEASURES[arguments.what]
    tables = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.networks or NETWORKS[arguments.what]:
            files = {
                x: folder / f"{arguments.what}-{name}-{x}.csv" for x in arguments.seeds.split(",")
            }
            for seed, file in files.items():
                if not file.exists():
                    one_seed(name, int(seed)).to_csv(file, index=False)
            tables[name] = pd.concat(map(pd.read_csv, files.values()))
            print(f"{name}: {in_words(tables[name])}", flush=True)
    if arguments.plot:
        plot(tables, arguments.plot)


if __name__ == "__main__":
    main()
