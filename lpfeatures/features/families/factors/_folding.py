"""Folding new nodes and edges into fitted factors, with no new training of the rest.

A node's vector is fitted to the training loss with all other vectors held fixed. That is a convex
problem with two parts: the node must name the far ends of its edges, and be named from them.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.special import expit

from ...._errors import InputError
from ...._runtime import serial_blas
from ....network._indexed import IndexedNetwork
from ....network._keys import key_ends
from ....network._labels import places_in
from ._columns import Factors, _sums
from ._training import Questions, complex_of, floats_of

# A known node is fitted again if its degree changes by this share. Less moves more nodes, at the
# cost of a new node each, and gains little.
_GROWTH = 0.25
# N3, for each edge of a node. It is stronger than in training, since the other vectors cannot
# answer a folded node that crowds into their lists.
_PENALTY = 0.2
_STEPS = 12  # of Adagrad
_RATE = 0.35  # the first step, in root mean squares of the fitted vectors' entries
_DRAWS = 512  # rivals, and other nodes' questions, that a step draws to stand for all
_NODES_A_BATCH = 1024


@serial_blas()
def folded_in(factors: Factors, old: IndexedNetwork, new: IndexedNetwork) -> Factors:
    """The factors of `old` for the network `new`."""
    if not np.array_equal(places_in(old.layers, new.layers), np.arange(len(new.keys))):
        raise InputError(
            "This ranker has learnt a vector for each layer, so an update must have the same "
            "layers in the same order. Leave out the rows of new layers, or fit a new model "
            "(--refit)."
        )
    before = places_in(new.nodes, old.nodes)
    nodes = np.where(before[:, None] < 0, np.float32(0), factors.nodes[before])
    degree, earlier = _degree(new), np.where(before < 0, 0, _degree(old)[before])
    moving = np.flatnonzero((degree > 0) & (abs(degree - earlier) > _GROWTH * earlier))
    nodes[earlier == 0] *= degree[earlier == 0, None] == 0

    asked, rng = Questions(new), np.random.default_rng(0)
    ways = np.empty((asked.ways.max() + 1, nodes.shape[1]), np.float32)
    ways[asked.ways[1]] = floats_of(complex_of(factors.layers[1]).conj())
    ways[asked.ways[0]] = factors.layers[0]
    linked = np.empty((len(ways), new.n), np.float32)
    linked[asked.ways] = factors.linked[:, :, before]
    linked[:, earlier == 0] = np.nan
    fold = _Fold(asked, nodes, ways, linked, degree)
    rate = _RATE * np.sqrt(2 * np.mean(factors.nodes[_degree(old) > 0] ** 2))
    for start in range(0, len(moving), _NODES_A_BATCH):
        fold.fit(moving[start : start + _NODES_A_BATCH], rate, rng)
    sums = np.array([_sums(asked, nodes, *item, rng) for item in enumerate(ways)], np.float32)
    return replace(factors, nodes=nodes, linked=sums[asked.ways, 0], unlinked=sums[asked.ways, 1])


def _degree(net: IndexedNetwork) -> np.ndarray:
    return np.bincount(np.concatenate(key_ends(np.concatenate(net.keys), net.n)), minlength=net.n)


class _Fold:
    """Changes rows of `nodes`. `linked` is as in `Factors`, by way, and NaN for a new node."""

    def __init__(
        self,
        asked: Questions,
        nodes: np.ndarray,
        ways: np.ndarray,
        linked: np.ndarray,
        degree: np.ndarray,
    ) -> None:
        self._nodes, self._ways, self._degree = nodes, complex_of(ways), degree
        self._way, self._start = np.divmod(asked.starts, asked.n)
        self._answers = asked.ends.astype(np.float32)
        self._count = np.diff(asked.ends.indptr).astype(np.float32)
        # The logarithm of each question's softmax denominator, which one node hardly changes.
        self._log_total = linked[self._way, self._start] + np.log1p(self._count)

    def fit(self, batch: np.ndarray, rate: float, rng: np.random.Generator) -> None:
        nodes, own = self._nodes, np.flatnonzero(np.isin(self._start, batch))
        place = np.searchsorted(batch, self._start[own]), np.arange(len(own))
        owners = sparse.csr_array((np.ones(len(own), np.float32), place), (len(batch), len(own)))
        naming = sparse.csr_array(self._answers[:, batch].T)
        penalty = (_PENALTY * self._degree[batch, None]).astype(np.float32)
        squares, mean = np.float32(1e-10), np.zeros_like(nodes[batch])
        for step in range(_STEPS):
            vectors = complex_of(nodes[batch])
            slope = owners @ self._slope_of_naming(own, rng)
            slope += self._slope_of_being_named(batch, naming, rng)
            slope = complex_of(slope) + penalty * abs(vectors) * vectors
            squares = squares + abs(slope) ** 2
            nodes[batch] = floats_of(vectors - np.float32(rate) * slope / np.sqrt(squares))
            if step >= _STEPS // 2:  # the mean of the later steps has less of the draws' noise
                mean += nodes[batch] / (_STEPS - _STEPS // 2)
        nodes[batch] = mean

    def _queries(self, questions: np.ndarray) -> np.ndarray:
        near = complex_of(self._nodes[self._start[questions]])
        return floats_of(near * self._ways[self._way[questions]])

    def _slope_of_naming(self, own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Of each question's softmax loss, by the vector of the node that asks it."""
        rivals, stands_for = _drawn(self._degree + 1.0, rng)
        queries, answers, far = self._queries(own), self._answers[own], self._nodes[rivals]
        scores = queries @ far.T + np.log(stands_for)
        scores[answers[:, rivals].nonzero()] = -np.inf
        scores[self._start[own, None] == rivals] = -np.inf
        row, first = np.repeat(np.arange(len(own)), np.diff(answers.indptr)), answers.indptr[:-1]
        of_answers = np.einsum("ij,ij->i", queries[row], self._nodes[answers.indices])
        peak = np.maximum(scores.max(axis=1), np.maximum.reduceat(of_answers, first))
        scores, of_answers = _exp(scores - peak[:, None]), _exp(of_answers - peak[row])
        scale = self._count[own] / (scores.sum(axis=1) + np.add.reduceat(of_answers, first))
        answers.data = of_answers * scale[row] - 1
        back = (scores * scale[:, None]) @ far + answers @ self._nodes
        return floats_of(complex_of(back) * self._ways[self._way[own]].conj())

    def _slope_of_being_named(
        self, batch: np.ndarray, naming: sparse.csr_array, rng: np.random.Generator
    ) -> np.ndarray:
        """Of the loss of the known nodes' questions, by the vector of each node of the batch."""
        known = np.isfinite(self._log_total)
        if not known.any():
            return np.zeros_like(self._nodes[batch])
        drawn, stands_for = _drawn(self._count * known, rng)
        queries, vectors = self._queries(drawn), self._nodes[batch]
        wrong = expit(np.maximum(vectors @ queries.T - self._log_total[drawn], -30))
        wrong[naming[:, drawn].nonzero()] = 0
        wrong[batch[:, None] == self._start[drawn]] = 0
        slope = (wrong * (self._count[drawn] * stands_for)) @ queries
        row, question = (x[known[naming.indices]] for x in naming.nonzero())
        queries = self._queries(question)
        share = expit(np.einsum("ij,ij->i", vectors[row], queries) - self._log_total[question])
        errors = self._count[question] * share - 1, (row, np.arange(len(row)))
        return slope + sparse.csr_array(errors, (len(batch), len(row))) @ queries


def _drawn(weights: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A systematic sample in proportion to `weights`, and how many each member stands for."""
    chance = np.minimum(_DRAWS * weights / weights.sum(dtype=float), 1.0)
    taken = np.flatnonzero(np.diff(np.floor(np.cumsum(np.r_[rng.random(), chance]))) > 0)
    return taken, (1 / chance[taken]).astype(np.float32)


def _exp(values: np.ndarray) -> np.ndarray:
    """Without subnormal results, which are very slow."""
    return np.exp(np.maximum(values, -40))
