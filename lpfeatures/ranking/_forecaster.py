"""The public forecaster of the links that will form."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import pandas as pd

from .._errors import InputError
from .._runtime import Seed
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ..network._selection import chosen_layers
from ._base import BaseRanker
from ._fit import Fitted, Functions
from ._task import Task
from .explain._times import time_facts
from .forecast._task import FutureLinks, timed_layers


class LinkForecaster(BaseRanker):
    """Ranks the links that will form next, having learnt from the network's own history.

    `fit` cuts the history at several times, and trains one model for all layers to tell from
    decayed activity which pairs were linked next. A score estimates the probability that a pair is
    linked within the horizon after the network's last row. A layer without times is evidence for
    the others, and is not forecast. The methods and the file are those of `LinkRanker`.
    The ``attrs`` of `top` also hold `back_test_precision`: the share of hits in the same request
    at the latest earlier cuts.

    Parameters
    ----------
    horizon : text such as "30d", timedelta or number, optional
        How far ahead to look. By default, as long as the last tenth of the first links took.
    known : bool
        Also list pairs that were linked before and will be active again.
    pair_features : dict, optional
        Features of your own, by name. ``f(network, layer, pairs)`` gets a `Multiplex` without the
        edges that are to be predicted, and is as `FunctionFeatures` describes it.
    learner : classifier, optional
        A scikit-learn classifier to use in place of the default blend. It gets standardised inputs
        and, if it takes them, sample weights. Its output is calibrated.
    random_state : int, generator or None
        Seeds the examples and the training. One seed gives the same scores for any `n_jobs`.
    n_jobs : int, optional
        The cores to use. By default all.

    Attributes
    ----------
    network_ : Multiplex
        The network that was fitted, or last given to `update`.
    horizon_ : str
        The horizon in words.
    inputs_ : tuple of str
        The names of the model's inputs.

    See Also
    --------
    LinkRanker : Links that exist and are missing from the network, with no need of times.
    log_ranker : Log a fitted model to MLflow, to be served.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> day = pd.RangeIndex(200)
    >>> rows = pd.DataFrame({"source": day % 2, "target": 2 + day // 20, "time": day})
    >>> net = lp.Multiplex.from_edges(rows, timed=True)
    >>> model = lp.LinkForecaster(horizon=4, known=True).fit(net)
    >>> model.top(k=2)["target"].tolist()
    [11, 11]
    """

    def __init__(
        self,
        *,
        horizon: Any = None,
        known: bool = False,
        pair_features: Functions | None = None,
        learner: Any = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.horizon = horizon
        self.known = known
        self.pair_features = pair_features
        self.learner = learner
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _task(self, net: IndexedNetwork) -> Task:
        if not isinstance(self.known, bool | np.bool_):
            raise InputError(f"known must be True or False, not {self.known!r}.")
        return FutureLinks.of(net, self.horizon, bool(self.known))

    @classmethod
    def _parameters(cls, task: Task) -> dict[str, Any] | None:
        if not isinstance(task, FutureLinks):
            return None
        return {"horizon": task.horizon, "known": task.known}

    def _options(self, net: IndexedNetwork) -> ScoreOptions:
        return ScoreOptions()

    def _adopt(self, fitted: Fitted, seed: int) -> Self:
        assert isinstance(fitted.task, FutureLinks)
        self.horizon_ = fitted.net.timed_by().words(fitted.task.span)
        return super()._adopt(fitted, seed)

    def _listed_layers(self, layer: Any) -> list[int]:
        net = self._fitted.net
        layers = timed_layers(net) if layer is None else chosen_layers(net, layer)
        self._require_times(layers)
        return layers

    def _explained(self, layer: Hashable, pairs: Any) -> pd.DataFrame:
        """A reason starts with when the pair's ends were last active."""
        table = super()._explained(layer, pairs)
        inputs = self._engine().inputs
        history, where = inputs.derived("temporal").history, inputs.net.layers
        cells = where.codes(table["layer"]), *inputs.net.pair_codes(table[["source", "target"]])
        facts = (time_facts(history, *cell) for cell in zip(*cells, strict=True))
        return table.assign(
            reason=[f"{a} {b}" for a, b in zip(facts, table["reason"], strict=True)]
        )

    def _codes(self, layer: Hashable, pairs: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        where, u, v = super()._codes(layer, pairs)
        self._require_times(np.flatnonzero(np.bincount(where)).tolist())
        return where, u, v

    def _require_times(self, layers: list[int]) -> None:
        net = self._fitted.net
        if untimed := set(layers).difference(timed_layers(net)):
            raise InputError(
                f"The layer {net.layers.as_tuple[min(untimed)]!r} has no times, so it cannot be "
                "forecast. Name another, or find its missing links with LinkRanker (predict)."
            )
