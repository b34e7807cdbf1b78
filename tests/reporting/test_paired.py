import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lpfeatures.reporting._paired import paired_gain


def table(differences, seed=0):
    """`differences` has the axes layer, repeat and model. Rows come shuffled."""
    differences = np.asarray(differences, float)
    rng = np.random.default_rng(seed)
    base = rng.uniform(0.6, 0.8, differences.shape)
    rows = [
        (f"L{layer}", repeat, f"m{model}", features, values[layer, repeat, model], 80, 20)
        for features, values in (("monoplex", base), ("all", base + differences))
        for layer, repeat, model in np.ndindex(differences.shape)
    ]
    columns = ["layer", "repeat", "model", "features", "auroc", "n_train", "n_test"]
    return pd.DataFrame(rows, columns=columns).sample(frac=1, random_state=seed)


def by_layer(*differences):
    return table(np.reshape(differences, (-1, 1, 1)))


def test_the_interval_is_that_of_a_t_test_on_the_layers_mean_differences():
    differences = np.random.default_rng(1).normal(0.01, 0.03, (7, 3, 2))
    expected = stats.ttest_1samp(differences.mean(axis=(1, 2)), 0).confidence_interval()
    gain = paired_gain(table(differences), "all")
    assert (gain.low, gain.high) == pytest.approx(tuple(expected))
    assert (gain.mean, gain.unit, gain.n) == (pytest.approx(differences.mean()), "layer", 7)


def test_repeating_each_layer_does_not_narrow_the_interval():
    once = np.reshape([0.03, -0.01, 0.02, 0.04], (4, 1, 1))
    first, second = (paired_gain(table(x), "all") for x in (once, np.tile(once, (1, 30, 4))))
    assert (second.low, second.high) == pytest.approx((first.low, first.high))
    assert second.verdict == "unclear"


def test_one_layer_gets_the_corrected_interval_over_its_repeats():
    gain = paired_gain(table([[[0.01], [0.02], [0.03], [0.06]]]), "all")
    # The variance is 0.0014 / 3, and t is 3.1824 at 3 degrees of freedom.
    half = 3.1824 * (0.0014 / 3 * (1 / 4 + 20 / 80)) ** 0.5
    assert (gain.low, gain.high) == pytest.approx((0.03 - half, 0.03 + half), rel=1e-4)
    assert (gain.unit, gain.n) == ("repeat", 4)


@pytest.mark.parametrize(
    ("differences", "verdict", "ahead", "behind"),
    [
        ((0.05, 0.06, 0.04), "better", 3, 0),
        ((-0.05, -0.06, -0.04), "worse", 0, 3),
        ((0.05, -0.02, 0), "unclear", 1, 1),
        ((0, 0, 0), "same", 0, 0),
        ((0.1,), "unknown", 1, 0),
        ((0.125, 0.125), "unknown", 2, 0),
    ],
)
def test_the_verdict_claims_no_more_than_the_interval(differences, verdict, ahead, behind):
    gain = paired_gain(by_layer(*differences), "all")
    assert (gain.verdict, gain.ahead, gain.behind) == (verdict, ahead, behind)


def test_a_row_without_its_partner_is_left_out():
    rows = by_layer(0.01, 0.03, 0.2)
    rows = rows[(rows["layer"] != "L2") | (rows["features"] == "all")]
    assert paired_gain(rows, "all").mean == pytest.approx(0.02)
    assert paired_gain(rows, "multiplex") is None
