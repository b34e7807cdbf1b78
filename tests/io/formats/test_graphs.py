"""Formats of other network tools, in the dialects that those write."""

import json
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.io.formats import FORMATS

from ..helpers import OFFICE, arcs, edge_set, expected, read, save, weights

TWO = [("a", "b", "x"), ("b", "c", "x"), ("a", "c", "y")]
ONE = [("a", "b", "1"), ("b", "c", "1")]
NUMBERED = [("a", "b", "1"), ("b", "c", "1"), ("a", "c", "2")]
ABC = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
DIALECTS = {
    "edges.dl": (
        'DL N=3 NM=2\nFORMAT = EDGELIST1\nLABELS:\na b c\nLEVEL LABELS:\n"x"\n"y"\nDATA:\n'
        "1 2 1.5\n2 3\n!\n1 3\n",
        TWO,
    ),
    "embedded.dl": ("dl n = 3, format = edgelist1\nlabels embedded:\ndata:\na b\nb c\n", ONE),
    "neighbours.dl": ("dl n 3 format nodelist1\nlabels embedded\ndata:\nb a c\n", ONE),
    "half.dl": ("dl n=3 format=lowerhalf diagonal=absent\nlabels:\na,b,c\ndata:\n1\n0 1\n", ONE),
    "labelled.dl": ("dl n=3\nlabels embedded\ndata:\na b c\na 0 1 0\nb 1 0\n1\nc 0 1 0\n", ONE),
    "sides.dl": (
        "DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\nCOLUMN LABELS:\n"
        "a\nb\nc\nDATA:\n 0 1 0\n 1 0 1\n 0 1 0\n",
        ONE,
    ),
    "dl.txt": ("DL N=3\nLABELS:\na,b,c\nDATA:\n0 1 0 1 0 1 0 1 0", ONE),
    "tabs.sif": ("a a\tx y\tb\tc\n", [("a a", "b", "x y"), ("a a", "c", "x y")]),
    "commas.adjlist": ("#prog.py\n# GMT Mon\n# \nb,a,c\na\n", ONE),
    "multilayer.net": (ABC + "*Multilayer\n1 1 1 2 1\n1 2 1 3\n2 1 2 3 1\n1 1 2 2 1\n", NUMBERED),
    "inter.net": (ABC + "*Intra\n1 1 2\n1 2 3\n2 1 3 2\n*Inter\n1 1 2 0.4\n", NUMBERED),
    "from-zero.txt": ('# c\n*Vertices\n0 "a"\n1 "b"\n9 "c"\n*Links\n0 1\n1 9 2\n', ONE),
    "no-names.net": ("*Intra\n1 1 2\n", [("1", "2", "1")]),
    "two-networks.paj": (
        f"*Network x.net\n{ABC}*Edges\n1 2\n2 3\n*Network y\n*Vertices 2\n1 c\n2 a\n*Edges\n1 2\n",
        TWO,
    ),
    "vector-first.paj": (f"*Vector v\n*Vertices 3\n1\n2\n3\n{ABC}*Edges\n1 2\n2 3\n", ONE),
    "spaces.net": ("*Vertices 2\n1 a b 0.1 0.2\n2 a c box\n*Edges\n1 2\n", [("a b", "a c", "1")]),
    "shared.net": (
        '*Vertices 3\n1 "a"\n2 "b"\n3 "a"\n*Edges\n1 2\n2 3\n',
        [("a (1)", "b", "1"), ("a (3)", "b", "1")],
    ),
    "version.mpx": ("#VERSION 3.0\n#Type Multilayer\n#EDGES\na,1,b,1\nb,1,c,1\n", ONE),
    "for-all.graphml": (
        '<graphml><key id="layer"><default>x</default></key><key id="n" for="node" '
        'attr.name="name"><default>a</default></key><graph><node id="1"/><node id="g"><data '
        'key="n">b</data><graph><edge source="g" target="c"/></graph></node><edge source="1" '
        'target="g"/><edge source="1" target="c"><data key="layer">y</data></edge></graph>'
        "</graphml>",
        TWO,
    ),
    "types.gexf": (
        '<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge"><attribute id="0" '
        'title="Layer" type="char"><default>x</default></attribute><attribute id="1" title="seen" '
        'type="dateTime"/></attributes><edges><edge source="a" target="b"/><edge source="b" '
        'target="c"/><edge source="a" target="c"><attvalues><attvalue for="0" value="y"/>'
        '<attvalue for="1" value="2020-01-01T10:00:00"/></attvalues></edge></edges></graph></gexf>',
        TWO,
    ),
    "d3.json": (
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], '
        '"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}',
        ONE,
    ),
    "vis.json": (
        '{"nodes": [{"id": 5, "label": "a"}, {"id": 1, "label": "b"}, {"id": 0, "label": "c"}], '
        '"edges": [{"from": 5, "to": 1}, {"from": 1, "to": 0}]}',
        ONE,
    ),
    "by-layer.json": ('{"x": [["a", "b"], ["b", "c"]], "y": [{"from": "a", "to": "c"}]}', TWO),
    "wrapped.txt": ('{"count": 2, "results": [{"u": "a", "v": "b"}, {"u": "b", "v": "c"}]}', ONE),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_a_dialect_gives_its_network(tmp_path, name):
    content, rows = DIALECTS[name]
    assert edge_set(read(save(tmp_path, content, name))[0]) == expected(rows)


