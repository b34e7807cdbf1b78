import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

import lpfeatures as lp
from lpfeatures.heuristics._monoplex import SCORES, Score
from tests import networks, reference

PATH = lp.Multiplex.from_edges([("1", "2", "lunch"), ("2", "3", "lunch"), ("3", "é", "lunch")])


@pytest.mark.parametrize(
    "pairs",
    [
        [("1", "3"), ("1", "2")],
        (pair for pair in [(1, 3), (2, 1)]),
        np.array([[1.0, 3.0], [1.0, 2.0]]),
        np.array([["1", "3"], ["1", "2"]]),
        pd.DataFrame({"note": 0, "target": ["3", "2"], "source": pd.Categorical(["1", "1"])}),
        [("2", "e\u0301"), ("3", "é")],
    ],
    ids=["list", "generator", "floats", "text array", "frame", "decomposed accent"],
)
def test_pairs_come_in_any_form(pairs):
    assert lp.score_pairs(PATH, "lunch", pairs, "cn").tolist() == [1, 0]


def test_no_pairs_give_no_scores():
    assert lp.score_pairs(PATH, "lunch", [], reference.NAMES).shape == (0, 42)


@pytest.mark.parametrize(
    ("layer", "pairs", "name", "options", "message"),
    [
        ("lnuch", [(1, 2)], "cn", {}, "Unknown layer 'lnuch'. Did you mean 'lunch'"),
        ("lunch", [(1, 22)], "cn", {}, "Unknown node 22. Did you mean '2'"),
        ("lunch", [(1, 2), (3, 3)], "cn", {}, "Pair 1 joins '3' to itself"),
        ("lunch", [(1, None)], "cn", {}, "missing"),
        ("lunch", ("12", "23"), "cn", {}, "Row 0"),
        ("lunch", [(1, 2)], "cwh_ra", {}, "Did you mean 'cwh_"),
        ("lunch", [(1, 2)], "katz", {"beta": 0.62}, r"below 0\.618034"),  # 1 / the golden ratio
        ("lunch", [(1, 2)], "rpr", {"alpha": 1}, "alpha"),
        ("lunch", [(1, 2)], "cwc_e", {"threshold": "high"}, "threshold"),
        ("lunch", [(1, 2)], "cn", {"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input_names_its_cause(layer, pairs, name, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.score_pairs(PATH, layer, pairs, name, **options)


def test_beta_exactly_at_its_limit_is_refused():
    triangle = lp.Multiplex.from_edges([(0, 1, 0), (1, 2, 0), (0, 2, 0)])
    with pytest.raises(lp.InputError, match=r"below 0\.5"):
        lp.score_pairs(triangle, 0, [(0, 1)], "katz", beta=0.5)


def test_a_self_loop_is_no_neighbour_and_a_leaf_brings_no_log_of_1():
    with pytest.warns(lp.InputWarning):
        net = lp.Multiplex.from_edges([("a", "a", 0), ("a", "b", 0), ("b", "c", 0)])
    scores = lp.score_pairs(net, 0, [("a", "b"), ("a", "c")], ["cn", "aa"])
    assert_allclose(scores, [[0, 0], [1, 1 / np.log(2)]])


@pytest.mark.parametrize("paths", ["exact", "approximate"])
def test_a_score_is_the_same_to_the_bit_in_any_batch_order_and_thread_count(paths):
    net = networks.related(n=300, p=0.02)
    pairs = np.array(networks.every_pair(net)[2])
    whole = lp.score_pairs(net, "L0", pairs, reference.NAMES, paths=paths, n_jobs=2).to_numpy()
    some = np.random.default_rng(0).choice(len(pairs), 501)
    fresh = networks.related(n=300, p=0.02)
    part = lp.score_pairs(fresh, "L0", pairs[some, ::-1], reference.NAMES, paths=paths, n_jobs=1)
    assert_array_equal(part, whole[some])


@pytest.mark.parametrize("kind", ["edge", "degree", "triangles"])
def test_built_in_correlations_match_the_reference(kind):
    net = networks.awkward()
    expected = reference.correlation(reference.dense_layers(net), kind[0])
    assert_allclose(lp.layer_correlation(net, kind), expected, atol=1e-12)


def two_step_counts(adjacency):
    return adjacency @ adjacency


@pytest.mark.parametrize("form", [lambda x: x, sparse.csr_array.toarray], ids=["sparse", "dense"])
@pytest.mark.parametrize("metric", ["pearson", "spearman"])
def test_a_users_property_matches_scipy(form, metric):
    net = networks.related()
    got = lp.layer_correlation(net, lambda A: form(two_step_counts(A)), metric)
    x, y = ((A @ A).ravel() for A in reference.dense_layers(net)[:2])
    assert got.loc["L0", "L1"] == pytest.approx(getattr(stats, f"{metric}r")(x, y)[0])


def test_a_users_metric_and_matrix_weigh_the_layers():
    net = networks.figure_1()
    matrix = pd.DataFrame([[1, -0.5, 0], [-0.5, 1, 0.25], [0, 0.25, 1]], [3, 2, 1], [3, 2, 1])
    mine = {"m": matrix, "f": ("degree", lambda x, y: 0.5)}
    got = lp.score_pairs(net, 2, [("X", "V")], ["cwc_m", "cwc_f"], correlations=mine)
    assert_allclose(got, [[(0.25 + 0.5) / 1.75, 0.5 / 2]])  # X-V is in layer 1 and not in 3


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        (np.eye(2), "3 x 3"),
        (lambda A: A.data, "equally many"),
        (("edge", lambda x, y: 7), "from -1 to 1"),
        ("edges", "Did you mean 'edge'"),
    ],
)
def test_a_bad_correlation_names_its_cause(correlation, message):
    with pytest.raises(lp.InputError, match=message):
        lp.score_pairs(
            networks.figure_1(), 1, [("X", "V")], "cwc_x", correlations={"x": correlation}
        )


def test_a_new_score_is_one_function_and_one_entry(monkeypatch):
    monkeypatch.setitem(SCORES, "ds", Score(lambda pairs: pairs.sum(pairs.graph.degree)))
    assert_allclose(lp.score_pairs(PATH, "lunch", [(1, 2)], ["ds", "cwh_e_ds"]), [[3, 3 / 4]])
    names = lp.AllFeatures(PATH, "lunch").fit([(1, 2)]).get_feature_names_out()
    assert {"ds__lunch", "ccwh_d_ds"} <= set(names)
    assert "cwh_e_ds" in set(lp.evaluate_heuristics(networks.figure_1())["heuristic"])
