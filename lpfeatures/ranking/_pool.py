"""The pairs that a ranker looks at: all of them, or on a large network a generated pool."""

from collections.abc import Iterator

import numpy as np

from .._runtime import kernel, thread_map
from ..heuristics._candidates import all_pairs
from ..heuristics._graph import Graph
from ..network._keys import distinct, key_ends, pair_keys
from ._inputs import Inputs

MOST_CELLS = 12_000_000  # pairs times layers, up to which every pair is scored

_MOST_PARTNERS = 24  # of each kind, for each edge that a node has
_WIDEST = 1000  # neighbours of one node that a walk goes on to
_ONWARD = 50  # the best nodes two steps away, from which a third step is taken


class Pool:
    """`keys` is None where the pool is every pair."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, n = inputs, inputs.net.n
        self.count, self.keys = n * (n - 1) // 2, None
        if self.count * len(inputs.net.keys) > MOST_CELLS:
            self.keys = _generate(inputs)
            self.count = len(self.keys)

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        keys, n, size = self.keys, self._inputs.net.n, self._inputs.block_size
        if keys is None:
            return all_pairs(n, size)
        return (key_ends(keys[i : i + size], n) for i in range(0, len(keys), size))


def _generate(inputs: Inputs) -> np.ndarray:
    """Pairs linked in some layer, and the likeliest others in each layer and in their union."""
    union = inputs.structure.union
    graphs = [*inputs.scorer.graphs, union]
    edges = sum(len(graph.keys) for graph in graphs)
    # Each end of an edge brings partners of two kinds, and about half of those are new.
    affordable = MOST_CELLS / len(inputs.net.keys) / (2 * max(edges, 1))
    partners = float(np.clip(affordable, 1, _MOST_PARTNERS))
    found = thread_map(lambda graph: _likely(graph, union, partners), graphs, inputs.threads)
    return distinct(np.concatenate([union.keys, *found]))


def _likely(graph: Graph, union: Graph, partners: float) -> np.ndarray:
    """Each node's best partners by walks of two and three steps, and the pairs of hubs."""
    degree, adjacency = graph.degree, graph.adjacency
    quota = np.minimum(np.ceil(partners * degree), graph.n).astype(np.int64)
    walked = _best_partners(adjacency.indptr, adjacency.indices, quota)
    # The i-th largest hub meets the first budget / i nodes, as in the top of a product.
    order = np.lexsort((-union.degree, -degree))
    budget = partners * len(graph.keys) / 4 + 1000
    rank = np.arange(min(graph.n, int(budget**0.5)))
    reach = np.minimum(budget // (rank + 1), graph.n).astype(np.int64)
    u, v = np.repeat(order[rank], reach), np.concatenate([order[:count] for count in reach])
    return distinct(np.concatenate([walked, pair_keys(u[u != v], v[u != v], graph.n)]))


@kernel
def _best_partners(indptr: np.ndarray, indices: np.ndarray, quota: np.ndarray) -> np.ndarray:
    n = len(quota)
    keys, count = np.empty(2 * quota.sum(), np.int64), 0
    mass, reached = np.zeros(n), np.empty(n, np.int64)
    barred = np.full(n, -1)
    for u in range(n):
        front = indices[indptr[u] : indptr[u + 1]].astype(np.int64)
        weight = np.ones(len(front))
        barred[front] = u
        barred[u] = u
        for _ in range(2):
            size = 0
            for i in range(len(front)):
                onward = indices[indptr[front[i]] : indptr[front[i] + 1]]
                for w in onward[:_WIDEST]:
                    if mass[w] == 0:
                        reached[size] = w
                        size += 1
                    mass[w] += weight[i] / len(onward)
            nodes = reached[:size]
            nodes = nodes[np.argsort(-mass[nodes], kind="mergesort")]
            for w in nodes[barred[nodes] != u][: quota[u]]:
                keys[count] = min(u, w) * n + max(u, w)
                count += 1
            front = nodes[nodes != u][: _ONWARD + quota[u]]
            weight = mass[front]
            mass[nodes] = 0.0
    return keys[:count]
