import re
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp

from . import files


def test_it_lists_saves_and_logs_the_librarys_forecast(cli, store_uri, monkeypatch):
    import mlflow

    flags = "--horizon", "10d", "--known", "--layer", "call", "--top", 8, "--jobs", 1
    kept = "--out", "links.csv", "--save", "f.npz", "--log-model"
    status, out, _ = cli("forecast", files.messages(), *flags, *kept)
    net = lp.read_multiplex("messages.csv", timed=True)
    expected = lp.LinkForecaster(horizon="10d", known=True, n_jobs=1).fit(net).top("call", 8)
    written = pd.read_csv("links.csv")
    assert status == 0 and expected.attrs["summary"] in out and written["reason"][0] in out
    pd.testing.assert_frame_equal(written.drop(columns="reason"), expected, check_dtype=False)
    pd.testing.assert_frame_equal(lp.LinkForecaster.load("f.npz").top("call", 8), expected)
    assert re.search(r"Logged the forecaster as models:/", out)
    model = mlflow.pyfunc.load_model(str(next(Path("mlruns").rglob("MLmodel")).parent))
    mlflow.clear_active_model()
    assert model.predict(written) == pytest.approx(written["score"].tolist(), rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["survey.csv"], "time"),
        (["messages.csv", "--horizon", "5y"], "longer than the history"),
        (["messages.csv", "--horizon", "soon"], "soon"),
        (["messages.csv", "--out", "messages.csv"], "would overwrite"),
    ],
)
def test_a_fault_gets_one_message(cli, arguments, message):
    files.survey(), files.messages()
    status, out, err = cli("forecast", *arguments)
    assert (status, out) == (2, "") and message in err.splitlines()[-1]
