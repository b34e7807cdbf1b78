"""Scores for the known edges, each from a network that lacks it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._progress import Report
from .._runtime import serial_blas
from ..features.families._family import as_scored
from ..features.families._function import own_families
from ..features.families._table import FAMILIES
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends, locate, pair_keys
from ._cells import by_layer
from ._fit import Fitted
from ._inputs import FittedFamily, Inputs
from ._updating import settings_of
from .missing._task import FOLDS

# An edge's score depends on which others were hidden with it. So small networks are dealt into
# folds several times, until about so many edges have been scored.
_ENOUGH_SCORES, _MOST_DEALS = 12_000, 4
_COSTLY_FOLDS = 5  # where a family must learn again in each fold
_CELLS_A_PASS = 2**17


@dataclass(frozen=True)
class Audit:
    """An entry for each edge of the audited layers."""

    layer: np.ndarray
    key: np.ndarray
    log_odds: np.ndarray
    # The kind of evidence in which it falls furthest below the layer's mean edge, or "" for none.
    weakest: np.ndarray


@serial_blas()
def audited(
    fitted: Fitted, layers: Sequence[int], seed: int, threads: int, report: Report, weigh: bool
) -> Audit:
    """Without `weigh`, the kinds of evidence are not told apart, which is quicker."""
    net, view, model = fitted.predicted, as_scored(fitted.predicted), fitted.model
    layer = np.repeat(np.arange(len(view.keys)), list(map(len, view.keys)))
    key, asked = np.concatenate(view.keys), np.isin(layer, layers)
    log_odds, times = np.zeros(len(key)), np.zeros(len(key))
    support: dict[str, np.ndarray] = {}
    masks = list(_folds(fitted, view, layer, key, np.random.default_rng([seed, 3])))
    for number, hidden in enumerate(masks, 1):
        if (cells := np.flatnonzero(hidden & asked)).size:
            kept = np.split(~hidden, np.cumsum(list(map(len, view.keys)))[:-1])
            visible = view.with_keys([keys[x] for keys, x in zip(view.keys, kept, strict=True)])
            inputs = _inputs(fitted, visible, (seed, 3, number), threads)
            place = {name: row for row, name in enumerate(inputs.meanings)}
            meanings = [inputs.meanings[name] for name in model.names]
            for part in np.array_split(cells, -(-len(cells) // _CELLS_A_PASS)):
                values = inputs.at(layer[part], key[part])[[place[x] for x in model.names]]
                z = model.scaling.transform(values)
                log_odds[part] += model.log_odds(z)
                times[part] += 1
                if weigh:
                    added = model.contributions(z, np.array([x.of_layer for x in meanings]))
                    for meaning, row in zip(meanings, added, strict=True):
                        support.setdefault(meaning.evidence, np.zeros(len(key), "f4"))[part] += row
            inputs.release()
        report(number / len(masks))
    # Beside a directed layer, an undirected edge was scored both ways, and gets the mean.
    u, v = key_ends(key, net.n)
    turned = ~np.array(net.directed)[layer] & (u > v)
    edge = np.arange(len(key))
    for _, rows in by_layer(layer):
        back = rows[turned[rows]]
        edge[back] = rows[locate(key[rows], pair_keys(u[back], v[back], net.n))[0]]
    listed = np.flatnonzero(asked & ~turned)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(edge, values)[listed] / np.bincount(edge, times)[listed]

    weakest = _weakest({kind: mean(x) for kind, x in support.items()}, layer[listed])
    return Audit(layer[listed], key[listed], mean(log_odds), weakest)


def _folds(
    fitted: Fitted,
    view: IndexedNetwork,
    layer: np.ndarray,
    key: np.ndarray,
    rng: np.random.Generator,
) -> Iterator[np.ndarray]:
    """Masks of the edges to hide together.

    The edges between the same two nodes go to successive folds, so that each is scored with the
    others in view. An arc and its reverse stay together in a layer where nearly all arcs have one.
    """
    costly = any(FAMILIES[x].learns_from_edges for x in fitted.states if x in FAMILIES)
    folds = _COSTLY_FOLDS if costly else FOLDS
    deals = 1 if costly else int(np.clip(_ENOUGH_SCORES // max(len(key), 1), 1, _MOST_DEALS))
    u, v = key_ends(key, view.n)
    pairs, pair = np.unique(pair_keys(u, v, view.n), return_inverse=True)
    backwards = (u > v) & ~np.array([space.mutual for space in view.spaces])[layer]
    width = 2 * len(view.keys)
    units, unit = np.unique(pair * width + 2 * layer + backwards, return_inverse=True)
    turn = np.arange(len(units)) - np.searchsorted(units // width, units // width)
    for _ in range(deals):
        fold = (rng.permutation(len(pairs))[pair] + turn[unit]) % folds
        yield from (fold == number for number in range(folds))


def _inputs(fitted: Fitted, visible: IndexedNetwork, seed: tuple[int, ...], threads: int) -> Inputs:
    """A family that learns from edges learns again, or it would know the hidden ones."""
    table = FAMILIES | own_families(fitted.pair_features)
    families = []
    for name, state in fitted.states.items():
        if (family := table[name]).learns_from_edges:
            state = family.learn_again(state, visible, settings_of(fitted, seed))
        families.append(FittedFamily(family, state))
    return Inputs(visible, fitted.options, threads, families)


def _weakest(support: dict[str, np.ndarray], layer: np.ndarray) -> np.ndarray:
    lack = np.array([np.zeros(len(layer)), *support.values()])
    for _, rows in by_layer(layer):
        lack[:, rows] -= lack[:, rows].mean(axis=1, keepdims=True)
    return np.array(["", *support], object)[lack.argmin(axis=0)]
