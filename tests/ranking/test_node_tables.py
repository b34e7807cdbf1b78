"""What a model learns of a node table stays fixed, whatever the table becomes."""

import pickle

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
ROWS = networks.timed_rows(30, 300)


def people(numbers=1):
    table = pd.DataFrame({"id": range(30), "office": ["Rome"] * 2 + ["Oslo", "Lima"] * 14})
    values = np.random.default_rng(0).normal(size=(30, numbers))
    return table.join(pd.DataFrame(values).add_prefix("x"))


def fitted(table, rows=ROWS):
    return lp.LinkForecaster(n_jobs=1).fit(networks.timed(rows, node_table=table))


@pytest.fixture(scope="module")
def pickled():
    return pickle.dumps(fitted(people()))


def test_an_update_without_the_history_warns(pickled):
    model, last = pickle.loads(pickled), networks.timed(ROWS[-40:], node_table=people())
    with pytest.warns(lp.InputWarning, match="edges that the model knew are not in this network"):
        model.update(last)


@pytest.mark.parametrize("numbers", [1, 40])
def test_a_changed_row_of_the_table_changes_only_that_nodes_scores(numbers, tmp_path):
    table = people(numbers)
    model = fitted(table)
    before = model.top(k=200).query("source != 0 and target != 0")
    table.iloc[0, 1:] = ["Cairo", *[50.0] * numbers]
    model.update(networks.timed(ROWS, node_table=table)).save(tmp_path / "m.npz")
    for copy in (model, lp.LinkForecaster.load(tmp_path / "m.npz")):
        np.testing.assert_allclose(copy.score_pairs(None, before), before["score"], rtol=1e-5)
        assert len(copy.top(node=0, k=3)) == 3


def test_a_failed_update_leaves_the_model_as_it_was(pickled):
    model, table = pickle.loads(pickled), people().astype({"x0": object})
    before, network = model.top(), model.network_
    table.loc[3, "x0"] = "unknown"
    with pytest.raises(lp.InputError, match=r"'x0'.*held numbers.*'unknown'"):
        model.update(networks.timed(ROWS, node_table=table))
    pd.testing.assert_frame_equal(model.top(), before)
    assert model.network_ is network


def test_a_column_that_gives_no_feature_is_named_and_left_out():
    table = people().assign(code=[f"K{i}" for i in range(30)], unit="x", nothing=np.nan)
    with pytest.warns(lp.InputWarning, match="no usable feature: 'code'.*'unit'.*'nothing'"):
        model = fitted(table)
    used = {name.partition("__")[2] for name in model.inputs_}
    assert used == {"", "office", "x0"}


def test_many_categories_give_few_inputs_and_the_telling_one_still_counts():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.choice([*"abcdefgh"], (160, 200))).add_prefix("c")
    table = table.assign(c7=[f"team {i % 8}" for i in range(160)]).rename_axis("id")
    source = rng.integers(160, size=220)
    rows = pd.DataFrame({"source": source, "target": (source + 8 * rng.integers(1, 20, 220)) % 160})
    model = fitted(table, rows.assign(time=rows.index))
    assert len(model.inputs_) < 60
    best = model.top(k=200)
    assert ((best["source"] - best["target"]) % 8 == 0).mean() > 0.95
