import copy
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import lpfeatures as lp
from tests import networks

ROWS = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7), st.sampled_from("xyz")), min_size=1)


def edge_set(net):
    return {(frozenset(edge), layer) for layer in net.layers for edge in net.edges(layer).tolist()}


def test_repeats_reversals_and_loops_are_folded_counted_and_said_once():
    rows = [("a", "b", "x"), ("a", "b", "x"), ("b", "a", "x"), ("c", "c", "x"), ("a", "b", "y")]
    with pytest.warns(lp.InputWarning, match="Self-loops dropped: 1") as caught:
        net = lp.Multiplex.from_edges(rows)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert net.dropped == {"self_loops": 1, "repeated_rows": 1, "reversed_rows": 1}
    assert net.nodes == ("a", "b", "c")
    assert net.edges("x").tolist() == [["a", "b"]]


@pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")
@given(ROWS, st.randoms())
def test_rows_give_their_edges_in_any_order(rows, random):
    net = lp.Multiplex.from_edges(rows)
    assert edge_set(net) == {(frozenset((u, v)), layer) for u, v, layer in rows if u != v}
    assert net == lp.Multiplex.from_edges(random.sample(rows, len(rows)))


def test_every_conversion_comes_back_whole():
    net = networks.awkward()
    assert lp.Multiplex.from_networkx(net.to_networkx()) == net
    assert lp.Multiplex.from_scipy(net.to_scipy(), nodes=net.nodes) == net
    assert lp.Multiplex.from_edges(net.to_frame(), net.nodes, net.layers) == net
    assert pickle.loads(pickle.dumps(net)) == net
    assert net != networks.awkward(seed=1)


def test_a_node_stays_in_layers_where_it_has_no_edge():
    net = lp.Multiplex.from_edges([("a", "b", "x"), ("c", "d", "y")])
    assert set(net.to_networkx("x")) == set("abcd")
    assert net.adjacency("y").toarray().tolist() == [[0] * 4, [0] * 4, [0, 0, 0, 1], [0, 0, 1, 0]]


def test_a_huge_id_is_one_node():
    net = lp.Multiplex.from_edges([(1, 10**15, "x"), (1, 10**30, "x")])
    assert net.adjacency("x").shape == (3, 3)
    assert lp.score_pairs(net, "x", [(10**15, 10**30)], "cn").tolist() == [1]


def test_one_graph_gives_layers_by_an_attribute_and_may_have_tuple_nodes():
    graph = nx.MultiDiGraph()
    graph.add_edge((0, 0), (0, 1), kind="road", weight=2)
    graph.add_edge((0, 1), (1, 1), kind="road")
    graph.add_edge((0, 0), (0, 1), kind="rail", weight=0)
    with pytest.warns(lp.InputWarning):
        net = lp.Multiplex.from_networkx(graph, layer="kind")
    assert net.dropped == {"directed_edges": 3, "zero_weight_rows": 1, "ignored_weights": 1}
    assert [len(net.edges(layer)) for layer in ("rail", "road")] == [0, 2]
    assert lp.score_pairs(net, "road", [((0, 0), (1, 1))], "cn").tolist() == [1]


def test_a_matrix_is_made_simple_and_its_stored_zeros_are_no_edges():
    matrix = sparse.coo_array(([3.0, 1.0, 0.0], ([0, 1, 1], [1, 1, 2])), shape=(3, 3))
    with pytest.warns(lp.InputWarning):
        net = lp.Multiplex.from_scipy([matrix])
    assert net.edges(0).tolist() == [[0, 1]]
    assert net.dropped == {"self_loops": 1, "ignored_weights": 1, "directed_edges": 1}


def test_nothing_that_a_network_hands_out_can_change_it():
    net = networks.figure_1()
    net.adjacency(1).indices[:] = 0
    net.edges(1)[:] = "X"
    net.dropped["self_loops"] = 5
    assert edge_set(net) == edge_set(networks.figure_1())
    assert net.adjacency(1).sum(axis=0).max() == 5
    assert net.dropped == {}
    assert copy.deepcopy(net) is net


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lp.Multiplex.from_edges([]), "empty"),
        (lambda: lp.Multiplex.from_edges([("a", "b")]), "Row 0"),
        (lambda: lp.Multiplex.from_edges([("a", "b", 1), ("a", None, 1)]), "Row 1 has no target"),
        (lambda: lp.Multiplex.from_edges([("a", "b", 1)], nodes="a"), "Unknown node 'b'"),
        (lambda: lp.Multiplex.from_edges([("a", "b", 1)], nodes="aba"), "'a' is listed twice"),
        (
            lambda: lp.Multiplex.from_edges(pd.DataFrame([[1, 2, 3]], columns=["layer", "a", "b"])),
            "columns",
        ),
        (lambda: lp.Multiplex.from_scipy([np.zeros((2, 2)), np.zeros((3, 3))]), "shape"),
        (lambda: lp.Multiplex.from_scipy([np.full((2, 2), np.nan)]), "NaN"),
        (lambda: lp.Multiplex.from_networkx({"x": [(1, 2)]}), "NetworkX graph"),
        (lambda: lp.make_pairs(nx.path_graph(3), 0), "must be a Multiplex"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(lp.InputError, match=message):
        build()


@pytest.mark.parametrize("kind", [object, "string", "category", "numpy text"])
def test_a_long_column_of_text_is_looked_up_like_a_short_one(kind):
    nodes = ["7", "\u00e9", "b", "NA"]
    net = lp.Multiplex.from_edges([("b", x, "x") for x in ("7", "NA")], nodes=nodes)

    def product_of_degrees(last):
        rows = [("7", "b"), ("NA", "7"), ("b", "\u00e9")] * 400 + [last]
        pairs = np.array(rows) if kind == "numpy text" else pd.DataFrame(rows, dtype=kind)
        return lp.score_pairs(net, "x", pairs, "pa").tolist()

    assert product_of_degrees(("b", "NA")) == [2, 1, 0] * 400 + [2]
    assert product_of_degrees(("e\u0301", "b")) == [2, 1, 0] * 400 + [0]
    assert product_of_degrees((7, "b")) == [2, 1, 0] * 400 + [2]
    with pytest.raises(lp.InputError, match="Unknown node 'c'"):
        product_of_degrees(("c", "b"))


@pytest.mark.filterwarnings("error")
def test_a_frames_columns_go_by_name_or_else_by_position_with_a_warning():
    net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "y")])
    frame = net.to_frame()[["layer", "source", "target"]]
    for names in (["Layer", " Source", "TARGET"], ["Type", "From", "To"]):
        assert lp.Multiplex.from_edges(frame.set_axis(names, axis=1)) == net
    assert lp.Multiplex.from_edges(frame[["target", "source"]]).layers == ("1",)
    with pytest.warns(lp.InputWarning, match="taken to be source, target, layer"):
        assert lp.Multiplex.from_edges(net.to_frame().set_axis(list("pqr"), axis=1)) == net
