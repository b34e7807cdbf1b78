"""Filtered ranks, top-k accuracy and AUROC of several methods on one given split."""

import numpy as np
from scipy import sparse
from sklearn.metrics import roc_auc_score

from ..._progress import Report
from ..._runtime import kernel
from ...network._keys import contains, distinct, key_ends
from ...sampling._hiding import Split
from .._tallying import Methods, tallied
from ._rows import GivenSplit

HITS_AT = (1, 3, 10)

_LAST = -1e300  # the score of what cannot be scored
_TIED_BITS = 40  # scores that agree in so many bits, about 12 digits, are tied


def pair_scores(methods: Methods, keys: np.ndarray, n: int) -> np.ndarray:
    """Of pairs in the methods' one layer, with a row a method, and without rounding noise."""
    out = np.empty((len(methods.names), len(keys)))
    for start in range(0, len(keys), methods.block_size):
        part = slice(start, start + methods.block_size)
        score = methods.on_block(*key_ends(keys[part], n))
        for row, name in zip(out, methods.names, strict=True):
            row[part] = score(name)[0]
    bits, spare = np.maximum(out, _LAST, out=out).view(np.int64), 52 - _TIED_BITS
    bits += 1 << (spare - 1)
    bits &= -1 << spare
    return out


def filtered_ranks(split: GivenSplit, layer: int, methods: Methods, report: Report) -> np.ndarray:
    """The rank of each end of each test edge, with a row a method. A miss has an infinite one.

    An end is ranked among the nodes that could stand there, less those that make another known
    edge. Each question is scored once, however many test edges answer it.
    """
    part, n = split.test[layer], split.train.n
    ranks = [np.full((len(methods.names), 2 * part.unscored), np.inf)]
    if not len(part.keys):
        return ranks[0]
    space, (u, v) = split.train.spaces[layer], key_ends(part.keys, n)
    # A question is its node, plus n where it asks for the source of an arc.
    question, answer = np.r_[u, v + n * space.directed], np.r_[v, u]
    asked = distinct(question)
    size = max(methods.block_size // n, 1)
    for start in range(0, len(asked), size):
        some = asked[start : start + size]
        near, far = np.broadcast_arrays(some[:, None] % n, np.arange(n))
        backwards = some[:, None] >= n
        source, target = np.where(backwards, far, near), np.where(backwards, near, far)
        keys = space.keys(source, target)
        scored = space.admits(source, target) & ~contains(split.known[layer], keys)
        scores = np.zeros((len(methods.names), *keys.shape))
        scores[:, scored] = pair_scores(methods, keys[scored], n)
        ours = np.flatnonzero(contains(some, question))
        rival = scored & ~contains(part.keys, keys)
        ranks.append(_ranks(scores, rival, np.searchsorted(some, question[ours]), answer[ours]))
        report((start + len(some)) / len(asked))
    return np.hstack(ranks)


@kernel
def _ranks(
    scores: np.ndarray, rival: np.ndarray, question: np.ndarray, answer: np.ndarray
) -> np.ndarray:
    """A tie takes its mean rank."""
    out = np.ones((len(scores), len(question)))
    for method in range(len(scores)):
        for i in range(len(question)):
            row, counts = scores[method, question[i]], rival[question[i]]
            own, above, level = row[answer[i]], 0, 0
            for node in range(len(row)):
                above += counts[node] & (row[node] > own)
                level += counts[node] & (row[node] >= own)
            out[method, i] += (above + level) / 2
    return out


def known_partners(split: GivenSplit, layer: int, incoming: bool = False) -> sparse.csr_array:
    """Row u has the targets of u's training and validation edges, or else their sources."""
    n, keys = split.train.n, split.known[layer]
    known = sparse.csr_array((np.ones(len(keys)), key_ends(keys, n)), (n, n))
    if not split.train.directed[layer]:
        return sparse.csr_array(known + known.T)
    return sparse.csr_array(known.T) if incoming else known


def ranks_among(
    split: GivenSplit, layer: int, methods: Methods, edges: np.ndarray, negatives: np.ndarray
) -> np.ndarray:
    """The rank of each test edge among its own row of `negatives`, with a row a method.

    Both are keys, with -1 for a pair that cannot be scored. A tie takes its mean rank.
    """
    ranks, scored = np.full((len(methods.names), len(edges)), np.inf), edges >= 0
    if not scored.any():
        return ranks
    edges, negatives = edges[scored], negatives[scored]
    rival = negatives >= 0
    for true in (split.known[layer], split.test[layer].keys):
        rival &= ~contains(true, negatives)
    keys = distinct(np.r_[edges, negatives[rival]])
    own, others = np.searchsorted(keys, edges)[:, None], np.searchsorted(keys, negatives * rival)
    for row, scores in zip(ranks, pair_scores(methods, keys, split.train.n), strict=True):
        ahead = np.sign(scores[others] - scores[own]) + 1
        row[scored] = 1 + (ahead * rival).sum(axis=1) / 2
    return ranks


def rank_metrics(ranks: np.ndarray) -> np.ndarray:
    """MRR, then the hits, with a row a method."""
    return np.stack([1 / ranks, *(ranks <= k for k in HITS_AT)]).mean(axis=2).T


def auroc(split: GivenSplit, layer: int, methods: Methods) -> np.ndarray:
    """Of each method, in a layer that has negatives."""
    parts, sides = (split.test[layer], split.negatives[layer]), []
    for part in parts:
        sides.append(pair_scores(methods, part.keys, split.train.n))
        sides.append(np.full((len(methods.names), part.unscored), 2 * _LAST))
    y = np.repeat([1, 0], [len(part) for part in parts])
    return np.array([roc_auc_score(y, scores) for scores in np.hstack(sides)])


def top_k(
    split: GivenSplit, layers: list[int], methods: Methods, threads: int, report: Report
) -> tuple[np.ndarray, str]:
    """The accuracy, with a row a layer and a column a method; and the candidates in words."""
    net = split.train
    hidden = [keys[:0] for keys in net.keys]
    for layer in layers:
        # A key past the last pair counts towards k, and is never found.
        part = split.test[layer]
        hidden[layer] = np.r_[part.keys, net.n**2 + np.arange(part.unscored)]
    sought = Split(net.with_keys(split.known), tuple(hidden))
    table = tallied(sought, layers, "auto", methods, threads, report)
    return table["accuracy"].to_numpy().reshape(len(layers), -1), table["candidates"].iloc[0]
