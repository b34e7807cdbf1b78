import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp

from ..cli.files import purchases
from ..command import logged_runs
from .samples import PAIRS, STORED, VALUES, needs_the_same

RUN = "run", "--no-tracking", "--jobs", 1
AARHUS = json.loads((STORED / "aarhus.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.LeakageWarning")


def assert_the_releases_tables(folder):
    for name in ("auroc.csv", "top_k.csv"):
        old, new = (pd.read_csv(Path(x, name)) for x in (STORED / "finished", folder))
        pd.testing.assert_frame_equal(new, old)


def test_a_result_folder_is_logged_with_its_figures_and_models(cli, store_uri):
    assert cli("log", shutil.copytree(STORED / "finished", "old")).status == 0
    means = pd.read_csv("old/auroc.csv").groupby(["model", "features"])["auroc"].mean()
    runs = [run.data for run in logged_runs(store_uri, "classifier")]
    logged = {(x.params["model"], x.params["features"]): x.metrics["auroc"] for x in runs}
    assert logged == pytest.approx(dict(means))
    assert len(list(Path("mlruns").rglob("model.pkl"))) == 3


def test_a_config_file_gives_the_releases_tables(cli):
    assert cli(*RUN, "--config", STORED / "finished" / "config.toml", "--out", "new").status == 0
    assert_the_releases_tables("new")


def test_a_half_finished_folder_resumes(cli):
    shutil.copytree(STORED / "unfinished", "old")
    status, _, err = cli(*RUN, "--config", STORED / "study.toml", "--out", "old", "--resume")
    assert status == 0 and "2 layers (1 done before)" in err
    assert_the_releases_tables("old")


def test_a_folder_that_knew_of_no_two_mode_layers_resumes_with_the_flag_that_is_named(cli):
    command = *RUN, purchases(), "--models", "nb", "--no-baselines", "--out", "old"
    assert cli(*command, "--no-two-mode").status == 0  # as the release read it
    manifest = json.loads(Path("old/run.json").read_text())
    Path("old/run.json").write_text(json.dumps(manifest | {"format_version": 1, "finished": None}))
    status, _, err = cli(*command, "--resume")
    assert status == 2 and "--no-two-mode reads it alike" in err
    assert cli(*command, "--resume", "--no-two-mode").status == 0


def test_a_saved_ranker_gives_its_stored_list():
    ranker = lp.LinkRanker.load(STORED / "logged_ranker" / "artifacts" / "ranker.npz")
    best = ranker.top(k=10)
    pd.testing.assert_frame_equal(best, pd.DataFrame(VALUES["top"]), check_dtype=False, rtol=1e-4)
    assert ranker.explain(None, best)["reason"].str.len().min() > 0


def test_a_logged_ranker_gives_its_stored_scores():
    import mlflow

    model = mlflow.pyfunc.load_model(str(STORED / "logged_ranker"))
    table = pd.DataFrame(PAIRS, columns=["source", "target"]).assign(layer="0")
    assert model.predict(table) == pytest.approx(VALUES["ranker"], rel=1e-4)


@pytest.mark.real_data
@needs_the_same("scikit-learn", "lightgbm")
def test_run_on_aarhus_gives_the_releases_figures(cli):
    assert cli(*RUN, "aarhus", "--out", "out").status == 0
    assert json.loads(Path("out/run.json").read_text("utf-8"))["digest"] == AARHUS["digest"]
    rows = pd.read_csv("out/auroc.csv").itertuples()
    assert {f"{x.layer} {x.model} {x.features}": x.auroc for x in rows} == pytest.approx(
        AARHUS["auroc"]
    )
    means = pd.read_csv("out/top_k.csv").groupby("heuristic")["accuracy"].mean()
    assert dict(means) == pytest.approx(AARHUS["top_k"])


@pytest.mark.real_data
def test_features_on_aarhus_are_the_releases(cli):
    assert cli("features", "aarhus", "--layer", "lunch", "--out", "x.csv", "--jobs", 1).status == 0
    means = pd.read_csv("x.csv").iloc[:, 2:].mean()
    assert list(means.index) == list(AARHUS["features"])
    assert dict(means) == pytest.approx(AARHUS["features"])


@pytest.mark.real_data
def test_predict_on_aarhus_lists_most_of_the_releases_links(cli):
    """A newly fitted ranker is free to be a better model. One that was saved is not."""
    assert cli("predict", "aarhus", "--top", 40, "--out", "x.csv", "--jobs", 1).status == 0
    listed = {tuple(row[:3]) for row in pd.read_csv("x.csv").to_numpy()}
    assert sum(tuple(row[:3]) in listed for row in AARHUS["predict"]) >= 15
