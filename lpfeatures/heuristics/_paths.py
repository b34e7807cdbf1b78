"""Katz and rooted PageRank, which are both weighted entries of inverses (D - cA)^-1."""

from collections.abc import Iterable

import numpy as np

from .._errors import InputError
from ._graph import Graph
from ._paths_approximate import ApproximatePaths
from ._paths_directed import DirectedPaths, Term
from ._paths_exact import ExactPaths


class Paths:
    """The sum of some terms: exact on small components, estimated on the rest."""

    def __init__(self, graph: Graph, c: float, *terms: Term) -> None:
        self._exact = (
            DirectedPaths(graph, c, terms)
            if graph.directed
            else ExactPaths(graph, terms[0].diagonal, c, terms[0].of_source)
        )
        self._estimate = ApproximatePaths(graph, c, terms) if graph.approximate else None

    def __call__(self, u: np.ndarray, v: np.ndarray, threads: int) -> np.ndarray:
        scores = self._exact(u, v)
        return scores + self._estimate(u, v, threads) if self._estimate else scores

    def maximum(self) -> float:
        return max(self._exact.maximum(), self._estimate.maximum() if self._estimate else 0.0)


def katz(layer: Graph) -> Paths:
    """(I - bA)^-1."""
    graph = layer.folded if layer.symmetric else layer

    def solve() -> Paths:
        check_beta([("the layer", graph)])
        beta = graph.settings.beta or 0.5 / max(graph.largest_eigenvalue, 1.0)
        half = np.full(graph.n, 0.5)
        return Paths(graph, beta, Term(np.ones(graph.n), half, half))

    return graph.memo("katz", solve)


def rooted_pagerank(layer: Graph) -> Paths:
    """R[u, v] along the arcs plus R[v, u] against them.

    R = (1 - a)(I - a D^-1 A)^-1 = (1 - a)(D - aA)^-1 D, with the out-degrees in D. Against the
    arcs, its transpose is (1 - a) D (D - aA)^-1, with the in-degrees.
    """
    graph = layer.folded if layer.symmetric else layer

    def solve() -> Paths:
        a, out, into = graph.settings.alpha, *np.maximum([graph.degree, graph.in_degree], 1)
        if not graph.directed:
            return Paths(graph, a, Term(out, (1 - a) * out, (1 - a) * out))
        zero = np.zeros(graph.n)
        return Paths(graph, a, Term(out, zero, (1 - a) * out), Term(into, (1 - a) * into, zero))

    return graph.memo("rpr", solve)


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
