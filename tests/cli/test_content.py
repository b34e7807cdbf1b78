"""The flags for content, from files to a list."""

import json

import numpy as np
import pandas as pd
import pytest

N = 40
GROUP = np.arange(N) % 4


@pytest.fixture
def flags(cli):
    pairs = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(N, 1)))
    pairs = pd.DataFrame(
        pairs[GROUP[pairs[:, 0]] == GROUP[pairs[:, 1]]], columns=["source", "target"]
    )
    pairs[:100].assign(label=[1] * 80 + [0] * 20).to_csv("edges.csv", index=False)
    pairs[80:100].to_csv("unlinked.csv", index=False)
    pairs.assign(alike=0.5).to_csv("pairs.csv", index=False)
    nodes = pd.DataFrame({"id": range(N), "about": [f"field{x}" for x in GROUP], "code": GROUP})
    nodes.to_csv("nodes.csv", index=False)
    np.save("vectors.npy", np.eye(4)[GROUP])
    return [
        *("edges.csv", "--node-table", "nodes.csv", "--node-columns", "about=text,code=ignore"),
        *("--node-vectors", "vectors.npy", "--pair-table", "pairs.csv"),
    ]


def test_info_says_how_the_content_was_understood(cli, flags):
    facts = json.loads(cli("info", *flags, "--non-edges", "labels", "--json").out)
    assert facts["node_columns"] == {"about": "text", "code": "ignore"}
    assert facts["vectors"] == {"node_vectors": {"length": 4, "sparse": False, "nodes": N}}
    assert (facts["pair_table"], facts["non_edges"], facts["edges"]) == ({"alike": 180}, 20, 80)
    assert "Read as text: about." in cli("info", *flags).out


def test_features_writes_the_content_of_edges_and_known_non_edges(cli, flags):
    done = cli(
        "features", *flags, "--non-edges", "unlinked.csv", "--set", "content", "--out", "f.csv"
    )
    assert done.status == 0, done.err
    table = pd.read_csv("f.csv")
    same = GROUP[table["source"]] == GROUP[table["target"]]
    np.testing.assert_allclose(table["cosine_0__about"], same, atol=1e-6)
    assert table.merge(pd.read_csv("unlinked.csv"))["label"].tolist() == [0] * 20
