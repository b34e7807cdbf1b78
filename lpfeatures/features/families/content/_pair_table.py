"""A column of the pair table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ....network._indexed import IndexedNetwork
from ....network._keys import key_ends
from ..._meaning import Named
from .._family import State
from .._pair_ranks import as_arrays, entries, from_arrays, ranked
from ._source import Search, Source


class PairValues(Source):
    """Nothing says whether a column is a similarity or a distance, so it is a source twice over.

    With the `sign` 1 its highest values stand out, and with -1 its lowest.
    """

    most_neighbours, symmetric = None, False

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        keys, values = net.content.pair_values[state["columns"][0]]
        has = np.bincount(key_ends(keys, net.n)[0], minlength=net.n) > 0
        ranks = ranked(keys, state["sign"] * values, net.n)
        return {"has": has, "values": values} | as_arrays("ranks", ranks)

    @property
    def direct(self) -> str:
        return f"their {self.label} in the pair table"

    @property
    def by_neighbours(self) -> str:
        size = "high" if self.state["sign"] > 0 else "low"
        return f"nodes that have the link, and a {size} {self.label} with the other end"

    @property
    def _ranks(self) -> sparse.csr_array:
        return self.memo("ranks", lambda: from_arrays("ranks", self.state, (len(self.has),) * 2))

    def node_arrays(self) -> Sequence[np.ndarray]:
        return [self._ranks.indptr[1:]]

    def similarity(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.known(u, v, entries(self._ranks, u, v))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        ranks = entries(self._ranks, u, v)
        if not directed:
            ranks = (ranks + entries(self._ranks, v, u)) / 2
        yield self.input("rank", self.direct), ranks

    def searches(self, incoming: bool) -> Iterator[Search]:
        ranks = self.memo("turned", self._ranks.T.tocsr) if incoming else self._ranks
        yield lambda nodes: ranks[nodes]

    def sentence(self, u: int, v: int) -> str:
        start, stop = self._ranks.indptr[u : u + 2]
        found = self.state["values"][start:stop][self._ranks.indices[start:stop] == v]
        return f"Their {self.label} in the pair table is {found[0]:.4g}." if len(found) else ""
