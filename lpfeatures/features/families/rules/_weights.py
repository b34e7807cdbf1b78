"""The linear model that weighs the rules, trained to rank an answer above its rivals.

A pair's score adds up a weight for each rule that joins it, one for each kind of step that either
end has (the layer's domain and range), and the weighted summaries. The loss is the softmax over
each question's candidates. It is minimised by Adagrad, since few weights meet any one question.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ...._runtime import kernel
from ._evidence import WIDTH, Roles
from ._paths import Matches

_EPOCHS = 2  # a third learns the examples by heart
# Adagrad's rates, which also limit how far a weight can go. A rule was chosen because it explains
# some of the examples, so its own weight is the least to be trusted.
_RULE_RATE, _ROLE_RATE, _LAYER_RATE, _SHARED_RATE = 0.03, 0.07, 0.1, 0.05
_NEGLIGIBLE = 1e-3  # a candidate with a smaller slope moves no weight


class Weights(NamedTuple):
    """A last axis of 2 has the weight of being there at all, and that of the value."""

    of_rules: np.ndarray  # (rules, 2)
    of_roles: np.ndarray  # (2k, 2k, 2): by the way that leads to a node, and the node's step
    of_summaries: np.ndarray  # (k + 1, WIDTH): each layer's own, and last those that all share

    @classmethod
    def filled(cls, value: float, rules: int, k: int) -> "Weights":
        shapes = (rules, 2), (2 * k, 2 * k, 2), (k + 1, WIDTH)
        return cls(*(np.full(shape, value, np.float32) for shape in shapes))


class Candidates(NamedTuple):
    """Question q asks along way[q], and has the candidates from first[q] to first[q + 1]."""

    way: np.ndarray
    first: np.ndarray
    node: np.ndarray
    found: Matches
    value: np.ndarray  # of each entry of `found`
    summaries: np.ndarray

    @classmethod
    def of(
        cls,
        way: np.ndarray,
        first: np.ndarray,
        node: np.ndarray,
        found: Matches,
        summaries: np.ndarray,
    ) -> "Candidates":
        value = np.log2(found.weight)
        value += 4  # about 0 for a typical path
        value /= 4
        return cls(way, first, node, found, value, summaries)


def trained(
    rows: Candidates,
    stands_for: np.ndarray,
    roles: Roles,
    rules: int,
    k: int,
    rng: np.random.Generator,
) -> Weights:
    """`stands_for` is the number of rivals that each candidate stands for, and 0 for an answer."""
    weights, squares, slopes = (Weights.filled(x, rules, k) for x in (0, 1, 0))
    order = np.concatenate([rng.permutation(len(rows.way)) for _ in range(_EPOCHS)])
    _descend(rows, stands_for, roles, order, weights, squares, slopes)
    return weights


@register_jitable
def _role_score(roles: Roles, node: int, weights: np.ndarray) -> float:
    total = 0.0
    for i in range(roles.first[node], roles.first[node + 1]):
        total += weights[roles.kind[i], 0] + weights[roles.kind[i], 1] * roles.value[i]
    return total


@kernel
def role_scores(roles: Roles, weights: np.ndarray, way: np.ndarray, node: np.ndarray) -> np.ndarray:
    """What each node's kinds of step add to the score of a pair in which `way` leads to it."""
    out = np.empty(len(node))
    for i in range(len(node)):
        out[i] = _role_score(roles, node[i], weights[way[i]])
    return out


@register_jitable
def _pair_scores(rows: Candidates, weights: Weights, question: int, out: np.ndarray) -> None:
    first, rule, value, dense = rows.found.first, rows.found.rule, rows.value, rows.summaries
    of_rules, k = weights.of_rules, len(weights.of_summaries) - 1
    own, shared = weights.of_summaries[rows.way[question] % k], weights.of_summaries[k]
    for row in range(rows.first[question], rows.first[question + 1]):
        total = 0.0
        for i in range(first[row], first[row + 1]):
            total += of_rules[rule[i], 0] + of_rules[rule[i], 1] * value[i]
        for j in range(WIDTH):
            total += dense[row, j] * (own[j] + shared[j])
        out[row] = total


