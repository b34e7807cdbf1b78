import errno
import json
import os
import signal
import socket
import sqlite3
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from filelock import FileLock

from lpfeatures.results._folder import ResultFolder

from ..command import QUICK, finish, logged_runs, start
from ..networks import related
from . import files

SMALL = ("run", *QUICK, "--layer", "0", "--no-baselines", "--no-tracking")
TABLES = ("auroc.csv", "top_k.csv", "importances.csv", "permutation_importances.csv", "skipped.csv")


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("[!.]*") if path.is_file()}


def saved_layers():
    return {path: path.stat().st_mtime_ns for path in Path().glob("results/*/partial/layer-*")}


def stop_after_a_new_layer(process, send):
    before = len(saved_layers())
    while len(saved_layers()) == before and process.poll() is None:
        time.sleep(0.005)
    send(process.pid)
    return finish(process)  # which waits for the workers too, since they hold the pipes


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_run_resumed_after_ctrl_c_and_after_a_kill_equals_an_unbroken_one(cli, store_uri):
    related(n=40, layers=12).to_frame().to_csv("net.csv", index=False)
    Path("slow.toml").write_text("[models.rf]\nn_estimators = 99")  # so that it can be caught
    command = "run", "net.csv", *QUICK, "--models", "rf", "--config", "slow.toml"
    first = start(*command, "--jobs", 2)
    status, _, err = stop_after_a_new_layer(first, lambda pid: os.killpg(pid, signal.SIGINT))
    assert status == 130 and "--resume" in err and "Traceback" not in err
    kept = saved_layers()
    second = start(*command, "--resume")
    status, _, _ = stop_after_a_new_layer(second, lambda pid: os.kill(pid, signal.SIGKILL))
    assert status == -signal.SIGKILL and kept.items() < saved_layers().items()
    (folder,) = Path("results").iterdir()
    assert not (folder / "auroc.csv").exists()

    status, _, err = cli(*command, "--resume", "--seed", 1)
    assert status == 2 and "seed was 0, not 1" in err
    assert "did not finish" in cli("log", folder).err

    done = len(saved_layers())
    status, _, err = cli(*command, "--resume")
    assert status == 0 and f"{12 - done} layers ({done} done before)" in err
    assert cli(*command, "--resume").status == 0
    assert list(Path("results").iterdir()) == [folder] and not (folder / "partial").exists()
    assert len(logged_runs(store_uri)) == 1 + 1 + 7
    cli(*command, "--out", "unbroken", "--no-tracking")
    for name in TABLES:
        assert (folder / name).read_bytes() == Path("unbroken", name).read_bytes()


def test_two_runs_that_start_together_on_a_new_store_both_finish(tmp_path):
    # With a second core, a second process does the logging.
    both = [start("run", *QUICK, "--layer", 0, "--jobs", jobs, cwd=tmp_path) for jobs in (1, 2)]
    for status, _, err in [finish(process) for process in both]:
        assert status == 0 and all(line.endswith(" ...") for line in err.splitlines()), err
    assert len(list(tmp_path.glob("results/synthetic-holdout-*/report.html"))) == 2
    runs = logged_runs(f"sqlite:///{tmp_path.as_posix()}/mlflow.db")
    assert [run.info.status for run in runs] == ["FINISHED"] * 2 * (1 + 1 + 7)
    figures = {(run.info.run_name, *sorted(run.data.metrics.items())) for run in runs}
    assert len(figures) == 1 + 1 + 7 and len(list(tmp_path.glob("mlruns/**/report.html"))) == 2


