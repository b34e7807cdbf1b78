"""What commit 1bdf9b8 stored opens, and gives the values that it gave then."""

import gzip
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp

from ..command import logged_runs
from .samples import STORED, needs_the_same
from .write_second import TRANSFORMERS

SECOND = STORED / "second"
VALUES = json.loads((SECOND / "values.json").read_text("utf-8"))
MODELS = sorted(path.stem for path in SECOND.glob("*.npz"))
pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")


def unpickled(name):
    return pickle.loads(gzip.decompress((SECOND / "pickles" / f"{name}.pkl.gz").read_bytes()))


def kind_of(name):
    return lp.LinkForecaster if name == "forecaster" else lp.LinkRanker


def assert_the_stored_lists(model, name):
    stored = pd.DataFrame(VALUES[name]["top"])
    assert list(model.inputs_) == VALUES[name]["inputs"]
    np.testing.assert_allclose(model.score_pairs(None, stored), stored["score"], rtol=1e-4)
    listed = pd.concat([model.top(k=8), model.top(k=4, node=model.network_.nodes[-1])])
    np.testing.assert_allclose(listed["score"], stored["score"], rtol=1e-4)
    assert model.explain(None, stored[:2])["reason"].str.len().min() > 0


@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model_gives_its_stored_lists_also_when_saved_again(name, tmp_path):
    model = kind_of(name).load(SECOND / f"{name}.npz")
    assert_the_stored_lists(model, name)
    model.save(tmp_path / "again.npz")
    assert_the_stored_lists(kind_of(name).load(tmp_path / "again.npz"), name)


@pytest.mark.parametrize("name", ["attributes", "factors", "forecaster"])
def test_a_pickled_model_gives_its_stored_lists_and_can_be_saved(name, tmp_path):
    model = unpickled(name)
    assert_the_stored_lists(model, name)
    model.save(tmp_path / "again.npz")
    assert_the_stored_lists(kind_of(name).load(tmp_path / "again.npz"), name)


@pytest.mark.parametrize("name", TRANSFORMERS)
def test_a_pickled_transformer_gives_its_stored_features(name):
    step, stored = unpickled(name), VALUES[name]
    assert type(step) is getattr(lp, name)
    np.testing.assert_allclose(step.transform(stored["pairs"]), stored["features"], 1e-5, 1e-9)


@pytest.mark.parametrize("name", ["weighted", "forecaster"])
def test_a_logged_model_gives_its_stored_scores(name):
    import mlflow

    stored = pd.DataFrame(VALUES[name]["top"])
    model = mlflow.pyfunc.load_model(str(SECOND / f"logged_{name}"))
    np.testing.assert_allclose(model.predict(stored.iloc[:, :3]), stored["score"], rtol=1e-4)


@needs_the_same("scikit-learn")
def test_a_logged_pipeline_gives_its_stored_probabilities():
    import mlflow

    pipeline = mlflow.sklearn.load_model(str(SECOND / "finished" / "models" / "0"))
    stored = VALUES["logged_pipeline"]
    assert pipeline.predict_proba(stored["pairs"])[:, 1] == pytest.approx(stored["scores"])


def test_a_result_folder_is_logged_with_its_figures(cli, store_uri):
    assert cli("log", shutil.copytree(SECOND / "finished", "old")).status == 0
    means = pd.read_csv("old/auroc.csv").groupby(["model", "features"])["auroc"].mean()
    runs = [run.data for run in logged_runs(store_uri, "classifier")]
    logged = {(x.params["model"], x.params["features"]): x.metrics["auroc"] for x in runs}
    assert logged == pytest.approx(dict(means))


@needs_the_same("scikit-learn")
@pytest.mark.parametrize("resumed", [False, True])
def test_a_config_file_or_a_half_finished_folder_gives_the_stored_tables(cli, resumed):
    shutil.copytree(SECOND / "unfinished", "out") if resumed else None
    run = "run", "--config", SECOND / "unfinished" / "config.toml", "--no-tracking", "--jobs", 1
    assert cli(*run, "--out", "out", *["--resume"] * resumed).status == 0
    for name in ("auroc.csv", "top_k.csv"):
        old, new = (pd.read_csv(Path(x, name)) for x in (SECOND / "finished", "out"))
        pd.testing.assert_frame_equal(new, old)
