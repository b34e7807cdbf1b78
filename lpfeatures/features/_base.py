"""What keeps a transformer of node pairs free of leaks."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Protocol, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, LeakageWarning, check_choice, warn
from .._functions import portable
from .._legacy import upgraded
from .._runtime import Seed, as_seed, core_count
from ..heuristics._graph import Graph
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._indexed import IndexedNetwork
from ..network._keys import contains
from ..network._multiplex import Multiplex, indexed
from ._cross_fitting import assign_folds, check_cv, cross_fitted, labelled_edges
from ._matrix import Part, allocate, announce_paths
from ._rows import PairRows, check_columns, note_columns, read_rows

_FEWEST_TO_TELL_A_LAYER = 10  # rows of each class


class ColumnSource(Protocol):
    """What a transformer's columns must offer. `Columns` is the usual one."""

    @property
    def scorer(self) -> Scorer: ...
    def names(self) -> list[str]: ...
    def check(self, target: Graph) -> str: ...
    def compute(self, u: np.ndarray, v: np.ndarray, parts: Sequence[Part]) -> np.ndarray: ...


class PairStep(TransformerMixin, BaseEstimator):
    """A transformer whose X holds node labels."""

    def _require(self, net: IndexedNetwork) -> None:
        """Raise if the network lacks what the features are made of."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = True
        tags.input_tags.categorical = True
        tags.transformer_tags.preserves_dtype = []
        return tags


class PairTransformer(PairStep):
    """Fits the target layer and cross-fits the training rows. A subclass supplies `_columns`."""

    # Under metadata routing, groups are the outer splitter's unless this step asks for them.
    __metadata_request__fit: ClassVar[dict[str, Any]] = {"groups": False}

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        *,
        heuristics: Sequence[str] | None = None,
        beta: float | str = "auto",
        alpha: float = 0.85,
        paths: str = "auto",
        scores: Mapping[str, Callable[..., Any]] | None = None,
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
        self.scores = scores
        self.cv = cv
        self.target_edges = target_edges
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        raise NotImplementedError

    def _learn(self, scorer: Scorer, layer: int, target: Graph) -> None:
        """Fix whatever the columns need beside the edges."""

    def _check(self, columns: ColumnSource, target: Graph, layer: int) -> str:
        """Check the options, and say how path scores are computed."""
        return columns.check(target)

    def _view(self, net: IndexedNetwork, layer: int) -> IndexedNetwork:
        return net.seen_from(layer)

    def fit(self, X: Any, y: Any = None, groups: Any = None) -> Self:
        """Take the target layer to be the pairs of X with y = 1, or else the stored layer.

        Parameters
        ----------
        X : array-like or table of shape (p, 2)
            Pairs of node labels. A further column `time` has each row scored on its past.
        y : array-like of shape (p,), optional
            1 for an edge and 0 for a non-edge.
        groups : array-like of shape (p,), optional
            Matters to `fit_transform` alone.

        Returns
        -------
        self
        """
        self._fit(X, y)
        return self

    def fit_transform(self, X: Any, y: Any = None, groups: Any = None) -> Any:
        """Fit, and give each fold of X its features from the layer without that fold's edges.

        This differs from ``fit(X, y).transform(X)``, where each edge would see itself.

        Parameters
        ----------
        X : array-like or table of shape (p, 2)
            Pairs of node labels. A further column `time` has each row scored on its past.
        y : array-like of shape (p,), optional
            1 for an edge and 0 for a non-edge.
        groups : array-like of shape (p,), optional
            For a `cv` such as `GroupKFold`. Without it, each different pair is a group.

        Returns
        -------
        array of shape (p, n_columns)
        """
        rows = self._fit(X, y)
        if rows.time is not None or self.cv is None:
            return self._as_fitted(rows)
        columns, graph = self._state()
        scorer, layer = columns.scorer, self._fitted[1]
        space, keys = scorer.network.spaces[layer], scorer.keys(rows.u, rows.v)
        seed = as_seed(self.random_state)
        folds = assign_folds(self.cv, space, keys, contains(graph.keys, keys), seed, groups)
        parts = cross_fitted(partial(scorer.graph, layer=layer), space, graph.keys, keys, folds)
        return columns.compute(rows.u, rows.v, parts)

    def transform(self, X: Any) -> Any:
        """The features of the pairs X on the layer as fitted.

        Parameters
        ----------
        X : array-like or table of shape (p, 2)
            Pairs of node labels. A further column `time` has each row scored on its past.

        Returns
        -------
        array of shape (p, n_columns)
        """
        columns, graph = self._state()
        rows = self._pairs(X, self._fitted[0])
        check_columns(self, X)
        if rows.time is None and self.cv is not None:
            keys = columns.scorer.keys(rows.u, rows.v)
            if known := int(contains(graph.keys, keys).sum()):
                warn(
                    f"{known:,} of these {len(keys):,} pairs are edges of the fitted layer, so "
                    "their features give the answer away. Use fit_transform on training pairs, and "
                    "keep test edges out of the fit. Set cv=None if this is meant.",
                    LeakageWarning,
                )
        return self._as_fitted(rows)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns.

        Parameters
        ----------
        input_features : array-like of str, optional
            Ignored, since the names do not depend on those of X.
        """
        return np.array(self._state()[0].names(), dtype=object)

    def _as_fitted(self, rows: PairRows) -> np.ndarray:
        """With no further edge hidden: on the fitted layer, or on each row's past."""
        if rows.time is None:
            return _whole(*self._state(), rows.u, rows.v)
        out, methods = allocate(len(rows.u), len(self._state()[0].names())), set()
        for time, at in pd.Series(rows.time).groupby(rows.time).indices.items():
            columns, graph = self._past(*self._fitted[:3], float(time))
            methods.add(self._check(columns, graph, self._fitted[1]))
            out[at] = _whole(columns, graph, rows.u[at], rows.v[at])
        if "approximate" in methods - {self.paths_}:
            announce_paths("approximate", self._fitted[2].paths)
        return out

    def _past(
        self, net: IndexedNetwork, layer: int, options: ScoreOptions, time: float
    ) -> tuple[ColumnSource, Graph]:
        scorer = Scorer(self._view(net.before(time), layer), options, core_count(self.n_jobs))
        return self._columns(scorer, layer), scorer.graphs[layer]

    def _fit(self, X: Any, y: Any) -> PairRows:
        self._require(net := indexed(self.network))
        layer = net.layers.code(self.layer)
        check_choice("value of target_edges", self.target_edges, ("y", "network"))
        check_cv(self.cv)
        options = ScoreOptions.of(self.get_params(deep=False))
        scorer = Scorer(self._view(net, layer), options, core_count(self.n_jobs))
        graph, rows = scorer.graphs[layer], self._pairs(X, net)
        labels = None if y is None else is_edge(y, len(rows.u))
        if labels is not None and rows.time is None:
            keys = scorer.keys(rows.u, rows.v)
            if self.target_edges == "y":
                space = scorer.network.spaces[layer]
                graph = scorer.graph(labelled_edges(space, graph.keys, keys[labels]), layer)
            _warn_of_wrong_layer(scorer, layer, keys, labels)
        self._learn(scorer, layer, graph)
        columns = self._columns(scorer, layer)
        latest, target = columns, graph
        if rows.time is not None:
            latest, target = self._past(net, layer, options, rows.time.max(initial=-np.inf))
        self.paths_ = self._check(latest, target, layer)
        self._fitted = net, layer, options, graph.keys
        self._live: tuple[ColumnSource, Graph] | None = columns, graph
        announce_paths(self.paths_, options.paths)
        note_columns(self, X, rows)
        return rows

    def _pairs(self, X: Any, net: IndexedNetwork) -> PairRows:
        return read_rows(X, net)

    def _state(self) -> tuple[ColumnSource, Graph]:
        check_is_fitted(self)
        if self._live is None:
            net, layer, options, edges = self._fitted
            scorer = Scorer(self._view(net, layer), options, core_count(self.n_jobs))
            self._live = self._columns(scorer, layer), scorer.graph(edges, layer)
        return self._live

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_live" in state:
            state["_live"] = None  # it is large, and is rebuilt on first use
        if "scores" in state:
            state["scores"] = portable(state["scores"])
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded(self, state))


def _whole(columns: ColumnSource, graph: Graph, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return columns.compute(u, v, [(np.arange(len(u)), lambda: graph)])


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
