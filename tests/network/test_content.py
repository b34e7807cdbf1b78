"""How text, tags, vectors, pair tables and known non-edges come into a network."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

EDGES = [("a", "b", "x"), ("b", "c", "x"), ("c", "d", "y")]
NODES = [*"abcd"]
VECTORS = np.array([[1, 0, 2], [0, 3, 0], [4, 0, 0], [1, 5, 6.5]], np.float32)
FRAME = pd.DataFrame(VECTORS, index=NODES)


def network(*nodes, **given):
    return lp.Multiplex.from_edges(EDGES, *nodes, **given)


def table(**columns):
    return pd.DataFrame({"id": NODES} | columns)


def dense(net):
    matrix = net.node_vectors
    matrix = matrix.toarray() if sparse.issparse(matrix) else matrix
    return pd.DataFrame(matrix, index=net.nodes).loc[NODES].to_numpy()


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["we study random graphs", "a note on trees", None, "graphs, trees and walks"], "text"),
        (["随机图上的链路预测", "复杂网络研究综述", "图神经网络方法", ""], "text"),
        (["New York City", "New York City", "Salt Lake City", "Salt Lake City"], "category"),
        (["Comedy|Drama", "War", None, "Drama"], "tags"),
        (["a, b", "b, a", "a", "b"], "tags"),
        ([["x", "y"], [], None, {"y"}], "tags"),
        (['["x", "y"]', "['y']", "[]", None], "tags"),
        ([[1, 2], np.array([3.5, 4]), None, []], "vector"),
        (["[1, 2]", "[3.5 4e-1]", "", None], "vector"),
        (["2020-01-31", None, "2021-02-03", "1999-12-01"], "date"),
        ([datetime.date(2020, 1, day) for day in (1, 2, 3, 4)], "date"),
        ([1, 2, None, 4], "number"),
    ],
)
def test_the_kind_of_a_column_is_detected(cells, kind):
    assert network(node_table=table(c=cells)).node_columns == {"c": kind}


def test_coordinates_need_both_names_and_degrees():
    degrees = [1.0, 2, 3, 4]
    given = table(nodeLong=degrees, nodeLat=degrees, plate=degrees, x_lat=[91.0] * 4, x_lon=degrees)
    kinds = list(network(node_table=given).node_columns.values())
    assert kinds == ["longitude", "latitude", "number", "number", "number"]


def test_node_columns_overrides_the_kinds():
    given = table(t=["red car", "red", "car", "x"], zip=[1, 2, 2, 3], y=["1999"] * 4, no=range(4))
    net = network(node_table=given, node_columns="t=text, zip=category,y=date,no=ignore")
    assert net.node_columns == {"t": "text", "zip": "category", "y": "date", "no": "ignore"}
    assert net.node_table.loc["a"].tolist() == ["red car", "1", pd.Timestamp("1999-01-01")]
    assert net != network(node_table=given)


@pytest.mark.parametrize(
    "given",
    [
        {"nodes": NODES[::-1], "node_vectors": VECTORS[::-1]},
        {"node_table": table()[::-1], "node_vectors": sparse.coo_matrix(VECTORS[::-1])},
        {"node_vectors": FRAME[::-1]},
        {"node_vectors": FRAME[::-1].rename_axis("id").reset_index()},
        {"node_vectors": dict(zip(NODES, VECTORS.tolist(), strict=True))},
    ],
)
def test_vectors_reach_their_nodes(given):
    net = network(**given)
    np.testing.assert_array_equal(dense(net), VECTORS)
    assert sparse.issparse(net.node_vectors) == sparse.issparse(given["node_vectors"])
    assert pickle.loads(pickle.dumps(net)) == net != network(node_vectors=FRAME * 2)


WRITERS = {
    "v.npy": lambda path: np.save(path, VECTORS),
    "sparse.npz": lambda path: sparse.save_npz(path, sparse.csr_array(VECTORS)),
    "named.npz": lambda path: np.savez(path, x=VECTORS[::-1], ids=NODES[::-1]),
    "v.mtx": lambda path: scipy.io.mmwrite(path, sparse.coo_array(VECTORS)),
    "wide.parquet": lambda path: FRAME[::-1].rename(columns=str).to_parquet(path),
    "lists.parquet": lambda path: table(v=list(VECTORS))[::-1].to_parquet(path),
    "labelled.csv": lambda path: FRAME[::-1].to_csv(path),
    "bare.csv": lambda path: FRAME.to_csv(path, header=False, index=False),
    "numbered.csv": lambda path: FRAME.to_csv(path, index=False),
    "spaced.txt": lambda path: np.savetxt(path, VECTORS),
    "word2vec.txt": lambda path: path.write_text("4 3\n" + FRAME.to_csv(sep=" ", header=False)),
}


@pytest.mark.parametrize("name", WRITERS)
def test_vectors_are_read_from_files(name, tmp_path):
    WRITERS[name](tmp_path / name)
    net = network(node_table=table(), node_vectors=tmp_path / name)
    np.testing.assert_array_equal(dense(net), VECTORS)
    assert sparse.issparse(net.node_vectors) == (name in ("sparse.npz", "v.mtx"))


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_node_table_file_keeps_its_lists(suffix, tmp_path):
    given, path = table(v=VECTORS.tolist(), t=[["x", "y"], ["y"], [], ["z"]]), tmp_path / "n"
    getattr(given, f"to_{suffix}")(path := path.with_suffix(f".{suffix}"), index=False)
    net = network(node_table=path)
    assert net.node_columns == {"v": "vector", "t": "tags"}
    np.testing.assert_array_equal(np.stack(net.node_table["v"]), VECTORS)


def test_row_i_is_node_i_where_nothing_lists_the_nodes(tmp_path):
    (path := tmp_path / "edges.csv").write_text("source,target\n0,2\n2,1\n")
    with pytest.warns(lp.InputWarning, match="only node_vectors has, with no edge yet: 1"):
        net = lp.read_multiplex(path, node_vectors=VECTORS)
    assert net.nodes == ("0", "1", "2", "3")
    np.testing.assert_array_equal(net.node_vectors, VECTORS)


def test_a_node_may_lack_a_vector():
    with pytest.warns(lp.InputWarning, match="without a vector: 1, such as 'd'"):
        net = network(node_vectors=FRAME[:3])
    assert np.isnan(net.node_vectors).all(axis=1).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"nodes": NODES, "node_vectors": VECTORS[:3]}, "has 3 rows, but `nodes` has 4"),
        ({"node_vectors": VECTORS}, "Nothing says which node"),
        ({"node_vectors": {"a": [1, 2], "b": [1]}}, "'b' has 1 numbers, and that of 'a' has 2"),
        ({"node_vectors": {"zz": [1]}}, "In node_vectors: Unknown node 'zz'"),
        ({"node_vectors": {"a": [np.inf]}}, "infinite"),
        ({"node_vectors": FRAME.set_axis([*"aabc"])}, "two rows for 'a'"),
        ({"node_table": table(v=[[1, 2], [1, 2, 3], None, None])}, "same length.*v=tags"),
        ({"node_table": table(v=range(4)), "node_columns": {"w": "text"}}, "Unknown column"),
        ({"node_table": table(v=range(4)), "node_columns": {"v": "txt"}}, "Did you mean 'text'"),
        ({"node_table": table(v=range(4)), "node_columns": "v=latitude"}, "and a longitude"),
        ({"node_table": table(v=[*"12x4"]), "node_columns": "v=number"}, "'c' has 'x'"),
        ({"node_table": table(v=range(4)), "text_model": "m"}, "needs a column of text"),
        ({"pair_table": [("a", "zz", 1)]}, "In pair_table: Unknown node 'zz'"),
        ({"pair_table": [("a", "c", 1), ("a", "c", 2)]}, "twice, with 1 and 2"),
        ({"pair_table": [("a", "c", "high")]}, "'high', which is not a finite number"),
        ({"pair_table": [("a", "c")]}, "no values"),
        ({"non_edges": [("a", "zz")]}, "In non_edges: Unknown node 'zz'"),
        ({"non_edges": [("a", "c", "z")]}, "Unknown layer 'z'"),
        ({"non_edges": True}, "no column `label`"),
    ],
)
def test_bad_content_gets_a_clear_error(given, message):
    with pytest.raises(lp.InputError, match=message):
        network(**given)


def test_a_file_of_uneven_vectors_is_refused(tmp_path):
    (path := tmp_path / "v.csv").write_text("a,1,2\nb,3\n")
    with pytest.raises(lp.InputError, match=r"v\.csv: The row that starts 'b,3' has 2 cells"):
        network(node_vectors=path)


def test_a_pair_table_is_the_same_as_rows_and_as_a_matrix(tmp_path):
    rows = pd.DataFrame({"source": [*"ac"], "target": [*"cd"], "value": [0.5, 0]})
    matrix = pd.DataFrame(np.nan, NODES, NODES)
    matrix.loc["a", "c"] = matrix.loc["c", "a"] = 0.5
    matrix.loc["d", "c"] = 0
    rows.to_csv(tmp_path / "rows.csv", index=False)
    rows.to_csv(tmp_path / "bare.csv", index=False, header=False)
    matrix.to_csv(tmp_path / "matrix.csv")
    net = network(pair_table=rows)
    keys, values = indexed(net).content.pair_values["value"]
    assert dict(zip(keys, values, strict=True)) == {2: 0.5, 8: 0.5, 11: 0, 14: 0}
    assert net.layers == ("x", "y")
    for given in (matrix, *tmp_path.iterdir()):
        assert network(pair_table=given) == net


def test_a_pair_table_of_the_edges_is_called_a_leak():
    rows = pd.DataFrame({"source": range(30), "target": range(1, 31)})
    with pytest.warns(lp.InputWarning, match="gives a hidden edge away"):
        lp.Multiplex.from_edges(rows, pair_table=rows.assign(calls=range(30)))


def test_a_non_edge_without_a_layer_holds_wherever_it_is_no_edge(tmp_path):
    (path := tmp_path / "no.csv").write_text("source,target\nd,a\nb,a\n")
    with pytest.warns(lp.InputWarning, match="edges too, and stay edges: 1"):
        net = network(non_edges=path)
    assert net.non_edges.to_numpy().tolist() == [[*"adx"], [*"aby"], [*"ady"]]
    assert net.to_frame().equals(network().to_frame())


def test_rows_labelled_0_become_non_edges_on_request(tmp_path):
    rows = pd.DataFrame({"source": [*"aab"], "target": [*"bcc"], "label": [1, 0, 1]})
    rows.to_csv(path := tmp_path / "edges.csv", index=False)
    with pytest.warns(lp.InputWarning, match="non_edges=True"):
        assert lp.read_multiplex(path).non_edges is None
    net = lp.read_multiplex(path, non_edges=True)
    assert (net.non_edges.to_numpy().tolist(), net.dropped) == ([[*"ac1"]], {})
    assert lp.Multiplex.from_edges(rows, non_edges=True) == net


def test_an_arc_that_is_absent_says_nothing_about_its_reverse():
    net = indexed(network(directed=["x"], non_edges=[(*"acx",), (*"adx",), (*"dax",), (*"aby",)]))
    assert [x.tolist() for x in net.folded.non_edges] == [[3], [1]]
    assert [x.tolist() for x in net.as_arcs.non_edges] == [[2, 3, 12], [1, 4]]


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_adding_gives_the_network_that_would_be_built_at_once(form):
    whole = table(t=["p|q", "q", "p", "r|p"], v=VECTORS.tolist())
    values, unlinked = [("a", "c", 1.0), ("d", "a", 2.0)], [(*"acx",), (*"bdx",)]
    part = lp.Multiplex.from_edges(
        EDGES[:2],
        node_table=whole[:3],
        node_vectors=form(VECTORS[:3]),
        pair_table=values[:1],
        non_edges=unlinked[:1],
    )
    grown = part.add(
        EDGES[2:],
        whole[3:],
        node_vectors=VECTORS[3:],
        pair_table=values[1:],
        non_edges=unlinked[1:],
    )
    assert grown == network(
        node_table=whole, node_vectors=form(VECTORS), pair_table=values, non_edges=unlinked
    )
    assert grown.add([(*"acx",)]).non_edges.to_numpy().tolist() == [[*"bdx"]]
    assert grown.add(node_vectors={"e": [1, 2, 3]}).nodes[-1] == "e"
    with pytest.raises(lp.InputError, match="have 1 numbers, and the network's have 3"):
        grown.add(node_vectors={"e": [1]})
