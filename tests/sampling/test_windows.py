import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed
from lpfeatures.sampling import _windows

from ..evaluation import kinds


def chain(times):
    """A path whose edges form at these times."""
    steps = np.arange(len(times))
    rows = pd.DataFrame({"source": steps, "target": steps + 1, "layer": "a", "time": times})
    return kinds.quietly(rows, timed=True)


def test_the_first_cut_is_at_80_percent_and_each_repeat_moves_it_back():
    net = indexed(chain(np.arange(100)))
    assert _windows.tested_windows(net, 3) == [(80, 90), (70, 80), (60, 70)]
    assert _windows.tested_windows(net, 11)[-2:] == [(35, 45), (30, 40)]
    assert _windows.last_windows(net, 2) == [(90, np.inf), (80, 90)]
    assert _windows.last_windows(net, 9, 40.0) == [(60, np.inf), (20, 60)]
    assert _windows.default_horizon(net) == 10


@given(st.lists(st.integers(0, 8), min_size=1, max_size=40), st.integers(1, 4))
def test_however_times_tie_each_window_has_links_and_a_past_to_train_on(times, repeats):
    net, moments = indexed(chain(times)), np.unique(times)
    if len(moments) < repeats + 2:
        with pytest.raises(lp.InputError, match="Too few distinct times"):
            _windows.tested_windows(net, repeats)
        return
    windows = _windows.tested_windows(net, repeats)
    assert len({window.start for window in windows}) == repeats
    for start, end in windows:
        assert start in moments and start < end
        training = _windows.last_windows(net.before(start), 4)
        assert [w.end for w in training] == [np.inf, *(w.start for w in training[:-1])]
        assert training and all(moments[0] < w.start < min(w.end, start) for w in training)


@pytest.mark.parametrize("kind", ["plain", "directed", "two-mode"])
@pytest.mark.parametrize("negatives", ["uniform", "degree", "hard"])
def test_future_pairs_are_first_links_between_seen_nodes_and_pairs_still_unlinked(kind, negatives):
    net = kinds.with_times(kinds.noise(kind, n=90, degree=4), moments=50)
    rows = net.events()
    pair = tuple if kind == "directed" else frozenset
    rows["pair"] = [pair(ends) for ends in rows[["source", "target"]].to_numpy()]
    first = rows[rows["layer"] == "a"].groupby("pair", sort=False)["time"].min().to_dict()
    X, y = lp.make_future_pairs(net, "a", negatives=negatives)
    starts = X["time"].unique()
    assert len(starts) == 4 and X["time"].is_monotonic_increasing and y.mean() == 0.5
    for start, end in zip(starts, [*starts[1:], np.inf], strict=True):
        past = rows[rows["time"] < start]
        if kind != "two-mode":  # whose sides are known only as far as its edges show them
            seen = {*past["source"], *past["target"]}
            new = {p for p, time in first.items() if start <= time < end and set(p) <= seen}
            assert set(map(pair, X[(X["time"] == start) & (y == 1)].to_numpy()[:, :2])) == new
        for u, v, _ in X[(X["time"] == start) & (y == 0)].to_numpy():
            assert first.get(pair((u, v)), np.inf) >= end
            assert kinds.admitted(kind, "a", 90)[u, v]


def test_a_horizon_sets_the_windows_and_dates_stay_dates():
    net = kinds.with_times(kinds.noise("plain", n=60), moments=100)
    rows = net.events()
    rows["time"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(rows["time"], "D")
    net = kinds.quietly(rows, timed=True)
    X, _ = lp.make_future_pairs(net, "a", 2, horizon="20d")
    assert X["time"].unique().tolist() == [pd.Timestamp("2020-03-01"), pd.Timestamp("2020-03-21")]
    with pytest.warns(lp.InputWarning, match="only 2 of the 4"):
        lp.make_future_pairs(net, "a", horizon="40d")
    with pytest.raises(lp.InputError, match="longer than the history"):
        lp.make_future_pairs(net, "a", horizon="1y")


def test_a_network_without_times_names_the_flag():
    net = kinds.noise("plain", n=30)
    with pytest.raises(lp.InputError, match="timed=True"):
        lp.make_future_pairs(net, "a")
    with pytest.raises(lp.InputError, match="timed=True"):
        lp.evaluate_heuristics(net, protocol="time")
