"""ComplEx with the N3 penalty: a complex vector for each node, and for each way along a layer.

The score of u → v is the real part of ``sum(node[u] * way * conj(node[v]))`` (Trouillon et al.,
ICML 2016). It is trained to name the far end of an edge from either end (Lacroix et al., ICML
2018), and the layer from both (Chen et al., AKBC 2021). A complex vector is kept as pairs of
floats, so that the real part of such a sum is a plain dot product, and BLAS does the work.
"""

from dataclasses import dataclass

import numpy as np
from numba.extending import register_jitable
from scipy import sparse

from ...._runtime import kernel, serial_blas
from ....network._indexed import IndexedNetwork
from ....network._keys import distinct, key_ends

_PENALTY = 0.012  # N3: less learns edges by heart, more blurs the rarer layers
_PENALTY_IF_SAMPLED = 0.04  # past `_EVERY_NODE` nodes, most of which have few edges to learn from
_RATE = 0.35  # Adagrad: more settles in fewer epochs, and is noisier
_LAYER_WEIGHT = 0.2  # of naming the layer, against 1 for each end. More favours exclusive layers
_MEMORY = 0.7  # of the running mean over epochs, which averages away the noise of the batches
_START = 0.03  # the spread of the first values
_BATCH = 256  # queries: fewer make more steps an epoch, and slower products
_FEWEST_BATCHES = 6
_EVERY_NODE = 2500  # up to so many nodes, a softmax runs over all of them
_RIVALS = 512  # beyond, over the batch's own nodes and so many drawn at random
_FAINTEST = -40.0  # a lower exponent would give subnormal floats, which are very slow


@dataclass(frozen=True)
class Effort:
    rank: int  # complex numbers in a vector
    epochs: int


def complex_of(values: np.ndarray) -> np.ndarray:
    return values.view(np.complex64)


def floats_of(values: np.ndarray) -> np.ndarray:
    return values.view(np.float32)


