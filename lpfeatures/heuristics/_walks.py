"""Compiled walks from u to v: those of three steps, and the shortest."""

import numpy as np

from .._runtime import kernel
from ._graph import Graph


def _inverse_root(graph: Graph) -> np.ndarray:
    folded = graph.folded
    return folded.memo("inverse_root", lambda: np.maximum(folded.degree, 1) ** -0.5)


def _lists(ahead: Graph, behind: Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    forth, back = ahead.adjacency, behind.adjacency
    return forth.indptr, forth.indices, back.indptr, back.indices


def three_steps(
    graph: Graph,
    u: np.ndarray,
    v: np.ndarray,
    threads: int = 1,
    through: np.ndarray | None = None,
    weighted: bool = False,
) -> np.ndarray:
    """Sums of r(a) r(b) and of its square over the walks u-a-b-v, of shape (2, p).

    r is `through`, by default 1/sqrt(degree). In a directed layer the walks follow the arcs, and
    the degree counts the neighbours either way. With `weighted`, a walk also counts by the product
    of its edges' weights.
    """
    root = _inverse_root(graph) if through is None else through

    def work(ahead: Graph, behind: Graph, grouped: np.ndarray, out: np.ndarray) -> None:
        weights = (x.weighted.data if weighted else None for x in (ahead, behind))
        _three_steps(*_lists(ahead, behind), *weights, root, grouped, out)

    return graph.explore(u, v, work, np.zeros((len(u), 2)), threads).T


@kernel
def _three_steps(
    indptr: np.ndarray,
    indices: np.ndarray,
    indptr_back: np.ndarray,
    indices_back: np.ndarray,
    weight: np.ndarray | None,
    weight_back: np.ndarray | None,
    root: np.ndarray,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    reached = np.zeros((len(root), 2))
    stamp = np.full(len(root), -1, np.int32)  # the hub that `reached` was last written for
    current = -1
    for row in range(len(grouped)):
        hub, other, position = grouped[row, 0], grouped[row, 1], grouped[row, 2]
        if indptr_back[other] == indptr_back[other + 1]:
            continue
        if hub != current:
            current = hub
            for i in range(indptr[hub], indptr[hub + 1]):
                a = indices[i]
                once = root[a] if weight is None else root[a] * weight[i]
                twice = once * root[a]
                if once == 0:
                    continue
                for j in range(np.uint64(indptr[a]), np.uint64(indptr[a + 1])):
                    b, middle = np.uint32(indices[j]), 1.0 if weight is None else weight[j]
                    if stamp[b] != hub:
                        stamp[b], reached[b, 0], reached[b, 1] = hub, 0.0, 0.0
                    reached[b, 0] += once * middle
                    reached[b, 1] += twice * middle
        first = second = 0.0
        for j in range(np.uint64(indptr_back[other]), np.uint64(indptr_back[other + 1])):
            b, last = np.uint32(indices_back[j]), 1.0 if weight_back is None else weight_back[j]
            if stamp[b] == hub:
                first += reached[b, 0] * root[b] * last
                second += reached[b, 1] * root[b] * root[b] * last
        out[position, 0], out[position, 1] = first, second


def largest_three_steps(graph: Graph) -> float:
    """The exact maximum over all pairs of the first sum of `three_steps`."""
    ends = graph.ends
    degree = np.diff(ends.indptr).astype(np.int64)
    order = np.argsort(-degree, kind="stable")
    edges_before = np.r_[0, np.cumsum(degree[order])]
    arrays = ends.indptr, ends.indices, _inverse_root(graph)
    return _largest_three_steps(*arrays, order, -degree[order].astype(float), edges_before)


@kernel
def _largest_three_steps(
    indptr: np.ndarray,
    indices: np.ndarray,
    root: np.ndarray,
    order: np.ndarray,
    less_degree: np.ndarray,
    edges_before: np.ndarray,
) -> float:
    """Branch and bound over the rows of `Graph.ends`, by falling degree.

    With r the weight that two steps from u bring to each node, a pair scores the sum of r over v's
    neighbours. That is at most |r| sqrt(d(v)), and |r| is at most sqrt(d(u)).
    """
    n, rows = len(root), len(order)
    r, sums = np.zeros(n), np.zeros(n)
    reached, ends = np.empty(n, np.int32), np.empty(n, np.int32)
    best = 0.0
    for rank in range(rows):
        u = order[rank]
        if -less_degree[rank] <= best:
            break
        own_side, far_side = (0, rows - n) if u < n else (n, 0)
        count, onward, square = 0, 0, 0.0
        for a in indices[indptr[u] : indptr[u + 1]]:
            for b in indices[indptr[own_side + a] : indptr[own_side + a + 1]]:
                if r[b] == 0:
                    reached[count] = b
                    count += 1
                r[b] += root[a]
        for b in reached[:count]:
            r[b] *= root[b]
            square += float(r[b] * r[b])
            onward += indptr[own_side + b + 1] - indptr[own_side + b]
        last = np.searchsorted(less_degree, -best * best / square) if count else 0
        # The third step is taken from whichever end has fewer edges to cross.
        if edges_before[last] - edges_before[rank] < onward:
            for v in order[rank + 1 : last]:
                if far_side <= v < far_side + n and v - far_side != u - own_side:
                    total = 0.0
                    for b in indices[indptr[v] : indptr[v + 1]]:
                        total += float(r[b])
                    best = max(best, total)
        else:
            found = 0
            for b in reached[:count]:
                for node in indices[indptr[own_side + b] : indptr[own_side + b + 1]]:
                    if sums[node] == 0:
                        ends[found] = node
                        found += 1
                    sums[node] += r[b]
            for node in ends[:found]:
                if node != u - own_side:
                    best = max(best, float(sums[node]))
                sums[node] = 0.0
        for b in reached[:count]:
            r[b] = 0.0
    return best


def steps_apart(graph: Graph, u: np.ndarray, v: np.ndarray, threads: int = 1) -> np.ndarray:
    """The length of the shortest path from u to v, or infinity."""
    component = graph.component

    def work(ahead: Graph, behind: Graph, grouped: np.ndarray, out: np.ndarray) -> None:
        _steps_apart(*_lists(ahead, behind), component, grouped, out)

    return graph.explore(u, v, work, np.full(len(u), np.inf), threads)


@kernel
def _widen(
    indptr: np.ndarray, indices: np.ndarray, depth: np.ndarray, queue: np.ndarray, front: np.ndarray
) -> None:
    """Take a breadth-first search one level on. `front` holds that level's start, end and edges."""
    end, edges = front[1], 0
    for x in queue[front[0] : front[1]]:
        for y in indices[indptr[x] : indptr[x + 1]]:
            if depth[y] < 0:
                depth[y], queue[end] = depth[x] + 1, y
                end += 1
                edges += indptr[y + 1] - indptr[y]
    front[0], front[1], front[2] = front[1], end, edges


@kernel
def _restart(node: int, depth: np.ndarray, queue: np.ndarray, front: np.ndarray) -> None:
    for x in queue[: front[1]]:
        depth[x] = -1
    depth[node], queue[0] = 0, node
    front[0], front[1], front[2] = 0, 1, 1


@kernel
def _steps_apart(
    indptr: np.ndarray,
    indices: np.ndarray,
    indptr_back: np.ndarray,
    indices_back: np.ndarray,
    component: np.ndarray,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    """Search from both ends. The hub's search serves all of its pairs, so it may cost more."""
    n = len(component)
    depth, queue = np.full((2, n), -1, np.int32), np.empty((2, n), np.int32)
    front = np.zeros((2, 3), np.int64)
    group_end = 0
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if row == group_end:
            while group_end < len(grouped) and grouped[group_end, 0] == hub:
                group_end += 1
            _restart(hub, depth[0], queue[0], front[0])
        if component[hub] != component[other]:
            continue
        _restart(other, depth[1], queue[1], front[1])
        side, steps = 1, np.inf
        while True:
            for x in queue[side, front[side, 0] : front[side, 1]]:
                if depth[1 - side, x] >= 0:
                    steps = min(steps, depth[0, x] + depth[1, x])
            if steps < np.inf or front[0, 0] == front[0, 1] or front[1, 0] == front[1, 1]:
                break
            side = 0 if front[0, 2] <= front[1, 2] * (group_end - row) else 1
            if side == 0:
                _widen(indptr, indices, depth[0], queue[0], front[0])
            else:
                _widen(indptr_back, indices_back, depth[1], queue[1], front[1])
        out[grouped[row, 2]] = steps
