import json
from pathlib import Path

import pytest

ROWS = "source,target,layer\na,b,[b]x\nb,a,[b]x\nb,c,[b]x\nd,d,y\na,c,y\n"


def test_json_holds_the_counts_and_what_was_dropped(cli):
    Path("net.csv").write_text(ROWS)
    status, out, err = cli("info", "net.csv", "--json")
    facts = json.loads(out)
    assert status == 0 and err.startswith("Reading: net.csv") and err.count("\n") == 1
    assert [facts[key] for key in ("nodes", "layers", "edges", "isolated_nodes")] == [4, 2, 3, 1]
    assert facts["dropped"] == {"self_loops": 1, "reversed_rows": 1}
    assert facts["by_layer"][0] == {"layer": "[b]x", "edges": 2, "active_nodes": 3, "max_degree": 2}


def test_what_was_dropped_is_said_once_and_names_are_not_markup(cli):
    Path("net.csv").write_text(ROWS)
    _, out, err = cli("info", "net.csv")
    assert (out + err).lower().count("self-loops") == 1
    assert "net: 4 nodes, 2 layers, 3 edges" in out
    assert ["[b]x", "2", "3", "2"] in [line.split() for line in out.splitlines()]


def test_the_readers_options_are_flags(cli):
    Path("net.dat").write_bytes("é|a|b\né|b|c\n".encode("cp850"))
    flags = "--columns", "layer,source,target", "--encoding", "cp850", "--delimiter", "|"
    facts = json.loads(cli("info", "net.dat", "--json", *flags).out)
    assert [(x["layer"], x["edges"]) for x in facts["by_layer"]] == [("é", 2)]


def test_a_users_folder_comes_before_the_data_set_of_its_name_but_an_empty_one_does_not(cli):
    Path("synthetic").mkdir()
    assert json.loads(cli("info", "synthetic", "--json").out)["nodes"] == 100
    Path("synthetic/work.csv").write_text("source,target\na,b\n")
    _, out, err = cli("info", "synthetic", "--json")
    assert json.loads(out)["nodes"] == 2 and "not the data set" in err


@pytest.mark.real_data
def test_a_data_set_loads_by_name(cli):
    facts = json.loads(cli("info", "eu-air", "--json").out)
    counts = [facts[key] for key in ("nodes", "layers", "edges", "isolated_nodes")]
    assert counts == [450, 37, 3588, 33]


def test_a_column_of_the_node_table_that_gives_no_feature_is_named(cli):
    Path("net.csv").write_text("source,target\n" + "".join(f"n{i},n{i + 1}\n" for i in range(30)))
    Path("nodes.csv").write_text("id,mail\n" + "".join(f"n{i},m{i}@x.org\n" for i in range(31)))
    assert "no usable feature: 'mail'" in cli("info", "net.csv", "--node-table", "nodes.csv").out
