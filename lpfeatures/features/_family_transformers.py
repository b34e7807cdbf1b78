"""The transformers of the feature families beyond the paper's."""

from ..heuristics._graph import Graph
from ._base import ColumnSource
from ._family_base import FamilyTransformer, HidingTransformer
from ._transformers import CorrelatedTransformer
from .families._table import FAMILIES
from .families.structure._columns import check_layers


class ExtraFeatures(FamilyTransformer, CorrelatedTransformer):
    """Degrees, walks of three steps, scores on the union of layers, and regressions between layers.

    These are the inputs of `LinkRanker` that the paper does not have. Join them to one of its sets
    with scikit-learn's `make_union`. Edges are hidden as in
    `AllFeatures`: a hidden edge is also absent from the union, the degrees and the regressions.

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
    LinkRanker : A model that uses these features.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0)
    >>> X, y = lp.make_pairs(net, 0, random_state=0)
    >>> step = lp.ExtraFeatures(net, 0).set_output(transform="pandas")
    >>> step.fit_transform(X, y)[["l3", "degree_low", "union_ra"]].shape == (len(X), 3)
    True
    """

    _family = FAMILIES["extra"]

    def _check(self, columns: ColumnSource, target: Graph, layer: int) -> str:
        graphs = [target if i == layer else x for i, x in enumerate(columns.scorer.graphs)]
        return check_layers(columns.scorer, graphs)


class DirectionFeatures(HidingTransformer):
    """What direction adds to the 42 heuristics, which follow the arcs from source to target.

    - `reverse`: whether the layer has the arc the other way. `reverse__lunch`: whether that layer
      has. The `_returned` columns weigh them by how often such an arc is returned in this layer.
    - cn, ra and jc over the other three ways through a neighbour w: `_both_to` (u -> w <- v),
      `_both_from` (u <- w -> v) and `_back` (v -> w -> u). `l3_alike` follows u -> a <- b -> v.
    - Each end's out- and in-degree, here and in the other layers.

    For an undirected target layer each column comes as the `_low` and the `_high` of both ways
    round. Edges are hidden as in `AllFeatures`.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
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

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x")], directed=True)
    >>> step = lp.DirectionFeatures(net, "x").set_output(transform="pandas")
    >>> step.fit_transform([("b", "a"), ("c", "a")])[["reverse", "cn_back"]].to_numpy().tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """

    _family = FAMILIES["direction"]


class WeightFeatures(HidingTransformer):
    """What weights add to the 42 heuristics, which ignore them.

    - Each end's `strength` (the logarithm of its summed weights) and `mean_weight`.
    - `weighted_cn`, `_ra`, `_aa`, `_pa`, `_cosine` and `_l3`. The last two keep the signs.
    - `weight__lunch`: the pair's weight in that layer. In a directed layer, also the reverse's.

    A weight w counts as sign(w) ln(1 + |w| / g), where g is the geometric mean size of its layer's
    weights. Edges are hidden as in `AllFeatures`: a hidden
    edge takes its weight with it, out of g too.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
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

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> rows = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [5, 5]})
    >>> step = lp.WeightFeatures(lp.Multiplex.from_edges(rows, weighted=True), "1")
    >>> step.set_output(transform="pandas").fit_transform([("a", "c")])["weighted_ra"].tolist()
    [0.5]
    """

    _family = FAMILIES["weights"]


class TemporalFeatures(HidingTransformer):
    """What the times of the rows add: recent activity counts for more than old.

    A row of X with a `time` is scored on ``network.before(time)``, so nothing later can reach it.
    A row without one is scored on the whole network, as a forecast is.

    A column's number is a half-life, in percent of the rows so far (`02` is 0.2%).

    - Of each end, `source_` and `target_`: its decayed `rows`, `active` links and `new` links, its
      `recency` and its `age`. They cover all layers, or with `here_` this layer and way alone.
      In an undirected layer the busier end is taken as the source.
    - Of the pair: the same in other layers (`pair_any_`) and the other way round (`reverse_`), and
      `follows_`, which weighs each layer by how often a link here has followed it.
    - `ra` and `l3` on the decayed links.

    `cv` and `target_edges` matter only to rows without a time.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes and the other layers.
    layer : label
        The target layer.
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
    make_future_pairs : X and y with times.
    LinkForecaster : A model that uses these features.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> rows = pd.DataFrame({"source": [*"aab"], "target": [*"bcd"], "time": [1, 2, 3]})
    >>> step = lp.TemporalFeatures(lp.Multiplex.from_edges(rows, timed=True), "1")
    >>> X = pd.DataFrame({"source": "a", "target": "d", "time": [2, 3]})
    >>> step.set_output(transform="pandas").fit_transform(X)["source_links"].tolist()
    [1.0, 2.0]
    """

    _family = FAMILIES["temporal"]
