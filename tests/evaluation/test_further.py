"""The experiments on networks with more than undirected edges, and with users' own scores."""

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._plan import Plan
from tests import networks, reference

from . import kinds

pytestmark = pytest.mark.filterwarnings("ignore:The holdout protocol tests on edges chosen at")


@pytest.fixture(scope="module")
def rich():
    """Arcs of "a" are often returned, and stay within a club. Weights and numbers are signed."""
    rng, n = np.random.default_rng(0), 80
    club = rng.integers(4, size=n)
    arcs = rng.random((n, n)) < np.where(club[:, None] == club, 0.15, 0.02)
    arcs |= arcs.T & (rng.random((n, n)) < 0.7)
    rows = pd.DataFrame(np.argwhere(arcs), columns=["source", "target"]).assign(layer="a")
    rows = pd.concat([rows, kinds.random_rows(rng, np.arange(n), np.arange(n), 0.1, "b")])
    rows = rows.assign(weight=rng.normal(size=len(rows)), time=rng.integers(99, size=len(rows)))
    table = pd.DataFrame({"id": range(n), "club": club.astype(str), "debt": rng.normal(size=n)})
    return kinds.quietly(rows, directed=["a"], weighted=True, timed=True, node_table=table)


@pytest.fixture(scope="module")
def bursts():
    """In each stretch of time, ten other nodes are active, and link among themselves."""
    rng, rows = np.random.default_rng(0), []
    for time in range(900):
        active = np.arange(60) if time < 150 else np.arange(10) + time // 15
        rows.append((*rng.choice(active % 60, 2, replace=False), "calls", time))
    rows += [(node, node + 1, "kin", np.nan) for node in range(0, 58, 2)]
    rows += [(100 + time, 0, "calls", time) for time in range(0, 900, 20)]
    return kinds.quietly(rows, timed=True)


def test_each_further_set_comes_alone_and_added_and_shows_what_it_adds(rich):
    table = lp.evaluate_supervised(rich, layers="a", models="logreg", n_jobs=1)
    auroc = table.set_index("features")["auroc"]
    further = ["direction", "weights", "attributes", "temporal"]
    sums = [name for alone in further for name in (alone, f"all+{alone}")]
    assert list(auroc.index) == ["monoplex", "multiplex", "all", *sums, "+".join(["all", *further])]
    assert auroc["all+direction"] > auroc["all"] + 0.05 and auroc["attributes"] > 0.65


def test_a_sum_scores_the_same_whatever_other_sets_are_asked_for(rich):
    options = {"models": ["rf", "lightgbm"], "n_jobs": 1}
    sets = ["monoplex+weights", "multiplex", "attributes+multiplex"]
    together = lp.evaluate_supervised(rich, features=sets, **options)
    for name in sets:
        alone = lp.evaluate_supervised(rich, features=name, **options)
        assert alone["auroc"].tolist() == together.query("features == @name")["auroc"].tolist()