@kernel
def pair_scores(rows: Candidates, weights: Weights) -> np.ndarray:
    """Each candidate's score, but for the `role_scores` of its ends."""
    out = np.empty(len(rows.node))
    for question in range(len(rows.way)):
        _pair_scores(rows, weights, question, out)
    return out


@register_jitable
def _gather(slopes: np.ndarray, places: np.ndarray, values: np.ndarray, slope: float) -> None:
    for i in range(len(places)):
        slopes[places[i], 0] += slope
        slopes[places[i], 1] += slope * values[i]


@register_jitable(error_model="numpy")
def _step(
    weights: np.ndarray, squares: np.ndarray, slopes: np.ndarray, places: np.ndarray, rate: float
) -> None:
    for i in places:
        if slopes[i, 0] != 0:
            for j in range(weights.shape[1]):
                squares[i, j] += slopes[i, j] ** 2
                weights[i, j] -= rate * slopes[i, j] / np.sqrt(squares[i, j])
                slopes[i, j] = 0


@register_jitable
def _softmax_slopes(scores: np.ndarray, stands_for: np.ndarray) -> None:
    """Overwrite the scores. Each answer competes with the rivals, and not with other answers."""
    top, rivals, pull = -np.inf, 1e-30, 0.0
    for score in scores:
        top = max(top, score)
    for i in range(len(scores)):
        scores[i] = np.exp(max(scores[i] - top, -60.0))
        rivals += scores[i] * stands_for[i]
    for i in range(len(scores)):
        if stands_for[i] == 0:
            pull += 1 / (rivals + scores[i])
            scores[i] = -rivals / (rivals + scores[i])
    for i in range(len(scores)):
        if stands_for[i] > 0:
            scores[i] *= stands_for[i] * pull


@kernel
def _descend(
    rows: Candidates,
    stands_for: np.ndarray,
    roles: Roles,
    order: np.ndarray,
    weights: Weights,
    squares: Weights,
    slopes: Weights,
) -> None:
    k, first, rule = len(weights.of_summaries) - 1, rows.found.first, rows.found.rule
    scores, dense, of_roles = np.empty(len(rows.node)), np.zeros(WIDTH), slopes.of_roles[0]
    for question in order:
        way, low, high = rows.way[question], rows.first[question], rows.first[question + 1]
        _pair_scores(rows, weights, question, scores)
        for row in range(low, high):
            scores[row] += _role_score(roles, rows.node[row], weights.of_roles[way])
        _softmax_slopes(scores[low:high], stands_for[low:high])
        for row in range(low, high):
            if abs(scores[row]) > _NEGLIGIBLE:
                a, b = first[row], first[row + 1]
                _gather(slopes.of_rules, rule[a:b], rows.value[a:b], scores[row])
                a, b = roles.first[rows.node[row]], roles.first[rows.node[row] + 1]
                _gather(of_roles, roles.kind[a:b], roles.value[a:b], scores[row])
                for j in range(WIDTH):
                    dense[j] += scores[row] * rows.summaries[row, j]
        met = rule[first[low] : first[high]]
        _step(weights.of_rules, squares.of_rules, slopes.of_rules, met, _RULE_RATE)
        for node in rows.node[low:high]:
            met = roles.kind[roles.first[node] : roles.first[node + 1]]
            _step(weights.of_roles[way], squares.of_roles[way], of_roles, met, _ROLE_RATE)
        for j in range(WIDTH):
            for i, rate in ((way % k, _LAYER_RATE), (k, _SHARED_RATE)):
                squares.of_summaries[i, j] += dense[j] ** 2
                weights.of_summaries[i, j] -= rate * dense[j] / np.sqrt(squares.of_summaries[i, j])
            dense[j] = 0
