"""Formats other than a plain table."""

import gzip
import zipfile

import networkx as nx
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.io import _limits

from ..helpers import CLEAN, ROWS, edge_set, expected, lines, read, save, workbook

FRAME = pd.DataFrame(ROWS, columns=["source", "target", "layer"])


@pytest.fixture
def named_edges(tmp_path):
    save(
        tmp_path,
        "nodeID nodeLabel lat\n2 New York 40.7\n1 Rome,_IT 41.9\n9 Oslo 59.9\n3 Bo 8\n",
        "x_nodes.txt",
    )
    save(tmp_path, "layerID layerLabel\n1 by air\n2 rail\n3 sea", "x_layers.txt")
    return save(tmp_path, "1 1 2 1\n2 2 3 1\n", "x_multiplex.edges")


def test_name_files_give_labels_order_and_isolated_nodes(named_edges):
    net, said = read(named_edges)
    assert net.nodes == ("New York", "Rome,_IT", "Oslo", "Bo")
    assert (net.layers, said) == (("by air", "rail", "sea"), "")
    assert edge_set(net) == expected(
        [("Rome,_IT", "New York", "by air"), ("New York", "Bo", "rail")]
    )
    assert read(named_edges.parent) == (net, "")


def test_names_false_keeps_the_ids(named_edges):
    net, _ = read(named_edges, names=False)
    assert (net.nodes, net.layers) == (("2", "1", "9", "3"), ("1", "2", "3"))


@pytest.mark.parametrize(
    ("listed", "nodes", "remark"),
    [
        ("1 a\n2 a\n3 c\n", ("1", "2", "3"), "several are named 'a'"),
        ("1\ta b\n2\tc\n", ("a b", "c", "3"), "Nodes without a name: 1"),
        ("1 3\n2 c\n", ("1", "2", "3"), "So all keep their ids"),
        ("nodeID age office\n1 30 1\n2 41 2\n3 52 3\n", ("1", "2", "3"), ""),
    ],
)
def test_ids_stay_where_names_would_not_do(named_edges, listed, nodes, remark):
    save(named_edges.parent, listed, "x_nodes.txt")
    net, said = read(named_edges)
    assert net.nodes == nodes
    assert remark in said


def test_an_id_with_two_names_is_refused(named_edges):
    save(named_edges.parent, "1 a\n1 b\n", "x_nodes.txt")
    with pytest.raises(lp.InputError, match=r"x_nodes\.txt: Line 2"):
        lp.read_multiplex(named_edges)


@pytest.mark.parametrize("counts", ["2 4 4", "4 3", "2 4"])
def test_a_first_line_of_counts_is_skipped(tmp_path, counts):
    net, said = read(save(tmp_path, f"{counts}\n1 1 2\n1 2 3\n2 3 4\n", "x.edges"))
    assert edge_set(net) == expected([("1", "2", "1"), ("2", "3", "1"), ("3", "4", "2")])
    assert net.dropped == {}
    assert "counts on line 1" in said


def test_an_edge_that_looks_like_counts_stays(tmp_path):
    net, _ = read(save(tmp_path, "2 4 3\n1 1 2\n1 2 3\n2 1 4\n", "x.edges"))
    assert (frozenset("34"), "2") in edge_set(net)


def test_weights_may_be_left_out_of_some_rows_but_ends_may_not(tmp_path):
    net, said = read(save(tmp_path, "1 1 2 5\n1 2 3\n1 3 4\n1 1 4 0\n1 2 4\n", "x.edges"))
    assert len(net.edges("1")) == 4
    assert "shorter than the others" in said
    with pytest.raises(lp.InputError, match=r"Line 2 .* has no target"):
        lp.read_multiplex(save(tmp_path, "1 1 2\n1 2\n1 3 4\n", "x.edges"))


