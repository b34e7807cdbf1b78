import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import lpfeatures as lp
from lpfeatures.ranking import _inputs
from lpfeatures.ranking.candidates import _pool

from .. import networks, reference

LINK = ["source", "target", "layer"]
quietly = pytest.mark.filterwarnings("ignore:Expected precision")


def links(table):
    return {(frozenset(row[:2]), row[2]) for row in table[LINK].itertuples(index=False)}


def every_non_edge(ranker):
    """Scored pair by pair, and sorted here."""
    net = ranker.network_
    u, v, _ = networks.every_pair(net)
    parts = []
    for layer, A in zip(net.layers, reference.dense_layers(net), strict=True):
        pairs = pd.DataFrame({"source": u, "target": v})[A[u, v] == 0]
        parts.append(pairs.assign(layer=layer, score=ranker.score_pairs(layer, pairs)))
    order = {"by": ["score", "layer", "source", "target"], "ascending": [False, True, True, True]}
    return pd.concat(parts).sort_values(**order, ignore_index=True)


def without_a_tenth(net):
    frame = net.to_frame()
    missing = frame.sample(frac=0.1, random_state=0)
    return lp.Multiplex.from_edges(frame.drop(missing.index), nodes=net.nodes), links(missing)


def test_top_is_the_head_of_all_non_edges_by_score(ranker):
    expected = every_non_edge(ranker)
    pd.testing.assert_frame_equal(ranker.top(k=50), expected.head(50))
    in_layer = expected[expected["layer"] == "L1"].reset_index(drop=True)
    pd.testing.assert_frame_equal(ranker.top("L1", 7), in_layer.head(7))
    assert links(ranker.top(["L0", "L2"], 30)) == links(expected.query("layer != 'L1'").head(30))


@quietly
def test_a_list_longer_than_the_non_edges_holds_each_once_and_no_edge(ranker):
    net, everything = ranker.network_, ranker.top(k=10**9)
    assert len(everything) == len(links(everything)) == 3 * 60 * 59 // 2 - len(net.to_frame())
    assert not links(everything) & links(net.to_frame())


def test_a_nodes_list_has_it_as_the_source(ranker):
    got = ranker.top(node=31, k=5)
    assert set(got["source"]) == {31}
    assert links(got) == links(every_non_edge(ranker).query("source == 31 or target == 31").head(5))


def test_the_expected_precision_comes_true_when_a_tenth_is_hidden():
    whole = networks.related(n=120, layers=4)
    net, missing = without_a_tenth(whole)
    best = lp.LinkRanker().fit(net).top(k=200)
    precision = len(links(best) & missing) / 200
    assert best.attrs["better_than_chance"] and precision > 15 * best.attrs["chance"]
    assert best.attrs["expected_precision"] == pytest.approx(precision, abs=0.08)
    assert best.attrs["chance"] == pytest.approx(
        len(missing) / (4 * 120 * 119 / 2 - len(net.to_frame())), rel=0.15
    )


def test_a_layer_of_noise_is_called_no_better_than_chance_beside_layers_that_are_not():
    alike, noise = networks.related(n=80), networks.noise(n=80, layers=1, p=0.12, seed=5)
    net = lp.Multiplex.from_scipy({**alike.to_scipy(), "noise": noise.adjacency("L0")})
    ranker = lp.LinkRanker().fit(net)
    assert ranker.top("L0").attrs["better_than_chance"]
    with pytest.warns(lp.InputWarning, match="no better than chance"):
        assert not ranker.top("noise").attrs["better_than_chance"]


def test_a_ring_that_lacks_nothing_gets_a_caveat_and_reasons_within_its_one_layer():
    ring = [(i, (i + step) % 60, "only") for i in range(60) for step in (1, 2, 3)]
    ranker = lp.LinkRanker().fit(lp.Multiplex.from_edges(ring))
    best = ranker.top(k=5)
    assert "weaker than the hidden links" in best.attrs["summary"]
    assert not ranker.explain(None, best)["reason"].str.contains("layers|others").any()


def test_one_seed_gives_the_same_scores_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(_inputs, "_CELLS_A_BLOCK", 1500)  # several blocks, to share out
    one, two, other = (
        lp.LinkRanker(random_state=seed, n_jobs=jobs).fit(networks.related(n=40)).top(k=100)
        for seed, jobs in ((3, 1), (3, 2), (4, 1))
    )
    pd.testing.assert_frame_equal(one, two, check_exact=True)
    assert not np.array_equal(one["score"], other["score"])


