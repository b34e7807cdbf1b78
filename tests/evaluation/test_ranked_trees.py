"""The large forest's trees, against scikit-learn's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import roc_auc_score
from sklearn.tree import DecisionTreeClassifier

import lpfeatures as lp
from lpfeatures.evaluation._fitting import Fitter
from lpfeatures.evaluation._models import MODELS
from lpfeatures.evaluation._ranked_trees import Columns, tree_scores
from tests import networks


def both_trees(train, y, drawn, test):
    """Ours with every column tried, so that only ties are left to chance, and scikit-learn's."""
    test, rng = np.asarray(test, np.float32), np.random.default_rng(0)
    ours = tree_scores(Columns.of(train), y, drawn, test, train.shape[1], rng)
    return *ours, DecisionTreeClassifier(random_state=0).fit(train, y, sample_weight=drawn)


def forest(train, y, test, columns=slice(0, None), threads=1):
    return Fitter("rf", MODELS["rf"](), 7, train, y, test).scores(columns, threads)


def learnable(rows, columns, seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.7)
    X[:, 5:8] = 0
    return X, (X[:, 0] + X[:, 1] * X[:, 2] + 0.5 * rng.normal(size=rows) > 0).astype(np.int64)


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_has_scikit_learns_splits_leaves_and_importances(seed):
    rng = np.random.default_rng(seed)
    train = rng.integers(-2, 3, size=(20_000, 4)) * [1, -0.5, 0, 7]  # which gives -0.0 too
    y = (train[:, 0] * train[:, 1] + rng.normal(size=len(train)) * 3 > 0).astype(np.int64)
    drawn, test = rng.poisson(size=len(y)), rng.uniform(-3, 3, (500, 4)) * [1, 0.5, 1, 7]
    scores, gains, tree = both_trees(train, y, drawn, test)
    np.testing.assert_allclose(scores, tree.predict_proba(test)[:, 1])
    np.testing.assert_allclose(gains / gains.sum(), tree.feature_importances_)


@given(st.lists(st.tuples(st.integers(-200, 200), st.integers(0, 1), st.integers(0, 3))))
def test_on_one_column_any_rows_give_scikit_learns_scores(rows):
    values, y, drawn = np.array([(0, 0, 1), (0, 1, 1), *rows]).T
    test = np.arange(-201, 201, 0.5)[:, None]
    scores, _, tree = both_trees(values[:, None] * 1.0, y, drawn, test)
    np.testing.assert_allclose(scores, tree.predict_proba(test)[:, 1])


@pytest.mark.parametrize(("distinct", "most_wrong"), [(4096, 0), (40_000, 13 * 9)])
def test_4096_values_are_told_apart_and_more_are_grouped_with_their_neighbours(
    distinct, most_wrong
):
    values = np.random.default_rng(0).permutation(distinct)[:, None] * 1.0
    y = (values[:, 0] * 13.7 // distinct % 2).astype(np.int64)  # which changes 13 times
    scores, *_ = both_trees(values, y, np.ones_like(y), values)
    assert (scores.round() != y).sum() <= most_wrong


@pytest.mark.parametrize("shape", [(1000, 30), (150, 1000)])
def test_the_forest_is_as_close_to_scikit_learns_as_another_seed_of_that_is(shape):
    (train, y), (test, _) = learnable(*shape, 0), learnable(500, shape[1], 1)
    first, second = (RandomForestClassifier(random_state=seed).fit(train, y) for seed in (0, 1))
    scores, importances = forest(train, y, test)
    expected = first.predict_proba(test)[:, 1]
    assert np.abs(scores - expected).mean() == pytest.approx(
        np.abs(second.predict_proba(test)[:, 1] - expected).mean(), rel=0.15
    )
    shares = first.feature_importances_
    assert (
        np.abs(importances - shares).sum() < 2 * np.abs(second.feature_importances_ - shares).sum()
    )
    assert not importances[5:8].any() and importances.sum() == pytest.approx(1)


def test_a_score_depends_on_no_thread_no_other_test_row_and_no_column_of_another_set():
    (train, y), (test, _) = learnable(1000, 30, 0), learnable(200, 30, 1)
    scores, importances = forest(train[:, 1:20], y, test[:, 1:20])
    for columns, threads in ((slice(1, 20), 2), (np.arange(1, 20), 3)):
        again = forest(train, y, test[:50], columns, threads)
        np.testing.assert_array_equal(again[0], scores[:50])
        np.testing.assert_array_equal(again[1], importances)


def test_labels_in_order_give_nothing_away():
    """All rows are alike, so a tree that split ties by position would tell the classes apart."""
    y = np.arange(1000) // 500
    scores, importances = forest(np.ones((1000, 3)), y, np.ones((1000, 3)))
    assert roc_auc_score(y, scores) == 0.5 and not importances.any()


def test_the_large_forest_is_at_chance_on_noise():
    noise = networks.noise(n=200)
    table = lp.evaluate_supervised(noise, models="rf", n_jobs=1)
    assert table["n_train"].min() >= 1000
    assert table["auroc"].mean() == pytest.approx(0.5, abs=0.03)
