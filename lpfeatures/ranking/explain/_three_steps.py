"""The one longer pattern that reasons count: three steps within a layer."""

import numpy as np
from scipy import sparse

from ...features.families.patterns._columns import Path
from ...network._indexed import IndexedNetwork
from ...network._keys import contains, key_ends

# The nodes whose pairs are counted. More steady the record, and each can reach every other node.
_MOST_SOURCES, _MOST_PAIRS = 200, 4_000_000
_FEWEST_ALIKE = 50  # pairs that a record rests on, where there are so many


class LongWalks:
    """Paths of three steps within one layer: there, back and there again.

    They are the shortest that can join the two sides of a two-mode layer.
    """

    def __init__(self, net: IndexedNetwork, layer: int) -> None:
        u, v = key_ends(arcs := net.as_arcs.keys[layer], net.n)
        self._out = out = sparse.csr_array((np.ones(len(u), np.int64), (u, v)), (net.n, net.n))
        self._into = into = sparse.csr_array(out.T)
        self._steps = (layer, False), (layer, net.directed[layer]), (layer, False)
        active = np.flatnonzero(np.diff(out.indptr))
        most = int(np.clip(_MOST_PAIRS // net.n, 1, _MOST_SOURCES))
        sources = active[:: -(-len(active) // most) or 1]
        self._sampled = len(sources) < len(active)
        self._met = 1 if self._sampled or net.directed[layer] else 2  # times, for each pair
        # Without the walks that use the pair's own edge, which would come true by definition.
        own = out[sources]
        walks = (own @ into @ out).tocoo()
        row, end = walks.row, walks.col
        self._linked = contains(arcs, sources[row] * net.n + end)
        back = np.diff(own.indptr)[row] + np.diff(into.indptr)[end] - 1
        self._ways = (walks.data - self._linked * back) * (sources[row] != end)
        most_ways = np.sort(self._ways)[-_FEWEST_ALIKE * self._met :]
        self._many = max(int(most_ways[0]), 1) if len(most_ways) else 1

    def path(self, u: int, v: int) -> Path | None:
        """One such path. Its record is of the pairs with at least as many, or with the most."""
        out, into = self._out, self._into
        b, a = (x.indices[x.indptr[end] : x.indptr[end + 1]] for x, end in ((out, u), (into, v)))
        a, b = a[a != u], b[b != v]
        i, j = out[a][:, b].nonzero()
        alike = self._ways >= min(len(i), self._many)
        if not len(i) or not self._linked[alike].any():
            return None
        best = np.argmin(np.diff(out.indptr)[a[i]] * np.diff(into.indptr)[b[j]].astype(float))
        nodes = u, int(b[j[best]]), int(a[i[best]]), v
        pairs, linked = (int(x.sum()) // self._met for x in (alike, self._linked[alike]))
        return Path(nodes, self._steps, len(i), pairs, linked, self._sampled)
