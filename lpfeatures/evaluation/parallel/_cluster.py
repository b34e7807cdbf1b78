"""Running layers on a Dask cluster."""

from collections.abc import Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from ..._errors import InputError, caught_warnings
from ...network._multiplex import Multiplex
from .._one_layer import LayerResult, evaluate_layer
from .._plan import Plan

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


def on_cluster(
    network: Multiplex, plan: Plan, layers: Sequence[int], scheduler: Any
) -> Generator[LayerResult, None, None]:
    with connect(scheduler) as client:
        from distributed import as_completed

        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The cluster at {scheduler!r} has no workers. Start some with `dask worker`."
            ) from None
        # As a task's result, the network goes to each worker once. Unlike scattered data, it is
        # made again if every worker that held it dies.
        with caught_warnings():  # that the graph is large
            shared = client.submit(_identity, network, pure=False)
            options = client.submit(_identity, plan, pure=False)
        futures = [
            client.submit(evaluate_layer, shared, options, layer, 1, pure=False, priority=-rank)
            for rank, layer in enumerate(layers)
        ]
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        finally:
            if client is scheduler and client.status == "running":  # its cluster would work on
                client.cancel([shared, options, *futures])


def _identity(value: Any) -> Any:
    return value
