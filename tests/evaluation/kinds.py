"""Noise of every kind of network, made from rows as a user would give them."""

import warnings

import numpy as np
import pandas as pd

import lpfeatures as lp


def random_rows(rng, sources, targets, p, layer, *, ordered=False):
    u, v = (x.ravel() for x in np.meshgrid(sources, targets))
    once = (u != v) if ordered or sources[0] != targets[0] else (u < v)
    kept = once & (rng.random(len(u)) < p)
    return pd.DataFrame({"source": u[kept], "target": v[kept], "layer": layer})


def noise(kind, seed=0, n=150, degree=7):
    """Layers "a" and "b", with about `degree` edges a node. Nothing predicts an edge."""
    rng, nodes, options = np.random.default_rng(seed), np.arange(n), {}
    users, items = nodes[: 2 * n // 3], nodes[2 * n // 3 :]
    if kind in ("two-mode", "two-mode arcs"):
        layers = [random_rows(rng, users, items, degree / len(items), x) for x in "ab"]
    elif kind == "typed":
        layers = [
            random_rows(rng, users, items, degree / len(items), "a"),
            random_rows(rng, users, users, degree / len(users), "b"),
        ]
        types = np.where(nodes < len(users), "user", "item")
        options["node_table"] = pd.DataFrame({"id": nodes, "type": types})
    else:
        ordered = kind in ("directed", "mixed")
        layers = [random_rows(rng, nodes, nodes, degree / n, x, ordered=ordered) for x in "ab"]
    rows = pd.concat(layers, ignore_index=True)
    if kind == "both ways":
        back = rows.rename(columns={"source": "target", "target": "source"})
        rows = pd.concat([rows, back[rng.random(len(back)) < 0.98]], ignore_index=True)
    if kind in ("directed", "both ways", "two-mode arcs", "mixed"):
        options["directed"] = ["a"] if kind == "mixed" else True
    if kind == "weighted":
        rows["weight"], options["weighted"] = rng.standard_cauchy(len(rows)), True
    if kind == "attributes":
        columns = {"id": nodes, "age": rng.normal(size=n), "club": rng.choice(list("xyz"), n)}
        options["node_table"] = pd.DataFrame(columns)
    return quietly(rows, nodes=nodes, **options)


def with_times(net, seed=0, moments=1000, **options):
    """The same edges, each with one to three rows at random times."""
    rng, rows = np.random.default_rng(seed), net.to_frame()[["source", "target", "layer"]]
    rows = rows.loc[rows.index.repeat(rng.integers(1, 4, len(rows)))]
    rows = rows.assign(time=rng.integers(moments, size=len(rows)))
    return quietly(rows, timed=True, directed=list(net.directed) or False, **options)


def quietly(rows, **options):
    with warnings.catch_warnings(action="ignore", category=lp.InputWarning):
        return lp.Multiplex.from_edges(rows, **options)


def dense(net, layer):
    return net.adjacency(layer).toarray() != 0


def admitted(kind, layer, n):
    """The matrix of the ordered pairs that `noise` could have linked."""
    user = np.arange(n) < 2 * n // 3
    if kind == "typed" and layer == "b":
        return np.outer(user, user) & ~np.eye(n, dtype=bool)
    if kind in ("two-mode", "typed"):
        return user[:, None] != user
    return np.outer(user, ~user) if kind == "two-mode arcs" else ~np.eye(n, dtype=bool)
