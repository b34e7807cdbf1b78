"""The candidates of a list over the whole network: all pairs, or those that a search finds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..._runtime import thread_map
from ...features.families.structure._columns import union_of
from ...heuristics._graph import Graph
from ...network._keys import distinct, key_ends, pair_keys, reversed_keys
from ...network._pairs import PairSpace
from .._inputs import Inputs
from ._search import Filters, partners

MOST_CELLS = 12_000_000  # pairs times layers, up to which every pair is scored: about a minute
# Where each layer is searched on its own, the cells that are scored: so many for each edge, within
# these bounds. More find more of the hidden edges, and take longer.
_CELLS_AN_EDGE, _LEAST_CELLS, _MOST_CELLS_BY_LAYER = 12, 1_000_000, 6_000_000

_MOST_PARTNERS = 24  # that each way of searching proposes, for each edge that a node has
_LEAST_COUNT, _MOST_COUNT = 4, 1024  # and for one node
_NODES_A_BATCH = 1024
_PAIRS_OF_HUBS = 1000  # beyond those that the layer's size earns
# How much dearer a cell is where paths are approximate, and so how much smaller the pool.
_APPROXIMATE_COST = 4


@dataclass(frozen=True, eq=False)
class Pool:
    """Pairs of `space`: those of the sorted `keys`, or with None all.

    With `of_layers`, each layer has keys of its own, and `keys` are those of any.
    """

    space: PairSpace
    block_size: int
    keys: np.ndarray | None = None
    of_layers: Sequence[np.ndarray] | None = None

    @property
    def count(self) -> int:
        return self.space.count if self.keys is None else len(self.keys)

    def blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        keys, size = self.keys, self.block_size
        if keys is None:
            return self.space.blocks(size)
        return (key_ends(keys[i : i + size], self.space.n) for i in range(0, len(keys), size))

    def groups(self, layers: Sequence[int]) -> list[tuple[list[int], "Pool"]]:
        """The layers that have the same candidates, with those."""
        if self.of_layers is None:
            return [(list(layers), self)]
        return [([i], Pool(self.space, 2**15, self.of_layers[i])) for i in layers]


def likely_pairs(inputs: Inputs, spaces: Sequence[PairSpace]) -> Pool:
    """All pairs; or each node's searched partners, the more the more edges it has."""
    space, k, graphs = PairSpace.union(spaces), len(spaces), inputs.scorer.graphs
    union, edges = union_of(inputs.scorer, graphs), max(sum(len(x.keys) for x in graphs), 1)
    cells = MOST_CELLS / (_APPROXIMATE_COST if union.approximate else 1)
    if inputs.by_layer:
        cells = float(np.clip(_CELLS_AN_EDGE * edges, _LEAST_CELLS, _MOST_CELLS_BY_LAYER))
    if space.count * k <= cells:
        return Pool(space, inputs.block_size)
    # Each end of an edge brings partners from a few ways of searching, which partly agree.
    quota = min(cells / (1 if inputs.by_layer else k) / (4 * edges), _MOST_PARTNERS)
    found = []
    for layer, own in enumerate(spaces):
        keys = np.r_[
            _searched(inputs, layer, own, quota), _of_hubs(graphs[layer], own, union, quota)
        ]
        keys = distinct(np.r_[keys, reversed_keys(keys, own.n)] if own.mutual else keys)
        found.append(keys[own.admits(*key_ends(keys, own.n))])
    if inputs.by_layer:
        return Pool(space, inputs.block_size, distinct(np.concatenate(found)), found)
    if k > 1 or union.directed:
        found += [union.keys, reversed_keys(union.keys, union.n)][: 1 + union.directed]
    keys = distinct(np.concatenate(found))
    return Pool(space, inputs.block_size, keys[space.lists(*key_ends(keys, space.n))])


def _searched(inputs: Inputs, layer: int, space: PairSpace, quota: float) -> np.ndarray:
    """Nodes with about the same degree are searched from together."""
    graph, work = inputs.scorer.graphs[layer], []
    new = ~inputs.net.linked & (len(graph.keys) > 0)  # only the families can propose for these
    for incoming, degree in list(enumerate((graph.degree, graph.in_degree)))[: 1 + graph.directed]:
        counts = 2 ** np.rint(np.log2(np.clip(quota * degree, _LEAST_COUNT, _MOST_COUNT)))
        # Where the quota is too small for all nodes, those with the fewest edges go without.
        asking = (quota * degree >= 1) | (
            new & (new.sum() * len(inputs.net.keys) < _LEAST_CELLS / 10)
        )
        for count in np.unique(counts[asking]):
            nodes = np.flatnonzero(asking & (counts == count))
            size = max(_NODES_A_BATCH * 16 // max(int(count), 16), 1)
            work += [
                (nodes[i : i + size], int(count), incoming) for i in range(0, len(nodes), size)
            ]

    def search(job: tuple[np.ndarray, int, int]) -> np.ndarray:
        nodes, count, incoming = job
        row, partner = partners(inputs, layer, nodes, Filters(), count, bool(incoming), space, 0)
        return space.keys(*(nodes[row], partner)[:: -1 if incoming else 1])

    return np.concatenate([graph.keys[:0], *thread_map(search, work, inputs.threads)])


def _of_hubs(graph: Graph, space: PairSpace, union: Graph, quota: float) -> np.ndarray:
    """The i-th largest hub meets the first budget / i nodes, as in the top of a product."""
    sources = np.lexsort((-union.degree, -graph.degree))
    targets = np.lexsort((-union.in_degree, -graph.in_degree))
    if space.sides is not None and not graph.directed:
        sources, targets = sources[~space.sides[sources]], targets[space.sides[targets]]
    budget, hubs = quota * len(graph.keys) / 8 + _PAIRS_OF_HUBS, []
    for first, second in ((sources, targets), (targets, sources)):
        rank = np.arange(min(len(first), int(budget**0.5)))
        reach = np.minimum(budget // (rank + 1), len(second)).astype(np.int64)
        ends = np.repeat(first[rank], reach), np.concatenate([second[:count] for count in reach])
        u, v = ends if first is sources else ends[::-1]
        hubs.append(pair_keys(u, v, graph.n, graph.directed))
    return np.concatenate(hubs)
