"""The transformer of the feature set `temporal`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..heuristics._graph import Graph
from ..heuristics._scorer import Scorer
from ..network._indexed import IndexedNetwork
from ._base import ColumnSource, HidingTransformer
from ._matrix import NamedColumns
from ._meaning import Named
from .families.temporal._columns import TemporalInputs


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

    The parameters are those of `AllFeatures`. `cv` and `target_edges` matter only to rows without
    a time.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> rows = pd.DataFrame({"source": [*"aab"], "target": [*"bcd"], "time": [1, 2, 3]})
    >>> step = lp.TemporalFeatures(lp.Multiplex.from_edges(rows, timed=True), "1")
    >>> X = pd.DataFrame({"source": "a", "target": "d", "time": [2, 3]})
    >>> step.set_output(transform="pandas").fit_transform(X)["source_links"].tolist()
    [1.0, 2.0]
    """

    _lacking = "no times. Read it with timed=True (--timed), from rows that have a time column"

    @staticmethod
    def suits(net: IndexedNetwork) -> bool:
        return net.events is not None

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        def prepare(graphs: list[Graph]) -> Callable[[np.ndarray, np.ndarray], Named]:
            net = scorer.network
            if not np.array_equal(graphs[layer].keys, net.keys[layer]):
                net = net.with_keys([graph.keys for graph in graphs])
            return partial(TemporalInputs(net).of_pairs, layer)

        return NamedColumns(scorer, layer, prepare)
