"""The few paths between the two ends of a link that its drawing shows."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from ...features.families.patterns._columns import Path
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends

_MOST_DIRECT, _MOST_PATHS, _MOST_LONG = 3, 5, 3
_FIRST_STEPS_TRIED = 30  # in the search for paths of three steps


class Drawings:
    """A step is ``2 * layer``, plus 1 if it runs against an arc."""

    def __init__(self, net: IndexedNetwork) -> None:
        layer = np.repeat(np.arange(len(net.keys)), list(map(len, net.keys)))
        u, v = key_ends(np.concatenate(net.keys), net.n)
        near, far = np.r_[u, v], np.r_[v, u]
        step = np.r_[2 * layer, 2 * layer + np.array(net.directed)[layer]]
        order = np.lexsort((step, far, near))
        self._n, self._keys, self._step = net.n, (near * net.n + far)[order], step[order]
        near, self._neighbours = key_ends(np.unique(self._keys), net.n)
        self._degree = np.bincount(near, minlength=net.n)
        self._first = np.r_[0, np.cumsum(self._degree)]
        self._marked = np.zeros(net.n, bool)

    def of(self, layer: int, u: int, v: int, told: Sequence[Path] = ()) -> list[list[list[int]]]:
        """Each path as its inner nodes and its steps. Those of the reason, `told`, come first."""
        direct = [2 * x.steps[0][0] + x.steps[0][1] for x in told if len(x.steps) == 1]
        direct += [step for step in self._steps(u, v) if step != 2 * layer]
        paths = {x.nodes[1:-1]: [2 * i + back for i, back in x.steps] for x in told if x.nodes[2:]}
        for inner in self._between(layer, u, v):
            if len(paths) < _MOST_PATHS and inner not in paths:
                options = (self._steps(a, b) for a, b in pairwise((u, *inner, v)))
                paths[inner] = [min(x, key=lambda step: step // 2 != layer) for x in options]
        shown = [((), [step]) for step in list(dict.fromkeys(direct))[:_MOST_DIRECT]]
        return [[list(map(int, x)) for x in path] for path in (*shown, *paths.items())]

    def _steps(self, a: int, b: int) -> list[int]:
        start, stop = self._keys.searchsorted([a * self._n + b, a * self._n + b + 1])
        return self._step[start:stop].tolist()

    def _around(self, node: int) -> np.ndarray:
        return self._neighbours[self._first[node] : self._first[node + 1]]

    def _within(self, layer: int, node: int) -> np.ndarray:
        own = slice(*self._keys.searchsorted([node * self._n, (node + 1) * self._n]))
        return self._keys[own][self._step[own] // 2 == layer] % self._n

    def _rarest(self, nodes: np.ndarray, most: int) -> list[int]:
        return nodes[np.argsort(self._degree[nodes], kind="stable")[:most]].tolist()

    def _between(self, layer: int, u: int, v: int) -> list[tuple[int, ...]]:
        """Common neighbours, those in `layer` first, or else the middles of longer paths."""
        marked, ours = self._marked, self._around(u)
        marked[self._around(v)], marked[u] = True, False

        def longer() -> Iterator[tuple[int, ...]]:
            for a in self._rarest(ours[ours != v], _FIRST_STEPS_TRIED):
                theirs = self._around(a)
                yield from ((a, b) for b in self._rarest(theirs[marked[theirs]], 1))

        within = np.intersect1d(self._within(layer, u), self._within(layer, v))
        shared = self._rarest(within, _MOST_PATHS) + self._rarest(ours[marked[ours]], _MOST_PATHS)
        found: list[tuple[int, ...]] = [(node,) for node in shared]
        found = found or list(islice(longer(), _MOST_LONG))
        marked[self._around(v)] = False
        return found
