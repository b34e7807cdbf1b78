"""The family `content`: which sources a network has, and what is learnt about each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._runtime import serial_blas
from ....network._indexed import IndexedNetwork
from ....network.content._content import NODE_VECTORS, Matrix
from ....network.content._kinds import column_kinds, places_of
from ....network.content._vectors import has_vector
from ..._names import safe_names
from .._family import FORECASTER, RANKER, RUN, Family, Settings, State, Visible
from ._columns import ContentColumns
from ._distances import Dates, Places
from ._pair_table import PairValues
from ._source import Source, listed
from ._terms import SparseVectors, Tags, Text
from ._vectors import Embeddings, Vectors

# By the names that a saved model gives.
SOURCES: dict[str, type[Source]] = {
    "text": Text,
    "embeddings": Embeddings,
    "tags": Tags,
    "sparse": SparseVectors,
    "dense": Vectors,
    "place": Places,
    "date": Dates,
    "pairs": PairValues,
}

# Vectors with so many numbers and so few of them filled are counts of terms, however stored.
_FEWEST_TERMS, _MOST_FILLED = 16, 0.2


def _sources(net: IndexedNetwork) -> Iterator[dict[str, Any]]:
    """`name` ends the names of a source's features, and `label` is what reasons call it."""

    def source(kind: str, columns: list[str], name: str, label: str = "", **more: Any) -> Any:
        return {"kind": kind, "columns": columns, "name": name, "label": label or name} | more

    kinds, content = column_kinds(net), net.content
    if texts := [x for x, kind in kinds.items() if kind == "text"]:
        yield source("text", texts, texts[0] if len(texts) == 1 else "text", listed(texts))
        if content.text_model is not None:
            yield source("embeddings", texts, "embedding", "embeddings", model=content.text_model)
    yield from (source(kind, [x], x) for x, kind in kinds.items() if kind in ("tags", "date"))
    for columns in (places := places_of(kinds)):
        yield source("place", list(columns), "place" if len(places) == 1 else columns[0])
    for x, matrix in content.vectors.items():
        name, label = ("vectors",) * 2 if x == NODE_VECTORS else (x, f"{x} vectors")
        yield source("vectors", [x], name, label, width=matrix.shape[1])
    for x in content.pair_values:
        yield source("pairs", [x], f"high_{x}", x, sign=1)
        yield source("pairs", [x], f"low_{x}", x, sign=-1)


def _is_sparse(matrix: Matrix) -> bool:
    dense = isinstance(matrix, np.ndarray)
    filled = np.count_nonzero(matrix > 0) + np.count_nonzero(matrix < 0) if dense else matrix.size
    rows = ((matrix > 0) | (matrix < 0)).any(axis=1) if dense else has_vector(matrix)
    return (
        matrix.shape[1] >= _FEWEST_TERMS and filled <= _MOST_FILLED * rows.sum() * matrix.shape[1]
    )


def _joined(parts: list[dict[str, Any]]) -> State:
    """A state holds its arrays at the top, so those of source i get i before their names."""
    state: dict[str, Any] = {"sources": []}
    for i, part in enumerate(parts):
        state["sources"].append({k: x for k, x in part.items() if not isinstance(x, np.ndarray)})
        state |= {f"{i}_{k}": x for k, x in part.items() if isinstance(x, np.ndarray)}
    return state


def _parted(state: State) -> list[dict[str, Any]]:
    parts = [dict(x) for x in state["sources"]]
    for key in state.keys() - {"sources"}:
        number, _, name = key.partition("_")
        parts[int(number)][name] = state[key]
    return parts


class ContentFamily(Family):
    name, default_in, describes_new_nodes = "content", (RANKER, FORECASTER, RUN), True
    lacking = (
        "no content. Give it a node_table (--node-table FILE) with text, tags, vectors, "
        "coordinates or dates, or node_vectors (--node-vectors FILE), or a pair_table"
    )

    def suits(self, net: IndexedNetwork) -> bool:
        return any(_sources(net))

    def learn(self, net: IndexedNetwork, settings: Settings) -> State:
        """No edge is looked at, so one state serves every split of a network."""
        return net.content.once("content", net.table, lambda: self._learn(net))

    @serial_blas()
    def _learn(self, net: IndexedNetwork) -> State:
        parts = list(_sources(net))
        for part, name in zip(parts, safe_names([x["name"] for x in parts]), strict=True):
            if part["kind"] == "vectors":
                matrix = net.content.vectors[part["columns"][0]]
                part["kind"] = "sparse" if _is_sparse(matrix) else "dense"
            part |= SOURCES[part["kind"]].learn(net, part) | {"name": name}
        return _joined(parts)

    @serial_blas()
    def carry_over(self, state: State, old: IndexedNetwork, new: IndexedNetwork) -> State:
        parts, content = _parted(state), new.content
        places = {"pairs": content.pair_values, "sparse": content.vectors, "dense": content.vectors}
        for part in parts:
            there = places.get(part["kind"], () if new.table is None else new.table)
            if gone := [x for x in part["columns"] if x not in there]:
                where = " in its pair_table" * (part["kind"] == "pairs")
                raise InputError(
                    f"The network lacks {gone[0]!r}{where}, which the model was fitted with. Give "
                    "it again, or fit a new model."
                )
            part |= SOURCES[part["kind"]].encode(new, part, old)
        return _joined(parts)

    def covers(self, state: State, nodes: np.ndarray) -> bool:
        return bool(np.any([x["has"][nodes] for x in _parted(state)], axis=0).mean() >= 0.5)

    def check(self, net: IndexedNetwork, state: State) -> None:
        for part in _parted(state):
            source = SOURCES[part["kind"]](part, NotImplemented)
            arrays = [source.has, *source.node_arrays()]
            if source.has.dtype != bool or any(
                len(x) != net.n or not np.isfinite(x).all() for x in arrays
            ):
                raise ValueError("the content does not fit the network")

    def derive(self, visible: Visible, state: State) -> ContentColumns:
        return ContentColumns(visible, [(SOURCES[x["kind"]], x) for x in _parted(state)])
