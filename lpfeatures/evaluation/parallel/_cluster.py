"""Running layers on a Dask cluster."""

from collections.abc import Generator, Sequence
from typing import Any

from ..._dask import connect, share
from ...network._multiplex import Multiplex
from .._one_layer import LayerResult, evaluate_layer
from .._plan import Plan


def on_cluster(
    network: Multiplex, plan: Plan, layers: Sequence[int], scheduler: Any
) -> Generator[LayerResult, None, None]:
    with connect(scheduler) as client:
        from distributed import as_completed

        shared = [share(client, network), share(client, plan)]
        futures = [
            client.submit(evaluate_layer, *shared, layer, 1, pure=False, priority=-rank)
            for rank, layer in enumerate(layers)
        ]
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        finally:
            if client is scheduler and client.status == "running":  # its cluster would work on
                client.cancel([*shared, *futures])
