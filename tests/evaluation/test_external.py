"""Exported splits, and models that were trained elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import PredefinedSplit
from sklearn.pipeline import make_pipeline

import lpfeatures as lp
from tests import networks
from tests.cli import files
from tests.command import QUICK, logged_runs

KEY = ["repeat", "layer", "source", "target"]


def refitted(net, splits):
    """The test rows, with the scores of the run's model, through the public API alone."""
    ends, scored = [x for x in ("source", "target", "time") if x in splits], []
    for (layer, seed), rows in splits.groupby(["layer", "seed"], sort=False):
        train, test = (rows[rows["part"] == part] for part in ("train", "test"))
        folds = {} if "time" in ends else {"cv": PredefinedSplit(train["fold"])}
        step = lp.MultiplexFeatures(net, layer, heuristics=["cn"], **folds)
        model = make_pipeline(step, ExtraTreesClassifier(5, random_state=seed))
        scores = model.fit(train[ends], train["label"]).predict_proba(test[ends])[:, 1]
        scored.append(test.assign(score=scores))
    return pd.concat(scored)


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
@pytest.mark.parametrize(
    ("reading", "options"),
    [
        ({}, {"repeats": 2}),
        ({}, {"negatives": "hard"}),
        ({"directed": True}, {}),
        ({"directed": True}, {"negatives": "degree"}),
        ({"timed": True}, {"protocol": "time"}),
    ],
)
def test_a_model_refitted_on_the_splits_has_the_experiments_auroc(cli, reading, options):
    net, model = lp.read_multiplex(files.messages(), **reading), ExtraTreesClassifier(5)
    expected = lp.evaluate_supervised(
        net, models=model, features="multiplex", heuristics=["cn"], n_jobs=1, **options
    )
    splits = lp.make_splits(net, **options)
    rows = lp.score_predictions(splits, refitted(net, splits).sample(frac=1), "again")
    same = ["layer", "repeat", "auroc", "average_precision", "n_edges", "n_train", "n_test"]
    assert len(rows) >= 2
    pd.testing.assert_frame_equal(rows[same], expected[same])


def snapshot():
    return {path: path.read_bytes() for path in Path("out").rglob("[!.]*") if path.is_file()}


def test_score_adds_a_model_everywhere_or_else_changes_nothing(cli, store_uri):
    edges = networks.related(n=40, layers=2).to_frame()
    edges.replace({0: "NA", 1: "007", 2: "=x"}).to_csv("net.csv", index=False)
    run = "run", "net.csv", *QUICK, "--out", "out"
    score = "score", "out", "--predictions", "p.csv", "--name", "<mine>"
    assert cli(*run).status == 0
    Path("p.csv").write_text("score\n1\n")
    assert "--resume --save-splits" in cli(*score).err
    assert cli(*run, "--resume", "--save-splits").status == 0
    splits, before = pd.read_parquet("out/splits.parquet"), snapshot()
    pd.testing.assert_frame_equal(splits, lp.make_splits(lp.read_multiplex("net.csv")))
    splits["score"] = splits["label"] + np.random.default_rng(0).normal(size=len(splits))
    test = splits[splits["part"] == "test"]
    faults = {
        "have no prediction: 1,": test[1:],
        "repeat an earlier pair: 2,": pd.concat([test, test[:2]]),
        "are training rows": splits,
        "are not among the test rows: 1,": pd.concat([test, test[:1].assign(source="nobody")]),
        "not finite numbers": test.assign(score=test["score"].shift()),
        "one column called 'layer'": test.drop(columns="layer"),
    }
    for message, table in faults.items():
        table.to_csv("p.csv", index=False)
        status, _, err = cli(*score)
        assert status == 2 and message in err and snapshot() == before

    turned = test.rename(columns={"source": "target", "target": "source"})
    turned.drop(columns="repeat").to_csv("p.csv", index=False)
    earlier = {x.info.run_id for x in logged_runs(store_uri)}
    status, out, _ = cli(*score)
    expected = [roc_auc_score(x["label"], x["score"]) for _, x in test.groupby("layer")]
    assert status == 0 and f"{np.mean(expected):.3f}" in out
    assert Path("out/auroc.csv").read_bytes().startswith(before[Path("out/auroc.csv")])
    assert pd.read_csv("out/auroc.csv")["auroc"][2:].tolist() == pytest.approx(expected)
    assert "&lt;mine&gt;" in Path("out/report.html").read_text("utf-8")
    assert "has a model called" in cli(*score).err and cli("log", "out").status == 0
    (added,) = [x for x in logged_runs(store_uri) if x.info.run_id not in earlier]
    assert added.data.metrics["auroc"] == pytest.approx(np.mean(expected))
    (parent,) = logged_runs(store_uri, "summary")
    logged = Path(parent.info.artifact_uri.removeprefix("file://"), "auroc.csv")
    assert "<mine>" in logged.read_text() and parent.info.status == "FINISHED"
    assert len({x.data.params["task"] for x in logged_runs(store_uri, "classifier")}) == 1
    assert cli(*run, "--resume", "--log-models", "--no-tracking").status == 0
    assert r"\<mine\> on external" in cli("compare", "out").out


def test_a_reversed_arc_is_another_pair():
    splits = lp.make_splits(lp.make_multiplex(40, 2, directed=True, random_state=0))
    turned = splits.query("part == 'test'").rename(columns={"source": "target", "target": "source"})
    with pytest.raises(lp.InputError, match="not among the test rows"):
        lp.score_predictions(splits, turned.assign(score=1), "mine")
