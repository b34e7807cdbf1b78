import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.evaluation._forecaster_rows import forecaster_rows
from lpfeatures.features.families.temporal._columns import TemporalInputs
from lpfeatures.network._multiplex import indexed
from lpfeatures.ranking.forecast._sampling import Proposals
from lpfeatures.ranking.forecast._windows import training_windows
from tests import networks

START, HOUR = pd.Timestamp("2020-01-01"), pd.Timedelta("1h")
ROWS = networks.timed_rows(n=80, rows=1500).assign(time=lambda x: START + HOUR * x["time"])
CUT = START + 1350 * HOUR
PAST = ROWS[ROWS["time"] < CUT]
PAIRS = [(u, v) for u in range(0, 80, 7) for v in range(1, 80, 7)]
SMALL = networks.timed_rows(n=30, rows=300)


def cells(table, directed=False):
    ends = table[["source", "target"]].to_numpy()
    return list(zip(*(ends if directed else np.sort(ends)).T, table["layer"], strict=True))


def quietly(function, *args, **options):
    with warnings.catch_warnings(action="ignore"):
        return function(*args, **options)


@pytest.fixture(scope="module")
def model():
    return lp.LinkForecaster(horizon="150h", n_jobs=1).fit(networks.timed(PAST))


def test_the_list_is_new_links_and_comes_true_about_as_often_as_it_says(model):
    best = model.top(k=100)
    came = np.mean([cell in set(cells(ROWS[ROWS["time"] >= CUT])) for cell in cells(best)])
    assert not set(cells(best)) & set(cells(PAST))
    assert came > 4 * best.attrs["chance"]
    assert best.attrs["expected_precision"] == pytest.approx(came, abs=0.1)
    assert "within 6.2 days" in best.attrs["summary"]
    assert "back-test" in best.attrs["summary"]
    np.testing.assert_allclose(model.score_pairs(None, best), best["score"], rtol=1e-5)


def test_a_recent_call_is_evidence_for_a_text(model):
    texted = {cell[:2] for cell in cells(PAST) if cell[2] == "text"}
    called = {cell[:2] for cell in cells(PAST.tail(100))} - texted
    best = {cell[:2] for cell in cells(model.top("text", k=len(called)))}
    assert len(best & called) > len(called) / 2


def test_reasons_say_when_the_ends_and_the_pair_were_last_active(model):
    now, seen = PAST["time"].max(), pd.Series(cells(PAST))
    once = PAST[~seen.map(lambda x: x[:2]).duplicated(keep=False).to_numpy()]
    row = once[(once["layer"] == "call") & (once["time"] < now - 3 * HOUR)].iloc[-1]
    reason = model.explain("text", [(row["source"], row["target"])])["reason"][0]
    hours = (now - row["time"]) // HOUR
    assert hours < 24
    assert reason.startswith(
        ("Both were active in the last day.", "Both were active in the last hour.")
    )
    assert f"last linked in call {hours} hours ago" in reason


def test_a_file_a_pickle_and_more_threads_give_the_same_forecast(model, tmp_path):
    model.save(tmp_path / "model.npz")
    loaded = lp.LinkForecaster.load(tmp_path / "model.npz")
    again = lp.LinkForecaster(horizon=150 * HOUR, n_jobs=2).fit(networks.timed(PAST))
    for other in (loaded, pickle.loads(pickle.dumps(model)), again):
        pd.testing.assert_frame_equal(other.top(), model.top())
        assert other.top().attrs == model.top().attrs
    assert (loaded.horizon, loaded.horizon_) == ("150h", model.horizon_)
    with pytest.raises(lp.InputError, match=r"LinkForecaster\.load"):
        lp.LinkRanker.load(tmp_path / "model.npz")


def test_later_rows_and_their_nodes_do_not_reach_a_fit_on_the_past(model):
    later = ROWS[ROWS["time"] >= CUT].assign(source=lambda x: x["source"] + 100)
    past = networks.timed(pd.concat([PAST, later])).before(CUT)
    other = lp.LinkForecaster(horizon="150h", n_jobs=1).fit(past)
    scores = (quietly(x.score_pairs, "text", PAIRS) for x in (other, model))
    np.testing.assert_allclose(*scores, rtol=1e-4)


def test_update_takes_new_rows_and_nodes_without_a_fit(model):
    fresh = pickle.loads(pickle.dumps(model))
    burst = [(-1, 5, "call", CUT + i * HOUR) for i in range(5)]
    fresh.update(networks.timed(pd.concat([PAST, pd.DataFrame(burst, columns=PAST.columns)])))
    assert cells(fresh.top("text", k=1, node=-1)) == [(-1, 5, "text")]
    assert fresh.top().attrs["back_test_precision"] == model.top().attrs["back_test_precision"]
    pd.testing.assert_frame_equal(fresh.update(model.network_).top(), model.top())
    with pytest.raises(lp.InputError, match="differs from the fitted one in its direction"):
        fresh.update(networks.timed(PAST, directed=True))


