"""The definitions, written slowly and obviously with sets and dense matrices.

Nothing here comes from the package. A layer is a dense 0/1 matrix, and a score a dense matrix.
"""

import itertools
import math

import numpy as np
from scipy import stats

SCORES = ["cn", "jc", "ra", "aa", "pa", "pcc", "katz", "rpr"]
NAMED_SCORES = ["salton", "sorensen", "hpi", "hdi", "lhn", "l3", "distance"]
EVERY_SCORE = SCORES + NAMED_SCORES
MULTIPLEX = ["cwc_e", "cwc_d"] + [
    f"{family}_{c}_{score}" for family in ("cwh", "ccwh") for c in "ed" for score in SCORES
]
NAMES = SCORES + MULTIPLEX


def dense_layers(net, directed=False):
    """With `directed`, an undirected layer runs both ways. Without, a directed one is folded."""
    position = {node: i for i, node in enumerate(net.nodes)}
    layers = [np.zeros((len(position), len(position))) for _ in net.layers]
    for matrix, layer in zip(layers, net.layers, strict=True):
        for a, b in net.edges(layer):
            matrix[position[a], position[b]] = 1
            if not (directed and layer in net.directed):
                matrix[position[b], position[a]] = 1
    return layers


def _ratio(above, below):
    return above / below if below else 0


def _walk(A, alpha):
    steps = A / np.maximum(A.sum(axis=1), 1)[:, None]
    return (1 - alpha) * np.linalg.inv(np.eye(len(A)) - alpha * steps)


def monoplex(A, beta=None, alpha=0.85, names=SCORES):
    """The scores of u -> v. A symmetric matrix gives those of an undirected layer."""
    n, folded = len(A), np.maximum(A, A.T)
    near, after, before = ([set(np.flatnonzero(row)) for row in M] for M in (folded, A, A.T))
    d = [len(nodes) for nodes in near]
    clustering = [
        np.mean([folded[a, b] for a, b in itertools.combinations(x, 2)]) if len(x) > 1 else 0
        for x in near
    ]
    if beta is None:
        beta = 0.5 / np.linalg.eigvalsh(folded).max() if A.any() else 0
    katz = np.linalg.inv(np.eye(n) - beta * A)
    along, against = _walk(A, alpha), _walk(A.T, alpha)
    apart = np.where(A > 0, 1, np.inf)
    for w in range(n):
        apart = np.minimum(apart, apart[:, [w]] + apart[[w]])
    out = {name: np.zeros((n, n)) for name in names}
    for u, v in itertools.permutations(range(n), 2):
        common, du, dv = after[u] & before[v], len(after[u]), len(before[v])
        cn, joined = len(common), apart[u, v] < np.inf
        scores = {
            "cn": cn,
            "jc": _ratio(cn, len(after[u] | before[v])),
            "ra": sum(1 / d[w] for w in common),
            "aa": sum(1 / math.log(d[w]) for w in common),
            "pa": du * dv,
            "pcc": clustering[u] * clustering[v],
            "katz": katz[u, v] if joined else 0,
            "rpr": along[u, v] + against[v, u] if joined else 0,
            "salton": _ratio(cn, math.sqrt(du * dv)),
            "sorensen": _ratio(2 * cn, du + dv),
            "hpi": _ratio(cn, min(du, dv)),
            "hdi": _ratio(cn, max(du, dv)),
            "lhn": _ratio(cn, du * dv),
            "l3": sum((d[a] * d[b]) ** -0.5 for a in after[u] for b in after[a] & before[v]),
            "distance": 1 / apart[u, v],
        }
        for name in names:
            out[name][u, v] = scores[name]
    return out


def _pairs(n, directed):
    return ~np.eye(n, dtype=bool) if directed else np.triu(np.ones((n, n), bool), 1)


