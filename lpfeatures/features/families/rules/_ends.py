"""What the two ends of a pair say by themselves: rules with a fixed node, and domain and range.

A rule with a fixed node reads "who was born in Lyon speaks French". Its condition is a group of
`Steps` (those born in Lyon), and so is its conclusion (those who speak French).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...._runtime import kernel
from ..patterns._kernels import first_at
from ._steps import Steps

_DOUBT = 3.0  # cases added against each rule, so that two out of two is no certainty
_LEAST_CONFIDENCE = 0.02  # a lower one keeps more rules, which take memory and say little
_LARGEST_CASE = 500  # edges of a node that counts as a case. It costs their square


class Ends(NamedTuple):
    conditions: np.ndarray  # the groups that each node is in, rising, in the place of its edges
    place: np.ndarray  # of each group among the conclusions
    first: np.ndarray  # the conclusion at place i has the rules from first[i] to first[i + 1]
    condition: np.ndarray  # of each rule, rising within a conclusion
    confidence: np.ndarray
    implied: np.ndarray  # [a, b]: the share of the nodes with a step b that have a step a too

    @classmethod
    def of(cls, steps: Steps) -> "Ends":
        n, groups, degree = steps.n, len(steps.kind), steps.degree
        node = np.repeat(np.arange(n), degree)
        conditions = (np.sort(node * groups + steps.reverse) % max(groups, 1)).astype(np.int32)
        has = sparse.csr_array((np.ones(groups), steps.kind, steps.groups), (n, len(steps.back)))
        both = (has.T @ has).toarray()
        implied = both / (both.diagonal() + _DOUBT)
        np.fill_diagonal(implied, 0)

        order = np.argsort(steps.kind, kind="stable")
        first, condition, confidence = _rules(steps, order, degree <= _LARGEST_CASE)
        rules = sparse.csr_array((confidence, condition, first), (groups, groups))
        rules.sort_indices()
        place, first, condition = (
            x.astype(np.int32) for x in (np.argsort(order), rules.indptr, rules.indices)
        )
        return cls(conditions, place, first, condition, rules.data, implied.astype(np.float32))


@kernel
def _rules(
    steps: Steps, order: np.ndarray, is_case: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A rule's confidence is among the nodes that have some step of the kind that it concludes."""
    edges, groups, reverse = steps.edges, steps.groups, steps.reverse
    cases, hits, met = np.zeros((3, len(order) + 1), np.int32)
    first, size, kind = np.zeros(len(order) + 1, np.int64), 0, -1
    condition, confidence = np.empty(len(order), np.int32), np.empty(len(order), np.float32)
    for place, conclusion in enumerate(order):
        if steps.kind[conclusion] != kind:
            kind, cases[:] = steps.kind[conclusion], 0
            for node, group in enumerate(steps.group_at[steps.back[kind]]):
                if group >= 0 and is_case[node]:
                    for edge in range(edges[groups[node]], edges[groups[node + 1]]):
                        cases[reverse[edge]] += 1
        count = 0
        if edges[conclusion + 1] - edges[conclusion] > 1:
            for node in steps.far[edges[conclusion] : edges[conclusion + 1]]:
                if is_case[node]:
                    for group in reverse[edges[groups[node]] : edges[groups[node + 1]]]:
                        met[count] = group
                        count += hits[group] == 0
                        hits[group] += 1
        if size + count > len(condition):
            condition = np.concatenate((condition, condition))
            confidence = np.concatenate((confidence, confidence))
        for group in met[:count]:
            if hits[group] > 1 and group != conclusion:
                condition[size], confidence[size] = group, hits[group] / (cases[group] + _DOUBT)
                size += confidence[size] >= _LEAST_CONFIDENCE
            hits[group] = 0
        first[place + 1] = size
    return first, condition[:size].copy(), confidence[:size].copy()


@kernel
def of_end(steps: Steps, ends: Ends, way: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """What speaks for a step of the kind `way` from u to v, as far as u's other edges tell.

    The columns are the highest confidence of a rule that concludes it, the sum of the confidences,
    that of their cubes, how surely u's other kinds of step imply this kind, u's steps of this
    kind, and all its steps. A v of -1 is no node.
    """
    out = np.zeros((len(u), 6), np.float32)
    for pair in range(len(u)):
        low, high = steps.groups[u[pair]], steps.groups[u[pair] + 1]
        for group in range(low, high):
            out[pair, 3] = max(out[pair, 3], ends.implied[way[pair], steps.kind[group]])
            if steps.kind[group] == way[pair]:
                out[pair, 4] = steps.edges[group + 1] - steps.edges[group]
        i, end_i = steps.edges[low], steps.edges[high]
        out[pair, 5] = end_i - i
        conclusion = steps.group_at[steps.back[way[pair]], v[pair]]
        if v[pair] < 0 or conclusion < 0:
            continue
        place = ends.place[conclusion]
        j, end_j = ends.first[place], ends.first[place + 1]
        while i < end_i and j < end_j:
            if ends.conditions[i] < ends.condition[j]:
                i = first_at(ends.conditions, i + 1, end_i, ends.condition[j])
            elif ends.conditions[i] > ends.condition[j]:
                j = first_at(ends.condition, j + 1, end_j, ends.conditions[i])
            else:
                confidence = ends.confidence[j]
                out[pair, 0] = max(out[pair, 0], confidence)
                out[pair, 1] += confidence
                out[pair, 2] += confidence**3
                i, j = i + 1, j + 1
    return out
