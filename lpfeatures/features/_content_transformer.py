"""The transformer of the feature set `content`."""

from ._family_base import HidingTransformer
from .families._table import FAMILIES


class ContentFeatures(HidingTransformer):
    """Features from the nodes' text, tags, vectors, places and dates, and from a pair table.

    The two ends are compared directly, after smoothing over the visible edges, and each with the
    other's neighbours in the layer. A hidden edge takes no part in either of the last two. A
    column's name ends in its source, as in `cosine_0__abstract`; docs/content.md lists them.

    Parameters
    ----------
    network : Multiplex
        It must have content: see `node_table`, `node_vectors` and `pair_table` in
        `Multiplex.from_edges`.
    layer : label
        The target layer.
    cv : int, cross-validation splitter or None
        `fit_transform` scores each of these folds on the layer without that fold's edges. None
        turns that off, so that every edge sees itself.
    target_edges : "y" or "network"
        Whether the layer's visible edges are the positive rows given to `fit`, or the network's.
    random_state : int, generator or None
        Seeds the folds.
    n_jobs : int, optional
        The number of threads. By default all cores.

    See Also
    --------
    AttributeFeatures : Features from the categories and numbers of the node table.
    AllFeatures : Features from the edges alone, with the same protection from leaks.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> table = pd.DataFrame({"id": [*"abc"], "genres": ["Comedy|Drama", "War", "Drama|Comedy"]})
    >>> net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x")], node_table=table)
    >>> step = lp.ContentFeatures(net, "x").set_output(transform="pandas")
    >>> step.fit_transform([("a", "c")])["cosine_0__genres"].round(3).tolist()
    [1.0]
    """

    _family = FAMILIES["content"]
