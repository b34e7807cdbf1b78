import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp
from lpfeatures.heuristics import _maxima
from tests import networks

NET = networks.related()
PAIRS = networks.every_pair(NET)[2]
FAMILIES = ("", "cwh_e_", "cwh_d_", "ccwh_e_", "ccwh_d_")


def two_steps(adjacency, u, v):
    return (adjacency @ adjacency)[u, v]


def named(score):
    return [family + score for family in FAMILIES]


@pytest.mark.parametrize("directed", [False, True])
def test_a_copy_of_cn_gives_its_values(directed):
    net = (
        networks.from_arcs(np.random.default_rng(0).random((2, 30, 30)) < 0.2) if directed else NET
    )
    pairs = networks.every_pair(net, directed)[2]
    got = lp.score_pairs(net, "L0", pairs, named("mine"), scores={"mine": two_steps})
    assert_array_equal(got, lp.score_pairs(net, "L0", pairs, named("cn")))


def test_a_copy_of_cn_gives_its_baseline_rows_and_a_named_score_needs_no_other_option():
    names = [*named("mine"), *named("cn"), "cwh_e_salton"]
    table = lp.evaluate_heuristics(NET, heuristics=names, scores={"mine": two_steps})
    accuracy = table.pivot(index="layer", columns="heuristic", values="accuracy")
    assert_array_equal(accuracy[named("mine")], accuracy[named("cn")])
    assert accuracy["cwh_e_salton"].notna().all()


def test_own_scores_add_to_those_that_are_named():
    step = lp.MonoplexFeatures(NET, "L0", heuristics=["l3", "cn"], scores={"mine": two_steps})
    assert list(step.fit(PAIRS).get_feature_names_out()[:4]) == [
        *("l3__L0", "cn__L0", "mine__L0", "l3__L1")
    ]


def test_a_function_that_looks_for_the_edge_itself_finds_none_and_noise_scores_chance():
    net = networks.noise(layers=2)
    X, y = lp.make_pairs(net, "L0", random_state=0)
    scores = {"peek": lambda A, u, v: A[u, v], "mine": two_steps}
    step = lp.AllFeatures(net, "L0", heuristics=["peek"], scores=scores, n_jobs=2)
    assert not step.fit_transform(X, y)[:, 0].any()
    pipeline = make_pipeline(step, StandardScaler(), LogisticRegression())
    assert abs(cross_val_score(pipeline, X, y, scoring="roc_auc").mean() - 0.5) < 0.05


def test_a_fitted_step_with_a_lambda_survives_pickle():
    step = lp.AllFeatures(NET, "L0", scores={"mine": lambda A, u, v: (A @ A)[u, v]}, cv=None)
    expected = step.fit_transform(PAIRS)
    loaded = pickle.loads(pickle.dumps(step))
    assert_array_equal(loaded.transform(PAIRS), expected)
    assert loaded.scores["mine"].__name__ == "<lambda>"


def test_a_function_cannot_change_the_layer_or_the_pairs():
    def vandal(adjacency, u, v):
        adjacency.data[:], adjacency.indices[:], u[:], v[:] = 0, 0, 0, 0
        return np.ones(len(u))

    got = lp.score_pairs(networks.related(), "L0", PAIRS, ["bad", "cn"], scores={"bad": vandal})
    assert_array_equal(got["cn"], lp.score_pairs(NET, "L0", PAIRS, "cn"))


def test_a_function_that_answers_otherwise_meets_no_stale_maximum():
    power = [1]
    scores = {"mine": lambda A, u, v: power[0] * two_steps(A, u, v)}
    first = lp.score_pairs(NET, "L0", PAIRS, "cwh_e_mine", scores=scores)
    power[0] = 8
    assert_array_equal(lp.score_pairs(NET, "L0", PAIRS, "cwh_e_mine", scores=scores), first)


def test_an_undirected_pair_gets_the_mean_of_both_ways_round():
    scores = {"first": lambda A, u, v: A.sum(axis=1)[u]}
    got = lp.score_pairs(networks.figure_1(), 1, [("X", "V"), ("V", "X")], "first", scores=scores)
    assert got.tolist() == [(3 + 5) / 2] * 2


def test_on_a_large_layer_the_maximum_is_sought_among_likely_pairs_and_a_warning_says_so(
    monkeypatch,
):
    for name, value in (("_MOST_SEARCHED", 1000), ("_LIKELY_WALKS", 500), ("_LIKELY_OF_HUBS", 200)):
        monkeypatch.setattr(_maxima, name, value)
    monkeypatch.setattr(_maxima, "_LIKELY_AT_RANDOM", 100)
    net, asked = networks.related(n=300, layers=1, p=0.02), []

    def degrees(adjacency, u, v):
        asked.append(len(u))
        return adjacency.sum(axis=1)[u] * adjacency.sum(axis=1)[v]

    arguments = net, "L0", [(0, 1), (2, 3)], ["cwh_e_mine", "cwh_e_pa"]
    with pytest.warns(lp.InputWarning, match="'mine' is scaled by"):
        got = lp.score_pairs(*arguments, scores={"mine": degrees})
    assert_allclose(got["cwh_e_mine"], got["cwh_e_pa"])
    assert sum(asked) < 300 * 299 / 10
    with warnings.catch_warnings(action="error"):
        lp.score_pairs(*arguments, scores={"mine": degrees}, paths="exact")
    assert sum(asked) > 300 * 299


@pytest.mark.parametrize(
    ("name", "function", "message"),
    [
        ("mine", lambda A, u, v: np.ones((len(u), 2)), r"shape \(1, 2\) for 1 pairs"),
        ("mine", lambda A, u, v: 1.0, r"shape \(\)"),
        ("mine", lambda A, u, v: None, "NoneType"),
        ("mine", lambda A, u, v: u * np.nan, "gave NaN"),
        ("mine", lambda A, u, v: u + np.inf, "gave inf"),
        ("mine", lambda A, u, v: u * 0 - 2, "gave -2"),
        ("mine", lambda A, u, v: 1 / 0, "raised ZeroDivisionError"),
        ("mine", lambda A, u: u, "raised TypeError"),
        ("mine", "cn", "Give a function"),
        ("cn", two_steps, "in use"),
        ("l3", two_steps, "in use"),
        ("cwh_e_cn", two_steps, "in use"),
        ("my score", two_steps, "another name"),
    ],
)
def test_a_fault_gets_one_error_that_names_the_score(name, function, message):
    with pytest.raises(lp.InputError, match=f"'{name}'.*{message}"):
        lp.score_pairs(NET, "L0", [(0, 1)], name, scores={name: function})
