"""The public network class."""

import copy
import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._errors import InputError, warn
from .._files import as_node_table, read_added_rows, with_files_read
from ._adding import added, built_like
from ._build import Asked, build
from ._convert import from_rows
from ._frames import rows_of
from ._indexed import IndexedNetwork
from ._keys import key_ends, to_adjacency
from ._labels import as_array
from ._matrices import from_matrices
from ._networkx import from_graphs, to_graph
from ._user_tables import as_pandas
from .content._attaching import described_columns, whole_table
from .content._content import NODE_VECTORS, GivenContent


class Multiplex:
    """One set of nodes with several layers of edges. Immutable.

    Layers are undirected and unweighted, unless direction, weights or times were asked for.
    Build one with `read_multiplex`, `load_dataset`, `make_multiplex` or a ``from_`` method.
    Reversed and repeated rows are one edge, and a self-loop is dropped though its node stays.
    One `InputWarning` says what was folded or dropped, and `dropped` keeps the counts.

    See Also
    --------
    read_multiplex : Read a network from a file or a folder.
    load_dataset : Load a public network.
    make_multiplex : Generate a random network.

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
        *,
        directed: Any = False,
        weighted: bool = False,
        timed: bool = False,
        two_mode: bool | None = None,
        node_table: Any = None,
        day_first: bool | None = None,
        node_vectors: Any = None,
        pair_table: Any = None,
        non_edges: Any = None,
        node_columns: Any = None,
        text_model: Any = None,
    ) -> "Multiplex":
        """From (source, target, layer) rows, or a DataFrame with those columns.

        Parameters
        ----------
        rows : table or iterable of tuples
            A table of pandas, polars, pyarrow or the like is read by its columns' names. They may
            be in any case and order, or be called from, to and type. With only the two ends it is
            one layer, named "1". It may have `weight` and `time`; tuples have them after the
            layer, in that order, where they are asked for.
        nodes, layers : iterable of labels, optional
            They fix the order, and may add nodes or layers without edges. By default the labels
            are sorted, so the order of the rows does not matter.
        directed : bool or list of layers
            Keep the direction of every layer, or of these.
        weighted : bool
            Keep the weights. Repeated rows add up, and a row without a weight counts 1.
        timed : bool
            Keep the time of every row.
        two_mode : bool, optional
            True says that the two ends are different kinds of node, and False that there is one
            kind. By default it is detected for each layer.
        node_table : table, str or Path, optional
            A row of attributes for each node, the label first. A column `type` gives node types.
        day_first : bool, optional
            Whether 01/02/2024 is the first of February, where the other dates do not show it.
        node_vectors : matrix, table, dict, str or Path, optional
            A vector for each node, dense or sparse. A matrix has a row for each entry of `nodes`,
            or of the node table; without either, row i is the node i. A DataFrame is indexed by
            label. A file may be .npy, .npz, .mtx, Parquet or CSV.
        pair_table : table, str or Path, optional
            Similarities, distances and the like: the columns source, target and any values, or a
            square DataFrame with labels along both sides. They are evidence, and never predicted.
        non_edges : table, iterable of tuples, str, Path or True, optional
            Pairs that are known to be unlinked: source, target, and a layer unless that holds in
            all. They are negatives in training, and are never listed. True takes the rows that
            have 0 in the column `label`.
        node_columns : dict or str, optional
            The kind of some columns of the node table, in place of the detected one, such as
            ``{"title": "text"}`` or ``"title=text,zip=category"``. The kinds are text, tags,
            vector, latitude, longitude, date, number, category and ignore.
        text_model : str or Path, optional
            A sentence-embedding model in the ONNX format, by its Hugging Face name or its folder.
            Text is then compared by its embeddings as well as by TF-IDF. It needs the extra `text`.

        Returns
        -------
        Multiplex

        See Also
        --------
        read_multiplex : Read the rows from a file.
        Multiplex.to_frame : The rows of a network.
        """
        table = as_node_table(as_pandas(node_table))
        nodes = None if nodes is None else as_array(nodes)
        content = with_files_read(
            GivenContent(node_vectors, pair_table, non_edges, node_columns, text_model, nodes)
        )
        asked = Asked(directed, weighted, timed, two_mode, table, day_first, content=content)
        return announced(build(from_rows(rows, nodes, layers, asked), asked))

    @classmethod
    def from_networkx(
        cls,
        graphs: Any,
        layer: str = "layer",
        *,
        directed: Any = None,
        weighted: bool | None = None,
        timed: bool | None = None,
        two_mode: bool | None = None,
        node_table: Any = None,
        day_first: bool | None = None,
        node_vectors: Any = None,
        pair_table: Any = None,
        non_edges: Any = None,
        node_columns: Any = None,
        text_model: Any = None,
    ) -> "Multiplex":
        """From a dict or list of graphs, or one graph whose edges have the attribute `layer`.

        Options that are None are off, except for what `to_networkx` has put into these graphs.

        Parameters
        ----------
        graphs : NetworkX graph, or dict or list of graphs
            A dict's keys, or a list's positions, are the labels of the layers.
        layer : str
            For one graph, the edge attribute that names the layer. Without that attribute, a
            multigraph's text keys are the layers.
        directed : bool or list of layers, optional
            Keep the direction of every layer, or of these.
        weighted : bool, optional
            Keep the edge attribute `weight`.
        timed : bool, optional
            Keep the edge attribute `time`.
        two_mode : bool, optional
            As in `from_edges`. The node attribute `bipartite` gives the node types.
        node_table : bool, table, str or Path, optional
            As in `from_edges`. With True, the nodes' own attributes are the table.
        day_first : bool, optional
            As in `from_edges`.
        node_vectors, pair_table, non_edges, node_columns, text_model : optional
            As in `from_edges`.

        Returns
        -------
        Multiplex

        See Also
        --------
        Multiplex.to_networkx : The graphs of a network.
        """
        table = node_table if isinstance(node_table, bool) else as_node_table(as_pandas(node_table))
        content = with_files_read(
            GivenContent(node_vectors, pair_table, non_edges, node_columns, text_model)
        )
        options = vars(Asked(directed, weighted, timed, two_mode, table, day_first, None, content))
        return announced(build(*from_graphs(graphs, layer, options)))

    @classmethod
    def from_scipy(
        cls,
        matrices: Any,
        nodes: Iterable[Hashable] | None = None,
        layers: Iterable[Hashable] | None = None,
        *,
        directed: Any = False,
        weighted: bool = False,
        two_mode: bool | None = None,
        node_table: Any = None,
        node_vectors: Any = None,
        pair_table: Any = None,
        non_edges: Any = None,
        node_columns: Any = None,
        text_model: Any = None,
    ) -> "Multiplex":
        """From a dict or list of adjacency matrices.

        Parameters
        ----------
        matrices : dict or list of matrices
            One for each layer. They are square, unless `two_mode` is True.
        nodes, layers : iterable of labels, optional
            By default 0, 1, 2, ..., or a dict's keys for the layers.
        directed : bool or list of layers
            Keep the direction, from row to column, of every layer or of these.
        weighted : bool
            Keep the entries as weights.
        two_mode : bool, optional
            With True the rows are one kind of node and the columns another, and `nodes` lists the
            first and then the second.
        node_table : table, str or Path, optional
            As in `from_edges`.
        node_vectors, pair_table, non_edges, node_columns, text_model : optional
            As in `from_edges`.

        Returns
        -------
        Multiplex

        See Also
        --------
        Multiplex.to_scipy : The matrices of a network.
        """
        table = as_node_table(as_pandas(node_table))
        nodes = None if nodes is None else as_array(nodes)
        content = with_files_read(
            GivenContent(node_vectors, pair_table, non_edges, node_columns, text_model, nodes)
        )
        asked = Asked(directed, weighted, False, two_mode, table, content=content)
        return announced(build(from_matrices(matrices, nodes, layers, asked), asked))

    def add(
        self,
        rows: Any = None,
        node_table: Any = None,
        *,
        node_vectors: Any = None,
        pair_table: Any = None,
        non_edges: Any = None,
    ) -> "Multiplex":
        """A new network that also has these rows. This one is not changed.

        The rows are read as this network's were: with its direction, weights, times and kinds of
        node. Every label keeps its meaning and its position, and new nodes and layers come last.

        Parameters
        ----------
        rows : table, iterable of tuples, str or Path, optional
            Rows as for `from_edges`, or a file. In a network of one layer, a table need not name
            it. A row that repeats an edge adds to its weight.
        node_table : table, str or Path, optional
            More rows of the node table. A row for a known node replaces that node's values in
            the columns that the row has.
        node_vectors : matrix, table, dict, str or Path, optional
            Vectors of new or known nodes: by label, or with a row for each row of `node_table`.
        pair_table, non_edges : table, str or Path, optional
            More rows, as in `from_edges`. A pair's new value replaces its old one.

        Returns
        -------
        Multiplex

        See Also
        --------
        LinkRanker.update : Give the new network to a fitted model.

        Examples
        --------
        >>> net = Multiplex.from_edges([("b", "c", "work")])
        >>> net.add([("a", "b", "work")]).nodes
        ('b', 'c', 'a')
        """
        net, table = self._indexed, as_node_table(as_pandas(node_table))
        if isinstance(rows, str | os.PathLike):
            extra, unnamed = read_added_rows(rows, net)
        else:
            extra, unnamed = built_like(net, as_pandas(rows))
        content = with_files_read(GivenContent(node_vectors, pair_table, non_edges))
        return announced(added(net, extra, unnamed, table, content))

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

    @property
    def reading(self) -> dict[str, Any] | None:
        """How the input was read, as plain values. `read_multiplex` takes it back as `read_as`."""
        return copy.deepcopy(self._indexed.reading)

    @property
    def directed(self) -> tuple[Any, ...]:
        """The labels of the directed layers: empty, and so false, if there are none."""
        return tuple(x for x, arcs in zip(self.layers, self._indexed.directed, strict=True) if arcs)

    @property
    def node_types(self) -> pd.Series | None:
        """Each node's type by its label, or None if no types were given."""
        types = self._indexed.types
        return types and pd.Series(types.labels(), self._node_index(), object, "type")

    @property
    def node_table(self) -> pd.DataFrame | None:
        """A copy of the node table, with a row for each node by its label, or None."""
        table = whole_table(self._indexed)
        return None if table is None else table.set_axis(self._node_index())

    @property
    def node_columns(self) -> dict[str, str]:
        """How each column of the node table was understood, such as "text" or "category"."""
        return described_columns(self._indexed)

    @property
    def node_vectors(self) -> Any:
        """A copy of the vectors, with a row for each of `nodes`, or None. Sparse ones stay so."""
        matrix = self._indexed.content.vectors.get(NODE_VECTORS)
        return None if matrix is None else matrix.copy()

    @property
    def non_edges(self) -> pd.DataFrame | None:
        """The pairs that are known to be unlinked, as source, target and layer, or None."""
        net = self._indexed
        if net.non_edges is None:
            return None
        return rows_of(
            replace(net, keys=net.non_edges, weights=None, events=None, clock=None),
            range(len(net.keys)),
        )

    def _node_index(self) -> pd.Index:
        return pd.Index(self._indexed.nodes.values.copy(), name="node", tupleize_cols=False)

    def edges(self, layer: Hashable) -> np.ndarray:
        """The layer's edges as an (m, 2) array of labels, each edge once.

        Parameters
        ----------
        layer : label
            One of `layers`.

        See Also
        --------
        Multiplex.to_frame : The edges of all layers.
        """
        net, code = self._indexed, self._indexed.layers.code(layer)
        ends = net.spaces[code].oriented(*key_ends(net.keys[code], net.n))
        return net.nodes.values[np.column_stack(ends)]

    def weights(self, layer: Hashable) -> np.ndarray:
        """The weight of each of ``edges(layer)``. In an unweighted network they are all 1.

        Parameters
        ----------
        layer : label
            One of `layers`.

        See Also
        --------
        Multiplex.edges : The edges, in the same order.
        """
        net, code = self._indexed, self._indexed.layers.code(layer)
        return net.weights_of(code, net.keys[code])

    def adjacency(self, layer: Hashable) -> sparse.csr_array:
        """A new 0/1 matrix of the layer, in the order of `nodes`. Arcs run from row to column.

        Parameters
        ----------
        layer : label
            One of `layers`.

        See Also
        --------
        Multiplex.to_scipy : The matrices of all layers, with their weights.
        """
        net, code = self._indexed, self._indexed.layers.code(layer)
        return to_adjacency(net.keys[code], net.n, net.directed[code])

    def before(self, time: Any) -> "Multiplex":
        """The network of the rows strictly before `time`, with the same nodes and layers.

        Parameters
        ----------
        time : number, date or text
            A time of the same kind as the network's own.

        See Also
        --------
        Multiplex.events : The rows that have a time.
        """
        return Multiplex(self._indexed.before(self._indexed.timed_by().value(time)))

    def events(self) -> pd.DataFrame:
        """The rows that have a time, earliest first, with the columns of `to_frame`."""
        self._indexed.timed_by()
        rows = self.to_frame()
        rows = rows if "time" in rows else rows.assign(time=np.nan)
        return rows.dropna(subset="time").sort_values("time", kind="stable", ignore_index=True)

    def to_frame(self) -> pd.DataFrame:
        """One row for each edge, with the columns source, target and layer.

        A weighted network adds `weight`. A timed one adds `time`, and lists every timed row.
        """
        return rows_of(self._indexed, range(len(self.layers)))

    def to_scipy(self) -> dict[Any, sparse.csr_array]:
        """The adjacency matrix of each layer, with its weights if it has any."""
        net = self._indexed
        layers = zip(net.keys, net.directed, net.weights or [None] * len(net.keys), strict=True)
        matrices = (to_adjacency(keys, net.n, arcs, weights) for keys, arcs, weights in layers)
        return dict(zip(self.layers, matrices, strict=True))

    def to_networkx(self, layer: Hashable | None = None) -> Any:
        """The graph of one layer, or a dict with the graph of each. Every graph has every node.

        Direction, weights, types and attributes come along, and times in a multigraph.

        Parameters
        ----------
        layer : label, optional
            One of `layers`. By default all of them.

        See Also
        --------
        Multiplex.from_networkx : A network from graphs.
        """
        if layer is None:
            return {name: to_graph(self._indexed, code) for code, name in enumerate(self.layers)}
        return to_graph(self._indexed, self._indexed.layers.code(layer))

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