class Questions:
    """A network's edges as questions. Each is asked once, however many answers it has.

    `ends` has the far ends for each of `starts`, which is ``way * n + node``. `layers` has the
    layers for each of `pairs`. `ways` numbers the ways along and against each layer, which are one
    where the layers are undirected.
    """

    def __init__(self, net: IndexedNetwork) -> None:
        k = len(net.keys)
        self.n, self.ways = net.n, np.arange(k) + np.array([[0], [k * any(net.directed)]])
        layer = np.repeat(np.arange(k), [len(keys) for keys in net.keys])
        u, v = key_ends(np.concatenate(net.keys), net.n)
        starts = np.r_[self.ways[0, layer] * net.n + u, self.ways[1, layer] * net.n + v]
        self.starts, self.ends = _grouped(starts, np.r_[v, u], net.n)
        self.pairs, self.layers = _grouped(u * net.n + v, layer, k)
        self.batches = max(-(-len(self.starts) // _BATCH), _FEWEST_BATCHES)

    def work(self, effort: Effort) -> float:
        """About the multiplications in one of the three products of training."""
        rivals: float = self.n
        if self.n > _EVERY_NODE:
            rivals = min(self.n, _RIVALS + (self.ends.nnz + 2 * len(self.pairs)) / self.batches)
        cells = len(self.starts) * rivals + len(self.pairs) * self.layers.shape[1]
        return 2.0 * cells * effort.rank * effort.epochs


def _grouped(
    question: np.ndarray, answer: np.ndarray, width: int
) -> tuple[np.ndarray, sparse.csr_array]:
    asked, row = np.unique(question, return_inverse=True)
    return asked, sparse.csr_array((np.ones(len(row), bool), (row, answer)), (len(asked), width))


class _Vectors:
    """Vectors in training. `slope` gathers over a batch, and a step clears it."""

    def __init__(self, count: int, rank: int, rng: np.random.Generator) -> None:
        self.values = rng.standard_normal((count, 2 * rank), np.float32) * np.float32(_START)
        self.mean, self.slope = self.values.copy(), np.zeros_like(self.values)
        self.penalty = np.zeros(count, np.float32)
        self._squares = np.full((count, rank), 1e-10, np.float32)

    def step(self, rows: np.ndarray) -> None:
        _adagrad(self.values, self.slope, self._squares, self.penalty, rows)


@serial_blas()
def train(asked: Questions, effort: Effort, seed: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The vectors of the nodes and of the ways."""
    rng = np.random.default_rng(seed)
    nodes, ways = (_Vectors(size, effort.rank, rng) for size in (asked.n, asked.ways.max() + 1))
    # The penalty counts once for each edge that a vector is part of, spread over the batches.
    way, node = np.divmod(asked.starts, asked.n)
    answers = np.diff(asked.ends.indptr)
    a_batch = (_PENALTY_IF_SAMPLED if asked.n > _EVERY_NODE else _PENALTY) / asked.batches
    way_penalty = a_batch * np.bincount(way, answers, len(ways.values))
    node_penalty = 2 * a_batch * np.bincount(node, answers, asked.n)
    waited = np.zeros(asked.n)
    for epoch in range(effort.epochs):
        orders = (rng.permutation(len(x)) for x in (asked.starts, asked.pairs))
        for starts, pairs in zip(*(np.array_split(x, asked.batches) for x in orders), strict=True):
            rows = _name_the_ends(asked, starts, nodes, ways, rng)
            if asked.layers.shape[1] > 1:
                rows = distinct(np.r_[rows, _name_the_layers(asked, pairs, nodes, ways)])
            waited += 1
            nodes.penalty[rows], ways.penalty[:] = node_penalty[rows] * waited[rows], way_penalty
            waited[rows] = 0
            nodes.step(rows)
            ways.step(np.arange(len(ways.values)))
        for vectors in (nodes, ways):
            vectors.mean += (1 - min(_MEMORY, epoch / (epoch + 3))) * (
                vectors.values - vectors.mean
            )
    return nodes.mean, ways.mean


def _name_the_ends(
    asked: Questions, batch: np.ndarray, nodes: _Vectors, ways: _Vectors, rng: np.random.Generator
) -> np.ndarray:
    """Add the slopes of the softmax over far ends, and return the nodes that took part."""
    way, start = np.divmod(asked.starts[batch], asked.n)
    answers = asked.ends[batch]
    rivals, far, boost = np.arange(asked.n), nodes.values, None
    if asked.n > _EVERY_NODE:
        own = distinct(np.r_[start, answers.indices])
        rivals = distinct(np.r_[own, rng.choice(asked.n, _RIVALS, replace=False)])
        # A drawn node stands for those that were not drawn.
        far, boost = far[rivals], np.full(len(rivals), np.log(asked.n / _RIVALS), np.float32)
        boost[np.searchsorted(rivals, own)] = 0
    near, along = complex_of(nodes.values[start]), complex_of(ways.values[way])
    query = floats_of(near * along)
    scores = query @ far.T
    if boost is not None:
        scores += boost
    scores[np.arange(len(start)), np.searchsorted(rivals, start)] = -np.inf
    error = _softmax_error(scores, answers.indptr, np.searchsorted(rivals, answers.indices))
    _add_rows(nodes.slope, rivals, error.T @ query)
    back = complex_of(error @ far)
    _add_rows(nodes.slope, start, floats_of(back * along.conj()))
    _add_rows(ways.slope, way, floats_of(back * near.conj()))
    return rivals


def _name_the_layers(
    asked: Questions, batch: np.ndarray, nodes: _Vectors, ways: _Vectors
) -> np.ndarray:
    """The same for the softmax over layers, of the mean score of a layer's two ways."""
    u, v = key_ends(asked.pairs[batch], asked.n)
    answers = asked.layers[batch]
    along, against = complex_of(ways.values)[asked.ways]
    layers = floats_of((along + against.conj()) / 2)
    of_u, of_v = complex_of(nodes.values[u]), complex_of(nodes.values[v])
    pair = floats_of(of_u.conj() * of_v)
    error = _softmax_error(pair @ layers.T, answers.indptr, answers.indices)
    error *= _LAYER_WEIGHT
    slope = error.T @ pair / 2
    _add_rows(ways.slope, asked.ways[0], slope)
    _add_rows(ways.slope, asked.ways[1], floats_of(complex_of(slope).conj()))
    back = complex_of(error @ layers)
    _add_rows(nodes.slope, u, floats_of(back.conj() * of_v))
    _add_rows(nodes.slope, v, floats_of(back * of_u))
    return np.r_[u, v]


def _softmax_error(scores: np.ndarray, indptr: np.ndarray, answers: np.ndarray) -> np.ndarray:
    """Overwrite the scores with the slope of the log loss, summed over each row's answers."""
    counts = np.diff(indptr)
    scores -= scores.max(axis=1, keepdims=True)
    np.exp(np.maximum(scores, _FAINTEST, out=scores), out=scores)
    scores *= (counts.astype(np.float32) / scores.sum(axis=1))[:, None]
    scores[np.repeat(np.arange(len(counts)), counts), answers] -= 1
    return scores


@kernel
def _add_rows(total: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(rows)):
        into, part = total[rows[i]], values[i]
        for j in range(len(part)):
            into[j] += part[j]


@kernel
def _adagrad(
    values: np.ndarray,
    slope: np.ndarray,
    squares: np.ndarray,
    penalty: np.ndarray,
    rows: np.ndarray,
) -> None:
    for row in rows:
        _step(values[row], slope[row], squares[row], np.float32(3 * penalty[row]))
        slope[row] = 0


@register_jitable(error_model="numpy")  # a check for division by 0 would keep the loop scalar
def _step(value: np.ndarray, slope: np.ndarray, squares: np.ndarray, penalty: np.float32) -> None:
    for j in range(len(squares)):
        real, imaginary = value[2 * j], value[2 * j + 1]
        pull = penalty * np.sqrt(real * real + imaginary * imaginary)
        x, y = slope[2 * j] + pull * real, slope[2 * j + 1] + pull * imaginary
        squares[j] += x * x + y * y
        rate = np.float32(_RATE) / np.sqrt(squares[j])
        value[2 * j], value[2 * j + 1] = real - rate * x, imaginary - rate * y
