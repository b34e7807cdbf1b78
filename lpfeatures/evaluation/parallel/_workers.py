"""Where layers run: in this process, in joblib's workers, or on a Dask cluster."""

import multiprocessing
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, ThreadingBackend, get_active_backend

from ..._errors import caught_warnings, warn
from ..._runtime import core_count
from ...network._indexed import IndexedNetwork
from ...network._multiplex import Multiplex, indexed
from .._models import is_built_in
from .._one_layer import LayerResult, evaluate_layer
from .._plan import Plan
from ._cluster import on_cluster
from ._shipping import LoadedOnce

# Rough costs on one core. Only their ratios matter: they decide whether workers repay their start.
_START_SECONDS = 3.0  # a worker imports the libraries and loads the kernels anew
_SPLIT_SECONDS = 0.05  # the features of a small layer
_FIT_SECONDS = 0.012
_CELL_SECONDS = 1.3e-7  # a fit's cost for each row and column
_DEAR_MODEL = 15  # times the cost of the others: that of the forest, and a guess at a user's own


def run_layers(
    network: Multiplex,
    plan: Plan,
    layers: Sequence[int],
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Generator[LayerResult, None, None]:
    """Each layer's result as it finishes. The numbers do not depend on where it ran."""
    net, (backend, configured) = indexed(network), get_active_backend()
    cores = core_count(configured if n_jobs is None else n_jobs)
    plan.check(network)
    layers = sorted(layers, key=lambda layer: -len(net.keys[layer]))  # so that no long one is last
    if scheduler is not None:
        yield from on_cluster(network, plan, layers, scheduler)
        return
    if configured is None and isinstance(backend, LokyBackend):
        workers = _processes(net, plan, layers, cores)
    else:  # the caller has chosen, with `joblib.parallel_config`
        asked = n_jobs or configured or (cores if isinstance(backend, ThreadingBackend) else -1)
        workers = min(effective_n_jobs(asked), len(layers))
    evaluate = partial(evaluate_layer, network, plan, threads=max(1, cores // max(workers, 1)))
    if workers > 1:
        yield from _with_joblib(evaluate, layers, workers, backend)
    else:
        yield from (evaluate(layer) for layer in layers)


def _processes(net: IndexedNetwork, plan: Plan, layers: Sequence[int], cores: int) -> int:
    """Several if they would save more time than they take to start, and otherwise 1."""
    most = min(cores, len(layers))
    repaid = _seconds(net, plan, layers) * (most - 1) > _START_SECONDS * most
    return most if repaid and not multiprocessing.current_process().daemon else 1


def _seconds(net: IndexedNetwork, plan: Plan, layers: Sequence[int]) -> float:
    """About how long one core would take over the layers."""
    tuning = 1 + 2 * (plan.tune or 0)  # three fits a setting, each on two thirds of the rows
    cheap = (name != "rf" and is_built_in(name, model) for name, model in plan.models.items())
    models = tuning * sum(1 if is_cheap else _DEAR_MODEL for is_cheap in cheap)
    columns = 5 * len(net.keys) + 23  # the mean of the paper's three sets
    cells = 2 * sum(len(net.keys[layer]) for layer in layers) * columns
    fits = (
        models * len(plan.feature_sets(net)) * (len(layers) * _FIT_SECONDS + cells * _CELL_SECONDS)
    )
    return plan.repeats * (len(layers) * _SPLIT_SECONDS + cells * _CELL_SECONDS + fits)


def _with_joblib(
    evaluate: Callable[[int], LayerResult], layers: Sequence[int], workers: int, backend: Any
) -> Generator[LayerResult, None, None]:
    if not getattr(backend, "supports_sharedmem", False):
        try:
            evaluate = LoadedOnce(evaluate)
        except Exception as error:  # an object may refuse in any way
            warn(
                f"A model or a score cannot be sent to other processes ({error}), so the layers "
                "run one after another. Make it picklable, or pass n_jobs=1."
            )
            workers = 1
    streams = getattr(backend, "supports_return_generator", False)
    parallel = Parallel(
        workers, batch_size=1, return_as="generator_unordered" if streams else "list"
    )
    results = iter(parallel(delayed(evaluate)(layer) for layer in layers))
    try:
        # Not `yield from`, which would close joblib's generator outside the block below.
        for result in results:  # noqa: UP028
            yield result
    finally:
        if isinstance(results, Generator):
            with caught_warnings():  # that unfinished tasks are cancelled
                results.close()
