"""`recommend` from labels to tables: its request, where the work runs, and its Parquet files."""

import secrets
import shutil
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from .._dask import connect, share
from .._errors import InputError, warn
from .._progress import Progress
from .._runtime import core_count
from ..io._atomic import StrPath, check_writable
from ..io._write import write_table
from ..network._indexed import IndexedNetwork
from ..network._labels import Labels, as_array
from ..network._user_pairs import named_places, pair_columns
from ..network._user_tables import as_pandas
from ._engine import Engine
from ._fit import Fitted
from ._lists import ListRequest, Lists, lists_of

_NODES_A_TASK = 2048  # more spare a cluster its overhead, and show progress less often
_ROWS_A_FILE = 1_000_000  # a Parquet part is written once so many rows are held
_TASKS_A_THREAD = 2  # that a cluster is given ahead, so that finished lists do not pile up


def node_codes(labels: Labels, given: Any) -> np.ndarray:
    """The positions of one label or of several, each once, in the order given."""
    given = as_pandas(given)
    if isinstance(given, pd.DataFrame):
        if given.shape[1] != 1:
            raise InputError(
                f"Expected node labels, and got a table with the columns {list(given.columns)}. "
                "Give one of its columns."
            )
        given = given.iloc[:, 0]
    one = isinstance(given, str) or not isinstance(given, Iterable)
    one = one or (isinstance(given, tuple) and given in labels.as_tuple)
    return pd.unique(labels.codes([given] if one else given)).astype(np.int64)


def excluded_pairs(
    net: IndexedNetwork, layers: list[int], given: Any
) -> dict[int, sparse.csr_array]:
    """For each layer, row u has the nodes that u must not get.

    A table with a layer column excludes each pair in that layer, and otherwise in all.
    """
    given = as_pandas(given)
    source, target = (_known(net.nodes, x, "pairs in exclude") for x in pair_columns(given))
    where, usable = None, (source >= 0) & (target >= 0)
    if isinstance(given, pd.DataFrame) and "layer" in (at := named_places(list(given.columns))):
        where = net.layers.codes(given.iloc[:, at["layer"]])
    matrices: dict[Any, sparse.csr_array] = {}

    def of(layer: int) -> sparse.csr_array:
        key = net.directed[layer], None if where is None else layer
        if key not in matrices:
            rows = usable if where is None else usable & (where == layer)
            pairs = sparse.csr_array(
                (np.ones(rows.sum()), (source[rows], target[rows])), (net.n,) * 2
            )
            matrices[key] = pairs if net.directed[layer] else sparse.csr_array(pairs + pairs.T)
        return matrices[key]

    return {layer: of(layer) for layer in layers}


def _known(labels: Labels, given: Any, what: str) -> np.ndarray:
    """Positions, with -1 and a warning for labels that the network lacks and so cannot list."""
    try:
        return labels.codes(given)
    except InputError:
        places = {str(x): i for i, x in enumerate(labels.as_tuple)}
        values = as_array(given)
        codes = np.array([places.get(str(x), -1) for x in values], np.int64)
    if (codes < 0).all():
        return labels.codes(given)  # with no label known, they are most likely the wrong ones
    if (codes < 0).any():
        warn(
            f"{(codes < 0).sum():,} of the {len(codes):,} {what} name a node that the network "
            f"lacks, such as {values[codes < 0].tolist()[0]!r}. They could not be listed anyway."
        )
    return codes


def recommendations(
    engine: Engine,
    nodes: np.ndarray,
    request: ListRequest,
    scheduler: Any,
    out: StrPath | None,
    progress: Progress | None,
) -> pd.DataFrame | Path:
    size = _NODES_A_TASK * (engine.threads if scheduler is None else 1)
    tasks = [nodes[start : start + size] for start in range(0, len(nodes), size)]

    def finished() -> Iterator[Lists]:
        found: Iterable[Lists] = (lists_of(engine, task, request) for task in tasks)
        if scheduler is not None:
            found = _on_cluster(engine.fitted, tasks, request, scheduler)
        for number, lists in enumerate(found, 1):
            if progress is not None:
                progress(min(number * size, len(nodes)), len(nodes))
            yield lists

    if out is None:
        return _table(engine.net, list(finished()))
    return _write_parts(engine.net, finished(), Path(out).expanduser())


def _table(net: IndexedNetwork, parts: list[Lists]) -> pd.DataFrame:
    lists, nodes = Lists.joined(parts), net.nodes.values
    ends = {"source": nodes[lists.source], "target": nodes[lists.target]}
    more = {"layer": net.layers.values[lists.layer], "score": expit(lists.log_odds)}
    return pd.DataFrame({**ends, **more, "rank": lists.rank})


def _write_parts(net: IndexedNetwork, parts: Iterable[Lists], folder: Path) -> Path:
    """The folder gets its name only once it is whole."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"Cannot write the lists to {folder}: it exists. Name a new folder.")
    check_writable(folder.parent)
    unfinished = folder.with_name(f".unfinished-{folder.name}-{secrets.token_hex(4)}")
    held: list[Lists] = []
    written = 0
    try:
        for lists in parts:
            if sum(len(x.rank) for x in held) >= _ROWS_A_FILE:
                write_table(_table(net, held), unfinished / f"part-{written:05}.parquet")
                held, written = [], written + 1
            held.append(lists)
        if any(len(x.rank) for x in held) or not written:
            write_table(_table(net, held), unfinished / f"part-{written:05}.parquet")
        unfinished.replace(folder)
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)
    return folder


class _Job:
    """What all tasks of a cluster share. A worker builds its engine once."""

    def __init__(self, fitted: Fitted, request: ListRequest) -> None:
        self._fitted, self._request = fitted, request

    def lists(self, nodes: np.ndarray) -> Lists:
        if "engine" not in vars(self):
            vars(self).setdefault("engine", Engine(self._fitted, core_count(None)))
        return lists_of(vars(self)["engine"], nodes, self._request)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, (self._fitted, self._request)


def _on_cluster(
    fitted: Fitted, tasks: list[np.ndarray], request: ListRequest, scheduler: Any
) -> Iterator[Lists]:
    with connect(scheduler) as client:
        job, running = share(client, _Job(fitted, request)), deque[Any]()
        try:
            for nodes in tasks:
                running.append(client.submit(_Job.lists, job, nodes, pure=False))
                if len(running) > _TASKS_A_THREAD * sum(client.nthreads().values()):
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            if client is scheduler and client.status == "running":  # its cluster would work on
                client.cancel([job, *running])
