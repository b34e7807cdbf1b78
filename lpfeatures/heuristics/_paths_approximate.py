"""Estimated entries of (D - cA)^-1, in memory linear in the size of the layer.

An entry is a weighted sum over all walks between two nodes. Given a few landmark nodes L, the
walks fall in two classes:

- Those that touch a landmark sum to ``H[u] G H[v]``, where H[u, l] weighs the walks from u that
  first meet L at l, and G is the inverse on L. These count at every length. In a directed layer,
  H[v] is taken against the arcs.
- Those that avoid the landmarks are listed exactly, from both ends, up to a length between 4 and
  16: the sparser the layer, the longer. Since the largest hubs are landmarks, that is cheap.

No step is random, and no estimate depends on the other pairs in the call.
"""

import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._runtime import kernel, serial_blas
from ..network._keys import key_ends
from ._graph import Graph
from ._maxima import hub_pairs, largest
from ._paths_directed import Term, inverted

_HUBS, _SPREAD = 12, 12  # landmarks by degree, and spread over the layer
_LANDMARKS = _HUBS + _SPREAD
_PROBES = 32
_VISITS = 3000  # edges that the walks from a typical end may cross
_CACHED_NODES = 250_000  # on more, each visit misses the cache, and half as many are allowed
_LONGEST_RADIUS = 8
_MOST_SWEEPS = 60
_TOLERANCE = 0.01  # a sweep that adds less than this share of H's mass is the last
_CANDIDATES = 2000  # of each kind, for the maximum


class ApproximatePaths:
    """The terms' sum inside the components that `graph` cannot solve exactly."""

    def __init__(self, graph: Graph, c: float, terms: Sequence[Term]) -> None:
        # The graph's memo holds this object, and a cycle would keep both after they are dropped.
        self._graph: Callable[[], Any] = weakref.ref(graph)
        self._inverses = [(term, _Inverse(graph, term.diagonal, c)) for term in terms]

    def __call__(self, u: np.ndarray, v: np.ndarray, threads: int = 1) -> np.ndarray:
        graph = self._graph()
        component = graph.component
        ours = (component[u] == component[v]) & ~graph.solved_exactly[component[u]]
        u, v, scores = u[ours], v[ours], np.zeros(len(ours))
        for term, inverse in self._inverses:
            entries = graph.explore(u, v, partial(inverse.fill, graph), np.zeros(len(u)), threads)
            scores[ours] += entries * (term.of_source[u] + term.of_target[v])
        return scores

    def maximum(self) -> float:
        """The best of the likely pairs: of hubs, and the edges that weigh most or join hubs."""
        graph = self._graph()
        u, v = key_ends(graph.keys, graph.n)
        direct = sum(
            (term.of_source[u] + term.of_target[v]) * inverse.own[u] * inverse.own[v]
            for term, inverse in self._inverses
        )
        ours = ~graph.solved_exactly[graph.component[u]]
        merits = (direct, graph.degree[u] * graph.in_degree[v])
        edges = np.concatenate([largest(merit * ours, _CANDIDATES) for merit in merits])
        i, j = hub_pairs(graph, _CANDIDATES)
        return float(self(np.r_[u[edges], i], np.r_[v[edges], j]).max())


class _Inverse:
    """Estimated entries of one (D - cA)^-1."""

    @serial_blas()
    def __init__(self, graph: Graph, diagonal: np.ndarray, c: float) -> None:
        folded = graph.folded
        order, landmarks = folded.memo("landmarks", lambda: _choose_landmarks(folded))
        self.own = 1 / diagonal
        self._first = self.own.copy()
        self._first[landmarks] = 0.0
        self._step = c * self._first
        ways = [graph, graph.reversed] if graph.directed else [graph]
        hits = [_first_hits(way.adjacency, self._step, order, landmarks) for way in ways]
        returns = (graph.adjacency[landmarks] @ hits[0])[:, : len(landmarks)]
        schur = np.diag(diagonal[landmarks]) - c * returns
        between = inverted(schur) if graph.directed else np.linalg.inv((schur + schur.T) / 2)
        self._ways = [
            (way.memo("radii", partial(_radii, way, order)), hit, np.abs(g, order="C"))
            for way, hit, g in zip(ways, hits, (between, between.T), strict=False)
        ]

    def fill(
        self, graph: Graph, ahead: Graph, behind: Graph, grouped: np.ndarray, out: np.ndarray
    ) -> None:
        radii, hit, between = self._ways[ahead is not graph]
        radii_back, hit_back, _ = self._ways[behind is not graph]
        forth, back = ahead.adjacency, behind.adjacency
        lists = forth.indptr, forth.indices, back.indptr, back.indices
        _short_walks(*lists, self._step, radii, radii_back, grouped, out)
        _through_landmarks(hit, between, hit_back, self._first, grouped, out)


