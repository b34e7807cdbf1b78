"""Filtered ranks on a large network, where only each question's candidates are scored."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._progress import Report
from ..._runtime import thread_map
from ...network._keys import contains, distinct, key_ends
from ...ranking._engine import Engine
from ...ranking.candidates._search import Filters, partners
from .._tallying import Methods
from ._metrics import known_partners, pair_scores
from ._rows import GivenSplit

MOST_NODES_UNSEARCHED = 5000  # up to so many, every node is scored for every question

_PROPOSALS = 80  # from each way of searching. More miss fewer answers, and each costs a score
_QUESTIONS_A_BATCH = 256  # of one thread


class Searched(NamedTuple):
    ranks: np.ndarray  # as `filtered_ranks` gives them
    questions: int
    candidates: int
    answers: int
    found: int  # of the answers


def searched_ranks(
    split: GivenSplit, layer: int, methods: Methods, engine: Engine, report: Report
) -> Searched:
    """The search knows the training and validation edges, and nothing of the test.

    An answer that it misses is tied with all other nodes that it misses, behind the candidates.
    """
    part, n, space = split.test[layer], split.train.n, split.train.spaces[layer]
    u, v = key_ends(part.keys, n)
    sides = [(False, u, v), (True, v, u)] if space.directed else [(False, np.r_[u, v], np.r_[v, u])]
    ranks = [np.full((len(methods.names), 2 * part.unscored), np.inf)]
    questions = candidates = answers = found = 0
    for incoming, near, far in sides:
        known = known_partners(split, layer, incoming)
        true = sparse.csr_array((np.ones(len(near)), (near, far)), (n, n))
        for node, partner, scores in _scored(
            engine, layer, distinct(near), incoming, known, methods
        ):
            own, barred = (x.indices[x.indptr[node] : x.indptr[node + 1]] for x in (true, known))
            admitted = space.partners(node, incoming=incoming)
            rivals = len(admitted) - contains(admitted, barred).sum() - len(own)
            right = np.isin(partner, own)
            ranks.append(_ranks(scores, right, len(own), rivals))
            questions, candidates = questions + 1, candidates + len(partner)
            answers, found = answers + len(own), found + right.sum()
            report(answers / (2 * len(u)))
    return Searched(np.hstack(ranks), questions, candidates, answers, found)


def _scored(
    engine: Engine,
    layer: int,
    nodes: np.ndarray,
    incoming: bool,
    known: sparse.csr_array,
    methods: Methods,
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each node, its candidates, and their scores with a row a method."""
    space, size = engine.net.spaces[layer], _QUESTIONS_A_BATCH * engine.threads

    def search(some: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        filters = Filters(excluded=known)
        row, partner = partners(engine.inputs, layer, some, filters, _PROPOSALS, incoming, few=0)
        return some[row], partner

    for some in np.split(nodes, range(size, len(nodes), size)):
        batches = np.array_split(some, min(engine.threads, len(some)))
        near, far = np.hstack(thread_map(search, batches, engine.threads))
        keys = space.keys(far, near) if incoming else space.keys(near, far)
        scores = pair_scores(methods, keys, space.n)
        for node in some:
            rows = slice(*np.searchsorted(near, [node, node + 1]))
            yield node, far[rows], scores[:, rows]


def _ranks(scores: np.ndarray, right: np.ndarray, answers: int, rivals: int) -> np.ndarray:
    """Of one question's answers, of which `right` marks those among the candidates.

    The question has `rivals` in all. A tie takes its mean rank.
    """
    ahead = np.sign(scores[:, None, ~right] - scores[:, right, None]) + 1
    behind = np.full((len(scores), answers - right.sum()), 1 + ((~right).sum() + rivals) / 2)
    return np.hstack([1 + ahead.sum(axis=2) / 2, behind])


def in_words(parts: list[Searched]) -> str:
    questions, candidates, answers, found = np.sum([part[1:] for part in parts], axis=0)
    return (
        f"The ranks are among the ranker's searched candidates, {candidates / questions:,.0f} for "
        f"each question on average. They hold {found / answers:.1%} of the answers; the others "
        "rank behind them. exhaustive=True (--exhaustive) scores every node."
    )
