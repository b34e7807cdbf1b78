"""The supervised experiment on one layer."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import train_test_split
from sklearn.pipeline import Pipeline

from .._errors import caught_warnings, check_choice, check_choices, check_count
from .._runtime import serial_blas
from ..features._transformers import FEATURE_SETS
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._multiplex import Multiplex, indexed
from ._metrics import ranking_metrics
from ._models import MODELS, as_models, fit_and_score, seeded
from ._negatives import SAMPLERS
from ._pairs import make_pairs
from ._selection import PROTOCOLS

PAPER_CAVEAT = (
    "The paper protocol is optimistic: its features come from a network that still holds the test "
    "edges, so it scores about 1.0 even on pure noise."
)
AUROC_COLUMNS = (
    *("layer", "model", "features", "protocol", "repeat", "auroc", "average_precision"),
    *("negatives", "n_edges", "n_train", "n_test", "paths"),
)

_TEST_SHARE = 0.2
_FEWEST_OF_A_CLASS = 5  # one to test on, and four to learn from


@dataclass
class Plan:
    """The options of `evaluate_supervised`, checked."""

    models: Any = tuple(MODELS)  # becomes a dict from name to unfitted classifier
    features: Any = tuple(FEATURE_SETS)
    protocol: str = "holdout"
    negatives: str = "uniform"
    repeats: int = 1
    seed: int = 0
    options: ScoreOptions = field(default_factory=ScoreOptions)

    def __post_init__(self) -> None:
        self.models = as_models(self.models)
        self.features = check_choices("feature set", self.features, FEATURE_SETS)
        check_choice("protocol", self.protocol, PROTOCOLS)
        check_choice("kind of negatives", self.negatives, SAMPLERS)
        check_count("repeats", self.repeats, 1)
        check_count("The seed", self.seed, 0)

    def check(self, network: Multiplex) -> None:
        """Refuse score options that do not suit the network, before any work starts."""
        scorer = Scorer(indexed(network), self.options)
        scorer.check(dict(enumerate(scorer.graphs)), scorer.scores)

    def seed_of(self, layer: int, repeat: int) -> int:
        """It depends on no other layer, so neither the choice of layers nor their order matters."""
        return int(np.random.SeedSequence([self.seed, repeat, layer, 1]).generate_state(1)[0] >> 1)

    def transformer(self, network: Multiplex, layer: int, features: str, seed: int) -> Any:
        step = FEATURE_SETS[features](
            network, network.layers[layer], random_state=seed, **PROTOCOLS[self.protocol]
        )
        accepted = step.get_params(deep=False)
        return step.set_params(**{k: v for k, v in vars(self.options).items() if k in accepted})

    def fit_pipeline(self, network: Multiplex, layer: int, model: str, features: str) -> Pipeline:
        """A pipeline from pairs to predictions, fitted on all of the layer's edges."""
        seed = self.seed_of(layer, 0)
        step = self.transformer(network, layer, features, seed)
        X, y = make_pairs(network, network.layers[layer], self.negatives, random_state=seed)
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
        for repeat in range(plan.repeats):
            seed = plan.seed_of(layer, repeat)
            X, y = make_pairs(network, network.layers[layer], plan.negatives, random_state=seed)
            for kind, count in (("edges", y.sum()), (f"{plan.negatives} non-edges", (1 - y).sum())):
                if count < _FEWEST_OF_A_CLASS:
                    reason = f"too few {kind} to split: {count}, of {_FEWEST_OF_A_CLASS} needed"
                    return LayerResult(layer, skipped=reason)
            _one_repeat(network, plan, repeat, X, y, threads, result)
    # LightGBM 4.6 names an array's columns itself, and then misses the names.
    notes = dict.fromkeys(map(str, caught))
    result.notes = [x for x in notes if not x.startswith("X does not have valid feature names")]
    return result


def _one_repeat(
    network: Multiplex,
    plan: Plan,
    repeat: int,
    X: pd.DataFrame,
    y: np.ndarray,
    threads: int,
    result: LayerResult,
) -> None:
    seed = plan.seed_of(result.layer, repeat)
    X_train, X_test, y_train, y_test = train_test_split(
        X, y, test_size=_TEST_SHARE, stratify=y, random_state=seed
    )
    # The smaller sets are columns of the largest, so one matrix serves all three.
    widest = plan.features[0] if len(plan.features) == 1 else "all"
    step = plan.transformer(network, result.layer, widest, seed).set_params(n_jobs=threads)
    step.set_output(transform="default")
    train, test = step.fit_transform(X_train, y_train), step.transform(X_test)
    train = np.asfortranarray(train)
    varies = np.ptp(train, axis=0) > 0
    scorer = Scorer(indexed(network), plan.options)
    first_multiplex = 0 if widest == "multiplex" else len(scorer.scores) * len(scorer.graphs)
    spans = {
        "monoplex": slice(first_multiplex),
        "multiplex": slice(first_multiplex, None),
        "all": slice(None),
    }
    groups = _feature_groups(step.get_feature_names_out(), scorer, result.layer, first_multiplex)
    facts = {
        "protocol": plan.protocol,
        "negatives": plan.negatives,
        "n_edges": int(y.sum()),
        "n_train": len(y_train),
        "n_test": len(y_test),
        "paths": step.paths_,
    }
    for name, unfitted in plan.models.items():
        for features in plan.features:
            span, key = spans[features], {"model": name, "features": features, "repeat": repeat}
            model = seeded(unfitted, seed)
            if varies[span].any():
                scores, shares = fit_and_score(
                    model, train[:, span], y_train, test[:, span], threads
                )
                result.importances += [key | row for row in _importances(shares, groups[span])]
            else:
                scores = np.zeros(len(y_test))  # nothing to learn, and naive Bayes would give NaN
            result.rows.append(key | ranking_metrics(y_test, scores) | facts)


def _feature_groups(names: np.ndarray, scorer: Scorer, layer: int, raw: int) -> np.ndarray:
    """Column names that mean the same for every target layer."""
    per_layer = len(scorer.scores)
    where = ("target layer" if i // per_layer == layer else "other layers" for i in range(raw))
    groups = [f"{scorer.scores[i % per_layer]} ({place})" for i, place in enumerate(where)]
    return np.array([*groups, *names[raw:]])


def _importances(values: np.ndarray, groups: np.ndarray) -> list[dict[str, Any]]:
    if values.shape != groups.shape or not values.sum() > 0:
        return []
    shares = pd.Series(values / values.sum()).groupby(groups, sort=False).sum()
    return [{"feature": str(name), "importance": float(share)} for name, share in shares.items()]
