"""Adjacency matrices."""

import numpy as np
import pandas as pd
import pytest

import lpfeatures as lp

from ..helpers import (
    LUNCH,
    OFFICE,
    ONLY_WORK,
    PEOPLE,
    WORK,
    arcs,
    edge_set,
    expected,
    numbered,
    read,
    save,
    tied,
    weights,
)


def frame(pairs=WORK):
    return pd.DataFrame([[int(tied(u, v, pairs)) for v in PEOPLE] for u in PEOPLE], PEOPLE, PEOPLE)


FRAME = frame()
IDS = list(range(1, 9))
LABELLED = {
    "a word in the corner": FRAME.to_csv(index_label="name"),
    "R's write.table": FRAME.to_csv(sep=" ", index_label=False),
    "columns in another order": FRAME[PEOPLE[::-1]].to_csv(),
    "only columns labelled": FRAME.to_csv(index=False),
    "only rows labelled": FRAME.to_csv(header=False),
    "marks and gaps": FRAME.replace({0: "", 1: "x"}).to_csv(sep=";"),
    "decimal commas": (FRAME * 0.5).to_csv(sep=";", decimal=","),
    "upper half": FRAME.where(np.triu(np.ones((8, 8), bool), 1)).to_csv(),
    "dashes on the diagonal": FRAME.astype(object).mask(np.eye(8, dtype=bool), "-").to_csv(),
    "a title": "Who works with whom\n\n" + FRAME.to_csv(),
    "totals": FRAME.assign(Total=FRAME.sum()).T.assign(Total=9).to_csv(),
    "numbers for the columns": FRAME.set_axis(IDS, axis=1).to_csv(),
}
NUMBERED = {
    "no labels": FRAME.to_csv(header=False, index=False, sep=" "),
    "numpy's": "\n".join(" ".join(f"{x:.18e}" for x in row) for row in FRAME.to_numpy() * 2.5),
    "ids": FRAME.set_axis(IDS).set_axis(IDS, axis=1).to_csv(),
    "ids and a corner": FRAME.set_axis(IDS).set_axis(IDS, axis=1).to_csv(index_label="id"),
    "ids above": FRAME.set_axis(IDS, axis=1).to_csv(index=False),
    "R's names": FRAME.set_axis(IDS).set_axis([f"V{x}" for x in IDS], axis=1).to_csv(),
}


@pytest.mark.parametrize("case", LABELLED | NUMBERED)
def test_a_square_matrix_is_one_kind_of_node(tmp_path, case):
    net, _ = read(save(tmp_path, (LABELLED | NUMBERED)[case]))
    rows = ONLY_WORK if case in LABELLED else numbered(ONLY_WORK)
    assert (len(net.nodes), edge_set(net), net.node_types) == (8, expected(rows), None)


def test_a_matrix_runs_from_row_to_column_with_its_weights(tmp_path):
    path = save(tmp_path, ",a,b,c\na,0,2,0\nb,0,0,3\nc,5,0,0\n")
    net, _ = read(path, directed=True, weighted=True)
    assert weights(net) == {("a", "b"): 2, ("b", "c"): 3, ("c", "a"): 5}


def test_a_symmetric_matrix_counts_each_weight_once_and_can_be_named_as_directed(tmp_path):
    path = save(tmp_path, ",a,b,c\na,0,2,0\nb,2,0,0\nc,0,0,0\n")
    assert weights(read(path, weighted=True)[0]) == {("a", "b"): 2}
    assert arcs(read(path, directed=["1"])[0]) == {("a", "b", "1"), ("b", "a", "1")}


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (",E1,E2,E3,E4\nann,1,0,0,1\nbo,0,1,0,0\ncy,1,1,0,0\n", ["ann", "E1"]),
        ("plant;bee;fly;moth;ant\nrose;12;0;0;3\niris;0;7;0;0\nlily;1;2;0;0\n", ["rose", "bee"]),
        ("1 0 0 1\n0 1 0 0\n1 1 0 0\n", ["row:1", "column:1"]),
        (",1,2,3,4\n1,1,0,0,1\n2,0,1,0,0\n3,1,1,0,0\n", ["row:1", "column:1"]),
    ],
)
def test_other_rows_than_columns_are_two_kinds(tmp_path, content, first):
    net, _ = read(save(tmp_path, content))
    assert net.node_types.value_counts().to_dict() == {"column": 4, "row": 3}
    assert (len(net.edges("1")), net.edges("1")[0].tolist()) == (5, first)


def test_each_file_or_sheet_may_be_the_matrix_of_a_layer(tmp_path):
    (folder := tmp_path / "layers").mkdir()
    with pd.ExcelWriter(tmp_path / "x.xlsx") as book:
        for name, pairs in (("work", WORK), ("lunch", LUNCH)):
            frame(pairs).to_csv(folder / f"{name}.csv")
            frame(pairs).to_excel(book, sheet_name=name, startrow=2, startcol=1)
    for path in (folder, tmp_path / "x.xlsx"):
        assert edge_set(read(path)[0]) == expected(OFFICE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,0,1,0\nb,1,0,o\nc,0,1,0\n", "Line 3 .* 'o', which is no number"),
        (",a,a,c\na,0,1,0\na,1,0,1\nc,0,1,0\n", "stands twice"),
        (NUMBERED["no labels"][:-3], "Line 8 .* differs in length"),
    ],
)
def test_a_damaged_matrix_is_refused(tmp_path, content, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read_multiplex(save(tmp_path, content))


def test_the_format_settles_a_small_matrix_that_looks_like_edges(tmp_path):
    path = save(tmp_path, "1 2\n0 3\n")
    assert len(read(path)[0].nodes) == 4
    assert read(path, format="matrix")[0].edges("1").tolist() == [["1", "2"]]
