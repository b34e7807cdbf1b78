"""The ranker as it works on large networks, tried on small ones."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features._sets import make_transformer
from lpfeatures.features.families import _diffusion
from lpfeatures.features.families._family import Visible
from lpfeatures.features.families.collaborative._one_mode import OneMode
from lpfeatures.heuristics._scorer import ScoreOptions, Scorer
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking import _fit, _selection
from lpfeatures.ranking.candidates import _pool
from lpfeatures.ranking.missing import _task
from lpfeatures.sampling._hiding import hide_edges

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
KINDS = ("plain", "layers", "directed", "two-mode")
N = 300


@pytest.fixture(autouse=True)
def _as_if_large(monkeypatch):
    for limit in ("MOST_NODES_FOR_HEURISTICS", "_MOST_NODES_TOO_DENSE_FOR_RULES"):
        monkeypatch.setattr(_fit, limit, 0)
    monkeypatch.setattr(_task, "_ENOUGH_EDGES_IF_LARGE", 500)
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 500)


def network(kind, within, between, seed=0):
    """Groups of 15 nodes, with these chances of an edge."""
    group = np.arange(N) % 20
    draws = np.random.default_rng(seed).random((2, N, N))
    masks = draws < np.where(group[:, None] == group, within, between)
    if kind == "two-mode":
        return lp.Multiplex.from_scipy(masks[0], two_mode=True)
    if kind == "directed":
        return networks.from_arcs([masks[0], np.triu(masks[1]) | np.triu(masks[1]).T], [1])
    return networks.from_masks(masks[: 1 + (kind == "layers")])


def fitted_without_a_quarter(net, **options):
    """The ranker, and its AUROC for the hidden edges of the first layer."""
    whole = indexed(net)
    split = hide_edges(whole, 0.25, 0, 0)
    ranker = lp.LinkRanker(missing_share=0.25, **{"n_jobs": 1} | options)
    ranker.fit(lp.Multiplex(split.visible))
    absent = whole.spaces[0].draw(5000, np.random.default_rng(0), whole.keys[0])
    keys = np.r_[split.hidden[0], absent]
    scores = ranker.score_pairs(net.layers[0], whole.pair_frame(keys))
    return ranker, roc_auc_score(np.arange(len(keys)) < len(split.hidden[0]), scores)


@pytest.mark.parametrize("kind", KINDS)
def test_noise_scores_chance(kind):
    ranker, auroc = fitted_without_a_quarter(network(kind, 0.04, 0.04))
    assert "katz" not in ranker.inputs_ and auroc == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("kind", KINDS)
def test_groups_are_found_with_calibrated_scores_that_depend_on_the_pair_alone(
    kind, tmp_path, monkeypatch
):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES_IF_LARGE", 2000)  # fewer leave the scores noisy
    net = network(kind, 0.6, 0.002)
    ranker, auroc = fitted_without_a_quarter(net)
    best = ranker.top(k=500)
    # Within a group, 15 of 100 pairs are hidden edges and 40 are non-edges.
    assert auroc > 0.93 and best["score"].mean() == pytest.approx(15 / 55, rel=0.25)
    few = best[::-37]
    assert ranker.score_pairs(None, few).tolist() == few["score"].tolist()

    ranker.save(tmp_path / "r.npz")
    monkeypatch.setattr(_pool, "_LEAST_CELLS", 0)
    searched = lp.LinkRanker.load(tmp_path / "r.npz").top(k=500)
    assert "generated" in searched.attrs["candidates"] and len(searched.merge(best)) >= 490


@pytest.mark.parametrize("seed", range(3))
def test_an_arc_that_may_be_returned_gets_the_share_of_such_arcs_that_are_missing(seed):
    rng = np.random.default_rng(seed)
    arcs = rng.integers(1500, size=(1500, 2))
    rows = pd.DataFrame(np.r_[arcs, arcs[:1200, ::-1]], columns=["source", "target"])
    visible = rows.sample(frac=0.9, random_state=seed)
    ranker = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(visible, directed=True))
    # Of the arcs with no visible reverse, 0.9 * 0.1 * 2,400 had one, and 0.9 * 300 never did.
    assert ranker.top(k=400)["score"].mean() == pytest.approx(216 / 486, rel=0.2)


def test_the_examples_stand_for_all_non_edges_and_threads_change_nothing():
    net = network("layers", 0.6, 0.01)
    one, two = (lp.LinkRanker(n_jobs=threads).fit(net) for threads in (1, 2))
    pd.testing.assert_frame_equal(one.recommend(k=2), two.recommend(k=2), check_exact=True)
    cells, non_edges = one._fitted.hold_out, N * (N - 1) - len(net.to_frame())
    rounds = len(set(cells.round))
    assert cells.weight[~cells.hidden].sum() / rounds == pytest.approx(non_edges, rel=0.1)


@pytest.mark.parametrize("options", [{"paths": "exact"}, {"heuristics": ["katz", "ra"]}])
def test_a_user_who_sets_the_heuristics_options_gets_the_heuristics(options):
    assert "katz" in lp.LinkRanker(**options).fit(networks.related(n=12, p=0.5)).inputs_


def test_diffusion_gives_the_distance_between_two_nodes_lazy_walks():
    graph = nx.connected_watts_strogatz_graph(60, 4, 0.1, seed=0)
    pairs = np.array(list(nx.non_edges(graph)))
    step = make_transformer("diffusion", lp.Multiplex.from_networkx([graph]), 0)
    found = step.set_output(transform="pandas").fit(pairs).transform(pairs)
    adjacency = nx.to_numpy_array(graph, range(60))
    degree = adjacency.sum(axis=1)
    lazy = _diffusion._STAY * np.eye(60) + (1 - _diffusion._STAY) * adjacency / degree[:, None]
    walks = np.linalg.matrix_power(lazy, 8) / np.sqrt(degree)
    distance = np.linalg.norm(walks[pairs[:, 0]] - walks[pairs[:, 1]], axis=1)
    np.testing.assert_allclose(1 / found["diffusion_closeness_8"], distance, rtol=0.3)


def test_a_hub_takes_signals_in_and_passes_none_on(monkeypatch):
    monkeypatch.setattr(_diffusion, "LARGEST_HUB", 20)
    rings = nx.disjoint_union(nx.cycle_graph(15), nx.cycle_graph(15))
    within, across, to_hub = (0, 2), (0, 20), (0, 30)
    found = []
    for spokes in ([], range(1, 30)):
        graph = rings.copy()
        graph.add_node(30)
        graph.add_edges_from((30, node) for node in spokes)
        step = make_transformer("diffusion", lp.Multiplex.from_networkx([graph]), 0)
        found.append(step.fit([within]).transform([within, across, to_hub]))
    np.testing.assert_allclose(found[1][0], found[0][0], rtol=1e-4)
    assert found[1][0].all() and not found[1][1].any() and found[1][2].all()


def test_the_search_finds_the_best_links_beside_a_hub():
    rng = np.random.default_rng(0)
    u = rng.integers(1, 4000, size=10_000)
    near = u // 50 * 50 + rng.integers(50, size=len(u))
    v = np.where(rng.random(len(u)) < 0.1, rng.integers(4000, size=len(u)), near)
    edges = np.r_[np.c_[u, v], np.c_[np.zeros(3400, int), rng.choice(4000, 3400, replace=False)]]
    net = lp.Multiplex.from_edges(pd.DataFrame(edges, columns=["source", "target"]))
    ranker, nodes = lp.LinkRanker().fit(net), net.nodes[::80]
    searched, every = (ranker.recommend(nodes, 20, exhaustive=x) for x in (False, True))
    assert len(searched.merge(every, on=["source", "target"])) >= 0.98 * len(every)


@pytest.mark.real_data
def test_the_search_finds_the_distant_nodes_that_fill_the_lists_of_yeasts_loners(data_dir):
    matrix = sparse.csr_array(io.loadmat(data_dir / "seal/Yeast.mat")["net"])
    ranker = lp.LinkRanker().fit(net := lp.Multiplex.from_scipy([matrix]))
    nodes = np.array(net.nodes)[matrix.sum(axis=1) <= 3][::5]
    searched, every = (ranker.recommend(nodes, 20, exhaustive=x) for x in (False, True))
    assert len(searched.merge(every, on=["source", "target"])) >= 0.96 * len(every)


def test_a_one_mode_pair_is_filtered_collaboratively_both_ways_round():
    graph = nx.gnp_random_graph(25, 0.3, seed=0)
    X, (u, v) = nx.to_numpy_array(graph), np.array(list(nx.non_edges(graph))).T
    scorer = Scorer(indexed(lp.Multiplex.from_networkx([graph])), ScoreOptions())
    found = {x.name: row[0] for x, row in OneMode(Visible(scorer)).columns(np.array([0]), u, v)}
    root = X.sum(axis=1) ** -0.5
    alike = ((X * root) @ X * np.outer(root, root) * (1 - np.eye(25))) ** 2
    close = alike @ X / alike.sum(axis=1, keepdims=True)
    for end, pick in (("low", np.minimum), ("high", np.maximum)):
        expected = pick(close, close.T)[u, v]
        np.testing.assert_allclose(found[f"users_close_{end}"], expected, rtol=1e-4)


@pytest.mark.parametrize("kind", ["plain", "layers"])
def test_noise_scores_chance_also_if_one_mode_filtering_is_kept(kind, monkeypatch, tmp_path):
    for bar in ("_BEYOND_LUCK", "_WORTH_KEEPING"):
        monkeypatch.setattr(_selection, bar, -np.inf)
    ranker, auroc = fitted_without_a_quarter(network(kind, 0.04, 0.04))
    assert "users_close_low" in ranker.inputs_ and auroc == pytest.approx(0.5, abs=0.04)

    ranker.save(tmp_path / "r.npz")
    monkeypatch.setattr(_pool, "_LEAST_CELLS", 20_000)  # so that each node gets the fewest partners
    listed = lp.LinkRanker.load(tmp_path / "r.npz").top(k=50)
    assert "generated" in listed.attrs["candidates"]
    assert ranker.score_pairs(None, listed).tolist() == listed["score"].tolist()


def test_the_collaborative_features_follow_their_formulas():
    X = (np.random.default_rng(0).random((20, 15)) < 0.3) | np.eye(20, 15, dtype=bool)
    X[:, 0] |= ~X.any(axis=1)
    net, (user, item) = lp.Multiplex.from_scipy(X, two_mode=True), np.nonzero(~X)
    pairs = np.array(net.nodes, object)[np.c_[20 + item, user]]
    step = make_transformer("collaborative", net, net.layers[0]).set_output(transform="pandas")
    found = step.fit(pairs).transform(pairs)
    of_user, of_item = X.sum(axis=1) ** -0.5, X.sum(axis=0) ** -0.5
    users = (X * of_item) @ X.T * np.outer(of_user, of_user) * (1 - np.eye(20))
    items = (X.T * of_user) @ X * np.outer(of_item, of_item)
    right = np.linalg.svd(X * np.outer(of_user, of_item))[2][:8]
    expected = {
        "users_close": users**2 @ X / (users**2).sum(axis=1, keepdims=True),
        "items_sum": X @ items,
        "low_pass_2": (X * of_item) @ right.T @ right / of_item,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values[user, item], rtol=1e-3, atol=1e-4)
