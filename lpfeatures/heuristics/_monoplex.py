"""The monoplex scores. To add one, write its function and enter it in `SCORES`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._candidates import all_pairs
from ._graph import Graph
from ._neighbours import largest_shared, sum_shared
from ._paths import katz, rooted_pagerank


class Pairs:
    """Pairs of nodes (u, v) in one layer: what a score is a function of."""

    def __init__(self, graph: Graph, u: np.ndarray, v: np.ndarray, threads: int = 1) -> None:
        self.graph, self.u, self.v, self.threads = graph, u, v, threads
        self._shared: np.ndarray | None = None

    @property
    def shared(self) -> np.ndarray:
        """Sums of 1, 1/d and 1/ln d over the common neighbours, from one pass."""
        if self._shared is None:
            adjacency, weights = self.graph.adjacency, self.graph.neighbour_weights
            self._shared = sum_shared(adjacency, weights, self.u, self.v, self.threads)
        return self._shared

    def sum(self, values: np.ndarray) -> np.ndarray:
        return values[self.u] + values[self.v]

    def product(self, values: np.ndarray) -> np.ndarray:
        return values[self.u] * values[self.v]


@dataclass(frozen=True)
class Score:
    """A symmetric, finite, non-negative score."""

    of: Callable[[Pairs], np.ndarray]
    # A shortcut to the maximum over all pairs. Without one, they are all scored, in blocks.
    shortcut: Callable[[Graph], float] | None = None
    follows_paths: bool = False

    def scaled(self, graph: Graph, raw: np.ndarray) -> np.ndarray:
        """The score over its maximum in the layer, which is h in the paper."""
        maximum = graph.memo(self, lambda: self._maximum(graph))
        # An estimated maximum may be exceeded.
        return np.minimum(raw / maximum, 1.0) if maximum > 0 else np.zeros_like(raw)

    def _maximum(self, graph: Graph) -> float:
        if self.shortcut is not None:
            return self.shortcut(graph)
        blocks = all_pairs(graph.n, 2**20)
        return max((float(self.of(Pairs(graph, u, v)).max()) for u, v in blocks), default=0.0)


def _jaccard(pairs: Pairs) -> np.ndarray:
    common = pairs.shared[:, 0]
    return common / np.maximum(pairs.sum(pairs.graph.degree) - common, 1)


def _two_largest(values: np.ndarray) -> float:
    return float(np.partition(values, -2)[-2:].prod()) if len(values) > 1 else 0.0


SCORES = {
    "cn": Score(lambda p: p.shared[:, 0], lambda g: largest_shared(g.adjacency, np.ones(g.n))),
    "jc": Score(_jaccard, lambda g: largest_shared(g.adjacency, np.ones(g.n), jaccard=True)),
    "ra": Score(
        lambda p: p.shared[:, 1], lambda g: largest_shared(g.adjacency, g.neighbour_weights[:, 0])
    ),
    "aa": Score(
        lambda p: p.shared[:, 2], lambda g: largest_shared(g.adjacency, g.neighbour_weights[:, 1])
    ),
    "pa": Score(lambda p: p.product(p.graph.degree), lambda g: _two_largest(g.degree)),
    "pcc": Score(lambda p: p.product(p.graph.clustering), lambda g: _two_largest(g.clustering)),
    "katz": Score(
        lambda p: katz(p.graph)(p.u, p.v, p.threads),
        lambda g: katz(g).maximum(),
        follows_paths=True,
    ),
    "rpr": Score(
        lambda p: rooted_pagerank(p.graph)(p.u, p.v, p.threads),
        lambda g: rooted_pagerank(g).maximum(),
        follows_paths=True,
    ),
}