def _choose_landmarks(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """The other nodes in breadth-first order, and the landmarks.

    Sweeping in that order carries a landmark's weight across a long, thin network at once.
    """
    order = csgraph.reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True).astype(np.int64)
    order = order[~graph.solved_exactly[graph.component[order]]]
    degree = graph.degree[order]
    stretches = np.array_split(np.arange(len(order)), min(_SPREAD, len(order)))
    spread = [stretch[np.argmax(degree[stretch])] for stretch in stretches]
    chosen = np.union1d(largest(degree, _HUBS), spread)
    return np.delete(order, chosen), order[chosen]


def _first_hits(
    adjacency: sparse.csr_array, step: np.ndarray, order: np.ndarray, landmarks: np.ndarray
) -> np.ndarray:
    """H, by sweeps to and fro over the nodes `order`. Its unused columns are 0."""
    # Renumbered in the order of the sweep, most reads fall near the last ones.
    nodes = np.concatenate([order, landmarks])
    inner = adjacency[order][:, nodes]
    hit, step, mass = np.zeros((len(nodes), _LANDMARKS)), step[order], 0.0
    hit[len(order) :, : len(landmarks)] = np.eye(len(landmarks))
    for sweep in range(_MOST_SWEEPS):
        before, mass = mass, _sweep(inner.indptr, inner.indices, step, hit.ravel(), sweep % 2 == 1)
        if mass - before <= _TOLERANCE * mass:
            break
    by_node = np.zeros((adjacency.shape[0], _LANDMARKS))
    by_node[nodes] = hit
    return by_node


def _radii(graph: Graph, ordinary: np.ndarray) -> np.ndarray:
    """How many steps to list from each node: at least 2, and more while that is cheap.

    The layer's radius is measured from a few probes. A node with many more walks than is usual
    at that radius stops earlier.
    """
    radii = np.full(graph.n, 2)
    if len(ordinary) == 0:
        return radii
    passable = np.zeros(graph.n)
    passable[ordinary] = 1.0
    # The ends of pairs are more often of high degree, so the probes are spaced by degree.
    ends = np.cumsum(graph.degree[ordinary])
    probes = ordinary[np.searchsorted(ends, np.linspace(min(1, ends[-1]), ends[-1], _PROBES))]
    reached, visits = graph.adjacency[probes], np.zeros(_PROBES)
    budget = _VISITS if graph.n <= _CACHED_NODES else _VISITS / 2
    walks = [graph.degree]  # of 1, 2, ... steps from each node
    while len(walks) < _LONGEST_RADIUS:
        reached.data = passable[reached.indices]
        reached.eliminate_zeros()
        visits += reached @ graph.degree
        if np.median(visits) > budget:
            break
        walks.append(graph.adjacency @ (passable * walks[-1]))
        reached = reached @ graph.adjacency
    most = max(2 * np.median(walks[-1][probes]), budget)
    for count in walks[2:]:
        radii += count <= most
    return radii


@kernel
def _sweep(
    indptr: np.ndarray, indices: np.ndarray, step: np.ndarray, hit: np.ndarray, backward: bool
) -> float:
    """One Gauss-Seidel sweep of H[u] = step[u] * (sum of H over u's neighbours). Gives H's mass."""
    total, mass = np.zeros(_LANDMARKS), np.zeros(_LANDMARKS)
    for i in range(len(step)):
        u = np.uint32(len(step) - 1 - i if backward else i)
        for j in range(np.uint64(indptr[u]), np.uint64(indptr[u + 1])):
            first = np.uint64(indices[j]) * np.uint64(_LANDMARKS)
            for landmark in range(np.uint64(_LANDMARKS)):
                total[landmark] += hit[first + landmark]
        first = np.uint64(u) * np.uint64(_LANDMARKS)
        for landmark in range(np.uint64(_LANDMARKS)):
            hit[first + landmark] = step[u] * total[landmark]
            mass[landmark] += step[u] * total[landmark]
            total[landmark] = 0.0
    return mass.sum()


