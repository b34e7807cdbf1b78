import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from joblib import Parallel, delayed
from lightgbm import LGBMClassifier
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, KFold, ShuffleSplit, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import FeatureUnion, make_pipeline

import lpfeatures as lp
from tests import networks, reference

each_transformer = pytest.mark.parametrize(
    "kind", [lp.MonoplexFeatures, lp.MultiplexFeatures, lp.AllFeatures]
)
NET = networks.related(n=40)
X, y = lp.make_pairs(NET, "L1")


def with_layer(net, layer, edges):
    frame = net.to_frame()
    frame = pd.concat([frame[frame["layer"] != layer], edges.assign(layer=layer)])
    return lp.Multiplex.from_edges(frame, net.nodes, net.layers)


def expected_rows(net, pairs):
    layers = reference.dense_layers(net)
    multiplex = reference.heuristics(layers, 1)
    matrices = [m for A in layers for m in reference.monoplex(A).values()]
    matrices += [multiplex[name] for name in reference.MULTIPLEX]
    return np.column_stack([m[pairs["source"], pairs["target"]] for m in matrices])


def test_columns_are_named_and_ordered_as_documented():
    monoplex = [f"{score}__{layer}" for layer in NET.layers for score in reference.SCORES]
    for kind, names in [
        (lp.MonoplexFeatures, monoplex),
        (lp.MultiplexFeatures, reference.MULTIPLEX),
        (lp.AllFeatures, monoplex + reference.MULTIPLEX),
    ]:
        assert kind(NET, "L1").fit(X, y).get_feature_names_out().tolist() == names
    few = lp.MultiplexFeatures(NET, "L1", heuristics=["ra"], correlations="triangles").fit(X, y)
    assert few.get_feature_names_out().tolist() == ["cwc_t", "cwh_t_ra", "ccwh_t_ra"]


def test_each_fold_is_scored_on_the_layer_without_its_edges():
    got = lp.AllFeatures(NET, "L1", cv=KFold(3)).fit_transform(X, y)
    for rest, fold in KFold(3).split(X):
        visible = with_layer(NET, "L1", X.iloc[rest][y[rest] == 1])
        assert_allclose(got[fold], expected_rows(visible, X.iloc[fold]), atol=1e-9)


def test_transform_uses_the_pairs_that_y_calls_edges():
    step = lp.AllFeatures(NET, "L1").fit(X[30:], y[30:])
    visible = with_layer(NET, "L1", X[30:][y[30:] == 1])
    assert_allclose(step.transform(X[:30]), expected_rows(visible, X[:30]), atol=1e-9)


def test_the_papers_protocol_uses_the_stored_layer():
    step = lp.AllFeatures(NET, "L1", cv=None, target_edges="network")
    assert_allclose(step.fit_transform(X[:30], y[:30]), expected_rows(NET, X[:30]), atol=1e-9)


def test_without_y_the_stored_layer_is_cross_fitted():
    step = lp.AllFeatures(NET, "L1")
    assert_array_equal(step.fit_transform(X), clone(step).fit_transform(X, y))


@each_transformer
@pytest.mark.parametrize("paths", ["exact", "approximate"])
def test_test_edges_in_the_stored_network_change_no_feature(kind, paths):
    options = {"paths": paths}
    if kind is not lp.MonoplexFeatures:
        mine = {"e": "edge", "d": "degree", "t": "triangles", "u": lambda A: A @ A}
        options |= {"correlations": mine, "threshold": 1.0, "null": "degree"}
    results = []
    for net in (NET, with_layer(NET, "L1", X[40:][y[40:] == 1])):
        step = kind(net, "L1", **options)
        results.append(np.r_[step.fit_transform(X[40:], y[40:]), step.transform(X[:40])])
    assert_array_equal(*results)


def auroc_on_noise(kind, seeds, **options):
    scores = []
    for seed in seeds:
        net = networks.noise(seed=seed)
        forest = RandomForestClassifier(25, max_samples=0.5, random_state=0)
        pipeline = make_pipeline(kind(net, "L0", **options), forest)
        scores += list(cross_val_score(pipeline, *lp.make_pairs(net, "L0"), scoring="roc_auc"))
    return np.mean(scores)


@each_transformer
def test_a_plain_pipeline_finds_nothing_in_noise(kind):
    assert 0.45 < auroc_on_noise(kind, range(2)) < 0.55


@each_transformer
def test_the_papers_protocol_is_nearly_perfect_on_noise(kind):
    assert auroc_on_noise(kind, [0], cv=None, target_edges="network") > 0.98


def test_transforming_fitted_edges_warns_even_reversed_unless_cv_is_off():
    reversed_edges = X[y == 1].to_numpy()[:, ::-1]
    with pytest.warns(lp.LeakageWarning, match=f"{y.sum()} of these"):
        lp.AllFeatures(NET, "L1").fit(X, y).transform(reversed_edges)
    with warnings.catch_warnings(action="error"):
        lp.AllFeatures(NET, "L1", cv=None).fit(X, y).transform(reversed_edges)
        lp.AllFeatures(NET, "L1").fit(X, y).transform(X[y == 0])


