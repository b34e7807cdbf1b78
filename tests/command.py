"""Running the command in tests, and reading what it logged."""

import os
import subprocess
import sys
from signal import SIG_DFL, SIGINT, signal
from typing import NamedTuple

# As little work as still runs both experiments.
QUICK = ("--models", "nb", "--features", "multiplex", "--heuristics", "cn", "--jobs", "1")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def start(*arguments, cwd=None):
    """The command as a process of its own, in a group of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "lpfeatures", *map(str, arguments)],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and would pass that on.
        preexec_fn=(lambda: signal(SIGINT, SIG_DFL)) if os.name == "posix" else None,
    )


def finish(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    return Outcome(process.returncode, out, err)


def logged_runs(uri, kind=None, experiment="lpfeatures"):
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    found = client.get_experiment_by_name(experiment)
    runs = client.search_runs([found.experiment_id]) if found else []
    return [run for run in runs if kind in (None, run.data.tags.get("kind"))]
