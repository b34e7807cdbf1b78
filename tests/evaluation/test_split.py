import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata
from sklearn.metrics import roc_auc_score

import lpfeatures as lp

ROLES = ["source", "target", "layer"]
N = 24
pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")


def rows_of(table):
    return list(table[ROLES].itertuples(index=False, name=None))


@pytest.fixture(scope="module")
def parts():
    """Training, validation and test edges, and non-edges, of a directed and an undirected layer."""
    rng = np.random.default_rng(0)
    cells = [(u, v, "arcs") for u in range(N) for v in range(N) if u != v]
    cells += [(u, v, "ties") for u in range(N) for v in range(u)]
    table = pd.DataFrame(cells, columns=ROLES)
    edge = rng.random(len(table)) < np.where(table["source"] % 3 == table["target"] % 3, 0.6, 0.05)
    part = np.where(edge, rng.choice(3, len(table), p=[0.7, 0.1, 0.2]), 3)
    train, valid, test, rest = (table[part == i] for i in range(4))
    net = lp.Multiplex.from_edges(train, nodes=range(N), directed=["arcs"])
    return net, test, valid, rest.sample(80, random_state=0)


def by_hand(score, net, test, valid, negatives):
    """Each layer's ranks, top-k accuracy and AUROC, one test edge at a time."""
    found = {}
    for layer, edges in test.groupby("layer"):
        ends = tuple if layer == "arcs" else frozenset
        known = {ends(x[:2]) for x in rows_of(net.to_frame()) + rows_of(valid) if x[2] == layer}
        true = {ends(x[:2]) for x in rows_of(edges)}
        free = list({ends((u, v)) for u in range(N) for v in range(N) if u != v} - known)
        value = dict(zip(free, score(layer, [tuple(x) for x in free]).round(11), strict=True))
        ranks = []
        for u, v, _ in rows_of(edges):
            for others in ([(u, w) for w in range(N)], [(w, v) for w in range(N)]):
                rivals = [value[x] for x in map(ends, others) if x in value and x not in true]
                ranks.append(rankdata(np.negative([value[ends((u, v))], *rivals]))[0])
        accuracy = lp.top_k_accuracy([x in true for x in free], [value[x] for x in free])
        asked = [*true, *(ends(x[:2]) for x in rows_of(negatives) if x[2] == layer)]
        auroc = roc_auc_score([x in true for x in asked], [value[x] for x in asked])
        found[layer] = np.array(ranks), accuracy, auroc
    ranks, accuracies, aurocs = zip(*found.values(), strict=True)
    every = np.concatenate(ranks), np.mean(accuracies), np.mean(aurocs)
    return [
        [np.mean(1 / r), np.mean(r <= 1), np.mean(r <= 3), np.mean(r <= 10), *rest]
        for r, *rest in (every, *found.values())
    ]


def test_every_figure_is_what_ranking_each_edge_by_hand_gives(parts):
    net, steps = parts[0], []
    table = lp.evaluate_split(*parts, n_jobs=1, progress=lambda *x: steps.append(x[0] / x[1]))
    scorers = {"ranker": lp.LinkRanker(n_jobs=1).fit(net).score_pairs}
    for name in ("cn", "katz", "cwh_e_ra"):
        scorers[name] = lambda layer, pairs, name=name: lp.score_pairs(net, layer, pairs, name)
    for name, score in scorers.items():
        own = table[table["method"] == name]
        assert own["layer"].tolist() == [None, "arcs", "ties"]
        np.testing.assert_allclose(own.loc[:, "mrr":], by_hand(score, *parts), atol=1e-9)
    assert table["method"].nunique() == 43 and table["n_test"][0] == len(parts[1])
    assert steps == sorted(steps) and steps[-1] == 1


def quick(net, test, *rest, heuristics="cn", **options):
    return lp.evaluate_split(net, test, *rest, ranker=False, heuristics=heuristics, **options)


def test_a_score_that_is_the_same_everywhere_takes_the_mean_rank():
    net = lp.Multiplex.from_edges([(0, 1, "x")], nodes=range(8))
    row = quick(net, [(2, 3)], None, [(4, 5)]).iloc[0]
    assert (row["mrr"], row["hits_at_3"], row["auroc"]) == (1 / 4, 0, 0.5)  # 7 candidates tie


def test_files_tables_rows_and_networks_give_the_same(parts, tmp_path):
    net, test, _, negatives = parts
    expected = quick(net, test, None, negatives)
    labelled = pd.concat([test.assign(label=1), negatives.assign(label=0)])
    labelled.to_csv(tmp_path / "test.csv", index=False)
    pd.testing.assert_frame_equal(quick(net, tmp_path / "test.csv"), expected)
    other = lp.Multiplex.from_edges(test, directed=["arcs"])
    pd.testing.assert_frame_equal(quick(net, other, None, iter(rows_of(negatives))), expected)


