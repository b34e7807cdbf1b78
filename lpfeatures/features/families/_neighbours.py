"""How similar one end of a pair is to the nodes that the other end is linked with."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._runtime import kernel
from ...heuristics._graph import Graph
from .._ends import by_end
from .._meaning import Input, Named

# From the positions of p pairs to p values. Higher is more similar, and NaN is unknown.
Similarity = Callable[[np.ndarray, np.ndarray], np.ndarray]

_COMPARISONS_A_BLOCK = 2**20


def neighbour_columns(
    meaning: Input,
    similarity: Similarity,
    graphs: Sequence[Graph],
    u: np.ndarray,
    v: np.ndarray,
    most: int | None = None,
) -> Named:
    """The mean and the largest similarity of u to the nodes that link to v, and the converse.

    They are 0 where there is no such node. Of a hub, `most` evenly spaced neighbours count.
    """
    ends = np.zeros((2, 2, len(graphs), len(u)), np.float32)
    for row, graph in enumerate(graphs):
        ends[:, 0, row] = _to_neighbours(similarity, graph.reversed.adjacency, u, v, most)
        ends[:, 1, row] = _to_neighbours(similarity, graph.adjacency, v, u, most)
    front, mark, back = meaning.name.partition("__")
    for what, (of_u, of_v) in zip(("mean", "most"), ends, strict=True):
        named = replace(meaning, name=f"{front}_{what}{mark}{back}")
        yield from by_end(named, of_u, of_v, graphs[0].directed)


def _to_neighbours(
    similarity: Similarity,
    lists: sparse.csr_array,
    near: np.ndarray,
    far: np.ndarray,
    most: int | None,
) -> np.ndarray:
    out, counts = np.zeros((2, len(near))), (lists.indptr[far + 1] - lists.indptr[far]).astype(int)
    counts, pairs = counts.clip(max=most), np.flatnonzero(counts)
    cuts = np.flatnonzero(np.diff(np.cumsum(counts[pairs]) // _COMPARISONS_A_BLOCK)) + 1
    for block in np.split(pairs, cuts) if len(pairs) else ():
        others = _spaced(lists.indptr, lists.indices, far[block].astype(int), counts[block])
        ends = np.repeat(near[block].astype(int), counts[block])
        values = np.where(ends == others, np.nan, similarity(ends, others)).astype(float)
        out[:, block] = _mean_and_largest(values, counts[block])
    return out


@kernel
def _spaced(
    indptr: np.ndarray, indices: np.ndarray, nodes: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """`counts` neighbours of each node, one node after the other."""
    out, place = np.empty(counts.sum(), np.int64), 0
    for i in range(len(nodes)):
        start, degree = indptr[nodes[i]], indptr[nodes[i] + 1] - indptr[nodes[i]]
        for j in range(counts[i]):
            out[place + j] = indices[
                start + (j if degree == counts[i] else j * degree // counts[i])
            ]
        place += counts[i]
    return out


@kernel
def _mean_and_largest(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    out, place = np.zeros((2, len(counts))), 0
    for i in range(len(counts)):
        total, largest, known = 0.0, -np.inf, 0
        for value in values[place : place + counts[i]]:
            if not np.isnan(value):
                total, largest, known = total + value, max(largest, value), known + 1
        if known:
            out[0, i], out[1, i] = total / known, largest
        place += counts[i]
    return out


def most_similar(
    similarity: Similarity, graph: Graph, u: int, v: int, count: int
) -> tuple[int, int, np.ndarray]:
    """One end, the other, and the other's neighbours that are most similar to the first.

    The first is the end with the closest match. The array is empty if neither has one.
    """
    found = []
    for near, far, lists in ((u, v, graph.reversed.adjacency), (v, u, graph.adjacency)):
        others = lists.indices[lists.indptr[far] : lists.indptr[far + 1]].astype(int)
        others = others[others != near]
        values = np.nan_to_num(similarity(np.full(len(others), near), others))
        best = np.argsort(-values, kind="stable")[:count]
        found.append(
            (
                values.max(initial=0),
                (near, far, others[best[values[best] > values.max(initial=0) / 2]]),
            )
        )
    return max(found, key=lambda x: x[0])[1]
