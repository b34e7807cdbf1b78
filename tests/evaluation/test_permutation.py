"""Permutation importance of groups of columns."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.evaluation._permutation import Shuffles, permutation_rows
from tests.command import logged_runs


def test_the_importance_is_the_auroc_lost_when_a_group_is_shuffled_together():
    rng = np.random.default_rng(0)
    X = rng.integers(3, size=(41, 3)).astype(float)
    y = (X[:, 0] + X[:, 1] + rng.normal(size=41) > 2).astype(int)
    model, shuffles = LogisticRegression().fit(X, y), Shuffles.of(y, 3, 0)
    groups = {("family", "a"): np.array([True, True, False])}
    (row,) = permutation_rows(model, X, y, groups, shuffles)
    copies = [X, *(np.c_[X[order, :2], X[:, 2]] for order in shuffles.orders)]
    whole, *shuffled = (roc_auc_score(y, model.decision_function(x)) for x in copies)
    assert row["importance"] == pytest.approx(whole - np.mean(shuffled)) and row["importance"] > 0.1


def test_every_model_credits_the_one_layer_that_gives_the_target_away(store_uri):
    target, noise = (nx.gnp_random_graph(60, 0.1, seed) for seed in range(2))
    net = lp.Multiplex.from_networkx({"target": target, "twin": target, "noise": noise})
    table = lp.evaluate_supervised(
        net, layers="target", features=["monoplex", "all"], permutations=3, n_jobs=1
    )
    rows = pd.DataFrame(table.attrs["permutation_importances"])
    losses = rows.pivot_table("importance", "model", ["by", "group"])
    assert len(losses) == 4 and set(losses["family"]) == {"monoplex", "multiplex"}
    assert {"cn, jc, ra, aa", "katz, rpr", "cwc"} <= set(losses["score"])
    assert (losses["layer", "twin"] > 0.3).all() and (losses["role", "other layers"] > 0.3).all()
    assert (losses[[("layer", "noise"), ("role", "target layer")]].abs() < 0.05).all(axis=None)

    lp.log_to_mlflow(table, network=net)
    runs = {x.info.run_name: x.data for x in logged_runs(store_uri, "classifier")}
    logged = runs["nb · monoplex · network · layer target"]
    assert logged.metrics["importance_by_layer/twin"] == pytest.approx(
        losses["layer", "twin"]["nb"]
    )
    assert (logged.params["layers"], logged.params["model.class"]) == ("target", "GaussianNB")
