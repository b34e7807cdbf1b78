"""What the sources of content say about pairs, given the visible edges."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import sparse

from ...._runtime import Memo, kernel
from ....network._keys import key_ends
from ..._ends import by_end
from ..._meaning import Named
from .._family import State, Visible
from .._neighbours import most_similar, neighbour_columns
from .._proposals import Query, best_listed, best_partners
from ._smoothing import smoothing_matrix
from ._source import Name, Source, listed

_SCORES_A_BLOCK = 2**23  # of a search for candidates
_MOST_LISTS = 3  # times the candidates asked for, where there are many sources. Each costs a score
_MOST_EDGES_COMPARED = 5000  # of a layer, to find how much a source matters in it
_PRIOR_EDGES = 20  # draws that figure towards 0 in a small layer
_SIMILAR_SHOWN = 2


class ContentColumns:
    def __init__(self, visible: Visible, sources: Sequence[tuple[type[Source], State]]) -> None:
        self._graphs, self._directed, self._memo = visible.graphs, visible.scorer.directed, Memo()
        smoothing = partial(Memo(), "smoothing", partial(smoothing_matrix, visible.graphs))
        self._sources = [kind(state, smoothing) for kind, state in sources]

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        graphs, directed = [self._graphs[layer] for layer in layers], self._directed
        for source in self._sources:
            yield from source.columns(u, v, directed)
            of_u, of_v = (1.0 - source.has[end] for end in (u, v))
            yield from by_end(source.input("lacks", source.direct), of_u, of_v, directed)
            meaning, most = source.input("neighbours", source.by_neighbours), source.most_neighbours
            yield from neighbour_columns(meaning, source.similarity, graphs, u, v, most)
            if len(self._graphs) > 1:
                yield source.input("in_layer", source.direct), self._in_layers(source, layers, u, v)

    def _in_layers(
        self, source: Source, layers: np.ndarray, u: np.ndarray, v: np.ndarray
    ) -> np.ndarray:
        """One model serves all layers, so the similarity comes weighted by its effect in each."""
        lines = [self._memo((id(source), x), partial(self._line, source, x)) for x in layers]
        slope, middle = np.array(lines).T[:, :, None]
        similarity = source.similarity(u, v)
        if not self._directed and not source.symmetric:
            similarity = (similarity + source.similarity(v, u)) / 2
        return np.nan_to_num(slope * (similarity - middle))

    def _line(self, source: Source, layer: int) -> tuple[float, float]:
        """The linear discriminant between a layer's edges and pairs of their ends at random."""
        graph = self._graphs[layer]
        u, v = key_ends(graph.keys[:: len(graph.keys) // _MOST_EDGES_COMPARED + 1], graph.n)
        others = np.random.default_rng(0).permutation(v)
        found = source.similarity(u, v), source.similarity(u[u != others], others[u != others])
        edges, rest = (x[~np.isnan(x)].astype(float) for x in found)
        if not (len(edges) and len(rest)) or (spread := np.r_[edges, rest].var()) < 1e-12:
            return 0.0, 0.0
        trust = len(edges) / (len(edges) + _PRIOR_EDGES)
        return trust * (edges.mean() - rest.mean()) / spread, (edges.mean() + rest.mean()) / 2

    def propose(self, query: Query) -> np.ndarray:
        """The nodes that are most similar by each source, taken from the sources in turn."""
        searches = [x for source in self._sources for x in source.searches(query.incoming)]
        width = query.count * min((len(searches) + 1) // 2, _MOST_LISTS)
        out, nodes = np.full((len(query.nodes), width), -1), np.arange(len(query.allowed))
        size = max(_SCORES_A_BLOCK // len(nodes), 1)
        for start in range(0, len(out) if searches else 0, size):
            part = query.part(rows := slice(start, start + size))
            lists = [
                best_listed(part, x) if sparse.issparse(x) else best_partners(part, x, nodes)
                for x in (scores(part.nodes) for scores in searches)
            ]
            _first_different(np.dstack(lists).reshape(len(part.nodes), -1), len(nodes), out[rows])
        return out

    def describe(self, layer: int, u: int, v: int, evidence: str, name: Name) -> str:
        """A sentence with the facts behind one kind of evidence, or "" if there are none."""
        for source in self._sources:
            if evidence in (source.direct, source.smoothed) and (told := source.sentence(u, v)):
                return told
            if evidence in (source.by_neighbours, source.smoothed):
                near, far, similar = most_similar(
                    source.similarity, self._graphs[layer], u, v, _SIMILAR_SHOWN
                )
                if len(similar):
                    names, verb = (
                        listed(list(map(name, similar))),
                        "are" if len(similar) > 1 else "is",
                    )
                    return (
                        f"{name(far)} is linked with {names}, which {verb} "
                        f"{source.resembling(name(near), near, similar)}."
                    )
        return ""


@kernel
def _first_different(lists: np.ndarray, n: int, out: np.ndarray) -> None:
    """Fill each row of `out` with the first different nodes in that row of `lists`."""
    seen = np.full(n, -1)
    for row in range(len(lists)):
        size = 0
        for node in lists[row]:
            if node >= 0 and seen[node] != row and size < out.shape[1]:
                seen[node], out[row, size] = row, node
                size += 1
