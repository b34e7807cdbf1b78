"""The public ranker: labels in, tables out."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, LeakageWarning, check_choices, check_count, warn
from .._legacy import upgraded
from .._runtime import Seed, as_seed, core_count
from ..evaluation._selection import Progress, chosen_layers
from ..features._matrix import announce_paths
from ..features._structure import check_layers
from ..heuristics._custom import portable
from ..heuristics._properties import BUILT_IN
from ..heuristics._scorer import ScoreOptions, Scorer
from ..io._atomic import StrPath
from ..network._keys import key_ends, pair_keys
from ..network._multiplex import Multiplex, indexed
from . import _saving
from ._examples import are_edges, by_layer
from ._explain import EXPLANATION, explanations
from ._fitted import Engine, Fitted, Report, fit
from ._hold_out import forecast


class LinkRanker(BaseEstimator):
    """Ranks the missing links of a network, having learnt from that network alone.

    `fit` hides a tenth of the known edges, several times over, and trains one model for all layers
    to tell them from the non-edges. A score estimates the probability that such a pair is one of
    the hidden edges, so scores can be compared across layers.

    Parameters
    ----------
    correlations : names
        Any of "edge", "degree" and "triangles". A function could not be saved.
    random_state : int, generator or None
        Seeds the hiding and the training. One seed gives the same scores for any `n_jobs`.

    The other options are those of `AllFeatures`. None needs tuning.

    Attributes
    ----------
    network_ : Multiplex
        The network that was fitted.
    inputs_ : tuple of str
        The names of the model's inputs.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=40, n_layers=3, correlation=0.7, random_state=0)
    >>> best = lp.LinkRanker(random_state=0).fit(net).top(k=5)
    >>> list(best.columns), len(best), best.attrs["better_than_chance"]
    (['source', 'target', 'layer', 'score'], 5, True)
    """

    def __init__(
        self,
        *,
        heuristics: Sequence[str] | None = None,
        correlations: Sequence[str] = ("edge", "degree"),
        beta: float | str = "auto",
        alpha: float = 0.85,
        threshold: float | None = None,
        null: str = "er",
        paths: str = "auto",
        scores: Mapping[str, Callable[..., Any]] | None = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.heuristics = heuristics
        self.correlations = correlations
        self.beta = beta
        self.alpha = alpha
        self.threshold = threshold
        self.null = null
        self.paths = paths
        self.scores = scores
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, network: Multiplex, *, progress: Progress | None = None) -> Self:
        """Learn from the network. `progress` is called with the work done and the work in all."""
        net, seed = indexed(network), as_seed(self.random_state)
        if isinstance(self.correlations, dict):
            raise InputError(f"A ranker takes correlations by name: any of {', '.join(BUILT_IN)}.")
        options = ScoreOptions.of(self)
        names = check_choices("layer property", self.correlations, BUILT_IN)
        scorer = Scorer(net, replace(options, correlations=names))
        announce_paths(check_layers(scorer, scorer.graphs), self.paths)
        # The scores are spelt out, so that a saved ranker ignores any that are added later.
        options = replace(options, heuristics=scorer.scores, correlations=names)
        return self._adopt(
            fit(net, options, seed, core_count(self.n_jobs), _shares(progress)), seed
        )

    def _adopt(self, fitted: Fitted, seed: int) -> Self:
        self._fitted, self._seed = fitted, seed
        self._live: Engine | None = None
        self.network_, self.inputs_ = Multiplex(fitted.net), fitted.model.names
        return self

    def top(
        self,
        layer: Any = None,
        k: int = 20,
        node: Hashable | None = None,
        *,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """The k likeliest missing links, best first. A known edge is never listed.

        Parameters
        ----------
        layer : label or labels, optional
            By default one list covers all layers.
        node : label, optional
            List only this node's links, with it as the source.

        Returns
        -------
        The columns source, target, layer and score. ``attrs`` holds `expected_precision`, `chance`
        and `better_than_chance`, from the same request on the inner hold-out; `summary`, which
        says that in words; and `candidates`, the pairs that were searched. A list that is no
        better than chance also gives an `InputWarning`.
        """
        engine, k = self._engine(), check_count("k", k, 1)
        net = engine.net
        layers = chosen_layers(net, layer)
        focus = None if node is None else net.nodes.code(node)
        where, keys, log_odds = engine.best(layers, k, focus, _shares(progress))
        u, v = key_ends(keys, net.n)
        if focus is not None:
            u, v = np.full(len(u), focus), u + v - focus
        table = self._table(u, v, where, log_odds)
        outlook = forecast(self._fitted.hold_out, net, layers, k, focus)
        searched = "all pairs"
        if focus is None and engine.pool.keys is not None:
            searched = f"{engine.pool.count:,} generated pairs"
        summary = outlook.summary(table["score"].to_numpy())
        table.attrs = {**vars(outlook), "summary": summary, "candidates": searched}
        if len(table) and not outlook.better_than_chance:
            warn(summary)
        return table

    def score_pairs(self, layer: Hashable, pairs: Any) -> np.ndarray:
        """The score of each pair of node labels in `layer`, of shape (p,).

        With ``layer=None``, `pairs` is a table that names each row's layer, as that of `top` does.
        """
        return expit(self._engine().cell_log_odds(*self._codes(layer, pairs)))

    def explain(self, layer: Hashable, pairs: Any) -> pd.DataFrame:
        """The evidence for each pair. The arguments are those of `score_pairs`.

        Returns
        -------
        The columns of `top`, and four more. `other_layers` maps each other layer that has the pair
        to its edge correlation with this one. `common_neighbours` lists those in this layer, the
        least connected first. `inputs` maps the five inputs that count most to what they add to
        the log-odds. `reason` is one line of text.
        """
        engine = self._engine()
        where, u, v = self._codes(layer, pairs)
        told: dict[int, tuple] = {}
        for target, rows in by_layer(where):
            told |= zip(rows, explanations(engine, target, u[rows], v[rows]), strict=True)
        table = self._table(u, v, where, engine.cell_log_odds(where, u, v))
        table = table.join(pd.DataFrame([told[row] for row in range(len(u))], columns=EXPLANATION))
        return table.set_axis(pairs.index) if isinstance(pairs, pd.DataFrame) else table

    def save(self, path: StrPath) -> None:
        """Write the ranker, with its network, to one file. Atomic, versioned and pickle-free."""
        check_is_fitted(self)
        _saving.save(self._fitted, self._seed, path)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a file that `save` wrote. The scores are the same as before."""
        fitted, seed = _saving.load(path)
        return cls(**vars(fitted.options), random_state=seed)._adopt(fitted, seed)

    def _engine(self) -> Engine:
        check_is_fitted(self)
        if self._live is None:
            self._live = Engine(self._fitted, core_count(self.n_jobs))
        self._live.threads = core_count(self.n_jobs)
        return self._live

    def _codes(self, layer: Hashable, pairs: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The layer and the two ends of each pair."""
        net = self._engine().net
        if layer is None and not (isinstance(pairs, pd.DataFrame) and "layer" in pairs):
            raise InputError("Name a layer, or give a DataFrame with source, target and layer.")
        u, v = net.pair_codes(pairs)
        if layer is None:
            where = net.layers.codes(pairs["layer"])
        else:
            where = np.full(len(u), net.layers.code(layer))
        if known := int(are_edges(net, where, pair_keys(u, v, net.n)).sum()):
            warn(
                f"{known:,} of these {len(u):,} pairs are edges that the ranker was fitted on. "
                "Their inputs include the edge itself, so their scores mean nothing. To test the "
                "ranker, fit it on a network without the test edges.",
                LeakageWarning,
            )
        return where, u, v

    def _table(
        self, u: np.ndarray, v: np.ndarray, layer: np.ndarray, log_odds: np.ndarray
    ) -> pd.DataFrame:
        nodes, layers = self._fitted.net.nodes.values, self._fitted.net.layers.values
        columns = {"source": nodes[u], "target": nodes[v], "layer": layers[layer]}
        return pd.DataFrame({**columns, "score": expit(log_odds)})

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_live" in state:
            state["_live"] = None  # it holds locks, and is rebuilt on first use
        return state | {"scores": portable(self.scores)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded(self, state))


def _shares(progress: Progress | None) -> Report:
    return lambda share: progress(int(1000 * share), 1000) if progress else None
