"""The monoplex scores. To add one, write its function and enter it in one of the two tables."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ._graph import Graph
from ._maxima import largest_product, largest_shared
from ._neighbours import HDI, HPI, JACCARD, LHN, SALTON, SORENSEN, shares
from ._walks import largest_three_steps, steps_apart, three_steps
from .paths._scores import Solver, katz, path_maximum, path_scores, rooted_pagerank


class Pairs:
    """Pairs of nodes (u, v) in one layer: what a score is a function of."""

    def __init__(
        self,
        graph: Graph,
        u: np.ndarray,
        v: np.ndarray,
        threads: int = 1,
        wanted: Iterable["Score"] = (),
    ) -> None:
        """`wanted` are the scores that will be asked for, so that they can share their work."""
        self.graph, self.u, self.v, self.threads = graph, u, v, threads
        self._solvers = [score.solver for score in wanted if score.solver]
        self._solved: dict[Solver, np.ndarray] = {}
        self._shared: np.ndarray | None = None

    @property
    def shared(self) -> np.ndarray:
        """Sums of 1, 1/d and 1/ln d over the common neighbours, from one pass."""
        if self._shared is None:
            self._shared = self.graph.shared(self.u, self.v, self.threads)
        return self._shared

    def solved(self, solver: Solver) -> np.ndarray:
        if solver not in self._solved:
            solvers = self._solvers if solver in self._solvers else [solver]
            scores = path_scores(self.graph, solvers, self.u, self.v, self.threads)
            self._solved |= zip(solvers, scores, strict=True)
        return self._solved[solver]

    def sum(self, values: np.ndarray) -> np.ndarray:
        return values[self.u] + values[self.v]

    def product(self, values: np.ndarray) -> np.ndarray:
        return values[self.u] * values[self.v]


@dataclass(frozen=True, eq=False)
class Score:
    """A finite, non-negative score, which is symmetric in an undirected layer."""

    of: Callable[[Pairs], np.ndarray]
    # A shortcut to the maximum over all pairs. Without one, it is searched for.
    shortcut: Callable[[Graph], float] | None = None
    # What it rests on: "neighbours", "paths", "degrees", other traits of the "ends", or "own" if
    # nothing is known. The ranker takes a sign and the words of a reason from it.
    basis: str = "own"
    solver: Solver | None = None  # of a sum over all walks, which a large layer only estimates


def _summed(column: int) -> Score:
    """The common neighbours' sum of 1, of 1/d or of 1/ln d."""
    return Score(
        lambda p: p.shared[:, column],
        lambda g: largest_shared(g, weight=g.neighbour_weights[:, column - 1] if column else None),
        "neighbours",
    )


def _share(kind: int) -> Score:
    """The common neighbours over a function of the ends' degrees: see `_neighbours.divided`."""

    def of(pairs: Pairs) -> np.ndarray:
        degrees, u, v = (pairs.graph.degree, pairs.graph.in_degree), pairs.u, pairs.v
        return shares(pairs.shared[:, 0], degrees, u, v, kind, np.zeros(len(u)))

    return Score(of, partial(largest_shared, kind=kind), "neighbours")


def _attachment(pairs: Pairs) -> np.ndarray:
    product = pairs.graph.degree.take(pairs.u)
    product *= pairs.graph.in_degree.take(pairs.v)
    return product


def _solved(solver: Solver) -> Score:
    return Score(lambda p: p.solved(solver), partial(path_maximum, solver=solver), "paths", solver)


def _closeness(pairs: Pairs) -> np.ndarray:
    return 1 / steps_apart(pairs.graph, pairs.u, pairs.v, pairs.threads)


# The paper's eight, which are used unless others are named.
SCORES = {
    "cn": _summed(0),
    "jc": _share(JACCARD),
    "ra": _summed(1),
    "aa": _summed(2),
    "pa": Score(
        _attachment,
        lambda g: largest_product(g.degree, g.in_degree),
        "degrees",
    ),
    "pcc": Score(
        lambda p: p.product(p.graph.clustering),
        lambda g: largest_product(g.clustering, g.clustering),
        "ends",
    ),
    "katz": _solved(katz),
    "rpr": _solved(rooted_pagerank),
}

# Those that are used only when named.
NAMED_SCORES = {
    "salton": _share(SALTON),
    "sorensen": _share(SORENSEN),
    "hpi": _share(HPI),
    "hdi": _share(HDI),
    "lhn": _share(LHN),
    "l3": Score(
        lambda p: three_steps(p.graph, p.u, p.v, p.threads)[0], largest_three_steps, "paths"
    ),
    "distance": Score(_closeness, lambda g: float(len(g.keys) > 0), "paths"),
}
