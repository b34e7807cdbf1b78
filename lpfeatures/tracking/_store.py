"""Opening an MLflow store, quickly and safely. MLflow's global state is never touched."""

import getpass
import logging
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from .._errors import InputError
from ..io._atomic import atomic_path, check_writable
from ._views import experiment_tags, link_to

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "lpfeatures"

_ANSWER_SECONDS = 5
_DATABASE_SERVERS = ("postgresql", "mysql", "mssql")
_QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",  # that link would show a password
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",  # MLflow's own seven take four minutes to fail
}
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": str(_ANSWER_SECONDS),
}


class TrackingError(InputError):
    """The store could not be opened, or failed while it was written to."""


@contextmanager
def _environment(defaults: Mapping[str, str]) -> Iterator[None]:
    """Set, for a while, those of the variables that the user has not."""
    unset = [name for name in defaults if name not in os.environ]
    os.environ.update({name: defaults[name] for name in unset})
    try:
        yield
    finally:
        for name in unset:
            os.environ.pop(name, None)


@contextmanager
def quiet_mlflow() -> Iterator[None]:
    """Import and use MLflow inside this: it then neither chatters nor sends telemetry."""
    before = logging.root.manager.disable
    if "MLFLOW_LOGGING_LEVEL" not in os.environ:
        logging.disable(max(before, logging.WARNING))
    try:
        with _environment(_QUIET):
            yield
    finally:
        logging.disable(before)


def without_credentials(uri: str) -> str:
    """The URI with its user, password and query hidden.

    >>> without_credentials("https://ann:p@ss/w@example.org/mlflow?token=abc")
    'https://***@example.org/mlflow?***'
    """
    if uri.startswith(("sqlite:", "file:")):
        return uri
    at, query = uri.rfind("@"), uri.find("?")
    if 0 <= query < at:  # either may be part of a secret
        return re.sub(r"^([\w+]+://)?.*", r"\1***", uri, flags=re.DOTALL)
    uri = re.sub(r"^([\w+]+://)?.*@", r"\1***@", uri, flags=re.DOTALL)
    return re.sub(r"\?.*", "?***", uri, flags=re.DOTALL)


class Store:
    """An experiment in an MLflow store. Get one from `open_store`, and use it inside `session`."""

    def __init__(self, uri: str, experiment: str) -> None:
        self.experiment = experiment
        self.file = _sqlite_file(uri)
        # MLflow keeps a connection for each URI, so a relative one would ignore a change of folder.
        self.uri = _sqlite_uri(self.file) if self.file else uri
        self.shown_uri = without_credentials(self.uri)

    @contextmanager
    def session(self, failure: str = "Logging to {} failed") -> Iterator[None]:
        """Keep MLflow quiet, and turn whatever it raises into one message with no credentials."""
        try:
            with quiet_mlflow():
                yield
        except TrackingError:
            raise
        except Exception as error:  # each kind of store and artifact service has its own
            message = f"{failure.format(self.shown_uri)}: {self._cause(error)}."
            raise TrackingError(message) from None

    def _cause(self, error: BaseException) -> str:
        deepest = error
        while (inner := deepest.__cause__ or deepest.__context__) is not None:
            deepest = inner
        if isinstance(error, InputError):
            return str(error).rstrip(".")
        if isinstance(deepest, OSError) and deepest.strerror:
            return deepest.strerror
        if isinstance(deepest, TimeoutError):
            return "it does not answer"
        if isinstance(deepest, ImportError):
            return f"its driver is not installed ({deepest.name})"
        if status := re.search(r"error code (\d{3})|too many (\d{3}) error", str(error)):
            return f"the server answered {status[1] or status[2]}"
        if self.shown_uri != self.uri:  # a library's words may quote any part of the URI
            return str(getattr(error, "error_code", type(error).__name__))
        return " ".join(str(error).split())[:500].rstrip(".")

    @cached_property
    def client(self) -> Any:
        from mlflow import MlflowClient

        if self.file is not None:
            _create_if_missing(self.file)
        elif self.uri.startswith(_DATABASE_SERVERS):
            _knock(self.uri)
        return MlflowClient(self.uri)

    @cached_property
    def _found(self) -> Any:
        from mlflow.exceptions import MlflowException

        found = self.client.get_experiment_by_name(self.experiment)
        if found is None:
            try:
                self.client.create_experiment(self.experiment, tags=experiment_tags())
            except MlflowException:
                if self.client.get_experiment_by_name(self.experiment) is None:
                    raise  # and otherwise another run has just made it
            found = self.client.get_experiment_by_name(self.experiment)
        if found.lifecycle_stage != "active":
            raise TrackingError(
                f"The MLflow experiment {self.experiment!r} was deleted. Name another, or run: "
                f"mlflow experiments restore --experiment-id {found.experiment_id}"
            )
        place = found.artifact_location
        if place.startswith("file:") or Path(place).is_absolute():
            check_writable(url2pathname(urlsplit(place).path) if place[:5] == "file:" else place)
        return found

    @property
    def experiment_id(self) -> str:
        return self._found.experiment_id

    def connect(self) -> None:
        """Open the store and the experiment, making them if need be. Later calls cost nothing."""
        with _environment(_IMPATIENT), self.session("Cannot use the MLflow store {}"):
            _ = self._found

    def create_run(self, name: str, tags: Mapping[str, str], start: int | None = None) -> str:
        """A new run's id. `start` is in milliseconds since 1970."""
        known = {"mlflow.source.name": "lpfeatures", "mlflow.source.type": "LOCAL"}
        with suppress(OSError, KeyError):  # a container's user may have no name
            known["mlflow.user"] = getpass.getuser()
        return self.client.create_run(self.experiment_id, start, known | {**tags}, name).info.run_id

    def log(
        self,
        run_id: str,
        params: Mapping[str, Any],
        metrics: Mapping[str, float],
        when: int,
    ) -> None:
        """Log in batches. Logging the same values with the same `when` again adds nothing."""
        from mlflow.entities import Metric, Param

        # The client splits these into batches that a server accepts.
        self.client.log_batch(
            run_id,
            [Metric(key, float(value), when, 0) for key, value in metrics.items()],
            [Param(key, str(value)) for key, value in params.items()],
            synchronous=True,
        )

    def log_model(self, run_id: str, name: str, folder: Path, step: int = 0) -> str:
        """Log a folder that one of MLflow's `save_model` wrote, and return the model's URI."""
        from mlflow.entities import LoggedModelOutput

        model = self.client.create_logged_model(self.experiment_id, name, source_run_id=run_id)
        self.client.log_model_artifacts(model.model_id, str(folder))
        self.client.finalize_logged_model(model.model_id, "READY")
        self.client.log_outputs(run_id, [LoggedModelOutput(model.model_id, step)])
        return model.model_uri

    def how_to_view(self, page: str = "runs") -> str:
        """In words, how to open the UI at this experiment's "runs" or "models"."""
        page = link_to(page, self.experiment_id, self._found.tags)
        if self.uri.startswith("http"):
            return f"open {self.shown_uri.replace('***@', '').partition('?')[0].rstrip('/')}/{page}"
        if not self.uri.startswith(("sqlite", "file", *_DATABASE_SERVERS)):
            return f"open the experiment {self.experiment!r} of {self.shown_uri}"
        bare = self.file == _sqlite_file(DEFAULT_URI)
        flag = "" if bare else f' --backend-store-uri "{self.shown_uri}"'
        return f"run `mlflow ui{flag}`, then open\n  http://127.0.0.1:5000/{page}"