GRAPH = nx.MultiGraph([(u, v, {"layer": layer}) for u, v, layer in OFFICE])
FRAME = pd.DataFrame(OFFICE, columns=["source", "target", "layer"])
DOCUMENTS = {
    "node-link": nx.node_link_data(GRAPH, edges="edges"),
    "named keys": nx.node_link_data(nx.MultiGraph([(*row, {}) for row in OFFICE]), edges="links"),
    "adjacency": nx.adjacency_data(GRAPH),
    "cytoscape": nx.cytoscape_data(GRAPH),
    **{x: json.loads(FRAME.to_json(orient=x)) for x in ("records", "split", "columns", "index")},
    "values": OFFICE,
    "lists": FRAME.to_dict("list"),
}


@pytest.mark.parametrize("case", DOCUMENTS)
def test_json_as_networkx_and_pandas_write_it(tmp_path, case):
    net, _ = read(save(tmp_path, json.dumps(DOCUMENTS[case], indent=1), "x.json"))
    assert (edge_set(net), net.dropped) == (expected(OFFICE), {})


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


WRITERS = {"graphml": nx.write_graphml, "gexf": nx.write_gexf, "gml": nx.write_gml}
WRITERS |= {"json": write_json}


@pytest.mark.parametrize("extension", WRITERS)
def test_a_graph_file_carries_direction_weights_times_and_sides(tmp_path, extension):
    graph = nx.DiGraph()
    graph.add_nodes_from(
        [("b", {"bipartite": 0}), ("a", {"bipartite": 1}), ("c", {"bipartite": 1})]
    )
    graph.add_edge("b", "a", weight=2.5, date="2020-01-13")
    graph.add_edge("c", "b", weight=3.0, date="2020-01-14")
    WRITERS[extension](graph, path := tmp_path / f"x.{extension}")
    net, _ = read(path, directed=True, weighted=True, timed=True)
    assert weights(net) == {("b", "a"): 2.5, ("c", "b"): 3}
    assert net.events()["time"].dt.day.tolist() == [13, 14]
    assert net.node_types.to_dict() == {"b": "0", "a": "1", "c": "1"}
    WRITERS[extension](graph.to_undirected(), path)
    assert read(path, directed=True)[0].directed == ()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("x.net", "*Vertices 5 2\n*Edges\n1 3\n2 3\n2 4\n"),
        ("x.net", "*Vertices 5 2\n*Matrix\n1 0 0\n1 1 0\n"),
        ("x.net", "*Vertices 5\n*Bipartite 3\n1 3\n2 3\n2 4\n"),
        ("x.dl", "dl nr=2, nc=3\ndata:\n1 0 0\n1 1 0\n"),
        ("x.dl", "dl nr=2 nc=3 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n"),
        ("x.edges", "% bip unweighted\n1 1\n2 2\n2 3\n"),
    ],
)
def test_a_format_says_that_it_has_two_kinds_of_node(tmp_path, name, content):
    net, _ = read(save(tmp_path, content, name))
    assert (sorted(net.node_types.value_counts()), len(net.edges("1"))) == ([2, 3], 3)


