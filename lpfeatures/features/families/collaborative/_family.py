"""Collaborative filtering in a large two-mode layer, whose first kind are called users here.

Similar users, similar items, and the low-pass filter of GF-CF (Shen et al., CIKM 2021), which is a
truncated SVD of the degree-normalised matrix. The cost of each grows with the edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from ...._runtime import Memo, serial_blas
from ....heuristics._graph import Graph
from ....network._indexed import IndexedNetwork
from ..._meaning import Input, Named
from .._family import RANKER, Family, Settings, State, Visible
from .._proposals import Query, best_listed, best_partners
from ._kernels import (
    ITEM_NAMES,
    OWNED_NAMES,
    USER_NAMES,
    by_factors,
    by_items,
    by_owned_items,
    by_users,
    propose_items,
    similar_items,
)

_EVIDENCE = "nodes with similar links"
_RANKS = (16, 64, 256)  # the lowest finds broad tastes, and the highest niches
_EDGES_A_RANK = 600  # a smaller layer has fewer factors, which would only fit its noise
_MOST_FACTORS = 2**26  # nodes times ranks. A larger layer has fewer factors
_POWER_STEPS = 3  # more sharpen the higher ranks, at two sparse products each
_MOST_SEARCHED = 50_000  # nodes of a kind, the best connected, that the factors may propose
_CLOSEST_ITEMS = 15  # of an item. Having one of them can make it a candidate
_ROWS_A_PRODUCT = 256
_BASELINES = ("users_sum", "items_sum", "low_pass_2")


@dataclass(frozen=True)
class _Layer:
    is_item: np.ndarray
    lists: sparse.csr_array
    root: np.ndarray  # 1/sqrt(degree)
    similar: np.ndarray  # for each node a row, which an item fills with the items most like it
    similarity: np.ndarray
    place: np.ndarray  # each item's row in those two
    closest: sparse.csr_array  # column v has the few items most like v, by their share of that
    factors: np.ndarray
    ranks: np.ndarray
    length: np.ndarray  # of an item's singular vector: how much of the item the factors explain
    directions: np.ndarray  # an item's factors at length 1, and for a user the mean of their items'
    # For users and for items: the best connected ones, and their factors side by side.
    searched: list[tuple[np.ndarray, np.ndarray]]


class Collaborative:
    """`sides` marks each layer's items. In a layer where it is None, every input is 0."""

    def __init__(self, graphs: Sequence[Graph], sides: Sequence[np.ndarray | None]) -> None:
        self._graphs, self._sides, self._memo = graphs, sides, Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        names = [*USER_NAMES, *ITEM_NAMES, *OWNED_NAMES, "low_pass_taste", "low_pass_fit"]
        names += [f"low_pass_{what}{i}" for what in ("", "cosine_") for i in range(len(_RANKS))]
        out = np.zeros((len(names), len(layers), len(u)), np.float32)
        for row, layer in enumerate(layers):
            if (fit := self._layer(layer)) is not None:
                turn = fit.is_item[u]
                user, item = np.where(turn, v, u), np.where(turn, u, v)
                order = np.flatnonzero(fit.is_item[item] & ~fit.is_item[user])
                order = order[np.argsort(user[order], kind="stable")]
                pairs, lists = (user[order], item[order]), (fit.lists.indptr, fit.lists.indices)
                found = (
                    by_users(*lists, fit.root, *pairs),
                    by_items(*lists, fit.place, fit.similar, fit.similarity, *pairs),
                    by_owned_items(*lists, fit.place, fit.similar, fit.similarity, *pairs),
                    by_factors(fit.directions, fit.ranks[-1:], *pairs)[0],
                    fit.length[pairs[1]],
                    by_factors(fit.factors, fit.ranks, *pairs),
                )
                out[:, row, order] = np.vstack(found)
        for name, values in zip(names, out, strict=True):
            yield Input(name, _EVIDENCE, rises=False, alone=name in _BASELINES), values

    def propose(self, query: Query) -> np.ndarray:
        """The best by the factors, and for a user also the items most like their own."""
        out = np.full((len(query.nodes), 2, query.count), -1, np.int64)
        if (fit := self._layer(query.layer)) is None:
            return out[:, 0]
        lists = fit.lists.indptr, fit.lists.indices, fit.place, fit.similar, fit.similarity
        barred, alike = (query.barred.indptr, query.barred.indices), out[:, 0].copy()
        propose_items(*lists, query.nodes, query.allowed, *barred, alike)
        out[:, 0], linked = alike, np.diff(fit.lists.indptr)[query.nodes] > 0
        for is_item, (nodes, factors) in zip((True, False), fit.searched, strict=True):
            asking = np.flatnonzero(linked & (fit.is_item[query.nodes] == is_item))
            for start in range(0, len(asking), _ROWS_A_PRODUCT):
                part = query.part(rows := asking[start : start + _ROWS_A_PRODUCT])
                out[rows, 1] = best_partners(part, fit.factors[part.nodes] @ factors.T, nodes)
        closest = sparse.csr_array(fit.lists[query.nodes] @ fit.closest)
        more = best_listed(query._replace(count=query.count // 3), closest)
        return np.hstack([out.reshape(len(out), -1), more])

    def _layer(self, layer: int) -> _Layer | None:
        return self._memo(int(layer), lambda: self._fit(layer))

    @serial_blas()
    def _fit(self, layer: int) -> _Layer | None:
        graph, is_item = self._graphs[layer].folded, self._sides[layer]
        if is_item is None or len(graph.keys) == 0:
            return None
        lists, degree = graph.adjacency, graph.degree
        root = (np.maximum(degree, 1) ** -0.5).astype(np.float32)
        users, items = (np.flatnonzero((degree > 0) & (is_item == x)) for x in (False, True))
        place = np.full(graph.n, len(items))  # the last row lists nothing
        place[items] = np.arange(len(items))
        similar, similarity = similar_items(lists.indptr, lists.indices, root, items)

        cubes = similarity[:-1, :_CLOSEST_ITEMS] ** 3
        row, rank = np.nonzero(cubes)
        shares = cubes[row, rank] / cubes.sum(axis=1)[row]
        closest = sparse.csr_array((shares, (similar[row, rank], items[row])), lists.shape)

        matrix = sparse.csr_array(lists[users][:, items], dtype=np.float32)
        matrix = sparse.diags_array(root[users]) @ matrix @ sparse.diags_array(root[items])
        most = min(max(matrix.nnz // _EDGES_A_RANK, 8), _MOST_FACTORS // graph.n, *matrix.shape)
        ranks = np.maximum(np.array(_RANKS) * min(most, max(_RANKS)) // max(_RANKS), 1)
        right = randomized_svd(matrix, ranks[-1], n_iter=_POWER_STEPS, random_state=0)[2].T
        factors = np.zeros((graph.n, ranks[-1]), np.float32)
        factors[users] = matrix @ right / root[users, None]
        factors[items] = right / root[items, None]
        length, directions = np.zeros(graph.n, np.float32), np.zeros_like(factors)
        length[items] = np.linalg.norm(right, axis=1)
        directions[items] = right / np.maximum(length[items, None], 1e-9)
        directions[users] = lists[users].astype(np.float32) @ directions / degree[users, None]
        busiest = (
            x[np.argsort(-degree[x], kind="stable")[:_MOST_SEARCHED]] for x in (users, items)
        )
        searched = [(nodes, factors[nodes]) for nodes in busiest]
        low_pass = factors, ranks, length, directions, searched
        return _Layer(is_item, lists, root, similar, similarity, place, closest, *low_pass)


class CollaborativeFamily(Family):
    name, default_in, by_layer = "collaborative", (RANKER,), True
    lacking = "no two-mode layer. Read it with two_mode=True (--two-mode), or give node types"

    def suits(self, net: IndexedNetwork) -> bool:
        return any(space.two_mode for space in net.spaces)

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        return settings.large

    def derive(self, visible: Visible, state: State) -> Collaborative:
        return Collaborative(visible.graphs, [x.sides for x in visible.scorer.network.spaces])
