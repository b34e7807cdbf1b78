import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp

from .. import networks

SCORE_ELSEWHERE = """
import sys, mlflow, pandas
print(mlflow.pyfunc.load_model(sys.argv[1]).predict(pandas.read_csv("links.csv")).tolist())
"""


@pytest.fixture
def predict(cli):
    networks.related(n=40).to_frame().to_csv("net.csv", index=False)
    return lambda *flags: cli("predict", "net.csv", *flags)


def test_it_prints_and_writes_the_librarys_list_with_a_reason_a_row(predict):
    status, out, _ = predict("--top", 25, "--seed", 3, "--out", "links.csv", "--save", "r.npz")
    expected = lp.LinkRanker(random_state=3).fit(lp.read_multiplex("net.csv")).top(k=25)
    written = pd.read_csv("links.csv", dtype={"source": str, "target": str})
    assert status == 0
    pd.testing.assert_frame_equal(written.drop(columns="reason"), expected, check_dtype=False)
    pd.testing.assert_frame_equal(lp.LinkRanker.load("r.npz").top(k=25), expected)
    for line, row in zip(out.splitlines()[1:21], written.itertuples(), strict=False):
        assert line.split()[:3] == [row.source, row.target, row.layer]
        assert line.endswith(row.reason) and f"already linked in {row.layer}" not in row.reason
    assert "... and 5 more" in out and expected.attrs["summary"] in out


def test_a_layer_and_a_node_narrow_the_list(predict):
    out = predict("--layer", "L1", "--node", 7, "--top", 3).out
    rows = [line.split() for line in out.split("\n\n")[0].splitlines()[1:]]
    assert [(row[0], row[2]) for row in rows] == [("7", "L1")] * 3


def test_on_noise_it_says_once_that_the_list_is_no_better_than_chance(cli):
    networks.noise(n=80, layers=2).to_frame().to_csv("noise.csv", index=False)
    status, out, err = cli("predict", "noise.csv")
    assert status == 0 and "no better than chance" in out and "chance" not in err


def test_a_logged_model_scores_pairs_in_a_new_process(predict, store_uri):
    out = predict("--log-model", "--out", "links.csv").out
    command = [sys.executable, "-c", SCORE_ELSEWHERE, re.search(r"models:/[\w-]+", out)[0]]
    environment = os.environ | {"MLFLOW_TRACKING_URI": store_uri}
    scores = json.loads(subprocess.check_output(command, env=environment))
    assert scores == pytest.approx(pd.read_csv("links.csv")["score"].tolist(), rel=1e-6)
    assert list(Path("mlruns").rglob("ranker.npz")) and not list(Path("mlruns").rglob("*.pkl"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--layer", "L7"], "Unknown layer 'L7'"),
        (["--node", "nobody"], "Unknown node 'nobody'"),
        (["--top", 0], "--top must be"),
        (["--out", "links.doc"], "links.doc"),
        (["--out", "net.csv"], "would overwrite the network's file"),
        (["--out", "a.csv", "--save", "a.csv"], "would overwrite --out"),
        (["--save", "."], "is a folder"),
        (["--experiment", "e"], "--experiment has no effect without --log-model"),
    ],
)
def test_a_fault_is_found_before_the_fit(predict, flags, message):
    status, out, err = predict(*flags)
    assert (status, out) == (2, "") and message in err and "Learning" not in err
    assert [path.name for path in Path().iterdir()] == ["net.csv"]
