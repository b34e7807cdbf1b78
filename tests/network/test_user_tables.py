"""The tables of other libraries are read by their columns' names, as pandas tables are."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lpfeatures as lp
from lpfeatures.features._rows import check_columns

ARCS = [("a", "b", "x"), ("b", "c", "x"), ("a", "d", "x"), ("a", "c", "y")]
NET = lp.Multiplex.from_edges(ARCS, directed=True)
TIMED = lp.Multiplex.from_edges([(*arc, day) for day, arc in enumerate(ARCS)], timed=True)


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch])
def table(request):
    return request.param


def test_edges_and_node_tables_go_by_name(table):
    source, target, layer = map(list, zip(*ARCS, strict=True))
    edges = table({"layer": layer, "target": target, "source": source})
    ages = table({"node": list("dcba"), "age": [4, 3, 2, 1]})
    net = lp.Multiplex.from_edges(edges, directed=True, node_table=ages)
    assert sorted(net.to_frame().itertuples(index=False, name=None)) == sorted(ARCS)
    assert net.node_table["age"].to_dict() == {"a": 1, "b": 2, "c": 3, "d": 4}


@pytest.mark.parametrize("names", [("target", "source"), ("To", "From")])
def test_pairs_go_by_name(table, names):
    pairs = table(dict(zip(names, (["c"], ["a"]), strict=True)))
    # Two arcs leave a and one reaches c. The other way round, the product is 0.
    assert lp.score_pairs(NET, "x", pairs, "pa").tolist() == [2]
    step = lp.MonoplexFeatures(NET, "x", heuristics=["pa"]).fit(pairs)
    assert step.feature_names_in_.tolist() == list(names)
    np.testing.assert_array_equal(step.transform(pairs), step.transform([("a", "c")]))


def test_a_third_column_is_the_time_only_if_it_is_called_so(table):
    step, pair = lp.MonoplexFeatures(TIMED, "x", heuristics=["cn"]), [["a", "a"], ["c", "c"]]
    ends = dict(zip(("source", "target"), pair, strict=True))
    for name in ("time", "timestamp"):
        assert step.fit_transform(table({name: [1, 2], **ends}))[:, 0].tolist() == [0, 1]
    with pytest.raises(lp.InputError, match="takes only the two of node labels, and 'time'"):
        step.fit(table({**ends, "weight": [1, 2]}))


def test_other_end_columns_than_in_fit_are_warned_of_but_the_time_is_optional(table):
    step = lp.MonoplexFeatures(TIMED, "x", heuristics=["cn"])
    step.fit(table({"user": ["a"], "friend": ["c"], "time": [9]}))
    check_columns(step, table({"user": ["a"], "friend": ["c"]}))
    with pytest.warns(lp.InputWarning, match=r"\['user', 'friend'\] in fit.*\['friend', 'user'\]"):
        check_columns(step, table({"friend": ["c"], "user": ["a"]}))


def test_a_table_of_correlations_goes_by_name():
    by_name = pl.DataFrame({"y": [1.0, 0.2], "x": [0.7, 1.0]})
    named, reordered, by_position = (
        lp.score_pairs(NET, "x", [("a", "c")], "cwc_c", correlations={"c": given}).tolist()
        for given in (by_name, np.array([[1.0, 0.2], [0.7, 1.0]]), by_name.to_numpy())
    )
    assert named == reordered != by_position


def test_a_query_that_fails_is_an_input_error():
    with pytest.raises(lp.InputError, match=r"Cannot convert this LazyFrame.*absent"):
        lp.Multiplex.from_edges(pl.LazyFrame({"source": ["a"]}).select("absent"))
