"""The ranker on directed, typed, weighted and attributed networks, and with users' own scores."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.evaluation._ranker_rows import ranker_rows
from lpfeatures.features.families._family import Visible
from lpfeatures.features.families._two_mode import TwoMode
from lpfeatures.heuristics._scorer import ScoreOptions, Scorer
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.candidates import _pool
from lpfeatures.ranking.missing._task import MissingLinks

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")


def accuracy(net, layers=None):
    layers = range(len(net.layers)) if layers is None else layers
    return ranker_rows(indexed(net), BaselinePlan(), layers, 1)[["accuracy", "chance"]].mean()


@pytest.fixture(scope="module")
def shop():
    """30 users who follow (directed) and know (undirected) each other, and buy 12 items."""
    rng, users = np.random.default_rng(0), [f"u{i}" for i in range(30)]
    rows = [(a, b, "follows") for a in users for b in users if a != b and rng.random() < 0.1]
    rows += [(a, b, "knows") for a, b, _ in rows if rng.random() < 0.6]
    rows += [(f"i{i}", a, "buys") for a in users for i in range(12) if rng.random() < 0.25]
    frame = pd.DataFrame(rows, columns=["source", "target", "layer"])
    nodes = [*users, "newcomer", *(f"i{i}" for i in range(12))]
    table = pd.DataFrame({"id": nodes, "type": ["user"] * 31 + ["item"] * 12})
    table["age"], table["note"] = rng.integers(18, 70, 43), [None, 1, "x"] * 14 + [(1, 2)]
    frame["weight"] = rng.choice([-1e300, 0.5, 3, 1e300], len(frame))
    net = lp.Multiplex.from_edges(frame, directed="follows", weighted=True, node_table=table)
    return lp.LinkRanker(n_jobs=1).fit(net)


def test_top_lists_each_admissible_non_edge_once_with_the_score_of_score_pairs(shop):
    net, everything = shop.network_, shop.top(k=10**6)
    pairs = {"buys": 31 * 12, "follows": 31 * 30, "knows": 31 * 30 // 2}
    counts = everything.drop_duplicates(["source", "target", "layer"])["layer"].value_counts()
    assert counts.to_dict() == {x: count - len(net.edges(x)) for x, count in pairs.items()}
    assert counts.sum() == len(everything)
    np.testing.assert_array_equal(shop.score_pairs(None, everything), everything["score"])


@pytest.mark.filterwarnings("ignore::lpfeatures.LeakageWarning")
@pytest.mark.parametrize(("layer", "alike"), [("knows", True), ("buys", True), ("follows", False)])
def test_only_an_undirected_layer_scores_both_ways_alike(shop, layer, alike):
    pairs = shop.top(layer, 50)[["source", "target"]].to_numpy()
    forth, back = shop.score_pairs(layer, pairs), shop.score_pairs(layer, pairs[:, ::-1])
    assert np.array_equal(forth, back) == alike


def test_a_pair_that_its_layer_does_not_admit_scores_0(shop):
    with pytest.warns(lp.InputWarning, match="1 of these 2 pairs join kinds"):
        scores = shop.score_pairs("buys", [("u1", "u2"), ("newcomer", "i3")])
    assert scores[0] == 0 < scores[1]
    assert shop.top("follows", node="i3").empty
    assert set(shop.top(node="i3")["layer"]) == {"buys"}


def test_everything_is_saved_and_pickled(shop, tmp_path):
    shop.save(tmp_path / "shop")
    for copy in (lp.LinkRanker.load(tmp_path / "shop"), pickle.loads(pickle.dumps(shop))):
        assert copy.network_ == shop.network_
        for request in ({"k": 2000}, {"node": "newcomer"}):
            before, after = shop.top(**request), copy.top(**request)
            pd.testing.assert_frame_equal(after, before, check_exact=True)
            assert after.attrs == before.attrs
    assert shop.explain(None, shop.top(node="newcomer"))["reason"].str.len().min() > 0


def test_a_round_hides_an_edge_with_its_weight_and_both_arcs_of_an_undirected_one(shop):
    net = indexed(shop.network_)
    for exercise in MissingLinks().rounds(net, np.random.default_rng(0))[:3]:
        seen = lp.Multiplex(exercise.visible).to_scipy()
        for layer, found in zip(("buys", "follows", "knows"), exercise.found, strict=True):
            u, v = np.divmod(found, net.n)
            assert len(u) and not seen[layer][u, v].any()
            assert layer == "follows" or not seen[layer][v, u].any()


def test_the_reverse_arc_finds_what_a_folded_network_cannot():
    rng = np.random.default_rng(0)
    arcs = rng.random((80, 80)) < 0.04
    result = accuracy(networks.from_arcs([arcs | (arcs.T & (rng.random((80, 80)) < 0.7))]))
    assert result["accuracy"] > 0.35 > 10 * result["chance"]


@pytest.mark.parametrize("kind", ["directed", "both ways", "two-mode"])
def test_noise_is_ranked_at_chance(kind):
    bits = np.random.default_rng(0).random((2, 90, 90)) < 0.12
    if kind == "two-mode":
        net = lp.Multiplex.from_scipy(list(bits), two_mode=True)
    else:
        net = networks.from_arcs(bits if kind == "directed" else [x | x.T for x in np.triu(bits)])
    result = accuracy(net)
    assert result["accuracy"] == pytest.approx(result["chance"], abs=0.03)


def test_heavy_ties_elsewhere_are_found_only_with_the_weights():
    rng = np.random.default_rng(0)
    calls = np.triu(rng.random((70, 70)) < 0.25, 1) * rng.integers(1, 100, (70, 70))
    layers = [x + x.T for x in (calls, (calls > 75) * 1)]
    plain, weighted = (lp.Multiplex.from_scipy(layers, weighted=x) for x in (False, True))
    assert accuracy(weighted, [1])["accuracy"] > accuracy(plain, [1])["accuracy"] + 0.3


def test_a_node_that_is_only_in_the_table_is_scored_from_its_attributes():
    rng, team = np.random.default_rng(0), np.arange(100) % 5
    chance = np.where((team[:, None] - team) % 5 == 1, 0.4, 0.01)  # each team links to the next
    u, v = np.nonzero((rng.random((100, 100)) < chance) & ~np.eye(100, dtype=bool))
    rows = [(a, b, "x") for a, b in zip(u, v, strict=True) if max(a, b) < 90]
    table = pd.DataFrame({"id": range(100), "team": [f"t{x}" for x in team]})
    ranker = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows, node_table=table))
    new, old = (x.ravel() for x in np.meshgrid(range(90, 100), range(90)))
    beside = np.isin((team[new] - team[old]) % 5, (1, 4))
    assert roc_auc_score(beside, ranker.score_pairs("x", np.c_[new, old])) > 0.95
    best = ranker.top(node=95, k=10)
    assert set(best["target"] % 5) <= {1, 4} and "new node's links" in best.attrs["summary"]
    assert best.attrs["expected_precision"] == pytest.approx(0.4, abs=0.12)


def test_ease_and_the_svd_follow_their_formulas():
    X = (np.random.default_rng(0).random((30, 12)) < 0.4).astype(float)
    net = indexed(lp.Multiplex.from_scipy(X, two_mode=True))
    user, item = np.divmod(np.arange(X.size), 12)
    columns = TwoMode(Visible(Scorer(net, ScoreOptions()))).columns(np.array([0]), user, 30 + item)
    got = {meaning.name: values.reshape(X.shape) for meaning, values in columns}
    penalty = 8 * X.sum(axis=0).mean()
    for column in range(12):
        rest = np.delete(X, column, axis=1)
        ridge = np.linalg.solve(rest.T @ rest + penalty * np.eye(11), rest.T @ X[:, column])
        np.testing.assert_allclose(got["ease"][:, column], rest @ ridge, atol=1e-5)
    left, sizes, right = np.linalg.svd(X)
    np.testing.assert_allclose(got["svd_4"], left[:, :4] * sizes[:4] @ right[:4], atol=1e-3)


def test_a_generated_pool_of_a_two_mode_layer_holds_its_best_pairs(monkeypatch):
    rng = np.random.default_rng(0)
    X = (np.arange(240)[:, None] // 8 == np.arange(150) // 5) & (rng.random((240, 150)) < 0.75)
    monkeypatch.setattr(_pool, "MOST_CELLS", 6000)
    best = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_scipy(X, two_mode=True)).top(k=100)
    user, item = (best[end].str.partition(":")[2].astype(int) for end in ("source", "target"))
    assert best.attrs["candidates"] != "all pairs" and (user // 8 == item // 5).mean() > 0.95


def test_the_scores_follow_the_missing_share_and_the_order_does_not():
    whole = networks.related(n=100, layers=3).to_frame()
    missing = whole.sample(frac=0.3, random_state=0)
    net = lp.Multiplex.from_edges(whole.drop(missing.index))
    told, usual = (lp.LinkRanker(missing_share=x, n_jobs=1).fit(net).top(k=300) for x in (0.3, 0.1))
    hits = len(told.merge(missing))
    assert told["score"].sum() == pytest.approx(hits, rel=0.2)
    assert told.attrs["expected_precision"] == pytest.approx(hits / 300, rel=0.2)
    assert usual["score"].sum() < 0.5 * hits and len(usual.merge(told, on=list(whole))) > 297
    for share in (0, 1, 25, "a tenth"):
        with pytest.raises(lp.InputError, match=r"missing_share must be .* above 0 and below 1"):
            lp.LinkRanker(missing_share=share).fit(net)


def test_own_scores_are_inputs_and_are_asked_for_again_on_loading(tmp_path):
    scores = {"mine": lambda A, u, v: (A @ A)[u, v]}
    ranker = lp.LinkRanker(heuristics=["l3"], scores=scores, n_jobs=2).fit(networks.related(n=30))
    assert {"mine", "cwh_e_mine", "union_mine", "cwh_e_l3"} <= set(ranker.inputs_)
    ranker.save(tmp_path / "r")
    for copy in (
        lp.LinkRanker.load(tmp_path / "r", scores=scores),
        pickle.loads(pickle.dumps(ranker)),
    ):
        pd.testing.assert_frame_equal(copy.top(), ranker.top(), check_exact=True)
    with pytest.raises(lp.InputError, match=r"scores=\{'mine': function\}"):
        lp.LinkRanker.load(tmp_path / "r")
    with pytest.raises(lp.InputError, match="input of its own named 'expected'"):
        lp.LinkRanker(scores={"expected": scores["mine"]}).fit(ranker.network_)


def test_asking_layer_after_layer_gives_the_scores_of_asking_once():
    net = networks.related(n=24, layers=8, p=0.2)
    ranker, pairs = lp.LinkRanker(n_jobs=1).fit(net), np.column_stack(np.triu_indices(24, 1))
    with pytest.warns(lp.LeakageWarning):
        for layer in net.layers:
            alone = pickle.loads(pickle.dumps(ranker)).score_pairs(layer, pairs[::-1])[::-1]
            np.testing.assert_array_equal(ranker.score_pairs(layer, pairs), alone)
