import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.io._pairs import read_pairs
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

ROW = st.tuples(*[st.integers(0, 7)] * 2, st.sampled_from("xyz"), *[st.integers(1, 4)] * 2)
ROWS = st.lists(ROW.filter(lambda row: row[0] != row[1]), min_size=1, max_size=12)
COLUMNS = ["source", "target", "layer", "weight", "time"]


@given(ROWS, ROWS, st.booleans(), st.booleans(), st.booleans())
def test_adding_rows_gives_the_network_of_all_rows(old, new, directed, weighted, timed):
    kept = {"directed": directed, "weighted": weighted, "timed": timed}
    net = lp.Multiplex.from_edges(pd.DataFrame(old, columns=COLUMNS), **kept)
    before = net.to_frame()
    bigger = net.add(pd.DataFrame(new, columns=COLUMNS))
    rows = pd.DataFrame(old + new, columns=COLUMNS)
    assert bigger == lp.Multiplex.from_edges(rows, bigger.nodes, bigger.layers, **kept)
    assert bigger.nodes[: len(net.nodes)] == net.nodes
    assert bigger.layers[: len(net.layers)] == net.layers
    pd.testing.assert_frame_equal(net.to_frame(), before)


def written(name, text):
    Path(name).write_text(text)
    return name


@pytest.fixture
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lp.read_multiplex(written("old.csv", "user,item\n1,10\n2,10\n2,11\n"), two_mode=True)


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_user_keeps_its_label_when_an_item_gets_the_same_id(shop, in_memory):
    rows = pd.DataFrame({"user": [2, 3], "item": [1, 10]})
    rows.to_csv("new.csv", index=False)
    bigger = shop.add(rows if in_memory else "new.csv")
    again = bigger.add(written("later.csv", "user,item\n1,1\n"))
    assert again.nodes == bigger.nodes and set(bigger.nodes) - set(shop.nodes) == {"3", "item:1"}
    assert again.node_types[["1", "3", "item:1"]].tolist() == ["user", "user", "item"]
    assert ["1", "item:1"] in again.edges("1").tolist()
    pairs = read_pairs(written("pairs.csv", "user,item\n3,1\n1,10\n"), like=indexed(again))
    assert pairs.to_numpy().tolist() == [["3", "item:1"], ["1", "10"]]


def test_ids_get_their_kind_in_front_if_the_networks_have_it(shop):
    net = lp.read_multiplex(written("ids.csv", "user,item\n1,1\n2,1\n"), two_mode=True)
    table = pd.DataFrame({"item_id": [7, 8], "price": [1.5, 2.5]})
    bigger = net.add(written("new.csv", "user,item\n5,7\n"), table)
    assert bigger.nodes[3:] == ("user:5", "item:7", "item:8")
    assert bigger.node_table["price"]["item:8"] == 2.5 and bigger.node_types["item:8"] == "item"
    with pytest.raises(lp.InputError, match="kind in front"):
        net.add(node_table=pd.DataFrame({"id": [9], "price": [1.0]}))


@pytest.mark.parametrize("text", ["", "user,item\n"])
def test_a_file_without_rows_adds_nothing(shop, text):
    with warnings.catch_warnings(action="error"):
        assert shop.add(written("new.csv", text)) == shop == shop.add([])


def test_rows_need_a_layer_only_if_there_are_several():
    ends = pd.DataFrame({"source": ["c"], "target": ["a"]})
    net = lp.Multiplex.from_edges([("a", "b", "work")], directed=True)
    assert net.add(ends).edges("work").tolist() == [["a", "b"], ["c", "a"]]
    with pytest.warns(lp.InputWarning, match="New layers: 1, such as '1'"):
        two = net.add([("a", "b", 1)])
    with pytest.raises(lp.InputError, match="name no layer"):
        two.add(ends)


def test_rows_of_the_node_table_replace_or_follow_the_old_ones():
    table = pd.DataFrame({"id": [1, 2], "room": ["a1", "7"], "age": [30, 40]})
    net = lp.Multiplex.from_edges([(1, 2, "x")], node_table=table)
    with pytest.warns(lp.InputWarning, match="node table lacks: 1, such as 3"):
        bigger = net.add([("3", "1", "x")], pd.DataFrame({"id": [4, 1], "room": [7, 8]}))
    assert bigger.nodes == (1, 2, 3, 4)
    assert bigger.node_table["room"].fillna("").tolist() == ["8", "7", "", "7"]
    np.testing.assert_array_equal(bigger.node_table["age"], [30, 40, np.nan, np.nan])


def test_a_new_node_gets_the_type_that_its_layer_leaves_for_it():
    types = pd.DataFrame({"id": ["d1", "g1"], "type": ["drug", "gene"]})
    net = lp.Multiplex.from_edges([("d1", "g1", "binds")], node_table=types)
    with pytest.warns(lp.InputWarning, match="type is not known: 1, such as 'z'"):
        bigger = net.add([("g1", "d2", "binds"), ("d2", "g2", "binds"), ("z", "g1", "other")])
    assert bigger.node_types[["d2", "g2", "z"]].tolist() == ["drug", "gene", None]


def test_detected_sides_keep_their_order_and_a_row_that_breaks_them_is_reported():
    u, v = np.nonzero(np.random.default_rng(0).random((12, 20)) < 0.5)
    net = lp.Multiplex.from_edges([(f"u{a}", f"i{b}", "x") for a, b in zip(u, v, strict=True)])
    bigger = net.add([("u99", "i1", "x"), ("u1", "i99", "x")])
    assert indexed(bigger).spaces[0].two_mode
    assert {(a[0], b[0]) for a, b in bigger.edges("x")} == {("u", "i")}
    with pytest.warns(lp.InputWarning, match="no longer two-mode"):
        net.add([("u1", "u2", "x")])


def test_added_times_are_read_on_the_networks_clock():
    noon = pd.Timestamp("2024-03-01 12:00", tz="Europe/Paris")
    net = lp.Multiplex.from_edges([("a", "b", "x", noon)], timed=True)
    bigger = net.add([("b", "c", "x", "2024-03-01 13:00")])
    assert bigger.events()["time"].tolist() == [noon, noon + pd.Timedelta("1h")]
    assert indexed(bigger.before(noon + pd.Timedelta("1min"))).known.tolist() == [True, True, False]
    with pytest.warns(lp.InputWarning, match="count again"):
        net.add([("a", "b", "x", noon)])
    with pytest.raises(lp.InputError, match="have no times"):
        net.add(pd.DataFrame({"source": ["a"], "target": ["c"]}))
