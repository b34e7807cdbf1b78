"""Resuming a folder of an earlier version never mixes two versions' figures in silence."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.results._folder import ResultFolder

from ..command import QUICK
from .samples import STORED

LARGE = STORED / "second" / "large"


def as_version(version, **entries):
    manifest = json.loads(Path("out/run.json").read_text("utf-8")) | entries
    manifest["versions"]["lpfeatures"] = version
    Path("out/run.json").write_text(json.dumps(manifest))


def test_a_layer_with_the_earlier_forest_is_computed_again_with_a_note(cli):
    shutil.copytree(LARGE, "out")
    command = "run", "--config", LARGE / "config.toml", "--no-tracking", "--jobs", 1
    status, _, err = cli(*command, "--out", "out", "--resume")
    assert status == 0 and "Training on 2 layers ..." in err
    manifest = json.loads(Path("out/run.json").read_text("utf-8"))
    for text in (err, *manifest["notes"], Path("out/report.html").read_text("utf-8")):
        assert "Computed again: 1 layer, because of changes to the random forest" in text
    assert manifest["versions"]["lpfeatures"] == lp.__version__

    from sklearn.ensemble import RandomForestClassifier

    net = lp.read_multiplex(LARGE.with_suffix(".csv"))
    options = {"features": "multiplex", "heuristics": ["cn", "ra"], "layers": ["0"], "n_jobs": 1}
    expected = lp.evaluate_supervised(net, models=RandomForestClassifier(), **options)["auroc"][0]
    old = json.loads((LARGE / "partial" / "layer-0.json").read_text())["rows"][0]["auroc"]
    assert pd.read_csv("out/auroc.csv")["auroc"][0] == pytest.approx(expected) != old


@pytest.mark.parametrize(("negatives", "kept"), [("uniform", True), ("degree", False)])
def test_only_the_parts_whose_figures_changed_are_discarded(cli, monkeypatch, negatives, kept):
    command = "run", *QUICK, "--layer", 0, "--negatives", negatives, "--no-tracking", "--out", "out"
    with monkeypatch.context() as patch:
        patch.setattr(ResultFolder, "discard_parts", lambda self: None)
        assert cli(*command).status == 0
    as_version("0.1.0")
    assert ("would differ now" not in cli(*command, "--resume").err) == kept  # it had finished

    with monkeypatch.context() as patch:
        patch.setattr(ResultFolder, "discard_parts", lambda self: None)
        cli(*command, "--overwrite")
    Path("out/partial/ranker.json").write_text('[["0", "ranker", 0, 0.5]]')
    as_version("9.0.0", finished=None)
    assert "the version of lpfeatures was 9.0.0" in cli(*command, "--resume").err
    as_version("0.1.0")
    status, _, err = cli(*command, "--resume")
    assert status == 0 and "the rows of the ranker" in err and "Ranking by" not in err
    assert ("Training" not in err) == kept


def test_the_same_command_resumes_although_a_later_set_now_runs_by_default(cli, monkeypatch):
    lp.make_multiplex(30, 2, random_state=0).to_frame().to_csv("net.csv", index=False)
    tags = ["a|b", "b|c", "c|d"] * 10
    pd.DataFrame({"node": range(30), "tags": tags}).to_csv("nodes.csv", index=False)
    command = "run", "net.csv", "--node-table", "nodes.csv", "--models", "nb", "--heuristics", "cn"
    command = *command, "--no-baselines", "--no-tracking", "--jobs", 1, "--out", "out"
    assert cli(*command).status == 0
    options = json.loads(Path("out/run.json").read_text("utf-8"))["options"]
    earlier = [name for name in options["features"] if "content" not in name]
    assert earlier != options["features"]
    as_version("0.1.0", finished=None, options=options | {"features": earlier})
    assert cli(*command, "--resume").status == cli(*command, "--resume").status == 0
    assert pd.read_csv("out/auroc.csv")["features"].unique().tolist() == earlier
