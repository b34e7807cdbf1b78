"""The four classifiers on a split that the user brings."""

import pandas as pd
import pytest

import lpfeatures as lp
from tests import networks

ALONE = {"ranker": False, "heuristics": [], "n_jobs": 1}


def held_out(net):
    """The network without a third of its first layer, and those edges with as many non-edges."""
    layer, edges = net.layers[0], net.to_frame()
    X, y = lp.make_pairs(net, layer)
    test = X.assign(layer=layer, label=y)[: len(y) // 3]
    gone = edges.merge(test, how="left")["label"].notna().to_numpy()
    return lp.Multiplex.from_edges(edges[~gone], net.nodes, net.layers), test


def test_classifiers_find_the_edges_that_other_layers_give_away_and_nothing_in_noise():
    import networkx as nx

    table = lp.evaluate_split(*held_out(networks.related()), models=["logreg", "rf"], **ALONE)
    overall = table[table["scope"] == "overall"].set_index("method")
    assert list(overall.index) == ["logreg", "rf"]
    assert (overall["auroc"] > 0.8).all() and (overall[["mrr", "top_k_accuracy"]] > 0.3).all(
        axis=None
    )
    noise = lp.Multiplex.from_networkx([nx.gnp_random_graph(150, 0.1, seed) for seed in range(2)])
    table = lp.evaluate_split(*held_out(noise), models="lightgbm", metrics="auroc", **ALONE)
    assert table["auroc"][0] == pytest.approx(0.5, abs=0.06)


def test_the_command_shows_every_model_on_every_set(cli):
    train, test = held_out(networks.related())
    train.to_frame().to_csv("train.csv", index=False)
    test.to_csv("test.csv", index=False)
    command = "evaluate", "train.csv", "--test", "test.csv", "--methods", "ra", "--no-tracking"
    sets = "--features", "monoplex,all"
    status, out, err = cli(*command, *sets, "--models", "nb", "--out", "x.csv")
    assert status == 0 and "nb on monoplex" in out and "give the answer away" not in err
    assert list(pd.read_csv("x.csv")["method"].unique()) == ["nb on monoplex", "nb on all", "ra"]
    assert "Name some models" in cli(*command, *sets).err
