"""Katz and rooted PageRank, which are both weighted entries of an inverse (D - cA)^-1."""

from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from ._graph import Graph
from ._paths_approximate import ApproximatePaths
from ._paths_exact import ExactPaths


class Paths:
    """(w[u] + w[v]) (D - cA)^-1 [u, v]: exact on small components, estimated on the rest."""

    def __init__(self, graph: Graph, diagonal: np.ndarray, c: float, w: np.ndarray) -> None:
        self._exact = ExactPaths(graph, diagonal, c, w)
        self._estimate = ApproximatePaths(graph, diagonal, c, w) if graph.approximate else None

    def __call__(self, u: np.ndarray, v: np.ndarray, threads: int) -> np.ndarray:
        scores = self._exact(u, v)
        return scores + self._estimate(u, v, threads) if self._estimate else scores

    def maximum(self) -> float:
        return max(self._exact.maximum(), self._estimate.maximum() if self._estimate else 0.0)


def katz(graph: Graph) -> Paths:
    """(I - bA)^-1."""

    def solve() -> Paths:
        check_beta([("the layer", graph)])
        beta = graph.settings.beta or 0.5 / max(graph.largest_eigenvalue, 1.0)
        return Paths(graph, np.ones(graph.n), beta, np.full(graph.n, 0.5))

    return graph.memo("katz", solve)


def rooted_pagerank(graph: Graph) -> Paths:
    """R + R', where R = (1 - a)(I - a D^-1 A)^-1 = (1 - a)(D - aA)^-1 D."""
    a, d = graph.settings.alpha, graph.degree
    return graph.memo("rpr", lambda: Paths(graph, np.maximum(d, 1), a, (1 - a) * d))


def check_beta(graphs: Iterable[tuple[str, Graph]]) -> None:
    """Refuse a given beta at which Katz's series diverges, naming the tightest limit."""
    given = [(g.largest_eigenvalue, g.settings.beta, name) for name, g in graphs if g.settings.beta]
    if given:
        eigenvalue, beta, name = max(given)
        if beta * eigenvalue >= 1 - 1e-12:
            raise InputError(
                f"beta={beta:g} is too large: Katz needs beta below {1 / eigenvalue:.6g}, which is "
                f"1 / the largest eigenvalue of {name}. Use a smaller beta, or 'auto'."
            )
