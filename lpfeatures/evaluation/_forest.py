"""The test scores of scikit-learn's default random forest, several times sooner.

Nearly all of that forest's time goes to sorting a node's rows by each column that it tries, and on
small layers to setting up a hundred estimators. Here each column is ranked once, and the test rows
go down a tree as it grows, so no tree is stored. The random draws, the rule for ties and the
rounding are those of `RandomForestClassifier`, and a test holds the scores equal to its.
"""

import math
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from .._runtime import kernel, thread_map

# A split scans a bit for each distinct value of a column. With more rows, sorting is as quick.
_MOST_ROWS = 30_000
_ROWS_WORTH_THREADS = 500  # a tree of fewer takes less time than handing it to a thread
_COLUMNS_A_BLOCK = 64  # sorted at a time, so that their order stays in the cache
_LARGEST_SEED = 2**31 - 1
_CLOSE = np.float32(1e-7)  # no split falls between values this near
_EDGE_SHIFT = 32  # a tally holds its non-edges in the low bits, and its edges above them
_NON_EDGES = 2**_EDGE_SHIFT - 1

# Multiplying a lone bit by this de Bruijn number puts a code for its place in the top six bits.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_PLACE_OF_CODE = np.argsort([(_DE_BRUIJN << place) % 2**64 >> 58 for place in range(64)])


def is_default_forest(model: Any, train: np.ndarray) -> bool:
    """Whether `forest_scores` can stand in for fitting `model` on `train`."""
    if type(model) is not RandomForestClassifier or not isinstance(model.random_state, int):
        return False
    usual = RandomForestClassifier(random_state=model.random_state).get_params()
    fits = len(train) <= _MOST_ROWS and max(train.max(), -train.min()) < np.finfo(np.float32).max
    return bool(fits) and model.get_params() == usual


