from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.tree import DecisionTreeClassifier

import lpfeatures as lp
from lpfeatures.results._config_file import read_configs
from lpfeatures.results._config_models import build_model, with_own_penalty

from ..command import logged_runs
from ..networks import related

EXAMPLES = sorted((Path(__file__).parents[2] / "experiments" / "configs").glob("*.toml"))
STUDY = """
features = ["multiplex"]
heuristics = ["cn"]
baselines = false
experiment = "study"
seed = 3

[models.stump]
model = "DecisionTreeClassifier"
max_depth = 1

[[networks]]
network = "net.csv"
threshold = 2

[[networks]]
network = "synthetic"
layers = [0, 1]
"""


def configs(folder, text, **flags):
    (folder / "c.toml").write_text(text)
    return read_configs(folder / "c.toml", flags)


def test_a_file_runs_several_networks_and_each_folder_holds_what_repeats_it(cli, store_uri):
    Path("study").mkdir()
    Path("study/c.toml").write_text(STUDY)
    related(n=40).to_frame().to_csv("study/net.csv", index=False)
    assert cli("run", "--config", "study/c.toml", "--out", "out", "--jobs", 1).status == 0
    expected = lp.evaluate_supervised(
        lp.read_multiplex("study/net.csv"),
        models={"stump": DecisionTreeClassifier(max_depth=1)},
        features="multiplex", heuristics=["cn"], threshold=2, random_state=3, n_jobs=1,
    )  # fmt: skip
    pd.testing.assert_frame_equal(pd.read_csv("out/net/auroc.csv"), expected, check_dtype=False)
    assert list(pd.read_csv("out/synthetic/auroc.csv")["layer"]) == [0, 1]
    params = [run.data.params for run in logged_runs(store_uri, "classifier", "study")]
    assert {(p["network"], p["model.max_depth"]) for p in params} == {
        ("net", "1"),
        ("synthetic", "1"),
    }

    cli("run", "--config", "out/net/config.toml", "--out", "again", "--jobs", 1, "--no-tracking")
    for name in ("auroc.csv", "config.toml"):
        assert Path("again", name).read_text() == Path("out/net", name).read_text()


def test_flags_come_before_a_networks_keys_and_those_before_the_rest(tmp_path):
    text = (
        'seed = 1\nrepeats = 2\nnetworks = ["london", {network = "london", seed = 5, repeats = 6}]'
    )
    found = [(c.name, c.seed, c.repeats) for c in configs(tmp_path, text, repeats=9)]
    assert found == [("london", 1, 9), ("london-2", 5, 9)]
    assert [c.network for c in configs(tmp_path, text, network="aarhus")] == ["aarhus"]


def test_parameters_reach_the_classifier_and_the_flag_chooses_among_the_models(tmp_path):
    text = "[models.nb]\n[models.weak]\nmodel = 'logreg'\nmax_iter = 77"
    (config,) = configs(tmp_path, text, models=["weak", "rf"])
    models = config.plans()[0].models
    assert list(models) == ["weak", "rf"] and models["weak"][-1].max_iter == 77


def test_a_penalty_is_given_as_either_version_of_scikit_learn_spells_it():
    X = np.random.default_rng(0).random((60, 3))
    weights = [
        build_model("logreg", table).fit(X, X[:, 0] > 0.5)[-1].coef_[0, 0]
        for table in ({"C": 0.01}, {"alpha": 100}, {})
    ]
    assert weights[0] == weights[1] < weights[2] / 5
    # Version 1.10 has both, and warns of C.
    assert with_own_penalty({"C": 0.25, "tol": 1}, ["alpha", "C"]) == {"alpha": 4, "tol": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("protocl = 'paper'", "Did you mean 'protocol'"),
        ("hidden-share = 0.1", "Did you mean 'hidden_share'"),
        ("[[networks]]\nnetwork = 'london'\nlayer = 'x'", "Did you mean 'layers'"),
        ("[[networks]]\nseed = 1", "needs a line"),
        ("[models.rf]\nn_estimator = 5", "Did you mean 'n_estimators'"),
        ("[models.rf]\nn_estimators = -5", "n_estimators"),
        ("[models.x]\nmodel = 'ExtraTreeClasifier'", "Did you mean 'ExtraTreeClassifier'"),
        ("[models.x]\nmodel = 'os.system'", "Unknown model"),
        ("[models.rf]\nseed = 1", "before the first table"),
        ("models = 3", "models must be"),
        ("networks = 3", "networks must be"),
        ("network = 3", "text in quotes"),
        ("ranker = 'yes'", "true or false"),
        ("layers = [[1]]", "list of names"),
        ("repeats = 'two'", "whole number"),
        ("seed = ", "line 1"),
        ("format_version = 3", "Upgrade"),
    ],
)
def test_a_fault_in_the_file_is_named(tmp_path, text, message):
    with pytest.raises(lp.InputError, match=message):
        configs(tmp_path, text + "\n")[0].plans()


def test_the_examples_are_valid():
    assert EXAMPLES
    for path in EXAMPLES:
        for config in read_configs(path, {}):
            config.plans()[0].check(related(n=20))
