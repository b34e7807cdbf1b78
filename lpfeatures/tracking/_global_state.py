"""Using MLflow without its chatter, and without touching or obeying the caller's global state."""

import contextvars
import logging
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

_QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",  # that link would show a password
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # MLflow retries seven times, and honours Retry-After. Its waits then add up to two minutes in
    # place of four: still past a rate limit's usual minute.
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
}
_ACTIVE_MODEL = ("MLFLOW_ACTIVE_MODEL_ID", "_MLFLOW_ACTIVE_MODEL_ID")


@contextmanager
def environment(defaults: Mapping[str, str]) -> Iterator[None]:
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
        with environment(_QUIET):
            yield
    finally:
        logging.disable(before)


def without_active_model(log: Callable[[], object]) -> None:
    """Call `log` where no model is active, since MLflow attaches every metric to one that is.

    A model is active in one thread, and a new thread takes its own from the environment.
    """
    import mlflow

    if mlflow.get_active_model_id() is None:
        log()
        return
    hidden = {name: os.environ.pop(name) for name in _ACTIVE_MODEL if name in os.environ}
    try:
        with ThreadPoolExecutor(1) as fresh:
            fresh.submit(contextvars.copy_context().run, log).result()
    finally:
        os.environ.update(hidden)
