"""The compiled loops of the generators. Edges are (m, 2) arrays of node positions."""

import numpy as np

from .._runtime import kernel


@kernel
def barabasi_albert(n: int, per_node: int, rng: np.random.Generator) -> np.ndarray:
    """A star, then each new node joined to `per_node` older ones in proportion to degree."""
    ends = np.empty(2 * per_node * (n - per_node), dtype=np.int64)
    for leaf in range(per_node):
        ends[2 * leaf], ends[2 * leaf + 1] = 0, leaf + 1
    filled = 2 * per_node
    last_chosen_by = np.zeros(n, dtype=np.int64)
    for new in range(per_node + 1, n):
        older = filled
        while filled < older + 2 * per_node:
            # A node stands in `ends` once for each of its edges.
            old = ends[int(rng.random() * older)]
            if last_chosen_by[old] != new:
                last_chosen_by[old] = new
                ends[filled], ends[filled + 1] = old, new
                filled += 2
    return ends.reshape(-1, 2)


@kernel
def barabasi_albert_two_mode(n: int, per_node: int, rng: np.random.Generator) -> np.ndarray:
    """The same from a complete core, with the two halves of the nodes arriving in turns."""
    edges, half = np.empty((per_node * (n - per_node), 2), dtype=np.int64), (n + 1) // 2
    filled = per_node * per_node
    for edge in range(filled):
        edges[edge, 0], edges[edge, 1] = edge // per_node, half + edge % per_node
    last_chosen_by = np.zeros(n, dtype=np.int64)
    for turn in range(2 * per_node, n):
        side, older = turn % 2, filled
        while filled < older + per_node:
            old = edges[int(rng.random() * older), 1 - side]
            if last_chosen_by[old] != turn:
                last_chosen_by[old] = turn
                edges[filled, side], edges[filled, 1 - side] = turn // 2 + side * half, old
                filled += 1
    return edges


@kernel
def swap_edges(edges: np.ndarray, picks: np.ndarray, n: int, directed: bool) -> np.ndarray:
    """The edge keys after turning a-b, c-d into a-d, c-b for each row of two picked edge ends.

    No degree changes. A swap that would make a self-loop or a repeated edge is left out.
    """

    def key(u: int, v: int) -> int:
        return u * n + v if directed else min(u, v) * n + max(u, v)

    ends = edges.flatten()
    keys = np.empty(len(edges), dtype=np.int64)
    present = dict()  # noqa: C408  (numba infers the types of dict() alone)
    for edge in range(len(edges)):
        keys[edge] = key(edges[edge, 0], edges[edge, 1])
        present[keys[edge]] = True
    for row in range(len(picks)):
        i, j = picks[row, 0], picks[row, 1]
        a, b, c, d = ends[i ^ 1], ends[i], ends[j ^ 1], ends[j]
        if a == d or c == b or key(a, d) in present or key(c, b) in present:
            continue
        del present[keys[i // 2]], present[keys[j // 2]]
        ends[i], ends[j] = d, b
        keys[i // 2], keys[j // 2] = key(a, d), key(c, b)
        present[keys[i // 2]] = present[keys[j // 2]] = True
    return keys


@kernel
def count_overlaps(cells: np.ndarray, k: int) -> np.ndarray:
    """Edges shared by layers i <= j, from the sorted values of ``edge key * k + layer``."""
    shared = np.zeros((k, k), dtype=np.int64)
    start = 0
    for here in range(len(cells)):
        layer = cells[here] % k
        first_cell = cells[here] - layer
        if cells[start] < first_cell:
            start = here
        for earlier in range(start, here + 1):
            shared[cells[earlier] - first_cell, layer] += 1
    return shared
