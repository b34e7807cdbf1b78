"""What a network holds about its nodes and pairs, beside the node table."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from ..._runtime import Memo

T = TypeVar("T")

# A row for each node, in 32 bits. A dense one has NaN in its gaps, and a sparse one empty rows.
Matrix: TypeAlias = np.ndarray | sparse.csr_array

NODE_VECTORS = "node_vectors"  # the name of the vectors that are no column of the node table


class PairValues(NamedTuple):
    """One column of a pair table. The keys are sorted, and are those of arcs (see `_keys`)."""

    keys: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Content:
    """A column of vectors is kept here as a matrix, and not in the node table."""

    vectors: Mapping[str, Matrix] = field(default_factory=dict)
    pair_values: Mapping[str, PairValues] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)  # of the columns that the user named
    text_model: str | None = None
    _memo: Memo = field(default_factory=Memo, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Content, (self.vectors, self.pair_values, self.kinds, self.text_model)

    def once(self, name: str, table: Any, compute: Callable[[], T]) -> T:
        """What follows from this content and a node table alone, shared by all views and splits."""
        # The table is kept beside the value, so that no other table can get its id.
        return self._memo((name, id(table)), lambda: (table, compute()))[1]

    def parts(self) -> Iterator[tuple[str, Any]]:
        """All that it holds, for the network's digest."""
        for name, matrix in self.vectors.items():
            yield "vectors", (name, matrix.shape)
            if isinstance(matrix, np.ndarray):
                yield from (("", matrix[i : i + 4096]) for i in range(0, len(matrix), 4096))
            else:
                yield from (("", x) for x in (matrix.indptr, matrix.indices, matrix.data))
        for name, column in self.pair_values.items():
            yield from (("pair values", x) for x in (name, *column))
        if self.kinds:
            yield "kinds", sorted(self.kinds.items())
        if self.text_model is not None:
            yield "text model", self.text_model


@dataclass(frozen=True, eq=False)
class GivenContent:
    """The arguments of `Multiplex.from_edges` that have these names, with any file read.

    A file of non-edges is read once the labels are known, so it is a function of the network.
    """

    node_vectors: Any = None
    pair_table: Any = None
    non_edges: Any = None
    node_columns: Any = None
    text_model: Any = None
    nodes: Any = None
