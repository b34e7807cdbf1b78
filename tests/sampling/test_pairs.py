import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lpfeatures as lp
from tests import networks, reference


def non_edges(net):
    """Those of the first layer."""
    A = reference.dense_layers(net)[0]
    return [(u, v) for u, v in np.argwhere(np.triu(1 - A, 1)).tolist()]


def drawn(X, y, label=0):
    return [tuple(sorted(pair)) for pair in X[y == label].to_numpy().tolist()]


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
@pytest.mark.parametrize("negatives", ["uniform", "degree", "hard"])
@given(n=st.integers(2, 14), p=st.floats(0, 1), ratio=st.integers(1, 3), seed=st.integers(0, 99))
def test_every_edge_comes_once_with_distinct_non_edges(negatives, n, p, ratio, seed):
    net = networks.noise(n, 2, p, seed)
    X, y = lp.make_pairs(net, "L0", negatives, ratio, seed)
    allowed, edges = non_edges(net), [tuple(edge) for edge in net.edges("L0").tolist()]
    assert sorted(drawn(X, y, 1)) == edges
    assert set(drawn(X, y)) <= set(allowed)
    assert len(set(drawn(X, y))) == len(drawn(X, y)) == min(ratio * len(edges), len(allowed))


def test_every_uniform_negative_is_equally_likely():
    net = networks.noise(9, 2, 0.35, seed=3)
    counts = Counter(drawn(*lp.make_pairs(net, "L0", "uniform", 0.01, s))[0] for s in range(700))
    assert stats.chisquare([counts[pair] for pair in non_edges(net)]).pvalue > 0.001


def test_uniform_stays_uniform_when_most_of_the_pool_is_drawn():
    net = networks.noise(10, 2, 0.4, seed=1)
    counts = Counter(
        p for s in range(400) for p in drawn(*lp.make_pairs(net, "L0", random_state=s))
    )
    allowed = non_edges(net)
    share = len(net.edges("L0")) / len(allowed)
    assert all(stats.binomtest(counts[pair], 400, share).pvalue > 1e-4 for pair in allowed)


@pytest.mark.parametrize("negatives", ["uniform", "degree", "hard"])
def test_a_nearly_complete_layer_ends_with_a_warning_and_what_there_is(negatives):
    graph = nx.complete_graph(230)
    graph.remove_edges_from([(0, 1), (7, 200)])
    with pytest.warns(lp.InputWarning, match="only 2 non-edges"):
        X, y = lp.make_pairs(lp.Multiplex.from_networkx([graph]), 0, negatives)
    assert sorted(drawn(X, y)) == [(0, 1), (7, 200)]


def test_a_seed_fixes_the_sample():
    net = networks.related()
    a, b, c = (lp.make_pairs(net, "L0", random_state=seed)[0] for seed in (1, 1, 2))
    assert a.equals(b)
    assert not a.equals(c)


def test_classes_are_mixed_so_that_unshuffled_folds_hold_both():
    y = lp.make_pairs(networks.related(), "L0")[1]
    assert len(list(itertools.groupby(y))) > len(y) / 3
