"""What the formats' specifications allow, and the formats of arrays."""

import json
import pickle
import sys
import uuid

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import io, sparse

import lpfeatures as lp
from lpfeatures.network._times import Clock

from ..helpers import arcs, question, read, save, sizes

ENDS = {"source": ["a", "b"], "target": ["b", "c"]}
PATH = np.eye(4, k=1) + np.eye(4, k=-1)


@pytest.mark.parametrize(
    "times",
    [
        pd.period_range("2024-01", periods=2, freq="M"),
        pd.period_range("2024-01-01 09:00", periods=2, freq="h"),
        pd.to_timedelta([90, 30], unit="min"),
        pd.date_range("2024-03-09", periods=2, freq="2D", tz="America/New_York"),
    ],
    ids=["months", "hours", "durations", "zoned"],
)
def test_parquet_times_are_those_of_pandas(tmp_path, times):
    pd.DataFrame(ENDS | {"time": times}).to_parquet(path := tmp_path / "x.parquet")
    theirs = lp.Multiplex.from_edges(pd.read_parquet(path), timed=True)
    ours = read(path, timed=True)[0]
    assert ours == theirs and ours._indexed.clock == theirs._indexed.clock


def test_parquet_has_uuids_and_lists(tmp_path):
    ids = [uuid.UUID(int=i) for i in (1, 2)]
    senders = pa.array([x.bytes for x in ids], pa.binary(16))
    pq.write_table(pa.table({"from": senders, "to": [["a", "b, c"], []]}), tmp_path / "x.parquet")
    net, said = read(tmp_path / "x.parquet", directed=True)
    assert arcs(net) == {(str(ids[0]), x, "1") for x in ("a", "b, c")} and "no name" in said


def test_pajek_has_every_time_and_a_bare_section(tmp_path):
    content = '*Vertices 3\n*Arcs :1 "x"\n1 2 1 [7, 12-14]\n*Arcs\n2 3 1 [1-*]\n'
    rows = read(save(tmp_path, content, "x.net"), timed=True)[0].events()
    assert rows.groupby("layer")["time"].agg(list).to_dict() == {
        "x": [7, 12, 13, 14],
        "unnumbered": [1],
    }


@pytest.mark.parametrize(("labels", "last"), [("", "4"), ("labels:\nAda Bo Cy Di\n", "Di")])
def test_ucinet_ignores_case_and_keeps_declared_nodes(tmp_path, labels, last):
    content = f"dl n=4 format=edgelist1\n{labels}labels embedded\ndata:\nAda Bo\nBO Cy\n"
    net, _ = read(save(tmp_path, content, "x.dl"))
    assert (set(net.nodes), len(net.edges("1"))) == ({"Ada", "Bo", "Cy", last}, 2)


@pytest.mark.parametrize(
    "write", [nx.adjacency_data, lambda g: nx.node_link_data(g, edges="links")]
)
def test_json_has_tuples_as_ids(tmp_path, write):
    net, _ = read(save(tmp_path, json.dumps(write(grid := nx.grid_2d_graph(3, 3))), "x.json"))
    assert (net.nodes, len(net.edges("1"))) == (tuple(map(str, grid)), 12)


def test_gexf_has_intervals_open_starts_and_a_zone(tmp_path):
    content = """<gexf><graph timezone="Asia/Tokyo"><edges>
    <edge source="a" target="b" intervals="&lt;[2024-01-01, 2024-01-05]; [2024-02-01, ]&gt;"/>
    <edge source="b" target="c" end="2024-03-01"/></edges></graph></gexf>"""
    times = read(save(tmp_path, content, "x.gexf"), timed=True)[0].events()["time"]
    assert times.tolist() == [pd.Timestamp(f"2024-0{x}-01", tz="Asia/Tokyo") for x in (1, 1, 2)]


def test_iso_horizons_and_a_year_as_a_float():
    assert [Clock(True, 1.0, 0.0).span(x) for x in ("PT1.5H", "P1DT0,5M")] == [5400, 86_430]
    rows = pd.DataFrame(ENDS | {"time": ["2004-06-01", "2005-06-01"]})
    net = lp.Multiplex.from_edges(rows, timed=True)
    assert net.before(2005.0) == net.before(2005) and len(net.before(2005.0).events()) == 1


def test_arrays_are_layers_two_kinds_or_a_question(tmp_path):
    variables = {"work": sparse.csc_array(PATH), "lunch": np.eye(4, k=2), "group": np.ones((4, 7))}
    io.savemat(path := tmp_path / "x.mat", variables)
    net, said = read(path)
    assert (net.layers, sizes(net), "['group']" in said) == (("work", "lunch"), (4, [3, 2]), True)
    assert sizes(read(path, sheet="group", format="mat")[0]) == (11, [28])
    np.save(tmp_path / "x.npy", np.stack([PATH, np.eye(4, k=3)]))
    assert sizes(read(tmp_path / "x.npy")[0]) == (4, [3, 1])
    np.savez(tmp_path / "x.npz", one=PATH, two=np.eye(3, k=1))
    assert question(tmp_path / "x.npz").readings == [{"sheet": "one"}, {"sheet": "two"}]


def test_rdf_has_attributes_and_blank_nodes_and_names_its_extra(tmp_path, monkeypatch):
    content = "@prefix : <http://e.org/> .\n:a :age 31 ; :knows [ :age 40 ] .\n"
    net, _ = read(path := save(tmp_path, content, "x.ttl"), node_table=path)
    assert net.node_table["age"].to_dict() == {"_:b1": 40, "http://e.org/a": 31}
    monkeypatch.setitem(sys.modules, "rdflib", None)
    assert "lpfeatures[rdf]" in str(question(path))


def test_a_binary_file_is_named_and_never_unpickled(tmp_path):
    assert "Python pickle" in str(question(save(tmp_path, pickle.dumps([1]), "x.gpickle")))
    assert "SQLite" in str(question(save(tmp_path, b"SQLite format 3\0\x10")))
    np.save(tmp_path / "x.npy", np.array([{}], object))
    assert "pickled" in str(question(tmp_path / "x.npy"))
