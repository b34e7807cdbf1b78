"""The measurements. Each takes plain values, runs on one core and returns a tidy table."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import coo_array

import lpfeatures as lp

SEED = 0
Z = 2  # standard deviations above chance, wherever a threshold is on
MONOPLEX = ["cn", "jc", "ra", "aa", "pa", "pcc", "katz", "rpr"]
PROPERTIES = ("edge", "degree", "triangles")


@cache
def load(network: str) -> lp.Multiplex:
    with warnings.catch_warnings():
        # `lpfeatures info` tells what was folded; here every worker would repeat it.
        warnings.simplefilter("ignore", lp.InputWarning)
        return lp.load_dataset(network)


def median_between(matrix: Any) -> float:
    """The median over pairs of different layers."""
    return float(np.median(np.asarray(matrix)[np.triu_indices(len(matrix), 1)]))


def _threshold(null: str) -> dict[str, Any]:
    return {} if null == "none" else {"threshold": Z, "null": null}


def synthetic(
    nodes: int,
    layers: int,
    related: int,
    correlation: float,
    preserve_degrees: bool,
    null: str,
    networks: int,
) -> pd.DataFrame:
    """Top-k accuracy on generated networks, averaged over the related layers of each."""
    tables = []
    for repeat in range(networks):
        rng = np.random.default_rng([SEED, repeat])
        shape = {"blocks": [related], "preserve_degrees": preserve_degrees}
        net = lp.make_multiplex(nodes, layers, correlation, random_state=rng, **shape)
        targets = net.layers[:related]
        table = lp.evaluate_heuristics(
            net, layers=targets, random_state=rng, n_jobs=1, **_threshold(null)
        )
        degrees = np.array([net.adjacency(layer).sum(axis=1) for layer in targets])
        facts = {
            "repeat": repeat,
            "reached": median_between(lp.layer_correlation(net).iloc[:related, :related]),
            "below_3": np.mean(degrees < 3),
            "largest_degree": degrees.max(axis=1).mean(),
        }
        means = table.groupby("heuristic", sort=False)[["accuracy", "chance"]].mean()
        tables.append(means.reset_index().assign(**facts))
    return pd.concat(tables)


def correlations(network: str, kind: str) -> pd.DataFrame:
    """A correlation matrix, and the share of each layer's edges that another layer also has."""
    net = load(network)
    edges = net.to_frame()
    shared = edges.duplicated(["source", "target"], keep=False).groupby(edges["layer"]).mean()
    matrix = lp.layer_correlation(net, kind)
    matrix.columns = [f"with_{i}" for i in range(len(matrix))]
    return matrix.assign(shared=shared).rename_axis("layer").reset_index()


def top_k(network: str, reading: str, repeats: int) -> pd.DataFrame:
    """Top-k accuracy on a public network, under one reading of the paper's procedure."""
    net = load(network)
    if reading == "whole-network correlations":
        options = {"correlations": {p[0]: lp.layer_correlation(net, p) for p in ("edge", "degree")}}
    else:
        options = {
            "all layers at once": {"correlations": PROPERTIES},
            "one layer at a time": {"hide": "one"},
            "er": _threshold("er"),
            "degree": _threshold("degree"),
        }[reading]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Skipped as targets")  # docs/paper.md says which
        return lp.evaluate_heuristics(net, repeats=repeats, random_state=SEED, n_jobs=1, **options)


def top_k_among_own_nodes(network: str, repeats: int) -> pd.DataFrame:
    """CWC and the monoplex scores, when a layer ranks only pairs of the nodes that it links."""
    net, rows = load(network), []
    for repeat in range(repeats):
        rng = np.random.default_rng([SEED, repeat])
        kept = net.to_frame().groupby("layer").sample(frac=0.75, random_state=rng)
        visible = lp.Multiplex.from_edges(kept, net.nodes, net.layers)
        for layer in net.layers:
            pairs, hidden = _unlinked_own_pairs(net, visible, layer)
            if not hidden.any():
                continue
            scores = lp.score_pairs(visible, layer, pairs, MONOPLEX, n_jobs=1)
            for reading, others in (("own nodes", visible), ("own nodes, one layer", net)):
                # Fitting replaces the target layer, and takes the other layers from `others`.
                step = lp.MultiplexFeatures(others, layer, heuristics=["pa"], n_jobs=1)
                step.fit(visible.edges(layer), np.ones(len(visible.edges(layer)), dtype=int))
                cwc = step.set_output(transform="pandas").transform(pairs)[["cwc_e", "cwc_d"]]
                rows += [
                    (reading, layer, name, repeat, lp.top_k_accuracy(hidden, values))
                    for name, values in scores.join(cwc).items()
                ]
    return pd.DataFrame(rows, columns=["reading", "layer", "heuristic", "repeat", "accuracy"])


