"""Recall and NDCG of lists, negatives that are given for each test edge, and searched ranks."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import ndcg_score

import lpfeatures as lp
from lpfeatures.evaluation.splits import _searched, _table
from lpfeatures.evaluation.splits._edges import read_split, without_tested_non_edges
from lpfeatures.network._multiplex import indexed

PATH = lp.Multiplex.from_edges([(i, i + 1, "x") for i in range(5)])


def overall(*args, **options):
    table = lp.evaluate_split(*args, **{"ranker": False, "heuristics": "cn"} | options)
    return table[table["scope"] == "overall"].iloc[0]


def test_lists_of_a_heuristic_share_out_ties():
    # For node 0, node 2 is first. For node 2, nodes 0 and 4 tie, unless 4 is a validation edge.
    row = overall(PATH, [(0, 2)], metrics="lists", k=1)
    assert (row["recall_at_1"], row["ndcg_at_1"]) == (0.75, 0.75)
    assert overall(PATH, [(0, 2)], [(2, 4)], metrics="lists", k=1)["recall_at_1"] == 1
    row = overall(PATH, [(0, 2)], metrics="lists", k=2)
    assert row["ndcg_at_2"] == pytest.approx((1 + ndcg_score([[1, 0, 0]], [[1, 1, 0]], k=2)) / 2)
    assert not any("recall" in name for name in overall(PATH, [(0, 2)]).index)


def test_an_edge_to_an_unknown_node_lowers_the_recall():
    with pytest.warns(lp.InputWarning, match="no edge in training"):
        row = overall(PATH, [(0, 2), (0, 9)], metrics="lists", k=3)
    assert row["recall_at_3"] == pytest.approx((1 / 2 + 1 + 0) / 3)  # of the nodes 0, 2 and 9


@pytest.mark.filterwarnings("ignore:Nodes of the test with no edge")
def test_the_rankers_lists_are_those_of_recommend():
    whole = lp.make_multiplex(n_nodes=30, n_layers=1, random_state=0)
    edges = whole.to_frame()
    test, valid = edges.iloc[::7], edges.iloc[1::7]
    net = lp.Multiplex.from_edges(edges.drop([*test.index, *valid.index]), nodes=whole.nodes)
    row = overall(net, test, valid, ranker=None, metrics="lists", k=4)
    lists = lp.LinkRanker(random_state=0).fit(net).recommend(k=4, exclude=valid)
    pairs = [*zip(test["source"], test["target"], strict=True)]
    recalls, ndcgs = [], []
    for node in {x for pair in pairs for x in pair}:
        true = [u if v == node else v for u, v in pairs if node in (u, v)]
        hit = lists[lists["source"] == node]["target"].isin(true).to_numpy()
        gain = 1 / np.log2(np.arange(4) + 2)
        recalls.append(hit.sum() / len(true))
        ndcgs.append(gain[: len(hit)] @ hit / gain[: len(true)].sum())
    assert row["method"] == "ranker"
    assert [row["recall_at_4"], row["ndcg_at_4"]] == pytest.approx(np.mean([recalls, ndcgs], 1))


def test_each_test_edge_is_ranked_among_its_own_negatives(tmp_path):
    negatives = np.array([[(0, 3), (0, 4), (0, 5)], [(1, 3), (3, 5), (3, 0)]])
    np.save(tmp_path / "negatives.npy", negatives)
    for given in (negatives, tmp_path / "negatives.npy"):
        row = overall(PATH, [(0, 2), (1, 5)], negatives=given)
        assert row["mrr"] == pytest.approx((1 + 1 / 3.5) / 2)  # behind two, and tied with one
        assert (row["hits_at_3"], row["n_test"]) == (0.5, 2)


def test_own_negatives_that_are_edges_are_left_out():
    negatives = np.array([[(1, 3), (0, 4), (0, 0)]])
    with pytest.warns(lp.InputWarning, match="Negatives that are edges"):
        assert overall(PATH, [(0, 3)], [(1, 3)], negatives)["mrr"] == pytest.approx(1 / 1.5)


@pytest.mark.parametrize(
    ("negatives", "message"),
    [
        (np.zeros((2, 3, 2), int), "for 2 test edges, and the test has 1"),
        (np.zeros((1, 3, 3), int), r"shape \(1, 3, 3\)"),
        ("missing.npy", "Cannot read the negatives"),
    ],
)
def test_wrong_arrays_of_negatives_are_refused(negatives, message):
    with pytest.raises(lp.InputError, match=message):
        overall(PATH, [(0, 2)], negatives=negatives)


def test_known_non_edges_of_the_test_are_taken_out_of_training():
    rows = [(i, i + 1, "x") for i in range(5)]
    net = lp.Multiplex.from_edges(rows, non_edges=[(0, 2, "x"), (0, 4, "x"), (1, 5, "x")])
    split = without_tested_non_edges(read_split(indexed(net), [(0, 2)], None, [(4, 0)], "hide")[0])[
        0
    ]
    assert split.train.non_edges[0].tolist() == [1 * 6 + 5]
    with pytest.warns(lp.InputWarning, match="Known non-edges that are also in the test: 2"):
        overall(net, [(0, 2)], negatives=np.array([[(0, 4)]]))


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
@pytest.mark.parametrize("directed", [False, True])
def test_searched_ranks_are_exact_for_candidates_and_put_other_answers_behind(
    directed, monkeypatch
):
    edges = lp.make_multiplex(n_nodes=30, n_layers=1, random_state=0).to_frame()
    test, valid = edges.iloc[::7], edges.iloc[1::7]
    rows = edges.drop([*test.index, *valid.index])
    net = lp.Multiplex.from_edges(rows, nodes=range(30), directed=directed)
    fitted = lp.LinkRanker().fit(net)
    monkeypatch.setattr(
        lp.LinkRanker, "fit", lambda self, *_, **__: vars(self).update(vars(fitted))
    )
    monkeypatch.setattr(_table, "MOST_NODES_UNSEARCHED", 10)

    def ranked(**options):
        return lp.evaluate_split(net, test, valid, heuristics="cn", metrics="ranks", **options)

    exact, searched = ranked(exhaustive=True), ranked()  # with fewer nodes than proposals
    pd.testing.assert_frame_equal(searched, exact)
    assert exact.attrs["search"] is None
    assert "100.0% of the answers" in searched.attrs["search"]

    # With no candidate, an answer ties with all nodes but itself and the node's other partners.
    monkeypatch.setattr(_searched, "partners", lambda *_, **__: np.empty((2, 0), int))
    ends = edges[["source", "target"]].to_numpy()
    degree = {x: (ends[:, x] if directed else ends).ravel().tolist().count for x in (0, 1)}
    pairs = test[["source", "target"]].to_numpy()
    ranks = [1 + (29 - degree[x](pair[x])) / 2 for pair in pairs for x in (0, 1)]
    assert ranked()["mrr"].tolist() == pytest.approx([np.mean(1 / np.array(ranks))] * 4)


@pytest.mark.filterwarnings("ignore:Taken as two-mode")
def test_a_miss_by_detected_sides_names_the_remedy():
    net = lp.Multiplex.from_edges([(u, v, "x") for u in range(8) for v in range(8, 16)])
    with pytest.warns(lp.InputWarning, match="two_mode=False"):
        assert overall(net, [(0, 1)], metrics="ranks")["mrr"] == 0
