"""Where layers run: in this process, in it and in workers beside it, or on a Dask cluster."""

import multiprocessing
import pickle
from collections.abc import Generator, Sequence
from functools import partial
from typing import Any

from joblib import wrap_non_picklable_objects

from ..._errors import warn
from ..._runtime import core_count
from ...network._indexed import IndexedNetwork
from ...network._multiplex import Multiplex, indexed
from .._models import is_built_in
from .._one_layer import LayerResult, Plan, evaluate_layer
from ._cluster import on_cluster
from ._sharing import shared_out

# Rough costs on one core. Only their ratios matter: they decide whether workers repay their start.
_START_SECONDS = 3.0  # a worker imports the libraries and loads the kernels anew
_SPLIT_SECONDS = 0.05  # the features of a small layer
_FIT_SECONDS = 0.012
_CELL_SECONDS = 1.3e-7  # a fit's cost for each row and column
_DEAR_MODEL = 10  # times the cost of the others: that of the forest, and a guess at a user's own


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
    if scheduler is not None:
        yield from on_cluster(network, plan, layers, scheduler)
        return
    processes = _processes(net, plan, layers, cores)
    evaluate = partial(evaluate_layer, network, plan, threads=cores // processes)
    if processes > 1 and (pickled := _pickled(evaluate)):
        yield from shared_out(evaluate, pickled, layers, processes - 1, cores // processes)
    else:
        yield from (evaluate_layer(network, plan, layer, cores) for layer in layers)


def _processes(net: IndexedNetwork, plan: Plan, layers: Sequence[int], cores: int) -> int:
    """This one, and workers if they would save more time than they take to start."""
    most = min(cores, len(layers))
    repaid = _seconds(net, plan, layers) * (most - 1) > _START_SECONDS * most
    return most if repaid and not multiprocessing.current_process().daemon else 1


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


def _pickled(function: Any) -> bytes | None:
    try:
        return pickle.dumps(wrap_non_picklable_objects(function, keep_wrapper=False))
    except Exception as error:  # an object may refuse in any way
        warn(
            f"A model or a score cannot be sent to other processes ({error}), so the layers run "
            "one after another. Make it picklable, or pass n_jobs=1."
        )
        return None