def test_a_test_edge_that_stands_in_training_is_hidden_or_skipped(parts):
    net, test, _, _ = parts
    train = net.to_frame()
    leaked = [(u, v, x) if x == "arcs" else (v, u, x) for u, v, x in rows_of(test)[::5]]
    leaky = lp.Multiplex.from_edges(rows_of(train) + leaked, nodes=range(N), directed=["arcs"])
    with pytest.warns(lp.InputWarning, match=f"stand in training: {len(leaked)} .* taken out of"):
        table = quick(leaky, test, heuristics="katz")
    pd.testing.assert_frame_equal(table, quick(net, test, heuristics="katz"))
    assert table.attrs["named"]["in_training"] == rows_of(test)[::5]
    turned = [x for x in rows_of(test) if x[2] == "arcs" and (x[1], x[0], "arcs") in rows_of(train)]
    assert turned and quick(net, test).attrs["named"]["reversed_in_training"] == turned
    assert quick(leaky, test, overlap="skip")["n_test"][0] == len(test) - len(leaked)


def test_in_a_layer_that_runs_both_ways_the_reverse_row_is_hidden_too():
    arcs = list(nx.gnm_random_graph(30, 90, seed=0).to_directed().edges)
    test = [(u, v, "x") for u, v in arcs if u < v][:4]
    leaky, clean = (
        lp.Multiplex.from_edges(
            [(*x, "x") for x in arcs if (*ends(x), "x") not in test], nodes=range(30), directed=True
        )
        for ends in (tuple, sorted)
    )
    table = quick(leaky, test, heuristics="katz")
    assert table.attrs["counts"]["reversed_in_training"] == 4
    pd.testing.assert_frame_equal(table, quick(clean, test, heuristics="katz"))


def test_what_cannot_be_scored_is_named_and_counts_as_a_miss():
    net = lp.Multiplex.from_edges([(a, b, "x") for a, b in ("ab", "bc")], nodes="abcz")
    test = [(*pair, "x") for pair in ("ac", "ca", "aq", "bb")] + [("a", "b", "y")]
    negatives = [(*pair, "x") for pair in ("az", "ab", "zq")]
    table = quick(net, test, None, negatives)
    assert {name: found for name, found in table.attrs["named"].items() if found} == {
        "repeated_rows": [("c", "a", "x")],
        "unseen_nodes": ["q"],
        "unseen_edges": [("a", "q", "x")],
        "unknown_layers": ["y"],
        "inadmissible": [("b", "b", "x")],
        "false_negatives": [("a", "b", "x")],
        "unscored_negatives": [("z", "q", "x")],
    }
    assert table["n_test"].tolist() == [4, 3, 1] and len(table.attrs["notes"]) == 7
    assert table["mrr"].tolist() == pytest.approx([1 / 4, 1 / 3, 0])
    assert table["top_k_accuracy"].tolist() == pytest.approx([1 / 6, 1 / 3, 0])
    assert table["auroc"][1] == pytest.approx((2 + 0.5 + 0.5) / 6)


def test_between_two_kinds_only_the_right_kind_is_a_candidate_and_bare_ids_are_found():
    net = lp.Multiplex.from_edges([(i, i, "x") for i in range(6)], two_mode=True)
    table = quick(net, [(0, 1)], heuristics="pa")
    assert table["mrr"][0] == pytest.approx(1 / 3)  # five of the other kind tie


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ([(0, 1, "other")], {}, "shares no layer with the network: it has 'other'"),
        ([("p", "q", "arcs")], {}, "shares no node with the network: it has 'p'"),
        ([(0, 1, "arcs")], {"valid": [("p", "q", "arcs")]}, "validation set shares no node"),
        ([(0, 1)], {}, "names no layer"),
        ([], {}, "has no edge"),
        (7, {}, "holds no rows"),
        ([(0, None, "arcs")], {}, "Row 0 of the test lacks a label"),
        ([(0, 1, "arcs")], {"metrics": "auroc"}, "needs negatives"),
        ([(0, 1, "arcs")], {"heuristics": "cnn"}, "Unknown heuristic 'cnn'"),
        ([(0, 1, "arcs")], {"heuristics": [], "ranker": False}, "nothing to evaluate"),
        ([(0, 1, "arcs")], {"ranker": "yes"}, "must be a LinkRanker"),
    ],
)
def test_a_fault_is_named(parts, test, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.evaluate_split(parts[0], test, **options)
