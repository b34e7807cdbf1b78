"""The monoplex scores. To add one, write its function and enter it in one of the two tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ._graph import Graph
from ._maxima import HDI, HPI, JACCARD, LHN, SALTON, SORENSEN, largest_product, largest_shared
from ._paths import katz, rooted_pagerank
from ._walks import largest_three_steps, steps_apart, three_steps


class Pairs:
    """Pairs of nodes (u, v) in one layer: what a score is a function of."""

    def __init__(self, graph: Graph, u: np.ndarray, v: np.ndarray, threads: int = 1) -> None:
        self.graph, self.u, self.v, self.threads = graph, u, v, threads
        self._shared: np.ndarray | None = None
        self._degrees: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def shared(self) -> np.ndarray:
        """Sums of 1, 1/d and 1/ln d over the common neighbours, from one pass."""
        if self._shared is None:
            self._shared = self.graph.shared(self.u, self.v, self.threads)
        return self._shared

    @property
    def degrees(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of u and of v. In a directed layer, u's out-degree and v's in-degree."""
        if self._degrees is None:
            self._degrees = self.graph.degree.take(self.u), self.graph.in_degree.take(self.v)
        return self._degrees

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
    may_be_estimated: bool = False  # on a layer that is too large to solve exactly


def _summed(column: int) -> Score:
    """The common neighbours' sum of 1, of 1/d or of 1/ln d."""
    return Score(
        lambda p: p.shared[:, column],
        lambda g: largest_shared(g, weight=g.neighbour_weights[:, column - 1] if column else None),
        "neighbours",
    )


def _share(divisor: Callable[..., np.ndarray], kind: int) -> Score:
    """The common neighbours over ``divisor(d(u), d(v), cn)``, which is 1 or more if cn is."""

    def of(pairs: Pairs) -> np.ndarray:
        common = pairs.shared[:, 0]
        return common / np.maximum(divisor(*pairs.degrees, common), 1)

    return Score(of, partial(largest_shared, kind=kind), "neighbours")


def _closeness(pairs: Pairs) -> np.ndarray:
    return 1 / steps_apart(pairs.graph, pairs.u, pairs.v, pairs.threads)


# The paper's eight, which are used unless others are named.
SCORES = {
    "cn": _summed(0),
    "jc": _share(lambda du, dv, cn: du + dv - cn, JACCARD),
    "ra": _summed(1),
    "aa": _summed(2),
    "pa": Score(
        lambda p: np.multiply(*p.degrees),
        lambda g: largest_product(g.degree, g.in_degree),
        "degrees",
    ),
    "pcc": Score(
        lambda p: p.product(p.graph.clustering),
        lambda g: largest_product(g.clustering, g.clustering),
        "ends",
    ),
    "katz": Score(
        lambda p: katz(p.graph)(p.u, p.v, p.threads),
        lambda g: katz(g).maximum(),
        "paths",
        may_be_estimated=True,
    ),
    "rpr": Score(
        lambda p: rooted_pagerank(p.graph)(p.u, p.v, p.threads),
        lambda g: rooted_pagerank(g).maximum(),
        "paths",
        may_be_estimated=True,
    ),
}

# Those that are used only when named.
NAMED_SCORES = {
    "salton": _share(lambda du, dv, _: np.sqrt(du * dv), SALTON),
    "sorensen": _share(lambda du, dv, _: (du + dv) / 2, SORENSEN),
    "hpi": _share(lambda du, dv, _: np.minimum(du, dv), HPI),
    "hdi": _share(lambda du, dv, _: np.maximum(du, dv), HDI),
    "lhn": _share(lambda du, dv, _: du * dv, LHN),
    "l3": Score(
        lambda p: three_steps(p.graph, p.u, p.v, p.threads)[0], largest_three_steps, "paths"
    ),
    "distance": Score(_closeness, lambda g: float(len(g.keys) > 0), "paths"),
}