def open_store(tracking_uri: str | None = None, experiment: str | None = None) -> Store:
    """A store that is known to work. By default MLFLOW_TRACKING_URI, or else mlflow.db here.

    A new SQLite store takes seconds to make, so for now only its folder is checked.
    """
    uri = tracking_uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI
    name = experiment or os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT
    store = Store(str(uri), name)
    if store.file is not None:
        with store.session("Cannot use the MLflow store {}"):
            check_writable(store.file.parent)
            check_writable("mlruns")
            if not store.file.exists():
                return store
            store.file.open("rb+").close()
    store.connect()
    return store


def _sqlite_file(uri: str) -> Path | None:
    """The file of a plain SQLite URI. One with options is left to MLflow."""
    if not uri.startswith("sqlite:///") or "?" in uri or uri.endswith((":memory:", "///")):
        return None
    from sqlalchemy import make_url

    return Path(str(make_url(uri).database)).absolute()


def _sqlite_uri(file: Path) -> str:
    from sqlalchemy import URL

    return URL.create("sqlite", database=file.as_posix()).render_as_string()


def _create_if_missing(file: Path) -> None:
    """Make a store elsewhere and move it in whole.

    Made in place, it is ruined by an interruption, or by a second run that starts meanwhile.
    """
    if file.exists():
        return
    from filelock import FileLock
    from mlflow import MlflowClient

    file.parent.mkdir(parents=True, exist_ok=True)
    lock = file.with_name(f"{file.name}.lock")
    with FileLock(lock), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        if not file.exists():
            new = Path(scratch, "new.db")
            MlflowClient(_sqlite_uri(new)).get_experiment("0")
            with atomic_path(file) as temporary:
                shutil.copyfile(new, temporary)
    with suppress(OSError):  # it is needed only while there is no store
        lock.unlink()


def _knock(uri: str) -> None:
    """Raise unless a database server lets us in. MLflow would go on trying for minutes."""
    from sqlalchemy import NullPool, create_engine

    engine = create_engine(uri, poolclass=NullPool)
    failures: list[Exception] = []

    def attempt() -> None:
        try:
            engine.connect().close()
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(2 * _ANSWER_SECONDS)
    if failures or thread.is_alive():
        raise failures[0] if failures else TimeoutError
