import re

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import lpfeatures as lp

both_generators = pytest.mark.parametrize("preserve", [False, True])


def dense_correlation(net):
    upper = np.triu_indices(len(net.nodes), 1)
    return np.corrcoef([net.adjacency(layer).toarray()[upper] for layer in net.layers])


def median_between(matrix):
    return np.median(matrix[np.triu_indices(len(matrix), 1)])


def sorted_degrees(net):
    return np.sort([net.adjacency(layer).sum(axis=1) for layer in net.layers])


@both_generators
@pytest.mark.parametrize(("n_nodes", "n_layers"), [(100, 10), (40, 2), (30, 25)])
def test_each_network_lands_within_003_of_the_correlation(preserve, n_nodes, n_layers):
    for seed, target in enumerate(np.linspace(0.1, 1, 10)):
        net = lp.make_multiplex(
            n_nodes, n_layers, target, preserve_degrees=preserve, random_state=seed
        )
        assert median_between(dense_correlation(net)) == pytest.approx(target, abs=0.03)


@both_generators
def test_correlation_0_gives_layers_that_share_neither_edges_nor_hubs(preserve):
    net = lp.make_multiplex(200, 12, 0, preserve_degrees=preserve)
    degrees = [net.adjacency(layer).sum(axis=1) for layer in net.layers]
    assert abs(median_between(dense_correlation(net))) < 0.005
    assert abs(median_between(np.corrcoef(degrees))) < 0.05


def test_independent_layers_have_the_degrees_of_networkx_barabasi_albert_graphs():
    ours = sorted_degrees(lp.make_multiplex(300, 60, 0, edges_per_node=2))
    graphs = [nx.barabasi_albert_graph(300, 2, seed=seed) for seed in range(60)]
    theirs = np.sort([[degree for _, degree in graph.degree] for graph in graphs])
    assert (ours.sum(axis=1) == theirs.sum(axis=1)).all()
    assert stats.ks_2samp(ours.ravel(), theirs.ravel()).statistic < 0.01
    assert stats.ks_2samp(ours[:, -1], theirs[:, -1]).pvalue > 0.01


@pytest.mark.parametrize("target", [0.1, 0.5, 0.9])
def test_only_preserve_degrees_keeps_the_barabasi_albert_degree_sequence(target):
    drawn = sorted_degrees(lp.make_multiplex(correlation=0))[0]
    kept = lp.make_multiplex(correlation=target, preserve_degrees=True)
    assert (sorted_degrees(kept) == drawn).all()
    assert sorted_degrees(lp.make_multiplex(correlation=target)).min() < drawn.min()


@both_generators
def test_layers_are_simple_graphs(preserve):
    net = lp.make_multiplex(20, 5, 0.3, preserve_degrees=preserve)
    rows = net.to_frame()
    assert (rows.source < rows.target).all()
    assert not rows.duplicated().any()
    assert net == lp.Multiplex.from_edges(rows, nodes=range(20))


@both_generators
def test_blocks_are_related_within_and_unrelated_between(preserve):
    net = lp.make_multiplex(150, 9, 0.6, blocks=[4, 3], preserve_degrees=preserve)
    matrix = dense_correlation(net)
    group = np.array([0, 0, 0, 0, 1, 1, 1, 2, 3])
    assert median_between(matrix[:4, :4]) == pytest.approx(0.6, abs=0.03)
    assert median_between(matrix[4:7, 4:7]) == pytest.approx(0.6, abs=0.03)
    assert np.abs(matrix[group[:, None] != group]).max() < 0.06


@both_generators
def test_the_seed_decides_the_network(preserve):
    first, again, other = (
        lp.make_multiplex(preserve_degrees=preserve, random_state=seed) for seed in (1, 1, 2)
    )
    assert first == again != other


@both_generators
def test_a_network_too_large_for_a_dense_matrix_is_calibrated_too(preserve):
    net = lp.make_multiplex(100_000, 2, 0.4, edges_per_node=1, preserve_degrees=preserve)
    first, second = net.adjacency(0), net.adjacency(1)
    # At this density Pearson's correlation equals the cosine to four places.
    cosine = (first * second).sum() / np.sqrt(first.sum() * second.sum())
    assert cosine == pytest.approx(0.4, abs=0.03)


def test_a_target_between_the_steps_of_a_tiny_network_is_refused_with_one_that_works():
    options = {"n_nodes": 6, "n_layers": 2, "edges_per_node": 1, "preserve_degrees": True}
    with pytest.raises(lp.InputError, match=r"reachable range is 0\.00 to 1\.00") as caught:
        lp.make_multiplex(correlation=0.8, **options)
    nearest = float(re.search(r"nearest found is (\d\.\d\d)", str(caught.value))[1])
    net = lp.make_multiplex(correlation=nearest, **options)
    assert dense_correlation(net)[0, 1] == pytest.approx(nearest, abs=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlation": -0.2}, "reachable range is 0 .* to 1"),
        ({"correlation": 1.5}, "reachable range is 0 .* to 1"),
        ({"correlation": float("nan")}, "reachable range"),
        ({"correlation": "high"}, "reachable range"),
        ({"n_nodes": 3}, "edges_per_node=3, n_nodes .* at least 4"),
        ({"n_layers": 0}, "n_layers"),
        ({"edges_per_node": 0}, "edges_per_node"),
        ({"blocks": 3}, "list of group sizes"),
        ({"blocks": [3, 0]}, "Each size in blocks"),
        ({"blocks": [6, 6]}, "hold 12 layers, but n_layers is 10"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.make_multiplex(**options)


@both_generators
@pytest.mark.parametrize(("directed", "two_mode"), [(True, False), (False, True), (True, True)])
def test_directed_and_two_mode_layers_reach_the_correlation_over_their_own_pairs(
    preserve, directed, two_mode
):
    options = {"directed": directed, "two_mode": two_mode, "preserve_degrees": preserve}
    net = lp.make_multiplex(61, 4, 0.6, **options)
    layers = np.array([net.adjacency(layer).toarray() for layer in net.layers])
    user = np.arange(61) < 31
    pairs = np.outer(user, ~user) if two_mode else ~np.eye(61, dtype=bool)
    assert median_between(np.corrcoef(layers[:, pairs])) == pytest.approx(0.6, abs=0.03)
    assert not layers[:, ~(pairs if directed else pairs | pairs.T)].any()
    assert net.directed == (net.layers if directed else ())
    if two_mode:
        assert net.node_types.tolist() == ["user"] * 31 + ["item"] * 30
    if preserve:
        for degrees in (layers.sum(axis=1), layers.sum(axis=2)):
            assert not np.ptp(np.sort(degrees), axis=0).any()
        assert layers[0][pairs].sum() == 3 * (61 - 3)
