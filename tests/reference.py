"""The definitions, written slowly and obviously with sets and dense matrices.

Nothing here comes from the package. A layer is a dense 0/1 matrix, and a score a dense matrix.
"""

import itertools
import math

import numpy as np
from scipy import stats

SCORES = ["cn", "jc", "ra", "aa", "pa", "pcc", "katz", "rpr"]
MULTIPLEX = ["cwc_e", "cwc_d"] + [
    f"{family}_{c}_{score}" for family in ("cwh", "ccwh") for c in "ed" for score in SCORES
]
NAMES = SCORES + MULTIPLEX


def dense_layers(net):
    position = {node: i for i, node in enumerate(net.nodes)}
    layers = [np.zeros((len(position), len(position))) for _ in net.layers]
    for matrix, layer in zip(layers, net.layers, strict=True):
        for a, b in net.edges(layer):
            matrix[position[a], position[b]] = matrix[position[b], position[a]] = 1
    return layers


def monoplex(A, beta=None, alpha=0.85):
    n = len(A)
    near = [set(np.flatnonzero(row)) for row in A]
    d = [len(nodes) for nodes in near]
    clustering = [
        np.mean([A[a, b] for a, b in itertools.combinations(nodes, 2)]) if len(nodes) > 1 else 0
        for nodes in near
    ]
    if beta is None:
        beta = 0.5 / np.linalg.eigvalsh(A).max() if A.any() else 0
    katz = np.linalg.inv(np.eye(n) - beta * A)
    R = (1 - alpha) * np.linalg.inv(np.eye(n) - alpha * A / np.maximum(d, 1)[:, None])
    out = {name: np.zeros((n, n)) for name in SCORES}
    for u, v in itertools.permutations(range(n), 2):
        common, union = near[u] & near[v], near[u] | near[v]
        out["cn"][u, v] = len(common)
        out["jc"][u, v] = len(common) / len(union) if union else 0
        out["ra"][u, v] = sum(1 / d[w] for w in common)
        out["aa"][u, v] = sum(1 / math.log(d[w]) for w in common)
        out["pa"][u, v] = d[u] * d[v]
        out["pcc"][u, v] = clustering[u] * clustering[v]
        out["katz"][u, v] = katz[u, v]
        out["rpr"][u, v] = R[u, v] + R[v, u] if d[u] and d[v] else 0
    return out


def correlation(layers, kind):
    if kind == "e":
        vectors = [A[np.triu_indices(len(A), 1)] for A in layers]
    elif kind == "d":
        vectors = [stats.rankdata(A.sum(axis=1)) for A in layers]
    else:
        triples = list(itertools.combinations(range(len(layers[0])), 3))
        vectors = [np.array([A[a, b] * A[b, c] * A[a, c] for a, b, c in triples]) for A in layers]
    C = np.eye(len(layers))
    for i, j in itertools.permutations(range(len(layers)), 2):
        if np.ptp(vectors[i]) and np.ptp(vectors[j]):
            C[i, j] = np.corrcoef(vectors[i], vectors[j])[0, 1]
    return C


def overlap_is_chance(A, B, z, null):
    n, m_a, m_b, shared = len(A), A.sum() / 2, B.sum() / 2, (A * B).sum() / 2
    if not (m_a and m_b):
        return False
    if null == "er":  # the paper's two theorems, on the cosine
        mean = 2 * math.sqrt(m_a * m_b) / (n * (n - 1))
        second = 2 / (n * (n - 1)) + 4 * (m_a - 1) * (m_b - 1) / (n * (n - 2) * (n**2 - 1))
        bar = mean + z * math.sqrt(max(second - mean**2, 0))
        return shared / math.sqrt(m_a * m_b) < bar - 1e-12
    d = B.sum(axis=1)
    p = np.array([min(1, d[u] * d[v] / (2 * m_b)) for u, v in np.argwhere(np.triu(A))])
    return shared < p.sum() + z * math.sqrt((p * (1 - p)).sum()) - 1e-12


def heuristics(layers, i, beta=None, alpha=0.85, threshold=None, null="er"):
    """All 42 for the target layer i, by name."""
    raw = [monoplex(A, beta, alpha) for A in layers]
    h = [{s: M / M.max() if M.max() > 0 else M for s, M in scores.items()} for scores in raw]
    out = dict(raw[i])
    for kind in "ed":
        c = correlation(layers, kind)[i]
        others = [j for j in range(len(layers)) if j != i]
        for j in others:
            if threshold is not None and overlap_is_chance(layers[i], layers[j], threshold, null):
                c[j] = 0
        Z, e, zero = np.abs(c).sum(), layers, np.zeros_like(layers[i])
        P, Q = [j for j in others if c[j] > 0], [j for j in others if c[j] < 0]
        out[f"cwc_{kind}"] = (
            zero + sum(e[j] * c[j] for j in P) + sum((1 - e[j]) * -c[j] for j in Q)
        ) / Z
        for s in SCORES:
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
