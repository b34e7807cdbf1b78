import re
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp

from ..command import logged_runs
from ..networks import related

EVALUATE = "evaluate", "train.csv", "--jobs", 1


@pytest.fixture
def split(cli):
    edges = related(n=40).to_frame().sample(frac=1, random_state=0)
    parts = {"test": edges[:20], "valid": edges[20:30], "train": edges[29:]}
    parts["test"] = pd.concat([parts["test"], edges[-1:]])  # one that stands in training
    parts["negatives"] = pd.DataFrame({"source": 0, "target": range(1, 30), "layer": "L0"})
    for name, part in parts.items():
        part.to_csv(f"{name}.csv", index=False)


def test_it_shows_writes_and_logs_the_librarys_figures(cli, store_uri, split):
    given = "--test", "test.csv", "--valid", "valid.csv", "--negatives", "negatives.csv"
    status, out, err = cli(*EVALUATE, *given, "--methods", "ranker,cn,cwc_e", "--out", "x.csv")
    net = lp.read_multiplex("train.csv")
    with pytest.warns(lp.InputWarning):
        expected = lp.evaluate_split(net, *given[1::2], heuristics=["cn", "cwc_e"], n_jobs=1)
    assert status == 0
    pd.testing.assert_frame_equal(pd.read_csv("x.csv").iloc[:, 3:], expected.iloc[:, 3:])
    overall = expected[expected["scope"] == "overall"].set_index("method")
    assert re.search(rf"ranker +{overall['mrr']['ranker']:.3f}", out)
    assert (out + err).count("stand in training: 1") == 1

    runs = {run.data.params["method"]: run.data for run in logged_runs(store_uri, "method")}
    assert {name: x.metrics["mrr"] for name, x in runs.items()} == pytest.approx(
        dict(overall["mrr"])
    )
    one = expected.query("method == 'cn' and layer == 'L0'").iloc[0]
    assert runs["cn"].metrics["layers_auroc/L0"] == pytest.approx(one["auroc"])
    (parent,) = logged_runs(store_uri, "summary")
    assert (
        parent.data.metrics["count_in_training"] == 1 and parent.data.params["test"] == "test.csv"
    )
    assert list(Path("mlruns").rglob("split.csv")) and parent.info.status == "FINISHED"

    lp.log_to_mlflow(expected, experiment="script")
    again = [run.data.metrics for run in logged_runs(store_uri, "method", "script")]
    assert sorted(x["mrr"] for x in again) == pytest.approx(sorted(overall["mrr"]))


def test_the_flags_that_its_messages_name_work(cli, split):
    quick = *EVALUATE, "--methods", "cn", "--no-tracking"
    assert "--test FILE" in cli(*quick).err
    assert "would overwrite --test" in cli(*quick, "--test", "test.csv", "--out", "test.csv").err
    Path("odd.csv").write_text(Path("test.csv").read_text().replace("source,target", "p,q"))
    assert "--pairs-columns" in cli(*quick, "--test", "odd.csv", "--pairs-columns", "p").err
    status, out, _ = cli(
        *quick, "--test", "odd.csv", "--pairs-columns", "p,q,layer", "--overlap", "skip"
    )
    assert status == 0 and "20 test edges" in out and not Path("mlflow.db").exists()


def test_a_test_of_another_network_is_refused(cli, split):
    Path("other.csv").write_text("source,target,layer\nx,y,L0\n")
    status, out, err = cli(*EVALUATE, "--test", "other.csv", "--no-tracking")
    assert (status, out) == (2, "") and "shares no node" in err


@pytest.mark.real_data
def test_a_data_set_brings_its_published_split(cli, data_dir):
    status, out, _ = cli("evaluate", "umls", "--methods", "cn", "--no-tracking", "--jobs", 1)
    with tarfile.open(data_dir / "umls" / "umls.tar.gz") as archive:
        rows = len(archive.extractfile("test.txt").read().splitlines())
    assert status == 0 and f"{rows} test edges" in out and "stand in training" not in out


def test_lists_are_shown_and_logged_at_the_length_asked_for(cli, store_uri):
    Path("train.csv").write_text("source,target\na,b\nb,c\nc,d\nd,e\n")
    Path("test.csv").write_text("source,target\na,c\n")
    flags = "--methods", "cn", "--metrics", "lists", "--k", 2, "--exhaustive"
    status, out, _ = cli("evaluate", "train.csv", "--test", "test.csv", *flags)
    (run,) = logged_runs(store_uri, "method")
    assert status == 0 and "Recall@2" in out and run.data.metrics["recall_at_2"] == 1
