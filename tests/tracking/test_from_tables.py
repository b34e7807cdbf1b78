import os
import sqlite3
from contextlib import closing
from pathlib import Path

import mlflow
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.tracking._locations import without_credentials
from lpfeatures.tracking._store import open_store

from ..command import logged_runs
from ..networks import related

NET = related(n=40)


@pytest.fixture(scope="module")
def auroc():
    options = {"models": "nb", "features": "multiplex", "heuristics": ["cn"], "n_jobs": 1}
    return [lp.evaluate_supervised(NET, protocol=p, **options) for p in ("holdout", "paper")]


@pytest.fixture(scope="module")
def top_k():
    return lp.evaluate_heuristics(NET, heuristics=["cn", "cwc_e"])


def test_tables_become_runs_and_protocols_are_not_pooled(store_uri, auroc, top_k):
    run_id = lp.log_to_mlflow(*auroc, top_k, network=NET, name="toy", params={"rho": 0.8})
    runs = {run.info.run_name: run for run in logged_runs(store_uri)}
    assert runs["toy · holdout and paper"].info.run_id == run_id and len(runs) == 5
    names = "nb · multiplex · toy", "paper protocol · nb · multiplex · toy"
    for name, table in zip(names, auroc, strict=True):
        assert runs[name].data.metrics["auroc"] == pytest.approx(table["auroc"].mean())
    accuracy = top_k.query("heuristic == 'cn'")["accuracy"].mean()
    assert runs["cn · toy"].data.metrics["top_k_accuracy"] == pytest.approx(accuracy)
    assert {run.data.params["rho"] for run in runs.values()} == {"0.8"}


def test_the_callers_run_uri_and_environment_stay_as_they_were(store_uri, empty_store, top_k):
    Path("other.db").write_bytes(empty_store.read_bytes())
    other = store_uri.replace("mlflow.db", "other.db")
    mlflow.set_tracking_uri(other)
    try:
        with mlflow.start_run() as mine:
            environment = dict(os.environ)
            lp.log_to_mlflow(top_k, tracking_uri=store_uri)
            lp.log_to_mlflow(top_k.query("heuristic == 'cn'"))
            assert mlflow.active_run().info.run_id == mine.info.run_id
            assert mlflow.get_tracking_uri() == other and dict(os.environ) == environment
    finally:
        mlflow.set_tracking_uri(None)
    assert (len(logged_runs(store_uri)), len(logged_runs(other))) == (3, 2)


def test_more_layers_than_fit_in_a_batch_are_all_logged(store_uri, top_k):
    table = top_k.iloc[[0] * 1100].assign(layer=[f"{i}?" for i in range(1100)])
    lp.log_to_mlflow(table)
    (run,) = logged_runs(store_uri, "heuristic")
    assert sum(key.startswith("layers_") for key in run.data.metrics) == 1100


def test_tables_that_cannot_be_logged_are_refused(store_uri, top_k):
    faults = {
        "mix settings": lambda: lp.log_to_mlflow(top_k, top_k),
        "no auroc or accuracy": lambda: lp.log_to_mlflow(pd.DataFrame({"x": [1]})),
        "lacks the columns chance": lambda: lp.log_to_mlflow(top_k.drop(columns="chance")),
        "no rows": lambda: lp.log_to_mlflow(),
        "Unknown layer 'L2'": lambda: lp.log_to_mlflow(top_k, network=related(layers=2)),
        "refuses the key": lambda: lp.log_to_mlflow(top_k, params={"a?": 1}),
    }
    for message, call in faults.items():
        with pytest.raises(lp.InputError, match=message):
            call()
    assert not logged_runs(store_uri)


def test_a_deleted_experiment_or_an_old_schema_is_reported_with_its_remedy(store_uri):
    store = open_store()
    store.client.delete_experiment(store.experiment_id)
    with pytest.raises(lp.InputError, match="mlflow experiments restore"):
        open_store()
    Path("old.db").write_bytes(Path("mlflow.db").read_bytes())
    with closing(sqlite3.connect("old.db", isolation_level=None)) as old:
        old.execute("UPDATE alembic_version SET version_num = 'old'")
    # An early MLflow 3 tries the upgrade itself.
    with pytest.raises(lp.InputError, match=r"mlflow db upgrade|Can't locate revision"):
        open_store("sqlite:///old.db")


@pytest.mark.parametrize("secret", ["s3cret", "a@s3cret", "s3cret/b", "s3cret?c", "s3cret#d"])
@pytest.mark.parametrize(
    "form", ["http://u:{}@h/p", "mysql+pymysql://{}@h", "http://h/?key={}", "u:{}@h"]
)
def test_no_part_of_a_secret_is_shown(form, secret):
    assert "s3cret" not in without_credentials(form.format(secret))
