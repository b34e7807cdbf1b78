"""A fitted model at work: updates, audits and the scores of all layers."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families._family import Settings
from lpfeatures.features.families._table import FAMILIES
from lpfeatures.features.families.factors._columns import Factors
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking import _auditing
from lpfeatures.ranking.missing import _task

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")


@pytest.fixture
def model(ranker):
    return pickle.loads(pickle.dumps(ranker))


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 50)
    monkeypatch.setattr(_auditing, "_MOST_DEALS", 1)


def test_a_new_node_and_a_new_layer_count_at_once_and_survive_saving(model, tmp_path):
    first = model.top(k=1).iloc[0]
    rows = [("new", other, layer) for other in (3, 4) for layer in ("L0", "L1")]
    rows += [(u, v, "A") for u, v in model.network_.edges("L0")[1:]]
    model.update(model.network_.add([*rows, tuple(first[:3])]))
    assert set(model.recommend("new", 2, "L2")["target"]) == {3, 4}
    assert not (model.top(k=50).iloc[:, :3] == first[:3]).all(axis=1).any()
    model.save(tmp_path / "m.npz")
    pd.testing.assert_frame_equal(lp.LinkRanker.load(tmp_path / "m.npz").top("A"), model.top("A"))


def test_the_order_of_nodes_and_layers_in_an_update_does_not_matter(model, ranker):
    net, best = ranker.network_, ranker.top(k=30)
    model.update(lp.Multiplex.from_edges(net.to_frame(), net.nodes[::-1], net.layers[::-1]))
    np.testing.assert_allclose(model.score_pairs(None, best), best["score"], rtol=1e-3)


def test_changes_add_up_over_saved_updates_until_a_new_fit_is_due(model, tmp_path):
    edges = len(model.network_.to_frame())
    pairs = [(u, v, "L0") for u in range(100, 140) for v in range(40)]
    with warnings.catch_warnings(action="error"):
        model.update(model.network_.add(pairs[: edges // 6])).save(tmp_path / "m.npz")
    model = lp.LinkRanker.load(tmp_path / "m.npz")
    with pytest.warns(lp.InputWarning, match=f"due: .* {edges} edges, and {2 * (edges // 6)} have"):
        model.update(model.network_.add(pairs[-(edges // 6) :]))


def test_a_refused_update_leaves_the_model_as_it_was(model, ranker):
    with pytest.raises(lp.InputError, match="differs from the fitted one in its weights"):
        model.update(lp.Multiplex.from_edges(model.network_.to_frame(), weighted=True))
    pd.testing.assert_frame_equal(model.top(), ranker.top())


def test_an_update_moves_a_complete_layer_and_the_model_for_new_nodes(quick):
    rng, (u, v) = np.random.default_rng(0), np.triu_indices(30, 1)
    alike = pd.DataFrame({"source": u, "target": v, "layer": "like", "weight": rng.random(len(u))})
    links = alike[alike["weight"] > 0.8].assign(layer="x", weight=1.0).query("target < 28")
    rows = pd.concat([alike, links])
    model = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows, weighted=True))
    pairs = [(29, 1), (28, 2), (29, 28)]
    before = model.score_pairs("x", pairs)
    model.update(lp.Multiplex.from_edges(rows, range(29, -1, -1), ["x", "like"], weighted=True))
    np.testing.assert_allclose(model.score_pairs("x", pairs), before, rtol=1e-3)
    assert set(model.top(k=500)["layer"]) == {"x"}


def test_nodes_that_arrive_with_attributes_alone_get_their_teams_links(quick, tmp_path):
    u, v = np.nonzero(np.triu(np.random.default_rng(0).random((48, 48)) < 0.5, 1))
    rows = pd.DataFrame({"source": u, "target": v}).query("source % 4 == target % 4")
    table = pd.DataFrame({"id": range(56), "team": list("abcd" * 14)})
    model = lp.LinkRanker(n_jobs=1).fit(lp.Multiplex.from_edges(rows, node_table=table[:48]))
    model.update(model.network_.add(node_table=table[48:])).save(tmp_path / "m.npz")
    lists = lp.LinkRanker.load(tmp_path / "m.npz").recommend(range(48, 56), 5)
    assert (lists["source"] % 4 == lists["target"] % 4).all()
    assert lists["score"].mean() == pytest.approx(
        0.5, abs=0.2
    )  # as half of a team's pairs are linked
    assert model.explain(None, lists)["reason"].str.contains("same team").all()


def test_a_new_node_is_folded_into_the_factors_of_its_clan():
    rows, _ = networks.clans()
    own = [row for row in rows if 5 in row[:2]]
    old = lp.Multiplex.from_edges([row for row in rows if row not in own], directed=True)
    new, family = old.add([row for row in own if row[2] < 2]), FAMILIES["factors"]
    state = family.learn(indexed(old), Settings((True,) * 3))
    factors = Factors(**family.carry_over(state, indexed(old), indexed(new)))
    assert factors.fits(indexed(new))
    others = np.arange(len(old.nodes))
    columns = factors.columns(np.array([2]), np.full(len(others), len(others)), others, True)
    share = {meaning.name: x for meaning, x in columns}["factor_share_first"][0]
    assert roc_auc_score((np.array(old.nodes) - 5) % networks.CLANS == 3, share) > 0.95
    with pytest.raises(lp.InputError, match="a vector for each layer"):
        family.carry_over(state, indexed(old), indexed(old.add([(1, 2, "other")])))


def audit_auroc(net, **kept):
    rng, n = np.random.default_rng(1), len(net.nodes)
    false = {(*sorted(rng.choice(n, 2, False).tolist()), x) for x in net.layers for _ in range(20)}
    false -= set(net.to_frame().itertuples(index=False, name=None))
    rows = [*net.to_frame().itertuples(index=False, name=None), *sorted(false)]
    planted = lp.Multiplex.from_edges(rows, **kept)
    table = lp.LinkRanker(n_jobs=1).fit(planted).audit(None)
    assert len(table) == len(rows) and table["score"].is_monotonic_increasing
    cells = table[["source", "target", "layer"]].itertuples(index=False, name=None)
    return roc_auc_score([cell in false for cell in cells], -table["score"])


def test_an_audit_finds_planted_edges_and_is_at_chance_on_noise(quick):
    assert audit_auroc(networks.related(), directed=["L1"]) > 0.85
    assert audit_auroc(networks.noise(n=70, layers=3, p=0.1)) == pytest.approx(0.5, abs=0.12)


def test_an_audited_edge_is_hidden_from_its_own_features_but_not_its_other_layers(quick):
    asked = []

    def seen(network, layer, pairs):
        has = {x: {*map(tuple, network.edges(x))} for x in network.layers}
        ends = list(pairs.itertuples(index=False, name=None))
        asked.extend((pair, layer, {x for x in has if pair in has[x]}) for pair in ends)
        return np.zeros(len(pairs))

    net = networks.related(n=25, p=0.3)
    model = lp.LinkRanker(pair_features={"seen": seen}, n_jobs=1).fit(net)
    asked.clear()
    table = model.audit(5, "L0")
    for pair in map(tuple, net.edges("L0")):
        others = {x for x in ("L1", "L2") if list(pair) in net.edges(x).tolist()}
        assert (pair, "L0", others) in asked
    graphs = net.to_networkx()
    for row in table.itertuples():
        alone = not any(graphs[x].has_edge(row.source, row.target) for x in ("L1", "L2"))
        assert row.layer == "L0" and row.reason.startswith("No other layer") == alone


def test_score_layers_has_the_scores_of_each_layer(ranker):
    pairs = ranker.top(k=5)[["target", "source"]].set_axis(["source", "target"], axis=1)[::-1]
    with pytest.warns(lp.LeakageWarning):
        table = ranker.score_layers(pairs)
        expected = {x: ranker.score_pairs(x, pairs) for x in ranker.network_.layers}
    pd.testing.assert_frame_equal(
        table, pd.DataFrame(expected, pairs.index), check_names=False, check_column_type=False
    )
