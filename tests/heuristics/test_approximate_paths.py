import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

import lpfeatures as lp
from lpfeatures.heuristics import _options
from tests import networks

GRAPHS = {
    "preferential": lambda: nx.barabasi_albert_graph(1200, 3, seed=0),
    "random": lambda: nx.gnm_random_graph(1200, 6000, seed=0),
    "small world": lambda: nx.watts_strogatz_graph(1200, 6, 0.05, seed=0),
    "geometric": lambda: nx.random_geometric_graph(1200, 0.05, seed=0),
}


def exact(A):
    d = A.sum(axis=1)
    katz = np.linalg.inv(np.eye(len(A)) - 0.5 / np.linalg.eigvalsh(A).max() * A)
    R = 0.15 * np.linalg.inv(np.eye(len(A)) - 0.85 * A / np.maximum(d, 1)[:, None])
    return {"katz": katz, "rpr": R + R.T}


@pytest.mark.parametrize("name", GRAPHS)
def test_estimates_rank_pairs_as_the_exact_scores_do(name):
    net = lp.Multiplex.from_scipy([nx.to_scipy_sparse_array(GRAPHS[name]())])
    A, rng = net.adjacency(0), np.random.default_rng(0)
    two_step = rng.choice(np.column_stack(sparse.triu(A @ A, 1).nonzero()), 500)
    pairs = np.r_[two_step, [rng.choice(1200, 2, replace=False) for _ in range(500)]]
    got = lp.score_pairs(net, 0, pairs, ["katz", "rpr"], paths="approximate")
    for score, matrix in exact(A.toarray()).items():
        expected = matrix[pairs[:, 0], pairs[:, 1]]
        assert stats.spearmanr(got[score], expected)[0] > 0.95
        if score == "katz":
            assert (got[score] <= expected * (1 + 1e-9) + 1e-15).all()
        elif name in ("preferential", "random"):
            assert np.median(got[score][500:] / expected[500:]) == pytest.approx(1, abs=0.2)
        assert np.median(got[score][:500] / expected[:500]) > 0.6


def test_directed_estimates_follow_the_arcs_and_give_0_where_no_walk_leads():
    n, rng = 900, np.random.default_rng(0)
    A = (rng.random((n, n)) < rng.pareto(3, n) * 6 / n + 1 / n) * (1 - np.eye(n))
    net = networks.from_arcs([A])
    two_step = rng.choice(np.argwhere((A @ A) * (1 - np.eye(n))), 500)
    pairs = np.r_[two_step, [rng.choice(n, 2, replace=False) for _ in range(500)]]
    names = ["katz", "rpr", "cwh_e_katz", "cwh_e_rpr"]
    got, expected = (
        lp.score_pairs(net, "L0", pairs, names, paths=x) for x in ("approximate", "exact")
    )
    for name in names:
        joined = expected[name] > 0
        assert 0.5 < joined.mean() < 0.95 and not got[name][~joined].any()
        assert stats.spearmanr(got[name], expected[name])[0] > 0.98
        assert np.median((got[name] / expected[name])[joined][500:]) == pytest.approx(1, abs=0.2)
        alone = lp.score_pairs(net, "L0", pairs[::-7], name, paths="approximate")
        assert_array_equal(alone, got[name][::-7])


def test_auto_solves_small_components_exactly_and_says_that_it_estimates_the_rest(monkeypatch):
    monkeypatch.setattr(_options, "_MOST_EXACT_NODES", 50)
    graph = nx.disjoint_union(nx.path_graph(30), nx.barabasi_albert_graph(100, 2, seed=0))
    net = lp.Multiplex.from_networkx([graph])
    with pytest.warns(lp.InputWarning, match="approximate"):
        small, large, across = lp.score_pairs(net, 0, [(0, 29), (128, 129), (0, 129)], "rpr")
    expected = exact(net.adjacency(0).toarray())["rpr"]
    assert small == pytest.approx(expected[0, 29], rel=1e-9)
    assert 0 < large < expected[128, 129] * (1 - 1e-6)
    assert across == 0
    with pytest.warns(lp.InputWarning, match="approximate"):
        assert set(lp.evaluate_heuristics(net, heuristics="katz")["paths"]) == {"approximate"}
    with pytest.warns(lp.InputWarning, match="approximate"):
        assert set(lp.evaluate_supervised(net, models="nb")["paths"]) == {"approximate"}
    assert lp.score_pairs(net, 0, [(128, 129)], "rpr", paths="exact") == pytest.approx(
        expected[128, 129]
    )


def test_a_star_with_100_000_leaves_has_its_closed_form_scores():
    m, a = 100_000, 0.85
    edges = np.column_stack([np.zeros(m, int), np.arange(1, m + 1)])
    star = sparse.coo_array((np.ones(2 * m), (edges.ravel(), edges[:, ::-1].ravel())))
    net = lp.Multiplex.from_scipy([star])
    names = ["cn", "cwh_e_jc", "cwh_e_ra", "katz", "rpr"]
    got = lp.score_pairs(net, 0, [(5, 70_000)], names, paths="approximate")
    assert_allclose(got, [[1, 1, 1, 1 / (3 * m), 2 * a**2 / ((1 + a) * m)]], rtol=1e-6)
    with pytest.raises(lp.InputError, match="GiB"):
        lp.score_pairs(net, 0, [(5, 6)], "katz", paths="exact")
    with pytest.warns(lp.InputWarning, match="100% of the 'hard' negatives are not matched"):
        X, y = lp.make_pairs(net, 0, negatives="hard", ratio=0.1)
    assert (y.sum(), len(X.drop_duplicates())) == (m, m + m // 10)
