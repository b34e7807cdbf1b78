"""Small networks for the tests, built without the package's generators."""

import warnings

import numpy as np
import pandas as pd

import lpfeatures as lp

# The edges of the paper's Figure 1.
FIGURE_1 = {
    1: "XU XY XV YZ VW VZ VP PQ QR VQ",
    2: "XU XY UV YZ WV UP PQ QR",
    3: "XY UY UV VW VZ VR VQ PQ",
}


def figure_1():
    rows = [(a, b, layer) for layer, edges in FIGURE_1.items() for a, b in edges.split()]
    return lp.Multiplex.from_edges(rows)


def from_masks(masks):
    uppers = [np.triu(mask, 1) for mask in masks]
    names = [f"L{i}" for i in range(len(masks))]
    return lp.Multiplex.from_scipy([(u | u.T).astype(int) for u in uppers], layers=names)


def noise(n=150, layers=4, p=0.05, seed=0):
    """Independent random layers, where nothing can be predicted."""
    return from_masks(np.random.default_rng(seed).random((layers, n, n)) < p)


def related(n=60, layers=3, p=0.15, seed=0):
    """Each layer keeps most of one random graph's edges."""
    rng = np.random.default_rng(seed)
    return from_masks((rng.random((n, n)) < p) & (rng.random((layers, n, n)) < 0.8))


def awkward(n=24, seed=0):
    """Layers that are alike, opposed, empty, and in pieces. The last two nodes have no edge."""
    rng = np.random.default_rng(seed)
    base = rng.random((n, n)) < 0.3
    alike = base & (rng.random((n, n)) < 0.7)
    opposed = ~base & (rng.random((n, n)) < 0.6)
    pieces = np.arange(n)[:, None] // 3 == np.arange(n) // 3
    masks = np.array(
        [base, alike, opposed, np.zeros((n, n), bool), pieces, rng.random((n, n)) < 0.05]
    )
    masks[:, -2:] = masks[:, :, -2:] = False
    return from_masks(masks)


def from_arcs(matrices, undirected=(), **options):
    """Directed layers, but for those at the positions `undirected`, which must be symmetric."""
    names = [f"L{i}" for i in range(len(matrices))]
    matrices = [x * (1.0 - np.eye(len(x))) for x in matrices]
    directed = [name for i, name in enumerate(names) if i not in undirected]
    with warnings.catch_warnings(action="ignore"):  # that a layer is mutual, or two-mode
        return lp.Multiplex.from_scipy(
            matrices, layers=names, directed=directed or False, **options
        )


def every_pair(net, directed=False):
    n = len(net.nodes)
    u, v = np.nonzero(1 - np.eye(n)) if directed else np.triu_indices(n, 1)
    return u, v, [(net.nodes[a], net.nodes[b]) for a, b in zip(u, v, strict=True)]


CLANS = 11


def clans(n=66, seed=0):
    """Training and test arcs. In layer i, members of a clan link to those of the clan i + 1 on."""
    rng = np.random.default_rng(seed)
    ahead = (np.arange(n) - np.arange(n)[:, None]) % CLANS
    arcs = (ahead == np.arange(1, 4)[:, None, None]) & (rng.random((3, n, n)) < 0.7)
    rows = np.argwhere(arcs.transpose(1, 2, 0))
    held = rng.random(len(rows)) < 0.1
    return rows[~held].tolist(), rows[held].tolist()


def timed_rows(n=60, rows=1500, noise=False, seed=0):
    """Calls and texts at the times 0, 1, ... Unless it is noise, a few nodes are busy at a time,
    and half the texts follow a recent call."""
    rng, time = np.random.default_rng(seed), np.arange(rows)
    ends = rng.integers(n, size=(2, rows))
    is_text = rng.random(rows) < 0.5
    if not noise:
        busy = rng.permutation(n)[(time * 3 * n // rows + rng.integers(n // 5, size=(2, rows))) % n]
        ends = np.where(rng.random((2, rows)) < 0.7, busy, ends)
        calls = np.flatnonzero(~is_text)
        call = calls[
            np.maximum(np.searchsorted(calls, time - rng.integers(rows // 8, size=rows)) - 1, 0)
        ]
        ends = np.where(is_text & (rng.random(rows) < 0.5), ends[:, call], ends)
    columns = {"source": ends[0], "target": ends[1], "layer": np.where(is_text, "text", "call")}
    return pd.DataFrame(columns | {"time": time}).query("source != target").reset_index(drop=True)


def timed(rows=None, **options):
    with warnings.catch_warnings(action="ignore"):  # that rows were folded
        return lp.Multiplex.from_edges(
            timed_rows() if rows is None else rows, timed=True, **options
        )
