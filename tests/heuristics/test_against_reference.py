import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lpfeatures as lp
from tests import networks, reference


def assert_all_match(net, **options):
    for i, layer in enumerate(net.layers):
        directed = layer in net.directed
        u, v, pairs = networks.every_pair(net, directed)
        layers = reference.dense_layers(net, directed)
        expected = reference.heuristics(
            layers, i, directed=directed, names=reference.EVERY_SCORE, **options
        )
        got = lp.score_pairs(net, layer, pairs, list(expected), **options)
        for name, values in expected.items():
            assert_allclose(got[name], values[u, v], rtol=1e-9, atol=1e-9, err_msg=name)


def test_on_the_papers_figure_1():
    assert_all_match(networks.figure_1())


@pytest.mark.real_data
def test_on_aarhus():
    assert_all_match(lp.load_dataset("aarhus"))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"beta": 0.03, "alpha": 0.5},
        {"threshold": 0},
        {"threshold": 1.5, "null": "er"},
        {"threshold": 1.0, "null": "degree"},
    ],
    ids=str,
)
def test_with_negative_correlations_isolated_nodes_and_an_empty_layer(options):
    net = networks.awkward(n=30)
    assert lp.layer_correlation(net).loc["L0", "L2"] < -0.2
    assert_all_match(net, **options)


@given(st.integers(2, 12), st.lists(st.floats(0, 1), min_size=1, max_size=3), st.integers(0, 99))
def test_on_any_small_network(n, densities, seed):
    rng = np.random.default_rng(seed)
    assert_all_match(networks.from_masks([rng.random((n, n)) < p for p in densities]))


@pytest.mark.parametrize(
    "options",
    [{"beta": 0.03, "alpha": 0.5}, {"threshold": 1.5}, {"threshold": 1.0, "null": "degree"}],
    ids=str,
)
def test_on_directed_layers_beside_an_undirected_one(options):
    rng = np.random.default_rng(0)
    base, n = rng.random((20, 20)) < 0.2, 20
    acyclic = np.triu(rng.random((n, n)) < 0.15)
    masks = [base, base & (rng.random((n, n)) < 0.7), ~base & (rng.random((n, n)) < 0.5), acyclic]
    assert_all_match(networks.from_arcs([*masks, base | base.T], undirected=[4]), **options)


@given(st.integers(2, 10), st.lists(st.floats(0, 1), min_size=1, max_size=2), st.integers(0, 99))
def test_on_any_small_directed_network(n, densities, seed):
    rng = np.random.default_rng(seed)
    assert_all_match(networks.from_arcs([rng.random((n, n)) < p for p in densities]))


def test_a_large_directed_component_is_solved_and_unreachable_pairs_get_exactly_0():
    arcs = np.random.default_rng(0).random((260, 260)) < 0.012
    net = networks.from_arcs([arcs])
    u, v, pairs = networks.every_pair(net, directed=True)
    expected = reference.monoplex(
        reference.dense_layers(net, directed=True)[0], names=reference.EVERY_SCORE
    )
    got = lp.score_pairs(net, "L0", pairs, [*expected, *(f"cwh_e_{name}" for name in expected)])
    assert 0.05 < (expected["distance"][u, v] == 0).mean() < 0.5
    for name, values in expected.items():
        assert_allclose(got[name], values[u, v], rtol=1e-8, err_msg=name)
        assert_allclose(got[f"cwh_e_{name}"], values[u, v] / values.max(), rtol=1e-8, err_msg=name)


@pytest.mark.parametrize("paths", ["exact", "approximate"])
def test_arcs_that_all_run_both_ways_give_the_42_undirected_scores(paths):
    net = networks.awkward(n=40)
    arcs = networks.from_arcs(reference.dense_layers(net))
    pairs = networks.every_pair(net, directed=True)[2]
    got, expected = (
        lp.score_pairs(x, "L0", pairs, reference.NAMES, paths=paths) for x in (arcs, net)
    )
    assert len(arcs.directed) == 6
    assert_allclose(got, expected, rtol=1e-12)


def test_cwc_is_the_papers_worked_example():
    net = networks.figure_1()
    c = lp.layer_correlation(net, "edge").loc[2]
    assert (c > 0).all()
    assert lp.score_pairs(net, 2, [("X", "V")], "cwc_e") == pytest.approx([c[1] / c.sum()])


def test_networkx_agrees():
    graph = nx.karate_club_graph()
    graph = nx.Graph(list(graph.edges))
    net = lp.Multiplex.from_networkx({"club": graph})
    pairs = networks.every_pair(net)[2]
    got = lp.score_pairs(net, "club", pairs, reference.SCORES)
    clustering = nx.clustering(graph)
    rank = {u: nx.pagerank(graph, personalization={u: 1}, tol=1e-13, max_iter=999) for u in graph}
    expected = {
        "cn": [len(list(nx.common_neighbors(graph, u, v))) for u, v in pairs],
        "jc": [s for *_, s in nx.jaccard_coefficient(graph, pairs)],
        "ra": [s for *_, s in nx.resource_allocation_index(graph, pairs)],
        "aa": [s for *_, s in nx.adamic_adar_index(graph, pairs)],
        "pa": [s for *_, s in nx.preferential_attachment(graph, pairs)],
        "pcc": [clustering[u] * clustering[v] for u, v in pairs],
        "rpr": [rank[u][v] + rank[v][u] for u, v in pairs],
    }
    for name, values in expected.items():
        assert_allclose(got[name], values, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    "graph",
    [
        nx.barabasi_albert_graph(300, 3, seed=1),
        nx.powerlaw_cluster_graph(300, 4, 0.6, seed=2),
        nx.gnp_random_graph(200, 0.2, seed=3),
        nx.wheel_graph(150),
        nx.path_graph(400),
    ],
    ids=["preferential", "clustered", "dense", "wheel", "path"],
)
def test_pruned_maxima_equal_the_maxima_over_all_pairs(graph):
    net = lp.Multiplex.from_networkx({"only": graph})
    pairs, scores = networks.every_pair(net)[2], reference.EVERY_SCORE
    raw = lp.score_pairs(net, "only", pairs, scores)
    scaled = lp.score_pairs(net, "only", pairs, [f"cwh_e_{s}" for s in scores])
    assert_allclose(scaled, (raw / raw.max()).fillna(0), rtol=1e-12)
    assert_allclose(raw["katz"], _katz(net.adjacency("only").toarray()), rtol=1e-8, atol=1e-12)


def _katz(A):
    inverse = np.linalg.inv(np.eye(len(A)) - 0.5 / np.linalg.eigvalsh(A).max() * A)
    return inverse[np.triu_indices(len(A), 1)]