def test_pajek_has_arcs_beside_edges_and_periods(tmp_path):
    content = ABC + '*Arcs :1 "x"\n2 1 4 [3-5]\n*Edges :2 "y"\n2 3 1 [7]\n'
    net, _ = read(save(tmp_path, content, "x.net"), directed=True, timed=True)
    assert (net.directed, arcs(net)) == (("x",), {("b", "a", "x"), ("b", "c", "y")})
    assert net.events()["time"].tolist() == [3, 4, 5, 7]


def test_each_spell_of_a_gexf_edge_is_an_event(tmp_path):
    content = (
        '<gexf><graph><edges><edge source="a" target="b"><spells><spell start="3" end="4"/>'
        '<spell start="8"/></spells></edge></edges></graph></gexf>'
    )
    net, _ = read(save(tmp_path, content, "x.gexf"), timed=True)
    assert net.events()["time"].tolist() == [3, 8]


def test_in_mpx_a_layers_own_attributes_come_before_those_of_all(tmp_path):
    content = (
        "#LAYERS\nx,DIRECTED\ny,UNDIRECTED\n#EDGE ATTRIBUTES\nweight,NUMERIC\nx,rank,NUMERIC\n"
        "#EDGES\nb,a,x,0,5\na,c,y,7\n"
    )
    net, _ = read(save(tmp_path, content, "x.mpx"), directed=True, weighted=True)
    assert (weights(net, "x"), weights(net, "y")) == ({("b", "a"): 5}, {("a", "c"): 7})
    assert net.directed == ("x",)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.dl", "dl n=2\ndata:\n0 1 1\n", "3 values where the head calls for 4"),
        ("x.dl", "dl n=2\ndata:\n0 1\nl 0\n", "Line 4 has 'l'"),
        ("x.dl", "dl n=2\nlabels:\na\ndata:\n0 1 1 0\n", "1 labels where 2"),
        ("x.dl", "dl n=2 format=edgelist1\ndata:\n1 3\n", "Line 3 .* numbers 1 to 2"),
        ("x.dl", "dl n=2 format=blockmatrix\ndata:\n", "blockmatrix is not read"),
        ("x.dl", "dl n=99999999999\ndata:\n", "past the limit"),
        ("x.dl", "dl n=4000000\ndata:\n1", "1 values where"),
        ("x.sif", "a pp b\nc pp\n", "Line 2 .* lacks a type or a target"),
        ("x.json", '{"nodes": [], "links": [', "line 1 column 25"),
        ("x.json", "[" * 100_000, "limit of 100 levels"),
        ("x.json", '{"nodes": [1]}', "no list of links"),
        ("x.jsonl", '{"from": 1, "to": 2}\n{"from": 1}\n', "Record 2 .* no target"),
        ("x.net", "*Intra\n1 2\n", "Line 2 .* fewer than 3"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, name, content, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, content, name))


def test_brackets_in_json_strings_are_no_nesting(tmp_path):
    label = '\\"' + "[" * 200
    net, _ = read(save(tmp_path, json.dumps([{"from": label, "to": "b\\"}]), "x.json"))
    assert set(net.nodes) == {label, "b\\"}


def test_the_manual_lists_each_format_with_its_extensions():
    manual = (Path(__file__).parents[3] / "docs/inputs.md").read_text("utf-8")
    table = manual.partition("## Formats")[2].partition("\n## ")[0]
    rows = re.findall(r"(?m)^\| `(?!format)(\w+)` \|(.*?)\|", table)
    listed = {name: tuple(re.findall(r"`\.(\w+)`", extensions)) for name, extensions in rows}
    assert listed == {name: row.extensions for name, row in FORMATS.items()}
    assert all(callable(row.module.read) for row in FORMATS.values())
