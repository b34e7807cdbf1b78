import numpy as np
import pytest
import sklearn
from numpy.testing import assert_array_equal
from sklearn.inspection import permutation_importance
from sklearn.model_selection import GroupKFold, KFold, LeaveOneGroupOut, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import lpfeatures as lp
from tests import networks

NET = networks.related(layers=2)
X, y = lp.make_pairs(NET, "L0", random_state=0)
GROUPS = X["source"].to_numpy() % 7


def step(cv=5):
    return lp.MonoplexFeatures(NET, "L0", heuristics=["cn", "katz"], cv=cv)


def fold_by_fold(splits):
    out = np.empty((len(X), 4))
    for train, test in splits:
        out[test] = step().fit(X.iloc[train], y[train]).transform(X.iloc[test])
    return out


def test_cv_may_be_a_list_or_an_iterator_of_splits():
    splits = list(KFold(3, shuffle=True, random_state=0).split(X))
    for cv in (splits, iter(splits)):
        assert_array_equal(step(cv).fit_transform(X, y), fold_by_fold(splits))


def test_cv_may_use_groups():
    expected = fold_by_fold(GroupKFold(3).split(X, y, GROUPS))
    assert_array_equal(step(GroupKFold(3)).fit_transform(X, y, groups=GROUPS), expected)
    pipeline = make_pipeline(step(GroupKFold(3)), GaussianNB())
    pipeline.fit(X, y, monoplexfeatures__groups=GROUPS)
    assert_array_equal(pipeline[-1].theta_, GaussianNB().fit(expected, y).theta_)


def test_without_groups_each_pair_is_one():
    pair = X.min(axis=1) * 60 + X.max(axis=1)
    expected = fold_by_fold(GroupKFold(3).split(X, y, pair))
    assert_array_equal(step(GroupKFold(3)).fit_transform(X, y), expected)


def test_routed_groups_reach_the_step_only_if_it_asks():
    routed = {"cv": GroupKFold(2), "params": {"groups": GROUPS}, "error_score": "raise"}
    with sklearn.config_context(enable_metadata_routing=True):
        for first in (step(), step(LeaveOneGroupOut()).set_fit_request(groups=True)):
            assert cross_val_score(make_pipeline(first, GaussianNB()), X, y, **routed).min() > 0.5


@pytest.mark.parametrize(
    ("cv", "groups", "message"),
    [
        (list(KFold(3).split(X[:50])), None, "exactly once"),
        (list(KFold(3).split(np.r_[y, y])), None, "exactly once"),
        ([1, 2], None, "exactly once"),
        (LeaveOneGroupOut(), None, "groups="),
        (5, GROUPS, "GroupKFold"),
        ("five", None, "whole number"),
    ],
)
def test_folds_that_do_not_fit_name_the_remedy(cv, groups, message):
    with pytest.raises(lp.InputError, match=message):
        step(cv).fit_transform(X, y, groups=groups)


@pytest.mark.filterwarnings("ignore::lpfeatures.LeakageWarning")
def test_permutation_importance_on_a_pipeline_names_a_way_that_works():
    pipeline = make_pipeline(step(), GaussianNB()).fit(X[:200], y[:200])
    advice = r"permutation_importance\(pipeline\[-1\], pipeline\[:-1\].transform\(X\), y\)"
    with pytest.raises(lp.InputError, match=advice):
        permutation_importance(pipeline, X[200:], y[200:], random_state=0)
    features = pipeline[:-1].transform(X[200:])
    result = permutation_importance(pipeline[-1], features, y[200:], random_state=0)
    assert pipeline[0].get_feature_names_out()[result.importances_mean.argmax()] == "katz__L1"
