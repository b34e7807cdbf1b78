"""A large layer's landmarks, and the walks of any length from every node to a few nodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._runtime import kernel
from .._graph import Graph
from .._intrinsics import add_scaled, prefetch
from .._maxima import largest
from .._neighbours import neighbour_sums

_HUBS, _SPREAD = 12, 12  # landmarks by degree, and spread over the layer
_LANDMARKS = _HUBS + _SPREAD
_PROBES = 32
_VISITS = 3000  # edges that the walks from a typical end may cross
_CACHED_NODES = 250_000  # on more, each visit misses the cache, and half as many are allowed
_LONGEST_RADIUS = 8
_MOST_SWEEPS = 60
_TOLERANCE = 0.01  # a sweep that adds less than this share of the mass is the last
# Walks are counted in this unit, so that 32 bits reach twice as far before they underflow.
UNIT = 2.0**-100
_EDGES_AHEAD = 12  # how early a neighbour's row is fetched


@dataclass(frozen=True)
class Way:
    """The arcs one way round, renumbered so that most neighbours lie near each other in memory.

    The ordinary nodes come first, in breadth-first order, and then the landmarks. The nodes of the
    components that are solved exactly are left out.
    """

    nodes: np.ndarray  # the graph's number of each
    position: np.ndarray  # the new number of each of the graph's nodes
    ordinary: int
    indptr: np.ndarray
    indices: np.ndarray
    radii: np.ndarray  # how many steps to list from each node

    @classmethod
    def of(cls, graph: Graph) -> "Way":
        def build() -> Way:
            folded = graph.folded
            order, landmarks = folded.memo("landmarks", lambda: _choose_landmarks(folded))
            nodes, position = np.r_[order, landmarks], np.full(graph.n, -1, np.int32)
            position[nodes] = np.arange(len(nodes))
            rows = graph.adjacency[nodes]
            radii = _radii(graph, order)[nodes].astype(np.int8)
            return cls(nodes, position, len(order), rows.indptr, position[rows.indices], radii)

        return graph.memo("way", build)

    def walks_to(
        self, ends: np.ndarray, step: np.ndarray, width: int, dtype: type, tolerance: float
    ) -> Iterator[tuple[np.ndarray, float]]:
        """For each node and each of `ends`: the walks to it that pass no landmark on the way.

        A walk weighs the product of `step` over its nodes but the last, in `UNIT`s. The matrix has
        `width` columns, and those past the ends are 0. It is yielded with its sum after each sweep,
        until one adds less than the share `tolerance`.
        """
        # Rows that start with a cache line take fewer of them.
        room: np.ndarray = np.zeros(len(self.nodes) * width + 64, dtype)
        flat = room[-room.ctypes.data % 64 // room.itemsize :][: len(self.nodes) * width]
        walks = flat.reshape(-1, width)
        walks[ends, np.arange(len(ends))] = 1 / UNIT
        column = np.full(len(self.nodes), -1, np.int8)
        column[ends] = np.arange(len(ends))
        arrays: tuple[np.ndarray, ...]
        arrays, mass = (
            (self.indptr, self.indices, step[: self.ordinary].astype(dtype), column, flat),
            0.0,
        )
        for sweep in range(_MOST_SWEEPS):
            before, mass = mass, _sweep(*arrays, (0,) * width, sweep % 2 == 1)
            yield walks, mass
            if mass - before <= tolerance * mass:
                break

    def first_hits(self, step: np.ndarray, dtype: type) -> np.ndarray:
        """H: the walks from each node that first meet the landmarks at each of them."""
        landmarks = np.arange(self.ordinary, len(self.nodes))
        *_, (hit, _) = self.walks_to(landmarks, step, _LANDMARKS, dtype, _TOLERANCE)
        return hit

    def returns(self, hit: np.ndarray) -> np.ndarray:
        """The sum of H over each landmark's neighbours, as a square matrix."""
        indptr, count = self.indptr[self.ordinary :], len(self.nodes) - self.ordinary
        rows = (hit[self.indices[start:end], :count] for start, end in pairwise(indptr))
        return UNIT * np.array([np.add.reduce(row, dtype=np.float64) for row in rows])


