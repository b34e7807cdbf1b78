import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.evaluation._baselines import BaselinePlan
from lpfeatures.evaluation._ranker_rows import ranker_rows
from lpfeatures.network._multiplex import indexed

from .. import networks, reference


def rows_and_baselines(net, **options):
    ours = ranker_rows(indexed(net), BaselinePlan(**options), range(len(net.layers)), 1)
    return ours, lp.evaluate_heuristics(net, **options)


@pytest.mark.parametrize("hide", ["all", "one"])
def test_a_row_is_the_accuracy_of_a_ranker_that_saw_only_the_visible_edges(hide):
    net, plan = networks.related(n=40), BaselinePlan(hide=hide, seed=2)
    visible = lp.Multiplex(plan.split(indexed(net), 0).visible).to_scipy()
    seen = visible if hide == "all" else net.to_scipy() | {"L1": visible["L1"]}
    ranker = lp.LinkRanker(random_state=2).fit(lp.Multiplex.from_scipy(seen))
    u, v = np.nonzero(np.triu(visible["L1"].toarray() == 0, 1))
    scores = ranker.score_pairs("L1", np.c_[u, v])
    expected = reference.top_k(net.adjacency("L1").toarray()[u, v] == 1, scores)
    assert ranker_rows(indexed(net), plan, [1], 1)["accuracy"].tolist() == [pytest.approx(expected)]


def test_it_has_the_baselines_candidates_and_skips_the_same_layers():
    with pytest.warns(lp.InputWarning, match="Skipped"):
        ours, theirs = rows_and_baselines(networks.awkward(), candidates="near")
    theirs = theirs[theirs["heuristic"] == "cn"].reset_index(drop=True)
    facts = theirs.columns.drop(["heuristic", "accuracy"])
    pd.testing.assert_frame_equal(ours[facts], theirs[facts])


def test_it_is_at_chance_on_noise():
    net = networks.noise()
    rows = ranker_rows(indexed(net), BaselinePlan(), range(4), 1)
    assert rows["accuracy"].mean() == pytest.approx(rows["chance"].mean(), abs=0.015)


@pytest.mark.filterwarnings("ignore:Taken as two-mode")
def test_it_beats_every_heuristic_where_the_layers_follow_different_rules():
    rng, node = np.random.default_rng(0), np.arange(120)
    cliques = node[:, None] // 10 == node // 10
    two_sided = (node[:, None] % 6 == node % 6) & (node[:, None] // 60 != node // 60)
    net = networks.from_masks([cliques, two_sided] & (rng.random((2, 120, 120)) < 0.9))
    ours, theirs = rows_and_baselines(lp.Multiplex.from_scipy(net.to_scipy(), two_mode=False))
    assert ours["accuracy"].mean() > 1.2 * theirs.groupby("heuristic")["accuracy"].mean().max()


@pytest.mark.real_data
def test_it_beats_every_heuristic_on_eu_air(data_dir):
    net, plan = lp.load_dataset("eu-air"), BaselinePlan()
    ours = ranker_rows(indexed(net), plan, range(len(net.layers)), 2)
    best = lp.evaluate_heuristics(net).groupby("heuristic")["accuracy"].mean().max()
    assert ours["accuracy"].mean() > 1.4 * best
