"""Beside a caller's own use of MLflow, a busy server, and what an older MLflow left behind."""

import re
import shlex
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from pathlib import Path

import mlflow
import pandas as pd
import pytest

import lpfeatures as lp

from ..command import QUICK, logged_runs
from ..networks import related


@pytest.fixture(scope="module")
def top_k():
    return lp.evaluate_heuristics(related(n=30), heuristics=["cn"])


@pytest.fixture
def callers_uri(store_uri, monkeypatch):
    """The store that the caller has set. MLflow's globals are put back afterwards."""
    monkeypatch.setattr(mlflow.tracking.fluent, "_active_experiment_id", None)
    mlflow.set_tracking_uri(store_uri)
    yield store_uri
    mlflow.clear_active_model()
    mlflow.set_tracking_uri(None)


@pytest.fixture
def other_uri(store_uri, empty_store):
    Path("other.db").write_bytes(empty_store.read_bytes())
    return store_uri.replace("mlflow.db", "other.db")


def test_the_callers_experiment_is_followed_by_name(callers_uri, other_uri, top_k, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "outranked")
    mlflow.set_experiment("mine")
    mlflow.MlflowClient(other_uri).create_experiment("has the same id")
    lp.log_to_mlflow(top_k)
    lp.log_to_mlflow(top_k, tracking_uri=other_uri)
    lp.log_to_mlflow(top_k, experiment="named")
    for uri, name in ((callers_uri, "mine"), (other_uri, "mine"), (callers_uri, "named")):
        assert len(logged_runs(uri, experiment=name)) == 2


