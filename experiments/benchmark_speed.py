"""Speed and memory, beside NetworKit and NetworkX.

    pip install ".[benchmark]"
    python experiments/benchmark_speed.py [PART]...

Each part runs in a process of its own, so that its peak memory can be told. With no PART, all run.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measure import measure

import lpfeatures as lp

FIVE = ["cn", "jc", "ra", "aa", "pa"]
COMMAND = [sys.executable, "-m", "lpfeatures"]


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time of `work`, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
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


def heuristics() -> None:
    """Top-k accuracy of the 42 heuristics on FAO's 364 layers."""
    net = lp.load_dataset("fao-trade")
    print(f"evaluate_heuristics: {timed(lambda: lp.evaluate_heuristics(net))[0]:.1f} s")


def all_features(n_nodes: int) -> None:
    """Fit and transform on 5 layers, with 10 edges a node in all and a pair for every 10 nodes."""
    net = lp.make_multiplex(n_nodes, 5, 0.5, edges_per_node=2)
    X, y = half_edges(net, n_nodes // 10)
    step = lp.AllFeatures(net, 0, target_edges="network", paths="approximate")
    fit, _ = timed(lambda: step.fit_transform(X, y))
    again, _ = timed(lambda: step.set_params(cv=None).transform(X))
    print(
        f"{net}\n{len(X):,} pairs: cross-fitted fit_transform {fit:.1f} s, transform {again:.1f} s"
    )


def hub() -> None:
    """The whole feature set on a layer with a hub of 100,000 neighbours."""
    net = lp.make_multiplex(120_000, 2, 0.5, edges_per_node=2)
    spokes = pd.DataFrame({"source": 0, "target": np.arange(1, 100_001), "layer": 0})
    net = lp.Multiplex.from_edges(pd.concat([net.to_frame(), spokes]).drop_duplicates())
    X, y = lp.make_pairs(net, 0, negatives="hard")
    step = lp.AllFeatures(net, 0, target_edges="network", paths="approximate")
    seconds, features = timed(lambda: step.fit_transform(X[:100_000], y[:100_000]))
    print(f"fit_transform of 100,000 pairs: {seconds:.1f} s; finite: {np.isfinite(features).all()}")


def run(name: str) -> None:
    """`lpfeatures run NAME` with all defaults, on a new MLflow store."""
    with tempfile.TemporaryDirectory() as folder:
        print(measure([*COMMAND, "run", name], folder).output)


def help_text() -> None:
    seconds = statistics.median(measure([*COMMAND, "--help"]).seconds for _ in range(7))
    print(f"lpfeatures --help: {seconds:.2f} s")


PARTS: dict[str, Callable[[], None]] = {
    "pairs": pairs,
    "heuristics": heuristics,
    "100k-nodes": partial(all_features, 100_000),
    "1m-nodes": partial(all_features, 1_000_000),
    "hub": hub,
    "help": help_text,
    **{name: partial(run, name) for name in ("eu-air", "drosophila", "fao-trade")},
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure speed and memory.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--here", choices=PARTS, help="run one part in this process")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    if arguments.here:
        return PARTS[arguments.here]()
    for part in arguments.parts or PARTS:
        cost = measure([sys.executable, __file__, "--here", part])
        print(f"== {part}\n{cost.output}whole process: {cost}\n", flush=True)


if __name__ == "__main__":
    main()
