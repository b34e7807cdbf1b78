"""Classification trees (Breiman et al. 1984) on columns that were sorted once, for all the trees.

A column's values become their ranks. To try it at a node, the node's rows are tallied by rank, and
the ranks that occur are read back in order from a set of bits. So no node sorts anything.
"""

from typing import Any, NamedTuple

import numpy as np

from .._runtime import kernel
from ..heuristics._intrinsics import lowest_bit

# 64 words of 64 bits, so that one more word tells which are in use. A column with more distinct
# values gives neighbouring ones the same rank, and no split parts those.
_RANKS = 64 * 64
_BLOCK_CELLS = 1 << 18  # sorted at a time, which bounds the scratch memory
# A mass is a number of rows in its low half, and the number of edges among them in its high half.
_EDGE = 32
_ROWS = (1 << _EDGE) - 1


class Columns(NamedTuple):
    """A matrix with one column in each row."""

    values: np.ndarray
    ranks: np.ndarray

    @classmethod
    def of(cls, matrix: np.ndarray) -> "Columns":
        values = np.ascontiguousarray(matrix.T, np.float32)
        ranks = np.zeros(values.shape, np.uint16)
        step = max(1, _BLOCK_CELLS // len(matrix))
        for start in range(0, len(values), step):
            block = values[start : start + step]
            order = np.argsort(block)
            ordered = np.take_along_axis(block, order, 1)
            dense = np.cumsum(ordered[:, 1:] > ordered[:, :-1], axis=1)
            dense = dense * _RANKS // np.maximum(dense[:, -1:] + 1, _RANKS)
            np.put_along_axis(ranks[start : start + step], order[:, 1:], dense, 1)
        return cls(values, ranks)


def tree_scores(
    train: Columns,
    y: np.ndarray,
    drawn: np.ndarray,
    test: np.ndarray,
    tries: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Grow a tree in full, on `drawn` copies of each row, trying `tries` random columns a node.

    Returns the share of edges in each test row's leaf, and each column's decrease in Gini impurity,
    summed over rows. `test` is in single precision, and has no say in any split.
    """
    scores, gains = np.empty(len(test)), np.zeros(len(train.values))
    rows, mass = np.flatnonzero(drawn).astype(np.uint32), drawn + (drawn * y << _EDGE)
    _grow(train.values, train.ranks, rows, mass, test, tries, rng, scores, gains)
    return scores, gains


@kernel
def _grow(
    values: np.ndarray,
    ranks: np.ndarray,
    rows: np.ndarray,
    mass: np.ndarray,
    test: np.ndarray,
    tries: int,
    rng: np.random.Generator,
    scores: np.ndarray,
    gains: np.ndarray,
) -> None:
    tally, words = np.zeros(_RANKS, np.int64), np.zeros(64, np.int64)
    columns, asked = np.arange(len(ranks)), np.arange(len(test))
    nodes = [(0, len(rows), 0, len(test))]  # each a stretch of `rows`, and one of `asked`
    while nodes:
        start, end, first, last = nodes.pop()
        here = rows[start:end]
        total: Any = np.int64(0)  # a plain 0 would have `_best_cut` compiled twice
        for row in here:
            total += mass[row]
        size, edges = total & _ROWS, total >> _EDGE
        best, column, cut = -1.0, -1, -1
        for tried in range(len(columns) if 0 < edges < size else 0):
            if tried >= tries and column >= 0:  # more are tried only while all were constant
                break
            pick = tried + int(rng.random() * (len(columns) - tried))
            columns[tried], columns[pick] = columns[pick], columns[tried]
            gain, rank = _best_cut(ranks[columns[tried]], here, mass, total, tally, words)
            if gain > best:
                best, column, cut = gain, columns[tried], rank
        if column < 0:
            for row in asked[first:last]:
                scores[row] = edges / size
            continue
        gains[column] += 2 * best / size
        middle, below, above = start, -np.inf, np.inf
        for place in range(start, end):
            row = rows[place]
            if ranks[column, row] <= cut:
                rows[place], rows[middle] = rows[middle], row
                middle, below = middle + 1, max(below, values[column, row])
            else:
                above = min(above, values[column, row])
        between = first
        for place in range(first, last):
            if test[asked[place], column] <= (below + above) / 2:
                asked[place], asked[between] = asked[between], asked[place]
                between += 1
        nodes.append((start, middle, first, between))
        nodes.append((middle, end, between, last))


@kernel
def _best_cut(
    ranks: np.ndarray,
    rows: np.ndarray,
    mass: np.ndarray,
    total: int,
    tally: np.ndarray,
    words: np.ndarray,
) -> tuple[float, int]:
    """The best gain from sending ranks up to one to the left, and that rank. -1 if all are equal.

    With e edges in n rows, and f in m of them on the left, the gain is (fn - em)² / (m (n - m)):
    n / 2 times the decrease in Gini impurity. `tally` and `words` are zero before and after.
    """
    used = 0
    for row in rows:
        rank: Any = np.int64(ranks[row])
        tally[rank] += mass[row]
        words[rank >> 6] |= 1 << (rank & 63)
        used |= 1 << (rank >> 6)
    size, edges = total & _ROWS, total >> _EDGE
    left, best, cut = 0, -1.0, -1
    while used:
        word = lowest_bit(used)
        used &= ~(1 << word)
        bits, words[word] = words[word], 0
        while bits:
            bit = lowest_bit(bits)
            bits &= ~(1 << bit)
            rank = 64 * word + bit
            left, tally[rank] = left + tally[rank], 0
            part = left & _ROWS
            if part < size:
                gain = float((left >> _EDGE) * size - edges * part) ** 2 / (part * (size - part))
                if gain > best:
                    best, cut = gain, rank
    return best, cut
