"""All that the rules find for some pairs, as the inputs of a linear model."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...._runtime import kernel
from ._ends import Ends, of_end
from ._mining import LONGEST
from ._paths import Matches, Reached, Tree, reach
from ._steps import Steps

_QUESTIONS_A_PASS = 32  # more spare calls, and hold more paths at once

# A summary x enters as ``size * log(1 + x / knee)``: it counts by its ratio above the knee, and
# the sizes give all a like spread. These are the knees and sizes of the columns of `_of_paths`,
# and of those of `of_end`.
_OF_PATHS = np.array([(1e-3, 0.5), (1e-3, 0.5), (1e-4, 0.5), *[(3e-3, 0.33)] * LONGEST], np.float32)
_OF_END = np.array([(0.03, 1), (0.1, 0.5), (0.01, 0.5), (0.02, 0.5), (1, 1), (1, 0.5)], np.float32)
END_WIDTH = len(_OF_END) + 4
PATH_WIDTH = len(_OF_PATHS) + 1
WIDTH = PATH_WIDTH + 2 * END_WIDTH  # the paths, then the source, then the target


class Roles(NamedTuple):
    """The kinds of step that each node has. Node u has the entries from first[u] on."""

    first: np.ndarray
    kind: np.ndarray
    value: np.ndarray  # it grows with the number of such steps

    @classmethod
    def of(cls, steps: Steps) -> "Roles":
        value = np.log(np.diff(steps.edges)) / 2
        return cls(steps.groups.astype(np.int64), steps.kind, value.astype(np.float32))

    @classmethod
    def joined(cls, parts: Sequence["Roles"]) -> "Roles":
        """The nodes of each part follow those of the one before."""
        first, kind, value = zip(*parts, strict=True)
        sizes = np.concatenate([np.diff(x) for x in first])
        return cls(np.r_[0, np.cumsum(sizes)], np.concatenate(kind), np.concatenate(value))


class Evidence:
    """What the rules need of one network's edges."""

    def __init__(self, keys: Sequence[np.ndarray], n: int, symmetric: np.ndarray, tree: Tree):
        self.arcs, self._tree = Steps.of(keys, n), tree
        self._walks = Steps.of(keys, n, symmetric) if symmetric.any() else self.arcs
        self._ends = Ends.of(self.arcs)

    def passes(self, way: np.ndarray, start: np.ndarray) -> Iterator[tuple[slice, Reached]]:
        """A few questions at a time, with what the rules reach from them."""
        for first in range(0, len(way), _QUESTIONS_A_PASS):
            some = slice(first, min(first + _QUESTIONS_A_PASS, len(way)))
            yield some, reach(self._walks, self._tree, way[some], start[some])

    def of_ends(self, way: np.ndarray, start: np.ndarray, far: np.ndarray) -> np.ndarray:
        """Of shape (p, 2, 6): `of_end` for the source of each pair, and for its target."""
        turned = way >= len(self.arcs.back) // 2
        layer = np.where(turned, self.arcs.back[way], way)
        u, v = np.where(turned, far, start), np.where(turned, start, far)
        return np.stack([self.of_end(layer, u, v), self.of_end(self.arcs.back[layer], v, u)], 1)

    def of_end(self, way: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return of_end(self.arcs, self._ends, *(x.astype(np.int64) for x in (way, u, v)))


def of_paths(found: Matches, confidence: np.ndarray, length: np.ndarray) -> np.ndarray:
    """`confidence` is that of each entry of `found`, and `length` that of each rule."""
    return _of_paths(found, confidence.astype(np.float32, copy=False), length)


@kernel
def _of_paths(found: Matches, confidence: np.ndarray, length: np.ndarray) -> np.ndarray:
    """The highest confidence, their sum, their sum by weight, and the weight at each length."""
    out = np.zeros((len(found.first) - 1, 3 + LONGEST), np.float32)
    for pair in range(len(out)):
        for entry in range(found.first[pair], found.first[pair + 1]):
            out[pair, 0] = max(out[pair, 0], confidence[entry])
            out[pair, 1] += confidence[entry]
            out[pair, 2] += confidence[entry] * found.weight[entry]
            out[pair, 2 + length[found.rule[entry]]] += found.weight[entry]
    return out


def summaries(paths: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The `WIDTH` dense inputs of each pair."""
    both = end_summaries(ends).reshape(len(ends), 2 * END_WIDTH)
    return np.hstack([_logarithms(paths, _OF_PATHS), 3 * paths[:, :1], both])


def end_summaries(ends: np.ndarray) -> np.ndarray:
    surest, own, degree = (ends[..., [column]] for column in (0, 4, 5))
    parts = _logarithms(ends, _OF_END), 3 * surest, own > 0, own == 1, degree == 0
    return np.concatenate(parts, axis=-1)


def _logarithms(values: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    return np.log(1 + values / shapes[:, 0]) * shapes[:, 1]
