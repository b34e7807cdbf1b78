"""The classifiers of the supervised experiment, trained on a user's training network."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._errors import warn
from ...network._multiplex import Multiplex, indexed
from ...sampling._pairs import make_pairs
from .._feature_sets import Matrices, default_sets
from .._models import edge_scores, fitted
from .._plan import Plan
from .._tallying import Methods

_FEWEST_OF_A_CLASS = 2
_MOST_CELLS = 2**23  # of the features that are held at once


class _Trained(NamedTuple):
    steps: list[Any]
    width: int  # of all the steps' columns together
    models: dict[str, tuple[Any, Any]]  # by the method's name: a fitted model and its columns


class Classifiers:
    """Each model on each feature set. A layer is trained on when it is first asked about."""

    def __init__(self, network: Multiplex, plan: Plan, threads: int) -> None:
        self._network, self._plan, self._threads = network, plan, threads
        # Test edges come without times, so the temporal set would have no moment to describe.
        widest = default_sets(indexed(network))[-1].replace("+temporal", "")
        self._sets = plan.features or (widest,)
        plan.transformers(network, 0, self._sets, 0)  # which refuses a set that does not suit
        self._methods = {
            model if len(self._sets) == 1 else f"{model} on {features}": (model, features)
            for model in plan.models
            for features in self._sets
        }
        self._trained: dict[int, _Trained] = {}

    def methods(self, layers: list[int]) -> Methods:
        def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
            scores = np.stack([self._scores(layer, u, v) for layer in layers], axis=1)
            return dict(zip(self._methods, scores, strict=True)).__getitem__

        return Methods(list(self._methods), on_block, 2**16, "exact")

    def _scores(self, layer: int, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """A row for each method. Pairs that the layer does not admit are never ranked."""
        if layer not in self._trained:
            self._trained[layer] = self._train(layer)
        net, trained = indexed(self._network), self._trained[layer]
        out, space = np.zeros((len(self._methods), len(u))), net.spaces[layer]
        wanted = np.flatnonzero(space.admits(u, v) & bool(trained.models))
        size = max(_MOST_CELLS // trained.width, 1)
        for start in range(0, len(wanted), size):
            some = wanted[start : start + size]
            pairs = net.pair_frame(space.keys(u[some], v[some]), layer)
            features = np.hstack([step.transform(pairs) for step in trained.steps])
            for row, name in zip(out, self._methods, strict=True):
                if name in trained.models:
                    model, columns = trained.models[name]
                    row[some] = edge_scores(model, features[:, columns].copy("F"))
        return out

    def _train(self, layer: int) -> _Trained:
        network, plan = self._network, self._plan
        net, label, seed = indexed(network), network.layers[layer], plan.seed_of(layer, 0)
        edges = len(net.keys[layer])
        if min(edges, net.spaces[layer].count - edges) < _FEWEST_OF_A_CLASS:
            warn(f"Layer {label!r} is too small to train a classifier on, so all its pairs tie.")
            return _Trained([], 1, {})
        X, y = make_pairs(network, label, random_state=seed)
        steps = plan.transformers(network, layer, self._sets, seed, self._threads)
        matrices = Matrices.of(steps, net, layer, X, y, X[y == 0][:1])
        varies, models = np.ptp(matrices.train, axis=0) > 0, {}
        for name, (model, features) in self._methods.items():
            if varies[columns := matrices.columns(features)].any():
                train = matrices.train[:, columns]
                models[name] = fitted(plan.models[model], train, y, seed, self._threads), columns
        for step in steps.values():
            if "cv" in step.get_params(deep=False):
                # Blocks of pairs hold training edges too. They are never ranked, so no warning.
                step.set_params(cv=None)
        return _Trained(list(steps.values()), len(varies), models)
