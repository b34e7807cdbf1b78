"""Sparse content: the words of a text, tags, and sparse vectors.

Each is weighted by TF-IDF and compared in two ways. The exact cosine finds rare terms that two
nodes share. The cosine after a truncated SVD (latent semantic analysis) finds a common topic.
"""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.utils.extmath import randomized_svd

from ....network._indexed import IndexedNetwork
from ....network.content._kinds import separator_of, tags_of
from ..._meaning import Named
from .._family import State
from .._pair_ranks import as_arrays, from_arrays
from ._smoothing import (
    DENSE_STEPS,
    SPARSE_STEPS,
    cosine_columns,
    dense_search,
    dense_steps,
    dots,
    sparse_steps,
    sparse_unit_rows,
    stretched,
    unit_rows,
)
from ._source import Search, Source, listed
from ._vectors import vectors_of
from ._words import texts_of, words_of

_TOPICS = 64  # twice as many were no more accurate on citation networks
_MOST_PROJECTED = 30_000  # the commonest terms. Each takes 256 bytes of the saved model
# Entries that a smoothed row keeps: as many as this budget gives each node, within the bounds.
_ENTRIES, _FEWEST_ENTRIES, _MOST_ENTRIES = 2**23, 32, 256
_MOST_SEARCHED = 1000  # nodes that have a term, beyond which it finds no candidates by itself
_TERMS_SHOWN = 4
_LEAST_SHOWN = 0.05  # of the best term's part in the cosine, which keeps out words such as "and"