def _unlinked_own_pairs(
    net: lp.Multiplex, visible: lp.Multiplex, layer: Any
) -> tuple[np.ndarray, np.ndarray]:
    whole, seen = net.adjacency(layer).toarray(), visible.adjacency(layer).toarray()
    linked = whole.any(axis=0)
    u, v = np.nonzero(np.triu(np.outer(linked, linked) & (seen == 0), 1))
    return np.array(net.nodes, dtype=object)[np.column_stack([u, v])], whole[u, v] > 0


def supervised(
    network: str, layer: Any, protocol: str, negatives: str, repeats: int
) -> pd.DataFrame:
    options = {"protocol": protocol, "negatives": negatives, "repeats": repeats}
    return lp.evaluate_supervised(
        load(network), layers=[layer], random_state=SEED, n_jobs=1, **options
    )


def against_single(network: str, layer: Any, repeats: int) -> pd.DataFrame:
    """AUROC from the target layer's own scores, and from all the features."""
    options = {"features": ["single", "all"], "repeats": repeats}
    return lp.evaluate_supervised(
        load(network), layers=[layer], random_state=SEED, n_jobs=1, **options
    )


def noise(protocol: str, layers: int, repeat: int) -> pd.DataFrame:
    """AUROC on independent Erdős-Rényi layers, where no edge can be predicted."""
    rng = np.random.default_rng([SEED, repeat])
    net = lp.Multiplex.from_networkx([nx.gnp_random_graph(150, 0.05, rng) for _ in range(layers)])
    return lp.evaluate_supervised(net, protocol=protocol, random_state=SEED, n_jobs=1)


def null_moments(network: str, drawn: str, draws: int) -> pd.DataFrame:
    """The overlap of the largest layer with random versions of the median one, and its formulas."""
    net = lp.make_multiplex(random_state=SEED) if network == "synthetic" else load(network)
    by_size = sorted(net.layers, key=lambda layer: len(net.edges(layer)))
    target, other = (net.adjacency(by_size[i]) for i in (-1, len(by_size) // 2))
    n, own, theirs = len(net.nodes), target.nnz // 2, other.nnz // 2
    edge = target.toarray() > 0
    degree = other.sum(axis=1)
    chance = np.triu(np.minimum(1, np.outer(degree, degree) / (2 * theirs)), 1)
    if drawn == "uniform":
        # The paper's moments of the cosine, as printed, scaled to a count of edges.
        first = 2 * np.sqrt(own * theirs) / (n * (n - 1))
        second = 2 / (n * (n - 1)) + 4 * (own - 1) * (theirs - 1) / (n * (n - 2) * (n**2 - 1))
        mean, variance = first * np.sqrt(own * theirs), (second - first**2) * own * theirs
    else:
        mean, variance = chance[edge].sum(), (chance * (1 - chance))[edge].sum()
    source = _random_layers(drawn, nx.from_scipy_sparse_array(other), chance)
    layers = [coo_array((np.ones(len(u)), (u, v)), (n, n)) for u, v in islice(source, draws)]
    null = "er" if drawn == "uniform" else "degree"
    overlap = [edge[layer.coords].sum() for layer in layers]
    kept = [_is_kept(target, layer + layer.T, null) for layer in layers]
    return pd.DataFrame({"overlap": overlap, "kept": kept, "mean": mean, "variance": variance})


def _is_kept(target: Any, other: Any, null: str) -> bool:
    pair = lp.Multiplex.from_scipy([target, other])
    return lp.layer_correlation(pair, **_threshold(null)).iloc[0, 1] != 0


def _random_layers(drawn: str, graph: nx.Graph, chance: np.ndarray) -> Iterator[Any]:
    """The two ends of the edges of one random layer after another."""
    rng, m = np.random.default_rng(SEED), graph.number_of_edges()
    u, v = np.triu_indices(len(chance), 1)
    chance = chance[u, v]
    while drawn != "swapped":
        if drawn == "uniform":
            chosen = rng.choice(len(u), m, replace=False)
        else:
            chosen = rng.random(len(u)) < chance
        yield u[chosen], v[chosen]
    while True:
        # A fixed number of tries, not of successes, makes every graph of these degrees as likely.
        with contextlib.suppress(nx.NetworkXAlgorithmError):
            nx.double_edge_swap(graph, 3 * m, 3 * m, seed=int(rng.integers(2**31)))
        yield tuple(np.array(graph.edges).T)
