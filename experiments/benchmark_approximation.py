"""The error of approximate Katz and rooted PageRank, against their sums over all walks.

    python experiments/benchmark_approximation.py [--nodes 40000] [--seed 301]

Half of the pairs are two steps apart, and half are random.
"""

import argparse
import warnings

import networkx as nx
import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import eigsh

import lpfeatures as lp

ALPHA = 0.85
MOST_STEPS = 200
SOURCES, PARTNERS = 100, 10  # a source has so many partners of each kind

GRAPHS = {
    "Barabási-Albert, mean degree 4": lambda n, seed: nx.barabasi_albert_graph(n, 2, seed=seed),
    "Barabási-Albert, mean degree 10": lambda n, seed: nx.barabasi_albert_graph(n, 5, seed=seed),
    "Erdős-Rényi, mean degree 4": lambda n, seed: nx.gnm_random_graph(n, 2 * n, seed=seed),
    "Erdős-Rényi, mean degree 10": lambda n, seed: nx.gnm_random_graph(n, 5 * n, seed=seed),
    "power law with triangles": lambda n, seed: nx.powerlaw_cluster_graph(n, 3, 0.5, seed=seed),
    "small world": lambda n, seed: nx.watts_strogatz_graph(n, 6, 0.1, seed=seed),
    "square grid": lambda n, seed: nx.grid_2d_graph(int(n**0.5), int(n**0.5)),
}


def draw_pairs(adjacency: sparse.csr_array, rng: np.random.Generator) -> np.ndarray:
    """Rows of u, v, and 1 if they were drawn as two steps apart."""
    rows, n = [], adjacency.shape[0]
    for u in rng.choice(n, SOURCES, replace=False):
        near = np.setdiff1d((adjacency[[u]] @ adjacency).indices, [u, *adjacency[[u]].indices])
        near = rng.permutation(near)[:PARTNERS]
        far = (u + rng.integers(1, n, size=len(near))) % n
        rows += [(u, v, 1) for v in near] + [(u, v, 0) for v in far]
    return np.array(rows)


def inverse_entries(matrix: sparse.csr_array, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """By summing the walks, ten lengths at a time, until they add next to nothing."""
    sources, column = np.unique(u, return_inverse=True)
    scale = 1 / matrix.diagonal()
    step = (sparse.eye_array(len(scale)) - sparse.diags_array(scale) @ matrix).tocsr()
    step.setdiag(0)
    step.eliminate_zeros()
    walks, entries = np.zeros((len(scale), len(sources))), np.zeros(len(u))
    walks[sources, np.arange(len(sources))] = scale[sources]
    for _ in range(MOST_STEPS // 10):
        before = entries.copy()
        for _ in range(10):
            walks = step @ walks
            entries += walks[v, column]
        if (entries - before <= 0.005 * entries).all():
            break
    return entries


def errors(graph: nx.Graph, seed: int) -> str:
    adjacency = nx.to_scipy_sparse_array(graph, dtype=float)
    u, v, near = draw_pairs(adjacency, np.random.default_rng(seed)).T
    degree = adjacency.sum(axis=1)
    beta = 0.5 / eigsh(adjacency, 1, which="LA", tol=1e-6)[0][0]
    walk = sparse.diags_array(np.maximum(degree, 1)) - ALPHA * adjacency
    exact = {
        "katz": inverse_entries(sparse.eye_array(len(degree)) - beta * adjacency, u, v),
        "rpr": (1 - ALPHA) * (degree[u] + degree[v]) * inverse_entries(walk, u, v),
    }
    with warnings.catch_warnings(action="ignore"):  # that a grid is two-mode
        net = lp.Multiplex.from_scipy([adjacency])
    ours = lp.score_pairs(net, 0, np.c_[u, v], list(exact), paths="approximate")
    cells = [f"{stats.spearmanr(ours[name], exact[name]).statistic:.3f}" for name in exact]
    for kind in (1, 0):
        for name, values in exact.items():
            rows = (near == kind) & (values > 0)
            cells.append(f"{np.median(ours[name][rows] / values[rows]):.2f}")
    return " | ".join(cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=40_000)
    parser.add_argument("--seed", type=int, default=301)
    nodes, seed = vars(parser.parse_args()).values()
    print("katz and rpr: Spearman; median share of the exact value at two steps; and at random")
    for name, make in GRAPHS.items():
        print(f"| {name} | {errors(make(nodes, seed), seed)} |", flush=True)
