"""What each layer's own edges say about the node table: who links, and to what sort of node.

One model serves all layers, so an attribute that matters in one layer and not in the next has to
come with its weight. Unlike agreement, these inputs also find that unlike sorts attract.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ...._runtime import Memo
from ....network._indexed import IndexedNetwork
from ..._meaning import Input, Named
from .._family import RANKER, Family, State, Visible
from ._encoding import has_plain_attributes

_EVIDENCE = "the nodes' attributes"
_BINS = 5  # of a number. More follow its shape, with fewer edges in each
_MOST_GROUPS = 64  # of a column, the largest; the rest are one group, and so are the gaps
_MOST_COLUMNS = 64
_PRIOR_EDGES = 4.0  # that every rate starts from, so that a rare group says little


@dataclass(frozen=True)
class _End:
    """A layer from one end of its edges. Groups are numbered through all columns."""

    activity: np.ndarray  # of each node: the log of how much more its groups link than most
    taste: sparse.csr_array  # how many of each node's neighbours are in each group
    degree: np.ndarray
    share: np.ndarray  # of all neighbours that are in each group


class Affinity:
    def __init__(self, visible: Visible) -> None:
        self._graphs, self._linked, self._memo = visible.graphs, visible.network.linked, Memo()
        table = visible.network.table
        assert table is not None
        groups = [_groups(column) for _, column in table.items()]
        groups = [x for x in groups if x.any()][:_MOST_COLUMNS] or [np.zeros(len(table), int)]
        self._starts = np.cumsum([0, *(x.max() + 1 for x in groups)])
        self._group = np.column_stack(groups) + self._starts[:-1]
        n, columns = self._group.shape
        entries = np.ones(self._group.size), self._group.ravel(), np.arange(n + 1) * columns
        self._member = sparse.csr_array(entries, shape=(n, self._starts[-1]))

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        names = "attribute_activity", "attribute_mixing", "attribute_taste"
        out = np.zeros((len(names), len(layers), len(u)))
        for row, layer in enumerate(layers if len(u) else ()):
            source, target, mixing = self._memo(layer, lambda: self._fit(layer))  # noqa: B023
            out[0, row] = source.activity[u] + target.activity[v]
            for of_u, of_v in zip(self._group[u].T, self._group[v].T, strict=True):
                out[1, row] += mixing[of_u, of_v]
                out[2, row] += _liking(source, u, of_v) + _liking(target, v, of_u)
        for name, values in zip(names, out, strict=True):
            yield Input(name, _EVIDENCE), values

    def _fit(self, layer: int) -> tuple[_End, _End, sparse.csr_array]:
        graph = self._graphs[layer]
        source = self._end(graph.adjacency)
        target = self._end(graph.reversed.adjacency) if graph.directed else source
        member, edges, blocks = self._member.tocsc(), graph.adjacency.nnz, []
        for groups in map(slice, self._starts, self._starts[1:]):
            seen = (member[:, groups].T @ source.taste[:, groups]).toarray()
            expected = edges * np.outer(target.share[groups], source.share[groups])
            blocks.append(np.log((seen + _PRIOR_EDGES) / (expected + _PRIOR_EDGES)))
        return source, target, sparse.csr_array(sparse.block_diag(blocks))

    def _end(self, adjacency: sparse.csr_array) -> _End:
        degree, linked = np.diff(adjacency.indptr), self._linked
        mean = max(degree.sum(), 1) / max(linked.sum(), 1)
        # The prior is one node as well, since a hub's edges are not separate pieces of evidence.
        prior = _PRIOR_EDGES + mean
        rate = (degree @ self._member + prior) / (mean * (linked @ self._member) + prior)
        taste = sparse.csr_array(adjacency @ self._member)
        taste.sort_indices()
        share = taste.sum(axis=0) / max(adjacency.nnz, 1)
        return _End(self._member @ np.log(rate), taste, degree, share)


class AffinityFamily(Family):
    name, default_in, by_layer = "affinity", (RANKER,), True
    lacking = "no node attributes. Give it a node_table (--node-table FILE)"
    describes_new_nodes = True

    def suits(self, net: IndexedNetwork) -> bool:
        return has_plain_attributes(net)

    def derive(self, visible: Visible, state: State) -> Affinity:
        return Affinity(visible)


def _liking(end: _End, nodes: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The log of how much more often each node's neighbours are in that group than others' are."""
    expected = end.degree[nodes] * end.share[groups]
    return np.log((end.taste[nodes, groups] + 1) / (expected + 1))


def _groups(column: pd.Series) -> np.ndarray:
    """Each node's group, where 0 stands for a gap or a rare value."""
    if pd.api.types.is_numeric_dtype(column) and column.nunique() > _BINS:
        return np.ceil(_BINS * column.rank(pct=True)).fillna(0).to_numpy(int)
    codes = pd.factorize(column)[0]
    sizes = np.bincount(codes[codes >= 0], minlength=1)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]
    largest = largest[sizes[largest] > 1]
    number = np.zeros(len(sizes) + 1, int)
    number[largest] = np.arange(1, len(largest) + 1)
    return number[codes]
