"""Inputs for two-mode layers, where no pair has a common neighbour: EASE, and a truncated SVD."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from sklearn.utils.extmath import randomized_svd

from ..._runtime import Memo, kernel, serial_blas
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from .._meaning import Input, Named
from ._family import FORECASTER, RANKER, Family, Settings, State, Visible

_EVIDENCE = "nodes with similar links"


class _Ease(NamedTuple):
    # In mean degrees. A weak one follows a dense layer's detail, a strong one resists noise.
    penalty: float
    # Busy rows count less, and half of a column's penalty grows with its degree. That suits
    # heavy-tailed layers, and slights the hubs of even ones.
    damped: bool = False


_EASES = {"ease": _Ease(8.0), "ease_sharp": _Ease(1.5), "ease_damped": _Ease(3.0, damped=True)}
_MOST_REGRESSED = 4000  # nodes, the best connected. The time grows with its cube
_RANKS = (4, 16, 64)  # the lowest finds broad tastes, and the highest niches
_POWER_STEPS = 4  # more sharpen the higher ranks, at two sparse products each


@dataclass(frozen=True)
class _Layer:
    """A layer as a matrix from the larger side to the smaller, and what was fitted to it."""

    on_columns: np.ndarray  # whether each node is on the smaller side
    matrix: sparse.csr_array  # n rows, and a column for each regressed node
    place: np.ndarray  # each node's column, or -1
    regressions: np.ndarray  # by the column predicted, the column it is predicted from, and the fit
    factors: np.ndarray  # a row for each node


class TwoMode:
    """In a layer that is not two-mode, every input is 0."""

    def __init__(self, visible: Visible) -> None:
        self._graphs, self._spaces = visible.graphs, visible.scorer.network.spaces
        self._memo = Memo()

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray) -> Named:
        ease = np.zeros((len(_EASES), len(layers), len(u)))
        svd = np.zeros((len(_RANKS), len(layers), len(u)))
        for row, layer in enumerate(layers):
            if (fit := self._memo(layer, lambda: self._fit(layer))) is not None:  # noqa: B023
                turn = fit.on_columns[u]
                a, b = np.where(turn, v, u), np.where(turn, u, v)
                rows = fit.matrix.indptr, fit.matrix.indices
                ease[:, row] = _predicted(*rows, fit.regressions, a, fit.place[b]).T
                svd[:, row] = _products(fit.factors, np.array(_RANKS), a, b).T
        names = [*_EASES, *(f"svd_{rank}" for rank in _RANKS)]
        for name, values in zip(names, (*ease, *svd), strict=True):
            yield Input(name, _EVIDENCE, alone=True), values

    @serial_blas()
    def _fit(self, layer: int) -> _Layer | None:
        graph, sides = self._graphs[layer].folded, self._spaces[layer].sides
        if sides is None or len(graph.keys) == 0:
            return None
        n, active = graph.n, graph.degree > 0
        on_columns = sides if (active & sides).sum() <= (active & ~sides).sum() else ~sides
        u, v = key_ends(graph.keys, n)
        u, v = np.where(on_columns[u], v, u), np.where(on_columns[u], u, v)
        whole = sparse.csr_array((np.ones(len(u), np.float32), (u, v)), shape=(n, n))

        rows, columns = np.unique(u), np.unique(v)
        rank = min(max(_RANKS), len(rows), len(columns))
        left, sizes, right = randomized_svd(
            whole[rows][:, columns], rank, n_iter=_POWER_STEPS, random_state=0
        )
        factors = np.zeros((n, max(_RANKS)), np.float32)
        factors[rows, :rank], factors[columns, :rank] = left * sizes, right.T

        regressed = columns[np.argsort(-graph.degree[columns], kind="stable")[:_MOST_REGRESSED]]
        place = np.full(n, -1)
        place[regressed] = np.arange(len(regressed))
        matrix = sparse.csr_array(whole[:, regressed])
        fits = [_ease(matrix, kind) for kind in _EASES.values()]
        return _Layer(on_columns, matrix, place, np.stack(fits, axis=2), factors)


class TwoModeFamily(Family):
    name, default_in, by_layer = "two_mode", (RANKER, FORECASTER), True
    lacking = "no two-mode layer. Read it with two_mode=True (--two-mode), or give node types"

    def suits(self, net: IndexedNetwork) -> bool:
        return any(space.two_mode for space in net.spaces)

    def is_affordable(self, net: IndexedNetwork, settings: Settings) -> bool:
        """A large ranker has other features for a layer of which EASE would cover only a part."""
        sides = (space.sides[net.linked] for space in net.spaces if space.sides is not None)
        return not settings.large or any(min(x.sum(), (~x).sum()) <= _MOST_REGRESSED for x in sides)

    def derive(self, visible: Visible, state: State) -> TwoMode:
        return TwoMode(visible)


def _ease(matrix: sparse.csr_array, kind: _Ease) -> np.ndarray:
    """Row i is the ridge regression of column i on the others (Steck, WWW 2019)."""
    if kind.damped:
        matrix = sparse.diags_array(np.maximum(matrix.sum(axis=1), 1) ** -0.25) @ matrix
    gram = (matrix.T @ matrix).toarray().astype(np.float32, copy=False)
    sizes = gram.diagonal()
    sizes = (sizes + sizes.mean()) / 2 if kind.damped else sizes.mean()
    gram[np.diag_indices(len(gram))] += kind.penalty * sizes
    root = linalg.lapack.spotrf(gram.T, overwrite_a=True)[0]
    inverse = linalg.lapack.spotri(root, overwrite_c=True)[0]
    diagonal = inverse.diagonal().copy()
    inverse = np.triu(inverse, 1)
    return (inverse + inverse.T) / -diagonal[:, None]


@kernel
def _predicted(
    indptr: np.ndarray,
    indices: np.ndarray,
    regressions: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    out = np.zeros((len(rows), regressions.shape[2]))
    for pair in range(len(rows)):
        if columns[pair] >= 0:
            weights = regressions[columns[pair]]
            for other in indices[indptr[rows[pair]] : indptr[rows[pair] + 1]]:
                for fit in range(weights.shape[1]):
                    out[pair, fit] += weights[other, fit]
    return out


@kernel
def _products(factors: np.ndarray, ranks: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The inner products of the first `ranks` factors."""
    out = np.zeros((len(a), len(ranks)))
    for pair in range(len(a)):
        total, done = 0.0, 0
        for column in range(len(ranks)):
            for i in range(done, ranks[column]):
                total += factors[a[pair], i] * factors[b[pair], i]
            out[pair, column], done = total, ranks[column]
    return out
