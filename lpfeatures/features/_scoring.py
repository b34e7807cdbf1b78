"""Scores and correlations on the network as it is stored."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._runtime import core_count
from ..heuristics._monoplex import Pairs
from ..heuristics._properties import BUILT_IN
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._multiplex import Multiplex, indexed
from ..network._user_tables import as_pandas
from ._matrix import Columns, announce_paths


def score_pairs(
    network: Multiplex,
    layer: Hashable,
    pairs: Any,
    heuristic: str | Sequence[str],
    *,
    correlations: Any = tuple(BUILT_IN),
    beta: float | str = "auto",
    alpha: float = 0.85,
    threshold: float | None = None,
    null: str = "er",
    paths: str = "auto",
    scores: Mapping[str, Callable[..., Any]] | None = None,
    n_jobs: int | None = None,
) -> Any:
    """Score pairs of nodes in one layer, with nothing hidden.

    Parameters
    ----------
    network : Multiplex
        The network, whose stored edges are all visible to the scores.
    layer : label
        The target layer.
    pairs : table, (p, 2) array-like or iterator of node labels
        A table is read by its columns source and target. In a directed layer a pair runs from
        its source to its target.
    heuristic : str or list of str
        A name such as "ra" or "cwh_e_ra", or several.
    correlations : list of str, or dict
        The layer properties that CWC, CWH and CCWH may use, as in `AllFeatures`. By default
        "edge", "degree" and "triangles".
    beta : float or "auto"
        Katz's damping. "auto" is half its limit in each layer.
    alpha : float
        The probability that rooted PageRank's walk goes on.
    threshold : float, optional
        Ignore layers whose overlap with the target is below chance plus this many standard
        deviations.
    null : "er" or "degree"
        The model of chance for `threshold`: Erdős-Rényi, or one that keeps the degrees.
    paths : "auto", "exact" or "approximate"
        How Katz and rooted PageRank are computed. "auto" estimates them on large components.
    scores : dict, optional
        Scores of your own, as ``{"name": f}`` with ``f(adjacency, u, v)``.
    n_jobs : int, optional
        The number of cores. By default all.

    Returns
    -------
    An array of shape (p,) for one name, or a pandas DataFrame with a column for each of a list.

    See Also
    --------
    AllFeatures : The same scores as features, with the training edges hidden from their own rows.
    LinkRanker.score_pairs : The probabilities of a fitted model.

    Examples
    --------
    >>> net = Multiplex.from_edges([("a", "b", "work"), ("b", "c", "work"), ("a", "c", "lunch")])
    >>> score_pairs(net, "work", [("a", "c")], ["cn", "ra", "pa"])
        cn   ra   pa
    0  1.0  0.5  1.0
    """
    net = indexed(network)
    target = net.layers.code(layer)
    options = ScoreOptions.of(locals())
    scorer = Scorer(net.seen_from(target), options, core_count(n_jobs))
    columns = Columns(scorer, target, every_layer=False, heuristics=scorer.named(heuristic))
    pairs = as_pandas(pairs)
    u, v = net.pair_codes(pairs)
    graph = scorer.graphs[target]
    announce_paths(columns.check(graph), paths)
    if any(h.family for h in columns.heuristics):
        values = list(columns.compute(u, v, [(np.arange(len(u)), lambda: graph)]).T)
    else:
        # With no other layer to visit, the scores go out as they come, without a copy.
        wanted = [scorer.score(h.score) for h in columns.heuristics]
        in_layer = Pairs(graph, u, v, scorer.threads, wanted)
        values = [score.of(in_layer) for score in wanted]
    if isinstance(heuristic, str):
        return np.ascontiguousarray(values[0])
    names = [h.name for h in columns.heuristics]
    index = pairs.index if isinstance(pairs, pd.DataFrame) else None
    return pd.DataFrame(dict(zip(names, values, strict=True)), index=index, copy=False)


def layer_correlation(
    network: Multiplex,
    kind: str | Callable[[Any], Any] = "edge",
    metric: str | Callable[[Any, Any], float] | None = None,
    *,
    threshold: float | None = None,
    null: str = "er",
) -> pd.DataFrame:
    """The k x k correlations between layers. A constant property correlates 0 with everything.

    Row i sees every layer as directed, or as undirected, as layer i is.

    Parameters
    ----------
    network : Multiplex
        The network whose layers are compared.
    kind : "edge", "degree", "triangles" or a function
        A function takes a layer's SciPy adjacency matrix, and returns its property vector, dense
        or sparse.
    metric : "pearson", "spearman" or a function of two property vectors
        By default Spearman for "degree", and otherwise Pearson.
    threshold : float, optional
        As in `score_pairs`. Row i then shows the weights that target layer i gives.
    null : "er" or "degree"
        The model of chance for `threshold`.

    Returns
    -------
    A DataFrame whose rows and columns are the layers.

    See Also
    --------
    score_pairs : CWC, CWH and CCWH, which weigh the layers by these correlations.

    Examples
    --------
    >>> net = Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x"), ("a", "b", "y")])
    >>> layer_correlation(net, "edge")
         x    y
    x  1.0  0.5
    y  0.5  1.0
    """
    net = indexed(network)
    given = kind if metric is None else (kind, metric)
    options = ScoreOptions.of(locals(), correlations={"c": given})
    matrix = np.empty((len(net.keys), len(net.keys)))
    for directed in set(net.directed):
        layers = [layer for layer, each in enumerate(net.directed) if each == directed]
        scorer = Scorer(net.seen_from(layers[0]), options)
        matrix[layers] = scorer.correlation("c", [(i, scorer.graphs[i]) for i in layers])
    labels = pd.Index(net.layers.as_tuple, tupleize_cols=False)
    return pd.DataFrame(matrix, labels, labels)
