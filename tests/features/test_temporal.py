import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lpfeatures as lp
from lpfeatures.features.families.temporal import _walks
from lpfeatures.features.families.temporal._scores import DECAYED_NAMES, decayed_scores
from lpfeatures.network._multiplex import indexed
from tests import networks

N = 20
ROWS = networks.timed_rows(n=N, rows=200).assign(time=lambda x: x["time"] // 3)
PAIRS = pd.DataFrame([(u, v) for u in range(N) for v in range(N) if u != v])
U, V = PAIRS[0].to_numpy(), PAIRS[1].to_numpy()


def table(net, layer, X=PAIRS):
    return lp.TemporalFeatures(net, layer, cv=None).set_output(transform="pandas").fit_transform(X)


def decayed(percent, how, layer=None, directed=True, rows=ROWS):
    """A dense matrix of the rows' decayed weights: their sum, or the first or last of a link."""
    later = (rows["time"].to_numpy() > rows["time"].to_numpy()[:, None]).mean(axis=1)
    weight = 0.5 ** (100 * later / percent)
    rows = rows.assign(w=np.where(weight < 1e-3, 0, weight))
    rows = rows if layer is None else rows[rows["layer"] == layer]
    if not directed:
        rows = pd.concat([rows, rows.rename(columns={"source": "target", "target": "source"})])
    out = np.zeros((N, N))
    for (u, v), value in rows.groupby(["source", "target"])["w"].agg(how).items():
        out[u, v] = value
    return out


def test_columns_of_arcs_match_sums_over_the_rows():
    got = table(networks.timed(ROWS, directed=True), "text")
    every, texts = decayed(5, "sum"), decayed(25, "sum", "text")
    expected = {
        "source_rows_5": (every + every.T).sum(axis=1)[U],
        "source_here_rows_25": texts.sum(axis=1)[U],
        "target_here_rows_25": texts.sum(axis=0)[V],
        "target_here_new_5": decayed(5, "min", "text").sum(axis=0)[V],
        "target_opposite_active_25": decayed(25, "max", "text").sum(axis=1)[V],
        "reverse_rows_25": texts[V, U],
        "pair_any_rows_5": (every + every.T)[U, V],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(got[name], values, rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("directed", [False, True])
def test_decayed_scores_match_dense_products(directed):
    net = indexed(networks.timed(ROWS, directed=directed))
    scores = decayed_scores(net, net.layers.code("call"))
    last, first = (decayed(25, how, "call", directed) for how in ("max", "min"))
    out, into = last.sum(axis=1), last.sum(axis=0)
    onward, back = last / np.sqrt(into + 1), last / np.sqrt(out + 1)[:, None]
    expected = {
        "pa_decayed_25": np.outer(out, into),
        "pa_new_25": np.outer(first.sum(axis=1), first.sum(axis=0)),
        "ra_decayed_25": onward @ back,
        "l3_decayed_25": onward @ last.T @ back,
    }
    assert tuple(scores) == DECAYED_NAMES
    for name, matrix in expected.items():
        np.testing.assert_allclose(scores[name](U, V), matrix[U, V], 1e-5, 1e-6, err_msg=name)


def test_a_pair_scores_the_same_in_any_call_and_either_way_round_even_at_hubs():
    rows = networks.timed_rows(n=100, rows=9000, noise=True)
    net = networks.timed(rows)
    assert net.adjacency("call").sum(axis=1).max() * 1.2 > _walks._LATEST
    star = np.column_stack([np.zeros(99, int), np.arange(1, 100)])
    together = table(net, "call", star).to_numpy()
    np.testing.assert_array_equal(table(net, "call", star[:, ::-1]), together)
    np.testing.assert_allclose(table(net, "call", star[[7], ::-1]), together[[7]], rtol=1e-6)


def test_a_layer_counts_by_how_often_links_have_followed_it():
    rows = [(2 * i, 2 * i + 1, "call", 2 * i) for i in range(40)]
    rows += [(2 * i, 2 * i + 1, "text", 2 * i + 1) for i in range(39)]
    rows += [(100 + 2 * i, 101 + 2 * i, "game", 2 * i) for i in range(40)]
    net = networks.timed(pd.DataFrame(rows, columns=ROWS.columns), two_mode=False)
    after_call, after_game = table(net, "text", [(78, 79), (178, 179)])["follows_sum_5"]
    assert after_call > 10 * after_game > 0


def test_a_layer_without_times_is_known_throughout():
    friends = pd.DataFrame({"source": [0], "target": [1], "layer": "friend"})
    net = networks.timed(pd.concat([ROWS, friends]))
    X = pd.DataFrame({"source": 0, "target": [1, 1, 2], "time": [-5, 30, 30]})
    assert table(net, "text", X)["pair_any_standing"].tolist() == [1, 1, 0]


def test_any_weights_give_finite_features_whatever_their_unit():
    weight = np.random.default_rng(0).choice([-1e150, -1, 1e-150, 3, 1e150], len(ROWS))
    first, second = (
        table(networks.timed(ROWS.assign(weight=weight * unit), weighted=True), "text")
        for unit in (1, 1000)
    )
    assert np.isfinite(first.to_numpy()).all()
    assert first["source_weight"].nunique() > N / 2
    pd.testing.assert_frame_equal(first, second, rtol=1e-4)


@pytest.mark.parametrize(("noise", "least", "most"), [(False, 0.65, 1), (True, 0.45, 0.55)])
def test_a_pipeline_finds_what_follows_and_nothing_in_noise(noise, least, most):
    net = networks.timed(networks.timed_rows(n=150, rows=4000, noise=noise))
    X, y = lp.make_future_pairs(net, "text", random_state=0)
    times = X["time"].unique()
    folds = [(np.flatnonzero(X["time"] < t), np.flatnonzero(X["time"] == t)) for t in times[1:]]
    model = make_pipeline(
        lp.TemporalFeatures(net, "text"), StandardScaler(), LogisticRegression(C=0.01)
    )
    assert least < cross_val_score(model, X, y, cv=folds, scoring="roc_auc").mean() < most


def test_a_network_without_times_names_the_flag():
    with pytest.raises(lp.InputError, match="--timed"):
        lp.TemporalFeatures(networks.figure_1(), 1).fit([("X", "Z")])