@pytest.mark.parametrize("protocol", ["holdout", "time"])
def test_the_pipeline_of_a_sum_has_the_columns_of_its_parts(rich, protocol):
    pipeline = Plan(protocol=protocol).fit_pipeline(rich, 0, "logreg", "multiplex+attributes")
    X, _ = lp.make_future_pairs(rich, "a") if protocol == "time" else ([(0, 79), (79, 0)], None)
    attributes = lp.AttributeFeatures(rich, "a").fit_transform(X).shape[1]
    assert pipeline["model"].n_features_in_ == 34 + attributes
    assert pipeline.predict_proba(X).shape == (len(X), 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": "all+weights"}, "--weighted"),
        ({"features": "all+wieghts"}, "Did you mean 'weights'"),
        ({"features": []}, "No feature set"),
        ({"protocol": "time"}, "--timed"),
    ],
)
def test_asking_for_what_the_network_lacks_names_the_remedy(options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.evaluate_supervised(networks.related(), **options)


def test_l3_joins_the_baselines_where_a_layer_is_two_mode():
    table = lp.evaluate_heuristics(lp.make_multiplex(60, 2, two_mode=True))
    assert table["heuristic"].unique().tolist() == [*reference.NAMES, "l3"]
    shared = table[table["heuristic"].isin(["cn", "jc", "ra", "aa", "pcc"])]
    assert shared["accuracy"].to_numpy() == pytest.approx(shared["chance"].to_numpy())


@pytest.mark.parametrize("hide", ["all", "one"])
def test_in_a_mixed_network_each_layer_is_scored_as_it_sees_the_others(hide):
    net = kinds.noise("mixed", n=40, degree=6)
    table = lp.evaluate_heuristics(net, hide=hide, heuristics=["pa", "cwc_e", "cwh_d_ra"])
    assert table["layer"].unique().tolist() == ["a", "b"]
    known = [len(net.edges(layer)) for layer in "ab"] - table["k"].unique()
    assert table["n_candidates"].unique().tolist() == [40 * 39 - known[0], 20 * 39 - known[1]]


def test_a_users_copy_of_cn_gives_the_rows_of_cn_in_workers_too(monkeypatch):
    monkeypatch.setattr("lpfeatures.evaluation.parallel._workers._START_SECONDS", 0)
    net, mine = networks.related(), {"mine": lambda A, u, v: A[u].multiply(A[v]).sum(axis=1)}
    top_k = lp.evaluate_heuristics(net, scores=mine).pivot(index="layer", columns="heuristic")
    for name in ("{}", "cwh_e_{}", "ccwh_d_{}"):
        assert top_k["accuracy", name.format("mine")].equals(top_k["accuracy", name.format("cn")])
    options = {"models": "logreg", "features": "monoplex", "n_jobs": 2}
    theirs = lp.evaluate_supervised(net, heuristics=["pa"], scores=mine, **options)
    ours = lp.evaluate_supervised(net, heuristics=["pa", "cn"], **options)
    pd.testing.assert_frame_equal(theirs, ours)


def test_the_time_protocol_finds_who_is_active_and_says_what_it_tested(bursts):
    with pytest.warns(lp.InputWarning, match="'kin' .it has no times"):
        top_k = lp.evaluate_heuristics(bursts, protocol="time")
    with pytest.warns(lp.InputWarning, match="'kin' .it has no times"):
        auroc = lp.evaluate_supervised(bursts, protocol="time", models="rf", n_jobs=1)
    rows = bursts.events().query("layer == 'calls'")
    first = rows.groupby(["source", "target"])["time"].min().sort_values()
    cut, end = first.iloc[int(0.8 * len(first))], first.iloc[int(0.9 * len(first))]
    new = first[(first >= cut) & (first < end)].reset_index()
    unseen = (new["target"] >= 100).mean()
    for table in (top_k, auroc):
        assert table[["cut", "end", "unseen_share"]].to_numpy()[0] == pytest.approx(
            [cut, end, unseen]
        )
    assert unseen > 0 and set(top_k["k"]) == {(new["target"] < 100).sum()}
    accuracy = top_k.set_index("heuristic")["accuracy"]
    assert accuracy.drop(reference.NAMES).max() > accuracy[reference.NAMES].max()
    assert auroc.set_index("features")["auroc"]["temporal"] > 0.7


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
def test_rows_after_the_test_window_change_no_figure(bursts):
    rows = bursts.events()
    end = lp.evaluate_heuristics(bursts, protocol="time", heuristics="pa")["end"][0]
    # Other nodes and fewer rows, but as many first links, so that the cuts stay.
    fresh = ~rows.duplicated(["source", "target", "layer"]) & (rows["time"] >= end)
    changed = rows[fresh | (rows["time"] < end)].copy()
    changed.loc[fresh, "target"] = 5000 + np.arange(fresh.sum())
    kin = bursts.to_frame().query("layer == 'kin'")
    changed = kinds.quietly(pd.concat([changed, kin], ignore_index=True), timed=True)
    for evaluate, options in (
        (lp.evaluate_heuristics, {}),
        (lp.evaluate_supervised, {"models": "nb"}),
    ):
        ours, theirs = (
            evaluate(x, protocol="time", n_jobs=1, **options) for x in (bursts, changed)
        )
        pd.testing.assert_frame_equal(ours, theirs)


def test_other_protocols_name_the_time_protocol_and_it_refuses_what_would_leak(bursts):
    with pytest.warns(lp.InputWarning, match="--protocol time"):
        lp.evaluate_heuristics(bursts, heuristics="pa")
    with pytest.raises(lp.InputError, match="other layers' future"):
        lp.evaluate_heuristics(bursts, protocol="time", hide="one")
    with pytest.raises(lp.InputError, match="needs the time protocol"):
        lp.evaluate_heuristics(bursts, heuristics="pa_decayed_5")


@pytest.mark.parametrize("protocol", ["holdout", "time"])
def test_the_threads_of_a_dask_worker_give_the_local_figures(rich, protocol):
    from distributed import LocalCluster

    options = {"models": "rf", "protocol": protocol, "negatives": "hard"}
    options |= {"features": "all+direction+weights+attributes+temporal"}
    options |= {"scores": {"mine": lambda A, u, v: A[u].sum(axis=1) + A[v].sum(axis=1)}}
    settings = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **settings) as cluster:
        remote = lp.evaluate_supervised(rich, scheduler=cluster.scheduler_address, **options)
    local = lp.evaluate_supervised(rich, n_jobs=1, **options)
    pd.testing.assert_frame_equal(remote, local, check_exact=True)
