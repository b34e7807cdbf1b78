"""The supervised experiment on one layer."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._errors import caught_warnings
from .._runtime import serial_blas
from ..network._multiplex import Multiplex, indexed
from ._feature_sets import Matrices
from ._metrics import ranking_metrics
from ._models import best_of, edge_scores, fitted
from ._permutation import Shuffles, column_groups, permutation_rows
from ._plan import Plan
from ._rows import LayerRows, LayerSkipped
from ._tuning import as_search, chosen_settings

PAPER_CAVEAT = (
    "The paper protocol is optimistic: its features come from a network that still holds the test "
    "edges, so it scores about 1.0 even on pure noise."
)
AUROC_COLUMNS = (
    *("layer", "model", "features", "protocol", "repeat", "auroc", "average_precision"),
    *("negatives", "n_edges", "n_train", "n_test", "paths"),
)


@dataclass
class LayerResult:
    """What one layer gave, in plain values. Rows leave out the layer's label."""

    layer: int
    rows: list[dict[str, Any]] = field(default_factory=list)
    # Rows of model, features, repeat, feature and importance, from the models that have such.
    importances: list[dict[str, Any]] = field(default_factory=list)
    # Rows of model, features, repeat, by, group and importance.
    permutation_importances: list[dict[str, Any]] = field(default_factory=list)
    skipped: str = ""  # the reason, if the layer was
    notes: list[str] = field(default_factory=list)  # warnings, each once


@serial_blas()
def evaluate_layer(network: Multiplex, plan: Plan, layer: int, threads: int) -> LayerResult:
    result = LayerResult(layer)
    with caught_warnings() as caught:
        try:
            for repeat in range(plan.repeats):
                rows = plan.rows(network, layer, repeat)
                _one_repeat(network, plan, repeat, rows, threads, result)
        except LayerSkipped as reason:
            return LayerResult(layer, skipped=str(reason))
    # LightGBM 4.6 names an array's columns itself, and then misses the names.
    notes = dict.fromkeys(map(str, caught))
    result.notes = [x for x in notes if not x.startswith("X does not have valid feature names")]
    return result


def _one_repeat(
    network: Multiplex, plan: Plan, repeat: int, rows: LayerRows, threads: int, result: LayerResult
) -> None:
    net, layer, seed = indexed(network), result.layer, plan.seed_of(result.layer, repeat)
    sets = plan.feature_sets(net)
    steps = plan.transformers(network, layer, sets, seed, threads, rows.cv)
    matrices = Matrices.of(steps, net, layer, rows.X_train, rows.y_train, rows.X_test)
    varies = np.ptp(matrices.train, axis=0) > 0
    facts = {
        "protocol": plan.protocol,
        "negatives": plan.negatives,
        "n_edges": int(rows.y_train.sum() + rows.y_test.sum()),
        "n_train": len(rows.y_train),
        "n_test": len(rows.y_test),
        "paths": matrices.paths,
        **rows.facts,
    }
    groups = column_groups(matrices, sets, network.layers, layer, plan.permutations)
    shuffles = Shuffles.of(rows.y_test, plan.permutations, seed)
    for name, model in plan.models.items():
        search = as_search(model, plan.tune, rows.y_train, rows.X_train.get("time"), seed)
        for features in sets:
            key, more = {"model": name, "features": features, "repeat": repeat}, {}
            if varies[columns := matrices.columns(features)].any():
                trained = fitted(search, matrices.train[:, columns], rows.y_train, seed, threads)
                test = matrices.test[:, columns]
                scores = edge_scores(trained, test.copy("F"))
                shares = np.asarray(getattr(best_of(trained), "feature_importances_", []), float)
                result.importances += [key | row for row in matrices.importances(features, shares)]
                losses = permutation_rows(
                    trained, test, rows.y_test, groups.get(features, {}), shuffles
                )
                result.permutation_importances += [key | row for row in losses]
                if chosen := chosen_settings(trained):
                    more["settings"] = json.dumps(chosen)
            else:  # nothing to learn, and naive Bayes would give NaN
                scores = np.zeros(len(rows.y_test))
            result.rows.append(key | ranking_metrics(rows.y_test, scores) | facts | more)
