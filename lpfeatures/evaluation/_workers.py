"""Running layers in this process, in local worker processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Generator, Sequence
from typing import Any

from joblib import Parallel, delayed

from .._errors import InputError, caught_warnings
from .._runtime import core_count
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._models import is_built_in
from ._one_layer import LayerResult, Plan, evaluate_layer

_CONNECT_SECONDS = 10

# Rough costs on one core. Only their ratios matter: they decide whether workers repay their start.
_START_SECONDS = 3.0  # a worker imports the libraries and loads the kernels anew
_SPLIT_SECONDS = 0.05  # the features of a small layer
_FIT_SECONDS = 0.012
_CELL_SECONDS = 1.3e-7  # a fit's cost for each row and column
_DEAR_MODEL = 10  # times the cost of the others: that of the forest, and a guess at a user's own

# A local worker's network, kept so that what it derives from the layers outlasts one task.
_resident: dict[str, Multiplex] = {}


def run_layers(
    network: Multiplex,
    plan: Plan,
    layers: Sequence[int],
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Generator[LayerResult, None, None]:
    """Each layer's result as it finishes. The numbers do not depend on where it ran."""
    net, cores = indexed(network), core_count(n_jobs)
    plan.check(network)
    layers = sorted(layers, key=lambda layer: -len(net.keys[layer]))  # so that no long one is last
    workers = min(cores, len(layers))
    if scheduler is not None:
        yield from _on_cluster(network, plan, layers, scheduler)
    elif not starts_workers(net, plan, layers, n_jobs):
        yield from (evaluate_layer(network, plan, layer, cores) for layer in layers)
    else:
        pool = Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        task = delayed(_in_worker)
        arguments = os.getpid(), net.digest, network, plan, cores // workers
        results = pool(task(*arguments, layer) for layer in layers)
        try:
            for result in results:  # noqa: UP028  (`yield from` would close it before we can)
                yield result
        finally:
            with caught_warnings():  # that unfinished tasks are cancelled
                results.close()


def starts_workers(
    net: IndexedNetwork, plan: Plan, layers: Sequence[int], n_jobs: int | None
) -> bool:
    """Whether local workers would save more time than they take to start."""
    workers = min(core_count(n_jobs), len(layers))
    return _seconds(net, plan, layers) * (workers - 1) > _START_SECONDS * workers


def _seconds(net: IndexedNetwork, plan: Plan, layers: Sequence[int]) -> float:
    """About how long one core would take over the layers."""
    cheap = (name != "rf" and is_built_in(name, model) for name, model in plan.models.items())
    models = sum(1 if is_cheap else _DEAR_MODEL for is_cheap in cheap)
    columns = 5 * len(net.keys) + 23  # the mean of the paper's three sets
    cells = 2 * sum(len(net.keys[layer]) for layer in layers) * columns
    fits = (
        models * len(plan.feature_sets(net)) * (len(layers) * _FIT_SECONDS + cells * _CELL_SECONDS)
    )
    return plan.repeats * (len(layers) * _SPLIT_SECONDS + cells * _CELL_SECONDS + fits)


def _in_worker(
    parent: int, digest: str, network: Multiplex, plan: Plan, threads: int, layer: int
) -> LayerResult:
    if os.getppid() == parent:  # not so under joblib's threading backend
        if not _resident:
            threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
        if digest not in _resident:
            _resident.clear()
        network = _resident.setdefault(digest, network)
    return evaluate_layer(network, plan, layer, threads)


def _end_with(parent: int) -> None:
    """A killed parent cannot stop its workers, so they watch for it."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def connect(scheduler: Any) -> Any:
    """A new client of the Dask cluster at that address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask. In the lpfeatures folder, run: pip install '.[dask]'"
        ) from None
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r} ({error}). Start one with "
            "`dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        ) from None


def _on_cluster(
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
        futures = [
            client.submit(evaluate_layer, shared, plan, layer, 1, pure=False, priority=-rank)
            for rank, layer in enumerate(layers)
        ]
        for future in as_completed(futures, loop=client.loop):
            yield future.result()


def _identity(network: Multiplex) -> Multiplex:
    return network
