"""Tables of facts about the nodes."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.io._node_table import read_node_table

from .helpers import CASES, read, save, workbook

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

FACTS = [["007", 30.5, "Köln"], ["NA", np.nan, "NA"], ["7", 41, np.nan]]
FILES = {
    "plain": "id,age,town\n007,30.5,Köln\nNA,,NA\n7,41,\n",
    "european": "Our staff\n\nKürzel;Alter;Ort\n007;30,5;Köln\nNA;n/a;NA\n7;41;\n;;\n".encode(
        "cp1252"
    ),
    "pandas' index": ",name,age,town\n0,007,30.5,Köln\n1,NA,NaN,NA\n2,7,41.0,\n",
    "labels as the index": ",age,town\n007,30.5,Köln\nNA,,NA\n7,41,\n",
    "a tab after the header": "who\tage\ttown\t\n007\t30.5\tKöln\nNA\t-\tNA\n7\t41\t\n",
    "no header": "007,30.5,Köln\nNA,,NA\n7,41,\n",
    "records": '[{"id": "007", "age": 30.5, "town": "Köln"}, {"id": "NA", "town": "NA"},'
    '{"id": 7, "age": 41, "town": null}]',
}


@pytest.mark.parametrize("case", FILES)
def test_labels_stay_text_and_numbers_become_numbers(tmp_path, case):
    found = read_node_table(save(tmp_path, FILES[case]))
    assert found.dtypes.iloc[1] == np.float64
    pd.testing.assert_frame_equal(found, pd.DataFrame(FACTS, columns=found.columns))


def test_a_slip_in_a_column_of_numbers_is_named(tmp_path):
    content = "id,age\n" + "".join(f"n{i},{'4o' if i == 3 else 40}\n" for i in range(9))
    with pytest.warns(lp.InputWarning, match=r"'age' was read as text, since line 5"):
        read_node_table(save(tmp_path, content))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,age\na,1\n,2\n", "Line 3 .* has no label"),
        ("id,age\n", "no rows below"),
        ("id,age,age\na,1,2\n", "Two columns are named 'age'"),
        ("id,town\na,Bonn\nb,Rome, IT\n", "Line 3 .* 3 cells"),
        ("id,age\nx,1\n", "matches no node"),
    ],
)
def test_a_faulty_node_table_is_refused(tmp_path, content, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, "a,b\n"), node_table=save(tmp_path, content, "n.csv"))


def test_a_node_table_gives_types_and_new_nodes(tmp_path):
    table = save(tmp_path, "Label,Id,type\nAda,1,x\nBo,2,y\nCy,3,y\n", "nodes.csv")
    net, _ = read(save(tmp_path, "from,to\n1,2\n"), node_table=table)
    assert net.node_types.to_dict() == {"1": "x", "2": "y", "3": "y"}


def graph_file(path, write):
    graph = nx.Graph([("a", "b")])
    nx.set_node_attributes(graph, {"a": 30, "b": 41}, "age")
    write(graph, path)
    return path


HOLDERS = {
    "graphml": lambda path: graph_file(path, nx.write_graphml),
    "gexf": lambda path: graph_file(path, nx.write_gexf),
    "gml": lambda path: graph_file(path, nx.write_gml),
    "json": '{"nodes": [{"id": "a", "age": 30}, {"id": "b", "age": 41}], "links": [["a", "b"]]}',
    "mpx": "#ACTOR ATTRIBUTES\nage,NUMERIC\n#ACTORS\na,30\nb,41\n#EDGES\na,b,x\n",
    "paj": "*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n*Vector age.vec\n*Vertices 2\n30\n41\n",
    "xlsx": lambda path: workbook(
        path, people=[["id", "age"], ["a", 30], ["b", 41]], ties=[["from", "to"], ["a", "b"]]
    ),
}


@pytest.mark.parametrize("extension", HOLDERS)
def test_a_file_that_holds_attributes_can_be_its_own_node_table(tmp_path, extension):
    holder, name = HOLDERS[extension], f"x.{extension}"
    path = holder(tmp_path / name) if callable(holder) else save(tmp_path, holder, name)
    assert "--node-table" in read(path)[1] or extension == "xlsx"
    net, said = read(path, node_table=path)
    assert (net.node_table["age"].to_dict(), "--node-table" in said) == ({"a": 30, "b": 41}, False)


def test_a_folder_offers_its_table_of_nodes(tmp_path):
    save(tmp_path, "from,to\n1,2\n", "work.csv")
    table = save(tmp_path, "user,female\n1,0\n2,1\n", "genders.csv")
    net, said = read(tmp_path)
    assert net.layers == ("work",) and "--node-table (node_table=) can take genders.csv" in said
    assert read(tmp_path, node_table=table)[0].node_table["female"].tolist() == [0, 1]


def test_a_layout_names_the_nodes_that_it_describes():
    net, _ = read(CASES / "muxviz", node_table=CASES / "muxviz/club_layout.txt")
    assert len(net.nodes) == 8
