"""Users' own features in the supervised experiment."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from tests import networks
from tests.cli import files


def linked_in(label):
    def linked(network, layer, pairs):
        edges = network.to_networkx()[layer if label is None else label]
        return np.array([edges.has_edge(*pair) for pair in pairs.itertuples(index=False)], float)

    return linked


def test_each_function_is_a_feature_set_and_never_sees_a_hidden_edge():
    own = {"peek": linked_in(None), "other": linked_in("L1")}
    options = {"layers": "L0", "models": "logreg", "heuristics": ["cn"], "n_jobs": 1}
    table = lp.evaluate_supervised(networks.related(), pair_features=own, **options)
    auroc = table.set_index("features")["auroc"]
    assert list(auroc.index[3:]) == ["peek", "all+peek", "other", "all+other", "all+peek+other"]
    assert auroc["peek"] == 0.5 and auroc["other"] > 0.7
    with pytest.warns(lp.InputWarning, match="'other' is in none of the feature sets"):
        lp.evaluate_supervised(networks.related(), features="peek", pair_features=own, **options)
    with pytest.raises(lp.InputError, match="name"):
        lp.evaluate_supervised(networks.related(), pair_features={"all": own["peek"]})


def test_a_packages_code_reaches_a_cluster_and_a_pipeline_in_another_folder(cli, monkeypatch):
    distributed = pytest.importorskip("distributed")
    package = Path("code/own_package")
    package.mkdir(parents=True)
    (package / "__init__.py").write_text(
        f"{files.OWN_SCORE}\n"
        "from sklearn.naive_bayes import GaussianNB\n"
        "class Model(GaussianNB): pass\n"
        "def gap(network, layer, pairs): return (pairs['source'] - pairs['target']).abs()\n"
    )
    Path("c.toml").write_text(
        'pair_features = { gap = "own_package:gap" }\nscores = { mine = "own_package:shared" }\n'
        'models = ["own_package:Model"]\nfeatures = ["multiplex+gap"]\nheuristics = ["cn"]'
    )
    run = "run", "--config", "c.toml", "--layer", 0, "--no-baselines", "--no-tracking"
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        monkeypatch.syspath_prepend("code")  # only now, so the worker cannot import the package
        status, _, err = cli(*run, "--out", "far", "--scheduler", cluster.scheduler_address)
        assert status == 0, err
    flag = "--pair-features", "gap=own_package:gap"
    assert cli(*run, *flag, "--out", "here", "--log-models").status == 0
    pd.testing.assert_frame_equal(pd.read_csv("far/auroc.csv"), pd.read_csv("here/auroc.csv"))
    code = (
        "import pickle; pipeline = pickle.load(open('model.pkl', 'rb'))\n"
        "print(pipeline.predict_proba([(0, 9)]).shape, *pipeline[0].get_feature_names_out())"
    )
    out = subprocess.check_output([sys.executable, "-c", code], cwd="here/models/0", text=True)
    assert out.startswith("(1, 2)") and "cwh_e_mine" in out and "gap" in out
