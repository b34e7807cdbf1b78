"""Katz and rooted PageRank, which are both weighted entries of inverses (D - cA)^-1."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..._errors import InputError
from .._graph import Graph
from ._approximate import Estimate, estimated, estimated_maximum
from ._directed import DirectedPaths, Term
from ._exact import ExactPaths


class Paths:
    """The sum of some terms: exact on small components, estimated on the rest."""

    def __init__(self, graph: Graph, c: float, *terms: Term, long_tail: bool = False) -> None:
        self.exact = (
            DirectedPaths(graph, c, terms)
            if graph.directed
            else ExactPaths(graph, terms[0].diagonal, c, terms[0].of_source)
        )
        self.estimates = [Estimate(graph, c, x, long_tail) for x in terms if graph.approximate]


Solver = Callable[[Graph], Paths]


def path_scores(
    layer: Graph, solvers: Sequence[Solver], u: np.ndarray, v: np.ndarray, threads: int
) -> list[np.ndarray]:
    """The scores of each kind. Their estimates list the same walks, so they do it together."""
    graph = layer.folded if layer.symmetric else layer
    kinds = [solve(graph) for solve in solvers]
    scores = [kind.exact(u, v) for kind in kinds]
    if graph.approximate:
        rows = iter(estimated(graph, [x for kind in kinds for x in kind.estimates], u, v, threads))
        for kind, values in zip(kinds, scores, strict=True):
            values += sum(next(rows) for _ in kind.estimates)
    return scores


def path_maximum(layer: Graph, solver: Solver) -> float:
    graph = layer.folded if layer.symmetric else layer
    kind = solver(graph)
    guess = estimated_maximum(graph, kind.estimates) if kind.estimates else 0.0
    return max(kind.exact.maximum(), guess)


def katz(graph: Graph) -> Paths:
    """(I - bA)^-1."""

    def solve() -> Paths:
        check_beta([("the layer", graph)])
        beta = graph.settings.beta or 0.5 / max(graph.largest_eigenvalue, 1.0)
        half = np.full(graph.n, 0.5)
        return Paths(graph, beta, Term(np.ones(graph.n), half, half))

    return graph.memo("katz", solve)


def rooted_pagerank(graph: Graph) -> Paths:
    """R[u, v] along the arcs plus R[v, u] against them.

    R = (1 - a)(I - a D^-1 A)^-1 = (1 - a)(D - aA)^-1 D, with the out-degrees in D. Against the
    arcs, its transpose is (1 - a) D (D - aA)^-1, with the in-degrees.
    """

    def solve() -> Paths:
        a, out = graph.settings.alpha, np.maximum(graph.degree, 1)
        ends = (1 - a) * out
        if not graph.directed:
            return Paths(graph, a, Term(out, ends, ends), long_tail=graph.settings.rpr_tail)
        into, zero = np.maximum(graph.in_degree, 1), np.zeros(graph.n)
        along, against = Term(out, zero, ends), Term(into, (1 - a) * into, zero)
        return Paths(graph, a, along, against, long_tail=graph.settings.rpr_tail)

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
