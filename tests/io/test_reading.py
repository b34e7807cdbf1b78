"""The reading is shown, stored as plain data, and decides how the next file is read."""

import json
import pickle

import pytest

import lpfeatures as lp
from lpfeatures.io._pairs import read_pairs
from lpfeatures.network._multiplex import indexed

from .helpers import CASES, arcs, question, read, save

SHOP = "user,item,rating,date,memo\n1,7,4,13/02/2024,a\n2,7,0,14/02/2024,b\n2,8,5,15/02/2024,c\n"


@pytest.fixture
def shop(tmp_path):
    return read(save(tmp_path, SHOP), weighted=True, timed=True)[0]


def test_every_column_has_a_role_and_the_reading_is_no_part_of_the_network(shop):
    reading = indexed(shop).reading
    assert [x["role"] for x in reading["columns"]] == [
        "source",
        "target",
        "rating",
        "time",
        "unused",
    ]
    assert (reading["kinds"], reading["day_first"]) == (["user", "item"], True)
    assert json.loads(json.dumps(reading)) == indexed(pickle.loads(pickle.dumps(shop))).reading


@pytest.mark.parametrize("name", sorted(x.name for x in CASES.iterdir() if "_" not in x.name))
def test_a_file_read_by_its_own_reading_is_the_same(name):
    net, _ = read(CASES / name, directed=True)
    again, _ = read(CASES / name, read_as=json.loads(json.dumps(indexed(net).reading)))
    assert again == net and indexed(again).reading == indexed(net).reading


def test_the_next_file_has_its_columns_moved_and_a_date_that_shows_no_order(shop, tmp_path):
    path = save(tmp_path, "date,item,user,rating,new\n01/03/2024,9,1,0,x\n", "next.csv")
    net, said = read(path, read_as=shop)
    assert net.events().astype(str).to_numpy().tolist() == [["1", "9", "1", "0.0", "2024-03-01"]]
    assert "['new']" in said
    assert "needs the columns" in str(question(save(tmp_path, "1,9\n2,9\n"), read_as=shop))


def test_a_label_keeps_its_meaning_when_the_other_kind_gets_that_id(shop, tmp_path):
    rows = SHOP.splitlines()[0] + "\n1,1,3,01/03/2024,a\n7,2,3,02/03/2024,a\n"
    net, _ = read(path := save(tmp_path, rows), read_as=shop)
    assert arcs(net) == {("1", "item:1", "1"), ("user:7", "item:2", "1")}
    assert ("1", "item:1", "1") in arcs(read(path, read_as=indexed(shop).reading)[0])


def test_prefixes_stay_when_no_id_collides(tmp_path):
    first, _ = read(save(tmp_path, "user,item\n1,1\n2,1\n"))
    for content in ("user,item\n3,9\n", "source,target\n3,9\n", "source,target\nuser:3,item:9\n"):
        assert arcs(read(save(tmp_path, content), read_as=first)[0]) == {("user:3", "item:9", "1")}


def test_one_kind_stays_one_kind(tmp_path):
    first, _ = read(path := save(tmp_path, "user,item\n1,1\n2,1\n"), two_mode=False)
    assert read(path, read_as=first)[0].nodes == ("1", "2")


def test_pairs_without_a_header_have_the_columns_of_the_network(tmp_path):
    net, _ = read(save(tmp_path, "1 0 2\n2 1 3\n"), columns="source,layer,target")
    pairs = read_pairs(save(tmp_path, "1 1 3\n", "test.txt"), like=indexed(net))
    assert pairs.to_dict("records") == [{"source": "1", "target": "3", "layer": "1"}]


def test_info_shows_the_reading_and_its_json_can_be_given_back(cli, tmp_path):
    shown = cli("info", path := save(tmp_path, SHOP), "--timed")
    assert shown.err.count("\n") == 1 and "source = 'user', target = 'item'" in shown.err
    rows = [line.split() for line in shown.out.splitlines()]
    assert ["source", "target", "unused", "time", "unused"] in rows
    assert ["1", "7", "4", "13/02/2024", "a"] in rows and ["1", "7", "1", "2024-02-13"] in rows
    stored = save(tmp_path, cli("info", path, "--timed", "--json").out, "reading.json")
    assert cli("info", path, "--read-as", stored).err == shown.err


@pytest.mark.parametrize("given", [{}, {"version": 9}, {"version": 1, "columns": [{}]}, 3])
def test_what_is_no_reading_is_refused(tmp_path, given):
    with pytest.raises(lp.InputError, match="info --json"):
        lp.read_multiplex(save(tmp_path, SHOP), read_as=given)


def test_advice_is_tried_on_the_start_of_a_long_file(tmp_path, monkeypatch):
    monkeypatch.setattr("lpfeatures.io._options._SAMPLE_BYTES", 40)
    asked = question(save(tmp_path, "".join(f"a{i}~~b{i}\n" for i in range(10, 99))))
    assert "`--delimiter '~~'` gives 8 nodes, 1 layer, 4 edges in the first rows" in str(asked)
