"""A list's scores, its expected precision and what comes true must agree."""

import warnings

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.ranking.missing import _task

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
SMALL = {"heuristics": ["ra", "pa"], "correlations": "edge", "n_jobs": 1}
GROUP = np.arange(80) % 8
ALIKE = GROUP[:, None] == GROUP


def friends():
    """Two fifths of the pairs within a group are linked, and few others."""
    draws = np.random.default_rng(0).random((80, 80))
    u, v = np.nonzero(np.triu(draws < np.where(ALIKE, 0.4, 0.005), 1))
    return pd.DataFrame({"source": u, "target": v, "layer": "friend", "weight": 1.0})


def similarities(nodes):
    u, v = np.triu_indices(nodes, 1)
    weight = 1 + 0.5 * ALIKE[u, v] + np.random.default_rng(1).random(len(u)) / 2
    return pd.DataFrame({"source": u, "target": v, "layer": "similar", "weight": weight})


def among_the_first(rows, nodes):
    return rows[rows["target"] < nodes]


def test_one_nodes_list_is_not_called_chance_for_want_of_hits():
    rows = friends()
    ranker = lp.LinkRanker(**SMALL).fit(lp.Multiplex.from_edges(rows.iloc[:, :3]))
    with warnings.catch_warnings(action="error"):
        lists = [ranker.top(node=node, k=10) for node in ranker.network_.nodes]
    for best in lists:
        assert best.attrs["expected_precision"] == pytest.approx(best["score"].mean())
        assert "no better than chance" not in best.attrs["summary"]
    assert any("too few hits to judge" in best.attrs["summary"] for best in lists)


@pytest.mark.parametrize("covered", [72, 80], ids=["old nodes", "new nodes too"])
def test_a_complete_layer_is_evidence_and_new_nodes_get_what_their_scores_say(covered, tmp_path):
    rows = pd.concat([among_the_first(friends(), 72), similarities(covered)])
    table = pd.DataFrame({"id": range(80), "group": [f"g{x}" for x in GROUP]})
    net = lp.Multiplex.from_edges(rows, weighted=True, node_table=table if covered < 80 else None)
    with pytest.warns(lp.InputWarning, match="'similar' links all or nearly all pairs"):
        ranker = lp.LinkRanker(**SMALL).fit(net)
    assert "similarity__similar" in ranker.inputs_ and ranker.network_ == net
    best = ranker.top(k=30)
    assert set(best["layer"]) == {"friend"} and ALIKE[best["source"], best["target"]].all()
    lists = [ranker.top(node=node, k=8) for node in range(72, 80)]
    for best in lists:
        assert best.attrs["expected_precision"] == pytest.approx(best["score"].mean())
    listed = pd.concat(lists)
    assert ALIKE[listed["source"], listed["target"]].mean() > 0.9
    assert listed["score"].mean() == pytest.approx(0.4, abs=0.12)
    ranker.save(tmp_path / "r.npz")
    pd.testing.assert_frame_equal(lp.LinkRanker.load(tmp_path / "r.npz").top(node=79, k=8), best)


def test_a_complete_layer_of_noise_leaves_the_other_layers_their_accuracy(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 100)
    noise = similarities(80).assign(weight=lambda x: np.random.default_rng(2).random(len(x)) + 1)
    shares = []
    for rows in (friends(), pd.concat([friends(), noise])):
        ranker = lp.LinkRanker(**SMALL).fit(lp.Multiplex.from_edges(rows, weighted=True))
        best = ranker.top(layer="friend", k=100)
        shares.append(ALIKE[best["source"], best["target"]].mean())
    assert shares[1] > shares[0] - 0.05 > 0.7


def test_a_horizon_between_batches_promises_its_share_of_a_batch():
    rng, batch = np.random.default_rng(0), np.repeat(np.arange(12), 40)
    source = rng.integers(80, size=len(batch))
    rows = pd.DataFrame({"source": source, "target": (source + 8 * rng.integers(1, 10, 480)) % 80})
    rows["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(30 * batch, unit="D")
    net = lp.Multiplex.from_edges(rows, timed=True)
    month = lp.LinkForecaster(horizon="30d", n_jobs=1).fit(net).top(k=20)
    with pytest.warns(lp.InputWarning, match=r"Only 3.3% .* 1 day hold any row.*30 days or more"):
        day = lp.LinkForecaster(horizon="1d", n_jobs=1).fit(net).top(k=20)
    assert month.attrs["better_than_chance"]
    assert day["score"].tolist() == pytest.approx((month["score"] / 30).tolist())
    for name in ("expected_precision", "back_test_precision", "chance"):
        assert day.attrs[name] == pytest.approx(month.attrs[name] / 30)
