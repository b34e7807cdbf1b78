"""The supervised experiment on one layer."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline

from .._errors import caught_warnings, check_choice, check_count
from .._runtime import serial_blas
from ..features._sets import make_transformer
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ..sampling._hiding import by_direction
from ..sampling._negatives import SAMPLERS
from ..sampling._pairs import make_future_pairs, make_pairs
from ..sampling._windows import tested_windows
from ._feature_sets import Matrices, checked_sets, default_sets, parts_of
from ._metrics import ranking_metrics
from ._models import MODELS, as_models, edge_scores, fitted, seeded
from ._rows import LayerRows, LayerSkipped, rows_at_random, rows_by_time
from ._selection import PROTOCOLS

PAPER_CAVEAT = (
    "The paper protocol is optimistic: its features come from a network that still holds the test "
    "edges, so it scores about 1.0 even on pure noise."
)
AUROC_COLUMNS = (
    *("layer", "model", "features", "protocol", "repeat", "auroc", "average_precision"),
    *("negatives", "n_edges", "n_train", "n_test", "paths"),
)


@dataclass
class Plan:
    """The options of `evaluate_supervised`, checked."""

    models: Any = tuple(MODELS)  # becomes a dict from name to unfitted classifier
    features: Any = None  # names; None is all that suit the network
    protocol: str = "holdout"
    negatives: str = "uniform"
    repeats: int = 1
    seed: int = 0
    options: ScoreOptions = field(default_factory=ScoreOptions)

    def __post_init__(self) -> None:
        self.models = as_models(self.models)
        self.features = None if self.features is None else checked_sets(self.features)
        check_choice("protocol", self.protocol, PROTOCOLS)
        check_choice("kind of negatives", self.negatives, SAMPLERS)
        check_count("repeats", self.repeats, 1)
        check_count("The seed", self.seed, 0)

    def feature_sets(self, net: IndexedNetwork) -> tuple[str, ...]:
        return self.features or default_sets(net)

    def check(self, network: Multiplex) -> None:
        """Refuse options that do not suit the network, before any work starts."""
        net = indexed(network)
        if self.protocol == "time":
            tested_windows(net, self.repeats)
        self.transformers(network, 0, self.feature_sets(net), 0)
        for first, *_ in by_direction(net, range(len(net.keys))):
            scorer = Scorer(net.seen_from(first), self.options)
            scorer.check(dict(enumerate(scorer.graphs)), scorer.scores)

    def seed_of(self, layer: int, repeat: int) -> int:
        """It depends on no other layer, so neither the choice of layers nor their order matters."""
        return int(np.random.SeedSequence([self.seed, repeat, layer, 1]).generate_state(1)[0] >> 1)

    def rows(self, network: Multiplex, layer: int, repeat: int) -> LayerRows:
        seed = self.seed_of(layer, repeat)
        if self.protocol == "time":
            return rows_by_time(network, layer, self.negatives, seed, repeat, self.repeats)
        return rows_at_random(network, layer, self.negatives, seed, PROTOCOLS[self.protocol]["cv"])

    def transformers(
        self,
        network: Multiplex,
        layer: int,
        features: Any,
        seed: int,
        threads: int | None = None,
        cv: Any = None,
    ) -> dict[str, Any]:
        """The unfitted steps that give the columns of all the sets `features`, by name."""
        params = self.options.as_dict() | PROTOCOLS[self.protocol]
        params |= {"random_state": seed, "n_jobs": threads}
        if cv is not None:
            params["cv"] = cv
        label = network.layers[layer]
        return {x: make_transformer(x, network, label, **params) for x in parts_of(features)}

    def fit_pipeline(self, network: Multiplex, layer: int, model: str, features: str) -> Pipeline:
        """A pipeline from pairs to predictions, fitted on all of the layer's edges.

        Under the time protocol it is fitted on the latest windows instead.
        """
        seed = self.seed_of(layer, 0)
        steps = list(self.transformers(network, layer, [features], seed).items())
        step = steps[0][1] if len(steps) == 1 else FeatureUnion(steps)
        make: Any = make_future_pairs if self.protocol == "time" else make_pairs
        X, y = make(network, network.layers[layer], negatives=self.negatives, random_state=seed)
        return Pipeline([("features", step), ("model", seeded(self.models[model], seed))]).fit(X, y)


@dataclass
class LayerResult:
    """What one layer gave, in plain values. Rows leave out the layer's label."""

    layer: int
    rows: list[dict[str, Any]] = field(default_factory=list)
    # Rows of model, features, repeat, feature and importance, from the models that have such.
    importances: list[dict[str, Any]] = field(default_factory=list)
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
    for name, model in plan.models.items():
        for features in sets:
            key = {"model": name, "features": features, "repeat": repeat}
            if varies[columns := matrices.columns(features)].any():
                trained = fitted(model, matrices.train[:, columns], rows.y_train, seed, threads)
                scores = edge_scores(trained, matrices.test[:, columns].copy("F"))
                shares = np.asarray(getattr(trained, "feature_importances_", []), dtype=float)
                result.importances += [key | row for row in matrices.importances(features, shares)]
            else:  # nothing to learn, and naive Bayes would give NaN
                scores = np.zeros(len(rows.y_test))
            result.rows.append(key | ranking_metrics(rows.y_test, scores) | facts)
