"""How many edges a layer would share with each other layer by chance."""

from collections.abc import Sequence

import numpy as np

from ..network._keys import key_ends
from ._graph import Graph


def _uniform_null(target: Graph, others: Sequence[Graph]) -> tuple[np.ndarray, np.ndarray]:
    """The other layer is a uniformly random graph of its size: the overlap is hypergeometric.

    These are the paper's moments of the cosine, times sqrt(m_i m_l) and m_i m_l.
    """
    pairs = max(target.n * (target.n - 1) / 2, 1)
    own, theirs = len(target.keys), np.array([len(graph.keys) for graph in others], dtype=float)
    variance = own * theirs * (1 - own / pairs) * (1 - theirs / pairs) / max(pairs - 1, 1)
    return own * theirs / pairs, variance


def _degree_null(target: Graph, others: Sequence[Graph]) -> tuple[np.ndarray, np.ndarray]:
    """The other layer has each pair with probability min(1, d(u) d(v) / 2m)."""
    u, v = key_ends(target.keys, target.n)
    chances = (np.minimum(1, g.degree[u] * g.degree[v] / max(2 * len(g.keys), 1)) for g in others)
    mean, variance = np.array([(p.sum(), (p * (1 - p)).sum()) for p in chances]).T
    return mean, variance


# Each gives the mean and the variance of the overlap.
NULLS = {"er": _uniform_null, "degree": _degree_null}
