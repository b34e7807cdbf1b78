"""Dense content: the user's vectors, and the embeddings of a text model."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.utils.extmath import randomized_svd

from ...._errors import InputError
from ....network._indexed import IndexedNetwork
from ....network.content._vectors import has_vector
from ..._meaning import Named
from .._family import State
from ._smoothing import (
    DENSE_STEPS,
    cosine_columns,
    dense_search,
    dense_steps,
    dots,
    stretched,
    unit_rows,
)
from ._source import Search, Source
from ._text_model import embedded
from ._words import texts_of

_COMPONENTS = 96  # that are smoothed. Each takes 20 bytes a node
_MOST_ROWS = 20_000  # that the principal components are found from
_MOST_DIMENSIONS = 1024  # beyond which they are found by a randomised SVD
_UNLIKE_SCALES = 10  # columns whose spreads differ by more are in different units
_FEW_DIMENSIONS = 3  # up to which a row of zeros is a point like any other, and no gap


def vectors_of(net: IndexedNetwork, state: State) -> Any:
    """The matrix of a source, which must be as wide as it was in the fit."""
    matrix = net.content.vectors[state["columns"][0]]
    if matrix.shape[1] != state["width"]:
        raise InputError(
            f"The vectors {state['columns'][0]!r} have {matrix.shape[1]:,} numbers each, and the "
            f"model was fitted with {state['width']:,}. Give the same kind, or fit a new model."
        )
    return matrix


class Vectors(Source):
    """They are centred. Their principal components are smoothed, and the whole are compared too."""

    @classmethod
    def matrix(cls, net: IndexedNetwork, state: State) -> np.ndarray:
        matrix = vectors_of(net, state)
        if isinstance(matrix, np.ndarray):
            return matrix
        return np.where(has_vector(matrix)[:, None], matrix.toarray(), np.float32(np.nan))

    @classmethod
    def learn(cls, net: IndexedNetwork, state: State) -> dict[str, Any]:
        matrix = cls.matrix(net, state)
        rows = np.flatnonzero(_filled(matrix))
        sample = matrix[rows[:: len(rows) // _MOST_ROWS + 1]].astype(float)
        counts = np.maximum((~np.isnan(sample)).sum(axis=0), 1)
        centre = np.nansum(sample, axis=0) / counts
        sample = np.nan_to_num(sample - centre, copy=False)
        spread = np.sqrt(np.einsum("ij,ij->j", sample, sample) / counts)
        varying = spread[spread > 0] if spread.any() else np.ones(1)
        unlike = varying.max() > _UNLIKE_SCALES * np.quantile(varying, 0.25)
        scale = np.where(unlike & (spread > 0), spread, np.sqrt(np.mean(varying**2)))
        learnt = {"centre": centre, "scale": scale, "axes": _principal_axes(sample / scale)}
        return learnt | _encoded(matrix, learnt)

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        return _encoded(cls.matrix(net, state), state)

    @property
    def _steps(self) -> dict[int, np.ndarray]:
        return self.memo("steps", lambda: dense_steps(self.state["topics"], self.smoothing()))

    def node_arrays(self) -> Sequence[np.ndarray]:
        return self.state["topics"], self.state["whole"], self.state["length"]

    def similarity(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        topics, length = self.state["topics"], self.state["length"]
        cosine = dots(topics, topics, u, v)
        if topics.shape[1] <= _FEW_DIMENSIONS:  # positions, between which an angle says little
            return self.known(u, v, 1 / (1 + _distance(cosine, length[u], length[v])))
        return self.known(u, v, cosine)

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        whole, length = self.state["whole"], self.state["length"]
        cosine = dots(whole, whole, u, v)
        yield self.input("cosine_0", self.direct), stretched(cosine)
        distance = self.known(u, v, _distance(cosine, length[u], length[v]))
        # Two unrelated vectors, whose numbers have the variance 1, are this far apart.
        usual = np.sqrt(2 * whole.shape[1])
        yield self.input("distance", self.direct), np.nan_to_num(distance / usual, nan=1.0)
        pairs = u, v, directed
        yield from cosine_columns(self, "topics", self._steps, DENSE_STEPS, pairs, stretched)

    def searches(self, incoming: bool) -> Iterator[Search]:
        if self.state["whole"].shape[1] <= _FEW_DIMENSIONS:
            points = self.state["whole"] * self.state["length"][:, None]
            yield nearest_points(points, self.has)
        else:
            yield self.memo("search", lambda: dense_search(self._steps))

    def sentence(self, u: int, v: int) -> str:
        if not (self.has[u] and self.has[v]):
            return ""
        cosine = self.state["whole"][u] @ self.state["whole"][v]
        return f"Their {self.label} have a cosine similarity of {cosine:.2f}."


def nearest_points(points: np.ndarray, has: np.ndarray) -> Search:
    """By Euclidean distance."""

    def scores(nodes: np.ndarray) -> np.ndarray:
        found = -cdist(points[nodes], points, "sqeuclidean")
        found[~has[nodes]] = found[:, ~has] = -np.inf
        return found

    return scores


def _distance(cosine: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.sqrt((first - second) ** 2 + 2 * first * second * np.maximum(1 - cosine, 0))


def _filled(matrix: np.ndarray) -> np.ndarray:
    """Users also fill gaps with zeros."""
    if matrix.shape[1] <= _FEW_DIMENSIONS:
        return has_vector(matrix)
    return np.asarray(((matrix > 0) | (matrix < 0)).any(axis=1))


def _principal_axes(sample: np.ndarray) -> np.ndarray:
    width = sample.shape[1]
    if width <= _COMPONENTS or not len(sample):
        return np.eye(width, min(width, _COMPONENTS), dtype=np.float32)
    if width > _MOST_DIMENSIONS:
        axes = randomized_svd(sample, min(_COMPONENTS, len(sample)), random_state=0)[2].T
    else:
        axes = np.linalg.eigh(sample.T @ sample)[1][:, : -_COMPONENTS - 1 : -1]
    return np.ascontiguousarray(axes, np.float32)


def _encoded(matrix: np.ndarray, state: State) -> dict[str, np.ndarray]:
    """A single missing number counts as its column's mean."""
    has, whole = _filled(matrix), np.empty(matrix.shape, np.float32)
    length = np.empty(len(matrix), np.float32)
    for rows in (slice(i, i + 4096) for i in range(0, len(matrix), 4096)):
        part = np.nan_to_num((matrix[rows] - state["centre"]) / state["scale"]).clip(-1e12, 1e12)
        part *= has[rows, None]
        whole[rows], length[rows] = unit_rows(part), np.linalg.norm(part, axis=1)
    topics = unit_rows(whole @ state["axes"])
    return {"has": has, "whole": whole, "length": length, "topics": topics}


class Embeddings(Vectors):
    """The text, as a sentence-embedding model sees it."""

    @classmethod
    def matrix(cls, net: IndexedNetwork, state: State) -> np.ndarray:
        return embedded(texts_of(net, state["columns"]), state["model"])

    @classmethod
    def encode(
        cls, net: IndexedNetwork, state: State, earlier: IndexedNetwork | None
    ) -> dict[str, Any]:
        """Only new texts need the text model."""
        assert earlier is not None
        texts, columns = texts_of(net, state["columns"]), state["columns"]
        place = {text: i for i, text in enumerate(texts_of(earlier, columns))}
        rows = np.array([place.get(text, -1) for text in texts])
        new = np.flatnonzero(rows < 0)
        vectors = np.full((len(new), len(state["centre"])), np.nan, np.float32)
        if any(texts[i] for i in new):
            vectors = embedded([texts[i] for i in new], state["model"])
        rows[new] = earlier.n + np.arange(len(new))
        added = _encoded(vectors, state)
        return {key: np.concatenate([state[key], x])[rows] for key, x in added.items()}
