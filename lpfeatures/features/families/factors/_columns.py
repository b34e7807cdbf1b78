"""Latent factors as inputs of the ranker.

Raw scores of two fits cannot be compared, so every input is the logarithm of a share. That makes a
fit on all edges read like the fits on a round's visible edges, from which the model learnt.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba.extending import register_jitable
from scipy import sparse

from ...._runtime import kernel, serial_blas
from ....network._indexed import IndexedNetwork
from ....network._keys import key_ends
from ..._meaning import Input, Named
from .._proposals import Query, best_partners
from ._training import Effort, Questions, complex_of, floats_of, train

SIMILAR_PAIRS = "similar linked pairs"

_USUAL_ENDS = 4096  # of a way, that are summed exactly in a softmax. The rest are sampled
_OTHER_ENDS = 256  # that sample. More is steadier, and costs as much for every node and way
_ROWS_A_PASS = 1024
_SCORES_A_PASS = 2**22
_RAREST = -16.0  # a log-ratio below this says no more than that the pair is out of the question


@dataclass(frozen=True, eq=False)
class Factors:
    """The first axis of 2 is the end from which the question is asked: source, then target."""

    nodes: np.ndarray  # (n, d)
    layers: np.ndarray  # (2, k, d), to be multiplied with conj(node[u]) * node[v]
    linked: np.ndarray  # (2, k, n): log-sum-exp of the scores of a node's edges, over their number
    unlinked: np.ndarray  # (2, k, n): log-sum-exp of the scores of its other pairs
    apart: np.ndarray  # the layers in which the factors have a weight of their own

    @classmethod
    @serial_blas()
    def fit(cls, asked: Questions, effort: Effort, seed: list[int]) -> "Factors":
        nodes, ways = train(asked, effort, seed)
        rng = np.random.default_rng([*seed, 1])
        sums = np.array([_sums(asked, nodes, *item, rng) for item in enumerate(ways)], np.float32)
        along, against = complex_of(ways)[asked.ways]
        layers = floats_of(np.stack([along, against.conj()]))
        return cls(nodes, layers, sums[asked.ways, 0], sums[asked.ways, 1], np.arange(0))

    @staticmethod
    def work(asked: Questions, effort: Effort) -> float:
        """That of `fit`. With many layers the sums over every node rival the training."""
        ways = int(asked.ways.max()) + 1
        ends = min(len(asked.starts), ways * _USUAL_ENDS) + ways * _OTHER_ENDS
        return asked.work(effort) + asked.n * min(ends, ways * asked.n) * 2 * effort.rank / 3

    def fits(self, net: IndexedNetwork) -> bool:
        """Whether the arrays are sound for this network. The kernels check no bounds."""
        k, width = len(net.keys), self.nodes.shape[-1]
        arrays = self.nodes, self.layers, self.linked, self.unlinked
        shapes = [(net.n, width), (2, k, width), (2, k, net.n), (2, k, net.n)]
        return bool(
            [x.shape for x in arrays] == shapes
            and width % 2 == 0
            and all(x.dtype == np.float32 and np.isfinite(x).all() for x in arrays)
            and self.apart.ndim == 1
            and np.isin(self.apart, range(k)).all()
        )

    @cached_property
    def _means(self) -> np.ndarray:
        return self.layers.mean(axis=0)

    def columns(self, layers: np.ndarray, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        """The inputs. Unless `directed`, the first end is the one that thinks less of the pair."""
        k = len(self._means)
        vectors = np.vstack([self._means, self.layers[0, layers]])
        dots = _pair_dots(self.nodes, vectors, u.astype(np.int64), v.astype(np.int64))
        scores = dots[:, k:].T, (2 * dots[:, layers] - dots[:, k:]).T
        shares = {}
        for name, sums in (("fit", self.linked), ("share", self.unlinked)):
            a, b = (scores[i] - sums[i][layers].take(x, axis=1) for i, x in enumerate((u, v)))
            ends = (a, b) if directed else (np.minimum(a, b), np.maximum(a, b))
            for end, values in zip(("first", "second"), ends, strict=True):
                shares[name, end] = values = _above_rarest(values)
                yield Input(f"factor_{name}_{end}", SIMILAR_PAIRS), values
        if k > 1:
            among = dots[:, :k] - dots[:, :k].max(axis=1, keepdims=True)
            among -= np.log(np.exp(np.maximum(among, 2 * _RAREST)).sum(axis=1, keepdims=True))
            yield Input("factor_layer", SIMILAR_PAIRS), _above_rarest(among[:, layers].T)
        both = shares["share", "first"] + shares["share", "second"]
        for layer in self.apart:
            values = both * (layers == layer)[:, None]
            yield Input(f"factor_in_{layer}", SIMILAR_PAIRS, rises=False), values

    def propose(self, query: Query) -> np.ndarray:
        """The partners that score highest when the question is asked from the node's own end."""
        way = complex_of(self.layers[int(query.incoming), query.layer])
        way, columns = way.conj() if query.incoming else way, np.arange(len(self.nodes))
        size, parts = max(_SCORES_A_PASS // len(columns), 1), []
        for start in range(0, len(query.nodes), size):
            part = query.part(slice(start, start + size))
            near = floats_of(complex_of(self.nodes[part.nodes]) * way)
            parts.append(best_partners(part, near @ self.nodes.T, columns))
        return np.vstack(parts)

    def similar(self, net: IndexedNetwork, layer: int, u: int, v: int, most: int) -> np.ndarray:
        """The layer's edges whose ends are most like u and v, as rows of two ends.

        Two nodes are alike by the cosine of their vectors, as this layer weighs their parts.
        """
        a, b = key_ends(net.keys[layer], net.n)
        if not net.directed[layer]:
            a, b = np.r_[a, b], np.r_[b, a]
        weight = np.repeat(abs(complex_of(self._means[layer])), 2)
        length = np.sqrt(np.einsum("ij,ij,j->i", self.nodes, self.nodes, weight)) + 1e-12
        like_u, like_v = (
            self.nodes @ (weight * self.nodes[x]) / length / length[x] for x in (u, v)
        )
        likeness = np.maximum(like_u[a], 0) * np.maximum(like_v[b], 0) * ((a != u) | (b != v))
        best = np.argsort(-likeness, kind="stable")[:most]
        return np.c_[a, b][best[likeness[best] > 0]]


def _above_rarest(log_share: np.ndarray) -> np.ndarray:
    """Counted up from a floor, as the other inputs are from 0."""
    return np.maximum(log_share, _RAREST) - _RAREST


def _sums(
    asked: Questions, nodes: np.ndarray, way: int, vector: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """`linked` and `unlinked` of one way, for every node."""
    n = asked.n
    first, last = np.searchsorted(asked.starts, [way * n, (way + 1) * n])
    row, end = asked.ends[first:last].nonzero()
    start = asked.starts[first + row] - way * n
    # Nearly all of a softmax lies on the nodes that this way has been seen to lead to.
    arrivals = np.bincount(end, minlength=n)
    order = np.lexsort((rng.random(n), -arrivals))
    usual = min(int(np.count_nonzero(arrivals)), _USUAL_ENDS)
    others = rng.permutation(order[usual:])[:_OTHER_ENDS]
    rivals = np.r_[order[:usual], others]
    boost = np.zeros(len(rivals), np.float32)
    boost[usual:] = np.log(max(n - usual, 1) / max(len(others), 1))
    far = floats_of(complex_of(nodes[rivals]) * complex_of(vector).conj())
    cells = np.r_[start, np.arange(n)], np.r_[end, np.arange(n)]
    barred = sparse.csr_array((np.ones(len(cells[0]), bool), cells), (n, n))[:, rivals]
    unlinked = np.empty(n)
    for top in range(0, n, _ROWS_A_PASS):
        rows = slice(top, top + _ROWS_A_PASS)
        scores = nodes[rows] @ far.T + boost
        scores[barred[rows].nonzero()] = scores.min() + _RAREST
        peak = scores.max(axis=1, keepdims=True)
        total = np.exp(np.maximum(scores - peak, 2 * _RAREST)).sum(axis=1)
        unlinked[rows] = peak[:, 0] + np.log(total)
    of_edges = _pair_dots(nodes, vector[None], start, end.astype(np.int64))[:, 0]
    whole = unlinked.copy()
    np.logaddexp.at(whole, start, of_edges)
    return np.stack([whole - np.log(np.bincount(start, minlength=n) + 1), unlinked])


@kernel
def _pair_dots(nodes: np.ndarray, vectors: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Each pair's ``conj(node[u]) * node[v]`` times each vector.

    Not BLAS, whose rounding would depend on a pair's place in the batch.
    """
    out = np.empty((len(u), len(vectors)), np.float32)
    pair = np.empty(nodes.shape[1], np.float32)
    for i in range(len(u)):
        a, b = nodes[u[i]], nodes[v[i]]
        for j in range(len(pair) // 2):
            pair[2 * j] = a[2 * j] * b[2 * j] + a[2 * j + 1] * b[2 * j + 1]
            pair[2 * j + 1] = a[2 * j] * b[2 * j + 1] - a[2 * j + 1] * b[2 * j]
        for row in range(len(vectors)):
            out[i, row] = _dot(pair, vectors[row])
    return out


@register_jitable(fastmath={"reassoc", "contract"})  # the order of the sum is fixed by its length
def _dot(a: np.ndarray, b: np.ndarray) -> np.float32:
    total = np.float32(0)
    for j in range(len(a)):
        total += a[j] * b[j]
    return total
