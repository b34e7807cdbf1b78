"""A row with a time is scored on the past alone, by every transformer."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import lpfeatures as lp

TRANSFORMERS = [getattr(lp, name) for name in lp.__all__ if name.endswith("Features")]
COLUMNS = ["source", "target", "layer", "time", "weight"]
LAYERS, CUT = ["a", "b", "c"], 10
OLD = [1, 3, 5, 7, 9, 11]  # the nodes between them appear only from the cut on
TABLE = pd.DataFrame({"id": OLD, "team": [*"xxyyzz"], "age": [20, 35, 31, None, 50, 44]})
TABLE = TABLE.assign(floor=[1, 1, 2, 4, 4, 3], pay=[3.5, 8, 1, 2, 9, 4])


def rows(nodes, times, least):
    ends = st.lists(st.sampled_from(nodes), min_size=2, max_size=2, unique=True)
    row = st.tuples(ends, st.sampled_from(LAYERS), times, st.sampled_from([0.5, 1, 7, -2, 1e9]))
    return st.lists(row.map(lambda x: (*x[0], *x[1:])), min_size=least, max_size=25)


def strengths(network, layer, pairs):
    """A user's own feature, which reads the weights and the rows of the network that it gets."""
    matrix, nodes = network.to_scipy()[layer], list(network.nodes)
    return len(network.events()) + matrix.sum(axis=1)[[nodes.index(x) for x in pairs["source"]]]


def features(rows, directed, labels):
    """Each transformer's features of all pairs of old nodes at the cut."""
    X = pd.DataFrame([(u, v, CUT) for u in OLD for v in OLD if u != v])
    X.columns, y = ["source", "target", "time"], np.arange(len(X)) % labels == 0
    with warnings.catch_warnings(action="ignore"):
        net = lp.Multiplex.from_edges(
            pd.DataFrame(rows, columns=COLUMNS),
            layers=LAYERS,
            timed=True,
            weighted=True,
            directed=directed,
            node_table=TABLE.assign(tastes=[(1.0, row % 3) for row in range(len(TABLE))]),
        )
        kinds = [x for x in TRANSFORMERS if directed or x is not lp.DirectionFeatures]
        steps = [kind(net, "a", *[strengths] * (kind is lp.FunctionFeatures)) for kind in kinds]
        steps = [step.set_output(transform="pandas") for step in steps]
        return {type(step).__name__: step.fit_transform(X, y) for step in steps}


@pytest.mark.parametrize("directed", [False, True, ["b"]])
@settings(max_examples=6, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(
    past=rows(OLD, st.integers(0, CUT - 1), 6),
    future=rows(list(range(13)), st.integers(CUT, CUT + 3), 1),
    other_future=rows(list(range(13)), st.integers(CUT, CUT + 3), 1),
)
def test_changing_or_removing_every_later_row_changes_no_feature(
    directed, past, future, other_future
):
    first = features(past + future, directed, labels=2)
    assert len(first) >= 7
    for later in ([], other_future):
        for name, values in features(past + later, directed, labels=3).items():
            pd.testing.assert_frame_equal(values, first[name], rtol=1e-6, atol=1e-9, obj=name)


def test_a_row_just_before_the_cut_does_change_them():
    past = [(1, 3, "a", 0, 1), (3, 5, "a", 1, 2), (5, 7, "b", 2, 1), (9, 11, "c", 3, 1)]
    before, after = (features([*past, (1, 7, "a", t, 3)], True, 2) for t in (CUT - 1, CUT))
    same = [name for name in before if before[name].equals(after[name])]
    assert same == ["AttributeFeatures"]
