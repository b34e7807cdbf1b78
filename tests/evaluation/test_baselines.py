import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpfeatures as lp
from lpfeatures.heuristics import _scorer
from lpfeatures.network._multiplex import indexed
from lpfeatures.sampling._hiding import hide_edges
from tests import networks, reference


@given(st.lists(st.tuples(st.booleans(), st.integers(-3, 3))), st.integers(-3, 3))
def test_top_k_counts_ties_by_expectation_in_any_order(rows, score):
    y, scores = zip(*rows, (True, score), strict=True)
    assert lp.top_k_accuracy(y, scores) == pytest.approx(reference.top_k(y, scores))
    assert lp.top_k_accuracy(y[::-1], scores[::-1]) == pytest.approx(reference.top_k(y, scores))


def test_rounding_noise_breaks_no_tie_but_small_scores_still_differ():
    assert lp.top_k_accuracy([1, 0], [0.1 + 0.2, 0.3]) == 0.5
    assert lp.top_k_accuracy([1, 0], [2e-30, 1e-30]) == 1
    assert lp.top_k_accuracy([1, 0, 1, 0], [np.inf, 5, -np.inf, -np.inf]) == 0.5


@pytest.mark.parametrize(
    ("y", "scores", "message"),
    [([0, 0], [1, 2], "no 1"), ([1, 0], [1, np.nan], "NaN"), ([1, 0, 0], [1, 2], "one label")],
)
def test_bad_top_k_input_names_its_cause(y, scores, message):
    with pytest.raises(lp.InputError, match=message):
        lp.top_k_accuracy(y, scores)


@pytest.mark.parametrize(("hide", "candidates"), [("all", "all"), ("one", "all"), ("all", "near")])
def test_streamed_accuracy_matches_the_dense_reference(hide, candidates, monkeypatch):
    monkeypatch.setattr(_scorer, "_MOST_PAIRS_A_BLOCK", 40)
    net = networks.awkward() if candidates == "all" else networks.noise(30, 3, 0.1)
    with pytest.warns(lp.InputWarning, match="'L3'") if candidates == "all" else np.errstate():
        table = lp.evaluate_heuristics(net, hide=hide, candidates=candidates, random_state=4)
    whole = reference.dense_layers(net)
    visible = reference.dense_layers(lp.Multiplex(hide_edges(indexed(net), 0.25, 4, 0).visible))
    near = sum(A + A @ A for A in visible) > 0 if candidates == "near" else True
    for layer, rows in table.groupby("layer"):
        i = net.layers.index(layer)
        layers = visible if hide == "all" else [*whole[:i], visible[i], *whole[i + 1 :]]
        scores, hidden = reference.heuristics(layers, i), whole[i] - visible[i]
        open_pairs = np.triu(visible[i] == 0, 1)
        assert set(rows["k"]) == {hidden.sum() / 2} == {int(whole[i].sum() / 8 + 0.5)}
        assert set(rows["n_candidates"]) == {(open_pairs & near).sum()}
        assert rows["chance"].to_numpy() == pytest.approx(hidden[open_pairs & near].mean())
        assert rows["heuristic"].tolist() == reference.NAMES
        for name, accuracy in zip(rows["heuristic"], rows["accuracy"], strict=True):
            # A pair that is no candidate ranks below all that are.
            ranked = np.where(near, scores[name].round(13), -1)[open_pairs]
            assert accuracy == pytest.approx(reference.top_k(hidden[open_pairs], ranked)), name


def test_heuristics_are_at_chance_on_noise():
    table = lp.evaluate_heuristics(networks.noise(), repeats=3)
    assert table["accuracy"].mean() == pytest.approx(table["chance"].mean(), abs=0.006)


def test_figures_depend_on_neither_threads_nor_the_choice_of_layers_and_heuristics():
    net = networks.related()
    whole = lp.evaluate_heuristics(net, repeats=2, n_jobs=2)
    part = lp.evaluate_heuristics(net, repeats=2, n_jobs=1, layers="L1", heuristics=["pa", "cwc_d"])
    expected = whole.query("layer == 'L1' and heuristic in ['pa', 'cwc_d']")
    pd.testing.assert_frame_equal(part, expected.reset_index(drop=True), check_exact=True)
    assert whole.groupby("repeat")["accuracy"].mean().nunique() == 2


def test_a_network_with_nothing_to_hide_gives_an_empty_table_and_the_reason():
    with pytest.warns(lp.InputWarning, match="too few edges"):
        table = lp.evaluate_heuristics(lp.Multiplex.from_edges([("a", "b", "x")]))
    assert table.empty
    assert list(table.attrs["skipped"]) == ["x"]


@pytest.mark.real_data
def test_eu_air_agrees_with_a_dense_implementations_figures():
    net = lp.Multiplex.from_edges(lp.load_dataset("eu-air").to_frame())
    means = lp.evaluate_heuristics(net, repeats=2).groupby("heuristic")["accuracy"].mean()
    assert means[["pa", "cwc_e", "cwh_e_pa"]].tolist() == pytest.approx(
        [0.187, 0.044, 0.188], abs=0.025
    )
