"""The paper's three feature sets."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from .._runtime import Seed
from ..heuristics._scorer import Heuristic, Scorer
from ..network._multiplex import Multiplex
from ._base import ColumnSource, PairTransformer
from ._matrix import Columns


class CorrelatedTransformer(PairTransformer):
    """A transformer that also takes the options of layer correlation."""

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        *,
        heuristics: Sequence[str] | None = None,
        correlations: Any = ("edge", "degree"),
        beta: float | str = "auto",
        alpha: float = 0.85,
        threshold: float | None = None,
        null: str = "er",
        paths: str = "auto",
        scores: Mapping[str, Callable[..., Any]] | None = None,
        cv: Any = 5,
        target_edges: str = "y",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(
            network,
            layer,
            heuristics=heuristics,
            beta=beta,
            alpha=alpha,
            paths=paths,
            scores=scores,
            cv=cv,
            target_edges=target_edges,
            random_state=random_state,
            n_jobs=n_jobs,
        )
        self.correlations = correlations
        self.threshold = threshold
        self.null = null


class MonoplexFeatures(PairTransformer):
    """The raw monoplex scores in every layer: 8 columns a layer, named like `cn__lunch`.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
    heuristics : names, optional
        The monoplex scores to use. By default the paper's eight. `AllFeatures` lists the names.
    beta : "auto" or float, default="auto"
        Katz's damping. "auto" is half its limit in each layer.
    alpha : float, default=0.85
        The probability that rooted PageRank's walk goes on.
    paths : {"auto", "exact", "approximate"}, default="auto"
        How katz and rpr are computed. "auto" is exact where that is affordable.
    scores : dict, optional
        Scores of your own to add, by name: functions ``f(adjacency, u, v)``.
    cv : int, splitter, list of (train, test) rows, or None, default=5
        The folds of `fit_transform`. None turns cross-fitting off.
    target_edges : {"y", "network"}, default="y"
        Whether the target layer is made of the pairs with y = 1, or is the stored one.
    random_state : int, generator or None, default=0
        Seeds the folds.
    n_jobs : int, optional
        Threads. By default all cores, or inside a joblib worker its share of them.

    See Also
    --------
    AllFeatures : The paper's features, and how edges are hidden.
    MultiplexFeatures : The paper's multiplex heuristics.
    """

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        return Columns(scorer, layer, every_layer=True, heuristics=[])


class MultiplexFeatures(CorrelatedTransformer):
    """CWC, CWH and CCWH: 34 columns, named like `cwc_e` and `ccwh_d_ra`.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
    heuristics : names, optional
        The monoplex scores to use. By default the paper's eight. `AllFeatures` lists the names.
    correlations : names or dict, default=("edge", "degree")
        The properties by which layers are compared. See `layer_correlation`.
    beta : "auto" or float, default="auto"
        Katz's damping. "auto" is half its limit in each layer.
    alpha : float, default=0.85
        The probability that rooted PageRank's walk goes on.
    threshold : float, optional
        Ignore a layer whose overlap with the target is below chance plus this many standard
        deviations.
    null : {"er", "degree"}, default="er"
        Chance for `threshold`: a uniformly random layer, or one with the same expected degrees.
    paths : {"auto", "exact", "approximate"}, default="auto"
        How katz and rpr are computed. "auto" is exact where that is affordable.
    scores : dict, optional
        Scores of your own to add, by name: functions ``f(adjacency, u, v)``.
    cv : int, splitter, list of (train, test) rows, or None, default=5
        The folds of `fit_transform`. None turns cross-fitting off.
    target_edges : {"y", "network"}, default="y"
        Whether the target layer is made of the pairs with y = 1, or is the stored one.
    random_state : int, generator or None, default=0
        Seeds the folds.
    n_jobs : int, optional
        Threads. By default all cores, or inside a joblib worker its share of them.

    See Also
    --------
    AllFeatures : The paper's features, and how edges are hidden.
    layer_correlation : The weights that the heuristics give to the layers.
    """

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        return Columns(scorer, layer, every_layer=False, heuristics=scorer.multiplex)


class AllFeatures(CorrelatedTransformer):
    """The columns of `MonoplexFeatures`, then those of `MultiplexFeatures`.

    X holds pairs of node labels, of shape (p, 2), and y is 1 for an edge and 0 for a non-edge.
    `fit` takes the target layer to be the pairs with y = 1, so under cross-validation the test
    edges are absent from it. `fit_transform` also hides each fold of training edges from its own
    features, so that training rows look like test rows. An ordinary pipeline does not leak.

    X may have a third column, `time`. A row is then scored on ``network.before(time)`` alone, and
    neither y nor `cv` plays a part.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
    heuristics : names, optional
        Which of cn, jc, ra, aa, pa, pcc, katz and rpr to use. By default all. Also salton,
        sorensen, hpi, hdi, lhn, l3 and distance, which are used only when named.
    correlations : names, or a dict
        Any of "edge", "degree" and "triangles", or a dict from a name to one of those, a property
        function, a (function, metric) pair or a k x k matrix. See `layer_correlation`. All but a
        matrix are recomputed without the hidden edges.
    beta : "auto" or float
        Katz's damping. "auto" is half its limit in each layer.
    alpha : float
        The probability that rooted PageRank's walk goes on.
    threshold : float, optional
        Ignore a layer that shares fewer edges with the target than chance plus this many standard
        deviations. That drops anti-correlated layers too.
    null : "er" or "degree"
        Chance for `threshold`: a uniformly random layer, or one with the same expected degrees.
    paths : "auto", "exact" or "approximate"
        How katz and rpr are computed. "auto" is exact where that is affordable.
    scores : dict, optional
        Scores of your own to add, by name. ``f(adjacency, u, v)`` gets a copy of the layer's CSR
        matrix without the hidden edges, and two arrays of positions. It returns a finite,
        non-negative number for each pair. An undirected pair gets the mean of both ways round.
    cv : int, splitter, list of (train, test) rows, or None
        The folds of `fit_transform`. None turns cross-fitting off.
    target_edges : "y" or "network"
        With "network", or with no y, the stored layer is used. Keep test edges out of it yourself.
    random_state : int, generator or None
        Seeds the folds.
    n_jobs : int, optional
        Threads. By default all cores, or inside a joblib worker its share of them.

    Attributes
    ----------
    paths_ : "exact" or "approximate"
        How katz and rpr are computed on the fitted layers.

    See Also
    --------
    make_pairs : Balanced X and y for a layer.
    MonoplexFeatures, MultiplexFeatures : The two parts on their own.
    FunctionFeatures : Features of your own, with the same protection from leaks.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0)
    >>> X, y = lp.make_pairs(net, net.layers[0], random_state=0)
    >>> lp.AllFeatures(net, net.layers[0]).fit_transform(X, y).shape[1]  # 3 * 8 + 34
    58
    """

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        return Columns(scorer, layer, every_layer=True, heuristics=scorer.multiplex)


class SingleLayerFeatures(PairTransformer):
    """The monoplex scores of the target layer alone: the baseline that ignores other layers."""

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        own = [Heuristic(score=score) for score in scorer.scores]
        return Columns(scorer, layer, every_layer=False, heuristics=own)


FEATURE_SETS = {"monoplex": MonoplexFeatures, "multiplex": MultiplexFeatures, "all": AllFeatures}