@kernel
def _spread(
    indptr: np.ndarray,
    indices: np.ndarray,
    step: np.ndarray,
    hub: int,
    radius: int,
    total: np.ndarray,
    reached: np.ndarray,
    weights: np.ndarray,
    arriving: np.ndarray,
) -> int:
    """Put in `total` the walks from `hub` of up to `radius` steps.

    `reached` receives the nodes of each step, and their number is returned. `arriving` is scratch
    space, and is left at zero.
    """
    reached[0], weights[0], total[hub] = hub, 1.0, 1.0
    start, end = 0, 1
    for _ in range(radius):
        count = end
        for i in range(start, end):
            x = reached[i]
            for j in range(np.uint64(indptr[x]), np.uint64(indptr[x + 1])):
                y = np.uint32(indices[j])
                reached[count] = y
                count += arriving[y] == 0
                arriving[y] += weights[i]
        start = end
        for i in range(start, count):
            y = np.uint32(reached[i])
            weight, arriving[y] = step[y] * arriving[y], 0.0
            total[y] += weight
            reached[end], weights[end] = y, weight
            end += weight > 0
    return end


@kernel
def _short_walks(
    indptr: np.ndarray,
    indices: np.ndarray,
    indptr_back: np.ndarray,
    indices_back: np.ndarray,
    step: np.ndarray,
    radii: np.ndarray,
    radii_back: np.ndarray,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    """Sum, over the walks from the hub that the two radii span, the product of `step` after it.

    ``walks[t, y]`` is that sum to y within t steps past the hub's radius. Row 0 is spread from the
    hub. The others are filled only where the other end needs them, and kept for its next pair.
    """
    n, radius = len(indptr) - 1, max(radii.max(), radii_back.max())
    walks = np.zeros((radius + 1, n))
    known_for = np.zeros((radius + 1, n), np.int32)  # the hub, plus 1
    reached, needed = np.empty(radius * n + 2, np.int32), np.empty(radius * n + 2, np.int32)
    weights, arriving = np.empty(len(reached)), np.zeros(n)
    starts = np.zeros(radius + 1, np.int64)
    current, count = -1, 0
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if step[hub] == 0 or step[other] == 0:
            continue
        if hub != current:
            for i in range(count):
                walks[0, reached[i]] = 0.0
            count = _spread(
                indptr, indices, step, hub, radii[hub], walks[0], reached, weights, arriving
            )
            current = hub
        needed[0], starts[1], radius = other, 1, radii_back[other]
        for back in range(1, radius):
            known, end = known_for[radius - back], starts[back]
            for i in range(starts[back - 1], starts[back]):
                y = needed[i]
                for j in range(np.uint64(indptr_back[y]), np.uint64(indptr_back[y + 1])):
                    x = np.uint32(indices_back[j])
                    if known[x] != hub + 1:
                        known[x], needed[end] = hub + 1, x
                        end += step[x] > 0
            starts[back + 1] = end
        for t in range(1, radius + 1):
            shorter = walks[t - 1]
            for i in range(starts[radius - t], starts[radius - t + 1]):
                y, total = needed[i], 0.0
                for j in range(np.uint64(indptr_back[y]), np.uint64(indptr_back[y + 1])):
                    total += shorter[np.uint32(indices_back[j])]
                walks[t, y] = step[y] * total + (y == hub)
        out[grouped[row, 2]] = walks[radius, other]


@kernel
def _through_landmarks(
    hit: np.ndarray,
    between: np.ndarray,
    hit_back: np.ndarray,
    first: np.ndarray,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    """Weigh the short walks in `out` by their first node, and add H[hub] G H[other]."""
    onward = np.empty(len(between))
    current = -1
    for row in range(len(grouped)):
        hub, other, position = grouped[row, 0], grouped[row, 1], grouped[row, 2]
        if hub != current:
            current = hub
            onward[:] = 0.0
            for i in range(len(between)):
                for j in range(len(between)):
                    onward[j] += hit[hub, i] * between[i, j]
        total = first[hub] * out[position]
        for j in range(len(between)):
            total += onward[j] * hit_back[other, j]
        out[position] = total
