"""A command's logging, with as much of it as can be done while the command does something else."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._progress import Progress
from ._background import BackgroundProcess
from ._global_state import quiet_mlflow
from ._locations import empty_store, sqlite_file
from ._store import Store, TrackingError, open_store, uri_of

if TYPE_CHECKING:
    from ..results._results import Results


class _Experiments:
    """The experiments of one store. It works alike in this process and in a `BackgroundProcess`."""

    def __init__(self, uri: str | None) -> None:
        self._uri = uri
        self._stores: dict[str | None, Store] = {}

    def store(self, experiment: str | None) -> Store:
        if experiment not in self._stores:
            self._stores[experiment] = open_store(self._uri, experiment)
        return self._stores[experiment]

    def check(self, experiment: str | None, progress: Progress | None) -> tuple[str, str]:
        return self.store(experiment).experiment, self.store(experiment).shown_uri

    def warm(self, progress: Progress | None) -> None:
        """Do what leaves no trace, since the command may yet find a fault in its input."""
        with suppress(Exception), quiet_mlflow():  # the call that needs it meets a failure again
            from . import _runs  # noqa: F401

            if _new_file(self._uri):
                empty_store(Path.cwd())
            else:
                import mlflow  # noqa: F401

    def connect(self, experiment: str | None, progress: Progress | None) -> None:
        with suppress(TrackingError):  # logging will meet it again, and report it
            self.store(experiment).connect()

    def begin(
        self, experiment: str | None, results: "Results", manifest: Any, progress: Progress | None
    ) -> None:
        from ._runs import log_results

        log_results(results, manifest, self.store(experiment))

    def log(self, experiment: str | None, folder: Path, progress: Progress | None) -> str:
        from ._runs import log_folder

        log_folder(folder, self.store(experiment), progress)
        return self.store(experiment).how_to_view()


def _new_file(uri: str | None) -> bool:
    file = sqlite_file(uri_of(uri))
    return file is not None and not file.exists()


class Tracker:
    """Logs result folders to one store. With `background`, a second process does the waiting."""

    def __init__(self, uri: str | None, *, background: bool = False) -> None:
        self.uri, self._experiments = uri, _Experiments(uri)
        self._background = (
            BackgroundProcess(self._experiments)
            if background and "mlflow" not in sys.modules
            else None
        )
        if self._background is not None:
            self._background.tell("warm")
        # For each experiment as it was given: its name, and the store as it may be shown.
        self.places: dict[str | None, tuple[str, str]] = {}

    def __enter__(self) -> "Tracker":
        return self

    def __exit__(self, *error: object) -> None:
        if self._background is not None:
            self._background.close()

    def _ask(self, method: str, progress: Progress | None, *arguments: Any) -> Any:
        if self._background is not None:
            return self._background.ask(method, progress, *arguments)
        return getattr(self._experiments, method)(*arguments, progress)

    def check(self, experiments: Sequence[str | None]) -> None:
        """Raise if one of the experiments cannot be logged to."""
        if self._background is not None and _new_file(self.uri):  # that is quick, and it is busy
            self.places |= {x: self._experiments.check(x, None) for x in experiments}
        else:
            self.places |= {x: self._ask("check", None, x) for x in experiments}

    def connect(self, experiment: str | None) -> None:
        """Start to make the store while the layers train."""
        if self._background is not None:
            self._background.tell("connect", experiment)

    def begin(self, experiment: str | None, results: "Results", manifest: dict[str, Any]) -> None:
        """Start on the runs while the report is drawn. `log` adds whatever they lack."""
        if self._background is not None:
            self._background.tell("begin", experiment, results, manifest)

    def log(self, experiment: str | None, folder: Path, progress: Progress) -> str:
        """Log a finished folder, and return how to see it."""
        return self._ask("log", progress, experiment, folder)
