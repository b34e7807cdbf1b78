"""LinkForecaster against its rivals, on published test days, and at size. All with its defaults.

    python experiments/benchmark_forecast.py accuracy [collegemsg] [copenhagen] [noise]
    python experiments/benchmark_forecast.py icews14 [--days valid] [--every 1]
    python experiments/benchmark_forecast.py reliability --out FILE.png
    python experiments/benchmark_forecast.py cost [collegemsg] [500000] [5000000]

Accuracy is top-k under `lpfeatures run --protocol time --ranker`, and the best single score is
chosen in hindsight. Copenhagen and ICEWS14 are read from the folder that LPFEATURES_DATA names.
"""

import argparse
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from measure import measure

import lpfeatures as lp
from lpfeatures._runtime import core_count
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.evaluation._forecaster_rows import forecaster_rows
from lpfeatures.evaluation._ranker_rows import ranker_rows
from lpfeatures.features.families.temporal._scores import DECAYED_NAMES
from lpfeatures.network._keys import contains
from lpfeatures.network._multiplex import indexed
from lpfeatures.sampling._windows import Window, default_horizon, future_split, tested_windows

NAMES = {
    "accuracy": ["collegemsg", "copenhagen", "noise"],
    "reliability": ["collegemsg", "copenhagen"],
    "cost": ["collegemsg", "500000", "5000000"],
    "icews14": [],
}
ICEWS_NODES, ICEWS_LAYERS = 7128, 230
ROWS_A_NODE = 25


def data(name: str) -> Path:
    return Path(os.environ["LPFEATURES_DATA"]) / name


def copenhagen(layers: tuple[str, ...] = ("calls", "sms", "fb_friends")) -> lp.Multiplex:
    tables = []
    for layer in layers:
        table = pd.read_csv(data(f"copenhagen/{layer}.csv")).iloc[:, :3]
        table.columns = ["time", "source", "target"][-table.shape[1] :]
        tables.append(table.assign(layer=layer))
    return lp.Multiplex.from_edges(pd.concat(tables), timed=True)


def network(name: str, seed: int) -> lp.Multiplex:
    if name == "noise":
        rng = np.random.default_rng(seed)
        rows = pd.DataFrame(rng.integers(300, size=(12_000, 2)), columns=["source", "target"])
        rows = rows.assign(layer=rng.integers(2, size=len(rows)), time=rng.random(len(rows)))
        return lp.Multiplex.from_edges(rows, timed=True)
    return copenhagen() if name == "copenhagen" else lp.load_dataset(name, timed=True)


def accuracy(name: str, seed: int, cuts: int) -> None:
    net = network(name, seed)
    options = {"protocol": "time", "repeats": cuts}
    if name == "noise":
        table = lp.evaluate_supervised(net, models=["logreg", "rf"], random_state=seed, **options)
        print(table.groupby(["features", "model"])["auroc"].mean().unstack().round(3))
        return
    plan, layers = BaselinePlan(seed=seed, **options), range(len(net.layers))
    table = lp.evaluate_heuristics(net, random_state=seed, **options)
    for rows in (ranker_rows, forecaster_rows):
        table = pd.concat([table, rows(indexed(net), plan, layers, core_count(None))])
    by_cut = table.groupby(["heuristic", "repeat"])["accuracy"].mean().unstack()
    by_cut["mean"] = means = by_cut.mean(axis=1)
    models, decayed = ["forecaster", "ranker"], list(DECAYED_NAMES)
    best = [means[decayed].idxmax(), means.drop(models + decayed).idxmax()]
    print(f"{name}, by cut, the latest first (chance {table['chance'].mean():.5f})")
    print(by_cut.loc[models + best].round(3), flush=True)
    if name == "copenhagen":
        other_layers(net, seed, cuts)


def candidates(net: lp.Multiplex, window: Window) -> dict[str, tuple[pd.DataFrame, np.ndarray]]:
    """For each layer with new links in the window: every candidate pair, and whether it came."""
    split, layers = future_split(indexed(net), window), {}
    for layer, (space, found) in enumerate(zip(split.spaces, split.hidden, strict=True)):
        if len(found):
            keys = np.concatenate([space.keys(*ends) for ends in space.blocks(2**16)])
            keys = keys[~contains(split.visible.keys[layer], keys)]
            layers[net.layers[layer]] = split.visible.pair_frame(keys), contains(found, keys)
    return layers


def other_layers(net: lp.Multiplex, seed: int, cuts: int) -> None:
    """The same cuts and candidates, with fewer layers to learn from."""
    rows, found = net.to_frame(), []
    for window in tested_windows(indexed(net), cuts):
        layers = candidates(net, window)
        for kept in (["calls"], ["sms"], ["calls", "sms"], list(net.layers)):
            part = lp.Multiplex.from_edges(rows[rows["layer"].isin(kept)], net.nodes, timed=True)
            model = lp.LinkForecaster(random_state=seed).fit(part.before(window.start))
            for layer in set(kept) & set(layers):
                pairs, came = layers[layer]
                hits = lp.top_k_accuracy(came, model.score_pairs(layer, pairs))
                found.append((" + ".join(kept), layer, hits))
    table = pd.DataFrame(found, columns=["learnt from", "target", "accuracy"])
    print(table.groupby(["learnt from", "target"])["accuracy"].mean().unstack().round(3))


