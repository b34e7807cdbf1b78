import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from mlflow import MlflowClient

import lpfeatures as lp

SCRIPT = Path(__file__).parents[2] / "experiments" / "reproduce_paper.py"


def quick_run(*arguments):
    command = [sys.executable, SCRIPT, "--quick", "--jobs", "1", "--out", "out", *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert result.returncode == 0, result.stderr
    assert "Warning" not in result.stderr
    return result.stdout


def test_a_quick_run_without_the_public_data_logs_its_results_and_resumes(store_uri, monkeypatch):
    monkeypatch.delenv("LPFEATURES_DATA", raising=False)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store_uri)
    output = quick_run()
    assert "Leaving out aarhus" in output and "figure4: left out" in output

    client = MlflowClient(store_uri)
    (run,) = client.search_runs([client.get_experiment_by_name("lpfeatures-paper").experiment_id])
    logged = {artifact.path for artifact in client.list_artifacts(run.info.run_id)}
    assert {f"paper-{name}.png" for name in ("figure2", "sweeps", "threshold", "leak")} <= logged
    metrics = run.data.metrics
    assert metrics["leak/paper/rf/all"] > 0.95
    assert metrics["leak/holdout/rf/all"] == pytest.approx(0.5, abs=0.1)
    assert metrics["figure2/False/0.9/cwc_e"] > 3 * metrics["figure2/False/0.1/cwc_e"]

    before = Path("out/null.csv").read_text()
    next(Path("out/jobs").glob("null_moments-*")).unlink()
    assert "null: 1 of 3 jobs to run" in quick_run("--only", "null", "--no-tracking")
    assert Path("out/null.csv").read_text() == before


def test_another_version_does_not_find_the_files_of_finished_jobs(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPT.parent)
    from paper.plan import Job

    path = Job(len, {}).path(Path())
    monkeypatch.setattr(lp, "__version__", "0.1.0")
    assert Job(len, {}).path(Path()) != path


@pytest.mark.real_data
def test_the_studies_of_a_public_network_report_what_the_library_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quick_run("--only", "figure3", "figure4", "auroc", "single", "--no-tracking")
    direct = lp.evaluate_heuristics(lp.load_dataset("aarhus"), heuristics="cwc_e", repeats=2)
    lines = Path("out/figure4.md").read_text(encoding="utf-8").splitlines()
    (stated,) = (line for line in lines if "all layers at once" in line)
    assert f"| {direct['accuracy'].mean():.3f} ±" in stated
    assert set(pd.read_csv("out/auroc.csv")["protocol"]) == {"paper", "holdout"}
    assert set(pd.read_csv("out/single.csv")["features"]) == {"single", "all"}
    assert Path("out/paper-figure3-aarhus.png").stat().st_size > 10_000
