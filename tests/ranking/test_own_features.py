"""Users' own features and learners."""

import importlib
import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from lightgbm import LGBMClassifier
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import lpfeatures as lp
from lpfeatures.ranking.missing import _task

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
SMALL = {"heuristics": "cn", "correlations": "edge", "n_jobs": 1}
FLOOR = np.random.default_rng(0).integers(6, size=60)


@pytest.fixture(autouse=True)
def _few_rounds(monkeypatch):
    monkeypatch.setattr(_task, "_ENOUGH_EDGES", 40)


def floors():
    """Random edges, nearly all within a floor. They are too few to show the floors."""
    draws = np.random.default_rng(1).random((1, 60, 60))
    return networks.from_masks(draws < np.where(FLOOR[:, None] == FLOOR, 0.25, 0.005))


def same_floor(network, layer, pairs):
    return FLOOR[pairs["source"]] == FLOOR[pairs["target"]]


def looked_up(network, layer, pairs):
    """Whether the layer has the pair, either way round, and its weight."""
    matrix = network.to_scipy()[layer].toarray()
    u, v = (pd.Index(network.nodes).get_indexer(pairs[end]) for end in ("source", "target"))
    return matrix[u, v] + (0 if layer in network.directed else matrix[v, u])


def mixed_noise():
    rng = np.random.default_rng(0)
    arcs = (rng.random((2, 40, 40)) < 0.1) * rng.integers(1, 9, (2, 40, 40))
    arcs[1] = np.triu(arcs[1]) + np.triu(arcs[1]).T
    return networks.from_arcs(arcs, undirected=[1], weighted=True)


@pytest.mark.parametrize("layer", ["L0", "L1"])
def test_a_function_that_looks_the_pair_up_scores_chance_in_a_pipeline(layer):
    net = mixed_noise()
    X, y = lp.make_pairs(net, layer, random_state=0)
    assert roc_auc_score(y, looked_up(net, layer, X)) == 1
    pipeline = make_pipeline(lp.FunctionFeatures(net, layer, looked_up), LogisticRegression())
    assert not pipeline[0].fit_transform(X, y).any()
    assert cross_val_score(pipeline, X, y, scoring="roc_auc", cv=3).tolist() == [0.5] * 3


@pytest.mark.parametrize("kind", ["ranker", "forecaster"])
def test_a_models_function_never_sees_the_edge_that_it_is_asked_about(kind):
    net = mixed_noise() if kind == "ranker" else networks.timed(networks.timed_rows(30, 300))
    seen = []

    def spy(network, layer, pairs):
        assert network.directed == net.directed
        seen.append((len(pairs), looked_up(network, layer, pairs), len(network.to_frame())))
        return seen[-1][1]

    model = lp.LinkRanker(**SMALL) if kind == "ranker" else lp.LinkForecaster(n_jobs=1)
    assert "spy" in model.set_params(pair_features={"spy": spy}).fit(net).inputs_
    training = [(values, rows) for pairs, values, rows in seen if pairs > 1]
    assert training and all(not x.any() and rows < len(net.to_frame()) for x, rows in training)


def test_a_telling_function_leads_the_list_and_its_reasons_and_is_asked_for_on_loading(tmp_path):
    own = {"floor": same_floor}
    ranker = lp.LinkRanker(**SMALL, pair_features=own).fit(floors())
    best = ranker.top(k=100)
    assert same_floor(None, None, best).mean() > 0.95
    assert ranker.explain(None, best)["reason"].str.contains("the feature floor").mean() > 0.5
    ranker.save(tmp_path / "r.npz")
    with pytest.raises(lp.InputError, match=r"pair_features=\{'floor': function\}"):
        lp.LinkRanker.load(tmp_path / "r.npz")
    loaded = lp.LinkRanker.load(tmp_path / "r.npz", pair_features=own)
    pd.testing.assert_frame_equal(loaded.top(k=100), best, check_exact=True)
    assert loaded.pair_features == own


def test_a_function_may_give_a_table_with_any_sign_and_gaps():
    def table(network, layer, pairs):
        gap = pairs["source"] - pairs["target"]
        return pd.DataFrame({"gap": gap, "odd one": gap.where(gap % 2 == 1).astype("Int64")})

    step = lp.FunctionFeatures(floors(), "L0", table, name="f", cv=None)
    kept = step.set_output(transform="pandas").fit_transform([(0, 3), (1, 5)])
    expected = pd.DataFrame({"f__gap": [-3.0, -4.0], "f__odd_one": [-3.0, np.nan]})
    pd.testing.assert_frame_equal(kept, expected, check_column_type=False)
    flagged = step.set_params(gaps="flag").fit_transform([(0, 3), (1, 5)])
    assert flagged[["f__odd_one", "missing__f__odd_one"]].to_numpy().tolist() == [[-3, 0], [0, 1]]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda network, layer, pairs: 1 / 0, "raised ZeroDivisionError"),
        (lambda network, layer, pairs: np.zeros(7), r"gave the shape \(7,\)"),
        (lambda network, layer, pairs: ["x"] * len(pairs), "not numbers"),
        (lambda network, layer, pairs: np.full(len(pairs), np.inf), "infinite value"),
        (lambda network, layer, pairs: np.ones((len(pairs),) * 2), "gave the columns"),
        ("same_floor", r"Give a function f\(network, layer, pairs\)"),
    ],
)
def test_a_faulty_function_is_named_with_its_fault(function, message):
    with pytest.raises(lp.InputError, match=f"'mine'.*{message}"):
        lp.FunctionFeatures(floors(), "L0", function, name="mine").fit_transform([(0, 3)] * 10)


