"""One layer, with whatever its scores need, each computed on first use."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from .._runtime import Memo, serial_blas
from ..network._keys import key_ends, to_adjacency
from ._neighbours import sum_shared
from ._options import PathSettings


class Graph:
    """A layer on n nodes, from its sorted edge keys."""

    def __init__(self, keys: np.ndarray, n: int, settings: PathSettings) -> None:
        self.keys, self.n, self.settings = keys, n, settings
        self.memo = Memo()

    @property
    def adjacency(self) -> sparse.csr_array:
        return self.memo("adjacency", lambda: to_adjacency(self.keys, self.n))

    @property
    def degree(self) -> np.ndarray:
        return self.memo("degree", lambda: np.diff(self.adjacency.indptr).astype(np.float64))

    @property
    def neighbour_weights(self) -> np.ndarray:
        """The columns 1/d and 1/ln d. A common neighbour has d >= 2, so ln 1 never counts."""

        def compute() -> np.ndarray:
            d = np.maximum(self.degree, 2)
            return np.column_stack([1 / d, 1 / np.log(d)])

        return self.memo("neighbour_weights", compute)

    @property
    def clustering(self) -> np.ndarray:
        def compute() -> np.ndarray:
            u, v = key_ends(self.keys, self.n)
            triangles = sum_shared(self.adjacency, self.neighbour_weights, u, v, 1)[:, 0]
            twice = np.bincount(u, triangles, self.n) + np.bincount(v, triangles, self.n)
            return twice / np.maximum(self.degree * (self.degree - 1), 1)

        return self.memo("clustering", compute)

    @property
    def component(self) -> np.ndarray:
        """The connected component of each node."""
        # On a symmetric matrix the strong components are the same, and need no transpose.
        return self.memo(
            "component",
            lambda: csgraph.connected_components(self.adjacency, connection="strong")[1],
        )

    @property
    def solved_exactly(self) -> np.ndarray:
        """Whether each component gets exact path scores: the smallest do, within the budget."""

        def compute() -> np.ndarray:
            size = np.bincount(self.component)
            values, counts = np.unique(size[size > 1], return_counts=True)
            fits = np.cumsum(counts * values.astype(float) ** 2) <= self.settings.exact_nodes**2
            return size <= values[fits].max(initial=1)

        return self.memo("solved_exactly", compute)

    @property
    def approximate(self) -> bool:
        """Whether any path score of this layer is an estimate."""
        return self.n > self.settings.exact_nodes and not self.solved_exactly.all()

    @property
    def largest_eigenvalue(self) -> float:
        return self.memo("eigenvalue", lambda: _largest_eigenvalue(self.adjacency, self.degree))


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
        image = adjacency @ vector - beside[-1] * previous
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
