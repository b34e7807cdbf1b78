"""A network with more rows. Old nodes and layers keep their labels and their positions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._added_nodes import Arrivals, extended
from ._admitting import spaces_of
from ._build import Asked, build
from ._convert import ONLY_LAYER, from_rows
from ._indexed import Events, IndexedNetwork
from ._keys import contains, distinct, key_ends, pair_keys, summed
from ._labels import as_text
from ._node_types import Naming
from ._user_pairs import named_places
from .content._content import GivenContent
from .content._growing import grown, labels_of_vectors

_Layer = tuple[np.ndarray, np.ndarray, Events | None]  # its keys, their weights, and its rows


def built_like(net: IndexedNetwork, rows: Any) -> tuple[IndexedNetwork | None, bool]:
    """The network of `rows` alone, or None if there are none; and whether they name no layer."""
    if isinstance(rows, Iterable) and not isinstance(rows, pd.DataFrame):
        rows = list(rows)
    if rows is None or (isinstance(rows, list | pd.DataFrame) and len(rows) == 0):
        return None, False
    naming, clock = Naming.of(net), net.clock
    two_mode = False if net.types is None else bool(naming.kinds) or None
    kept = net.weights is not None, clock is not None, two_mode
    asked = Asked(False, *kept, day_first=clock.day_first if clock else None, naming=naming)
    found = from_rows(rows, None, None, asked)
    arcs = dict(zip(map(as_text, net.layers.as_tuple), net.directed, strict=True))
    directed = [x for x in found.layers.as_tuple if arcs.get(as_text(x), all(net.directed))]
    timed = found.time is not None and not np.isnan(found.time).all()
    extra = build(found, replace(asked, directed=directed or False, timed=timed))
    names = list(rows.columns) if isinstance(rows, pd.DataFrame) else []
    beside = named_places(names).keys() & {"weight", "time"}
    return extra, len(names) - len(beside) == 2


def added(
    net: IndexedNetwork,
    extra: IndexedNetwork | None,
    unnamed: bool,
    table: Any,
    content: GivenContent,
) -> IndexedNetwork:
    """`net` with the edges of `extra` and the rows of a node table. Either may be None."""
    notes = [] if extra is None else list(extra.notes)
    if extra is not None and unnamed and extra.layers.as_tuple == (ONLY_LAYER,):
        if len(net.keys) > 1:
            raise InputError(
                f"The added rows name no layer, and the network has {len(net.keys):,}. Give them "
                "a column `layer`."
            )
        extra = replace(extra, layers=net.layers)
    layers, where = extended(net.layers, () if extra is None else extra.layers.as_tuple)
    arrivals = Arrivals(net, extra, where, table, notes, labels_of_vectors(content))
    n = len(arrivals.nodes)
    directed = [*net.directed, *[False] * (len(layers) - len(net.keys))]
    parts = [[_moved(net, i, np.arange(net.n), n)] for i in range(len(net.keys))]
    parts += [[] for _ in layers.as_tuple[len(parts) :]]
    dropped = dict(extra.dropped) if extra else {}
    for theirs, ours in enumerate(where):
        assert extra is not None
        if ours >= len(net.keys):
            directed[ours] = extra.directed[theirs]
        view = extra.as_arcs if directed[ours] else extra.folded
        keys, weights, rows = _moved(view, theirs, arrivals.places, n)
        if rows is not None:
            rows = rows._replace(time=_on_our_clock(net, extra, rows.time))
        parts[ours].append((keys, weights, rows))
    joined = [_joined(*item, dropped, notes) for item in zip(parts, layers.as_tuple, strict=True)]
    keys, weights, events = zip(*joined, strict=True)
    lean = _lean(net, extra, arrivals.places, n)
    spaces = spaces_of(n, keys, directed, arrivals.types, net.detects_two_mode, lean)
    detects = net.detects_two_mode and arrivals.types is None
    for label, before, after in zip(layers.as_tuple, net.spaces, spaces, strict=False):
        if before.two_mode and not after.two_mode:
            notes.append(
                f"The layer {label!r} is no longer two-mode, as an added row joins two nodes of "
                "one side. Check the order of the columns, and the ids."
            )
    if new := layers.as_tuple[len(net.keys) :]:
        notes.append(f"New layers: {len(new):,}, such as {new[0]!r}.")
    born, known = _births(net, extra, arrivals)
    bigger = replace(
        net,
        nodes=arrivals.nodes,
        layers=layers,
        keys=keys,
        dropped=dropped,
        notes=tuple(notes),
        spaces=spaces,
        weights=None if net.weights is None else weights,
        types=arrivals.types,
        table=arrivals.table,
        events=None if net.events is None else events,
        born=born,
        known=known,
        detects_two_mode=detects,
    )
    return grown(net, bigger, content, arrivals.listed, arrivals.vectors)


def _moved(net: IndexedNetwork, layer: int, places: np.ndarray, n: int) -> _Layer:
    """A layer with its nodes at `places` among n."""

    def moved(keys: np.ndarray) -> np.ndarray:
        u, v = key_ends(keys, net.n)
        return pair_keys(places[u], places[v], n, net.directed[layer])

    keys, rows = net.keys[layer], net.events[layer] if net.events else None
    weights = np.ones(len(keys)) if net.weights is None else net.weights[layer]
    return moved(keys), weights, rows and rows._replace(key=moved(rows.key))


def _on_our_clock(net: IndexedNetwork, extra: IndexedNetwork, times: np.ndarray) -> np.ndarray:
    ours, theirs = net.timed_by(), extra.timed_by()
    if (ours.dates, ours.zone) == (theirs.dates, theirs.zone):
        return times
    return ours.values(theirs.show(times))


def _joined(
    parts: Sequence[_Layer], label: Any, dropped: dict[str, int], notes: list[str]
) -> _Layer:
    """A layer from its old part, its added part, or both."""
    parts = [part for part in parts if len(part[0])] or parts[:1]
    keys, weights = summed(*(np.concatenate([part[i] for part in parts]) for i in (0, 1)))
    timed = [rows for _, _, rows in parts if rows is not None]
    if not timed:
        if again := sum(len(part[0]) for part in parts) - len(keys):
            dropped["repeated_rows"] = dropped.get("repeated_rows", 0) + again
        return keys, weights, None
    if len(timed) < len(parts):
        have, remedy = ("have no", "Fill them in") if parts[0][2] else ("have", "Leave them empty")
        raise InputError(
            f"The added rows of the layer {label!r} {have} times, unlike its other rows. {remedy}."
        )
    if len(timed) == 2 and (again := _repeats(*timed)):
        notes.append(
            f"Added rows of the layer {label!r} with the pair and the time of an earlier row: "
            f"{again:,}. They count again, so add each row once."
        )
    return keys, weights, Events(*map(np.concatenate, zip(*timed, strict=True))).ordered()


def _repeats(old: Events, new: Events) -> int:
    old = old.rows(contains(distinct(new.time), old.time))
    seen = pd.MultiIndex.from_arrays([old.key, old.time])
    return int(pd.MultiIndex.from_arrays([new.key, new.time]).isin(seen).sum())


def _lean(
    net: IndexedNetwork, extra: IndexedNetwork | None, places: np.ndarray, n: int
) -> np.ndarray:
    """Each node's rows as source less those as target, by which detected sides keep their order."""
    lean = np.zeros(n, np.int64)
    for keys, space in zip(net.keys, net.spaces, strict=True):
        if space.two_mode:
            u, v = space.oriented(*key_ends(keys, net.n))
            lean += np.bincount(u, minlength=n) - np.bincount(v, minlength=n)
    if extra is not None:
        lean[places] += extra.cache.get("lean", 0)
    return lean


def _births(
    net: IndexedNetwork, extra: IndexedNetwork | None, arrivals: Arrivals
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The fields `born` and `known`. A node of the table is known throughout, as in `build`."""
    if net.born is None:
        return None, None
    more = len(arrivals.nodes) - net.n
    born, named = np.r_[net.born, np.full(more, np.inf)], np.zeros(net.n + more, bool)
    if extra is not None:
        first = np.full(extra.n, -np.inf) if extra.born is None else extra.born.copy()
        timed = np.isfinite(first)
        first[timed] = _on_our_clock(net, extra, first[timed]) if timed.any() else ()
        born[arrivals.places] = np.minimum(born[arrivals.places], first)
        named[arrivals.places] = True
    born[arrivals.listed], named[arrivals.listed] = -np.inf, True
    if net.known is None or (known := np.r_[net.known, np.ones(more, bool)] | named).all():
        return born, None
    return born, known
