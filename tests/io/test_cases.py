"""The files in cases/, each of a kind that users of other network tools have."""

import json

import pytest

import lpfeatures as lp

from .helpers import CASES, LUNCH, OFFICE, ONLY_WORK, WORK, arcs, edge_set, expected, read, weights

BOTH = (8, {"work": 9, "lunch": 5})
SIZES = {
    "weights.edges": (8, {"1": 12}),
    "muxviz": BOTH,
    "muxviz/club_config.txt": BOTH,
    "spells.csv": BOTH,
    "dyads.csv": (8, {"1": 9}),
    "wide.csv": BOTH,
    "roster.csv": (8, {"1": 12}),
    "matrix.csv": (8, {"1": 9}),
    "sheets.xlsx": BOTH,
    "ratings.csv": (9, {"1": 10}),
    "out.members": (9, {"1": 10}),
    "out.replies": (8, {"1": 9}),
    "unnamed_columns.csv": BOTH,
    "networkx_commas.csv": BOTH,
    "gephi_french.csv": (8, {"1": 9}),
    "partners.sif": (8, {"pp": 5, "pd": 2}),
    "office.dl": (4, {"work": 4, "lunch": 2}),
    "office.adjlist": (8, {"1": 9}),
    "infomap.net": (8, {"1": 9, "2": 5}),
    "node_link.json": BOTH,
    "records.jsonl": BOTH,
    "export.zip": BOTH,
    "parts.parquet": (8, {"1": 9}),
    "gephi09.gexf": BOTH,
    "one_line_type.mpx": BOTH,
    "partition_first.paj": (8, {"1": 9}),
}
ASKED = {"free_text.csv": "80 layers for 80 rows", "rounded_ids.csv": "rounded by a spreadsheet"}


def test_every_case_has_a_reading():
    assert {path.name for path in CASES.iterdir()} == {x.split("/")[0] for x in SIZES | ASKED}


@pytest.mark.parametrize("name", SIZES)
def test_a_case_gives_its_network(name, cli):
    nodes, layers = SIZES[name]
    net, _ = read(CASES / name)
    assert (len(net.nodes), {x: len(net.edges(x)) for x in net.layers}) == (nodes, layers)
    if SIZES[name] == BOTH:
        assert edge_set(net) == expected(OFFICE)
    elif layers == {"1": 9} and "Anu" in net.nodes:
        assert edge_set(net) == expected(ONLY_WORK)
    info = json.loads(cli("info", CASES / name, "--json").out)
    assert (info["nodes"], info["layers"], info["edges"]) == (
        nodes,
        len(layers),
        sum(layers.values()),
    )


@pytest.mark.parametrize("name", ASKED)
def test_a_doubtful_case_is_asked_about(name, cli):
    with pytest.raises(lp.InputError, match=ASKED[name]):
        lp.read_multiplex(CASES / name)
    assert cli("info", CASES / name).status == 2


def test_a_spell_starts_at_its_start_date():
    assert "--timed" in (said := read(CASES / "spells.csv")[1]) and "--protocol time" in said
    events = read(CASES / "spells.csv", timed=True)[0].events()
    starts = [line.split(",")[3] for line in (CASES / "spells.csv").read_text().split()[1:]]
    assert events["time"].dt.strftime("%Y-%m-%d").sort_values().tolist() == sorted(starts)


def test_ratings_have_two_kinds_and_on_request_weights_and_times():
    net, said = read(CASES / "ratings.csv")
    assert net.node_types.value_counts().to_dict() == {"movie": 5, "user": 4}
    assert "--weighted" in said and "--timed" in said
    net, _ = read(CASES / "ratings.csv", weighted=True, timed=True)
    assert weights(net)["user:1", "movie:3"] == 3.5
    assert net.events()["time"].min() == 1_600_000_000
    assert len(read(CASES / "ratings.csv", two_mode=False)[0].nodes) == 5


def test_konect_says_what_its_rows_are():
    assert sorted(read(CASES / "out.members")[0].node_types.value_counts()) == [4, 5]
    net, _ = read(CASES / "out.replies", directed=True, weighted=True, timed=True)
    assert (len(net.edges("1")), len(net.events()), weights(net)["1", "2"]) == (10, 11, 2)


def test_a_roster_is_directed_from_the_respondent():
    found = arcs(read(CASES / "roster.csv", directed=True)[0])
    assert len(found) == 13 and ("Anu", "Bea", "1") in found and ("Bea", "Anu", "1") not in found


@pytest.mark.parametrize("name", ["gephi_french.csv", "matrix.csv", "node_link.json", "office.dl"])
def test_a_layer_that_the_file_marks_as_undirected_stays_so(name):
    assert read(CASES / name, directed=True)[0].directed == ()


def test_infomap_has_the_office_in_its_numbered_layers():
    rows = [(u, v, "1") for u, v in WORK] + [(u, v, "2") for u, v in LUNCH]
    assert edge_set(read(CASES / "infomap.net")[0]) == expected(rows)
