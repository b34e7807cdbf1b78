"""Each node's best links, on integers: candidates are searched, scored, and cut to k."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._runtime import serial_blas, thread_map
from ..network._keys import distinct, key_ends, locate, pair_keys
from ._engine import Engine
from .candidates._favourites import favourites
from .candidates._search import PROPOSALS, Filters, partners

_NODES_A_BATCH = 512  # more share more of the search's work, and hold more scores at once
_NODES_A_LARGE_BATCH, _MANY_NODES = 2048, 250_000  # past so many, each batch's set-up costs much
_CELLS_A_BATCH = 2**22  # at most, where all pairs are scored


class ListRequest(NamedTuple):
    layers: list[int]
    k: int
    among: np.ndarray | None = None  # whether each node may be listed
    excluded: dict[int, sparse.csr_array] | None = None  # by layer, as `Filters` takes them
    exhaustive: bool = False
    first_side: bool = False  # in an undirected two-mode layer, only the first kind gets lists


class Lists(NamedTuple):
    """A row for each listed link, by the place of its node in the request, and then best first."""

    source: np.ndarray
    target: np.ndarray
    layer: np.ndarray
    log_odds: np.ndarray
    rank: np.ndarray

    @classmethod
    def joined(cls, parts: list["Lists"]) -> "Lists":
        none = np.empty(0, np.int64)
        return cls(
            *map(np.concatenate, zip(cls(none, none, none, np.empty(0), none), *parts, strict=True))
        )


def batches(engine: Engine, nodes: np.ndarray, request: ListRequest) -> Iterator[np.ndarray]:
    partners = engine.net.n if request.exhaustive else min(engine.net.n, 1000 + 10 * request.k)
    most = _NODES_A_LARGE_BATCH if engine.net.n > _MANY_NODES else _NODES_A_BATCH
    size = int(np.clip(_CELLS_A_BATCH // (partners * len(request.layers)), 1, most))
    return (nodes[start : start + size] for start in range(0, len(nodes), size))


def lists_of(engine: Engine, nodes: np.ndarray, request: ListRequest) -> Lists:
    """The lists of different `nodes`. A node's list does not depend on the others."""
    work = list(batches(engine, nodes, request))
    return Lists.joined(thread_map(lambda x: _of_batch(engine, x, request), work, engine.threads))


@serial_blas()
def _of_batch(engine: Engine, nodes: np.ndarray, request: ListRequest) -> Lists:
    net, known = engine.net, engine.fitted.task.lists_known
    count = None if request.exhaustive else max(PROPOSALS, 3 * request.k)
    found = []
    for layer in request.layers:
        space, asking = net.spaces[layer], np.arange(len(nodes))
        if request.first_side and space.two_mode and not space.directed:
            assert space.sides is not None
            asking = asking[~space.sides[nodes]]
        filters = Filters(known, request.among, (request.excluded or {}).get(layer))
        more = partial(favourites, engine, layer)
        row, target = partners(engine.inputs, layer, nodes[asking], filters, count, favourites=more)
        found.append((asking[row], target, np.full(len(row), layer)))
    row, target, where = map(np.concatenate, zip(*found, strict=True))
    scores = _scored(engine, request.layers, where, nodes[row], target)
    order = np.lexsort((-scores, row))  # it is stable, so ties go by layer and then by target
    rank = np.arange(len(row)) - np.searchsorted(row[order], row[order]) + 1
    order = order[rank <= request.k]
    return Lists(
        nodes[row[order]], target[order], where[order], scores[order], rank[rank <= request.k]
    )


def _scored(
    engine: Engine, layers: list[int], where: np.ndarray, u: np.ndarray, v: np.ndarray
) -> np.ndarray:
    """Where layers share the work for a pair, it is scored in all of them at once."""
    n, out = engine.net.n, np.empty(len(u))
    keys = pair_keys(u, v, n, engine.inputs.scorer.directed)
    groups = [[layer] for layer in layers] if engine.inputs.by_layer else [layers]
    for group in groups:
        rows = np.flatnonzero(np.isin(where, group))
        pairs = distinct(keys[rows])
        scores = engine.log_odds(group, *key_ends(pairs, n), threads=1)
        out[rows] = scores[np.searchsorted(group, where[rows]), locate(pairs, keys[rows])[0]]
    return out
