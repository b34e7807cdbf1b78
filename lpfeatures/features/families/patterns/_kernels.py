"""Compiled walks over typed steps. A step is a layer, taken along its arcs or against them.

A node's steps are ``far[indptr[node]:indptr[node + 1]]`` by rising far end, with `step` beside
them. With s kinds of step, the pattern of two is ``first * (s + 1) + second``, and that of one has
s as its second.
"""

import numpy as np

from ...._runtime import kernel


@kernel
def count_patterns(
    indptr: np.ndarray,
    far: np.ndarray,
    step: np.ndarray,
    by_step: np.ndarray,
    column: np.ndarray,
    sources: np.ndarray,
    pairs: np.ndarray,
    linked: np.ndarray,
) -> None:
    """Count the pairs from `sources` that each pattern joins, and those that each target links.

    `by_step` orders each node's steps by kind. `column` is the target that a kind runs along, or
    -1.
    """
    n, kinds = len(indptr) - 1, len(column)
    seen = np.zeros((n, kinds), np.int32)  # for which first step the pair was last counted
    low, high = np.zeros(n, np.int64), np.zeros(n, np.int64)  # the source's targets to each node
    targets = np.zeros(len(far), np.int64)
    turn = 0
    for u in sources:
        size = 0
        for i in range(indptr[u], indptr[u + 1]):
            if i == indptr[u] or far[i] != far[i - 1]:
                low[far[i]] = size
            if column[step[i]] >= 0:
                targets[size] = column[step[i]]
                size += 1
            high[far[i]] = size
        first = -1
        for i in by_step[indptr[u] : indptr[u + 1]]:
            if step[i] != first:
                first, turn = step[i], turn + 1
            w, base = far[i], first * (kinds + 1)
            pairs[base + kinds] += 1
            for place in range(low[w], high[w]):
                linked[base + kinds, targets[place]] += 1
            for j in range(indptr[w], indptr[w + 1]):
                v, second = far[j], step[j]
                if v != u and seen[v, second] != turn:
                    seen[v, second] = turn
                    pairs[base + second] += 1
                    for place in range(low[v], high[v]):
                        linked[base + second, targets[place]] += 1
        for i in range(indptr[u], indptr[u + 1]):
            low[far[i]] = high[far[i]] = 0


@kernel
def weigh_patterns(
    indptr: np.ndarray,
    far: np.ndarray,
    step: np.ndarray,
    back: np.ndarray,
    strength: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
) -> np.ndarray:
    """Of each pair's patterns: the strongest of one step, that of two, and the sum over two.

    `strength` has a row a pattern and a column a target. `back` is each step's reverse.
    """
    kinds, targets = len(back), strength.shape[1]
    out = np.zeros((3, len(u), targets), np.float32)
    seen = np.zeros(len(strength), np.int64)  # one past the last pair that had the pattern
    for pair in range(len(u)):
        one, two, total = out[0, pair], out[1, pair], out[2, pair]
        i, end_i = indptr[u[pair]], indptr[u[pair] + 1]
        j, end_j = indptr[v[pair]], indptr[v[pair] + 1]
        direct = first_at(far, i, end_i, v[pair])
        while direct < end_i and far[direct] == v[pair]:
            row = strength[step[direct] * (kinds + 1) + kinds]
            for target in range(targets):
                one[target] = max(one[target], row[target])
            direct += 1
        while i < end_i and j < end_j:
            if far[i] < far[j]:
                i = first_at(far, i + 1, end_i, far[j])
            elif far[i] > far[j]:
                j = first_at(far, j + 1, end_j, far[i])
            else:
                other = j
                while other < end_j and far[other] == far[i]:
                    pattern = step[i] * (kinds + 1) + back[step[other]]
                    other += 1
                    if seen[pattern] <= pair:
                        seen[pattern], row = pair + 1, strength[pattern]
                        for target in range(targets):
                            two[target] = max(two[target], row[target])
                            total[target] += row[target]
                i += 1
    return out


@kernel
def first_at(far: np.ndarray, low: int, high: int, node: int) -> int:
    """The first place in a sorted stretch that holds `node` or more. It strides, then halves."""
    stride = 1
    while low + stride <= high and far[low + stride - 1] < node:
        low, stride = low + stride, 2 * stride
    high = min(high, low + stride - 1)
    while low < high:
        middle = (low + high) // 2
        if far[middle] < node:
            low = middle + 1
        else:
            high = middle
    return low
