"""Balanced, labelled pairs for one layer."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, check_choice, check_count, check_number, warn
from .._runtime import Seed, as_seed
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, reversed_keys
from ..network._multiplex import Multiplex, indexed
from ._hiding import Split
from ._matching import Task
from ._negatives import NEGATIVES, draw_negatives, note_shortfall
from ._windows import first_links, future_split, last_windows

TRAINING_WINDOWS = 4  # more give more rows, but from a network less like the latest

_MOST_NEGATIVES = 200_000_000


def make_pairs(
    network: Multiplex,
    layer: Hashable,
    negatives: str = "uniform",
    ratio: float = 1.0,
    random_state: Seed = 0,
) -> tuple[pd.DataFrame, np.ndarray]:
    """All of a layer's edges and a sample of distinct non-edges, shuffled.

    Non-edges are pairs that the layer admits. Where nearly every arc has its reverse, a pair is
    given once, either way round, so that no split can part the two. The network's known non-edges
    are taken first, and only the remaining negatives are sampled.

    Parameters
    ----------
    network : Multiplex
        The network.
    layer : label
        The target layer.
    negatives : "uniform", "degree" or "hard"
        "uniform" takes any non-edges. "degree" matches them to the edges by the degrees that their
        ends have without that edge. "hard" also makes as many of them near as of the edges: two
        steps apart in the layer (three in a two-mode one), or linked in another. Under
        cross-validation the last two leave noise slightly above chance; see docs/negatives.md.
    ratio : float
        Non-edges for each edge. If the layer has too few, this warns and takes what there is.
    random_state : int, Generator, RandomState or None
        Seeds the sample and the order of the rows.

    Returns
    -------
    X : DataFrame with the columns source and target
    y : array, 1 for an edge and 0 for a non-edge

    See Also
    --------
    make_future_pairs : Pairs for predicting the links that form next.
    evaluate_supervised : The whole experiment, which matches negatives to each of its folds.

    Examples
    --------
    >>> net = Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x"), ("c", "d", "x")])
    >>> X, y = make_pairs(net, "x")
    >>> X.shape, int(y.sum())
    ((6, 2), 3)
    """
    net = indexed(network)
    target, rng = net.layers.code(layer), np.random.default_rng(as_seed(random_state))
    keys, y = _labelled(layer_task(net, target), negatives, ratio, rng)
    if len(keys) == 0:
        warn(f"Layer {layer!r} has no edges, so there are no pairs.")
    return as_pairs(net, target, keys, rng), y


def layer_task(net: IndexedNetwork, layer: int) -> Task:
    """A layer's edges as positives. In a mutual layer, an arc and its reverse are one."""
    space = net.spaces[layer]
    if space.mutual:
        return Task(net.folded, layer, space.folded)
    return Task(net.seen_from(layer), layer, space)


