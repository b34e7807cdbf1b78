"""The pairs that a ranker looks at: all of them, or on a large network a generated pool."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._runtime import kernel, thread_map
from ...heuristics._graph import Graph
from ...network._keys import distinct, key_ends, pair_keys, reversed_keys
from ...network._pairs import PairSpace
from .._inputs import Inputs

MOST_CELLS = 12_000_000  # pairs times layers, up to which every pair is scored: about a minute

# More of each of these finds more of the hidden edges, and takes longer.
_MOST_PARTNERS = 24  # of each kind, for each edge that a node has
_LEAST_PARTNERS = 0.25
_WIDEST = 1000  # neighbours of one node that a walk goes on to
_ONWARD = 50  # the best nodes two steps away, from which a third step is taken
_PAIRS_OF_HUBS = 1000  # beyond those that the layer's size earns
# How much dearer a cell is where paths are approximate, and so how much smaller the pool.
_APPROXIMATE_COST = 4


@dataclass(frozen=True, eq=False)
class Pool:
    """Pairs of `space`: those of the sorted `keys`, or with None all."""

    space: PairSpace
    block_size: int
    keys: np.ndarray | None = None

    @property
    def count(self) -> int:
        return self.space.count if self.keys is None else len(self.keys)

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        keys, size = self.keys, self.block_size
        if keys is None:
            return self.space.blocks(size)
        return (key_ends(keys[i : i + size], self.space.n) for i in range(0, len(keys), size))


def likely_pairs(inputs: Inputs, spaces: Sequence[PairSpace]) -> Pool:
    """All pairs; or those linked in some layer, and the likeliest in each and in their union."""
    space, k = PairSpace.union(spaces), len(spaces)
    union = inputs.structure.union
    cells = MOST_CELLS / (_APPROXIMATE_COST if union.approximate else 1)
    if space.count * k <= cells:
        return Pool(space, inputs.block_size)
    graphs = list(zip(inputs.scorer.graphs, spaces, strict=True)) + [(union, space)] * (k > 1)
    edges = sum(len(graph.keys) for graph, _ in graphs)
    # Each end of an edge brings partners of two kinds, and about half of those are new.
    partners = float(np.clip(cells / k / (2 * max(edges, 1)), _LEAST_PARTNERS, _MOST_PARTNERS))
    found = thread_map(lambda x: _likely(*x, union, partners), graphs, inputs.threads)
    if k > 1 or union.directed:
        found += [union.keys, reversed_keys(union.keys, union.n)][: 1 + union.directed]
    keys = distinct(np.concatenate(found))
    return Pool(space, inputs.block_size, keys[space.lists(*key_ends(keys, space.n))])


def _likely(graph: Graph, space: PairSpace, union: Graph, partners: float) -> np.ndarray:
    """Each node's best partners by walks of two and three steps, and the pairs of hubs."""
    n, folded = graph.n, graph.folded
    quota = np.minimum(np.ceil(partners * folded.degree), n).astype(np.int64)
    walked = _best_partners(folded.adjacency.indptr, folded.adjacency.indices, quota)
    if graph.directed:
        walked = np.r_[walked, reversed_keys(walked, n)]
    sources = np.lexsort((-union.degree, -graph.degree))
    targets = np.lexsort((-union.in_degree, -graph.in_degree))
    if space.sides is not None and not graph.directed:
        sources, targets = sources[~space.sides[sources]], targets[space.sides[targets]]
    # The i-th largest hub meets the first budget / i nodes, as in the top of a product.
    budget = partners * len(graph.keys) / 4 + _PAIRS_OF_HUBS
    hubs = []
    for first, second in ((sources, targets), (targets, sources)):
        rank = np.arange(min(len(first), int(budget**0.5)))
        reach = np.minimum(budget // (rank + 1), len(second)).astype(np.int64)
        ends = np.repeat(first[rank], reach), np.concatenate([second[:count] for count in reach])
        u, v = ends if first is sources else ends[::-1]
        hubs.append(pair_keys(u, v, n, graph.directed))
    keys = distinct(np.concatenate([walked, *hubs]))
    return keys[space.admits(*key_ends(keys, n))]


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
