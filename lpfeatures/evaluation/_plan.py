"""The options of the supervised experiment, and the seeds, rows and pipelines that they give."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline

from .._errors import InputError, check_choice, check_count
from .._functions import portable
from ..features._sets import SETS, make_transformer
from ..features.families._function import own_families
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ..ranking.learning._learners import seeded
from ..sampling._hiding import by_direction
from ..sampling._negatives import NEGATIVES
from ..sampling._pairs import make_future_pairs, make_pairs
from ..sampling._windows import tested_windows
from ._feature_sets import checked_sets, default_sets, parts_of
from ._models import MODELS, as_models
from ._rows import LayerRows, rows_at_random, rows_by_time
from ._selection import EXTERNAL, PROTOCOLS
from ._tuning import as_search, search_space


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
    pair_features: Any = None  # becomes a dict from name to function
    tune: int | None = None  # the settings to try for each model
    permutations: int | None = 0  # shuffles for the importances; None is as many as cost little

    def __post_init__(self) -> None:
        self.models = as_models(self.models)
        own_families(self.pair_features)  # which checks the names and the functions
        self.pair_features = own = dict(self.pair_features or {})
        if taken := [name for name in own if name in (*SETS, EXTERNAL)]:
            raise InputError(f"{taken[0]!r} names a feature set already. Rename your feature.")
        self.features = None if self.features is None else checked_sets(self.features, own)
        check_choice("protocol", self.protocol, PROTOCOLS)
        check_choice("kind of negatives", self.negatives, NEGATIVES)
        check_count("repeats", self.repeats, 1)
        check_count("The seed", self.seed, 0)
        for name, least in (("tune", 2), ("permutations", 0)):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), least)

    def __getstate__(self) -> dict[str, Any]:
        """Workers may be unable to import the user's modules."""
        own = {name: portable(getattr(self, name)) for name in ("models", "pair_features")}
        return vars(self) | own

    def notes(self) -> list[str]:
        """What was asked for and has no effect."""
        used = {part for name in self.features or self.pair_features for part in name.split("+")}
        notes = [
            f"The feature {name!r} is in none of the feature sets, so no classifier uses it."
            for name in self.pair_features
            if name not in used
        ]
        return notes + [
            f"The model {name!r} is used as it was given, since tuning knows of no setting to "
            "search for it. To search settings of your own, give a GridSearchCV as the model."
            for name, model in self.models.items()
            if self.tune and not search_space(model) and "refit" not in model.get_params()
        ]

    def feature_sets(self, net: IndexedNetwork) -> tuple[str, ...]:
        return self.features or default_sets(net, self.pair_features)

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
        own = self.pair_features
        return {
            x: make_transformer(x, network, label, own, **params) for x in parts_of(features, own)
        }

    def fit_pipeline(self, network: Multiplex, layer: int, model: str, features: str) -> Pipeline:
        """A pipeline from pairs to predictions, fitted on all of the layer's edges.

        Under the time protocol it is fitted on the latest windows instead.
        """
        seed = self.seed_of(layer, 0)
        steps = list(self.transformers(network, layer, [features], seed).items())
        step = steps[0][1] if len(steps) == 1 else FeatureUnion(steps)
        make: Any = make_future_pairs if self.protocol == "time" else make_pairs
        X, y = make(network, network.layers[layer], negatives=self.negatives, random_state=seed)
        classifier = as_search(self.models[model], self.tune, y, X.get("time"), seed)
        return Pipeline([("features", step), ("model", seeded(classifier, seed))]).fit(X, y)
