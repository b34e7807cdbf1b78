"""Writes stored/approximate. Run it with commit 6d9d776, and never with a later one."""

import gzip
import json
import pickle
from pathlib import Path

import networkx as nx

import lpfeatures as lp

if __name__ == "__main__":
    folder = Path(__file__).parent / "stored" / "approximate"
    folder.mkdir()
    graph = nx.barabasi_albert_graph(1000, 2, seed=0)
    net = lp.Multiplex.from_networkx([graph])
    pairs = [(u, u + 150) for u in range(100, 130) if not graph.has_edge(u, u + 150)]
    options = {"heuristics": ["ra", "katz", "rpr"], "paths": "approximate"}
    ranker = lp.LinkRanker(**options).fit(net)
    ranker.save(folder / "ranker.npz")
    step = lp.MonoplexFeatures(net, 0, **options).fit(pairs)
    (folder / "step.pkl.gz").write_bytes(gzip.compress(pickle.dumps(step), mtime=0))
    values = {"scores": ranker.score_pairs(0, pairs), "features": step.transform(pairs)}
    values = {"pairs": pairs} | {name: x.tolist() for name, x in values.items()}
    (folder / "values.json").write_text(json.dumps(values) + "\n")