def _choose_landmarks(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """The other nodes in breadth-first order, and the landmarks.

    Sweeping in that order carries a landmark's weight across a long, thin network at once.
    """
    if graph.settings.stable_ties:
        order = reverse_cuthill_mckee(graph.adjacency, graph.component)
    else:
        order = csgraph.reverse_cuthill_mckee(graph.adjacency, symmetric_mode=True)
    order = order[~graph.solved_exactly[graph.component[order]]].astype(np.int64)
    degree = graph.degree[order]
    stretches = np.array_split(np.arange(len(order)), min(_SPREAD, len(order)))
    spread = [stretch[np.argmax(degree[stretch])] for stretch in stretches]
    chosen = np.union1d(largest(degree, _HUBS), spread)
    return np.delete(order, chosen), order[chosen]


def reverse_cuthill_mckee(adjacency: sparse.csr_array, component: np.ndarray) -> np.ndarray:
    """SciPy's order of that name, with each component started at its first node of least degree.

    SciPy chooses among those nodes by NumPy's default sort, which orders ties in one way with AVX2,
    in another with AVX-512, and in a third with neither.
    """
    n = len(component)
    by_degree = np.argsort(np.diff(adjacency.indptr), kind="stable")
    # Numbered by rising degree, each node's neighbours are listed in the order of their visits.
    rows = sparse.csr_array(adjacency[by_degree].T)[by_degree]
    first = np.full(component.max() + 1, n)
    np.minimum.at(first, component[by_degree], np.arange(n))
    # One search covers all components, from an added node n that points to the start of each.
    indices = np.r_[rows.indices, np.sort(first)].astype(rows.indices.dtype)
    indptr = np.r_[rows.indptr, len(indices)].astype(rows.indptr.dtype)
    rooted = sparse.csr_array((np.ones(len(indices)), indices, indptr), (n + 1, n + 1))
    order = by_degree[csgraph.breadth_first_order(rooted, n, return_predecessors=False)[1:]]
    return order[np.argsort(first[component[order]], kind="stable")][::-1]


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
        walks.append(neighbour_sums(graph.adjacency, passable * walks[-1]))
        reached = reached @ graph.adjacency
    most = max(2 * np.median(walks[-1][probes]), budget)
    for count in walks[2:]:
        radii += count <= most
    return radii


@kernel
def _sweep(
    indptr: np.ndarray,
    indices: np.ndarray,
    step: np.ndarray,
    column: np.ndarray,
    walks: np.ndarray,
    lanes: tuple,
    backward: bool,
) -> float:
    """One Gauss-Seidel sweep of H[u] = step[u] * (sum of H over u's neighbours). Gives H's mass.

    `lanes` has an item for each column, which makes their number a constant for the compiler.
    """
    width, line = np.uint64(len(lanes)), np.uint64(64 // walks.itemsize)
    # The mass is gathered in short stretches, since 32 bits could not hold a long sum.
    mass, stretch = 0.0, np.zeros(len(lanes), walks.dtype)
    total = np.zeros(len(lanes), walks.dtype)
    last, early = len(indices) - 1, -_EDGES_AHEAD if backward else _EDGES_AHEAD
    for i in range(len(step)):
        u = np.uint64(len(step) - 1 - i if backward else i)
        for j in range(np.uint64(indptr[u]), np.uint64(indptr[u + np.uint64(1)])):
            soon = (
                np.uint64(indices[np.uint64(min(max(int(np.int64(j)) + early, 0), last))]) * width
            )
            prefetch(walks, soon)
            if width > line:
                prefetch(walks, soon + line)
            if width > line + line:
                prefetch(walks, soon + line + line)
            add_scaled(total, 0, walks, np.uint64(indices[j]) * width, 1, lanes)
        for lane in range(width):
            walks[u * width + lane] = 0
        add_scaled(walks, u * width, total, 0, step[u], lanes)
        add_scaled(stretch, 0, total, 0, step[u], lanes)
        for lane in range(width):
            total[lane] = 0
        if column[u] >= 0:
            walks[u * width + np.uint64(column[u])] += 1 / UNIT
        if i % 1024 == 0 or i == len(step) - 1:
            mass += stretch.sum()
            stretch[:] = 0
    return mass
