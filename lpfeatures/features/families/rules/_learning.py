"""Learning rules and their weights from a network's own edges, with a tenth hidden at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....network._indexed import IndexedNetwork
from ....network._keys import contains, reversed_keys
from ._evidence import WIDTH, Evidence, Roles, of_paths, summaries
from ._examples import Questions, draw
from ._mining import mine
from ._paths import Matches, Tree, matches
from ._rules import Rules
from ._steps import Steps, reverses
from ._weights import Candidates, Weights, pair_scores, role_scores, trained

_FOLDS = 10
_SYMMETRIC = 0.7  # a layer with this share of its arcs reversed is walked either way
_DOUBT = 20.0  # candidates added against each rule, so that two out of two is no certainty
_TYPICAL_TOTAL = 0.25  # the sum of exp(score) over a question's candidates, for each answer
_ROWS_A_PASS = 4096  # so that temporary arrays stay small


class _Drawn(NamedTuple):
    """Questions with their candidates. The nodes of a fold follow those of the one before."""

    way: np.ndarray  # of each question
    start: np.ndarray
    size: np.ndarray
    node: np.ndarray  # of each candidate
    stands_for: np.ndarray
    ends: np.ndarray
    entries: np.ndarray
    rule: np.ndarray  # of each entry
    weight: np.ndarray


def learn_rules(net: IndexedNetwork, edges: int, rng: np.random.Generator) -> Rules:
    """From about so many hidden `edges`. Every layer of `net` is directed."""
    k, sizes = len(net.keys), np.array([len(keys) for keys in net.keys])
    mutual = [contains(keys, reversed_keys(keys, net.n)).sum() for keys in net.keys]
    symmetric = np.array(mutual) > _SYMMETRIC * sizes
    mined = zip(net.keys, _shares(sizes, edges // 3), strict=True)
    sample = [rng.permutation(keys)[:size] for keys, size in mined]
    layer, steps = mine(Steps.of(net.keys, net.n, symmetric), sample)
    tree, counts = Tree.of(layer, steps, reverses(symmetric)), np.zeros((2, len(layer)))

    # Small layers need more folds than the large ones, of which only a part is asked.
    folds = min(-(-2 * _FOLDS * edges // max(sizes.sum(), 1)), _FOLDS)
    offered = sizes * folds / _FOLDS
    asked = _shares(offered, edges) / np.maximum(offered, 1e-9)
    dealt = [_dealt(space.units(x), rng) for space, x in zip(net.spaces, net.keys, strict=True)]
    parts: list[_Drawn] = []
    networks = []
    for fold in range(folds):
        hidden = [keys[own == fold] for keys, own in zip(net.keys, dealt, strict=True)]
        visible = [keys[own != fold] for keys, own in zip(net.keys, dealt, strict=True)]
        evidence = Evidence(visible, net.n, symmetric, tree)
        questions = Questions.of(hidden, visible, net.n, asked, rng)
        parts += _drawn(evidence, questions, fold * net.n, counts, rng)
        networks.append(Roles.of(evidence.arcs))
    weights, intercept = Weights.filled(0, len(layer), k), np.zeros(k)
    if parts:
        drawn, roles = (
            _Drawn(*map(np.concatenate, zip(*parts, strict=True))),
            Roles.joined(networks),
        )
        parts.clear()
        rows = _candidates(drawn, counts, (steps >= 0).sum(axis=1))
        weights = trained(rows, drawn.stands_for, roles, len(layer), k, rng)
        intercept = _intercepts(drawn, rows, roles, weights)
    confidence = (counts[1] / (counts[0] + _DOUBT)).astype(np.float32)
    return Rules(symmetric, layer, steps, confidence, *weights, intercept)


def _shares(sizes: np.ndarray, total: int) -> np.ndarray:
    """About `total` in all, by the square root of each size, and no more than the size."""
    roots = np.sqrt(sizes)
    scales = np.sort(np.r_[0, roots])  # at which a layer is used up
    scale = np.interp(total, np.minimum(sizes, np.outer(scales, roots)).sum(axis=1), scales)
    return np.ceil(np.minimum(sizes, scale * roots)).astype(int)


def _dealt(units: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    different, which = np.unique(units, return_inverse=True)
    return ((rng.permutation(len(different)) + rng.integers(_FOLDS)) % _FOLDS)[which]


def _drawn(
    evidence: Evidence,
    questions: Questions,
    offset: int,
    counts: np.ndarray,
    rng: np.random.Generator,
) -> Iterator[_Drawn]:
    for some, reached in evidence.passes(questions.way, questions.start):
        way, start = questions.way[some], questions.start[some]
        first, node, stands_for = draw(evidence.arcs, reached, questions, some, counts, rng)
        found, size = matches(reached, first, node, evidence.arcs.n), np.diff(first)
        ends = evidence.of_ends(np.repeat(way, size), np.repeat(start, size), node)
        paths = np.diff(found.first), found.rule, found.weight
        yield _Drawn(way, start + offset, size, node + offset, stands_for, ends, *paths)


def _candidates(drawn: _Drawn, counts: np.ndarray, length: np.ndarray) -> Candidates:
    first, (reached, hits) = np.r_[0, np.cumsum(drawn.entries)], counts
    dense = np.empty((len(drawn.node), WIDTH), np.float32)
    for top in range(0, len(dense), _ROWS_A_PASS):
        rows, own = slice(top, top + _ROWS_A_PASS), first[top : top + _ROWS_A_PASS + 1]
        found = Matches(own - own[0], drawn.rule[own[0] : own[-1]], drawn.weight[own[0] : own[-1]])
        # An answer was counted from both of its ends, and must not raise its rules' confidence.
        others = hits[found.rule] - 2 * np.repeat(drawn.stands_for[rows] == 0, drawn.entries[rows])
        confidence = np.maximum(others, 0) / (reached[found.rule] + _DOUBT)
        dense[rows] = summaries(of_paths(found, confidence, length), drawn.ends[rows])
    found = Matches(first, drawn.rule, drawn.weight)
    return Candidates.of(drawn.way, np.r_[0, np.cumsum(drawn.size)], drawn.node, found, dense)


def _intercepts(drawn: _Drawn, rows: Candidates, roles: Roles, weights: Weights) -> np.ndarray:
    """A softmax leaves each layer's level open. These bring all layers to the same one."""
    k, way, true = len(weights.of_summaries) - 1, drawn.way, drawn.stands_for == 0
    scores = pair_scores(rows, weights)
    scores += role_scores(roles, weights.of_roles, np.repeat(way, drawn.size), drawn.node)
    totals = np.logaddexp.reduceat(scores + np.log(drawn.stands_for + true), rows.first[:-1])
    totals += role_scores(roles, weights.of_roles, (way + k) % (2 * k), drawn.start)
    totals -= np.log(np.add.reduceat(true, rows.first[:-1]) * _TYPICAL_TOTAL)
    by_layer = np.bincount(way % k, totals, k) + totals.mean()
    return -by_layer / (np.bincount(way % k, minlength=k) + 1)