def test_an_active_experiment_that_is_gone_is_said_to_be(store_uri, top_k, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", "77")
    with pytest.warns(lp.InputWarning, match="'77' was not found"):
        lp.log_to_mlflow(top_k)
    assert len(logged_runs(store_uri)) == 2


def test_the_callers_model_gets_none_of_our_metrics(callers_uri, other_uri, top_k, monkeypatch):
    mine = mlflow.set_active_model(name="mine").model_id
    monkeypatch.setenv("MLFLOW_ACTIVE_MODEL_ID", mine)
    for uri in (callers_uri, other_uri):
        lp.log_to_mlflow(top_k, tracking_uri=uri)
        assert logged_runs(uri, "heuristic")[0].data.metrics["top_k_accuracy"] >= 0
    assert mlflow.get_active_model_id() == mine and not mlflow.get_logged_model(mine).metrics


def test_a_key_is_refused_just_where_mlflow_refuses_it(store_uri, top_k):
    good = {"data/split": "1", ".hidden": "1", "größe 2": "1"}
    lp.log_to_mlflow(top_k, params=good)
    (run,) = logged_runs(store_uri, "summary")
    assert good.items() <= run.data.params.items()
    for key in ("a//b", "/a", "a/", "../a", "a/./b", ".", "a+b"):
        with pytest.raises(mlflow.MlflowException):
            mlflow.MlflowClient(store_uri).log_param(run.info.run_id, key, 1)
        with pytest.raises(lp.InputError, match="refuses the key"):
            lp.log_to_mlflow(top_k, params={key: 1})


def test_a_logged_pipeline_names_its_needs_its_outputs_and_its_run(cli, callers_uri):
    related(n=30).to_frame().replace("L0", "aux").to_csv("net.csv", index=False)
    flags = "--layer", "aux", "--no-baselines", "--log-models", "--out", "out"
    assert cli("run", "net.csv", *QUICK, *flags).status == 0
    (parent,) = logged_runs(callers_uri, "summary")
    uri = f"runs:/{parent.info.run_id}/aux_"  # Windows allows no folder called aux
    model = mlflow.pyfunc.load_model(uri)
    assert model.metadata.run_id == parent.info.run_id
    assert model.metadata.signature.outputs.inputs[0].shape == (-1, 2)
    needs = Path("out/models/aux_/requirements.txt").read_text().split()
    assert f"lpfeatures=={lp.__version__}" in needs
    pairs = pd.DataFrame({"source": [0, 1], "target": [5, 9]})
    assert (model.predict(pairs) == model.predict(pairs.astype(str))).all()


@pytest.mark.filterwarnings("ignore::lpfeatures.LeakageWarning")
def test_a_ranker_logged_to_another_store_loads_by_the_returned_uri(callers_uri, other_uri):
    from tests.release.samples import PAIRS, STORED

    ranker = lp.LinkRanker.load(STORED / "logged_ranker" / "artifacts" / "ranker.npz")
    table = pd.DataFrame(PAIRS, columns=["source", "target"]).assign(layer="0")
    model = mlflow.pyfunc.load_model(lp.log_ranker(ranker, tracking_uri=other_uri))
    assert model.predict(table) == pytest.approx(ranker.score_pairs(None, table))
    assert lp.log_ranker(ranker, tracking_uri=callers_uri).startswith("models:/")


def test_the_printed_command_names_the_store_beside_an_old_mlruns(cli, store_uri):
    Path("mlruns/0").mkdir(parents=True)
    Path("mlruns/0/meta.yaml").write_text("experiment_id: '0'\nname: Default\n")
    out = cli("run", *QUICK, "--layer", 0, "--no-baselines").out
    *command, uri = shlex.split(re.search("`(.*)`", out)[1])
    assert command == ["mlflow", "ui", "--backend-store-uri"]
    assert len(logged_runs(uri.replace("///", f"///{Path.cwd().as_posix()}/"))) == 2


@contextmanager
def limited_server(store_uri, refuses, wait):
    """MLflow's own server on loopback. It answers 429 where `refuses(path, times asked)`."""
    from mlflow.server import app, handlers

    asked = {}

    class Limited(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            path = self.path.partition("?")[0]
            asked.setdefault(path.rpartition("/")[2], []).append(time.monotonic())
            status, answer = 429, b'{"error_code": "REQUEST_LIMIT_EXCEEDED", "message": "slow"}'
            if not refuses(path, len(asked[path.rpartition("/")[2]])):
                real = app.test_client().open(
                    self.path, method=self.command, data=body, content_type="application/json"
                )
                status, answer = real.status_code, real.data
            self.send_response(status)
            self.send_header("Retry-After", str(wait))
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with pytest.MonkeyPatch.context() as patch, HTTPServer(("127.0.0.1", 0), Limited) as server:
        patch.setattr(handlers, "_tracking_store", None)
        patch.setenv(mlflow.server.BACKEND_STORE_URI_ENV_VAR, store_uri)
        patch.setenv(mlflow.server.ARTIFACT_ROOT_ENV_VAR, Path("mlruns").absolute().as_uri())
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()
            mlflow.set_tracking_uri(None)  # the server has set it


def test_a_rate_limit_is_waited_out_for_as_long_as_the_server_asks(store_uri, top_k):
    def refuses(path, times):
        return times <= {"health": 1, "get-by-name": 1, "log-batch": 3}.get(path.split("/")[-1], 0)

    with limited_server(store_uri, refuses, wait=1) as (uri, asked):
        lp.log_to_mlflow(top_k, tracking_uri=uri)
    assert [run.info.status for run in logged_runs(store_uri)] == ["FINISHED"] * 2
    for moments in (asked["health"] + asked["get-by-name"][:2], asked["log-batch"][:4]):
        assert min(later - earlier for earlier, later in pairwise(moments)) >= 1


@pytest.mark.parametrize(("where", "wait"), [("log-batch", 0), ("health", 3600)])
def test_a_rate_limit_that_lasts_is_named(store_uri, top_k, monkeypatch, where, wait):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
    with (
        limited_server(store_uri, lambda path, _: path.endswith(where), wait) as (uri, _),
        pytest.raises(lp.InputError, match="answered 429"),
    ):
        lp.log_to_mlflow(top_k, tracking_uri=uri)