@pytest.mark.parametrize(
    ("name", "header", "format"),
    [
        ("x.edges", "", None),
        ("x.txt", "", None),
        ("x.txt", "", "extended"),
        ("x.txt", "node layer node layer weight\n", None),
        ("x.txt", "node.from layer.from node.to layer.to weight\n", None),
    ],
)
def test_the_extended_list_drops_edges_between_layers(tmp_path, name, header, format):
    path = save(tmp_path, header + "1 1 2 1 1\n2 2 3 2 1\n1 1 1 2 1\n3 1 4 3 1\n", name)
    net, _ = read(path, format=format)
    assert edge_set(net) == expected([("1", "2", "1"), ("2", "3", "2")])
    assert (len(net.nodes), net.layers) == (4, ("1", "2", "3"))
    assert net.dropped == {"interlayer_edges": 2}


def test_mpx_sections_give_order_isolated_actors_direction_and_weights(tmp_path):
    content = (
        "-- a comment\nb,c,work\n#TYPE\nmultiplex\n#LAYERS\nwork, UNDIRECTED\nlikes,DIRECTED\n"
        "#ACTOR ATTRIBUTES\nage,NUMERIC\n#EDGE ATTRIBUTES\nlikes,rank,NUMERIC\n"
        "likes,weight,NUMERIC\n#ACTORS\nsolo,3\nb,4\n#VERTICES\nv,quiet\n"
        "#EDGES\na,b,likes,0,2\nb,a,likes,1,1\na,c,likes,1,0\n"
    )
    net, _ = read(save(tmp_path, content, "x.mpx"))
    assert (net.nodes, net.layers) == (("solo", "b", "v", "a", "c"), ("work", "likes", "quiet"))
    assert edge_set(net) == expected([("b", "c", "work"), ("a", "b", "likes")])
    assert net.dropped == {
        "reversed_rows": 1,
        "zero_weight_rows": 1,
        "ignored_weights": 1,
        "directed_edges": 2,
    }


def test_multilayer_mpx_has_a_layer_after_each_actor(tmp_path):
    net, _ = read(save(tmp_path, "#TYPE\nmultilayer\n#EDGES\na,x,b,x\na,x,b,y\n", "x.mpx"))
    assert edge_set(net) == expected([("a", "b", "x")])
    assert net.dropped == {"interlayer_edges": 1}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.mpx", "#EDGES\na,b,x\n\na,,x\n", "Line 4 .* no target"),
        ("x.mpx", "#EGDES\na,b,x\n", "unknown section '#EGDES'"),
        ("x.net", "*Vertices 2\n*Edges\n1 3\n", "Line 3 .* numbers 1 to 2"),
        ("x.net", "*Vertices 2\n*Edges\n1\n", "Line 3 .* lacks an end"),
        ("x.net", "*Vertices 999999999999\n", "limit of 5,000,000 vertices"),
        ("x.graphml", "<graphml><graph>", "cannot be read as graphml"),
        ("x.graphml", "<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("x.graphml", '<graphml><graph><edge source="a"/></graph></graphml>', "lacks an end"),
        ("x.gml", "graph [ node [", "cannot be read as gml"),
        ("x.xlsx", "a,b\n", "cannot be read as an Excel workbook"),
        ("x.parquet", "a,b\n", "cannot be read as Parquet"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(tmp_path, name, content, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, content, name))


WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "net": nx.write_pajek,
}


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("extension", WRITERS)
def test_graph_files_keep_parallel_edges_and_isolated_nodes(tmp_path, extension, kind):
    rows = [*ROWS, ("Ada", "Bo", "lunch")]
    graph = kind()
    graph.add_node("solo")
    graph.add_edges_from((u, v, {"layer": layer}) for u, v, layer in rows)
    path = tmp_path / f"x.{extension}"
    WRITERS[extension](graph, path)
    net, _ = read(path)
    assert (net.nodes, edge_set(net)) == (tuple(graph), expected(rows))
    assert net.dropped == ({"directed_edges": 6} if graph.is_directed() else {})
    assert read(save(tmp_path, gzip.compress(path.read_bytes()), "unnamed"))[0] == net


def test_networkx_edge_lists_have_the_layer_in_their_attributes(tmp_path):
    rows = [("a", "b", "by air, fast"), ("a", "b", "Bo's"), ("#c", "b", "Bo's")]
    nx.write_edgelist(nx.MultiGraph([(u, v, {"layer": x}) for u, v, x in rows]), tmp_path / "x")
    assert edge_set(read(tmp_path / "x")[0]) == expected(rows)


