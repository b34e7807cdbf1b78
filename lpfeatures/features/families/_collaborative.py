"""Collaborative filtering in a large two-mode layer, whose first kind are called users here.

Similar users, similar items, and the low-pass filter of GF-CF (Shen et al., CIKM 2021), which is a
truncated SVD of the degree-normalised matrix. The cost of each grows with the edges.
"""

from dataclasses import dataclass

import numpy as np
from numba.extending import register_jitable
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from ..._runtime import Memo, kernel, serial_blas
from ...network._indexed import IndexedNetwork
from .._meaning import Input, Named
from ._family import RANKER, Family, Settings, State, Visible
from ._proposals import Query, best_partners, keep_best, step_from

_EVIDENCE = "nodes with similar links"
_RANKS = (16, 64, 256)  # the lowest finds broad tastes, and the highest niches
_EDGES_A_RANK = 600  # a smaller layer has fewer factors, which would only fit its noise
_MOST_FACTORS = 2**26  # nodes times ranks. A larger layer has fewer factors
_POWER_STEPS = 3  # more sharpen the higher ranks, at two sparse products each
_SIMILAR_ITEMS = 100  # kept for each item. More reach further, and cost as much more for each user
_MOST_SEARCHED = 50_000  # nodes of a kind, the best connected, that the factors may propose
_ROWS_A_PRODUCT = 256
_WIDEST = 1500  # of a node's neighbours, at most so many count. They are evenly spaced
_USER_NAMES = ("users_sum", "users_share", "users_close", "users_closest", "users_best")
_ITEM_NAMES = ("items_sum", "items_close", "items_best", "items_count", "items_relative")
_BASELINES = ("users_sum", "items_sum", "low_pass_2")


@dataclass(frozen=True)
class _Layer:
    is_item: np.ndarray
    lists: sparse.csr_array
    root: np.ndarray  # 1/sqrt(degree)
    similar: np.ndarray  # for each node a row, which an item fills with the items most like it
    similarity: np.ndarray
    place: np.ndarray  # each item's row in those two
    factors: np.ndarray
    ranks: np.ndarray
    # For users and for items: the best connected ones, and their factors side by side.
    searched: list[tuple[np.ndarray, np.ndarray]]