def test_one_seed_gives_the_same_figures_on_workers_on_a_cluster_and_resumed(cli, monkeypatch):
    """With all that a network can hold, a score of the user's, and the time protocol."""
    distributed = pytest.importorskip("distributed")
    Path("mine.py").write_text(files.OWN_SCORE)
    command = (
        *("run", files.messages(), "--directed", "--weighted", "--protocol", "time"),
        *("--models", "rf,lightgbm", "--features", "all+direction+weights+temporal"),
        *("--heuristics", "katz", "--scores", "mine=mine:shared", "--no-tracking"),
    )
    assert cli(*command, "--out", "one", "--jobs", 1).status == 0

    with monkeypatch.context() as patch:
        patch.setattr(
            "lpfeatures.evaluation.parallel._workers._START_SECONDS", 0
        )  # so that workers start
        assert cli(*command, "--out", "workers", "--jobs", 2).status == 0
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, protocol="tcp://",
        host="127.0.0.1", dashboard_address=None,
    ) as cluster:  # fmt: skip
        assert cli(*command, "--out", "far", "--scheduler", cluster.scheduler_address).status == 0
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 2

    keep = ResultFolder.save_part

    def keep_and_stop(*arguments):
        keep(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(ResultFolder, "save_part", keep_and_stop)
        ends = [cli(*command, "--out", "resumed", "--resume", "--jobs", 1).status for _ in range(4)]
    assert ends == [130, 130, 130, 0]  # two layers and the baselines
    for folder in ("workers", "far", "resumed"):
        for name in TABLES:
            assert Path(folder, name).read_bytes() == Path("one", name).read_bytes(), (folder, name)


def test_earlier_results_are_replaced_only_when_asked(cli):
    Path("out").mkdir()
    assert cli(*SMALL, "--out", "out").status == 0
    Path("out/figures/mine.png").write_text("mine")
    related(n=30).to_frame().replace("L0", "0").to_csv("other.csv", index=False)
    before = snapshot("out")
    refusals = {
        (): "already holds results",
        ("--resume", "--models", "logreg"): "models was nb, not logreg",
        ("--resume", "other.csv"): "the network differs",
        ("--overwrite", "--beta", "5", "--heuristics", "katz"): "too large",
    }
    for more, message in refusals.items():
        status, _, err = cli(*SMALL, "--out", "out", *more)
        assert status == 2 and message in err and snapshot("out") == before
    with FileLock("out/.lock"):
        assert "Another run is writing" in cli(*SMALL, "--out", "out", "--overwrite").err
    assert snapshot("out") == before
    assert cli(*SMALL, "--out", "out", "--overwrite", "--models", "logreg").status == 0
    assert "logreg" in Path("out/auroc.csv").read_text()
    assert Path("out/figures/mine.png").read_text() == "mine"


def test_a_users_own_file_is_not_taken_for_a_result(cli):
    Path("config.toml").write_text("mine = true")
    status, _, err = cli(*SMALL, "--out", ".", "--resume")
    assert status == 2 and "already holds config.toml" in err
    assert "not a result folder" in cli("log", ".").err


def test_results_never_join_a_folder_of_layers(cli):
    Path("net").mkdir()
    related(n=30, layers=1).to_frame().drop(columns="layer").to_csv("net/0.csv", index=False)
    before = snapshot("net")
    status, _, err = cli(*SMALL, "net", "--out", "net")
    assert status == 2 and "part of the input" in err and snapshot("net") == before


def test_a_folder_of_a_later_format_is_refused(cli):
    Path("run.json").write_text(json.dumps({"format_version": 3}))
    assert "Upgrade lpfeatures" in cli("log", ".").err


def test_a_full_disk_leaves_no_half_written_table_and_the_run_resumes(cli, monkeypatch):
    def full(descriptor):
        if any(Path("out").glob(".partial-*.csv")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        status, _, err = cli(*SMALL, "--out", "out")
    assert status == 2 and "--resume" in err and not list(Path("out").glob("*.csv"))
    status, _, err = cli(*SMALL, "--out", "out", "--resume")
    assert status == 0 and "Training" not in err and Path("out/auroc.csv").exists()


def test_after_tracking_fails_midway_one_command_logs_the_rest(cli, store_uri):
    def execute(statement):
        with closing(sqlite3.connect("mlflow.db")) as store:
            store.execute(statement)

    execute(
        "CREATE TRIGGER fail BEFORE INSERT ON params WHEN (SELECT count(*) FROM runs) > 3 "
        "BEGIN SELECT RAISE(ABORT, 'database or disk is full'); END"
    )
    status, out, err = cli("run", *QUICK, "--layer", 0, "--out", "out", "--experiment", "it's")
    assert status == 1 and "AUROC" in out and "lpfeatures log out" in err
    assert len(logged_runs(store_uri, experiment="it's")) == 4
    execute("DROP TRIGGER fail")
    assert cli("log", "out").status == cli("log", "out").status == 0
    runs = logged_runs(store_uri, experiment="it's")
    assert len({run.info.run_name for run in runs}) == len(runs) == 1 + 1 + 7
    assert all(run.info.status == "FINISHED" and run.data.metrics for run in runs)


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # bound, so that it stays ours, but not listening
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize("scheme", ["http", "postgresql"])
def test_an_unreachable_store_is_reported_first_and_without_credentials(cli, closed_port, scheme):
    uri = f"{scheme}://ann:s3cret@127.0.0.1:{closed_port}/x?token=t0ken"
    status, out, err = cli("run", "--tracking-uri", uri)
    assert (status, out) == (2, "") and f"127.0.0.1:{closed_port}" in err
    assert not any(secret in err for secret in ("ann:", "s3cret", "t0ken"))
    assert not list(Path().iterdir())


def test_a_server_that_quotes_the_password_does_not_get_it_printed(cli, monkeypatch):
    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(401, explain="s3cret is the wrong password")

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        uri = f"http://ann:s3cret@127.0.0.1:{server.server_port}"
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        status, _, err = cli("run")
        server.shutdown()
    assert status == 2 and "401" in err and "s3cret" not in err