def test_columns_names_the_layer_attribute_of_a_graph_file(tmp_path):
    graph = nx.MultiGraph([(u, v, {"place": layer}) for u, v, layer in ROWS])
    nx.write_graphml(graph, path := tmp_path / "x.graphml")
    with pytest.raises(lp.InputError, match="layer=place"):
        lp.read_multiplex(path)
    assert edge_set(read(path, columns="layer=place")[0]) == expected(ROWS)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "relations.net",
            '*Network n\n*Vertices 3\n1 "a" 0.1 0.2\n2 "b"\n3 "c"\n*Arcs :1 "x"\n1 2 1 c Blue\n'
            '*Edgeslist :2 "y"\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n',
        ),
        (
            "matrix.net",
            '*Vertices 3\n1 a\n2 b\n3 c\n*Matrix :1 "x"\n0 1 0\n0 0 0\n0 0 0\n'
            '*Edges :2 "y"\n*Edges\n2: 1 2\n2: 2 3\n',
        ),
        (
            "undeclared-multigraph.gml",
            'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]\n'
            'edge [ source 1 target 2 type "x" ] edge [ source 1 target 2 type "y" ]\n'
            'edge [ source 2 target 3 type "y" ] ]',
        ),
        (
            "kinds.gexf",
            '<gexf xmlns="http://www.gexf.net/1.2draft"><graph><nodes><node id="1" label="a"/>'
            '<node id="2" label="b"/><node id="3" label="c"/></nodes><edges>'
            '<edge source="1" target="2" kind="x" type="directed"/>'
            '<edge source="1" target="2" kind="y"/><edge source="2" target="3" kind="y"/>'
            "</edges></graph></gexf>",
        ),
        (
            "default-layer.graphml",
            '<graphml><key id="k" for="edge" attr.name="layer" attr.type="string">'
            '<default>y</default></key><graph edgedefault="undirected">'
            '<edge source="a" target="b" directed="true"><data key="k">x</data></edge>'
            '<edge source="a" target="b"/><edge source="b" target="c"/></graph></graphml>',
        ),
    ],
)
def test_each_graph_format_has_its_own_way_to_give_layers(tmp_path, name, content):
    net, _ = read(save(tmp_path, content, name))
    assert edge_set(net) == expected([("a", "b", "x"), ("a", "b", "y"), ("b", "c", "y")])


@pytest.mark.parametrize("extension", ["graphml", "gexf"])
@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_never_expanded(tmp_path, extension, entity):
    content = f"<!DOCTYPE x [<!ENTITY e {entity}>]><{extension}><graph>&e;</graph></{extension}>"
    with pytest.raises(lp.InputError, match="entities"):
        lp.read_multiplex(save(tmp_path, content.encode("utf-16"), f"x.{extension}"))


def test_a_workbook_with_entities_is_refused(tmp_path):
    plain = workbook(tmp_path / "plain.xlsx", edges=[["from", "to"], [1, 2]])
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "x.xlsx", "w") as new:
        for name in old.namelist():
            prolog = b'<!DOCTYPE x [<!ENTITY e "1">]>' if "worksheets/" in name else b""
            new.writestr(name, prolog + old.read(name))
    with pytest.raises(lp.InputError, match="cannot be read"):
        lp.read_multiplex(tmp_path / "x.xlsx")


def test_a_spreadsheets_number_is_its_digits(tmp_path):
    rows = [
        ["Survey"],
        [],
        [None, "From", "To"],
        [None, 7, "007"],
        [None, "7", 8.0],
        [None, 2.5, 8],
    ]
    net, _ = read(workbook(tmp_path / "x.xlsx", edges=rows))
    assert set(net.nodes) == {"7", "007", "8", "2.5"}


def test_an_error_cell_is_a_missing_end(tmp_path):
    with pytest.raises(lp.InputError, match=r"Row 3 .* no target"):
        lp.read_multiplex(workbook(tmp_path / "x.xlsx", e=[["from", "to"], [1, 2], [1, "#N/A"]]))


