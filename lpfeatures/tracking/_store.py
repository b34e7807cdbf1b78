"""Opening an MLflow store, quickly and safely. MLflow's global state is never touched."""

import getpass
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from http.client import responses
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from .._errors import InputError, warn
from ..io._atomic import check_writable
from ._global_state import environment, quiet_mlflow, without_active_model
from ._locations import (
    ANSWER_SECONDS,
    check_database,
    create_if_missing,
    is_up,
    sqlite_file,
    sqlite_uri,
    without_credentials,
)
from ._views import experiment_tags, link_to

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "lpfeatures"

_DATABASE_SERVERS = ("postgresql", "mysql", "mssql")
_RATE_LIMITED = ("REQUEST_LIMIT_EXCEEDED", "RESOURCE_EXHAUSTED")
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": str(ANSWER_SECONDS),
}


class TrackingError(InputError):
    """The store could not be opened, or failed while it was written to."""


class Store:
    """An experiment in an MLflow store. Get one from `open_store`, and use it inside `session`."""

    def __init__(self, uri: str, experiment: str) -> None:
        self.experiment = experiment
        self.file = sqlite_file(uri)
        # MLflow keeps a connection for each URI, so a relative one would ignore a change of folder.
        self.uri = sqlite_uri(self.file) if self.file else uri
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
        if isinstance(deepest, ImportError) and (deepest.name or "").startswith("sqlalchemy."):
            return "MLflow is too old for this SQLAlchemy. Upgrade it, or install 'sqlalchemy<2.1'"
        if isinstance(deepest, ImportError):
            return f"its driver is not installed ({deepest.name})"
        if status := _status(error):
            return f"the server answered {status}"
        if self.shown_uri != self.uri:  # a library's words may quote any part of the URI
            return str(getattr(error, "error_code", type(error).__name__))
        return " ".join(str(error).split())[:500].rstrip(".")

    @cached_property
    def client(self) -> Any:
        from mlflow import MlflowClient

        if self.file is not None:
            create_if_missing(self.file)
        elif self.uri.startswith(_DATABASE_SERVERS):
            check_database(self.uri)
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
        if "_found" not in vars(self):
            with self.first_contact():
                _ = self._found

    @contextmanager
    def first_contact(self) -> Iterator[None]:
        """A session in which a store that is not there fails in seconds."""
        with self.session("Cannot use the MLflow store {}"):
            patient = self.uri.startswith("http") and is_up(self.uri)
            with environment({} if patient else _IMPATIENT):
                yield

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
        batch = (
            [Metric(key, float(value), when, 0) for key, value in metrics.items()],
            [Param(key, str(value)) for key, value in params.items()],
        )
        without_active_model(lambda: self.client.log_batch(run_id, *batch, synchronous=True))

    def log_model(self, run_id: str, name: str, folder: Path, step: int = 0) -> str:
        """Log a folder that one of MLflow's `save_model` wrote, and return a URI to load it by."""
        import mlflow
        from mlflow.entities import LoggedModelOutput
        from mlflow.models import Model

        model = self.client.create_logged_model(self.experiment_id, name, source_run_id=run_id)
        self.client.log_model_artifacts(model.model_id, str(folder))
        # The folder was saved before there was a run, so its description gains the ids only here.
        description = Model.load(str(folder / "MLmodel"))
        description.run_id, description.model_id = run_id, model.model_id
        with tempfile.TemporaryDirectory() as scratch:
            description.save(path := str(Path(scratch, "MLmodel")))
            self.client.log_model_artifact(model.model_id, path)
        self.client.finalize_logged_model(model.model_id, "READY")
        self.client.log_outputs(run_id, [LoggedModelOutput(model.model_id, step)])
        # MLflow looks a "models:/" URI up in the caller's own store. The place of the files needs
        # no store, unless a tracking server serves them.
        elsewhere = Store(uri_of(mlflow.get_tracking_uri()), "").uri != self.uri
        served = model.artifact_location.startswith("mlflow-artifacts:")
        return model.artifact_location if elsewhere and not served else model.model_uri

    def how_to_view(self, view: str = "classifiers", run_id: str | None = None) -> str:
        """In words, how to open the UI at this experiment's runs, or at one of them."""
        page = link_to(view, self.experiment_id, self._found.tags)
        if run_id is not None:
            page = f"#/experiments/{self.experiment_id}/runs/{run_id}?workflowType=machine_learning"
        if self.uri.startswith("http"):
            return f"open {self.shown_uri.replace('***@', '').partition('?')[0].rstrip('/')}/{page}"
        if not self.uri.startswith(("sqlite", "file", *_DATABASE_SERVERS)):
            return f"open the experiment {self.experiment!r} of {self.shown_uri}"
        # A bare `mlflow ui` takes an older MLflow's mlruns/ for the store, and then fails.
        place = DEFAULT_URI if self.file == sqlite_file(DEFAULT_URI) else f'"{self.shown_uri}"'
        command = f"mlflow ui --backend-store-uri {place}"
        return f"run `{command}`, then open\n  http://127.0.0.1:5000/{page}"


def _status(error: BaseException) -> str | None:
    """The HTTP status behind an error, with its meaning, such as "429 (Too Many Requests)"."""
    found = re.search(r"error code (\d{3})|too many (\d{3}) error", str(error))
    if found is None and getattr(error, "error_code", "") not in _RATE_LIMITED:
        return None
    code = int(found[1] or found[2]) if found else 429
    return f"{code} ({responses[code]})" if code in responses else str(code)


def uri_of(given: str | None) -> str:
    return str(given or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI)


def open_store(tracking_uri: str | None = None, experiment: str | None = None) -> Store:
    """A store that is known to work. By default MLFLOW_TRACKING_URI, or else mlflow.db here.

    A new SQLite store takes seconds to make, so for now only its folder is checked.
    """
    name = experiment or _callers_experiment() or os.environ.get("MLFLOW_EXPERIMENT_NAME")
    store = Store(uri_of(tracking_uri), name or DEFAULT_EXPERIMENT)
    if store.file is not None:
        with store.session("Cannot use the MLflow store {}"):
            check_writable(store.file.parent)
            check_writable("mlruns")
            if not store.file.exists():
                return store
            store.file.open("rb+").close()
    store.connect()
    return store


def _callers_experiment() -> str | None:
    """The name of the experiment that `mlflow.set_experiment` chose.

    MLflow leaves its id in the environment. An id means nothing in another store, but a name does.
    """
    if not (chosen := os.environ.get("MLFLOW_EXPERIMENT_ID")):
        return None
    home = Store(uri_of(None), "")
    if home.file is None or home.file.exists():
        with suppress(TrackingError), home.first_contact():
            return home.client.get_experiment(chosen).name
    warn(f"MLflow's active experiment {chosen!r} was not found in {home.shown_uri}: it is ignored.")
    return None