def reliability(names: list[str], seed: int, cuts: int, out: Path) -> None:
    """Scores against what came within the horizon that each forecast stated."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 4.2), layout="constrained")
    axes = figure.subplots()
    for name in names:
        net, tables = network(name, seed), []
        for cut, _ in tested_windows(indexed(net), cuts):
            model = lp.LinkForecaster(random_state=seed).fit(past := net.before(cut))
            layers = candidates(net, Window(cut, cut + default_horizon(indexed(past))))
            own = [
                pd.DataFrame({"score": model.score_pairs(layer, pairs), "came": came})
                for layer, (pairs, came) in layers.items()
            ]
            tables += own
            came = pd.concat(own).nlargest(100, "score")["came"].mean()
            expected = model.top(k=100).attrs["expected_precision"]
            print(f"{name}: of the best 100, {expected:.3f} expected and {came:.3f} came")
        table = pd.concat(tables)
        bins = table.groupby(np.floor(2 * np.log10(table["score"].clip(1e-5))))
        points = bins.mean().assign(links=bins["came"].sum()).query("links >= 5")
        print(points.to_string(index=False), flush=True)
        error = 1.96 * points["came"] / np.sqrt(points["links"])
        axes.errorbar(points["score"], points["came"], error, marker="o", capsize=2, label=name)
    axes.axline((1e-4, 1e-4), (1e-1, 1e-1), color="grey", linestyle=":", label="as forecast")
    axes.set(xscale="log", yscale="log", xlabel="Score", ylabel="Share of pairs that linked")
    axes.legend(frameon=False)
    figure.savefig(out, dpi=110)


def icews14(days: str, every: int, seed: int) -> None:
    """Fit on the training days. Then rank both ends of each event, given the days before it."""
    columns = ["source", "layer", "target", "time"]
    parts = {
        name: pd.read_csv(data(f"icews14/{name}.txt"), sep=r"\s+", names=columns)
        for name in ("train", "valid", "test")[: 2 + (days == "test")]
    }
    nodes, start = np.arange(ICEWS_NODES), time.perf_counter()

    def build(rows: pd.DataFrame) -> lp.Multiplex:
        return lp.Multiplex.from_edges(rows, nodes, range(ICEWS_LAYERS), directed=True, timed=True)

    model = lp.LinkForecaster(horizon=1, known=True, random_state=seed).fit(build(parts["train"]))
    print(f"Fitted in {time.perf_counter() - start:.0f} s", flush=True)
    net, ranks = build(pd.concat(parts.values())), []
    for day, events in list(parts[days].groupby("time"))[::every]:
        model.update(net.before(day))
        for layer, rows in events.groupby("layer"):
            for given, asked in (("source", "target"), ("target", "source")):
                answers = rows.groupby(given)[asked].agg(list)
                pairs = pd.DataFrame(
                    {given: answers.index.repeat(len(nodes)), asked: np.tile(nodes, len(answers))}
                )[["source", "target"]]
                scores = np.full(len(pairs), -1.0)  # a node is never its own answer
                apart = (pairs["source"] != pairs["target"]).to_numpy()
                scores[apart] = model.score_pairs(layer, pairs[apart])
                for row, true in zip(scores.reshape(len(answers), -1), answers, strict=True):
                    rivals = np.delete(row, true)  # the time-aware filter: that day's answers
                    ranks += [1 + (rivals > x).sum() + (rivals == x).sum() / 2 for x in row[true]]
    hits = ", ".join(f"hits@{k} {np.mean(np.less_equal(ranks, k)):.3f}" for k in (1, 3, 10))
    mrr = np.mean(1 / np.array(ranks))
    print(f"{len(ranks):,} queries of the {days} days: MRR {mrr:.4f}, {hits}")


def messages(count: int, seed: int) -> pd.DataFrame:
    """A year of rows. Nodes differ in activity, are busy for a while, and write within groups."""
    rng, n = np.random.default_rng(seed), count // ROWS_A_NODE
    activity = rng.pareto(1.5, n) + 1
    source = rng.choice(n, count, p=activity / activity.sum())
    anyone = rng.permutation(source)
    near = (source + rng.geometric(0.03, count) * rng.choice([-1, 1], count)) % n
    when = (rng.random(n)[source] + rng.exponential(0.15, count)) % 1
    target = np.where(rng.random(count) < 0.6, near, anyone)
    seconds = (1.6e9 + when * 365 * 86_400).astype(np.int64)
    return pd.DataFrame({"source": source, "target": target, "time": seconds}).sort_values("time")


def cost(name: str, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = name
        if name.isdecimal():
            messages(int(name), seed).to_csv(source := f"{folder}/rows.csv", index=False)
        before = os.times()
        used = measure([sys.executable, "-m", "lpfeatures", "forecast", source], folder)
        cpu = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"{used.output}\n{name}: {used}, {cpu:.0f} s of CPU", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=NAMES)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=301)
    parser.add_argument("--cuts", type=int, default=4)
    parser.add_argument("--days", choices=["valid", "test"], default="test")
    parser.add_argument("--every", type=int, default=1, help="rank only every so many days")
    parser.add_argument("--out", type=Path, default=Path("forecast-reliability.png"))
    parser.add_argument("--here", action="store_true", help="icews14 without measuring its cost")
    args = parser.parse_args()
    warnings.simplefilter("ignore", lp.InputWarning)
    names = args.names or NAMES[args.what]
    if args.what == "icews14" and args.here:
        icews14(args.days, args.every, args.seed)
    elif args.what == "icews14":
        used = measure([sys.executable, *sys.argv, "--here"])
        print(f"{used.output}{used}")
    elif args.what == "reliability":
        reliability(names, args.seed, args.cuts, args.out)
    for name in names:
        if args.what == "accuracy":
            accuracy(name, args.seed, args.cuts)
        elif args.what == "cost":
            cost(name, args.seed)


if __name__ == "__main__":
    main()
