"""Carrying a fitted model over to a later version of its network."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._runtime import serial_blas
from ..features.families._family import RANKER, Settings, State, as_scored
from ..features.families._function import own_families
from ..features.families._similarity import without_layers
from ..features.families._table import FAMILIES
from ..features.families.temporal._history import row_count
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, key_ends, pair_keys
from ..network._labels import places_in
from ._cells import Cells
from ._fit import Fitted, _fit, _Job
from ._inputs import FittedFamily
from .forecast._task import FutureLinks, timed_layers

_LEAST_KEPT = 0.5  # of the earlier edges. With fewer, the user has most likely left out the history
# Edges added or removed, as a share of those at the fit, past which a new fit is advised. On
# LastFM, an update of this size is about 3% less accurate than a new fit.
_MOST_CHANGED = 0.25


def updated(fitted: Fitted, net: IndexedNetwork) -> tuple[Fitted, list[str]]:
    """The same model on another network, and what its user should be warned of."""
    old = fitted.net
    if net is old or net.digest == old.digest:
        return fitted, []
    theirs, ours = _kind(net, fitted), _kind(old, fitted)
    if differs := [name for name in ours if ours[name] != theirs[name]]:
        raise InputError(
            f"This network differs from the fitted one in its {' and its '.join(differs)}. "
            "Read it with the same options, or fit a new model."
        )
    layers = places_in(old.layers, net.layers)
    if gone := [old.layers.as_tuple[layer] for layer in fitted.complete if layers[layer] < 0]:
        raise InputError(
            f"This network lacks the layer {gone[0]!r}, which the model uses as evidence. Add it, "
            "or fit a new model."
        )
    complete = tuple(sorted(int(layers[layer]) for layer in fitted.complete))
    states, second = _carried_states(fitted, net, complete), fitted.for_new_nodes
    main, second = (
        part
        and replace(
            part,
            net=net,
            complete=complete,
            hold_out=_renumbered(part.hold_out, old, net),
            states={name: states[name] for name in part.states},
        )
        for part in (fitted, second)
    )
    assert main is not None
    edges, kept = sum(map(len, fitted.predicted.keys)), _kept(fitted.predicted, main.predicted)
    size, changed = edges, edges + sum(map(len, main.predicted.keys)) - 2 * kept
    if isinstance(fitted.task, FutureLinks):
        size, changed = row_count(old), max(changed, abs(row_count(net) - row_count(old)))
    size, earlier = fitted.since_fit or (size, 0)
    main = replace(main, for_new_nodes=second, since_fit=(size, earlier + changed))
    if kept < _LEAST_KEPT * edges:
        return main, [
            f"{edges - kept:,} of the {edges:,} edges that the model knew are not in this network, "
            "so it has forgotten them and may list them as new. update takes the whole network, "
            "with the earlier rows as well as the new ones: see Multiplex.add (--add)."
        ]
    return main, list(reasons_to_refit(main))


def reasons_to_refit(fitted: Fitted) -> Iterator[str]:
    """Why the updates so far call for a new fit, in sentences."""
    if not fitted.since_fit:
        return
    size, changed = fitted.since_fit
    if changed > _MOST_CHANGED * size:
        noun = "rows" if isinstance(fitted.task, FutureLinks) else "edges"
        yield (
            f"A new fit is due: the model was fitted on {size:,} {noun}, and {changed:,} have been "
            "added or removed since. Call fit on its network_ (--refit)."
        )


@serial_blas()
def with_model_for_new_nodes(fitted: Fitted, seed: int, threads: int, learner: Any) -> Fitted:
    """Add the second model if the first nodes without edges have come, as `fit` would have.

    The main model has seen no such node, and would list them for one another.
    """
    lone, task = np.flatnonzero(~fitted.predicted.linked), fitted.task.for_new_nodes()
    if fitted.for_new_nodes is not None or task is None or not len(lone):
        return fitted
    table = FAMILIES | own_families(fitted.pair_features)
    families = [FittedFamily(table[name], state) for name, state in fitted.states.items()]
    families = [x for x in families if not x.family.optional and x.family.covers(x.state, lone)]
    if not any(x.family.describes_new_nodes for x in families):
        return fitted
    networks = fitted.net, fitted.complete, fitted.predicted
    job = _Job(*networks, fitted.options, settings_of(fitted, (seed,)), families, learner, threads)
    second = replace(_fit(job, task, lambda share: None), pair_features=fitted.pair_features)
    return replace(fitted, for_new_nodes=second)


def settings_of(fitted: Fitted, seed: tuple[int, ...]) -> Settings:
    """Those that a fit of this model gives to its families."""
    task = fitted.task
    large = task.model_kind == RANKER and "heuristics" not in fitted.states
    return Settings(fitted.net.directed, seed, compact=True, large=large, known=task.lists_known)


def _carried_states(
    fitted: Fitted, net: IndexedNetwork, complete: tuple[int, ...]
) -> dict[str, State]:
    """Each family is given the networks as `fit` gave it one."""
    table, states = FAMILIES | own_families(fitted.pair_features), {}
    whole = as_scored(fitted.net), as_scored(net)
    predicted = as_scored(fitted.predicted), as_scored(without_layers(net, list(complete)))
    for name, state in fitted.states.items():
        family = table[name]
        states[name] = family.carry_over(state, *(predicted if family.learns_from_edges else whole))
        try:  # as on loading, so that an updated model can always be saved and read again
            family.check(net, states[name])
        except InputError:
            raise
        except (KeyError, ValueError) as error:
            raise InputError(
                f"The features {name!r} cannot be carried over to this network: {error}. Fit a "
                "new model."
            ) from error
    return states


def _kept(old: IndexedNetwork, new: IndexedNetwork) -> int:
    """How many edges of `old` are in `new`."""
    nodes, kept = places_in(old.nodes, new.nodes), 0
    for keys, layer in zip(old.keys, places_in(old.layers, new.layers), strict=True):
        u, v = nodes[np.array(key_ends(keys, old.n))]
        if layer >= 0:
            there = contains(new.keys[layer], new.spaces[layer].keys(u, v))
            kept += int((there & (u >= 0) & (v >= 0)).sum())
    return kept


def _kind(net: IndexedNetwork, fitted: Fitted) -> dict[str, Any]:
    """What decides which inputs a network gives, and what they mean."""
    kind = {
        "direction": any(net.directed),
        "weights": net.weights is None,
        "node table's columns": set() if net.table is None else set(net.table) - {"type"},
        "having several layers": len(net.keys) > 1,
    }
    if isinstance(fitted.task, FutureLinks):
        clock = net.timed_by()
        kind["unit of time"] = clock.dates, clock.unit
        kind["having a layer without times"] = len(timed_layers(net)) < len(net.keys)
    return kind


def same_layout(old: IndexedNetwork, new: IndexedNetwork) -> bool:
    """Whether the two have the same layers, of the same sorts, and so give the same inputs."""
    ours, theirs = (
        (x.layers.as_tuple, [(space.directed, space.two_mode) for space in x.spaces])
        for x in (old, new)
    )
    return ours == theirs


def _renumbered(cells: Cells, old: IndexedNetwork, new: IndexedNetwork) -> Cells:
    """The same cells by the positions of `new`, less those that it has no labels for."""
    if (old.nodes.as_tuple, old.layers.as_tuple) == (new.nodes.as_tuple, new.layers.as_tuple):
        return cells
    u, v = places_in(old.nodes, new.nodes)[np.array(key_ends(cells.key, old.n))]
    layer = places_in(old.layers, new.layers)[cells.layer]
    key = np.where(np.array(new.directed)[layer], u * new.n + v, pair_keys(u, v, new.n))
    return replace(cells, layer=layer, key=key).rows((u >= 0) & (v >= 0) & (layer >= 0))
