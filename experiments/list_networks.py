"""The networks that `benchmark_lists.py` measures on. The public ones need LPFEATURES_DATA."""

import gzip
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import io

import lpfeatures as lp

DATA = Path(os.environ.get("LPFEATURES_DATA", "."))
ENDS = ["source", "target"]
HUBS = {"hub": 0.0, "hub-mixed": 0.2}  # the share of edges that lead out of their group


class Ratings(NamedTuple):
    """Users and items, numbered apart: the items follow the users."""

    train: pd.DataFrame
    test: pd.DataFrame
    users: int
    items: int

    def network(self, friends: pd.DataFrame | None = None) -> lp.Multiplex:
        nodes = np.arange(self.users + self.items)
        table = pd.DataFrame({"id": nodes, "type": np.where(nodes < self.users, "user", "item")})
        rows = self.train.assign(layer="likes")
        if friends is not None:
            rows = pd.concat([rows, friends.assign(layer="friends")])
        return lp.Multiplex.from_edges(rows, nodes=nodes.tolist(), node_table=table)

    def for_validation(self, seed: int = 0) -> "Ratings":
        """A fifth of the training edges stand in for the test, which settings must not see."""
        held = np.random.default_rng(seed).random(len(self.train)) < 0.2
        return self._replace(train=self.train[~held], test=self.train[held])

    def recall(self, lists: pd.DataFrame) -> float:
        """The mean over the listed users that have a test edge."""
        wanted = self.test[self.test["source"].isin(lists["source"])]
        hits = wanted.merge(lists[ENDS]).groupby("source").size()
        return float((hits / wanted.groupby("source").size()).fillna(0).mean())


def ratings(name: str) -> Ratings:
    if name == "lastfm":
        files = (DATA / "lastfm" / f"{part}.txt" for part in ("data1", "test1"))
        parts = [np.loadtxt(file, dtype=int, usecols=(0, 1)) - 1 for file in files]
    else:
        texts = (
            gzip.decompress((DATA / "gowalla/train.txt.gz").read_bytes()).decode(),
            (DATA / "gowalla/test.txt").read_text(),
        )
        lines = ([line.split() for line in text.splitlines()] for text in texts)
        parts = [np.array([(x[0], y) for x in part for y in x[1:]], int) for part in lines]
    users, items = np.vstack(parts).max(axis=0) + 1
    train, test = (pd.DataFrame(np.add(part, [0, users]), columns=ENDS) for part in parts)
    return Ratings(train, test, int(users), int(items))


def lastfm_friends() -> pd.DataFrame:
    return pd.DataFrame(np.loadtxt(DATA / "lastfm/trustnetwork.txt", dtype=int) - 1, columns=ENDS)


def plain_split(name: str, seed: int) -> tuple[lp.Multiplex, np.ndarray, np.ndarray]:
    """The network without a tenth of its edges, those edges, and about 20 non-edges for each."""
    if name == "cora":
        edges = np.loadtxt(DATA / "cora/edges.txt", dtype=int)
    else:
        edges = np.column_stack(io.loadmat(DATA / f"seal/{name.title()}.mat")["net"].nonzero())
    n, rng = int(edges.max()) + 1, np.random.default_rng(seed)
    edges = rng.permutation(np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0))
    hidden = len(edges) // 10
    pairs = np.sort(rng.integers(n, size=(20 * hidden, 2)), axis=1)
    pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & ~np.isin(pairs @ [n, 1], edges @ [n, 1])]
    rows = pd.DataFrame(edges[hidden:], columns=ENDS)
    return lp.Multiplex.from_edges(rows, nodes=range(n)), edges[:hidden], pairs


def grouped(edges: int, two_mode: bool) -> lp.Multiplex:
    """A node for every ten edges, in groups of 100. A fifth of the edges lead anywhere."""
    rng, n = np.random.default_rng(0), edges // 10
    u, skewed = rng.integers(n, size=edges), rng.random(edges) ** 2
    v = np.where(rng.random(edges) < 0.8, u // 100 * 100 + 100 * skewed, n * skewed).astype(int)
    ends = (u // 2, n + v // 2) if two_mode else (u, v)
    return lp.Multiplex.from_edges(
        pd.DataFrame(dict(zip(ENDS, ends, strict=True))), two_mode=two_mode
    )


def with_a_hub(anywhere: float) -> lp.Multiplex:
    """60,000 nodes in groups of 50, and one that links to 50,000 of them."""
    rng = np.random.default_rng(0)
    u = rng.integers(60_000, size=120_000)
    near, spokes = u // 50 * 50 + rng.integers(50, size=len(u)), rng.choice(60_000, 50_000, False)
    v = np.where(rng.random(len(u)) < anywhere, rng.integers(60_000, size=len(u)), near)
    rows = pd.DataFrame({"source": np.pad(u, (0, 50_000)), "target": np.r_[v, spokes]})
    return lp.Multiplex.from_edges(rows)
