"""What the ranker and the forecaster share: labels in, tables out."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, LeakageWarning, check_choices, check_count, import_lightgbm, warn
from .._functions import portable
from .._legacy import upgraded
from .._progress import Progress, as_report
from .._runtime import Seed, as_seed, core_count
from ..features._matrix import announce_paths
from ..features.families._family import as_scored
from ..features.families._function import own_families
from ..features.families.structure._columns import check_layers
from ..heuristics._options import ScoreOptions
from ..heuristics._properties import BUILT_IN
from ..heuristics._scorer import Scorer
from ..io._atomic import StrPath
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ..network._multiplex import Multiplex, indexed
from ..network._selection import chosen_layers
from ..network._user_tables import as_pandas
from ._cells import are_edges, by_layer
from ._engine import Engine
from ._fit import Fitted, Functions, fit
from ._lists import ListRequest
from ._recommending import excluded_pairs, node_codes, recommendations
from ._task import Listing, Task
from .explain._reasons import EXPLANATION, explanations
from .learning._learners import StoredLightGBM, check_learner
from .storage import _file
from .storage._earlier import PickledFit


class BaseRanker(BaseEstimator):
    """A subclass has the parameters, and says by `_task` what is to be learnt."""

    pair_features: Functions | None
    learner: Any
    random_state: Seed
    n_jobs: int | None

    def _task(self, net: IndexedNetwork) -> Task:
        """The task that the parameters, once checked, stand for."""
        raise NotImplementedError

    @classmethod
    def _parameters(cls, task: Task) -> dict[str, Any] | None:
        """The parameters that gave a saved task, or None if it is another class's."""
        raise NotImplementedError

    def _options(self, net: IndexedNetwork) -> ScoreOptions:
        """The score options, checked against the network."""
        options = ScoreOptions.of(self)
        if isinstance(options.correlations, dict):
            raise InputError(f"A ranker takes correlations by name: any of {', '.join(BUILT_IN)}.")
        names = check_choices("layer property", options.correlations, BUILT_IN)
        scorer = Scorer(as_scored(net), replace(options, correlations=names))
        announce_paths(check_layers(scorer, scorer.graphs), options.paths)
        # The scores are spelt out, so that a saved ranker ignores any that are added later.
        return replace(options, heuristics=scorer.scores, correlations=names)

    def fit(self, network: Multiplex, *, progress: Progress | None = None) -> Self:
        """Learn from the network. `progress` is called with the work done and the work in all."""
        net, seed, threads = indexed(network), as_seed(self.random_state), core_count(self.n_jobs)
        check_learner(self.learner)
        own_families(self.pair_features)
        given = self._task(net), self._options(net), seed, threads, as_report(progress)
        return self._adopt(fit(net, *given, self.learner, self.pair_features), seed)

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
        """The k likeliest links that the network lacks, best first, among the admissible pairs.

        Parameters
        ----------
        layer : label or labels, optional
            By default one list covers all layers.
        node : label, optional
            List only this node's links, with it as the source. In a directed layer where its type
            only receives, it is the target.

        Returns
        -------
        The columns source, target, layer and score. ``attrs`` holds `expected_precision`, `chance`
        and `better_than_chance`; `summary`, which says those in words; and `candidates`, the pairs
        that were searched. A list that is no better than chance also gives an `InputWarning`.
        """
        engine, k = self._engine(), check_count("k", k, 1)
        net, fitted = engine.net, self._fitted
        layers = self._listed_layers(layer)
        focus = None if node is None else net.nodes.code(node)
        where, keys, log_odds = engine.best(layers, k, focus, as_report(progress))
        u, v = key_ends(keys, net.n)
        for target, rows in by_layer(where):
            if focus is not None and not net.directed[target]:
                u[rows], v[rows] = focus, u[rows] + v[rows] - focus
            else:
                u[rows], v[rows] = net.spaces[target].oriented(u[rows], v[rows])
        table = self._table(u, v, where, log_odds)
        searched = "all pairs"
        if focus is None and engine.pool.keys is not None:
            searched = f"{engine.pool.count:,} generated pairs"
        if focus is not None and fitted.for_new_nodes is not None and not net.linked[focus]:
            fitted = fitted.for_new_nodes
        listing = Listing(layers, k, focus, table["score"].to_numpy())
        outlook = fitted.task.outlook(net, fitted.hold_out, listing)
        table.attrs = {**outlook, "candidates": searched}
        if len(table) and not outlook["better_than_chance"]:
            warn(outlook["summary"])
        return table

    def recommend(
        self,
        nodes: Any = None,
        k: int = 10,
        layer: Any = None,
        among: Any = None,
        exclude: Any = None,
        *,
        exhaustive: bool = False,
        scheduler: Any = None,
        out: StrPath | None = None,
        progress: Progress | None = None,
    ) -> Any:
        """Each node's k best links that the network lacks.

        A node with more than a thousand possible partners gets a few hundred candidates from cheap
        scores, and the model ranks those. A score is always the one that `score_pairs` gives.

        Parameters
        ----------
        nodes : label or labels, optional
            The nodes that get a list. By default, every node that can be the source of a link: in
            a two-mode layer, those of the kind in the first column.
        k : int, default=10
            The length of each list. A list is shorter only if too few pairs remain.
        layer : label or labels, optional
            By default, a node's list holds its k best links over all layers.
        among : labels, optional
            Only these nodes are listed as targets.
        exclude : table or pairs of labels, optional
            Pairs that are never listed. With a column `layer`, each is excluded in that layer only.
        exhaustive : bool, default=False
            Score every admissible pair of each node, however long that takes.
        scheduler : str or distributed.Client, optional
            A Dask cluster to do the work. The model is sent to each of its workers once.
        out : path, optional
            A new folder. The lists are written there as Parquet files and are not held in memory.
        progress : callable, optional
            Called with the number of nodes that are done, and the number in all.

        Returns
        -------
        DataFrame or Path
            The columns source, target, layer, score and rank. The source is the node that was
            asked for, and ranks start at 1. With `out`, the folder, for `pandas.read_parquet`.

        See Also
        --------
        top : The best links of the whole network, with their expected precision.
        score_pairs : The scores of given pairs.
        """
        engine = self._engine()
        net, layers, allowed = engine.net, self._listed_layers(layer), None
        asked = np.arange(net.n) if nodes is None else node_codes(net.nodes, nodes)
        if among is not None:
            allowed = np.bincount(node_codes(net.nodes, among), minlength=net.n) > 0
        excluded = None if exclude is None else excluded_pairs(net, layers, exclude)
        request = ListRequest(
            layers, check_count("k", k, 1), allowed, excluded, bool(exhaustive), nodes is None
        )
        return recommendations(engine, asked, request, scheduler, out, progress)

    def _listed_layers(self, layer: Any) -> list[int]:
        """The positions of the layers that a list is asked for."""
        return chosen_layers(self._fitted.net, layer)

    def score_pairs(self, layer: Hashable, pairs: Any) -> np.ndarray:
        """The score of each pair of node labels in `layer`, of shape (p,).

        With ``layer=None``, `pairs` is a table that names each row's layer, as that of `top` does.
        A pair that its layer does not admit scores 0, with a warning.
        """
        return expit(self._engine().cell_log_odds(*self._codes(layer, as_pandas(pairs))))

    def explain(self, layer: Hashable, pairs: Any) -> pd.DataFrame:
        """The evidence for each pair. The arguments are those of `score_pairs`.

        Returns
        -------
        The columns of `top`, and four more. `other_layers` maps each other layer that has the pair
        to its edge correlation with this one. `common_neighbours` lists those in this layer, the
        least connected first. `inputs` maps the five inputs that count most to what they add to
        the log-odds. `reason` is one line of text.
        """
        engine, pairs = self._engine(), as_pandas(pairs)
        where, u, v = self._codes(layer, pairs)
        told: dict[int, tuple] = {}
        for target, rows in by_layer(where):
            told |= zip(rows, explanations(engine, target, u[rows], v[rows]), strict=True)
        table = self._table(u, v, where, engine.cell_log_odds(where, u, v))
        table = table.join(pd.DataFrame([told[row] for row in range(len(u))], columns=EXPLANATION))
        return table.set_axis(pairs.index) if isinstance(pairs, pd.DataFrame) else table

    def save(self, path: StrPath) -> None:
        """Write the model, with its network, to one file. Atomic, versioned and pickle-free."""
        check_is_fitted(self)
        _file.save(self._fitted, self._seed, path)

    @classmethod
    def load(
        cls,
        path: StrPath,
        *,
        scores: Functions | None = None,
        pair_features: Functions | None = None,
    ) -> Self:
        """Read a file that `save` wrote. It gives the same scores as before.

        A file holds no code, so `scores` and `pair_features` of your own are passed again, by the
        same names.
        """
        fitted, seed = _file.load(path, scores, pair_features)
        if (parameters := cls._parameters(fitted.task)) is None:
            raise InputError(
                f"{path} holds a model of {fitted.task.name}, not a {cls.__name__}. Load a ranker "
                "with LinkRanker.load, and a forecaster with LinkForecaster.load."
            )
        parameters["pair_features"] = dict(fitted.pair_features) or None
        if isinstance(learner := fitted.model.learner, StoredLightGBM):
            parameters["learner"] = import_lightgbm().LGBMClassifier(**learner.params)
        model, options = cls(random_state=seed, **parameters), fitted.options.as_dict()
        taken = {name: x for name, x in options.items() if name in model.get_params()}
        return model.set_params(**taken)._adopt(fitted, seed)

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
        if not self._fitted.task.lists_known and (known := int(are_edges(net, where, u, v).sum())):
            warn(
                f"{known:,} of these {len(u):,} pairs are edges that the ranker was fitted on. "
                "Their inputs include the edge itself, so their scores mean nothing. To test the "
                "ranker, fit it on a network without the test edges.",
                LeakageWarning,
            )
        admitted = sum(net.spaces[i].admits(u[at], v[at]).sum() for i, at in by_layer(where))
        if admitted < len(u):
            warn(
                f"{len(u) - admitted:,} of these {len(u):,} pairs join kinds of node that their "
                "layer never links, so they score 0."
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
        return state | {x: portable(state[x]) for x in ("scores", "pair_features") if x in state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state.get("_fitted"), PickledFit):
            state = state | {"_fitted": state["_fitted"].upgraded()}
        super().__setstate__(upgraded(self, state))
