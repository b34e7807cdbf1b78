"""The ranker's inputs beyond the paper's, as a transformer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._runtime import serial_blas, thread_map
from ..heuristics._graph import Graph
from ..heuristics._scorer import Scorer
from ._base import ColumnSource
from ._matrix import Part, allocate
from ._structure import Named, Structure, check_layers
from ._transformers import CorrelatedTransformer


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
        return _ExtraColumns(scorer, layer)


@dataclass(frozen=True)
class _ExtraColumns:
    scorer: Scorer
    layer: int

    def _graphs(self, target: Graph) -> list[Graph]:
        return [target if i == self.layer else x for i, x in enumerate(self.scorer.graphs)]

    def _structure(self, target: Graph) -> Structure:
        return Structure(self.scorer, self._graphs(target), [self.layer])

    def _of(self, structure: Structure, u: np.ndarray, v: np.ndarray) -> Named:
        target, scores = structure.graphs[self.layer], self.scorer.scores
        own = self.scorer.block([target], u, v, scores, scaled=scores, threads=1)
        return structure.columns(np.array([0]), u, v, own)

    @cached_property
    def _names(self) -> list[str]:
        # They depend on the options alone, so a target layer without edges and no pair will do.
        none = np.empty(0, dtype=np.int64)
        return [name for name, _ in self._of(self._structure(self.scorer.graph(none)), none, none)]

    def names(self) -> list[str]:
        return self._names

    def check(self, target: Graph) -> str:
        return check_layers(self.scorer, self._graphs(target))

    @serial_blas()
    def compute(self, u: np.ndarray, v: np.ndarray, parts: Sequence[Part]) -> np.ndarray:
        out, size = allocate(len(u), len(self.names())), self.scorer.block_size()

        def fill(part: Part) -> None:
            structure = self._structure(part[1]())
            for start in range(0, len(part[0]), size):
                rows = part[0][start : start + size]
                for column, (_, values) in enumerate(self._of(structure, u[rows], v[rows])):
                    out[rows, column] = np.ravel(values)

        thread_map(fill, parts, self.scorer.threads)
        return out