def forest_scores(
    model: Any, train: np.ndarray, y: np.ndarray, test: np.ndarray, threads: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """Each test row's probability of being an edge, and each column's share of the importance."""
    ranks, values = _ranked(train)
    test = np.ascontiguousarray(test.T, dtype=np.float32)
    width, rng = len(test), np.random.RandomState(model.random_state)
    draws = []
    for seed in rng.randint(_LARGEST_SEED, size=model.n_estimators):
        rng.seed(seed)
        bootstrap = np.bincount(rng.randint(len(y), size=len(y)), minlength=len(y))
        rng.seed(seed)
        draws.append((bootstrap.astype(np.int64) << _EDGE_SHIFT * y, rng.randint(_LARGEST_SEED)))

    def grow(draw: tuple[np.ndarray, int]) -> tuple[np.ndarray, np.ndarray]:
        # Arrays are made here, since each NumPy call in a kernel adds to the first run's wait.
        tallies, state = draw
        votes, gains = np.zeros(test.shape[1]), np.zeros(width)
        rows = np.flatnonzero(tallies), np.arange(len(votes))
        columns = np.arange(width), np.arange(width), math.isqrt(width)
        work = np.zeros(len(y), np.int64), np.zeros(len(y) // 64 + 1, np.uint64)
        nodes = np.empty((len(y), 6), np.int64)
        sample = tallies, tallies.sum(), state
        _grow(ranks, values, test, *sample, *rows, *columns, *work, nodes, votes, gains)
        return votes, gains / (gains.sum() or 1)

    grown = thread_map(grow, draws, threads if len(y) >= _ROWS_WORTH_THREADS else 1)
    votes, gains = (np.sum(part, axis=0) for part in zip(*grown, strict=True))
    return votes / len(grown), gains / (gains.sum() or 1)


def _ranked(train: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each column: the rank of each row among its distinct values, and those values by rank."""
    ranks, values = np.empty(train.T.shape, np.uint16), np.empty(train.T.shape, np.float32)
    for start in range(0, len(ranks), _COLUMNS_A_BLOCK):
        block = slice(start, start + _COLUMNS_A_BLOCK)
        given = np.ascontiguousarray(train.T[block], dtype=np.float32)
        # Widened, a value has spare low bits to carry its row. That sorts faster than `argsort`.
        tagged = (given.astype(np.float64).view(np.int64) | np.arange(len(train))).view(np.float64)
        _rank(given, np.sort(tagged).view(np.int64) & 0xFFFF, ranks[block], values[block])
    return ranks, values


@kernel
def _rank(given: np.ndarray, order: np.ndarray, ranks: np.ndarray, values: np.ndarray) -> None:
    for column in range(len(given)):
        rank = -1
        for row in order[column]:
            if rank < 0 or given[column, row] > values[column, rank]:
                rank += 1
                values[column, rank] = given[column, row]
            ranks[column, row] = rank


@kernel
def _grow(
    ranks: np.ndarray,
    values: np.ndarray,
    test: np.ndarray,
    tallies: np.ndarray,
    total: int,
    state: int,
    rows: np.ndarray,
    test_rows: np.ndarray,
    columns: np.ndarray,
    constants: np.ndarray,
    tried: int,
    by_rank: np.ndarray,
    in_use: np.ndarray,
    nodes: np.ndarray,
    votes: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Fill in one tree's vote on each test row, and the impurity that each column removed.

    `tallies` says how often each training row was drawn, and `state` seeds the `tried` draws of a
    column at each node. A node is a span of `rows` and one of `test_rows`, its tally, and how many
    columns are known to be constant in it. Those lead `columns`, in the order of `constants`.
    """
    start = test_start = inherited = waiting = 0
    end, test_end, width = len(rows), len(test_rows), len(columns)
    while True:
        edges, non_edges = total >> _EDGE_SHIFT, total & _NON_EDGES
        best, column, threshold, left = -np.inf, -1, 0.0, 0
        met, constant, untried, draws = 0, inherited, width, 0
        here = rows[start:end]
        while edges and non_edges and untried > constant and (draws < tried or untried == width):
            draws, found, state = draws + 1, constant - inherited, _next_state(state)
            place = met + (state & _LARGEST_SEED) % (untried - found - met)
            if place < inherited:
                goal, met = met, met + 1
            else:
                place += found
                varies, score, cut, below = _best_cut(
                    ranks, values, columns[place], here, tallies, total, best, by_rank, in_use
                )
                if score > best:
                    best, column, threshold, left = score, columns[place], cut, below
                if varies:
                    goal = untried = untried - 1
                else:
                    goal, constant = constant, constant + 1
            columns[place], columns[goal] = columns[goal], columns[place]
        for place in range(constant if draws else 0):
            if place < inherited:
                columns[place] = constants[place]
            constants[place] = columns[place]

        if column < 0:
            for i in range(test_start, test_end):
                votes[test_rows[i]] = edges / (edges + non_edges)
            if waiting == 0:
                return
            waiting -= 1
            start, end, test_start, test_end, inherited, total = nodes[waiting]
            continue
        gains[column] += _impurity(total) + best
        middle, test_middle = start, test_start
        for i in range(start, end):
            if values[column, ranks[column, rows[i]]] <= threshold:
                rows[i], rows[middle] = rows[middle], rows[i]
                middle += 1
        for i in range(test_start, test_end):
            if test[column, test_rows[i]] <= threshold:
                test_rows[i], test_rows[test_middle] = test_rows[test_middle], test_rows[i]
                test_middle += 1
        for i, value in enumerate((middle, end, test_middle, test_end, constant, total - left)):
            nodes[waiting, i] = value
        end, test_end, inherited, total, waiting = middle, test_middle, constant, left, waiting + 1


@kernel
def _best_cut(
    ranks: np.ndarray,
    values: np.ndarray,
    column: int,
    rows: np.ndarray,
    tallies: np.ndarray,
    total: int,
    best: float,
    by_rank: np.ndarray,
    in_use: np.ndarray,
) -> tuple[bool, float, float, int]:
    """Whether a column varies in these rows, and its cut if one beats `best`.

    A cut is its score (less impurity is more), its threshold, and the tally below it. `by_rank` and
    `in_use`, which has a bit a rank, are work space that is left as zeros.
    """
    one, c = np.uint64(1), np.uint64(column)  # unsigned, an index needs no test for wrapping round
    for row in rows:
        slot = np.uint64(ranks[c, np.uint64(row)])
        by_rank[slot] += tallies[np.uint64(row)]
        in_use[slot >> np.uint64(6)] |= one << (slot & np.uint64(63))
    lowest, last, below, threshold, left = -1, -1, 0, 0.0, 0
    for word in range(len(in_use)):
        bits, in_use[word] = in_use[word], 0
        while bits:
            bit = bits & (~bits + one)
            bits ^= bit
            rank = 64 * word + _PLACE_OF_CODE[bit * np.uint64(_DE_BRUIJN) >> np.uint64(58)]
            # An impurity is 2ab / (a + b). Most cuts fail this test, which needs no division.
            a, b = below & _NON_EDGES, below >> _EDGE_SHIFT
            x, z = (total - below) & _NON_EDGES, (total - below) >> _EDGE_SHIFT
            if last < 0:
                lowest = rank
            elif 2 * (a * b * (x + z) + x * z * (a + b)) <= (1e-6 - best) * ((a + b) * (x + z)):
                score = -_impurity(total - below) - _impurity(below)
                if score > best and values[c, rank] > values[c, last] + _CLOSE:
                    best, left = score, below
                    threshold = values[c, last] / 2.0 + values[c, rank] / 2.0
            last, below, by_rank[rank] = rank, below + by_rank[rank], 0
    return values[c, last] > values[c, lowest] + _CLOSE, best, threshold, left


@kernel
def _impurity(tally: int) -> float:
    """Gini's, times the number of rows."""
    a, b = float(tally & _NON_EDGES), float(tally >> _EDGE_SHIFT)
    return (a + b) * (1.0 - (a * a + b * b) / ((a + b) * (a + b)))


@kernel
def _next_state(state: int) -> int:
    """Marsaglia's 32-bit xorshift."""
    state = state if state else 1
    state ^= state << 13 & 0xFFFFFFFF
    state ^= state >> 17
    return state ^ state << 5 & 0xFFFFFFFF
