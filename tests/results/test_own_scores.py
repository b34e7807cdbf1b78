"""A config file or a flag names a function of the user's."""

import re
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.heuristics._options import OPTIONS
from lpfeatures.results._config import KEYS

from ..cli import files
from ..command import QUICK
from ..networks import related


@pytest.fixture
def study(cli):
    Path("study").mkdir()
    Path("study/mine.py").write_text(files.OWN_SCORE)
    Path("study/c.toml").write_text('scores = { my_cn = "mine:shared" }')
    related(n=30).to_frame().to_csv("net.csv", index=False)
    return lambda *flags: cli("run", "net.csv", *QUICK, "--no-tracking", *flags)


def test_every_score_option_is_a_key_and_a_flag(cli):
    shown = cli("run", "--help").out
    assert [name for name in OPTIONS if name not in KEYS or f"--{name}" not in shown] == []


def test_a_copy_of_cn_gives_its_rows_and_an_edit_is_not_resumed(study):
    assert study("--config", "study/c.toml", "--out", "out").status == 0
    rows = pd.read_csv("out/top_k.csv").pivot_table("accuracy", "layer", "heuristic")
    assert rows["my_cn"].tolist() == rows["cn"].tolist()
    assert rows["cwh_e_my_cn"].tolist() == rows["cwh_e_cn"].tolist()
    assert study("--config", "out/config.toml", "--out", "out", "--resume").status == 0
    assert study("--scores", "my_cn=study/mine.py:shared", "--out", "out", "--resume").status == 0
    Path("study/mine.py").write_text(files.OWN_SCORE.replace("return", "return 1 +"))
    status, _, err = study("--config", "study/c.toml", "--out", "out", "--resume")
    assert status == 2 and "scores_code was" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('scores = { x = "mine:shaerd" }', "Did you mean 'shared'"),
        ('scores = { x = "nowhere:f" }', "Cannot import nowhere for the score 'x'"),
        ('scores = { x = "broken:f" }', "ZeroDivisionError"),
        ('scores = { x = "shared" }', "module:function"),
        ('scores = { cn = "mine:shared" }', "in use"),
        ('scores = ["mine:shared"]', "must be a table"),
    ],
)
def test_a_fault_is_named_before_any_work(study, line, message):
    Path("study/broken.py").write_text("1 / 0")
    Path("study/c.toml").write_text(line)
    status, out, err = study("--config", "study/c.toml")
    assert (status, out) == (2, "") and message in err and not Path("results").exists()


def test_a_logged_ranker_carries_its_scores(cli, study, store_uri):
    import mlflow

    flags = "--scores", "my_cn=study/mine.py:shared", "--missing-share", 0.25, "--jobs", 1
    out = cli("predict", "net.csv", *flags, "--log-model", "--out", "links.csv").out
    links, scope = pd.read_csv("links.csv"), {}
    exec(files.OWN_SCORE, scope)
    ranker = lp.LinkRanker(scores={"my_cn": scope["shared"]}, missing_share=0.25, n_jobs=1)
    expected = ranker.fit(lp.read_multiplex("net.csv")).top()["score"].tolist()
    assert links["score"].tolist() == pytest.approx(expected) and re.search("models:/", out)
    Path("study/mine.py").unlink()
    model = mlflow.pyfunc.load_model(str(next(Path("mlruns").rglob("MLmodel")).parent))
    mlflow.clear_active_model()
    assert model.predict(links) == pytest.approx(expected, rel=1e-6)
