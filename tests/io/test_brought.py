"""The files in brought/: each is read right, or the advice that it gets leads there."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed

from .helpers import question, read, sizes

FILES = Path(__file__).parent / "brought"
SHOP, FACTS, CLUB, MAIL = (27, [60]), (15, [12, 10, 8]), (12, [24]), (12, [31])
# A file with its flags, and its nodes and the edges of each layer.
READ = {
    "shop.inter": SHOP,
    "books.csv --weighted": SHOP,
    "out.ratings --weighted": (4, [3]),
    **dict.fromkeys(["kg_typed_ids.csv", "kg_xy.csv"], FACTS),
    **dict.fromkeys(["facts.nt", "facts_literals.nt", "facts.ttl"], FACTS),
    **{f"mail_{x}.csv --directed": MAIL for x in ("semicolons", "commas", "lists")},
    "mail_cc.csv --directed": (12, [19, 15]),
    **dict.fromkeys(["contacts_tij.dat", "contacts_classes.dat", "contacts_twice_named.csv"], CLUB),
    **dict.fromkeys(["club.mat", "club.npz", "club_edge_index.npy"], CLUB),
    **dict.fromkeys(["keys.gexf", "keys.graphml"], (4, [2, 2])),
    "same_name.json": (4, [2]),
}
# The same for files that ask, with the line of the advice that is right.
ASKED = {
    "stars.data": (0, SHOP),
    "stars.dat --timed --weighted": (0, SHOP),
    "baskets/train.txt": (0, (27, [50])),
    "baskets/train.txt --format adjlist": (0, (27, [50])),
    "kg_wide.csv": (0, FACTS),
    "papers.csv": (0, (12, [33])),
    "papers_pages.csv": (1, (26, [42])),
    "ml_edits.csv --timed": (0, SHOP),
    "edits_features.csv --timed": (1, SHOP),
    "channels_mined.tsv": (0, (12, [10, 22, 24, 21, 40])),
    "channels_ids.tsv": (0, (12, [5, 10, 6, 24])),
    "quads5.txt --directed": (0, (15, [12, 8, 10])),
    "t_short_year.csv --timed": (0, (4, [3])),
}


def shown(cli, name, *flags):
    facts = json.loads(cli("info", FILES / name, *flags, "--json").out)
    return facts["nodes"], [layer["edges"] for layer in facts["by_layer"]]


@pytest.mark.parametrize("command", READ)
def test_a_file_gives_its_network(cli, command):
    assert shown(cli, *command.split()) == READ[command]


@pytest.mark.parametrize("command", ASKED)
def test_pasted_advice_gives_the_counts_that_it_promises_and_the_right_network(cli, command):
    (name, *flags), (right, network) = command.split(), ASKED[command]
    asked = cli("info", FILES / name, *flags)
    lines = re.findall(r"`(.*)` gives (\d+) nodes.*, (\d+) edges?", asked.err)
    found = [shown(cli, name, *shlex.split(options)) for options, _, _ in lines]
    assert asked.status == 2 and found[right] == network
    assert [(n, sum(m)) for n, m in found] == [(int(n), int(m)) for _, n, m in lines]


def test_ratings_keep_their_weights_times_and_table_of_users():
    net, _ = read(FILES / "shop.inter", weighted=True, timed=True, node_table=FILES / "shop.user")
    assert (sizes(net), net.weights("1").sum(), len(net.events())) == (SHOP, 192, 60)
    assert net.node_table.loc["user:2"].tolist() == [24, "nurse"]
    assert (
        read(FILES / "stars.dat", weighted=True, timed=True, two_mode=True)[0].weights("1").sum()
        == 192
    )


@pytest.mark.parametrize(
    ("edges", "nodes"),
    [
        ("kg_xy.csv", None),
        ("het_edges.sif", FILES / "het_nodes.tsv"),
        ("neo_rels.csv", FILES / "neo_nodes.csv"),
        ("neo_rels.csv", FILES / "neo_nodes2.csv"),
    ],
)
def test_types_limit_the_candidates(edges, nodes):
    net, _ = read(FILES / edges, node_table=nodes)
    assert sizes(net) == FACTS and sorted(net.node_types.value_counts()) == [4, 5, 6]
    assert indexed(net).spaces[2].count == 5 * 4  # drugs by diseases, of which 8 are edges


@pytest.mark.parametrize(("name", "rows"), [("mail_lists.csv", 37), ("contacts_classes.dat", 60)])
def test_every_row_keeps_its_time(name, rows):
    assert len(read(FILES / name, timed=True)[0].events()) == rows


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("t_ymd.csv", "2023-03-01", "2023-03-31"),
        ("t_ymdh.csv", "2023-03-01 09:00", "2023-03-31 02:00"),
        ("t_ym.csv", "2022-01", "2023-12"),
        ("t_month.csv", "2022-01", "2023-12"),
        ("t_week.csv", "2023-02-27", "2023-03-27"),
        ("t_zabbr.csv", "2023-03-01 09:30-05:00", "2023-03-31 02:30+01:00"),
        ("t_apache.csv", "2023-03-01 09:30+01:00", "2023-03-31 02:30+01:00"),
    ],
)
def test_spellings_of_dates(name, first, last):
    times = read(FILES / name, timed=True)[0].events()["time"]
    assert [times.min(), times.max()] == [pd.Timestamp(first), pd.Timestamp(last)]


def test_faulty_times_are_named():
    assert re.search("Line 9 .* far from", read(FILES / "t_far.csv", timed=True)[1])
    assert re.search("Line 7 .* far from.*: 4", read(FILES / "t_mixunit.csv", timed=True)[1])
    assert "date is missing" in str(question(FILES / "t_clock.csv", timed=True))
    asked = question(FILES / "t_short_year.csv", timed=True)
    times = read(FILES / "t_short_year.csv", **asked.readings[0])[0].events()["time"]
    assert times.dt.strftime("%F").tolist() == ["2024-03-15", "2024-03-16", "2024-04-01"]


def test_parquet_keeps_its_zone():
    net, _ = read(FILES / "zoned.parquet", timed=True)
    assert str(net.events()["time"].dt.tz) == "Asia/Tokyo"
    assert len(net.before("2024-07-01").events()) == 1


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("changing_weight.gexf", "weight", {1: 1, 5: 2, 9: 100}),
        ("changing_layer.gexf", "layer", {1: "friend", 5: "spouse"}),
        ("timestamps.gexf", "target", {1: "b", 5: "b"}),
    ],
)
def test_a_gexf_value_holds_from_its_own_time(name, column, values):
    rows = read(FILES / name, timed=True, weighted=True)[0].events().query("source == 'a'")
    assert dict(zip(rows["time"], rows[column], strict=True)) == values


@pytest.mark.parametrize("name", ["staff_thousands.csv", "staff_dates.csv"])
def test_a_node_table_has_numbers_and_dates(name):
    net, _ = read(FILES / "staff_edges.csv", node_table=FILES / name)
    assert net.node_table.loc["Ansa Vell", "income"] == 4007.5
    step = lp.AttributeFeatures(net, "1").set_output(transform="pandas")
    assert step.fit_transform([("Ansa Vell", "Brio Tan")])["difference__joined"].tolist() == [33]


def test_evaluate_takes_lists_and_notices_a_test_that_holds_training(cli):
    quick = ["--methods", "pa", "--metrics", "ranks", "--no-tracking"]
    lists = FILES / "baskets/train.txt", "--test", FILES / "baskets/test.txt"
    assert (
        "10 test edges" in cli("evaluate", *lists, "--format", "adjlist", "--two-mode", *quick).out
    )
    both = FILES / "overlap/train.csv", "--test", FILES / "overlap/test_all.csv"
    assert re.search("`--overlap skip`.* 10 edges", cli("evaluate", *both, *quick).err)
    assert "10 test edges" in cli("evaluate", *both, "--overlap", "skip", *quick).out