def test_a_large_network_is_searched_in_a_pool_that_holds_the_best_pairs(monkeypatch):
    rng = np.random.default_rng(0)
    group = np.arange(400) // 8
    net, missing = without_a_tenth(
        networks.from_masks((group[:, None] == group) & (rng.random((2, 400, 400)) < 0.6))
    )
    monkeypatch.setattr(_pool, "MOST_CELLS", 20_000)
    ranker = lp.LinkRanker().fit(net)
    best = ranker.top(k=200)
    assert int(best.attrs["candidates"].split()[0].replace(",", "")) < 79_800 / 5
    assert links(best) == links(every_non_edge(ranker).head(200))
    assert len(links(best) & missing) > 15  # chance is 0.2


def test_explain_gives_the_layers_and_neighbours_that_the_network_has(ranker):
    net, best = ranker.network_, ranker.top("L0", 10).iloc[::-1]
    graphs = net.to_networkx()
    correlation = reference.correlation(reference.dense_layers(net), "e")[0]
    told = ranker.explain("L0", best)
    pd.testing.assert_frame_equal(told[best.columns], best)
    for row in told.itertuples():
        a, b = row.source, row.target
        having = {x: correlation[i] for i, x in enumerate(graphs) if graphs[x].has_edge(a, b)}
        assert having and row.other_layers == pytest.approx(having)
        assert set(row.common_neighbours) == set(graphs["L0"][a]) & set(graphs["L0"][b])
        assert all(layer in row.reason.partition(".")[0] for layer in having)
        # The layers are random copies, so being in the others is the only evidence there is.
        assert next(iter(row.inputs)).startswith(("elsewhere", "cwc"))
        assert row.reason.endswith("rests mostly on links between the two in other layers.")


@quietly
@pytest.mark.parametrize(
    "net",
    [
        networks.awkward(),
        lp.Multiplex.from_edges([("a", "b", "x")], nodes="abc"),
        lp.Multiplex.from_edges([("a", "b", "x")]),
    ],
    ids=["empty and opposed layers", "one edge", "no non-edge"],
)
def test_degenerate_networks_get_finite_scores_for_exactly_their_non_edges(net):
    best, n = lp.LinkRanker().fit(net).top(k=10**6), len(net.nodes)
    assert len(best) == len(net.layers) * n * (n - 1) // 2 - len(net.to_frame())
    assert best["score"].between(0, 1).all()


def test_a_table_may_name_each_rows_layer(ranker):
    best = ranker.top(k=30)
    assert best["layer"].nunique() == 3
    np.testing.assert_array_equal(ranker.score_pairs(None, best), best["score"])
    one_by_one = [ranker.explain(layer, rows) for layer, rows in best.groupby("layer")]
    pd.testing.assert_frame_equal(ranker.explain(None, best), pd.concat(one_by_one).sort_index())


def test_scoring_a_known_edge_warns(ranker):
    with pytest.warns(lp.LeakageWarning, match="2 of these 2 pairs"):
        ranker.score_pairs("L0", ranker.network_.edges("L0")[:2])


def test_no_pairs_give_no_rows(ranker):
    assert ranker.score_pairs("L0", []).shape == (0,)
    assert ranker.explain("L0", []).shape == (0, 8)


def test_it_pickles_and_clones_like_any_estimator(ranker):
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(ranker)).top(), ranker.top())
    with pytest.raises(NotFittedError):
        clone(ranker).top()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.top("L9"), "Unknown layer 'L9'"),
        (lambda r: r.top(node="nobody"), "Unknown node 'nobody'"),
        (lambda r: r.top(k=0), "at least 1, not 0"),
        (lambda r: r.score_pairs("L0", [(1, 1)]), "to itself"),
        (lambda r: r.explain(None, [(1, 2)]), "Name a layer"),
        (lambda r: clone(r).fit(r.network_.to_frame()), "must be a Multiplex"),
        (lambda r: clone(r).fit(networks.noise(p=0)), "no edge to learn from"),
        (lambda r: lp.LinkRanker(correlations={"c": len}).fit(r.network_), "by name"),
        (lambda r: lp.LinkRanker(beta=0.9).fit(r.network_), "beta=0.9 is too large"),
    ],
)
def test_a_fault_is_named(ranker, call, message):
    with pytest.raises(lp.InputError, match=message):
        call(ranker)
