"""Recall@k and NDCG@k of each node's list, as the recommender literature defines them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._progress import Report
from ...network._keys import contains
from ...ranking._engine import Engine
from ...ranking._lists import ListRequest, lists_of
from .._tallying import Methods
from ._metrics import known_partners, pair_scores
from ._rows import GivenSplit

_NODES_A_STEP = 2048  # of progress


class Wanted(NamedTuple):
    """One layer's test edges, by the node whose list should hold them."""

    nodes: np.ndarray  # sorted; those that the network lacks come last
    sizes: np.ndarray  # each node's test edges, misses included
    row: np.ndarray  # of each edge that can be listed, its node's place in `nodes`
    target: np.ndarray

    @classmethod
    def of(cls, split: GivenSplit, layer: int, edges: pd.DataFrame) -> "Wanted":
        """An arc is for its source, a two-mode edge for its first kind, any other for both."""
        net = split.train
        u, v, listable = edges["u"].to_numpy(), edges["v"].to_numpy(), edges["key"].to_numpy() >= 0
        if layer < len(net.keys) and not (space := net.spaces[layer]).directed:
            if space.two_mode:
                assert space.sides is not None
                side = np.r_[space.sides, 0.5]  # an unknown node is opposite its partner
                turn = side[np.minimum(u, net.n)] > side[np.minimum(v, net.n)]
                u, v = np.where(turn, v, u), np.where(turn, u, v)
            else:
                back = u != v
                u, v, listable = (
                    np.r_[u, v[back]],
                    np.r_[v, u[back]],
                    np.r_[listable, listable[back]],
                )
        nodes, row, sizes = np.unique(u, return_inverse=True, return_counts=True)
        return cls(nodes, sizes, row[listable], v[listable])

    def means(self, first: np.ndarray, last: np.ndarray, k: int) -> np.ndarray:
        """Recall and NDCG, where each edge is as likely at any place from `first` to `last`."""
        depth = int(min(k, max(self.sizes.max(), last.max(initial=0, where=first <= k))))
        gain = np.r_[0, np.cumsum(1 / np.log2(np.arange(depth) + 2))]
        before, end = np.minimum(first - 1, depth), np.minimum(last, depth)
        recall = (end - before) / self.sizes[self.row]
        ndcg = (gain[end] - gain[before]) / gain[np.minimum(self.sizes, depth)][self.row]
        return (np.array([recall, ndcg]) / (last - first + 1)).sum(axis=1) / len(self.nodes)


def of_ranker(
    split: GivenSplit,
    layer: int,
    wanted: Wanted,
    engine: Engine,
    request: ListRequest,
    report: Report,
) -> np.ndarray:
    """Of the lists that `recommend` gives, with the validation edges excluded."""
    n, k, place = split.train.n, request.k, np.full(len(wanted.row), request.k + 1)
    request = request._replace(excluded={layer: known_partners(split, layer)})
    sought = pd.Index(wanted.nodes[wanted.row] * n + wanted.target)
    nodes = wanted.nodes[np.unique(wanted.row)]
    for start in range(0, len(nodes), _NODES_A_STEP):
        lists = lists_of(engine, nodes[start : start + _NODES_A_STEP], request)
        found = sought.get_indexer(lists.source * n + lists.target)
        place[found[found >= 0]] = lists.rank[found >= 0]
        report(min(1.0, (start + _NODES_A_STEP) / len(nodes)))
    return wanted.means(place, place, k)


def of_methods(
    split: GivenSplit, layer: int, wanted: Wanted, methods: Methods, k: int, report: Report
) -> np.ndarray:
    """With a row a method. All partners are scored, and ties count as if broken at random."""
    n, space, rows = split.train.n, split.train.spaces[layer], np.unique(wanted.row)
    first, last = np.ones((2, len(methods.names), len(wanted.row)), np.int64)
    size = max(methods.block_size // n, 1)
    for start in range(0, len(rows), size):
        some = rows[start : start + size]
        source, target = np.broadcast_arrays(wanted.nodes[some, None], np.arange(n))
        keys = space.keys(source, target)
        scored = space.admits(source, target) & ~contains(split.known[layer], keys)
        scores = np.full((len(methods.names), *keys.shape), -np.inf)
        scores[:, scored] = pair_scores(methods, keys[scored], n)
        for i in np.flatnonzero(contains(some, wanted.row)):
            rivals = scores[:, np.searchsorted(some, wanted.row[i])]
            own = rivals[:, [wanted.target[i]]]
            first[:, i], last[:, i] = 1 + (rivals > own).sum(axis=1), (rivals >= own).sum(axis=1)
        report((start + len(some)) / len(rows))
    return np.array([wanted.means(*places, k) for places in zip(first, last, strict=True)])