class Collaborative:
    """In a layer that is not two-mode, every input is 0."""

    def __init__(self, visible: Visible) -> None:
        self._graphs, self._spaces = visible.graphs, visible.scorer.network.spaces
        self._memo = Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        names = [*_USER_NAMES, *_ITEM_NAMES]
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
                    _by_users(*lists, fit.root, *pairs),
                    _by_items(*lists, fit.place, fit.similar, fit.similarity, *pairs),
                    _by_factors(fit.factors, fit.ranks, *pairs),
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
        barred, by_items = (query.barred.indptr, query.barred.indices), out[:, 0].copy()
        _propose(*lists, query.nodes, query.allowed, *barred, by_items)
        out[:, 0], linked = by_items, np.diff(fit.lists.indptr)[query.nodes] > 0
        for is_item, (nodes, factors) in zip((True, False), fit.searched, strict=True):
            asking = np.flatnonzero(linked & (fit.is_item[query.nodes] == is_item))
            for start in range(0, len(asking), _ROWS_A_PRODUCT):
                part = query.part(rows := asking[start : start + _ROWS_A_PRODUCT])
                out[rows, 1] = best_partners(part, fit.factors[part.nodes] @ factors.T, nodes)
        return out.reshape(len(out), -1)

    def _layer(self, layer: int) -> _Layer | None:
        return self._memo(int(layer), lambda: self._fit(layer))

    @serial_blas()
    def _fit(self, layer: int) -> _Layer | None:
        graph, is_item = self._graphs[layer].folded, self._spaces[layer].sides
        if is_item is None or len(graph.keys) == 0:
            return None
        lists, degree = graph.adjacency, graph.degree
        root = (np.maximum(degree, 1) ** -0.5).astype(np.float32)
        users, items = (np.flatnonzero((degree > 0) & (is_item == x)) for x in (False, True))
        place = np.full(graph.n, len(items))  # the last row lists nothing
        place[items] = np.arange(len(items))
        similar, similarity = _similar_items(lists.indptr, lists.indices, root, items)

        matrix = sparse.csr_array(lists[users][:, items], dtype=np.float32)
        matrix = sparse.diags_array(root[users]) @ matrix @ sparse.diags_array(root[items])
        most = min(max(matrix.nnz // _EDGES_A_RANK, 8), _MOST_FACTORS // graph.n, *matrix.shape)
        ranks = np.maximum(np.array(_RANKS) * min(most, max(_RANKS)) // max(_RANKS), 1)
        right = randomized_svd(matrix, ranks[-1], n_iter=_POWER_STEPS, random_state=0)[2].T
        factors = np.zeros((graph.n, ranks[-1]), np.float32)
        factors[users] = matrix @ right / root[users, None]
        factors[items] = right / root[items, None]
        busiest = (
            x[np.argsort(-degree[x], kind="stable")[:_MOST_SEARCHED]] for x in (users, items)
        )
        searched = [(nodes, factors[nodes]) for nodes in busiest]
        return _Layer(is_item, lists, root, similar, similarity, place, factors, ranks, searched)


@kernel
def _similar_to(
    indptr: np.ndarray,
    indices: np.ndarray,
    root: np.ndarray,
    node: int,
    mass: np.ndarray,
    reached: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes two steps away, and a cosine in which rarer neighbours count more."""
    first = indices[indptr[node] : indptr[node + 1]]
    first = first[:: len(first) // _WIDEST + 1].astype(np.int64)
    nodes, values = step_from(indptr, indices, first, root[first], _WIDEST, mass, reached)
    for i in range(len(nodes)):
        values[i] *= root[nodes[i]] * root[node] * (nodes[i] != node)
    return nodes, values


@kernel
def _similar_items(
    indptr: np.ndarray, indices: np.ndarray, root: np.ndarray, items: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    similar = np.full((len(items) + 1, _SIMILAR_ITEMS), -1, np.int32)
    similarity = np.zeros(similar.shape, np.float32)
    mass, reached = np.zeros(len(root), np.float32), np.empty(len(root) + 1, np.int64)
    others, best = np.ones(len(root), np.bool_), np.empty(_SIMILAR_ITEMS, np.int64)
    for row in range(len(items)):
        nodes, values = _similar_to(indptr, indices, root, items[row], mass, reached)
        others[items[row]], best[:] = False, -1
        keep_best(values, nodes, others, best)
        others[items[row]], mass[nodes] = True, values
        for i in range(_SIMILAR_ITEMS):
            if best[i] >= 0:
                similar[row, i], similarity[row, i] = best[i], mass[best[i]]
        mass[nodes] = 0
    return similar, similarity


@kernel
def _by_users(
    indptr: np.ndarray, indices: np.ndarray, root: np.ndarray, user: np.ndarray, item: np.ndarray
) -> np.ndarray:
    """Over the item's users: their similarity, its share under three powers, and the largest."""
    out = np.zeros((len(_USER_NAMES), len(user)), np.float32)
    mass, reached = np.zeros(len(root), np.float32), np.empty(len(root) + 1, np.int64)
    nodes, totals = reached[:0].copy(), np.ones(3)
    for pair in range(len(user)):
        if pair == 0 or user[pair] != user[pair - 1]:
            mass[nodes] = 0
            nodes, values = _similar_to(indptr, indices, root, user[pair], mass, reached)
            mass[nodes], totals[:] = values, 1e-30
            for x in values:
                square = np.float64(x) * x
                totals[0], totals[1] = totals[0] + x, totals[1] + square
                totals[2] += square * square
        start, stop = indptr[item[pair]], indptr[item[pair] + 1]
        stride, once, twice, often, best = (stop - start) // _WIDEST + 1, 0.0, 0.0, 0.0, 0.0
        for j in range(np.uint64(start), np.uint64(stop), np.uint64(stride)):
            x = np.float64(mass[np.uint32(indices[j])])
            once, twice, often, best = once + x, twice + x * x, often + (x * x) ** 2, max(best, x)
        out[0, pair], out[1, pair] = stride * once * root[item[pair]], stride * once / totals[0]
        out[2, pair], out[3, pair] = stride * twice / totals[1], stride * often / totals[2]
        out[4, pair] = best
    return out


@kernel
def _like_own_items(
    own: np.ndarray,
    similar: np.ndarray,
    similarity: np.ndarray,
    sums: np.ndarray,
    reached: np.ndarray,
) -> np.ndarray:
    """The items like those of the rows `own`.

    `sums` gets each one's sum of similarities, sum of squares, largest similarity and count.
    """
    size = 0
    for row in own[:: len(own) // _WIDEST + 1]:
        for i in range(_SIMILAR_ITEMS):
            node, x = similar[row, i], similarity[row, i]
            if node < 0:
                break
            reached[size] = node
            size += sums[node, 3] == 0
            sums[node, 0] += x
            sums[node, 1] += x * x
            sums[node, 2] = max(sums[node, 2], x)
            sums[node, 3] += 1
    return reached[:size]


@kernel
def _by_items(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    similar: np.ndarray,
    similarity: np.ndarray,
    user: np.ndarray,
    item: np.ndarray,
) -> np.ndarray:
    """The four sums, and the first of them over that of the user's best new item."""
    out = np.zeros((len(_ITEM_NAMES), len(user)), np.float32)
    sums, reached = np.zeros((len(place), 4), np.float32), np.empty(len(place) + 1, np.int64)
    nodes, best = reached[:0], np.float32(1)
    for pair in range(len(user)):
        if pair == 0 or user[pair] != user[pair - 1]:
            for node in nodes:
                sums[node, 0] = sums[node, 1] = sums[node, 2] = sums[node, 3] = 0
            own = indices[indptr[user[pair]] : indptr[user[pair] + 1]]
            nodes, best = (
                _like_own_items(place[own], similar, similarity, sums, reached),
                np.float32(1e-30),
            )
            for node in own:
                sums[node, 0] = 0
            for node in nodes:
                best = max(best, sums[node, 0])
        for i in range(4):
            out[i, pair] = sums[item[pair], i]
        out[4, pair] = sums[item[pair], 0] / best
    return out


@kernel
def _propose(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    similar: np.ndarray,
    similarity: np.ndarray,
    users: np.ndarray,
    allowed: np.ndarray,
    barred_ptr: np.ndarray,
    barred_nodes: np.ndarray,
    out: np.ndarray,
) -> None:
    sums, reached = np.zeros((len(place), 4), np.float32), np.empty(len(place) + 1, np.int64)
    free = allowed.copy()
    for row in range(len(users)):
        own = indices[indptr[users[row]] : indptr[users[row] + 1]]
        nodes = _like_own_items(place[own], similar, similarity, sums, reached)
        barred, values = (
            barred_nodes[barred_ptr[row] : barred_ptr[row + 1]],
            np.empty(len(nodes), np.float32),
        )
        for i, node in enumerate(nodes):
            values[i] = sums[node, 0]
            sums[node, 0] = sums[node, 1] = sums[node, 2] = sums[node, 3] = 0
        free[barred] = False
        keep_best(values, nodes, free, out[row])
        free[barred] = allowed[barred]


@kernel
def _by_factors(
    factors: np.ndarray, ranks: np.ndarray, user: np.ndarray, item: np.ndarray
) -> np.ndarray:
    """The inner products of the first `ranks` factors, and their cosines."""
    out = np.zeros((2 * len(ranks), len(user)), np.float32)
    for pair in range(len(user)):
        a, b, done, product, first, second = (
            factors[user[pair]],
            factors[item[pair]],
            0,
            0.0,
            0.0,
            0.0,
        )
        for i, rank in enumerate(ranks):
            more = _products(a[done:rank], b[done:rank])
            product, first, second, done = (
                product + more[0],
                first + more[1],
                second + more[2],
                rank,
            )
            out[i, pair] = product
            out[len(ranks) + i, pair] = product / np.sqrt(first * second + 1e-30)
    return out


@register_jitable(fastmath={"reassoc", "contract"})  # the order of a sum is fixed by its length
def _products(a: np.ndarray, b: np.ndarray) -> tuple[np.float32, np.float32, np.float32]:
    product = first = second = np.float32(0)
    for i in range(len(a)):
        product += a[i] * b[i]
        first += a[i] * a[i]
        second += b[i] * b[i]
    return product, first, second


class CollaborativeFamily(Family):
    name, default_in, by_layer = "collaborative", (RANKER,), True
    lacking = "no two-mode layer. Read it with two_mode=True (--two-mode), or give node types"

    def suits(self, net: IndexedNetwork) -> bool:
        return any(space.two_mode for space in net.spaces)

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        return settings.large

    def derive(self, visible: Visible, state: State) -> Collaborative:
        return Collaborative(visible)
