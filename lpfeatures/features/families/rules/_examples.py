"""Questions to learn the rules' weights from: hidden edges, each beside a sample of its rivals."""

from typing import NamedTuple

import numpy as np

from ...._runtime import kernel
from ....network._keys import key_ends
from ..patterns._kernels import first_at
from ._paths import Reached
from ._steps import Steps

# Rivals drawn for a question: by the paths that lead to them, as ends of the layer's edges, and
# evenly. More steady the weights, and cost time and memory.
_BY_PATHS, _BY_EDGES, _EVENLY = 24, 18, 4
_HIDDEN_COPIES = 9  # so that the hidden edges' ends are drawn as often as the visible ones'
_MOST_ANSWERS = 8  # of one question


class Questions(NamedTuple):
    """Question q asks along way[q] from start[q], and has the answers from first_answer[q] on."""

    way: np.ndarray
    start: np.ndarray
    answers: np.ndarray
    first_answer: np.ndarray
    ends: np.ndarray  # the far ends of edges. Way w has those from first_end[w] on, rising
    first_end: np.ndarray

    @classmethod
    def of(
        cls,
        hidden: list[np.ndarray],
        visible: list[np.ndarray],
        n: int,
        asked: np.ndarray,
        rng: np.random.Generator,
    ) -> "Questions":
        """From both ends of the `hidden` edges. `asked` is the share that each layer keeps."""
        k, (u, v) = len(hidden), key_ends(np.concatenate(hidden), n)
        way = np.repeat(np.arange(2 * k), [len(keys) for keys in hidden] * 2)
        order = rng.permutation(len(way))  # so that a question's first answers are a fair sample
        different, which = np.unique((way * n + np.r_[u, v])[order], return_inverse=True)
        kept = rng.random(len(different)) < asked[different // n % k]
        rows = np.argsort(which, kind="stable")
        answers = np.r_[v, u][order[rows[kept[which[rows]]]]]
        first_answer = np.r_[0, np.cumsum(np.bincount(which)[kept])]
        # A node that is an answer elsewhere looks like one, and an even draw would seldom meet it.
        ends = [
            np.r_[seen, np.tile(unseen, _HIDDEN_COPIES)]
            for seen, unseen in zip(visible, hidden, strict=True)
        ]
        way = np.repeat(np.arange(2 * k), [len(keys) for keys in ends] * 2)
        cells = np.sort(way * n + np.concatenate(key_ends(np.concatenate(ends), n)[::-1]))
        first_end = np.searchsorted(cells, n * np.arange(2 * k + 1))
        way, start = np.divmod(different[kept], n)
        return cls(way, start, answers, first_answer, cells % n, first_end)


def draw(
    steps: Steps,
    reached: Reached,
    questions: Questions,
    some: slice,
    counts: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each question's first row, each row's node, and how many rivals it stands for: 0 if true.

    Row 0 of `counts` gains the candidates that each rule reaches, and row 1 the answers.
    """
    way, start = questions.way[some], questions.start[some]
    own = questions._replace(
        way=way, start=start, first_answer=questions.first_answer[some.start :]
    )
    return _draw(steps, reached, own, rng.random((len(way), 1 + _BY_EDGES + _EVENLY)), counts)


@kernel
def _draw(
    steps: Steps, reached: Reached, questions: Questions, luck: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`taken` is 2q for a node that is no candidate or is drawn, and 2q + 1 for an answer."""
    way, start, answers, first_answer, ends, first_end = questions
    n, draws = len(steps.groups) - 1, _BY_PATHS + _BY_EDGES + _EVENLY
    first, size = np.zeros(len(way) + 1, np.int64), 0
    node = np.empty(len(way) * (draws + _MOST_ANSWERS), np.int64)
    stands_for = np.zeros(len(node), np.float32)
    pull, seen, taken = np.zeros(n), np.empty(n + 1, np.int64), np.full(n, -1)
    drawn = np.empty(draws, np.int64)
    for q in range(len(way)):
        taken[start[q]] = 2 * q
        group = steps.group_at[way[q], start[q]]
        if group >= 0:
            for edge in range(steps.edges[group], steps.edges[group + 1]):
                taken[steps.far[edge]] = 2 * q
        for i in range(first_answer[q], first_answer[q + 1]):
            taken[answers[i]] = 2 * q + 1
            if i < first_answer[q] + _MOST_ANSWERS:
                node[size] = answers[i]
                size += 1
        count, total = 0, 0.0
        for entry in range(reached.first[q], reached.first[q + 1]):
            v = reached.node[entry]
            if taken[v] != 2 * q:
                counts[0, reached.rule[entry]] += 1
                counts[1, reached.rule[entry]] += taken[v] > 2 * q
            if taken[v] < 2 * q:
                seen[count] = v
                count += pull[v] == 0
                pull[v] += reached.weight[entry]
                total += reached.weight[entry]
        used, passed = 0, 0.0
        for v in seen[:count]:  # a systematic sample
            passed += pull[v] * _BY_PATHS / total
            while used < _BY_PATHS and used + luck[q, 0] < passed:
                drawn[used] = v
                used += 1
        low, high = first_end[way[q]], first_end[way[q] + 1]
        for i in range(_BY_EDGES):
            drawn[used] = ends[low + int(luck[q, 1 + i] * (high - low))]
            used += 1
        for i in range(_EVENLY):
            drawn[used] = int(luck[q, 1 + _BY_EDGES + i] * n)
            used += 1
        for v in drawn[:used]:
            if taken[v] < 2 * q:
                missed = (1 - 1 / n) ** _EVENLY * max(
                    1 - pull[v] * _BY_PATHS / max(total, 1e-30), 0
                )
                place = first_at(ends, low, high, v)
                copies = first_at(ends, place, high, v + 1) - place
                missed *= (1 - copies / (high - low)) ** _BY_EDGES
                taken[v], node[size], stands_for[size] = 2 * q, v, 1 / (1 - missed)
                size += 1
        for v in seen[:count]:
            pull[v] = 0
        first[q + 1] = size
    return first, node[:size], stands_for[:size]