def as_pairs(
    net: IndexedNetwork, layer: int, keys: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """The keys of `layer_task` as labels. In a mutual layer each runs either way that it can."""
    if net.spaces[layer].mutual:
        back, arcs = reversed_keys(keys, net.n), net.keys[layer]
        one_way = contains(arcs, back) != contains(arcs, keys)
        turn = np.where(one_way, contains(arcs, back), rng.random(len(keys)) < 0.5)
        keys = np.where(turn, back, keys)
    return net.pair_frame(keys, layer)


def make_future_pairs(
    network: Multiplex,
    layer: Hashable,
    windows: int = TRAINING_WINDOWS,
    *,
    horizon: Any = None,
    negatives: str = "uniform",
    ratio: float = 1.0,
    random_state: Seed = 0,
) -> tuple[pd.DataFrame, np.ndarray]:
    """Pairs that are first linked in each of the last windows of time, and as many that are not.

    A row's `time` is the start of its window, and every transformer scores it on what came before.
    Both of its nodes had an edge by then, and the pair had none in this layer. Rows are in order
    of time. Cross-validate by `time`, since a window's features hold earlier windows' answers.

    Parameters
    ----------
    network : Multiplex
        A network with times.
    layer : label
        The target layer.
    windows : int
        How many. They are back to back, and the last ends with the network's last row.
    horizon : number, timedelta or text such as "30d", optional
        The length of a window. By default each holds a tenth of the network's first links.
    negatives : "uniform", "degree" or "hard"
        As in `make_pairs`. They are matched to each window's new edges, by the degrees and steps
        of its past.
    ratio : float
        Non-edges for each new edge.
    random_state : int, Generator, RandomState or None
        Seeds the sample and the order of the rows within a window.

    Returns
    -------
    X : DataFrame with the columns source, target and time
    y : array, 1 if the pair is first linked in that window

    See Also
    --------
    make_pairs : Pairs for predicting missing links.
    TemporalFeatures : Features of a pair's past.

    Examples
    --------
    >>> rows = {"source": list("abcda"), "target": list("bcdec"), "time": [1, 1, 1, 1, 2]}
    >>> net = Multiplex.from_edges(pd.DataFrame(rows).assign(layer="x"), timed=True)
    >>> X, y = make_future_pairs(net, "x", windows=1)
    >>> X[y == 1].to_numpy().tolist()
    [['a', 'c', 2]]
    """
    net = indexed(network)
    target, clock = net.layers.code(layer), net.timed_by()
    if not len(first_links(net, target)[0]):
        raise InputError(f"Layer {layer!r} has no row with a time. Choose a layer that has.")
    span = None if horizon is None else clock.span(horizon)
    chosen = last_windows(net, check_count("windows", windows, 1), span)
    if len(chosen) < windows:
        warn(f"The history has room for only {len(chosen)} of the {windows} windows asked for.")
    splits = (future_split(net, window, layers=[target]) for window in reversed(chosen))
    X, y = future_pairs(splits, target, negatives, ratio, as_seed(random_state))
    if len(y) == 0:
        warn(f"Layer {layer!r} gains no edge between seen nodes then, so there are no pairs.")
    return X.assign(time=clock.show(X["time"])), y


def future_pairs(
    splits: Iterable[Split], layer: int, negatives: str, ratio: float, seed: int, known: bool = True
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows of `make_future_pairs` for splits by time, with times as they lie on the axis.

    Known non-edges have no time. They are spread over the windows, or without `known` left out.
    """
    rng, frames, labels = np.random.default_rng(seed), [], []
    for split in splits:
        past, start = split.visible, split.time_facts(layer)["cut"]
        task = Task(
            past.seen_from(layer),
            layer,
            split.spaces[layer],
            split.hidden[layer],
            known_share=known / TRAINING_WINDOWS,
        )
        keys, y = _labelled(task, negatives, ratio, rng)
        frames.append(past.pair_frame(keys, layer).assign(time=start))
        labels.append(y)
    return pd.concat(frames, ignore_index=True), np.concatenate(labels)


def _labelled(
    task: Task, negatives: str, ratio: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The keys of the positives and of negatives for them, shuffled, and their labels."""
    check_choice("kind of negatives", negatives, NEGATIVES)
    positives = task.positives
    count = max(round(check_number("ratio", ratio, 0) * len(positives)), min(len(positives), 1))
    non_edges = task.space.count - len(task.taken)
    if min(count, non_edges) > _MOST_NEGATIVES:
        raise InputError(
            f"ratio={ratio:g} asks for {count:,} non-edges, and the limit is {_MOST_NEGATIVES:,}. "
            "Use a smaller ratio."
        )
    drawn, unmatched = draw_negatives(task, negatives, min(count, non_edges), rng)
    note_shortfall(task, negatives, count, len(drawn), unmatched)
    order = rng.permutation(len(positives) + len(drawn))
    return np.r_[positives, drawn][order], (order < len(positives)).astype(np.int64)
