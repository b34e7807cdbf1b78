"""Users' files of each kind of network, written into the working folder."""

import numpy as np
import pandas as pd


def _written(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def survey(n=30, seed=0):
    """Weighted arcs within three teams. Whoever gives advice is often thanked, the other way."""
    rng = np.random.default_rng(seed)
    team = np.arange(n) % 3
    u, v = np.nonzero((rng.random((n, n)) < 0.3) & (team[:, None] == team) & ~np.eye(n, dtype=bool))
    back = rng.random(len(u)) < 0.9
    source, target = np.r_[u, v[back]], np.r_[v, u[back]]
    _written("people.csv", id=[f"p{i}" for i in range(n)], team=[f"t{x}" for x in team])
    return _written(
        "survey.csv",
        source=[f"p{i}" for i in source],
        target=[f"p{i}" for i in target],
        layer=["advice"] * len(u) + ["thanks"] * back.sum(),
        weight=rng.integers(1, 6, len(source)),
    )


def purchases(n=24, seed=0):
    """Two-mode, though nothing but the edges says so."""
    u, v = np.nonzero(np.random.default_rng(seed).random((n, n)) < 0.25)
    return _written("purchases.csv", source=[f"u{i}" for i in u], target=[f"i{i}" for i in v])


def messages(n=40, rows=700, seed=0):
    """Calls and texts over 100 days, among nodes that join over time and are busiest when new."""
    rng = np.random.default_rng(seed)
    day = np.sort(rng.integers(0, 100, rows))
    newest = 12 + day * (n - 12) // 100
    u, v = ((newest - rng.geometric(0.12, rows) + 1) % (newest + 1) for _ in range(2))
    apart = u != v
    return _written(
        "messages.csv",
        source=[f"p{i}" for i in u[apart]],
        target=[f"p{i}" for i in v[apart]],
        layer=rng.choice(["call", "text"], apart.sum()),
        time=(pd.Timestamp("2024-01-01") + pd.to_timedelta(day[apart], "D")).strftime("%Y-%m-%d"),
    )


OWN_SCORE = """
def shared(adjacency, u, v):
    return adjacency[u].multiply(adjacency.T.tocsr()[v]).sum(axis=1)
"""
