from dataclasses import replace

import numpy as np
import pytest
from scipy.special import log_softmax, logsumexp
from sklearn.metrics import roc_auc_score

import lpfeatures as lp
from lpfeatures.features.families.factors import _training
from lpfeatures.features.families.factors._columns import Factors
from lpfeatures.features.families.factors._training import Effort, Questions
from lpfeatures.network._multiplex import indexed

from .. import networks

N = 66


@pytest.fixture(scope="module")
def parts():
    train, test = networks.clans(N)
    return indexed(lp.Multiplex.from_edges(train, nodes=range(N), directed=True)), np.array(test)


@pytest.fixture(scope="module")
def factors(parts):
    return replace(Factors.fit(Questions(parts[0]), Effort(16, 8), [0]), apart=np.array([1]))


def inputs(factors, layers, u, v):
    return {x.name: values for x, values in factors.columns(np.array(layers), u, v, True)}


def test_the_inputs_are_the_shares_that_complex_arithmetic_gives(parts, factors):
    nodes, layers = (x.view(np.complex64).astype(complex) for x in (factors.nodes, factors.layers))
    scores = np.einsum("ur,elr,vr->eluv", nodes, layers, nodes.conj()).real
    edge = np.isin(np.arange(N * N), parts[0].keys[1]).reshape(N, N)
    other = ~np.eye(N, dtype=bool)
    found = inputs(factors, [1], *np.nonzero(other))
    expected = {"factor_layer": log_softmax(scores.mean(axis=0), axis=0)[1]}
    for end, own, axis in zip(("first", "second"), scores[:, 1], (1, 0), strict=True):
        of_all, of_free = (logsumexp(own, axis, x, keepdims=True) for x in (other, other & ~edge))
        expected[f"factor_fit_{end}"] = own - of_all + np.log1p(edge.sum(axis, keepdims=True))
        expected[f"factor_share_{end}"] = own - of_free
    for name, values in expected.items():
        np.testing.assert_allclose(found[name][0], np.maximum(values[other] + 16, 0), atol=1e-3)
    assert not inputs(factors, [0], *np.nonzero(other))["factor_in_1"].any()


def test_a_pairs_inputs_do_not_depend_on_its_batch(factors):
    u, v = np.nonzero(~np.eye(N, dtype=bool))
    whole = inputs(factors, [0, 1, 2], u, v)
    for rows in (slice(7, 8), slice(3, 900, 7)):
        for name, values in inputs(factors, [1], u[rows], v[rows]).items():
            np.testing.assert_array_equal(values[0], whole[name][1, rows])


@pytest.mark.parametrize("sampled", [False, True])
def test_it_finds_held_out_arcs_and_tells_them_from_their_reverses(parts, sampled, monkeypatch):
    if sampled:
        for name, value in (("_EVERY_NODE", 10), ("_RIVALS", 10), ("_BATCH", 4)):
            monkeypatch.setattr(_training, name, value)
    net, test = parts
    factors = Factors.fit(Questions(net), Effort(16, 8), [0])
    u, v = test[test[:, 2] == 0, :2].T
    scores = inputs(factors, [0], np.r_[u, v], np.r_[v, u])["factor_fit_first"][0]
    assert roc_auc_score(np.repeat([1, 0], len(u)), scores) > 0.97


def test_the_most_similar_linked_pairs_join_the_same_clans(parts, factors):
    net, test = parts
    for u, v, layer in test[:20]:
        similar = factors.similar(net, layer, u, v, 2)
        assert np.isin(similar @ [N, 1], net.keys[layer]).all()
        assert (similar % networks.CLANS == np.array([u, v]) % networks.CLANS).all()