def test_known_lists_pairs_that_will_be_active_again_in_their_direction():
    habits = pd.DataFrame({"source": [3, 9], "target": [1, 2], "layer": "call"})
    habits = habits.merge(pd.DataFrame({"time": range(0, 300, 6)}), how="cross")
    net = networks.timed(pd.concat([SMALL, habits]), directed=True)
    best = lp.LinkForecaster(horizon=20, known=True, n_jobs=1).fit(net).top(k=2)
    assert set(cells(best, directed=True)) == {(3, 1, "call"), (9, 2, "call")}


def test_direction_weights_types_and_a_layer_without_times_work_together(tmp_path):
    bought = SMALL.assign(target=SMALL["target"] % 8 + 100, layer="bought")
    friends = SMALL.head(20).assign(layer="friend", time=np.nan)
    table = pd.DataFrame({"id": [*range(30), *range(100, 108)], "type": [*"u" * 30, *"i" * 8]})
    rows = pd.concat([SMALL, bought, friends]).assign(weight=lambda x: 1.0 + x["source"] % 3)
    net = networks.timed(rows, directed=["call"], weighted=True, node_table=table)
    model = lp.LinkForecaster(n_jobs=1).fit(net)
    best = quietly(model.top, k=10_000)
    assert set(best["layer"]) == {"call", "text", "bought"}
    assert ((best["target"] >= 100) == (best["layer"] == "bought")).all()
    assert {"source_weight", "reverse_links", "pair_any_standing", "ease"} <= set(model.inputs_)
    assert model.explain(None, best.head(5))["reason"].str.contains("active").all()
    model.save(tmp_path / "all.npz")
    loaded = lp.LinkForecaster.load(tmp_path / "all.npz")
    pd.testing.assert_frame_equal(quietly(loaded.top, k=10_000), best)
    with pytest.raises(lp.InputError, match="'friend' has no times"):
        model.top("friend")


def test_timed_noise_is_forecast_no_better_than_chance():
    net = networks.timed(networks.timed_rows(n=80, rows=1500, noise=True))
    with pytest.warns(lp.InputWarning, match="no better than chance"):
        lp.LinkForecaster(n_jobs=1).fit(net).top()
    rows = forecaster_rows(indexed(net), BaselinePlan(repeats=1, protocol="time"), [0, 1], 1)
    assert rows["heuristic"].tolist() == ["forecaster"] * 2
    assert rows["accuracy"].mean() == pytest.approx(rows["chance"].mean(), abs=0.04)


def test_a_large_network_is_searched_among_drawn_pairs_that_hold_the_best(model, monkeypatch):
    monkeypatch.setattr("lpfeatures.ranking.forecast._task.MOST_CELLS", 4000)
    best = pickle.loads(pickle.dumps(model)).top(k=20)
    assert "generated pairs" in best.attrs["candidates"]
    assert len(set(cells(best)) & set(cells(model.top(k=20)))) >= 17


@pytest.mark.parametrize("directed", [False, True])
def test_a_pair_is_drawn_as_often_as_its_stated_chance(directed):
    net, rng = indexed(networks.timed(SMALL, directed=directed)), np.random.default_rng(0)
    mixture = Proposals(TemporalInputs(net, repeats=True)).of_layer(0, net.spaces[0], 300)
    keys, drawn = np.unique(
        np.hstack([mixture.sample(rng) for _ in range(400)]), return_counts=True
    )
    chance = mixture.chance(keys)
    assert len(keys) == net.spaces[0].count
    errors = (drawn - 400 * chance) / np.sqrt(400 * chance * (1 - chance) + 0.1)
    assert abs(errors.mean()) < 0.2
    assert errors.std() < 1.15


def test_the_back_test_learns_only_from_windows_that_ended_before_it():
    windows, parts, tested = training_windows(indexed(networks.timed(ROWS)), None, False)
    learnt = [window.end for window, part in zip(windows, parts, strict=True) if part]
    assert tested >= 2
    assert max(learnt) <= min(window.start for window in windows[:tested])


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        (SMALL.assign(time=7), {}, "Too few distinct times"),
        (SMALL, {"horizon": 1000}, "longer than the history"),
        (SMALL.assign(source=0, target=1, layer="call"), {"known": True}, "Give a horizon"),
        (SMALL, {"known": "yes"}, "True or False"),
        (SMALL.assign(source=SMALL["time"] + 100), {}, "nothing to learn a forecast from"),
    ],
)
def test_a_history_that_cannot_teach_gets_one_error(rows, options, said):
    with pytest.raises(lp.InputError, match=said):
        lp.LinkForecaster(**options).fit(networks.timed(rows))


def test_two_times_are_enough_and_a_network_without_any_names_the_flag():
    model = lp.LinkForecaster(n_jobs=1).fit(networks.timed(SMALL.assign(time=SMALL["time"] // 200)))
    assert "that it had not learnt from" in quietly(model.top).attrs["summary"]
    with pytest.raises(lp.InputError, match="--timed"):
        lp.LinkForecaster().fit(networks.figure_1())
