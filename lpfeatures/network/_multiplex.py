"""The public network class."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._errors import InputError, warn
from . import _convert
from ._indexed import IndexedNetwork
from ._keys import key_ends, to_adjacency


class Multiplex:
    """One set of nodes with several layers of undirected, unweighted edges. Immutable.

    Build one with `read_multiplex`, `load_dataset`, `make_multiplex` or a ``from_`` method.
    Reversed and repeated rows are one edge, and a self-loop is dropped though its node stays.
    One `InputWarning` says what was folded or dropped, and `dropped` keeps the counts.

    Examples
    --------
    >>> net = Multiplex.from_edges([("a", "b", "work"), ("b", "c", "work"), ("a", "c", "lunch")])
    >>> net
    <Multiplex: 3 nodes, 2 layers, 3 edges ('lunch': 1, 'work': 2)>
    >>> net.edges("work").tolist()
    [['a', 'b'], ['b', 'c']]
    """

    __slots__ = ("_indexed",)

    def __init__(self, _indexed: IndexedNetwork) -> None:
        if not isinstance(_indexed, IndexedNetwork):
            raise InputError("Build a network with Multiplex.from_edges or read_multiplex.")
        self._indexed = _indexed

    @classmethod
    def from_edges(
        cls,
        rows: Any,
        nodes: Iterable[Hashable] | None = None,
        layers: Iterable[Hashable] | None = None,
    ) -> "Multiplex":
        """From (source, target, layer) rows, or a DataFrame with those columns.

        A DataFrame's columns may be in any case and order, or be called from, to and type. With
        only the two ends it is one layer, named "1".

        `nodes` and `layers` fix the order, and may add ones without edges. Without them the
        labels are sorted, so the order of the rows does not matter.
        """
        return announced(_convert.from_rows(rows, nodes, layers))

    @classmethod
    def from_networkx(cls, graphs: Any, layer: str = "layer") -> "Multiplex":
        """From a dict or list of graphs, or one graph whose edges have the attribute `layer`."""
        return announced(_convert.from_graphs(graphs, layer))

    @classmethod
    def from_scipy(
        cls,
        matrices: Any,
        nodes: Iterable[Hashable] | None = None,
        layers: Iterable[Hashable] | None = None,
    ) -> "Multiplex":
        """From a dict or list of square matrices. Labels default to 0, 1, 2, ..."""
        return announced(_convert.from_matrices(matrices, nodes, layers))

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The node labels, in the order of the adjacency matrices."""
        return self._indexed.nodes.as_tuple

    @property
    def layers(self) -> tuple[Any, ...]:
        """The layer labels, in the order of the feature columns."""
        return self._indexed.layers.as_tuple

    @property
    def dropped(self) -> dict[str, int]:
        """How many rows of the input were folded or dropped, by kind."""
        return dict(self._indexed.dropped)

    def _keys(self, layer: Hashable) -> np.ndarray:
        return self._indexed.keys[self._indexed.layers.code(layer)]

    def edges(self, layer: Hashable) -> np.ndarray:
        """The layer's edges as an (m, 2) array of labels, each edge once."""
        ends = key_ends(self._keys(layer), self._indexed.n)
        return self._indexed.nodes.values[np.column_stack(ends)]

    def adjacency(self, layer: Hashable) -> sparse.csr_array:
        """A new symmetric 0/1 matrix of the layer, in the order of `nodes`."""
        return to_adjacency(self._keys(layer), self._indexed.n)

    def to_frame(self) -> pd.DataFrame:
        """One row for each edge, with the columns source, target and layer."""
        net = self._indexed
        frame = net.pair_frame(np.concatenate(net.keys))
        frame["layer"] = np.repeat(net.layers.values, [len(keys) for keys in net.keys])
        return frame

    def to_scipy(self) -> dict[Any, sparse.csr_array]:
        """The adjacency matrix of each layer."""
        return {layer: self.adjacency(layer) for layer in self.layers}

    def to_networkx(self, layer: Hashable | None = None) -> Any:
        """The graph of one layer, or a dict with the graph of each. Every graph has every node."""
        import networkx as nx

        if layer is None:
            return {name: self.to_networkx(name) for name in self.layers}
        graph = nx.Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges(layer).tolist())
        return graph

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Multiplex) and self._indexed.digest == other._indexed.digest

    def __hash__(self) -> int:
        return hash(self._indexed.digest)

    def __deepcopy__(self, memo: Any) -> "Multiplex":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Multiplex, (self._indexed,)

    def __repr__(self) -> str:
        sizes = [len(keys) for keys in self._indexed.keys]
        shown = [f"{name!r}: {m:,}" for name, m in zip(self.layers[:5], sizes, strict=False)]
        return (
            f"<Multiplex: {self._indexed.n:,} nodes, {len(sizes):,} layers, {sum(sizes):,} edges "
            f"({', '.join(shown)}{', ...' if len(sizes) > 5 else ''})>"
        )


def announced(network: IndexedNetwork) -> Multiplex:
    """Wrap a network, warning once about what was folded, dropped or assumed."""
    if remarks := network.remarks():
        warn(remarks)
    return Multiplex(network)


def indexed(network: Multiplex) -> IndexedNetwork:
    """The integer form of what a user passed as the network."""
    if not isinstance(network, Multiplex):
        raise InputError(
            f"The network must be a Multiplex, not a {type(network).__name__}. Build one with "
            "read_multiplex, load_dataset or Multiplex.from_edges."
        )
    return network._indexed
