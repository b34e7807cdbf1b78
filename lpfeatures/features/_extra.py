"""The ranker's inputs beyond the paper's, as a transformer."""

from collections.abc import Callable

import numpy as np

from ..heuristics._graph import Graph
from ..heuristics._scorer import Scorer
from ._base import ColumnSource
from ._matrix import NamedColumns
from ._meaning import Named
from ._transformers import CorrelatedTransformer
from .families.structure._columns import Structure, check_layers


class ExtraFeatures(CorrelatedTransformer):
    """Degrees, walks of three steps, scores on the union of layers, and regressions between layers.

    These are the inputs of `LinkRanker` that the paper does not have. Join them to one of its sets
    with scikit-learn's `make_union`. The parameters, and the protection from leaks, are those of
    `AllFeatures`: a hidden edge is also absent from the union, the degrees and the regressions.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0)
    >>> X, y = lp.make_pairs(net, 0, random_state=0)
    >>> step = lp.ExtraFeatures(net, 0).set_output(transform="pandas")
    >>> step.fit_transform(X, y)[["l3", "degree_low", "union_ra"]].shape == (len(X), 3)
    True
    """

    def _columns(self, scorer: Scorer, layer: int) -> ColumnSource:
        def prepare(graphs: list[Graph]) -> Callable[[np.ndarray, np.ndarray], Named]:
            structure, scores = Structure(scorer, graphs, [layer]), scorer.scores

            def columns(u: np.ndarray, v: np.ndarray) -> Named:
                own = scorer.block([graphs[layer]], u, v, scores, scaled=scores, threads=1)
                return structure.columns(np.array([0]), u, v, own)

            return columns

        return _ExtraColumns(scorer, layer, prepare)


class _ExtraColumns(NamedColumns):
    def check(self, target: Graph) -> str:
        return check_layers(self.scorer, self.graphs(target))
