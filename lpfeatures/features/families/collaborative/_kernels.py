"""Compiled sums over similar users, similar items and factors. Pairs come sorted by user."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from ...._runtime import kernel
from .._proposals import keep_best, step_from

_SIMILAR_ITEMS = 100  # kept for each item. More reach further, and cost as much more for each user
_WIDEST = 1500  # of a node's neighbours, at most so many count. They are evenly spaced
USER_NAMES = ("users_sum", "users_share", "users_close", "users_closest", "users_best")
ITEM_NAMES = ("items_sum", "items_close", "items_best", "items_count", "items_relative")
OWNED_NAMES = ("items_owned", "items_owned_close", "items_like_it")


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
def similar_items(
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
def by_users(
    indptr: np.ndarray, indices: np.ndarray, root: np.ndarray, user: np.ndarray, item: np.ndarray
) -> np.ndarray:
    """Over the item's users: their similarity, its share under three powers, and the largest."""
    out = np.zeros((len(USER_NAMES), len(user)), np.float32)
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
def by_items(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    similar: np.ndarray,
    similarity: np.ndarray,
    user: np.ndarray,
    item: np.ndarray,
) -> np.ndarray:
    """The four sums, and the first of them over that of the user's best new item."""
    out = np.zeros((len(ITEM_NAMES), len(user)), np.float32)
    sums, reached = np.zeros((len(place), 4), np.float32), np.empty(len(place) + 1, np.int64)
    nodes, best = reached[:0], np.float32(1)
    for pair in range(len(user)):
        if pair == 0 or user[pair] != user[pair - 1]:
            for node in nodes:
                sums[node, 0] = sums[node, 1] = sums[node, 2] = sums[node, 3] = 0
            own = indices[indptr[user[pair]] : indptr[user[pair] + 1]]
            nodes = _like_own_items(place[own], similar, similarity, sums, reached)
            best = np.float32(1e-30)
            for node in own:
                sums[node, 0] = 0
            for node in nodes:
                best = max(best, sums[node, 0])
        for i in range(4):
            out[i, pair] = sums[item[pair], i]
        out[4, pair] = sums[item[pair], 0] / best
    return out


@kernel
def by_owned_items(
    indptr: np.ndarray,
    indices: np.ndarray,
    place: np.ndarray,
    similar: np.ndarray,
    similarity: np.ndarray,
    user: np.ndarray,
    item: np.ndarray,
) -> np.ndarray:
    """The user's share of the items most like this one, by similarity and its cube; their sum."""
    out, owner = np.zeros((len(OWNED_NAMES), len(user)), np.float32), np.full(len(place) + 1, -1)
    for pair in range(len(user)):
        if pair == 0 or user[pair] != user[pair - 1]:
            owner[indices[indptr[user[pair]] : indptr[user[pair] + 1]]] = user[pair]
        row, total, cubes, owned, owned_cubes = place[item[pair]], 1e-9, 1e-18, 0.0, 0.0
        for i in range(_SIMILAR_ITEMS):
            x, has = np.float64(similarity[row, i]), owner[similar[row, i]] == user[pair]
            total, cubes = total + x, cubes + x * x * x
            owned, owned_cubes = owned + has * x, owned_cubes + has * x * x * x
        out[0, pair], out[1, pair], out[2, pair] = owned / total, owned_cubes / cubes, total
    return out


@kernel
def propose_items(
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
        barred = barred_nodes[barred_ptr[row] : barred_ptr[row + 1]]
        values = np.empty(len(nodes), np.float32)
        for i, node in enumerate(nodes):
            values[i] = sums[node, 0]
            sums[node, 0] = sums[node, 1] = sums[node, 2] = sums[node, 3] = 0
        free[barred] = False
        keep_best(values, nodes, free, out[row])
        free[barred] = allowed[barred]


@kernel
def by_factors(
    factors: np.ndarray, ranks: np.ndarray, user: np.ndarray, item: np.ndarray
) -> np.ndarray:
    """The inner products of the first `ranks` factors, and their cosines."""
    out = np.zeros((2 * len(ranks), len(user)), np.float32)
    for pair in range(len(user)):
        a, b, done = factors[user[pair]], factors[item[pair]], 0
        product = first = second = 0.0
        for i, rank in enumerate(ranks):
            more, done = _products(a[done:rank], b[done:rank]), rank
            product, first, second = product + more[0], first + more[1], second + more[2]
            out[i, pair] = product
            out[len(ranks) + i, pair] = product / np.sqrt(first * second + 1e-30)
    return out


@register_jitable(fastmath={"reassoc", "contract"})  # the order of a sum is fixed by its length
def _products(a: np.ndarray, b: np.ndarray) -> tuple[Any, Any, Any]:
    product = first = second = np.float32(0)
    for i in range(len(a)):
        product += a[i] * b[i]
        first += a[i] * a[i]
        second += b[i] * b[i]
    return product, first, second