def test_the_sheet_with_edges_is_found_and_two_need_a_choice(tmp_path):
    edges = [list(FRAME), *ROWS]
    net, said = read(workbook(tmp_path / "x.xlsx", people=[["id", "age"], ["Ada", 3]], ties=edges))
    assert net == CLEAN
    assert "only 'ties' was read" in said
    path = workbook(tmp_path / "y.xlsx", old=edges[:2], new=edges)
    with pytest.raises(lp.InputError, match=r"'old', 'new' .* --sheet"):
        lp.read_multiplex(path)
    assert read(path, sheet="new") == (CLEAN, "")


def test_parquet_columns_of_any_type_become_text(tmp_path):
    frame = pd.DataFrame(
        {"src": [1, 2], "dst": [2.0, 1e15], "layer": pd.Categorical(["x", "y"]), "tags": [[1], []]},
        index=[5, 3],
    )
    frame.to_parquet(path := tmp_path / "x.parquet")
    assert edge_set(read(path)[0]) == expected([("1", "2", "x"), ("2", str(10**15), "y")])
    frame.assign(dst=[2.0, None]).to_parquet(path)
    with pytest.raises(lp.InputError, match=r"Row 2 .* no target"):
        lp.read_multiplex(path)


def test_a_folder_has_one_layer_in_each_file(tmp_path):
    save(tmp_path, gzip.compress(lines("{0}\t{1}\t2", ROWS[:3]).encode()), "work.tsv.gz")
    nx.write_gml(nx.Graph([row[:2] for row in ROWS[3:]]), tmp_path / "lunch.gml")
    for name in ("README.txt", ".DS_Store", "plot.png"):
        save(tmp_path, "not an edge", name)
    net, said = read(tmp_path)
    assert (net.layers, edge_set(net)) == (("lunch", "work"), expected(ROWS))
    assert net.dropped == {"ignored_weights": 3}
    assert "Not read as layers: README.txt, plot.png" in said


def test_a_file_without_edges_is_an_empty_layer_of_its_folder(tmp_path):
    save(tmp_path, "from,to\na,b\n", "x.csv")
    save(tmp_path, "from,to\n", "y.csv")
    net, _ = read(tmp_path)
    assert (net.layers, len(net.edges("y"))) == (("x", "y"), 0)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "no file of edges"),
        ({"x.csv": "a,b\n", "x.txt": "a b\n"}, "the layer 'x' too"),
        ({"x.csv": FRAME.to_csv()}, "several layers"),
        ({"x.csv": "a,b\n", "y.csv": "a,b\nb,\n"}, r"y\.csv: Line 2"),
    ],
)
def test_a_folder_that_is_not_one_file_a_layer_is_refused(tmp_path, files, message):
    for name, content in files.items():
        save(tmp_path, content, name)
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(tmp_path)


def test_a_huge_file_is_refused_without_reading_it(tmp_path):
    with (tmp_path / "x.csv").open("wb") as file:
        file.truncate(2**31 + 1)  # sparse: it takes no room
    with pytest.raises(lp.InputError, match="limit of 2 GiB"):
        lp.read_multiplex(tmp_path / "x.csv")


def test_a_long_line_is_refused(tmp_path):
    with pytest.raises(lp.InputError, match="Line 2 is longer than the limit"):
        lp.read_multiplex(save(tmp_path, "a,b\n" + "a" * 2**20 + ",b\n"))


def test_a_compression_bomb_is_refused(tmp_path):
    bomb = gzip.compress(b"a,b\n" * 2**20) * 1024  # 4 GiB in all
    with pytest.raises(lp.InputError, match="500 times its size"):
        lp.read_multiplex(save(tmp_path, bomb, "x.csv.gz"))


@pytest.mark.parametrize(
    ("name", "limit", "value"),
    [
        ("x.parquet", "MOST_CELLS", 10),
        ("x.xlsx", "MOST_SHEET_CELLS", 10),
        ("x.xlsx", "MOST_BYTES", 10_000),
    ],
)
def test_binary_tables_are_measured_unpacked(tmp_path, monkeypatch, name, limit, value):
    (FRAME.to_excel if name.endswith("xlsx") else FRAME.to_parquet)(tmp_path / name)
    assert read(tmp_path / name)[0] == CLEAN
    monkeypatch.setattr(_limits, limit, value)
    with pytest.raises(lp.InputError, match="more than the limit"):
        lp.read_multiplex(tmp_path / name)
