"""One layer, with whatever its scores need, each computed on first use."""

import weakref
from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from .._runtime import Memo, serial_blas
from ..network._keys import distinct, key_ends, pair_keys, reversed_keys, summed, to_adjacency
from ._neighbours import by_hub, components, neighbour_sums, sum_shared
from ._options import PathSettings


class Graph:
    """A layer on n nodes, from its sorted edge keys.

    `weights` stand beside the keys. `known` marks the nodes that count, if not all do.
    """

    def __init__(
        self,
        keys: np.ndarray,
        n: int,
        settings: PathSettings,
        directed: bool = False,
        weights: np.ndarray | None = None,
        known: np.ndarray | None = None,
    ) -> None:
        self.keys, self.n, self.settings = keys, n, settings
        self.directed, self.weights, self.known = directed, weights, known
        self.memo = Memo()
        # Weak, since a cycle would keep a dropped graph's dense inverses in memory.
        self._reverse_of: Callable[[], Graph | None] = lambda: None

    def keys_of(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return pair_keys(u, v, self.n, self.directed)

    @property
    def adjacency(self) -> sparse.csr_array:
        """Row u lists the nodes that u links to."""
        return self.memo("adjacency", lambda: to_adjacency(self.keys, self.n, self.directed))

    @property
    def weighted(self) -> sparse.csr_array:
        """`adjacency` with the weights in place of its ones."""
        if self.weights is None:
            return self.adjacency
        given = self.keys, self.n, self.directed, self.weights
        return self.memo("weighted", lambda: to_adjacency(*given))

    @property
    def degree(self) -> np.ndarray:
        """The out-degree, in a directed layer."""
        return self.memo("degree", lambda: np.diff(self.adjacency.indptr).astype(np.float64))

    @property
    def in_degree(self) -> np.ndarray:
        return self.reversed.degree

    @property
    def reversed(self) -> "Graph":
        """With every arc turned round."""

        def turn() -> Graph:
            keys, weights = reversed_keys(self.keys, self.n), self.weights
            weights = None if weights is None else weights[np.argsort(keys)]
            graph = Graph(np.sort(keys), self.n, self.settings, True, weights, self.known)
            graph._reverse_of = weakref.ref(self)
            return graph

        return (self._reverse_of() or self.memo("reversed", turn)) if self.directed else self

    @property
    def folded(self) -> "Graph":
        """Without direction. The weights of an arc and its reverse add up."""

        def fold() -> Graph:
            if (original := self._reverse_of()) is not None:
                return original.folded
            keys, weights = pair_keys(*key_ends(self.keys, self.n), self.n), self.weights
            keys, weights = (distinct(keys), None) if weights is None else summed(keys, weights)
            return Graph(keys, self.n, self.settings, False, weights, self.known)

        return self.memo("folded", fold) if self.directed else self

    @property
    def two_sided(self) -> "Graph":
        """An undirected graph with each node as a source, and n places later as a target."""

        def split() -> Graph:
            lists, n = self.adjacency, self.n
            u = np.repeat(np.arange(n), np.diff(lists.indptr))
            return Graph(np.sort(u * 2 * n + n + lists.indices), 2 * n, self.settings)

        return self.memo("two-sided", split)

    @property
    def symmetric(self) -> bool:
        """Whether every edge runs both ways."""
        return not self.directed or len(self.keys) == 2 * len(self.folded.keys)

    @property
    def ends(self) -> sparse.csr_array:
        """A row for each node as the source of a pair, listing the nodes next to it on the way.

        In a directed layer n more rows follow, for each node as the target.
        """
        if not self.directed:
            return self.adjacency
        return self.memo(
            "ends", lambda: sparse.vstack([self.adjacency, self.reversed.adjacency], format="csr")
        )

    def explore(
        self,
        u: np.ndarray,
        v: np.ndarray,
        work: Callable[["Graph", "Graph", np.ndarray, np.ndarray], None],
        out: np.ndarray,
        threads: int,
    ) -> np.ndarray:
        """`by_hub`, with ``work(ahead, behind, grouped, out)``, for walks from u to v.

        They leave the hub along `ahead`, and are traced back from the other end along `behind`.
        """

        def either_way(grouped: np.ndarray, out: np.ndarray) -> None:
            if not self.directed:
                return work(self, self, grouped, out)
            from_u, from_v = np.split(grouped, [np.searchsorted(grouped[:, 0], self.n)])
            from_u[:, 1] -= self.n
            from_v[:, 0] -= self.n
            work(self, self.reversed, from_u, out)
            work(self.reversed, self, from_v, out)

        rows = v.astype(np.int64) + self.n if self.directed else v
        return by_hub(self.ends.indptr, u, rows, either_way, out, threads)

    def shared(self, u: np.ndarray, v: np.ndarray, threads: int = 1) -> np.ndarray:
        """Sums of 1, 1/d and 1/ln d over the nodes w with u -> w -> v, of shape (p, 3)."""
        rows = v.astype(np.int64) + self.n if self.directed else v
        return sum_shared(self.ends, self.neighbour_weights, u, rows, threads)

    # What follows is that of the folded layer.

    @property
    def neighbour_weights(self) -> np.ndarray:
        """The columns 1/d and 1/ln d. A common neighbour has d >= 2, so ln 1 never counts."""

        def compute() -> np.ndarray:
            d = np.maximum(self.folded.degree, 2)
            return np.column_stack([1 / d, 1 / np.log(d)])

        return self.folded.memo("neighbour_weights", compute)

    @property
    def clustering(self) -> np.ndarray:
        graph = self.folded

        def compute() -> np.ndarray:
            u, v = key_ends(graph.keys, self.n)
            triangles = graph.shared(u, v)[:, 0]
            twice = np.bincount(u, triangles, self.n) + np.bincount(v, triangles, self.n)
            return twice / np.maximum(graph.degree * (graph.degree - 1), 1)

        return graph.memo("clustering", compute)

    @property
    def component(self) -> np.ndarray:
        """The connected component of each node."""
        return self.folded.memo("component", lambda: components(self.keys, self.n))

    @property
    def solved_exactly(self) -> np.ndarray:
        """Whether each component gets exact path scores: the smallest do, within the budget."""

        def compute() -> np.ndarray:
            size = np.bincount(self.component)
            values, counts = np.unique(size[size > 1], return_counts=True)
            fits = np.cumsum(counts * values.astype(float) ** 2) <= self.settings.exact_nodes**2
            return size <= values[fits].max(initial=1)

        return self.folded.memo("solved_exactly", compute)

    @property
    def approximate(self) -> bool:
        """Whether any path score of this layer is an estimate."""
        return self.n > self.settings.exact_nodes and not self.solved_exactly.all()

    @property
    def largest_eigenvalue(self) -> float:
        graph = self.folded
        return graph.memo("eigenvalue", lambda: _largest_eigenvalue(graph.adjacency, graph.degree))


@serial_blas()
def _largest_eigenvalue(adjacency: sparse.csr_array, degree: np.ndarray) -> float:
    """By Lanczos steps from the degree vector, which overlaps every Perron vector.

    ARPACK is not used: it restarts at random on stars and cliques, so its last bits vary from
    call to call, and it waits for the eigenvector, which on long chains takes minutes.
    """
    if adjacency.nnz == 0:
        return 0.0
    most_steps = int(np.clip(2e8 / (adjacency.nnz + len(degree)), 96, 10_000))
    previous, vector = np.zeros_like(degree), degree / np.linalg.norm(degree)
    diagonal, beside = [], [0.0]
    estimate, next_check = 0.0, 12
    while True:
        image = neighbour_sums(adjacency, vector) - beside[-1] * previous
        diagonal.append(image @ vector)
        image -= diagonal[-1] * vector
        norm, steps = float(np.linalg.norm(image)), len(diagonal)
        last = norm < 1e-9 or steps == most_steps
        if last or steps == next_check:
            before = estimate
            estimate = linalg.eigvalsh_tridiagonal(
                diagonal, beside[1:], select="i", select_range=(steps - 1, steps - 1)
            )[0]
            if last or estimate - before < 1e-13 * estimate:
                return float(estimate)
            next_check += max(6, steps // 4)
        beside.append(norm)
        previous, vector = vector, image / norm
