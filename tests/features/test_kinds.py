"""Direction, weights, attributes and times, through the transformers."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.metrics.pairwise import cosine_similarity
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp
from lpfeatures.features._sets import feature_sets, make_transformer
from lpfeatures.features.families.attributes._columns import Attributes, learn_attributes
from lpfeatures.network._multiplex import indexed
from tests import networks, reference

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")


def random_arcs(n=25, p=0.2, layers=2, seed=0):
    return (np.random.default_rng(seed).random((layers, n, n)) < p) * (1 - np.eye(n))


def both_ways(matrices):
    return np.array([np.triu(x, 1) + np.triu(x, 1).T for x in matrices])


def frame(kind, net, layer, pairs, **options):
    return kind(net, layer, **options).set_output(transform="pandas").fit_transform(pairs)


def assert_columns(got, expected, u, v):
    for name, matrix in expected.items():
        assert_allclose(got[name], matrix[u, v], atol=1e-12, err_msg=name)


def noise(kind):
    rng, arcs = np.random.default_rng(3), random_arcs(n=130, p=0.05, seed=3)
    weights = rng.standard_cauchy(arcs.shape)
    table = pd.DataFrame({"id": range(130), "a": rng.random(130), "b": rng.choice([*"xyz"], 130)})
    if kind == "directed":
        return networks.from_arcs(arcs * weights, weighted=True)
    if kind == "stored both ways":
        return networks.from_arcs(both_ways(arcs * weights), weighted=True)
    if kind == "beside arcs":
        return networks.from_arcs([both_ways(arcs)[0], arcs[1]], undirected=[0])
    given = {"weighted": True} if kind == "weighted" else {"node_table": table}
    return networks.from_arcs(both_ways(arcs * weights), undirected=[0, 1], **given)


@pytest.mark.parametrize(
    ("kind", "sets"),
    [
        ("directed", ["direction", "weights"]),
        ("stored both ways", ["direction", "weights"]),
        ("beside arcs", ["direction"]),
        ("weighted", ["weights"]),
        ("attributes", ["attributes"]),
    ],
)
def test_noise_scores_chance_in_an_ordinary_pipeline(kind, sets):
    net = noise(kind)
    assert feature_sets(indexed(net)) == ("monoplex", "multiplex", "all", *sets)
    X, y = lp.make_pairs(net, "L0", random_state=0)
    steps = [make_transformer(name, net, "L0", n_jobs=1) for name in ("all", *sets)]
    pipeline = make_pipeline(make_union(*steps), ExtraTreesClassifier(20, random_state=0))
    with warnings.catch_warnings(action="error", category=lp.LeakageWarning):
        auroc = cross_val_score(pipeline, X, y, scoring="roc_auc", cv=StratifiedKFold(3))
    assert abs(auroc.mean() - 0.5) < 0.05


@pytest.mark.parametrize(
    ("name", "flag"),
    [("direction", "--directed"), ("weights", "--weighted"), ("attributes", "--node-table")],
)
def test_a_set_that_the_network_lacks_names_the_flag(name, flag):
    with pytest.raises(lp.InputError, match=flag):
        make_transformer(name, networks.figure_1(), 1)


def test_direction_columns_match_dense_products():
    A, B = random_arcs()
    net = networks.from_arcs([A, B])
    u, v, pairs = networks.every_pair(net, directed=True)
    out, into, ones = A.sum(axis=1), A.sum(axis=0), np.ones(len(A))
    share = np.diag(1 / np.maximum(A, A.T).sum(axis=1))
    expected = {
        "reverse": A.T,
        "reverse__L1": B.T,
        "reverse_returned": A.T * (A * A.T).sum() / (A.sum() + 1),
        "reverse_elsewhere_returned": B.T * (A * B.T).sum() / (B.sum() + 1),
        "cn_both_to": A @ A.T,
        "ra_both_from": A.T @ share @ A,
        "cn_back": (A @ A).T,
        "jc_both_to": A @ A.T / np.maximum(out[:, None] + out - A @ A.T, 1),
        "l3_ra_alike": (A / np.maximum(into, 1)) @ (A.T / np.maximum(out, 1)) @ A,
        "in_degree_source": np.outer(into, ones),
        "out_degree_target": np.outer(ones, out),
        "other_in_degree_target": np.outer(ones, B.sum(axis=0)),
    }
    assert_columns(frame(lp.DirectionFeatures, net, "L0", pairs, cv=None), expected, u, v)


def test_an_undirected_target_sees_the_other_layers_arcs_whichever_way_round_a_pair_is():
    A, B = random_arcs()
    net = networks.from_arcs([both_ways([A])[0], B], undirected=[0])
    u, v, pairs = networks.every_pair(net)
    got = frame(lp.DirectionFeatures, net, "L0", pairs)
    assert_array_equal(got, frame(lp.DirectionFeatures, net, "L0", np.fliplr(pairs)))
    assert_columns(got, {"reverse_low__L1": B * B.T, "reverse_low": 0 * B}, u, v)


def test_a_training_row_sees_its_reverse_whenever_a_test_row_would():
    A = random_arcs(p=0.5)[0]
    net = networks.from_arcs([A])
    u, v, pairs = networks.every_pair(net, directed=True)
    step = lp.DirectionFeatures(net, "L0").set_output(transform="pandas")
    assert_array_equal(step.fit_transform(pairs, A[u, v])["reverse"], A[v, u])


def test_in_a_mutual_layer_a_pair_stands_for_both_arcs():
    plain = networks.related()
    mutual = networks.from_arcs(reference.dense_layers(plain))
    X, y = lp.make_pairs(plain, "L0", random_state=0)
    steps = [lp.AllFeatures(net, "L0") for net in (mutual, plain)]
    assert_allclose(*(step.fit_transform(X[20:], y[20:]) for step in steps))
    assert_allclose(*(step.transform(X[:20]) for step in steps))
    twice = steps[0].fit_transform(np.r_[X, np.fliplr(X)], np.r_[y, y])
    assert_allclose(*np.split(twice, 2))


@pytest.mark.parametrize("directed", [False, True])
def test_weight_columns_match_dense_products(directed):
    weights = random_arcs() * np.random.default_rng(0).normal(0, 50, (2, 25, 25))
    weights = weights if directed else both_ways(weights)
    net = networks.from_arcs(weights, undirected=[] if directed else [0, 1], weighted=True)
    u, v, pairs = networks.every_pair(net, directed)
    relative = [x / np.exp(np.log(np.abs(x[x != 0])).mean()) for x in weights]
    W, other = (np.sign(x) * np.log1p(np.abs(x)) for x in relative)
    A, size = np.abs(np.sign(W)), np.abs(W)
    s = (size.sum(axis=0) + size.sum(axis=1)) / (1 if directed else 2)
    lengths = np.outer(np.linalg.norm(W, axis=1), np.linalg.norm(W, axis=0))
    strength = np.sign(relative[0].sum(axis=1)) * np.log1p(np.abs(relative[0].sum(axis=1)))
    expected = {
        "weighted_cn": (size @ A + A @ size) / 2,
        "weighted_ra": (size / s @ A + A / s @ size) / 2,
        "weighted_aa": (size / np.log1p(s) @ A + A / np.log1p(s) @ size) / 2,
        "weighted_pa": np.outer(size.sum(axis=1), size.sum(axis=0)),
        "weighted_cosine": W @ W / np.where(lengths > 0, lengths, 1),
        "weighted_l3": (W / np.sqrt(s)) @ (W / np.sqrt(s)) @ W,
        "weight__L1": other,
        "weight_elsewhere": other,
    }
    if directed:
        expected |= {"weight_reverse": W.T, "out_strength_source": strength[:, None] + 0 * W}
    else:
        expected["strength_low"] = np.minimum.outer(strength, strength)
    assert_columns(frame(lp.WeightFeatures, net, "L0", pairs, cv=None), expected, u, v)


def test_a_hidden_edge_takes_its_weight_with_it_and_wild_weights_stay_finite():
    weights = random_arcs() * np.random.default_rng(0).choice([1e-300, -3, 1e308], (2, 25, 25))
    X, y = lp.make_pairs(networks.from_arcs(weights), "L0", random_state=0)
    changed, test = weights.copy(), X[:40].to_numpy().T
    changed[0, *test] *= -1e-7
    results = []
    for given in (weights, changed):
        step = lp.WeightFeatures(networks.from_arcs(given, weighted=True), "L0")
        train = step.fit_transform(X[40:], y[40:])
        results.append(np.r_[train, pickle.loads(pickle.dumps(step)).transform(X[:40])])
    assert y[:40].any() and np.isfinite(results[0].astype(np.float32)).all()
    assert_array_equal(*results)


TABLE = pd.DataFrame(
    {
        "id": [*"abcde"],
        "age": [30.5, 41, None, 20, 1e308],
        "office": ["Oslo", "Oslo", None, None, "Rome"],
        "since": pd.to_datetime(["2020-01-01", "2020-01-11", None, None, None]),
    }
)
ROWS = [("a", "b", "x"), ("b", "c", "x")]


def test_attributes_give_agreement_ends_and_differences_and_mark_the_gaps():
    net = lp.Multiplex.from_edges(ROWS, node_table=TABLE)
    pairs = np.array([("b", "a"), ("c", "d"), ("a", "e")])
    got = frame(lp.AttributeFeatures, net, None, pairs)
    assert_array_equal(got, frame(lp.AttributeFeatures, net, None, np.fliplr(pairs)))
    assert got["same__office"].tolist() == [1, 0, 0]
    assert got["missing__office"].tolist() == [0, 2, 0]
    assert got["is_Oslo__office"].tolist() == [2, 0, 1]
    assert got.loc[0, ["value_low__age", "value_high__age"]].tolist() == [30.5, 41]
    assert got.loc[0, ["difference__age", "difference__since"]].tolist() == [10.5, 10]
    assert np.isfinite(got.to_numpy(np.float32) ** 2).all()


def test_many_numbers_give_their_cosine_and_for_the_ranker_their_principal_components():
    numbers = np.random.default_rng(0).normal(size=(60, 40)) * np.arange(1, 41)
    table = pd.DataFrame(numbers).add_prefix("x").rename_axis("id").reset_index()
    net = lp.Multiplex.from_edges([(0, 1, "x"), (0, 60, "x")], range(61), node_table=table)
    u, v = np.arange(59), np.arange(1, 60)
    attributes = Attributes(indexed(net), True, learn_attributes(indexed(net), compact=True))
    got = {x.name: values for x, values in attributes.columns(None, u, v)}
    standard = StandardScaler().fit_transform(numbers)
    assert len(got) == 12 * 3 + 2 + 1
    assert_allclose(got["numbers_cosine"], cosine_similarity(standard)[u, v], atol=1e-5)
    first = PCA(1).fit_transform(standard)[u, 0]
    assert_allclose(np.abs(got["value_source___component_1"]), np.abs(first), atol=1e-3)


def test_the_attributes_of_an_arc_keep_their_order():
    net = lp.Multiplex.from_edges(ROWS, node_table=TABLE, directed=True)
    got = frame(lp.AttributeFeatures, net, "x", [("b", "a")])
    assert got.loc[0, ["value_source__age", "value_target__age"]].tolist() == [41, 30.5]


def test_a_column_with_a_value_a_node_or_thousands_of_categories_stays_small():
    ids = np.arange(6000)
    table = pd.DataFrame({"id": ids, "mail": ids.astype(str), "town": (ids // 2).astype(str)})
    table[["mail", "town"]] = "x" + table[["mail", "town"]]
    net = lp.Multiplex.from_edges([(0, 1, "x")], node_table=table)
    got = frame(lp.AttributeFeatures, net, None, [(0, 1), (1, 2)])
    assert got.shape == (2, 4) and got["same__town"].tolist() == [1, 0]


@pytest.mark.parametrize(
    "kind", [lp.AllFeatures, lp.ExtraFeatures, lp.DirectionFeatures, lp.WeightFeatures]
)
def test_a_timed_row_is_scored_on_its_past_alone(kind):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        rng.integers(0, [12, 12, 2, 9], (200, 4)), columns=["source", "target", "layer", "weight"]
    )
    rows["time"] = np.arange(200)
    rows.loc[150:, "source"] += 12  # nodes that only later rows name
    options = {"directed": True, "weighted": True}
    pairs = [(a, b) for a in range(6) for b in range(6, 12)]
    X = pd.DataFrame(
        [(*pair, t) for pair in pairs for t in (120, 70)], columns=["source", "target", "time"]
    )
    net = lp.Multiplex.from_edges(rows, timed=True, **options)
    step = kind(net, 0)
    got = step.fit_transform(X, rng.integers(2, size=len(X)))
    for t in (70, 120):
        past = lp.Multiplex.from_edges(rows[:t].drop(columns="time"), **options)
        assert_allclose(got[X["time"] == t], kind(past, 0, cv=None).fit_transform(pairs), atol=1e-6)
    assert_array_equal(step.transform(X.to_numpy()), got)
    assert_array_equal(step.transform(list(X.itertuples(index=False))), got)
    assert np.isfinite(step.transform([(0, 1, -5)])).all()


def test_times_without_a_timed_network_are_refused():
    X = pd.DataFrame({"source": ["X"], "target": ["V"], "time": [3]})
    with pytest.raises(lp.InputError, match="timed=True"):
        lp.AllFeatures(networks.figure_1(), 1).fit(X)