class Terms(Source):
    noun: ClassVar[str]

    @classmethod
    def counts(cls, net: IndexedNetwork, state: State) -> tuple[sparse.csr_array, list[Any]]:
        """A row for each node and a column for each term that some node has, and those terms."""
        raise NotImplementedError

    @classmethod
    def learn(cls, net: IndexedNetwork, state: State) -> dict[str, Any]:
        counts, terms = cls.counts(net, state)
        having = np.bincount(counts.indices, minlength=len(terms))
        order, documents = np.argsort(-having, kind="stable"), (np.diff(counts.indptr) > 0).sum()
        learnt: dict[str, Any] = {
            "terms": [terms[i] for i in order],
            "idf": np.log((documents + 1) / np.maximum(having[order], 1)).astype(np.float32),
            "counted": bool((counts.data % 1 == 0).all() and (counts.data > 0).all()),
            "entries": int(np.clip(_ENTRIES // net.n, _FEWEST_ENTRIES, _MOST_ENTRIES)),
        }
        weighted = _weighted(counts, terms, learnt)
        common = weighted[:, :_MOST_PROJECTED]
        axes = randomized_svd(common, min(_TOPICS, *common.shape), n_iter=4, random_state=0)[2]
        learnt["axes"] = np.ascontiguousarray(axes.T, np.float32)
        learnt["centre"] = (common @ learnt["axes"]).sum(axis=0) / np.float32(max(documents, 1))
        return learnt | _encoded(weighted, learnt)

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        return _encoded(_weighted(*cls.counts(net, state), state), state)

    @property
    def _weights(self) -> sparse.csr_array:
        shape = len(self.has), len(self.state["terms"])
        return self.memo("weights", lambda: from_arrays("weights", self.state, shape))

    @property
    def _topics(self) -> dict[int, np.ndarray]:
        return self.memo("topics", lambda: dense_steps(self.state["topics"], self.smoothing()))

    def node_arrays(self) -> Sequence[np.ndarray]:
        return self.state["topics"], self._weights.indptr[1:]

    def similarity(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return self.known(u, v, dots(self._weights, self._weights, u, v))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        most, pairs = self.state["entries"], (u, v, directed)
        steps = self.memo("steps", lambda: sparse_steps(self._weights, self.smoothing(), most))
        yield from cosine_columns(self, "cosine", steps, SPARSE_STEPS, pairs)
        yield from cosine_columns(self, "topics", self._topics, DENSE_STEPS, pairs, stretched)

    def searches(self, incoming: bool) -> Iterator[Search]:
        yield self.memo("search", lambda: dense_search(self._topics))
        yield self.memo("exact search", self._exact_search)

    def _exact_search(self) -> Search:
        weights = self._weights
        rare = np.bincount(weights.indices, minlength=weights.shape[1]) <= _MOST_SEARCHED
        weights = weights[:, np.flatnonzero(rare)]
        having = weights.T.tocsr()
        return lambda nodes: weights[nodes] @ having

    def sentence(self, u: int, v: int) -> str:
        shared = self._weights[[u]].multiply(self._weights[[v]]).tocoo()
        order = np.argsort(-shared.data, kind="stable")[:_TERMS_SHOWN]
        best = shared.coords[1][
            order[shared.data[order] > _LEAST_SHOWN * shared.data.max(initial=0)]
        ]
        if not len(best):
            return ""
        terms = listed([repr(self.state["terms"][i]) for i in best])
        return f"In their {self.label}, they share the {self.noun}{'s' * (len(best) > 1)} {terms}."


def _weighted(counts: sparse.csr_array, terms: list[Any], state: State) -> sparse.csr_array:
    """Unit rows of TF-IDF over the learnt terms. Any other term is left out."""
    place = {term: i for i, term in enumerate(state["terms"])}
    columns, found = np.array([place.get(term, -1) for term in terms]), counts.tocoo()
    kept = columns[found.coords[1]] >= 0
    rows, columns = found.coords[0][kept], columns[found.coords[1][kept]]
    values = found.data[kept].astype(float)
    values = np.sign(values) * np.log1p(abs(values)) if state["counted"] else values
    ends = rows.astype(np.int32), columns.astype(np.int32)
    shape = counts.shape[0], len(place)
    return sparse_unit_rows(sparse.csr_array((values * state["idf"][columns], ends), shape=shape))


def _encoded(weighted: sparse.csr_array, state: State) -> dict[str, np.ndarray]:
    has, axes = np.diff(weighted.indptr) > 0, state["axes"]
    topics = unit_rows((weighted[:, : len(axes)] @ axes - state["centre"]) * has[:, None])
    return {"has": has, "topics": topics} | as_arrays("weights", weighted)


def _counted(documents: Sequence[Any], split: Any) -> tuple[sparse.csr_array, list[Any]]:
    if not any(map(split, documents)):
        return sparse.csr_array((len(documents), 1), dtype=np.float32), [""]
    counter = CountVectorizer(analyzer=split, dtype=np.float32)
    counts = sparse.csr_array(counter.fit_transform(documents))
    return counts, counter.get_feature_names_out().tolist()


class Text(Terms):
    noun = "word"

    @classmethod
    def counts(cls, net: IndexedNetwork, state: State) -> tuple[sparse.csr_array, list[Any]]:
        return _counted(texts_of(net, state["columns"]), words_of)


class Tags(Terms):
    noun = "tag"

    @classmethod
    def learn(cls, net: IndexedNetwork, state: State) -> dict[str, Any]:
        assert net.table is not None
        learnt = {"separator": separator_of(net.table[state["columns"][0]])}
        return learnt | super().learn(net, {**state, **learnt})

    @classmethod
    def counts(cls, net: IndexedNetwork, state: State) -> tuple[sparse.csr_array, list[Any]]:
        assert net.table is not None
        return _counted(tags_of(net.table[state["columns"][0]], state["separator"]), list)


class SparseVectors(Terms):
    noun = "feature"

    @classmethod
    def counts(cls, net: IndexedNetwork, state: State) -> tuple[sparse.csr_array, list[Any]]:
        matrix = vectors_of(net, state)
        matrix = matrix if sparse.issparse(matrix) else sparse.csr_array(np.nan_to_num(matrix))
        used, columns = np.unique(matrix.indices, return_inverse=True)
        shape = net.n, max(len(used), 1)
        return sparse.csr_array((matrix.data, columns, matrix.indptr), shape), used.tolist() or [0]
