"""Direction, weights, types, attributes and times in the one network class."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp
from lpfeatures.network._multiplex import indexed

pytestmark = pytest.mark.filterwarnings("ignore::lpfeatures.InputWarning")

ROWS = pd.DataFrame(
    [
        ("a", "b", "mail", 2.0, 3),
        ("b", "a", "mail", 5.0, 1),
        ("a", "b", "mail", None, 7),
        ("c", "d", "mail", -1.0, 7),
        ("c", "a", "desk", 4.0, None),
    ],
    columns=["source", "target", "layer", "weight", "time"],
)
PEOPLE = pd.DataFrame({"id": list("abce"), "age": [30, None, 50, 20], "type": list("xxyy")})
EVERYTHING = {"directed": ["mail"], "weighted": True, "timed": True, "node_table": PEOPLE}


def weights(net, layer):
    return dict(zip(map("".join, net.edges(layer)), net.weights(layer), strict=True))


def two_mode_rows(seed=0, layer="buys", users=40, items=15, share=0.25):
    u, v = np.nonzero(np.random.default_rng(seed).random((users, items)) < share)
    return [(f"u{a}", f"i{b}", layer) for a, b in zip(u, v, strict=True)]


def test_rows_add_up_and_a_gap_counts_one():
    assert weights(lp.Multiplex.from_edges(ROWS, weighted=True), "mail") == {"ab": 8, "cd": -1}
    net = lp.Multiplex.from_edges(ROWS, weighted=True, directed="mail")
    assert weights(net, "mail") == {"ab": 3, "ba": 5, "cd": -1}
    assert weights(net, "desk") == {"ac": 4} and net.directed == ("mail",)
    assert net.adjacency("mail").toarray()[2:, 2:].tolist() == [[0, 1], [0, 0]]
    tuples = lp.Multiplex.from_edges(
        [("a", "b", "x", 1e308), ("b", "a", "x", 1e308)], weighted=True
    )
    assert np.isfinite(tuples.weights("x")).all()


def test_what_was_not_asked_for_is_named_with_its_option():
    with pytest.warns(lp.InputWarning, match="weighted=True.*directed=True.*timed=True"):
        net = lp.Multiplex.from_edges(ROWS)
    assert net == lp.Multiplex.from_edges(
        [("a", "b", "mail"), ("c", "d", "mail"), ("a", "c", "desk")]
    )
    assert (net.directed, net.node_types, net.node_table) == ((), None, None)


def test_each_thing_kept_changes_the_digest():
    nets = [lp.Multiplex.from_edges(ROWS, **{name: x}) for name, x in EVERYTHING.items()]
    nets.append(lp.Multiplex.from_edges(ROWS, node_table=PEOPLE.assign(age=1)))
    assert len({lp.Multiplex.from_edges(ROWS), *nets}) == 6


def test_the_views_fold_arcs_and_double_edges():
    net = indexed(lp.Multiplex.from_edges(ROWS, weighted=True, directed="mail"))
    assert weights(lp.Multiplex(net.folded), "mail") == {"ab": 8, "cd": -1}
    assert weights(lp.Multiplex(net.as_arcs), "desk") == {"ac": 4, "ca": 4}
    assert net.as_arcs.spaces[0].mutual and not net.as_arcs.spaces[1].mutual


def test_a_hidden_edge_takes_its_weight_and_its_rows_along():
    net = indexed(lp.Multiplex.from_edges(ROWS, weighted=True, timed=True))
    rest = lp.Multiplex(net.with_keys([net.keys[0], net.keys[1][1:]]))
    assert rest.events().to_numpy().tolist() == [["c", "d", "mail", -1, 7]]
    assert weights(rest, "mail") == {"cd": -1}


def test_before_keeps_the_earlier_rows_and_the_untimed_layers():
    net = lp.Multiplex.from_edges(ROWS, weighted=True, timed=True)
    assert net.events()["time"].tolist() == [1, 3, 7, 7]
    past = net.before(7)
    assert weights(past, "mail") == {"ab": 7} and weights(past, "desk") == {"ac": 4}
    assert past.nodes == net.nodes and indexed(past).known.tolist() == [True, True, True, False]
    assert len(net.before(1).edges("mail")) == 0
    with pytest.raises(lp.InputError, match="timed=True"):
        lp.Multiplex.from_edges(ROWS).before(3)


def test_everything_survives_networkx_a_frame_and_a_pickle():
    net = lp.Multiplex.from_edges(ROWS, **EVERYTHING)
    graphs = net.to_networkx()
    assert isinstance(graphs["mail"], nx.MultiDiGraph) and not graphs["desk"].is_directed()
    assert graphs["mail"].nodes["c"] == {"age": 50, "type": "y"}
    assert lp.Multiplex.from_networkx(graphs) == net
    options = EVERYTHING | {"node_table": net.node_table}
    assert lp.Multiplex.from_edges(net.to_frame(), **options) == net
    assert pickle.loads(pickle.dumps(net)) == net


def test_direction_and_weights_survive_scipy():
    options = {"directed": ["mail"], "weighted": True}
    net = lp.Multiplex.from_edges(ROWS, **options)
    assert net.to_scipy()["mail"][1, 0] == 5
    assert lp.Multiplex.from_scipy(net.to_scipy(), net.nodes, **options) == net


def test_a_rectangular_matrix_is_two_mode_on_request():
    matrix = np.array([[1, 0, 1], [0, 1, 0]])
    net = lp.Multiplex.from_scipy(matrix, list("abxyz"), two_mode=True)
    assert net.edges(0).tolist() == [["a", "x"], ["a", "z"], ["b", "y"]]
    assert indexed(net).spaces[0].count == 6
    with pytest.raises(lp.InputError, match="two_mode=True"):
        lp.Multiplex.from_scipy(matrix)


def test_networkx_gives_types_and_text_keys_are_layers():
    women = lp.Multiplex.from_networkx(nx.davis_southern_women_graph())
    assert women.node_types.value_counts().tolist() == [18, 14]
    graph = nx.MultiGraph([("a", "b", "work", {}), ("a", "b", "lunch", {}), ("b", "c", "work", {})])
    net = lp.Multiplex.from_networkx(graph)
    assert {x: len(net.edges(x)) for x in net.layers} == {"lunch": 1, "work": 2}
    assert lp.Multiplex.from_networkx(nx.MultiGraph([(1, 2), (1, 2)])).layers == ("1",)
    assert not lp.Multiplex.from_networkx(nx.DiGraph([(1, 2)])).directed
    assert lp.Multiplex.from_networkx(nx.DiGraph([(1, 2)]), directed=True).directed


def test_colliding_ids_get_their_kind():
    rows = pd.DataFrame({"user": [1, 1, 2], "movie": [1, 3, 1]})
    films = pd.DataFrame({"movieId": [1, 3, 4], "year": [1990, 2000, 2010]})
    net = lp.Multiplex.from_edges(rows, two_mode=True, node_table=films)
    assert net.nodes == ("user:1", "user:2", "movie:1", "movie:3", "movie:4")
    assert net.node_types.tolist() == ["user"] * 2 + ["movie"] * 3
    assert net.node_table.loc["movie:3", "year"] == 2000
    assert indexed(net).spaces[0].count == 2 * 3


def test_a_layer_admits_the_types_that_it_links():
    types = pd.DataFrame({"node": list("abcxy"), "type": ["drug"] * 3 + ["target"] * 2})
    rows = [("a", "b", "interacts"), ("x", "a", "binds"), ("c", "y", "binds")]
    binds, interacts = indexed(lp.Multiplex.from_edges(rows, node_table=types)).spaces
    assert (binds.count, binds.two_mode, interacts.count, interacts.two_mode) == (6, True, 3, False)


def test_two_sides_are_found_and_shared_between_layers():
    rows = [*two_mode_rows(), *two_mode_rows(1, "views", users=45), ("u99", "i99", "buys")]
    with pytest.warns(lp.InputWarning, match="two-mode.*'buys', 'views'.*two_mode=False"):
        net = lp.Multiplex.from_edges(rows)
    users = sum(node.startswith("u") for node in net.nodes)
    assert [space.count for space in indexed(net).spaces] == [users * 16] * 2
    assert {source[0] for source, _ in net.edges("buys")} == {"u"}
    assert not indexed(lp.Multiplex.from_edges(rows, two_mode=False)).spaces[0].two_mode


def test_a_node_without_an_edge_in_a_two_mode_layer_gets_its_side_from_the_others():
    friends = [(f"u{i}", f"u{(i + step) % 50}", "knows") for i in range(50) for step in (1, 2)]
    tags = [(f"i{i}", f"t{j}", "tagged") for i in range(18) for j in range(9) if (i + j) % 4]
    net = lp.Multiplex.from_edges([*two_mode_rows(), *friends, *tags])
    buys, _, tagged = indexed(net).spaces
    assert (buys.count, tagged.count) == (50 * 18, 18 * 9)


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(200),
        nx.balanced_tree(3, 5),
        nx.complete_bipartite_graph(3, 80),  # an airline whose hubs are not linked
        nx.cycle_graph(100),
        nx.compose(nx.grid_2d_graph(30, 30), nx.Graph([((29, 29), (28, 28))])),
    ],
)
def test_trees_hubs_and_one_far_odd_cycle_are_not_two_mode(graph):
    net = lp.Multiplex.from_edges([(u, v, "x") for u, v in graph.edges])
    assert not indexed(net).spaces[0].two_mode


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["eu-air", "london", "pierre-auger", "fao-trade", "drosophila"])
def test_no_layer_of_a_one_mode_data_set_is_taken_for_two_mode(name):
    assert not any(space.two_mode for space in indexed(lp.load_dataset(name)).spaces)


def test_a_layer_stored_both_ways_is_mutual():
    rows = [(u, v, "x") for u, v in nx.cycle_graph(21).to_directed().edges][1:]
    with pytest.warns(lp.InputWarning, match="reverse in layer 'x'"):
        assert indexed(lp.Multiplex.from_edges(rows, directed=True)).spaces[0].mutual
    assert not indexed(lp.Multiplex.from_edges(rows[::2], directed=True)).spaces[0].mutual


def test_the_table_adds_its_own_nodes_and_counts_those_it_lacks():
    with pytest.warns(lp.InputWarning, match="lacks: 1, such as 'd'.*no edge yet: 1"):
        net = lp.Multiplex.from_edges(ROWS, node_table=PEOPLE)
    assert net.nodes == tuple("abcde")
    assert net.node_table["age"].fillna(0).tolist() == [30, 0, 50, 0, 20]
    assert lp.Multiplex.from_edges(ROWS, node_table=PEOPLE.set_index("id")) == net
    assert lp.Multiplex.from_edges(ROWS, node_table=pd.concat([PEOPLE, PEOPLE])) == net


def test_a_type_for_every_node_is_a_plain_attribute():
    table = pd.DataFrame({"id": range(400), "type": [f"t{i}" for i in range(400)]})
    with pytest.warns(lp.InputWarning, match="400 values"):
        assert lp.Multiplex.from_edges([(0, 1, "x")], node_table=table).node_types is None


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (ROWS.assign(weight=[1, "many", 1, 1, 1]), {"weighted": True}, "Row 1.*'many'"),
        (ROWS, {"node_table": pd.concat([PEOPLE, PEOPLE.assign(age=1)])}, "'a' twice.*age"),
        (ROWS, {"node_table": PEOPLE.assign(id=list("wxyz"))}, "matches no node"),
        (ROWS, {"directed": ["mial"]}, "Did you mean 'mail'"),
        (ROWS, {"weighted": "weight"}, "True or False"),
        (ROWS.drop(columns="time"), {"timed": True}, "No row has a time"),
        (ROWS.assign(layer="x"), {"timed": True}, "'c' to 'a' has no time"),
    ],
)
def test_bad_input_gets_one_error(rows, options, message):
    with pytest.raises(lp.InputError, match=message):
        lp.Multiplex.from_edges(rows, **options)
