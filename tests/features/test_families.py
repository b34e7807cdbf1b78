"""Every family of the table is a feature set, and none lets a hidden edge through."""

import pickle

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.features._sets import SETS, feature_sets, make_transformer
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
NAMED_ONLY = ("single", "extra", "two_mode", "affinity", "patterns", "factors")
NAMED_ONLY += ("diffusion", "collaborative")
ROWS = lp.make_multiplex(n_nodes=30, n_layers=2, two_mode=True, random_state=0)
TABLE = pd.DataFrame({"id": ROWS.nodes, "type": list(ROWS.node_types), "team": [*"abc"] * 10})


def network(rows):
    return lp.Multiplex.from_edges(rows, nodes=ROWS.nodes, node_table=TABLE)


def test_the_further_sets_are_used_only_when_named():
    assert set(NAMED_ONLY) <= set(SETS) - set(feature_sets(indexed(network(ROWS.to_frame()))))


@pytest.mark.parametrize("name", NAMED_ONLY)
def test_a_folds_features_are_those_of_a_network_that_never_had_its_edges(name):
    rows = ROWS.to_frame()
    X, y = lp.make_pairs(net := network(rows), 0, random_state=0)
    fold = np.arange(len(X)) % 2
    halves = [(np.flatnonzero(fold != i), np.flatnonzero(fold == i)) for i in (0, 1)]
    found = make_transformer(name, net, 0, cv=halves).fit_transform(X, y)[fold == 0]
    rest = pd.concat([rows[rows["layer"] != 0], X[(fold == 1) & (y == 1)].assign(layer=0)])
    step = make_transformer(name, network(rest), 0).fit(X[fold == 1])
    assert found.std(axis=0).any()
    for fitted in (step, pickle.loads(pickle.dumps(step))):
        np.testing.assert_allclose(fitted.transform(X[fold == 0]), found, rtol=1e-5, atol=1e-7)


def test_single_is_the_target_layers_columns_of_the_monoplex_set():
    X, y = lp.make_pairs(net := network(ROWS.to_frame()), 1, random_state=0)
    single, every = (
        make_transformer(name, net, 1).set_output(transform="pandas").fit_transform(X, y)
        for name in ("single", "monoplex")
    )
    assert single.shape[1] == 8
    np.testing.assert_array_equal(single, every[[f"{score}__1" for score in single]])
