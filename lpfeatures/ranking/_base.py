"""What the ranker and the forecaster share: labels in, tables out."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.utils.validation import check_is_fitted

from .._errors import InputError, LeakageWarning, check_count, warn
from .._progress import Progress, as_report
from .._runtime import core_count
from ..io._atomic import StrPath
from ..network._keys import key_ends, pair_keys
from ..network._selection import chosen_layers
from ..network._user_tables import as_pandas
from ._auditing import audited
from ._cells import are_edges, by_layer
from ._estimator import LinkModel
from ._lists import ListRequest
from ._recommending import excluded_pairs, node_codes, recommendations
from ._task import Listing
from .explain._doubts import doubts
from .explain._reasons import EXPLANATION, explanations


class BaseRanker(LinkModel):
    """The questions that a fitted model answers."""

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
        k : int, default=20
            The length of the list.
        node : label, optional
            List only this node's links, with it as the source. In a directed layer where its type
            only receives, it is the target.
        progress : callable, optional
            Called with the work done and the work in all.

        Returns
        -------
        DataFrame
            The columns source, target, layer and score. ``attrs`` holds `expected_precision`,
            `chance` and `better_than_chance`; `summary`, which says those in words; and
            `candidates`, the pairs that were searched. A list that is no better than chance also
            gives an `InputWarning`.

        See Also
        --------
        recommend : A list for each node.
        explain : The reasons for a list's links.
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
        """The score of each pair in a layer.

        Parameters
        ----------
        layer : label or None
            With None, `pairs` is a table that names each row's layer, as that of `top` does.
        pairs : table or array-like of shape (p, 2)
            Node labels. A pair that its layer does not admit scores 0, with a warning.

        Returns
        -------
        ndarray of shape (p,)

        See Also
        --------
        score_layers : The scores of pairs in every layer.
        audit : Scores for pairs that are edges already.
        """
        return expit(self._engine().cell_log_odds(*self._codes(layer, as_pandas(pairs))))

    def score_layers(self, pairs: Any) -> pd.DataFrame:
        """The score of each pair in every layer: which relation would these two have?

        Parameters
        ----------
        pairs : table or array-like of shape (p, 2)
            Node labels.

        Returns
        -------
        DataFrame
            A row for each pair and a column for each layer, with what `score_pairs` gives. It is 0
            where a layer does not admit the pair. ``idxmax(axis=1)`` names the likeliest layer.

        See Also
        --------
        score_pairs : The scores in one layer.
        """
        engine, pairs, layers = self._engine(), as_pandas(pairs), self._listed_layers(None)
        u, v = engine.net.pair_codes(pairs)
        self._warn_of_edges(np.repeat(layers, len(u)), *(np.tile(x, len(layers)) for x in (u, v)))
        keys = pair_keys(u, v, engine.net.n, any(engine.net.directed))
        scores = expit(engine.log_odds(layers, *key_ends(keys, engine.net.n)).T)
        columns = pd.Index(engine.net.layers.values[layers], name="layer", tupleize_cols=False)
        return pd.DataFrame(
            scores, pairs.index if isinstance(pairs, pd.DataFrame) else None, columns
        )

    def explain(self, layer: Hashable, pairs: Any) -> pd.DataFrame:
        """The evidence for each pair.

        Parameters
        ----------
        layer : label or None
            With None, `pairs` is a table that names each row's layer, as that of `top` does.
        pairs : table or array-like of shape (p, 2)
            Node labels.

        Returns
        -------
        DataFrame
            The columns of `top`, and four more. `other_layers` maps each other layer that has the
            pair to its edge correlation with this one. `common_neighbours` lists those in this
            layer, the least connected first. `inputs` maps the five inputs that count most to what
            they add to the log-odds. `reason` is a few sentences, with the node table's names.

        See Also
        --------
        top : The likeliest links.
        audit : The reasons to doubt a known edge.
        """
        return self._explained(layer, pairs).drop(columns="paths")

    def _explained(self, layer: Hashable, pairs: Any) -> pd.DataFrame:
        """`explain`, and the `paths` that each reason tells of."""
        engine, pairs = self._engine(), as_pandas(pairs)
        where, u, v = self._codes(layer, pairs)
        told: dict[int, tuple] = {}
        for target, rows in by_layer(where):
            told |= zip(rows, explanations(engine, target, u[rows], v[rows]), strict=True)
        table = self._table(u, v, where, engine.cell_log_odds(where, u, v))
        table = table.join(pd.DataFrame([told[row] for row in range(len(u))], columns=EXPLANATION))
        return table.set_axis(pairs.index) if isinstance(pairs, pd.DataFrame) else table

    def audit(
        self,
        k: int | None = 20,
        layer: Any = None,
        *,
        reasons: bool = True,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """The known edges that look least likely, such as errors or unusual activity.

        The edges are hidden a fold at a time, and each is scored by the rest of the network. The
        learner is not fitted again.

        Parameters
        ----------
        k : int or None, default=20
            The length of the list. None lists every edge.
        layer : label or labels, optional
            By default one list covers all layers.
        reasons : bool, default=True
            Add the column `reason`.
        progress : callable, optional
            Called with the work done and the work in all.

        Returns
        -------
        DataFrame
            The columns source, target, layer, score and reason, the lowest score first. The score
            is what `score_pairs` would give the pair if it were not an edge.

        See Also
        --------
        top : The likeliest links that the network lacks.
        """
        check_is_fitted(self)
        k = None if k is None else check_count("k", k, 1)
        net, layers = self._fitted.predicted, self._listed_layers(layer)
        given = self._seed, core_count(self.n_jobs), as_report(progress), reasons
        found = audited(self._fitted, layers, *given)
        rows = np.argsort(found.log_odds, kind="stable")[:k]
        where, (u, v) = found.layer[rows], key_ends(found.key[rows], net.n)
        for target, at in by_layer(where):
            u[at], v[at] = net.spaces[target].oriented(u[at], v[at])
        table = self._table(u, v, where, found.log_odds[rows])
        return (
            table.assign(reason=doubts(net, where, u, v, found.weakest[rows])) if reasons else table
        )

    def _warn_of_edges(self, where: np.ndarray, u: np.ndarray, v: np.ndarray) -> None:
        fitted = self._fitted
        if not fitted.task.lists_known and (
            known := are_edges(fitted.predicted, where, u, v).sum()
        ):
            warn(
                f"{known:,} of these {len(u):,} pairs are edges that the ranker was fitted on. "
                "Their inputs include the edge itself, so their scores mean nothing. To test the "
                "ranker, fit it on a network without the test edges. To score known edges, use "
                "audit.",
                LeakageWarning,
            )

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
        self._warn_of_edges(where, u, v)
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
