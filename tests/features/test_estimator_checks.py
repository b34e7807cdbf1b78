"""scikit-learn's own checks. Most feed in random numbers, which are no pairs of node labels."""

import pickle
import zlib

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import estimator_checks_generator
from sklearn.utils.validation import check_is_fitted

import lpfeatures as lp
from tests import networks

ROWS = networks.related(n=20).to_frame()
TABLE = pd.DataFrame({"id": range(20), "age": range(20), "tastes": [(1.0, x) for x in range(20)]})
NET = networks.timed(
    ROWS.assign(time=ROWS.index, weight=2), directed=True, weighted=True, node_table=TABLE
)

NOT_PAIRS = dict.fromkeys(
    [
        "check_dict_unchanged",
        "check_dont_overwrite_parameters",
        "check_estimators_dtypes",
        "check_estimators_fit_returns_self",
        "check_estimators_overwrite_params",
        "check_estimators_pickle",
        "check_f_contiguous_array_estimator",
        "check_fit2d_1feature",
        "check_fit2d_1sample",
        "check_fit_check_is_fitted",
        "check_fit_idempotent",
        "check_fit_score_takes_y",
        "check_methods_sample_order_invariance",
        "check_methods_subset_invariance",
        "check_pipeline_consistency",
        "check_positive_only_tag_during_fit",
        "check_readonly_memmap_input",
        "check_transformer_data_not_an_array",
    ],
    "its X is not two columns of different nodes; it is run below with each row turned into a pair",
)
NEVER_APPLY = {
    "check_array_api_input": "labels are not numbers on a device",
    "check_complex_data": "it expects a message about numbers, and X holds labels",
    "check_dtype_object": "it expects a message about numbers, and X holds labels",
    "check_estimators_nan_inf": "it expects a message about numbers, and X holds labels",
    "check_estimators_empty_data_messages": "no pairs are a valid input, and give no rows",
    "check_fit2d_predict1d": "it expects 'Reshape your data', which is not the remedy",
    "check_n_features_in": "its X is not pairs, and a pair always has two columns",
    "check_n_features_in_after_fitting": "its X is not pairs, and a pair always has two columns",
    "check_transformer_general": "it expects X's width to vary, and a pair has two columns",
}


class RowsAsPairs(lp.AllFeatures):
    """Turns each row of numbers into a pair, and each class into 0 or 1."""

    def _fit(self, X, y):
        return super()._fit(X, None if y is None else np.asarray(y).astype(int) % 2)

    def _pairs(self, X, net):
        hashes = np.array([zlib.crc32(row.tobytes()) for row in np.asarray(X, dtype=float)])
        return super()._pairs(np.column_stack([hashes % 10, 10 + hashes // 10 % 10]), net)


def checks(estimator, wanted):
    for instance, check in estimator_checks_generator(estimator):
        name = getattr(check, "func", check).__name__
        if wanted(name):
            yield pytest.param(instance, check, id=f"{type(estimator).__name__}-{name}")


def no_gap(network, layer, pairs):
    return np.zeros(len(pairs))


TRANSFORMERS = [
    getattr(lp, name)(NET, "L1", *[no_gap] * (name == "FunctionFeatures"))
    for name in lp.__all__
    if name.endswith("Features")
]
# A ranker is fitted on a network, so only the checks that fit nothing apply to it.
WITHOUT_DATA = {
    "check_do_not_raise_errors_in_init_or_set_params",
    "check_estimator_cloneable",
    "check_estimator_repr",
    "check_estimator_tags_renamed",
    "check_get_params_invariance",
    "check_mixin_order",
    "check_no_attributes_set_in_init",
    "check_parameters_default_constructible",
    "check_set_params",
    "check_valid_tag_types",
}
CASES = [
    *(
        case
        for step in TRANSFORMERS
        for case in checks(step, lambda name: name not in NOT_PAIRS | NEVER_APPLY)
    ),
    *checks(lp.LinkRanker(), WITHOUT_DATA.__contains__),
    *checks(lp.LinkForecaster(), WITHOUT_DATA.__contains__),
    # Cross-fitting makes fit_transform differ from transform on purpose, so it is off here.
    *checks(RowsAsPairs(NET, "L1", cv=None), lambda name: name in NOT_PAIRS),
]


@pytest.mark.parametrize(("estimator", "check"), CASES)
def test_estimator_check(estimator, check):
    if sklearn.__version__.startswith("1.6.") and "positive_only" in repr(check):
        pytest.skip("this release's check subtracts a float from its own integer array, and fails")
    check(estimator)


@pytest.mark.parametrize("kind", [lp.LinkRanker, lp.LinkForecaster])
def test_a_ranker_keeps_the_conventions_that_the_checks_with_data_stand_for(kind):
    model = kind(n_jobs=1)
    params, before = model.get_params(), set(vars(model))
    with pytest.raises(NotFittedError):
        model.top()
    assert model.fit(networks.timed(networks.timed_rows(12, 60))) is model
    assert model.get_params() == params and not hasattr(clone(model), "network_")
    assert all(name.endswith("_") or name.startswith("_") for name in set(vars(model)) - before)
    check_is_fitted(pickle.loads(pickle.dumps(model)))