def test_pairs_labelled_for_another_layer_warn():
    net = networks.noise(n=40)
    X, y = lp.make_pairs(net, "L0")
    with pytest.warns(lp.LeakageWarning, match="edges of layer 'L0', but the target is layer 'L1'"):
        lp.AllFeatures(net, "L1").fit(X, y)


def test_a_pair_listed_both_ways_round_is_hidden_from_both_rows():
    net = lp.Multiplex.from_edges([(0, 1, "x"), (2, 3, "x")])
    step = lp.MonoplexFeatures(net, "x", heuristics="katz", cv=KFold(2))
    assert not step.fit_transform([(0, 1), (1, 0)], [1, 1]).any()


@each_transformer
def test_clone_shares_the_network_and_pickle_keeps_the_fit(kind):
    step = kind(NET, "L1").fit(X[30:], y[30:])
    assert clone(step).network is NET
    with pytest.raises(NotFittedError):
        clone(step).transform(X)
    assert_array_equal(pickle.loads(pickle.dumps(step)).transform(X[:30]), step.transform(X[:30]))


def test_the_two_smaller_sets_in_a_union_are_all_features():
    union = FeatureUnion(
        [("a", lp.MonoplexFeatures(NET, "L1")), ("b", lp.MultiplexFeatures(NET, "L1"))]
    )
    generator = (tuple(pair) for pair in X.to_numpy())
    assert_array_equal(
        union.fit_transform(X, y), lp.AllFeatures(NET, "L1").fit_transform(generator, y)
    )


def test_a_users_columns_stay_beside_the_features():
    table = X.assign(age=np.arange(len(X))).set_index(X.index[::-1] + 100)
    step = ("links", lp.MultiplexFeatures(NET, "L1"), ["source", "target"])
    out = ColumnTransformer([step], remainder="passthrough").set_output(transform="pandas")
    out = out.fit_transform(table, y)
    assert out.columns[[0, -1]].tolist() == ["links__cwc_e", "remainder__age"]
    assert out["remainder__age"].to_dict() == table["age"].to_dict()
    assert not out.isna().any(axis=None)


def test_grid_search_gives_the_same_scores_on_two_processes():
    pipeline = make_pipeline(lp.AllFeatures(NET, "L1"), GaussianNB())
    grid = {"allfeatures__alpha": [0.5, 0.85], "allfeatures__heuristics": [["rpr"], None]}
    one, two = (
        GridSearchCV(pipeline, grid, scoring="roc_auc", cv=3, n_jobs=n).fit(X, y) for n in (1, 2)
    )
    assert_array_equal(one.cv_results_["mean_test_score"], two.cv_results_["mean_test_score"])
    assert one.best_score_ > 0.8


def test_threads_may_share_one_network():
    def features(net, alpha):
        return lp.AllFeatures(net, "L1", alpha=alpha).fit_transform(X, y)

    shared, alphas = networks.related(n=40), [0.5, 0.85] * 4
    together = Parallel(4, backend="threading")(delayed(features)(shared, a) for a in alphas)
    assert_array_equal(together, [features(NET, alpha) for alpha in alphas])


def test_awkward_layer_names_give_distinct_columns_that_lightgbm_accepts():
    names = ["a b", "a_b", "a,b", "a_b_2", '{"x":[1]}', "航空", "鉄道", "A_B", "Café"]
    net = lp.Multiplex.from_scipy([NET.adjacency("L1")] * len(names), layers=names)
    step = lp.MonoplexFeatures(net, "航空", heuristics="cn").set_output(transform="pandas")
    features = step.fit_transform(X, y)
    assert features.columns.str.lower().nunique() == len(names)
    assert features.columns[[1, 3, 8]].tolist() == ["cn__a_b", "cn__a_b_2", "cn__Cafe"]
    assert LGBMClassifier(n_estimators=2, verbose=-1).fit(features, y).feature_name_ == list(
        features
    )


@pytest.mark.parametrize(
    ("options", "pairs", "labels", "message"),
    [
        ({}, X, y[1:], "one label a pair"),
        ({}, X, 2 * y - 1, "y holds -1"),
        ({}, X.assign(age=1), y, "ColumnTransformer"),
        ({"cv": 1}, X, y, "at least 2"),
        ({"cv": ShuffleSplit(random_state=0)}, X, y, "exactly once"),
        ({"target_edges": "net"}, X, y, "Did you mean 'network'"),
        ({"heuristics": ["cn", "cn"]}, X, y, "twice"),
        ({"beta": 0.9}, X, y, "eigenvalue of layer 'L"),
    ],
)
def test_bad_input_names_its_cause(options, pairs, labels, message):
    with pytest.raises(lp.InputError, match=message):
        lp.AllFeatures(NET, "L1", **options).fit_transform(pairs, labels)


def test_a_matrix_past_the_limit_is_refused_before_it_is_made():
    wide = lp.Multiplex.from_edges([(0, 1, layer) for layer in range(3000)])
    with pytest.raises(lp.InputError, match="the limit is 16"):
        lp.MonoplexFeatures(wide, 0).fit_transform(np.tile([0, 1], (100_000, 1)))
