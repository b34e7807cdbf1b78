"""Estimated entries of (D - cA)^-1, in memory linear in the size of the layer.

An entry is a weighted sum over all walks between two nodes. Given a few landmark nodes L, the
walks fall in two classes:

- Those that touch a landmark sum to ``H[u] G H[v]``, where H[u, l] weighs the walks from u that
  first meet L at l, and G is the inverse on L. These count at every length.
- Those that avoid the landmarks are listed exactly up to length 4, from both ends. Since the
  largest hubs are landmarks, that is cheap.

No step is random, and no estimate depends on the other pairs in the call.
"""

import numpy as np
from scipy.sparse import csgraph

from .._runtime import kernel, serial_blas
from ..network._keys import key_ends
from ._graph import Graph
from ._neighbours import by_hub

_HUBS, _SPREAD = 12, 12  # landmarks by degree, and spread over the layer
_MOST_SWEEPS = 60
_TOLERANCE = 0.005  # a sweep that adds less than this share of H's mass is the last
_CANDIDATES = 2000  # of each kind, for the maximum


class ApproximatePaths:
    """(w[u] + w[v]) (D - cA)^-1 [u, v] inside the components that `graph` cannot solve exactly."""

    @serial_blas()
    def __init__(self, graph: Graph, diagonal: np.ndarray, c: float, w: np.ndarray) -> None:
        adjacency = graph.adjacency
        order, landmarks = graph.memo("landmarks", lambda: _choose_landmarks(graph))
        self._graph, self._c, self._w, self._inverse = graph, c, w, 1 / diagonal
        self._step = self._inverse.copy()
        self._step[landmarks] = 0.0
        self._first_hit = np.zeros((graph.n, len(landmarks)))
        self._first_hit[landmarks, np.arange(len(landmarks))] = 1.0
        mass = 0.0
        for _ in range(_MOST_SWEEPS):
            before = mass
            mass = _sweep(
                adjacency.indptr, adjacency.indices, c * self._step, order, self._first_hit
            )
            if mass - before <= _TOLERANCE * mass:
                break
            order = order[::-1].copy()
        schur = np.diag(diagonal[landmarks]) - c * (adjacency[landmarks] @ self._first_hit)
        self._between = np.abs(np.linalg.inv((schur + schur.T) / 2))

    def __call__(self, u: np.ndarray, v: np.ndarray, threads: int = 1) -> np.ndarray:
        graph = self._graph
        indptr, indices, component = (
            graph.adjacency.indptr,
            graph.adjacency.indices,
            graph.component,
        )
        ours = (component[u] == component[v]) & ~graph.solved_exactly[component[u]]
        u, v = u[ours], v[ours]

        def work(grouped: np.ndarray, out: np.ndarray) -> None:
            _short_walks(indptr, indices, self._c * self._step, grouped, out)
            _through_landmarks(self._first_hit, self._between, self._step, grouped, out)

        scores = np.zeros(len(ours))
        scores[ours] = by_hub(indptr, u, v, work, np.zeros(len(u)), threads)
        scores[ours] *= self._w[u] + self._w[v]
        return scores

    def maximum(self) -> float:
        """The best of the likely pairs: of hubs, and the edges that weigh most or join hubs."""
        graph, degree = self._graph, self._graph.degree
        u, v = key_ends(graph.keys, graph.n)
        direct = (self._w[u] + self._w[v]) * self._inverse[u] * self._inverse[v]
        ours = ~graph.solved_exactly[graph.component[u]]
        merits = (direct, degree[u] * degree[v])
        edges = np.concatenate([_largest(merit * ours, _CANDIDATES) for merit in merits])
        hubs = _largest(degree, int((2 * _CANDIDATES) ** 0.5))
        i, j = np.triu_indices(len(hubs), 1)
        return float(self(np.r_[u[edges], hubs[i]], np.r_[v[edges], hubs[j]]).max())


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """The positions of the `count` largest values, the earlier first among equals."""
    floor = np.partition(values, -count)[-count] if len(values) > count else -np.inf
    contenders = np.flatnonzero(values >= floor)
    return contenders[np.argsort(-values[contenders], kind="stable")[:count]]


def _choose_landmarks(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """The other nodes in breadth-first order, and the landmarks.

    Sweeping in that order carries a landmark's weight across a long, thin network at once.
    """
    order = csgraph.reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True).astype(np.int64)
    order = order[~graph.solved_exactly[graph.component[order]]]
    degree = graph.degree[order]
    stretches = np.array_split(np.arange(len(order)), min(_SPREAD, len(order)))
    spread = [stretch[np.argmax(degree[stretch])] for stretch in stretches]
    chosen = np.union1d(_largest(degree, _HUBS), spread)
    return np.delete(order, chosen), order[chosen]


@kernel
def _sweep(
    indptr: np.ndarray, indices: np.ndarray, step: np.ndarray, order: np.ndarray, hit: np.ndarray
) -> float:
    """One Gauss-Seidel sweep of H[u] = step[u] * (sum of H over u's neighbours)."""
    total = np.empty(hit.shape[1])
    mass = 0.0
    for u in order:
        total[:] = 0.0
        for j in range(indptr[u], indptr[u + 1]):
            neighbour = hit[indices[j]]
            for landmark in range(len(total)):
                total[landmark] += neighbour[landmark]
        for landmark in range(len(total)):
            hit[u, landmark] = step[u] * total[landmark]
            mass += hit[u, landmark]
    return mass


@kernel
def _short_walks(
    indptr: np.ndarray, indices: np.ndarray, step: np.ndarray, grouped: np.ndarray, out: np.ndarray
) -> None:
    """Sum, over walks of length 1 to 4 from the hub, the product of `step` at each later node."""
    n = len(indptr) - 1
    near = np.zeros(n)  # walks of length 0 to 2
    reached = np.empty(n + 1, np.int32)
    further = np.empty(n)  # walks of length 1 to 3, kept for the hub's other pairs
    further_from = np.full(n, -1, np.int32)
    current, count = -1, 0
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if step[hub] == 0 or step[other] == 0:
            continue
        if hub != current:
            for x in reached[:count]:
                near[x] = 0.0
            current, count = hub, 1
            reached[0], near[hub] = hub, 1.0
            for x in indices[indptr[hub] : indptr[hub + 1]]:
                near[x] = step[x]
                reached[count] = x
                count += step[x] > 0
            for x in indices[indptr[hub] : indptr[hub + 1]]:
                if step[x] > 0:
                    for y in indices[indptr[x] : indptr[x + 1]]:
                        weight = step[x] * step[y]
                        reached[count] = y
                        count += near[y] == 0 and weight > 0
                        near[y] += weight
        total = 0.0
        for y in indices[indptr[other] : indptr[other + 1]]:
            if step[y] > 0:
                if further_from[y] != hub:
                    arriving = 0.0
                    for x in indices[indptr[y] : indptr[y + 1]]:
                        arriving += near[x]
                    further[y], further_from[y] = step[y] * arriving, hub
                total += further[y] + (y == hub)
        out[grouped[row, 2]] = step[other] * total


@kernel
def _through_landmarks(
    hit: np.ndarray, between: np.ndarray, first: np.ndarray, grouped: np.ndarray, out: np.ndarray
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
            total += onward[j] * hit[other, j]
        out[position] = total
