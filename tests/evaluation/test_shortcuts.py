"""What stands in for scikit-learn, for speed, gives scikit-learn's figures."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, roc_auc_score

from lpfeatures.evaluation._fitting import Fitter
from lpfeatures.evaluation._metrics import ranking_metrics
from lpfeatures.evaluation._models import MODELS, seeded


def awkward_columns(rows, rng):
    """Smooth, tied, constant, nearly empty, signed, and closer together than a split can cut."""
    smooth, tied = rng.normal(size=(rows, 4)), rng.integers(-1, 3, size=(rows, 4))
    rare = rng.random((rows, 12)) * (rng.random((rows, 12)) < 0.05)
    return np.c_[smooth, tied, np.zeros((rows, 6)), rare, rng.random((rows, 3)) * 1e-6, -0.0 * tied]


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
@pytest.mark.parametrize("rows", [8, 300])
def test_lightgbm_on_shared_bins_gives_the_scores_of_a_fit_of_its_own(rows):
    rng = np.random.default_rng(rows)
    train, test = (np.hstack([awkward_columns(n, rng) for _ in range(3)]) for n in (rows, 50))
    y = (train[:, 0] + train[:, 37] + rng.normal(size=rows) > 0).astype(np.int64)
    fitter = Fitter("lightgbm", MODELS["lightgbm"](), 7, train, y, test)
    # The second adds only constant columns.
    for columns in (*(slice(0, end) for end in (8, 14, 60, 99, 20)), slice(30, 60), [0, 40, 41]):
        scores, importances = fitter.scores(columns)
        alone = seeded(MODELS["lightgbm"](), 7).fit(train[:, columns], y)
        np.testing.assert_array_equal(scores, alone.predict(test[:, columns], raw_score=True))
        np.testing.assert_allclose(importances, alone.feature_importances_, rtol=1e-5)


@pytest.mark.parametrize(("rows", "threads"), [(4, 1), (300, 1), (399, 2)])
def test_the_loop_over_trees_gives_the_scores_of_scikit_learns_forest(rows, threads):
    rng = np.random.default_rng(rows)
    train, test, y = awkward_columns(rows, rng), awkward_columns(50, rng), np.arange(rows) % 2
    filters = list(warnings.filters)
    fitter = Fitter("rf", MODELS["rf"](), 7, train, y, test)
    scores, importances = fitter.scores(slice(0, 30), threads)
    assert warnings.filters == filters
    forest = seeded(MODELS["rf"](), 7).fit(train[:, :30], y)
    np.testing.assert_array_equal(scores, forest.predict_proba(test[:, :30])[:, 1])
    np.testing.assert_allclose(importances, forest.feature_importances_)


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 20)), max_size=60))
def test_the_metrics_are_scikit_learns(rows):
    y, scores = np.array([(False, 3), (True, 3), *rows]).T
    expected = roc_auc_score(y, scores), average_precision_score(y, scores)
    assert tuple(ranking_metrics(y, scores).values()) == pytest.approx(expected, abs=1e-14)