def test_a_logged_model_loads_where_the_modules_of_its_functions_are_absent(store_uri, tmp_path):
    import mlflow

    (folder := tmp_path / "code").mkdir()
    (folder / "my_helpers.py").write_text("def gap(a, b):\n    return abs(a - b)\n")
    (folder / "my_features.py").write_text(
        "from my_helpers import gap\n"
        "def score(adjacency, u, v):\n    return gap(u, v)\n"
        "def feature(network, layer, pairs):\n    return gap(pairs.source, 2 * pairs.target)\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        mine = importlib.import_module("my_features")
        own = {"scores": {"s": mine.score}, "pair_features": {"f": mine.feature}}
        learners = None, LogisticRegression()
        rankers = [lp.LinkRanker(**SMALL, **own, learner=x).fit(floors()) for x in learners]
        uris, pickled = [lp.log_ranker(x) for x in rankers], pickle.dumps(rankers[0])
        assert pickle.loads(pickled).pair_features["f"] is mine.feature
    del sys.modules["my_features"], sys.modules["my_helpers"]
    for ranker, uri in zip(rankers, uris, strict=True):
        best, model = ranker.top(k=5), mlflow.pyfunc.load_model(uri)
        assert model.predict(best.iloc[:, :3]) == pytest.approx(best["score"].tolist())
    pd.testing.assert_frame_equal(pickle.loads(pickled).top(k=5), rankers[0].top(k=5))
    pins = {x.read_text().strip() for x in tmp_path.rglob("requirements.txt")}
    assert pins and all(f"lpfeatures=={lp.__version__}" in x for x in pins)


@pytest.mark.parametrize(
    "learner",
    [
        make_pipeline(LogisticRegression(C=0.01)),
        KNeighborsClassifier(50),  # it takes no weights
        GaussianNB(),
        LGBMClassifier(n_estimators=30, num_leaves=4),
    ],
    ids=lambda x: type(x).__name__,
)
def test_any_classifier_finds_the_hidden_edges_and_its_scores_are_calibrated(learner):
    rows = networks.related(n=50).to_frame()
    hidden = rows.sample(frac=0.1, random_state=0)
    net = lp.Multiplex.from_edges(rows.drop(hidden.index), nodes=range(50))
    ranker = lp.LinkRanker(**SMALL, learner=learner).fit(net)
    best = ranker.top(k=3 * len(hidden))
    hits = len(best.merge(hidden))
    assert hits > 0.7 * len(hidden) and best["score"].sum() == pytest.approx(hits, rel=0.35)
    assert ranker.explain(None, best[:2])["reason"].str.contains("linked in").all()
    assert repr(clone(ranker).learner) == repr(learner) and not hasattr(learner, "classes_")


def test_lightgbm_is_saved_without_pickle_and_other_learners_name_the_remedy(tmp_path):
    ranker = lp.LinkRanker(**SMALL, learner=LGBMClassifier(n_estimators=5)).fit(floors())
    ranker.save(tmp_path / "r.npz")
    loaded = lp.LinkRanker.load(tmp_path / "r.npz")
    loaded.save(tmp_path / "r.npz")
    assert loaded.learner.n_estimators == 5
    again = lp.LinkRanker.load(tmp_path / "r.npz")
    pd.testing.assert_frame_equal(again.top(), ranker.top(), check_exact=True)
    with pytest.raises(lp.InputError, match=r"GaussianNB.*pickle, joblib.dump or"):
        ranker.set_params(learner=GaussianNB()).fit(floors()).save(tmp_path / "r.npz")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"learner": "lightgbm"}, "learner must be a scikit-learn classifier"),
        ({"learner": GaussianNB}, "learner must be a scikit-learn classifier"),
        ({"pair_features": {"weights": same_floor}}, "'weights' is in use"),
        ({"pair_features": {"cn": same_floor}}, "an input of its own named 'cn'"),
        ({"pair_features": same_floor}, "must be a dict"),
    ],
)
def test_a_wrong_learner_or_name_is_refused(options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.LinkRanker(**SMALL, **options).fit(floors())