def correlation(layers, kind, directed=False):
    if kind == "e":
        vectors = [A[_pairs(len(A), directed)] for A in layers]
    elif kind == "d":
        axes = (1, 0) if directed else (1,)
        vectors = [stats.rankdata([A.sum(axis=axis) for axis in axes]) for A in layers]
    else:
        triples = list(itertools.combinations(range(len(layers[0])), 3))
        folded = [np.maximum(A, A.T) for A in layers]
        vectors = [np.array([A[a, b] * A[b, c] * A[a, c] for a, b, c in triples]) for A in folded]
    C = np.eye(len(layers))
    for i, j in itertools.permutations(range(len(layers)), 2):
        if np.ptp(vectors[i]) and np.ptp(vectors[j]):
            C[i, j] = np.corrcoef(vectors[i], vectors[j])[0, 1]
    return C


def overlap_is_chance(A, B, z, null, directed=False):
    n, pairs = len(A), _pairs(len(A), directed)
    m_a, m_b, shared = A[pairs].sum(), B[pairs].sum(), (A * B)[pairs].sum()
    if not (m_a and m_b):
        return False
    if null == "er" and directed:
        chance = stats.hypergeom(n * (n - 1), int(m_a), int(m_b))
        return shared < chance.mean() + z * chance.std() - 1e-12
    if null == "er":  # the paper's two theorems, on the cosine
        mean = 2 * math.sqrt(m_a * m_b) / (n * (n - 1))
        second = 2 / (n * (n - 1)) + 4 * (m_a - 1) * (m_b - 1) / (n * (n - 2) * (n**2 - 1))
        bar = mean + z * math.sqrt(max(second - mean**2, 0))
        return shared / math.sqrt(m_a * m_b) < bar - 1e-12
    out, into = B.sum(axis=1), B.sum(axis=0)
    p = np.array([min(1, out[u] * into[v] / B.sum()) for u, v in np.argwhere(A * pairs)])
    return shared < p.sum() + z * math.sqrt((p * (1 - p)).sum()) - 1e-12


def heuristics(
    layers, i, beta=None, alpha=0.85, threshold=None, null="er", directed=False, names=SCORES
):
    """The heuristics built on the scores `names`, by default the 42, for the target layer i."""
    raw = [monoplex(A, beta, alpha, names) for A in layers]
    h = [{s: M / M.max() if M.max() > 0 else M for s, M in scores.items()} for scores in raw]
    out = dict(raw[i])
    for kind in "ed":
        c = correlation(layers, kind, directed)[i]
        others = [j for j in range(len(layers)) if j != i]
        for j in others:
            if threshold is not None and overlap_is_chance(
                layers[i], layers[j], threshold, null, directed
            ):
                c[j] = 0
        Z, e, zero = np.abs(c).sum(), layers, np.zeros_like(layers[i])
        P, Q = [j for j in others if c[j] > 0], [j for j in others if c[j] < 0]
        out[f"cwc_{kind}"] = (
            zero + sum(e[j] * c[j] for j in P) + sum((1 - e[j]) * -c[j] for j in Q)
        ) / Z
        for s in names:
            out[f"cwh_{kind}_{s}"] = (
                h[i][s] + sum(h[j][s] * c[j] for j in P) + sum((1 - h[j][s]) * -c[j] for j in Q)
            ) / Z
            out[f"ccwh_{kind}_{s}"] = (
                h[i][s]
                + sum(e[j] * h[j][s] * c[j] for j in P)
                + sum((1 - e[j]) * (1 - h[j][s]) * -c[j] for j in Q)
            ) / Z
    return out


def top_k(y, scores):
    """The mean over true pairs of the chance that a random order of the ties puts it in the top."""
    y, scores = np.asarray(y, bool), np.asarray(scores, float)
    chances = []
    for score in scores[y]:
        tied = np.isclose(scores, score, rtol=1e-11, atol=0)
        chances.append(np.clip((y.sum() - ((scores > score) & ~tied).sum()) / tied.sum(), 0, 1))
    return np.mean(chances)
