"""Permutation importance of groups of columns: the AUROC that is lost when a group is shuffled.

scikit-learn's `permutation_importance` shuffles one column at a time, and a model then falls back
on the columns that are correlated with it. Here related columns are shuffled together.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from ._feature_sets import Matrices
from ._models import edge_scores

# Unless a number of shuffles is given, these hold the cost to a few percent of a run.
_MOST_LAYERS_BY_DEFAULT = 12  # that are shuffled one by one
_ROWS_BY_DEFAULT = 120  # test rows, times shuffles
_MOST_SHUFFLES_BY_DEFAULT = 3
_MOST_CELLS = 2**22  # in one call of the model

# From the kind of grouping and the group's name, to a mask over the columns of a feature set.
Groups = dict[tuple[str, str], np.ndarray]


class Shuffles(NamedTuple):
    """Which test rows are used, and their orders. Every model and group gets the same."""

    rows: np.ndarray
    orders: list[np.ndarray]

    @classmethod
    def of(cls, y: np.ndarray, count: int | None, seed: int) -> "Shuffles":
        rng, rows = np.random.default_rng([seed, 1]), np.arange(len(y))
        if count is None:
            classes = (rng.permutation(rows[y == label]) for label in (0, 1))
            rows = np.concatenate([x[: _ROWS_BY_DEFAULT // 2] for x in classes])
            count = min(_ROWS_BY_DEFAULT // len(rows), _MOST_SHUFFLES_BY_DEFAULT)
        return cls(rows, [rng.permutation(len(rows)) for _ in range(count)])


def column_groups(
    matrices: Matrices, sets: Sequence[str], labels: Sequence[Any], target: int, count: int | None
) -> dict[str, Groups]:
    """The groups to shuffle, by feature set.

    Families and scores are judged in the widest set. Layers are judged in "monoplex" if it is
    there, since the multiplex columns mix all layers and would stand in for a shuffled one.
    """
    widest = max(sets, key=lambda name: len(matrices.names[matrices.columns(name)]))
    layered = "monoplex" if "monoplex" in sets else widest
    groups: dict[str, Groups] = {widest: {}, layered: {}}

    columns, parts = matrices.columns(widest), widest.split("+")
    positions, scores = np.arange(len(matrices.names))[columns], matrices.scores[columns]
    families = [
        x for part in parts for x in (("monoplex", "multiplex") if part == "all" else [part])
    ]
    masks = {name: np.isin(positions, matrices.spans[name]) for name in families}
    groups[widest] |= _if_several("family", masks)
    groups[widest] |= _if_several(
        "score", {str(x): scores == x for x in dict.fromkeys(scores) if x}
    )

    layers = matrices.layers[matrices.columns(layered)]
    others = (layers >= 0) & (layers != target)
    if others.any():
        groups[layered] |= _if_several(
            "role", {"target layer": layers == target, "other layers": others}
        )
        if count is not None or len(labels) <= _MOST_LAYERS_BY_DEFAULT:
            groups[layered] |= {
                ("layer", str(labels[i])): layers == i for i in np.unique(layers[others])
            }
    return groups


def _if_several(by: str, masks: Mapping[str, np.ndarray]) -> Groups:
    found = {(by, name): mask for name, mask in masks.items() if mask.any()}
    return found if len(found) > 1 else {}


def permutation_rows(
    model: Any, test: np.ndarray, y: np.ndarray, groups: Groups, shuffles: Shuffles
) -> Iterator[dict[str, Any]]:
    """The `by`, `group` and `importance` of each group, for a fitted model."""
    if not (groups and shuffles.orders):
        return
    test, y = test[shuffles.rows], y[shuffles.rows]
    changes = [(mask, order) for mask in groups.values() for order in shuffles.orders]
    changes.insert(0, (np.zeros(test.shape[1], bool), shuffles.orders[0]))  # the rows as they are
    size, scores = max(_MOST_CELLS // test.size, 1), []
    for start in range(0, len(changes), size):
        some = changes[start : start + size]
        copies = np.vstack([np.where(mask, test[order], test) for mask, order in some])
        scores.append(np.reshape(edge_scores(model, copies), (len(some), len(y))))
    # AUROC is the edges' mean rank, rescaled, so a fall in one is a fall in the other.
    mean_ranks = rankdata(np.vstack(scores), axis=1)[:, y == 1].mean(axis=1)
    losses = (mean_ranks[0] - mean_ranks[1:].reshape(len(groups), -1)).mean(axis=1) / (y == 0).sum()
    for (by, group), loss in zip(groups, losses, strict=True):
        yield {"by": by, "group": group, "importance": float(loss)}
