"""What keeps a transformer of node pairs free of leaks."""

from collections.abc import Hashable, Sequence
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._errors import InputError, LeakageWarning, check_choice, check_count, warn
from .._runtime import Seed, as_seed, core_count
from ..heuristics._graph import Graph
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._keys import contains, distinct, pair_keys
from ..network._multiplex import Multiplex, indexed
from ._cross_fitting import assign_folds, cross_fitted
from ._matrix import Part, announce_paths

_FEWEST_TO_TELL_A_LAYER = 10  # rows of each class


class ColumnSource(Protocol):
    """What a transformer's columns must offer. `Columns` is the usual one."""

    @property
    def scorer(self) -> Scorer: ...
    def names(self) -> list[str]: ...
    def check(self, target: Graph) -> str: ...
    def compute(self, u: np.ndarray, v: np.ndarray, parts: Sequence[Part]) -> np.ndarray: ...


class PairTransformer(TransformerMixin, BaseEstimator):
    """Fits the target layer and cross-fits the training rows. A subclass supplies `_columns`."""

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        *,
        heuristics: Sequence[str] | None = None,
        beta: float | str = "auto",
        alpha: float = 0.85,
        paths: str = "auto",
        cv: Any = 5,
        target_edges: str = "y",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.network = network
        self.layer = layer
        self.heuristics = heuristics
        self.beta = beta
        self.alpha = alpha
        self.paths = paths
        self.cv = cv
        self.target_edges = target_edges
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Take the target layer to be the pairs of X with y = 1, or else the stored layer."""
        self._fit(X, y)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit, and give each fold of X its features from the layer without that fold's edges.

        This differs from ``fit(X, y).transform(X)``, where each edge would see itself.
        """
        u, v, keys = self._fit(X, y)
        columns, graph = self._state()
        if self.cv is None:
            return columns.compute(u, v, [(np.arange(len(u)), lambda: graph)])
        folds = assign_folds(self.cv, contains(graph.keys, keys), as_seed(self.random_state))
        return columns.compute(u, v, cross_fitted(columns.scorer.graph, graph.keys, keys, folds))

    def transform(self, X: Any) -> Any:
        """The features of the pairs X on the layer as fitted, of shape (len(X), n_columns)."""
        columns, graph = self._state()
        u, v, keys = self._pairs(X, columns.scorer)
        if self.cv is not None and (known := int(contains(graph.keys, keys).sum())):
            warn(
                f"{known:,} of these {len(u):,} pairs are edges of the fitted layer, so their "
                "features give the answer away. Use fit_transform on training pairs, and keep test "
                "edges out of the fit. Set cv=None if this is meant.",
                LeakageWarning,
            )
        return columns.compute(u, v, [(np.arange(len(u)), lambda: graph)])

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns. They do not depend on `input_features`."""
        return np.array(self._state()[0].names(), dtype=object)

    def _fit(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        net = indexed(self.network)
        layer = net.layers.code(self.layer)
        check_choice("value of target_edges", self.target_edges, ("y", "network"))
        if self.cv is not None and not hasattr(self.cv, "split"):
            check_count("cv", self.cv, 2)
        params = self.get_params(deep=False)
        options = ScoreOptions(**{k: params[k] for k in vars(ScoreOptions()) if k in params})
        columns = self._columns(Scorer(net, options, core_count(self.n_jobs)), layer)
        u, v, keys = self._pairs(X, columns.scorer)
        labels = None if y is None else is_edge(y, len(u))
        if labels is None or self.target_edges == "network":
            graph = columns.scorer.graphs[layer]
        else:
            graph = columns.scorer.graph(distinct(keys[labels]))
        if labels is not None:
            _warn_of_wrong_layer(columns.scorer, layer, keys, labels)
        self.paths_ = columns.check(graph)
        announce_paths(self.paths_, self.paths)
        validate_data(
            self, X if isinstance(X, pd.DataFrame) else np.empty((0, 2)), skip_check_array=True
        )
        self._fitted = net, layer, options, graph.keys
        self._live: tuple[ColumnSource, Graph] | None = columns, graph
        return u, v, keys

    def _pairs(self, X: Any, scorer: Scorer) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if isinstance(X, pd.DataFrame) and X.shape[1] > 2:
            raise InputError(
                f"X has the columns {list(X.columns)}, but this step takes only the two of node "
                "labels. Use a ColumnTransformer to keep your own columns beside its features."
            )
        u, v = scorer.network.pair_codes(X)
        return u, v, pair_keys(u, v, scorer.network.n)

    def _state(self) -> tuple[ColumnSource, Graph]:
        check_is_fitted(self)
        if self._live is None:
            net, layer, options, edges = self._fitted
            scorer = Scorer(net, options, core_count(self.n_jobs))
            self._live = self._columns(scorer, layer), scorer.graph(edges)
        return self._live

    def __getstate__(self) -> dict[str, Any]:
        # What is derived from the edges is large, and is rebuilt on first use.
        state = super().__getstate__()
        return {**state, "_live": None} if "_live" in state else state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        tags.input_tags.categorical = True
        tags.transformer_tags.preserves_dtype = []
        return tags


def _warn_of_wrong_layer(scorer: Scorer, layer: int, keys: np.ndarray, labels: np.ndarray) -> None:
    """Labels that are another layer's own would be given away by that layer's features."""
    net, edges = scorer.network, int(labels.sum())
    if min(edges, len(keys) - edges) < _FEWEST_TO_TELL_A_LAYER:
        return
    if np.array_equal(contains(net.keys[layer], keys), labels):
        return
    agreement = np.where(labels, 1, -1) @ scorer.present(keys)
    if agreement.max() == edges:
        other, target = (net.layers.as_tuple[i] for i in (agreement.argmax(), layer))
        warn(
            f"y marks exactly the edges of layer {other!r}, but the target is layer {target!r}, so "
            f"the features give the answer away. Pass layer={other!r}, or pairs of {target!r}.",
            LeakageWarning,
        )


def is_edge(y: Any, rows: int) -> np.ndarray:
    """Labels of 0 and 1, checked, as booleans."""
    labels = np.asarray(y if hasattr(y, "__len__") or hasattr(y, "__array__") else list(y))
    if labels.shape not in ((rows,), (rows, 1)):
        raise InputError(f"y has shape {labels.shape} for {rows:,} pairs. Give one label a pair.")
    labels = labels.ravel()
    odd = ~pd.Series(labels).isin([0, 1]).to_numpy() if labels.dtype != bool else np.zeros(0, bool)
    if odd.any():
        raise InputError(
            f"y holds {labels[odd].tolist()[0]!r}. Use 1 for an edge and 0 for a non-edge."
        )
    return labels == 1
