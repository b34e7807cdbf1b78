"""Speed and memory, beside NetworKit, NetworkX and another checkout of lpfeatures.

    pip install ".[benchmark]"
    python experiments/benchmark_speed.py [PART]... [--release CHECKOUT] [--turns N] [--cpu]

Each part runs in a process of its own, so that its peak memory can be told. With no PART, all run.
With --release, each part runs on both checkouts in turns, and its times are given as ratios.
"""

import argparse
import os
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from measure import Cost, measure

import lpfeatures as lp

FIVE = ["cn", "jc", "ra", "aa", "pa"]
COMMAND = [sys.executable, "-m", "lpfeatures"]
HERE = Path(__file__).resolve().parents[1]
# On a busy machine, processor time is the steadier of the two.
CLOCK = time.process_time if "--cpu" in sys.argv else time.perf_counter


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time of `work`, and its last result."""
    times = []
    for _ in range(repeats):
        start = CLOCK()
        result = work()
        times.append(CLOCK() - start)
    return statistics.median(times), result


def half_edges(net: lp.Multiplex, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Shuffled pairs, half of them edges of the first layer and half random, and which is which."""
    rng, n = np.random.default_rng(0), len(net.nodes)
    edges = rng.permutation(net.edges(net.layers[0]))[: count // 2]
    u = rng.integers(n, size=count - len(edges))
    order = rng.permutation(count)
    pairs = np.r_[edges, np.c_[u, (u + rng.integers(1, n, size=len(u))) % n]]
    return pairs[order], (order < len(edges)).astype(int)


def pairs() -> None:
    """Five neighbour scores of 1M pairs, on 100,000 nodes and 1M edges."""
    import networkit as nk
    import networkx as nx

    net = lp.make_multiplex(100_000, 1, 0, edges_per_node=10)
    array = half_edges(net, 1_000_000)[0]
    listed = list(map(tuple, array.tolist()))
    lp.score_pairs(net, 0, array[:10], FIVE)
    ours, scores = timed(lambda: lp.score_pairs(net, 0, array, FIVE), 9)

    graph = nk.Graph(len(net.nodes))
    graph.addEdges(tuple(np.ascontiguousarray(net.edges(0).T)))
    kit = nk.linkprediction
    indices = [
        *(kit.CommonNeighborsIndex, kit.JaccardIndex, kit.ResourceAllocationIndex),
        *(kit.AdamicAdarIndex, kit.PreferentialAttachmentIndex),
    ]
    theirs = 0.0
    by_pair = np.lexsort(array.T[::-1])  # runOn sorts its answers so
    for name, index in zip(FIVE, indices, strict=True):
        seconds, answers = timed(partial(index(graph).runOn, listed))
        theirs += seconds
        np.testing.assert_allclose(scores[name].to_numpy()[by_pair], [s for _, s in answers])
        del answers

    plain, sample = net.to_networkx(0), listed[:50_000]
    functions = [
        lambda g, some: ((u, v, len(list(nx.common_neighbors(g, u, v)))) for u, v in some),
        *(nx.jaccard_coefficient, nx.resource_allocation_index),
        *(nx.adamic_adar_index, nx.preferential_attachment),
    ]
    slowest = 0.0
    for name, function in zip(FIVE, functions, strict=True):
        seconds, answers = timed(lambda f=function: [s for *_, s in f(plain, sample)])
        slowest += seconds * len(listed) / len(sample)
        np.testing.assert_allclose(scores[name][: len(sample)], answers)

    named = lp.Multiplex.from_scipy([net.adjacency(0)], nodes=[f"n{i}" for i in net.nodes])
    texts = pd.DataFrame(np.array(named.nodes, dtype=object)[array], columns=["source", "target"])
    lp.score_pairs(named, 0, texts[:10], FIVE)
    print(f"NetworKit, {nk.getMaxNumberOfThreads()} threads: {theirs:.2f} s; the values agree")
    print(f"NetworkX, scaled up from {len(sample):,} pairs: {slowest:.1f} s; the values agree")
    for form, seconds in {
        "an integer array": ours,
        "a list of tuples": timed(lambda: lp.score_pairs(net, 0, listed, FIVE), 3)[0],
        "a DataFrame of text": timed(lambda: lp.score_pairs(named, 0, texts, FIVE), 3)[0],
    }.items():
        ratios = f"{theirs / seconds:.0f}x NetworKit, {slowest / seconds:.0f}x NetworkX"
        print(f"lpfeatures, from {form}: {seconds:.3f} s, {ratios}")


def five() -> None:
    """Our side of `pairs` alone."""
    net = lp.make_multiplex(100_000, 1, 0, edges_per_node=10)
    work = partial(lp.score_pairs, net, 0, half_edges(net, 1_000_000)[0], FIVE)
    work()
    print(f"five neighbour scores: {timed(work, 15)[0]:.4f} s")


def heuristics() -> None:
    """Top-k accuracy of the 42 heuristics on FAO's 364 layers."""
    lp.evaluate_heuristics(lp.make_multiplex(40, 2))
    net = lp.load_dataset("fao-trade")
    print(f"evaluate_heuristics: {timed(lambda: lp.evaluate_heuristics(net))[0]:.2f} s")


def time_features(net: lp.Multiplex, paths: str, count: int) -> tuple[float, float]:
    """The seconds of a cross-fitted `fit_transform` of `count` pairs, and of `transform`."""
    X, y = half_edges(net, count)
    step = lp.AllFeatures(net, 0, target_edges="network", paths=paths)
    fit, _ = timed(lambda: step.fit_transform(X, y))
    return fit, timed(lambda: step.set_params(cv=None).transform(X))[0]


def all_features(n_nodes: int, paths: str = "approximate") -> None:
    """Fit and transform on 5 layers, with 10 edges a node in all and a pair for every 10 nodes."""
    time_features(lp.make_multiplex(800, 2, 0.5, edges_per_node=2), paths, 100)
    net = lp.make_multiplex(n_nodes, 5, 0.5, edges_per_node=2)
    fit, again = time_features(net, paths, n_nodes // 10)
    print(f"{net}\ncross-fitted fit_transform: {fit:.2f} s\ntransform: {again:.4f} s")


def directed() -> None:
    """The same edges, undirected and then each turned one way at random."""

    def both_kinds(n_nodes: int, layers: int, edges_per_node: int) -> list[lp.Multiplex]:
        rows = lp.make_multiplex(n_nodes, layers, 0, edges_per_node=edges_per_node).to_frame()
        turned = np.random.default_rng(0).random(len(rows)) < 0.5
        rows.loc[turned, ["source", "target"]] = rows.loc[turned, ["target", "source"]].to_numpy()
        return [lp.Multiplex.from_edges(rows, directed=kind) for kind in (False, True)]

    def five_scores(net: lp.Multiplex) -> float:
        work = partial(lp.score_pairs, net, 0, half_edges(net, 1_000_000)[0], FIVE)
        return timed(work, 9)[0]

    for net in both_kinds(800, 2, 4):
        time_features(net, "exact", 100), time_features(net, "approximate", 100)
    for name, size, work in [
        ("five neighbour scores", (100_000, 1, 10), five_scores),
        ("exact AllFeatures, dense", (300, 20, 25), lambda x: time_features(x, "exact", 5000)[0]),
        ("exact AllFeatures", (2500, 2, 5), lambda x: time_features(x, "exact", 10_000)[0]),
        ("approximate", (50_000, 2, 5), lambda x: time_features(x, "approximate", 5000)[0]),
    ]:
        plain, arcs = map(work, both_kinds(*size))
        print(f"{name}, {size[0]:,} nodes: {arcs:.2f} s against {plain:.2f} s, {arcs / plain:.2f}x")


def hub() -> None:
    """The whole feature set on a layer with a hub of 100,000 neighbours."""
    net = lp.make_multiplex(120_000, 2, 0.5, edges_per_node=2)
    spokes = pd.DataFrame({"source": 0, "target": np.arange(1, 100_001), "layer": 0})
    net = lp.Multiplex.from_edges(pd.concat([net.to_frame(), spokes]).drop_duplicates())
    X, y = lp.make_pairs(net, 0, negatives="hard")
    step = lp.AllFeatures(net, 0, target_edges="network", paths="approximate")
    seconds, features = timed(lambda: step.fit_transform(X[:100_000], y[:100_000]))
    print(f"finite: {np.isfinite(features).all()}\nfit_transform of 100,000 pairs: {seconds:.2f} s")


def run(name: str) -> None:
    """`lpfeatures run NAME` with all defaults, on a new MLflow store."""
    with tempfile.TemporaryDirectory() as folder:
        print(measure([*COMMAND, "run", name], folder).output)


def help_text() -> None:
    seconds = statistics.median(measure([*COMMAND, "--help"]).seconds for _ in range(7))
    print(f"lpfeatures --help: {seconds:.2f} s")


PARTS: dict[str, Callable[[], None]] = {
    "pairs": pairs,
    "five": five,
    "heuristics": heuristics,
    "directed": directed,
    "3k-nodes": partial(all_features, 3000, "exact"),
    "100k-nodes": partial(all_features, 100_000),
    "1m-nodes": partial(all_features, 1_000_000),
    "hub": hub,
    "help": help_text,
    **{name: partial(run, name) for name in ("eu-air", "drosophila", "fao-trade")},
}


COMPARED = ("five", "heuristics", "3k-nodes", "100k-nodes", "1m-nodes", "hub")


def in_process(part: str, checkout: Path, cpu: bool) -> Cost:
    with patch.dict(os.environ, PYTHONPATH=str(checkout)):
        return measure([sys.executable, __file__, "--here", part, *["--cpu"] * cpu])


def side_by_side(part: str, release: Path, turns: int, cpu: bool) -> None:
    """A row for each time that the part prints, and one for its memory."""
    figures: dict[str, list[float]] = {}
    for checkout in [HERE, release] * turns:
        cost = in_process(part, checkout, cpu)
        for name, seconds in re.findall(r"^(.*): ([\d.]+) s$", cost.output, re.MULTILINE):
            figures.setdefault(f"{name}, s", []).append(float(seconds))
        figures.setdefault("peak GiB", []).append(cost.gib)
    for name, values in figures.items():
        ours, theirs = statistics.median(values[::2]), statistics.median(values[1::2])
        print(f"| {part}: {name} | {ours:.3g} | {theirs:.3g} | {ours / theirs:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure speed and memory.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--release", type=lambda text: Path(text).resolve(), metavar="CHECKOUT")
    parser.add_argument("--turns", type=int, default=1, help="on each checkout")
    parser.add_argument("--cpu", action="store_true", help="give processor time, not wall time")
    parser.add_argument("--here", choices=PARTS, help="run one part in this process")
    arguments = parser.parse_args()
    known = COMPARED if arguments.release else PARTS
    if unknown := set(arguments.parts) - set(known):
        parser.error(f"cannot run the part {unknown.pop()!r}; choose from {', '.join(known)}")
    if arguments.here:
        return PARTS[arguments.here]()
    if arguments.release:
        print("| work | here | release | ratio |\n|---|--:|--:|--:|")
    for part in arguments.parts or known:
        if arguments.release:
            side_by_side(part, arguments.release, arguments.turns, arguments.cpu)
        else:
            cost = in_process(part, HERE, arguments.cpu)
            print(f"== {part}\n{cost.output}whole process: {cost}\n", flush=True)


if __name__ == "__main__":
    main()
