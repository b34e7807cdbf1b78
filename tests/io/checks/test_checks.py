"""Doubtful results are asked about, and ordinary networks are not."""

import itertools

import networkx as nx
import numpy as np
import pytest

from ..helpers import lines, question, read, save, sizes


def drawn(m, *sizes, skew=0.0, seed=0):
    """Independent columns of ids, each with popular ids of its own."""
    rng = np.random.default_rng(seed)
    shares = [rng.permutation(np.arange(1, n + 1) ** -skew) for n in sizes]
    return np.column_stack([rng.choice(len(p), m, p=p / p.sum()) for p in shares]).tolist()


def without_loops(rows):
    return [(u, v) for u, v in rows if u != v]


ONE_KIND = {
    "uniform, with loops": lambda: drawn(1500, 100, 100),
    "small and uniform": lambda: drawn(60, 12, 12),
    "sparse and uniform": lambda: drawn(300, 400, 400),
    "smaller id first": lambda: map(sorted, drawn(1500, 100, 100)),
    "unrelated in- and out-degrees": lambda: without_loops(drawn(2000, 150, 150, skew=0.8)),
    "a crawl": lambda: without_loops(drawn(2000, 60, 200)),
    "preferential attachment": lambda: nx.barabasi_albert_graph(300, 3, seed=0).edges,
    "scale-free arcs": lambda: nx.scale_free_graph(400, seed=0).edges(),
    "a tree": lambda: nx.balanced_tree(3, 4).edges,
}


@pytest.mark.parametrize("name", ONE_KIND)
def test_one_kind_of_node_is_not_questioned(tmp_path, name):
    assert "different kinds" not in read(save(tmp_path, lines("{0} {1}", ONE_KIND[name]())))[1]


@pytest.mark.parametrize("shape", [(2000, 90, 160), (2000, 300, 40), (3000, 100, 120)])
def test_two_kinds_are_asked_about_unless_the_header_says_source_and_target(tmp_path, shape):
    content = lines("{0},{1}", rows := drawn(*shape, skew=0.7))
    asked = question(path := save(tmp_path, content))
    nodes = sum(len(set(column)) for column in zip(*rows, strict=True))
    assert sizes(read(path, **asked.readings[0])[0]) == (nodes, [len(set(map(tuple, rows)))])
    assert "--two-mode" in read(save(tmp_path, "source,target\n" + content))[1]


PAIRS = without_loops(drawn(80, 30, 30))
DOUBTS = {
    "lists": ("n{0}\tn{1}|n{6}\t{4}.5", "", "lists of names", {"separator": "|"}),
    "types": (
        "{2},{3},n{0},n{1}",
        "class1,class2,one,other\n",
        "types of other columns",
        {"columns": "source=one,target=other"},
    ),
    "counts": ("word{i} {4}", "", "names and their counts", {"columns": "source,target"}),
    "times": (
        "{5} n{0} n{1}",
        "",
        "look like times",
        {"columns": "time,source,target", "timed": True},
    ),
    "a further end": (
        "n{0},n{1},n{6}",
        "person,friend,witness\n",
        "'witness'",
        {"columns": "source=person,targets=friend+witness"},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_asked_about_with_its_remedy(tmp_path, name):
    pattern, header, cause, remedy = DOUBTS[name]
    rows = [
        (u, v, "AB"[u % 2], "AB"[v % 2], 1 + (u % 4) ** 3, 600 * (u % 12), (u + v + 1) % 30)
        for u, v in PAIRS
    ]
    asked = question(save(tmp_path, header + lines(pattern, rows)))
    assert cause in str(asked) and remedy in asked.readings


def test_labelled_pairs_with_many_negatives_are_ordinary(tmp_path):
    rows = [(f"d{i}", f"p{i % 7}", int(i % 10 == 0)) for i in range(100)]
    net, said = read(save(tmp_path, "drug,protein,label\n" + lines("{0},{1},{2}", rows)))
    assert len(net.edges("1")) == 10 and "90 of 100 rows" in said


def test_names_with_a_comma_are_no_lists(tmp_path):
    names = [f"{last}, {first}" for last in ("Lee", "Kim", "Roy") for first in ("Ada", "Bo", "Cy")]
    rows = itertools.pairwise(names)
    net, said = read(save(tmp_path, "from\tto\n" + lines("{0}\t{1}", rows)))
    assert (sizes(net), said) == ((9, [8]), "")


@pytest.mark.parametrize("cell", ["b@x.org c@x.org", "b@x.org; c@x.org,", "{'b@x.org', 'c@x.org'}"])
def test_addresses_are_split_however_they_are_listed(tmp_path, cell):
    assert sizes(read(save(tmp_path, f"from\tto\na@x.org\t{cell}\n"))[0]) == (3, [2])


@pytest.mark.parametrize("header", ["", "authors\n"])
def test_a_group_on_each_line_is_offered_as_a_reading(tmp_path, header):
    path = save(tmp_path, header + "A A;B B;C C\nA A;D D\nE E\nB B;C C;D D;F F\n")
    net, _ = read(path, **question(path).readings[0])
    assert sizes(net) == (6, [9]) and read(path, read_as=net)[0] == net
