"""Pairs, hiding and candidates in directed, mutual and typed layers."""

import numpy as np
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._baselines import BaselinePlan, Ranking, model_rows
from lpfeatures.network._multiplex import indexed
from tests import reference

from . import kinds

every_kind = pytest.mark.parametrize(
    "kind", ["two-mode", "two-mode arcs", "typed", "directed", "both ways", "mixed"]
)


def are_near(net, pairs, steps):
    """By steps in layer "a" without the pair itself, or by layer "b"."""
    whole, other, near = kinds.dense(net, "a"), kinds.dense(net, "b"), []
    for u, v in pairs:
        A = whole | whole.T if steps == 3 else whole.copy()
        A[u, v] = A[v, u] = False
        reached = A[u]
        for _ in range(steps - 1):
            reached = A[reached].any(axis=0)
        near.append(reached[v] or other[u, v])
    return np.array(near)


@every_kind
@pytest.mark.parametrize("negatives", ["uniform", "degree", "hard"])
def test_each_edge_comes_once_with_as_many_distinct_admissible_non_edges(kind, negatives):
    net = kinds.noise(kind, n=60, degree=5)
    for layer in net.layers:
        X, y = lp.make_pairs(net, layer, negatives)
        A, (u, v) = kinds.dense(net, layer), X.to_numpy(int).T
        assert kinds.admitted(kind, layer, 60)[u, v].all()
        assert np.array_equal(A[u, v], y) and y.mean() == 0.5
        ordered = layer in net.directed and kind != "both ways"
        assert len(set(map(tuple if ordered else frozenset, zip(u, v, strict=True)))) == len(y)
        assert y.sum() == (A.sum() if ordered else (A | A.T).sum() // 2)
        if kind == "both ways":
            assert not A[v, u][y == 0].any()
            assert [(u < v)[y == c].mean() for c in (0, 1)] == pytest.approx([0.5, 0.5], abs=0.15)


@pytest.mark.parametrize(
    ("kind", "steps"), [("two-mode", 3), ("two-mode arcs", 3), ("directed", 2)]
)
def test_hard_negatives_are_near_as_often_as_the_edges_are(kind, steps):
    net = kinds.noise(kind, n=90, degree=2.5)
    X, y = lp.make_pairs(net, "a", "hard")
    near = are_near(net, X.to_numpy(), steps)
    assert 0 < near[y == 0].sum() == near[y == 1].sum() < y.sum()


def test_where_every_edge_is_near_so_is_every_hard_negative_however_rare_they_are():
    rng = np.random.default_rng(0)
    users = [(u, 6 * (u // 6) + i) for u in range(3000) for i in rng.permutation(6)[:4]]
    net = kinds.quietly([(f"u{u}", f"i{i}", "a") for u, i in users])
    X, y = lp.make_pairs(net, "a", "hard", ratio=0.3)
    groups = X[y == 0].map(lambda label: int(label[1:]) // 6)
    assert len(groups) == 3600 and (groups["source"] == groups["target"]).mean() > 0.98


def test_degree_matched_arcs_take_sources_by_out_degree_and_targets_by_in_degree():
    net = lp.make_multiplex(2000, 1, directed=True)
    X, y = lp.make_pairs(net, 0, "degree")
    A, (u, v) = net.adjacency(0), X.to_numpy(int).T
    for degree in (A.sum(axis=1)[u], A.sum(axis=0)[v]):
        quartiles = [np.quantile(degree[y == c] - c, [0.25, 0.5, 0.75]) for c in (0, 1)]
        assert quartiles[0] == pytest.approx(quartiles[1], rel=0.15, abs=1)


@every_kind
def test_a_model_is_ranked_among_the_admissible_pairs_and_sees_no_hidden_edge(kind):
    net, seen = kinds.noise(kind, n=45, degree=5), []
    table = np.random.default_rng(1).random((45, 45))

    def fit(visible, layers, report):
        seen.append(lp.Multiplex(visible))
        return Ranking(lambda layers, u, v: np.tile(table[u, v], (len(layers), 1)), 200, "exact")

    rows = model_rows(indexed(net), BaselinePlan(), [0, 1], "mine", fit)
    assert rows["layer"].tolist() == ["a", "b"]
    for row in rows.itertuples():
        whole, visible = kinds.dense(net, row.layer), kinds.dense(seen[0], row.layer)
        ranked, hidden = kinds.admitted(kind, row.layer, 45) & ~visible, whole & ~visible
        ranked = ranked if row.layer in net.directed else np.triu(ranked)
        assert (row.k, row.n_candidates) == (hidden[ranked].sum(), ranked.sum())
        assert hidden.sum() / whole.sum() == pytest.approx(0.25, abs=0.01)
        assert row.chance == pytest.approx(hidden[ranked].mean())
        assert row.accuracy == pytest.approx(reference.top_k(hidden[ranked], table[ranked]))
        assert kind != "both ways" or not (hidden & visible.T).any()


def test_near_candidates_of_a_two_mode_layer_are_three_steps_apart():
    net, seen = kinds.noise("two-mode", n=90, degree=3), []

    def fit(visible, layers, report):
        seen.append(lp.Multiplex(visible))
        return Ranking(lambda layers, u, v: np.zeros((1, len(u))), 200, "exact")

    rows = model_rows(indexed(net), BaselinePlan(candidates="near"), [0], "mine", fit)
    A, B = (kinds.dense(seen[0], layer).astype(int) for layer in "ab")
    near = (A @ A @ A + B @ B @ B > 0) & (A == 0)
    assert rows["n_candidates"].item() == near.sum() / 2
