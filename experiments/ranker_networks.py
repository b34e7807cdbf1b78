"""The networks that the ranker is measured on. Synthetic ones follow from the seed."""

import os
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import lpfeatures as lp

DIRECTED = ("vickers", "kinship")


def network(name: str, seed: int) -> lp.Multiplex:
    rng = np.random.default_rng(seed)
    if name in ("noise", "noise-directed"):
        layers = (rng.random((4, 150, 150)) < 0.05) & ~np.eye(150, dtype=bool)
        if name == "noise":
            layers = [x | x.T for x in np.triu(layers)]
        return lp.Multiplex.from_scipy(list(layers), directed=name != "noise")
    if name.startswith("synthetic-"):
        return lp.make_multiplex(100, 10, float(name.partition("-")[2]), random_state=seed)
    if name == "towns":
        return towns(rng)
    if name in ("tastes", "niches"):
        sizes = {"tastes": (600, 300, 9000, 8), "niches": (1500, 500, 12_000, 60)}[name]
        return lp.Multiplex.from_edges(purchases(rng, *sizes), two_mode=True)
    return lp.load_dataset(name, directed=name in DIRECTED)


def towns(rng: np.random.Generator) -> lp.Multiplex:
    """A survey of 250 people in four towns, who each name up to three others in three layers."""
    rows, first = [], 0
    for size in 20 + rng.multinomial(170, [0.45, 0.25, 0.18, 0.12]):
        place, fame = rng.random((size, 2)), rng.lognormal(0, 0.9, size)
        apart = np.linalg.norm(place[:, None] - place, axis=2)
        bond = rng.lognormal(0, 1.9, (size, size))
        bond = bond * bond.T**0.5 * (1 - np.eye(size))
        for layer, (by_fame, by_place, by_bond) in enumerate(
            [(1.4, 5, 1), (1, 6, 1), (0.3, 7, 0.7)]
        ):
            pull = fame**by_fame * np.exp(-by_place * apart) * bond**by_bond
            for person in np.flatnonzero(rng.random(size) < 0.875):
                count, chance = rng.choice([1, 2, 3, 3, 3]), pull[person] / pull[person].sum()
                named = rng.choice(size, count, replace=False, p=chance)
                rows += [(first + person, first + other, layer) for other in named]
        first += size
    return lp.Multiplex.from_edges(rows)


def purchases(
    rng: np.random.Generator, users: int, items: int, edges: int, genres: int
) -> pd.DataFrame:
    """Users with two favourite genres each, and items whose popularity is heavy-tailed."""

    def heavy_tailed(count: int, power: float, size: int) -> np.ndarray:
        weight = np.arange(3, count + 3) ** -power
        return rng.choice(count, size, p=weight / weight.sum())

    drawn = int(1.5 * edges)
    user = np.r_[np.arange(users), heavy_tailed(users, 0.4, drawn)]
    genre = rng.integers(genres, size=(users, 2))[user, rng.integers(2, size=len(user))]
    genre = np.where(rng.random(len(user)) < 0.2, rng.integers(genres, size=len(user)), genre)
    item = heavy_tailed(items // genres, 0.8, len(user)) * genres + genre
    rows = pd.DataFrame({"user": user, "item": users + item})
    return rows.drop_duplicates().head(edges)


def with_extras(name: str, **options: object) -> lp.Multiplex:
    """Public networks that have weights or attributes. Some need LPFEATURES_DATA."""
    folder = Path(os.environ.get("LPFEATURES_DATA", "."))
    if name == "les-miserables":
        return lp.Multiplex.from_networkx(nx.les_miserables_graph(), **options)
    if name == "karate":
        return lp.Multiplex.from_networkx(nx.karate_club_graph(), node_table=True)
    if name == "aucs":
        return lp.read_multiplex(folder / "mpx/aucs.mpx", node_table=folder / "mpx/aucs.mpx")
    if name == "copenhagen":
        table = folder / "copenhagen/genders.csv"
        return lp.read_multiplex(folder / "copenhagen", node_table=table)
    return lp.load_dataset(name, **options)
