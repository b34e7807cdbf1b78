"""Searching settings inside the training rows."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import RandomForestClassifier
from sklearn.naive_bayes import GaussianNB

import lpfeatures as lp
from lpfeatures.evaluation._models import MODELS
from lpfeatures.evaluation._tuning import as_search, search_space
from tests import networks
from tests.command import QUICK, logged_runs

SMALL = {"features": "multiplex", "heuristics": ["cn", "katz"], "n_jobs": 1}
OWN_MODELS = """
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB

class Mine(GaussianNB):
    pass

search = GridSearchCV(GaussianNB(), {"var_smoothing": [0.5, 0.25]}, cv=2)
"""


def test_tuned_models_score_chance_on_noise():
    noise = lp.Multiplex.from_networkx([nx.gnp_random_graph(150, 0.08, seed) for seed in range(3)])
    table = lp.evaluate_supervised(noise, models=["logreg", "nb", "lightgbm"], tune=3, **SMALL)
    assert table["auroc"].mean() == pytest.approx(0.5, abs=0.03)
    assert set(json.loads(table["settings"][1])) == {"var_smoothing"}


def test_the_search_fits_each_setting_and_sees_only_training_rows(monkeypatch):
    seen, fit, predict = [], GaussianNB.fit, GaussianNB.predict_joint_log_proba

    def spy(kind, method):
        def call(self, X, *y):
            seen.append((kind, self.var_smoothing, {row.tobytes() for row in X}))
            return method(self, X, *y)

        return call

    monkeypatch.setattr(GaussianNB, "fit", spy("fit", fit))
    monkeypatch.setattr(GaussianNB, "predict_joint_log_proba", spy("predict", predict))
    table = lp.evaluate_supervised(networks.related(), layers="L0", models="nb", tune=4, **SMALL)
    *search, (_, chosen, training), (_, _, test) = seen
    assert len(search) == 2 * 3 * 4 and len({setting for _, setting, _ in search}) == 4
    assert all(rows < training for *_, rows in search) and test - training
    assert json.loads(table["settings"][0]) == {"var_smoothing": chosen}


def test_timed_rows_are_validated_on_their_latest_window():
    times, y = pd.Series(np.repeat([1, 2, 3], 4)), np.tile([0, 1], 6)
    ((train, valid),) = as_search(GaussianNB(), 2, y, times, 0).cv
    assert (train.tolist(), valid.tolist()) == ([*range(8)], [8, 9, 10, 11])


def test_what_the_user_has_set_is_not_searched_and_an_unknown_model_is_named():
    assert all(search_space(make()) for make in MODELS.values())
    assert "max_depth" not in search_space(RandomForestClassifier(max_depth=2))
    with pytest.warns(lp.InputWarning, match="'DummyClassifier' is used as it was given"):
        lp.evaluate_supervised(networks.related(), models=DummyClassifier(), tune=2, **SMALL)


def test_chosen_settings_reach_the_folder_mlflow_and_the_pipelines(cli, store_uri):
    import mlflow

    Path("mine.py").write_text(OWN_MODELS)
    command = "run", *QUICK, "--layer", 0, "--no-baselines", "--tune", 3, "--out", "out"
    status, _, err = cli(*command, "--models", "logreg,mine:search,mine:Mine", "--log-models")
    assert status == 0, err
    table = pd.read_csv("out/auroc.csv").set_index("model")
    runs = {x.data.params["model"]: x for x in logged_runs(store_uri, "classifier")}
    for model in ("logreg", "mine:search"):
        ((key, value),) = json.loads(table.loc[model, "settings"]).items()
        params = runs[model].data.params
        assert params[f"chosen.{key}"] == str(value) and f"model.{key}" not in params
        assert json.loads(params["layers_chosen/0"]) == [{key: value}]
        assert runs[model].info.run_name == f"{model} · multiplex · synthetic · layer 0 · tuned"
        assert f"{key} = {value:.6g}" in Path("out/report.html").read_text("utf-8")
    assert value in (0.5, 0.25) and runs["mine:Mine"].data.params["model.class"] == "Mine"
    assert runs["logreg"].data.params["model.max_iter"] == "5000"

    Path("mine.py").write_text(OWN_MODELS + "# changed")
    assert (
        "models_code was"
        in cli("run", "--config", "out/config.toml", *command[-2:], "--resume").err
    )
    Path("mine.py").unlink()
    assert mlflow.sklearn.load_model("out/models/0").predict_proba([(0, 1)]).shape == (1, 2)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("nowhere:Model", "Cannot import nowhere"),
        ("sklearn.svm:SVX", "Did you mean 'SV"),
        ("sklearn.preprocessing:StandardScaler", "cannot rank pairs"),
    ],
)
def test_a_wrong_class_is_one_clear_error(cli, model, message):
    status, _, err = cli("run", "--models", model, "--no-tracking")
    assert status == 2 and message in err
