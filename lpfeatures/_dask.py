"""Reaching a Dask cluster, and giving its workers what all tasks share."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ._errors import InputError, caught_warnings

_CONNECT_SECONDS = 10


def connect(scheduler: Any) -> AbstractContextManager[Any]:
    """A client of the cluster at that address. The caller's own client is used, and left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask. In the lpfeatures folder, run: pip install '.[dask]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running" or scheduler.asynchronous:
            raise InputError(
                "The Dask client is closed or asynchronous. Give an open, blocking one."
            )
        return nullcontext(scheduler)
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r} ({error}). Start one with "
            "`dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        ) from None


def share(client: Any, value: Any) -> Any:
    """A future of `value`, once the cluster has a worker.

    As a task's result, it goes to each worker once. Unlike scattered data, it is made again if
    every worker that held it dies.
    """
    try:
        client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The cluster at {client.scheduler.address!r} has no workers. Start some with "
            "`dask worker`."
        ) from None
    with caught_warnings():  # that the graph is large
        return client.submit(_identity, value, pure=False)


def _identity(value: Any) -> Any:
    return value
