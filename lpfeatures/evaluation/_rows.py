"""Drawing one layer's training and test rows for the supervised experiment."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import train_test_split

from ..features._cross_fitting import assign_folds
from ..network._indexed import IndexedNetwork
from ..network._keys import without
from ..network._multiplex import Multiplex, indexed
from ..sampling._negatives import draw_negatives, note_shortfall
from ..sampling._pairs import TRAINING_WINDOWS, as_pairs, future_pairs, layer_task, make_pairs
from ..sampling._windows import future_split, last_windows, tested_windows
from ._selection import NO_TIMES

_TEST_SHARE = 0.2
_FEWEST_OF_A_CLASS = 5  # one to test on, and four to learn from


@dataclass(frozen=True)
class LayerRows:
    """The labelled pairs of one layer and one repeat."""

    X_train: pd.DataFrame
    X_test: pd.DataFrame
    y_train: np.ndarray
    y_test: np.ndarray
    facts: dict[str, Any] = field(default_factory=dict)  # further columns of the AUROC table
    # The cross-fitting fold of each training row, from 0. None leaves it to the transformers.
    folds: np.ndarray | None = None

    @property
    def cv(self) -> list[tuple[np.ndarray, np.ndarray]] | None:
        """The folds as (train, test) positions, which the transformers take as `cv`."""
        if self.folds is None:
            return None
        members = (self.folds == fold for fold in np.unique(self.folds))
        return [(np.flatnonzero(~held_out), np.flatnonzero(held_out)) for held_out in members]


class LayerSkipped(Exception):
    """A layer cannot be tested, for the reason given."""


def rows_at_random(
    network: Multiplex, layer: int, negatives: str, seed: int, n_folds: int | None
) -> LayerRows:
    """The layer's edges and as many non-edges, split 80/20.

    `n_folds` is the protocol's number of cross-fitting folds, or None if it hides no edges.
    """
    if negatives != "uniform" and n_folds is not None:
        return _matched_rows(indexed(network), layer, negatives, seed, n_folds)
    X, y = make_pairs(network, network.layers[layer], negatives, random_state=seed)
    _require(y, negatives, "edges", "to split")
    X_train, X_test, y_train, y_test = train_test_split(
        X, y, test_size=_TEST_SHARE, stratify=y, random_state=seed
    )
    return LayerRows(X_train, X_test, y_train, y_test)


def _matched_rows(
    net: IndexedNetwork, layer: int, negatives: str, seed: int, n_folds: int
) -> LayerRows:
    """Split the edges first. Then match negatives to each part, on the layer that scores it."""
    task, rng = layer_task(net, layer), np.random.default_rng(seed)
    edges, non_edges = task.edges, task.space.count - len(task.edges)
    count = min(len(edges), non_edges)
    _require(np.repeat([1, 0], [len(edges), count]), negatives, "edges", "to split")
    train, test = train_test_split(edges, test_size=_TEST_SHARE, random_state=seed)
    folds = assign_folds(n_folds, task.space, train, np.ones(len(train), bool), seed)
    # The test edges go first, so that they have the widest choice of negatives.
    parts = [test, *(train[folds == fold] for fold in range(n_folds))]
    counts = np.diff(-(np.cumsum([0, *map(len, parts)]) * -count // len(edges)))
    training, barred, unmatched = np.sort(train), edges, 0
    keys, labels, places = [], [], []
    for place, (hidden, wanted) in enumerate(zip(parts, counts, strict=True)):
        visible = without(training, np.sort(hidden))
        part = replace(
            task,
            hidden=hidden,
            barred=barred,
            visible=visible,
            known_share=len(hidden) / len(edges),
        )
        drawn, missed = draw_negatives(part, negatives, int(wanted), rng)
        barred, unmatched = np.r_[barred, drawn], unmatched + missed
        keys += [hidden, drawn]
        labels += [np.ones(len(hidden), np.int64), np.zeros(len(drawn), np.int64)]
        places.append(np.full(len(hidden) + len(drawn), place))
    note_shortfall(task, negatives, len(edges), count, unmatched)
    order = rng.permutation(len(edges) + count)
    key, y, fold = (np.concatenate(x)[order] for x in (keys, labels, places))
    X, tested = as_pairs(net, layer, key, rng), fold == 0
    return LayerRows(X[~tested], X[tested], y[~tested], y[tested], folds=fold[~tested] - 1)


def rows_by_time(
    network: Multiplex, layer: int, negatives: str, seed: int, repeat: int, repeats: int
) -> LayerRows:
    """The new edges of one of the last `repeats` windows to test on, and earlier ones to learn."""
    net = indexed(network)
    if net.events is None or net.events[layer] is None:
        raise LayerSkipped(NO_TIMES)
    tested = future_split(net, tested_windows(net, repeats)[repeat], layers=[layer])
    X_test, y_test = future_pairs([tested], layer, negatives, 1, seed, known=False)
    _require(y_test, negatives, "new edges", "to test on")
    past = tested.visible  # so that not even the choice of negatives knows what comes later
    windows = reversed(last_windows(past, TRAINING_WINDOWS))
    splits = (future_split(past, window, layers=[layer]) for window in windows)
    X_train, y_train = future_pairs(splits, layer, negatives, 1, seed + 1)
    _require(y_train, negatives, "new edges", "to train on")
    return LayerRows(X_train, X_test, y_train, y_test, tested.time_facts(layer))


def _require(y: np.ndarray, negatives: str, edges: str, purpose: str) -> None:
    for kind, count in ((edges, y.sum()), (f"{negatives} non-edges", (1 - y).sum())):
        if count < _FEWEST_OF_A_CLASS:
            raise LayerSkipped(f"too few {kind} {purpose}: {count}, of {_FEWEST_OF_A_CLASS} needed")
