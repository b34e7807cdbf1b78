"""Known non-edges as the negatives of `make_pairs` and of the supervised experiment."""

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._rows import rows_at_random, rows_by_time

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

PAIRS = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(50, 1)))


def network(known, **options):
    rows = pd.DataFrame(PAIRS[:300], columns=["source", "target"]).assign(time=range(300))
    return lp.Multiplex.from_edges(rows, non_edges=PAIRS[300 : 300 + known], **options)


def count_known(X, y, known):
    negatives = {frozenset(pair) for pair in X[y == 0].to_numpy()[:, :2]}
    assert not negatives & set(map(frozenset, PAIRS[:300])) or "time" in X
    return len(negatives & set(map(frozenset, PAIRS[300 : 300 + known])))


@pytest.mark.parametrize(("known", "negatives"), [(40, "uniform"), (40, "hard"), (500, "uniform")])
def test_they_come_first_among_the_negatives(known, negatives):
    X, y = lp.make_pairs(network(known), "1", negatives)
    assert (y.sum(), len(X.drop_duplicates())) == (300, 600)
    assert count_known(X, y, known) == min(known, 300)


def test_matched_rows_share_them_out_as_they_do_the_edges():
    rows = rows_at_random(network(100), 0, "degree", 0, 5)
    assert count_known(rows.X_test, rows.y_test, 100) == 20
    assert count_known(rows.X_train, rows.y_train, 100) == 80


def test_a_test_by_time_has_none_of_them():
    rows = rows_by_time(network(400, timed=True), 0, "uniform", 0, 0, 1)
    assert count_known(rows.X_test, rows.y_test, 400) == 0
    assert count_known(rows.X_train, rows.y_train, 400) > 50
