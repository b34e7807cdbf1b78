"""`lpfeatures log`, and the last step of `run`: a result folder goes to MLflow."""

import shlex
from pathlib import Path

from .._errors import InputError
from ..results._results import load_results, read_manifest
from ..tracking._tracker import Tracker
from ._stages import Stage


class NotLogged(Exception):
    """The results are on disk, but not in MLflow. `command` tries again."""

    def __init__(self, cause: InputError, command: str) -> None:
        super().__init__(str(cause))
        self.command = command


def log_later(
    folder: Path, stage: Stage, experiment: str | None = None, tracking_uri: str | None = None
) -> str:
    load_results(folder)  # a wrong folder should not wait for the store
    return log_finished(folder, *checked_tracker(folder, experiment, tracking_uri), stage)


def checked_tracker(
    folder: Path, experiment: str | None = None, tracking_uri: str | None = None
) -> tuple[Tracker, str | None]:
    """A tracker whose store works, and the experiment: by default that of the folder's run."""
    experiment = experiment or read_manifest(folder).get("experiment")
    tracker = Tracker(tracking_uri)
    tracker.check([experiment])
    return tracker, experiment


def log_finished(folder: Path, tracker: Tracker, experiment: str | None, stage: Stage) -> str:
    """Log to an experiment that the tracker has checked, and return how to see the runs."""
    try:
        with stage("Logging to MLflow") as progress:
            return tracker.log(experiment, folder, progress)
    except InputError as error:
        name, uri = tracker.places[experiment]
        words = ["lpfeatures", "log", str(folder), "--experiment", name]
        words += [] if tracker.uri is None else ["--tracking-uri", uri]
        raise NotLogged(error, shlex.join(words)) from None
