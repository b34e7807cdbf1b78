"""The experiment's degree and hard negatives resemble each fold's edges, as the model sees them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.evaluation._rows import rows_at_random

from . import kinds


def heavy_tailed(n=600, seed=0):
    """A Chung-Lu graph, where only the degrees can be predicted."""
    weight = np.arange(1, n + 1) ** (-2 / 3)
    return nx.expected_degree_graph(weight * 8 / weight.mean(), seed, selfloops=False)


def parts(rows):
    """The test rows and each training fold: the visible graph, the pairs and their labels."""
    X, y = rows.X_train.to_numpy(), rows.y_train
    yield nx.Graph(X[y == 1].tolist()), rows.X_test.to_numpy(), rows.y_test
    for others, fold in rows.cv:
        yield nx.Graph(X[others][y[others] == 1].tolist()), X[fold], y[fold]


def described(graph, pairs):
    """Each pair's lower degree, higher degree, and whether it has a common neighbour."""
    graph.add_nodes_from(pairs.ravel().tolist())
    degrees = np.sort([[graph.degree[u], graph.degree[v]] for u, v in pairs])
    return *degrees.T, [bool(set(graph[u]) & set(graph[v])) for u, v in pairs]


@pytest.mark.parametrize("negatives", ["degree", "hard"])
def test_neither_degrees_nor_nearness_tell_noise_from_its_negatives(negatives):
    rows = rows_at_random(lp.Multiplex.from_networkx([heavy_tailed()]), 0, negatives, 0, 5)
    scores = []
    for graph, pairs, y in parts(rows):
        low, high, near = described(graph, pairs)
        scores.append([roc_auc_score(y, x) for x in (low, high, low * high, high - low, near)])
    assert np.mean(scores, axis=0) == pytest.approx(0.5, abs=0.015)


def test_hard_negatives_are_as_often_near_as_a_clustered_graphs_edges_and_degree_ones_are_not():
    net = lp.Multiplex.from_networkx([nx.watts_strogatz_graph(2000, 10, 0.05, seed=0)])
    shares = {}
    for negatives in ("degree", "hard"):
        graph, pairs, y = next(parts(rows_at_random(net, 0, negatives, 0, 5)))
        near = np.array(described(graph, pairs)[2])
        shares[negatives] = near[y == 0].mean() / near[y == 1].mean()
    assert shares["degree"] < 0.05 and shares["hard"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("kind", ["plain", "typed", "two-mode arcs", "directed", "both ways"])
@pytest.mark.parametrize("negatives", ["degree", "hard"])
def test_every_edge_is_one_row_and_each_fold_has_as_many_distinct_non_edges(kind, negatives):
    net = kinds.noise(kind, n=60, degree=5)
    rows = rows_at_random(net, 0, negatives, 0, 5)
    u, v = pd.concat([rows.X_train, rows.X_test]).to_numpy(int).T
    y, A = np.r_[rows.y_train, rows.y_test], kinds.dense(net, "a")
    assert kinds.admitted(kind, "a", 60)[u, v].all() and np.array_equal(A[u, v], y)
    ordered = kind in ("two-mode arcs", "directed")
    assert len(set(map(tuple if ordered else frozenset, zip(u, v, strict=True)))) == len(y)
    assert y.sum() == (A.sum() if ordered else (A | A.T).sum() // 2)
    assert [rows.y_train[fold].mean() for _, fold in rows.cv] == [0.5] * 5
    assert len(rows.y_test) == 2 * np.ceil(0.2 * y.sum())


@pytest.mark.parametrize("negatives", ["degree", "hard"])
def test_a_layer_whose_hubs_are_all_linked_gets_a_warning(negatives):
    graph = nx.complete_graph(30)
    nx.add_path(graph, range(29, 90))
    net = lp.Multiplex.from_networkx([graph])
    with pytest.warns(lp.InputWarning, match="not matched to an edge"):
        rows_at_random(net, 0, negatives, 0, 5)


@pytest.mark.real_data
@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_the_many_swaps_among_cliques_come_to_an_end():
    net = lp.load_dataset("pierre-auger")
    for layer in range(5):
        rows = rows_at_random(net, layer, "hard", 0, 5)
        X = pd.concat([rows.X_train, rows.X_test])
        assert len(X.drop_duplicates()) == 2 * len(net.edges(net.layers[layer]))
