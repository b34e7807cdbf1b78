"""The transformer of the feature set `attributes`, which has no edges to hide."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from ..network._multiplex import Multiplex, indexed
from ._base import PairStep
from ._matrix import allocate
from ._meaning import Named
from ._rows import check_columns, note_columns, read_rows
from .families._family import Settings
from .families._table import FAMILIES
from .families.attributes._columns import Attributes, learn_attributes


class AttributeFeatures(PairStep):
    """The columns of the network's node table, for pairs. They use no edge, so nothing can leak.

    - A category gives `same__office`, whether the ends agree, and `same_rare__office`, which counts
      more for a small category. Up to 8 common values give `is_Boston__office`.
    - A number gives the ends, `value_low__age` and `value_high__age`, and `difference__age`.
      Three numbers or more also give `numbers_cosine`, over all of them.
    - A column with gaps gives `missing__age`, and a typical value stands in for each gap.

    Parameters
    ----------
    network : Multiplex
        It must have a `node_table`.
    layer : label, optional
        If it is directed, the ends come as `_source` and `_target`. By default they do if any layer
        is. Otherwise the order of a pair does not matter.

    See Also
    --------
    ContentFeatures : Features from text, tags, vectors, places and dates.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> table = pd.DataFrame({"id": ["a", "b", "c"], "age": [30, 41, 35]})
    >>> net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x")], node_table=table)
    >>> lp.AttributeFeatures(net).fit_transform([("c", "a")])[:, :3].tolist()
    [[30.0, 35.0, 5.0]]
    """

    def __init__(self, network: Multiplex, layer: Hashable | None = None) -> None:
        self.network = network
        self.layer = layer

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn how to encode the node table. Nothing is learnt from X, or from y.

        Parameters
        ----------
        X : table or array of shape (n_pairs, 2)
            Pairs of node labels. They are only checked.
        y : ignored
            It is there for pipelines.

        Returns
        -------
        self
        """
        net = indexed(self.network)
        if net.table is None or net.table.columns.empty:
            FAMILIES["attributes"].require(net)
        layers = range(len(net.keys)) if self.layer is None else [net.layers.code(self.layer)]
        note_columns(self, X, read_rows(X, net))
        self._fitted, self.paths_ = (net, any(net.directed[i] for i in layers)), "exact"
        self._encodings = FAMILIES["attributes"].learn(net, Settings(net.directed))
        return self

    def transform(self, X: Any) -> Any:
        """The features of the pairs X, of shape (len(X), n_columns).

        Parameters
        ----------
        X : table or array of shape (n_pairs, 2)
            Pairs of node labels.
        """
        width = len(self.get_feature_names_out())
        u, v, _ = read_rows(X, self._fitted[0])
        check_columns(self, X)
        out = allocate(len(u), width)
        for column, (_, values) in enumerate(self._named(u, v)):
            out[:, column] = values
        return out

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns.

        Parameters
        ----------
        input_features : ignored
            It is there for pipelines.
        """
        check_is_fitted(self)
        none = np.empty(0, np.intp)
        return np.array([meaning.name for meaning, _ in self._named(none, none)], dtype=object)

    def _named(self, u: np.ndarray, v: np.ndarray) -> Named:
        net, directed = self._fitted
        if (key := f"attributes, directed={directed}") not in net.cache:
            # A pickle from before encodings were kept has the table that they come from.
            state = getattr(self, "_encodings", None) or learn_attributes(net, compact=False)
            net.cache[key] = Attributes(net, directed, state)
        return net.cache[key].columns(None, u, v)
