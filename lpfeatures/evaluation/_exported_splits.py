"""The supervised experiment's training and test rows as one table, for models trained elsewhere."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._runtime import Seed, as_seed
from ..features._cross_fitting import assign_folds
from ..features._rows import read_rows
from ..network._labels import as_array
from ..network._multiplex import Multiplex, indexed
from ..network._selection import chosen_layers
from ._plan import Plan
from ._rows import LayerRows, LayerSkipped
from ._selection import PROTOCOLS, with_skipped

SPLIT_ROW_COLUMNS = ("repeat", "layer", "source", "target", "label", "part", "fold", "seed")
_NO_FOLD = -1


def make_splits(
    network: Multiplex,
    *,
    layers: Any = None,
    protocol: str = "holdout",
    negatives: str = "uniform",
    repeats: int = 1,
    random_state: Seed = 0,
) -> pd.DataFrame:
    """The rows that `evaluate_supervised` trains and tests on, given the same arguments.

    In the target layer, a model of your own may see only the training rows with the label 1. It may
    see the other layers whole. Under the time protocol it may see ``network.before(time)``.

    Parameters
    ----------
    network : Multiplex
        The network to split.
    layers : labels, optional
        The target layers. By default all.
    protocol : {"holdout", "paper", "time"}, default="holdout"
        See `evaluate_supervised`.
    negatives : {"uniform", "degree", "hard"}, default="uniform"
        How the non-edges are drawn. See `make_pairs`.
    repeats : int, default=1
        The number of splits of each layer.
    random_state : int, generator or None, default=0
        Seeds the splits.

    Returns
    -------
    DataFrame
        The columns are `repeat`, `layer`, `source`, `target`, `label` (1 for an edge), `part`
        ("train" or "test"), `fold` (a training row's cross-fitting fold, or else -1) and `seed`
        (the `random_state` of that split's features and models). The time protocol adds `time`.

    See Also
    --------
    score_predictions : Measure a model's scores for the test rows.
    evaluate_supervised : Train the built-in models on these rows.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> splits = lp.make_splits(lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0))
    >>> splits["part"].value_counts(normalize=True).round(1).to_dict()
    {'train': 0.8, 'test': 0.2}
    """
    plan = Plan("nb", None, protocol, negatives, repeats, as_seed(random_state))
    return split_table(network, plan, chosen_layers(indexed(network), layers))


def split_table(network: Multiplex, plan: Plan, layers: Sequence[int]) -> pd.DataFrame:
    net, frames, skipped = indexed(network), [], {}
    columns = [*SPLIT_ROW_COLUMNS, *["time"] * (plan.protocol == "time")]
    if plan.protocol == "time":
        net.timed_by()
    for layer in layers:
        try:  # as a list first, since a layer that one repeat skips is skipped in all
            frames += list(_parts(network, plan, layer))
        except LayerSkipped as reason:
            skipped[network.layers[layer]] = str(reason)
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)
    table = table[columns].infer_objects()
    if "time" in table and len(table):
        table["time"] = net.timed_by().show(table["time"])
    undirected = [str(x) for x, arcs in zip(network.layers, net.directed, strict=True) if not arcs]
    table.attrs |= {"digest": net.digest, "seed": plan.seed, "undirected_layers": undirected}
    table.attrs |= {"protocol": plan.protocol, "negatives": plan.negatives}
    return with_skipped(table, skipped)


def _parts(network: Multiplex, plan: Plan, layer: int) -> Iterator[pd.DataFrame]:
    for repeat in range(plan.repeats):
        rows, seed = plan.rows(network, layer, repeat), plan.seed_of(layer, repeat)
        for part, X, y, folds in (
            ("train", rows.X_train, rows.y_train, _folds(network, plan, layer, rows, seed)),
            ("test", rows.X_test, rows.y_test, _NO_FOLD),
        ):
            labels = as_array([network.layers[layer]]).repeat(len(y))
            yield X.assign(repeat=repeat, layer=labels, label=y, part=part, fold=folds, seed=seed)


def _folds(network: Multiplex, plan: Plan, layer: int, rows: LayerRows, seed: int) -> Any:
    """The folds that the transformers use for the training rows."""
    if (count := PROTOCOLS[plan.protocol].get("cv")) is None:
        return _NO_FOLD
    if rows.folds is not None:
        return rows.folds
    net = indexed(network)
    pairs, space = read_rows(rows.X_train, net), net.spaces[layer]
    return assign_folds(count, space, space.keys(pairs.u, pairs.v), np.equal(rows.y_train, 1), seed)
