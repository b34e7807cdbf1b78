"""Estimated entries of (D - cA)^-1, in memory linear in the size of the layer.

An entry is a weighted sum over all walks between two nodes. Given a few landmark nodes L, the
walks fall in three classes:

- Those that touch a landmark sum to ``H[u] G H[v]``, where H[u, l] weighs the walks from u that
  first meet L at l, and G is the inverse on L. These count at every length. In a directed layer,
  H[v] is taken against the arcs.
- The short ones that avoid the landmarks are listed exactly, from both ends, up to a length between
  4 and 16: the sparser the layer, the longer. Since the largest hubs are landmarks, that is cheap.
- The long ones that avoid them are the tail. It is slight for Katz, and is left out. For rooted
  PageRank it is most of a far pair's value, and `_tail` estimates it.

No step is random, and no estimate depends on the other pairs in the call.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._runtime import kernel, serial_blas
from ...network._keys import key_ends
from .._graph import Graph
from .._maxima import hub_pairs, largest
from ._directed import Term, inverted
from ._landmarks import UNIT, Way
from ._short_walks import short_walks
from ._tail import fitted_tail

_CANDIDATES = 2000  # of each kind, for the maximum


class _Side(NamedTuple):
    """What an estimate knows of each node as the source of a pair, or as its target."""

    hit: np.ndarray  # H
    between: np.ndarray  # G, from this side


class Estimate:
    """One term inside the components that `graph` cannot solve exactly."""

    @serial_blas()
    def __init__(self, graph: Graph, c: float, term: Term, long_tail: bool) -> None:
        ways = [Way.of(x) for x in ([graph, graph.reversed] if graph.directed else [graph])]
        nodes, ordinary = ways[0].nodes, ways[0].ordinary
        self.term, self._own = term, 1 / term.diagonal[nodes]
        self.step = c * self._own
        # Beside an estimated tail 32 bits are plenty, and they halve what a sweep has to fetch.
        hits = [way.first_hits(self.step, np.float32 if long_tail else np.float64) for way in ways]
        schur = np.diag(term.diagonal[nodes[ordinary:]]) - c * ways[0].returns(hits[0])
        between = inverted(schur) if graph.directed else np.linalg.inv((schur + schur.T) / 2)
        self._sides = [
            _Side(hit, UNIT**2 * np.abs(g, order="C"))
            for hit, g in zip(hits, (between, between.T), strict=False)
        ]
        self._tail = fitted_tail(ways, self.step, self._own) if long_tail else None

    def entries(self, from_target: bool, grouped: np.ndarray, short: np.ndarray) -> np.ndarray:
        """For rows (hub, other) in the ways' numbers, given their short walks."""
        near, far = self._sides[-from_target], self._sides[from_target - 1]
        hub, other = grouped[:, 0], grouped[:, 1]
        out = self._own[hub] * short
        tail = self._tail(from_target, hub, other, out) if self._tail else 0.0
        _through_landmarks(near.hit, near.between, far.hit, grouped, out)
        return out + tail


def estimated(
    graph: Graph, estimates: Sequence[Estimate], u: np.ndarray, v: np.ndarray, threads: int = 1
) -> np.ndarray:
    """A row for each estimate, with its term for each pair. It is 0 where the graph is exact."""
    component, scores = graph.component, np.zeros((len(estimates), len(u)))
    ours = (component[u] == component[v]) & ~graph.solved_exactly[component[u]]
    u, v, steps = u[ours], v[ours], np.column_stack([estimate.step for estimate in estimates])

    def work(ahead: Graph, behind: Graph, grouped: np.ndarray, out: np.ndarray) -> None:
        grouped[:, :2] = Way.of(ahead).position[grouped[:, :2]]
        short = short_walks(Way.of(ahead), Way.of(behind), steps, grouped)
        for lane, estimate in enumerate(estimates):
            out[grouped[:, 2], lane] = estimate.entries(ahead is not graph, grouped, short[:, lane])

    entries = graph.explore(u, v, work, np.zeros((len(u), len(estimates))), threads)
    for lane, term in enumerate(estimate.term for estimate in estimates):
        scores[lane, ours] = entries[:, lane] * (term.of_source[u] + term.of_target[v])
    return scores


def estimated_maximum(graph: Graph, estimates: Sequence[Estimate]) -> float:
    """The best of the likely pairs: of hubs, and the edges that weigh most or join hubs."""
    u, v = key_ends(graph.keys, graph.n)
    direct = np.zeros(len(u))
    for diagonal, of_source, of_target in (estimate.term for estimate in estimates):
        own = 1 / diagonal
        direct += (of_source[u] + of_target[v]) * own[u] * own[v]
    ours = ~graph.solved_exactly[graph.component[u]]
    merits = (direct, graph.degree[u] * graph.in_degree[v])
    edges = np.concatenate([largest(merit * ours, _CANDIDATES) for merit in merits])
    i, j = hub_pairs(graph, _CANDIDATES)
    return float(estimated(graph, estimates, np.r_[u[edges], i], np.r_[v[edges], j]).sum(0).max())


@kernel
def _through_landmarks(
    hit: np.ndarray, between: np.ndarray, hit_back: np.ndarray, grouped: np.ndarray, out: np.ndarray
) -> None:
    """Add H[hub] G H[other] to each row's item of `out`."""
    onward = np.empty(len(between))
    current = -1
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if hub != current:
            current = hub
            onward[:] = 0.0
            for i in range(len(between)):
                for j in range(len(between)):
                    onward[j] += hit[hub, i] * between[i, j]
        total = out[row]
        for j in range(len(between)):
            total += onward[j] * hit_back[other, j]
        out[row] = total
