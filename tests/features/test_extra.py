import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp

from .. import networks, reference


def table(net, layer, pairs, **options):
    step = lp.ExtraFeatures(net, layer, cv=None, **options).set_output(transform="pandas")
    return step.fit_transform(pairs)


def inverse(x):
    return np.divide(1, x, out=np.zeros(len(x)), where=x > 0)


@pytest.mark.parametrize("target", [0, 3, 4])
def test_the_columns_match_dense_matrix_products(target):
    net = networks.awkward()
    u, v, pairs = networks.every_pair(net)
    got = table(net, net.layers[target], pairs)
    layers = reference.dense_layers(net)
    A, total = layers[target], sum(layers)
    d, union = A.sum(axis=1), np.sign(total)
    root = np.diag(inverse(d) ** 0.5)
    expected = {
        "l3": A @ root @ A @ root @ A,
        "l3_ra": A @ root**2 @ A @ root**2 @ A,
        "expected": np.outer(d, d) / max(d.sum(), 1),
        "elsewhere": total - A,
        "elsewhere_2": total - A >= 2,
        "degree_low": np.minimum.outer(d, d),
        "degree_high": np.maximum.outer(d, d),
        "layer_edges": np.full(A.shape, d.sum() / 2),
        **{f"union_{name}": x for name, x in reference.monoplex(union).items()},
    }
    for name, matrix in expected.items():
        np.testing.assert_allclose(got[name], matrix[u, v], rtol=1e-6, atol=1e-12, err_msg=name)

    leave = np.diag(inverse(total.sum(axis=1)))
    two_steps = sum(x @ np.diag(inverse(x.sum(axis=1))) @ x for x in layers)
    u_is_higher = d[u] > d[v]
    for name, walks in (("cross2", A @ leave @ total), ("cross3", A @ leave @ two_steps)):
        both = got[f"{name}_low"] + got[f"{name}_high"]
        np.testing.assert_allclose(both, (walks + walks.T)[u, v], rtol=1e-5)
        high = got[f"{name}_high"][u_is_higher]
        np.testing.assert_allclose(high, walks[u, v][u_is_higher], rtol=1e-5)


def test_the_fit_column_is_a_ridge_regression_on_the_other_layers():
    net = networks.related(n=30, layers=4)
    u, v, pairs = networks.every_pair(net)
    y, *others = (A[u, v] for A in reference.dense_layers(net))
    X = np.column_stack([bits / np.linalg.norm(bits) for bits in others])
    expected = Ridge(alpha=1, fit_intercept=False).fit(X, y).predict(X)
    np.testing.assert_allclose(table(net, "L0", pairs)["elsewhere_fit"], expected, atol=1e-10)


def test_no_column_depends_on_the_order_of_the_nodes_or_of_a_pairs_ends():
    net = networks.awkward()
    *_, pairs = networks.every_pair(net)
    turned = lp.Multiplex.from_edges(net.to_frame(), nodes=net.nodes[::-1], layers=net.layers)
    flipped = table(turned, "L1", [pair[::-1] for pair in pairs])
    np.testing.assert_allclose(flipped, table(net, "L1", pairs), rtol=1e-5, atol=1e-9)


def test_edges_outside_the_fit_leave_no_trace_in_any_column():
    net = networks.related()
    X, y = lp.make_pairs(net, "L0")
    train, test = slice(100, None), slice(100)
    frame = net.to_frame()
    rows = [*frame[frame["layer"] != "L0"].itertuples(index=False)]
    rows += [(a, b, "L0") for a, b in X[train][y[train] == 1].itertuples(index=False)]
    never_had_them = lp.Multiplex.from_edges(rows, nodes=net.nodes, layers=net.layers)
    got = lp.ExtraFeatures(net, "L0").fit(X[train], y[train]).transform(X[test])
    np.testing.assert_allclose(got, table(never_had_them, "L0", X[test]), atol=1e-12)


def test_a_pipeline_is_at_chance_on_noise():
    net = networks.noise()
    X, y = lp.make_pairs(net, "L0")
    steps = lp.ExtraFeatures(net, "L0"), StandardScaler(), LogisticRegression(max_iter=1000)
    auroc = cross_val_score(make_pipeline(*steps), X, y, scoring="roc_auc", cv=3).mean()
    assert auroc == pytest.approx(0.5, abs=0.06)


def test_a_beta_that_suits_the_layers_is_not_refused_for_their_union():
    net = networks.noise(n=40, p=0.1)
    layers = reference.dense_layers(net)
    beta = 0.9 / max(np.linalg.eigvalsh(A).max() for A in layers)
    assert beta * np.linalg.eigvalsh(np.sign(sum(layers))).max() > 1
    assert (table(net, "L0", [(0, 1), (2, 3)], beta=beta)["union_katz"] > 0).all()
