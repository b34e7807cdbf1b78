"""Each node's best links, against sorting the scores of all of its pairs."""

import os
import pickle
import signal

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.ranking import _recommending
from lpfeatures.ranking.candidates import _search
from lpfeatures.ranking.missing import _task

from .. import networks

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
CELL = ["source", "target", "layer"]


@pytest.fixture(scope="module")
def shop():
    """Users follow, know and buy, mostly within their group. One user and one item are new."""
    rng, user, item = np.random.default_rng(0), np.arange(40), np.arange(100, 220)
    rows = []
    for layer, targets, p in (("follows", user, 0.3), ("knows", user, 0.2), ("buys", item, 0.4)):
        chance = np.where(user[:, None] % 4 == targets % 4, p, 0.01) * (user[:, None] != targets)
        rows += [(u, targets[v], layer) for u, v in np.argwhere(rng.random(chance.shape) < chance)]
    table = pd.DataFrame({"id": [*range(41), *range(100, 221)]})
    table["type"], table["group"] = np.where(table["id"] < 100, "user", "item"), table["id"] % 4
    with pytest.MonkeyPatch.context() as patch, pytest.warns(lp.InputWarning):
        patch.setattr(_task, "_ENOUGH_EDGES", 150)
        net = lp.Multiplex.from_edges(rows, directed=["follows"], node_table=table)
        return lp.LinkRanker(heuristics=["ra", "pa"], correlations="edge", n_jobs=1).fit(net)


@pytest.fixture(scope="module")
def every_cell(shop):
    """All admissible non-edges with their scores, an undirected one both ways round."""
    best = shop.top(k=10**6)
    back = best[best["layer"] != "follows"].rename(columns={"source": "target", "target": "source"})
    cells = pd.concat([best, back], ignore_index=True)[CELL]
    return cells.assign(score=shop.score_pairs(None, cells))


@pytest.fixture
def searching(monkeypatch):
    """As on a large network, where a node's candidates are far fewer than its partners."""
    monkeypatch.setattr(_search, "_FEW_PARTNERS", 0)
    monkeypatch.setattr("lpfeatures.ranking._lists.PROPOSALS", 8)


def assert_the_best(lists, cells, k):
    cells = (
        cells.sort_values(["source", "score"], ascending=[True, False]).groupby("source").head(k)
    )
    assert lists["source"].tolist() == cells["source"].tolist()
    assert lists["score"].tolist() == cells["score"].tolist()
    assert lists["rank"].tolist() == (cells.groupby("source").cumcount() + 1).tolist()


def test_every_user_gets_the_best_links_over_all_layers(shop, every_cell):
    lists = shop.recommend(k=7)
    assert list(lists.columns) == [*CELL, "score", "rank"]
    assert_the_best(lists, every_cell.query("source < 100"), 7)
    assert lists["score"].tolist() == shop.score_pairs(None, lists).tolist()


def test_an_item_that_is_asked_for_gets_users_and_nodes_keep_their_order(shop, every_cell):
    lists = shop.recommend([220, 3, 101, 3], k=4, layer="buys")
    assert lists["source"].tolist() == [220] * 4 + [3] * 4 + [101] * 4
    assert_the_best(lists[8:], every_cell.query("source == 101"), 4)
    assert shop.recommend(101, layer="follows").empty


def test_among_and_exclude_apply_before_the_cut(shop, every_cell):
    among, excluded = [*range(0, 40, 2), *range(100, 140)], shop.recommend(k=3)[CELL]
    undirected = excluded.query("layer != 'follows'").set_axis(
        ["target", "source", "layer"], axis=1
    )
    gone = pd.concat([excluded, undirected]).drop_duplicates()
    left = every_cell.merge(gone, how="left", indicator=True).query("_merge == 'left_only'")
    left = left[left["target"].isin(among) & (left["source"] < 100)]
    assert_the_best(shop.recommend(k=5, among=among, exclude=excluded), left, 5)
    pairs = [(1, 5), (1, "nobody")]
    with pytest.warns(lp.InputWarning, match="1 of the 2 pairs in exclude.*'nobody'"):
        assert set(shop.recommend(1, among=[5, 9], exclude=pairs)["target"]) == {9}


def test_the_search_finds_most_of_the_exhaustive_lists_and_fills_each(shop, searching):
    asked = {"k": 3, "layer": "buys", "exclude": shop.recommend(k=30, layer="buys")[::3]}
    found, every = shop.recommend(**asked), shop.recommend(**asked, exhaustive=True)
    assert found["source"].tolist() == every["source"].tolist()
    assert len(found.merge(every, on=[*CELL, "score"])) > 0.9 * len(every)
    searched = _search.partners(shop._engine().inputs, 0, np.arange(40), _search.Filters(), 9)[0]
    assert len(searched) < 40 * 30  # of the 120 items that each user could have
    assert found.merge(asked["exclude"], on=CELL).empty
    alone = shop.recommend([7], **asked)
    pd.testing.assert_frame_equal(alone, found[found["source"] == 7].reset_index(drop=True))


@pytest.mark.parametrize("known", [False, True])
def test_a_forecaster_lists_known_links_only_if_it_was_fitted_for_them(known, searching):
    net = networks.timed(networks.timed_rows(40, 500))
    model = lp.LinkForecaster(known=known, n_jobs=1).fit(net)
    lists, edges = model.recommend(k=4), net.to_frame()[CELL].drop_duplicates()
    assert len(lists) == 4 * 40 and lists.merge(edges).empty != known
    every = model.recommend(k=4, exhaustive=True)
    assert len(lists.merge(every, on=[*CELL, "score"])) > 0.75 * len(every)


def test_lists_written_in_parts_are_the_same_and_no_folder_is_replaced(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(_recommending, "_NODES_A_TASK", 10)
    monkeypatch.setattr(_recommending, "_ROWS_A_FILE", 40)
    seen = []
    folder = shop.recommend(k=2, out=tmp_path / "lists", progress=lambda *x: seen.append(x))
    pd.testing.assert_frame_equal(pd.read_parquet(folder), shop.recommend(k=2))
    assert len(list(folder.iterdir())) == 3 and seen[0] == (10, 162) and seen[-1] == (162, 162)
    with pytest.raises(lp.InputError, match="it exists"):
        shop.recommend(out=folder)
    assert list(tmp_path.iterdir()) == [folder]


def test_a_cluster_gives_the_local_lists_though_its_only_worker_dies(shop, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(_recommending, "_NODES_A_TASK", 8)
    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        before = set(client.nthreads())

        def kill_after_the_first_task(done, total):
            if done == 8:
                (nanny,) = cluster.workers.values()
                os.kill(nanny.pid, signal.SIGKILL)

        copy = pickle.loads(pickle.dumps(shop))
        lists = copy.recommend(range(41), k=3, scheduler=client, progress=kill_after_the_first_task)
        assert set(client.nthreads()) != before
    pd.testing.assert_frame_equal(lists, shop.recommend(range(41), k=3), check_exact=True)
