"""`compare`: its tests are honest, and its tables keep names as text."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lpfeatures as lp
from tests.command import QUICK


def table(values, models="ab", sets=("all",)):
    """`values` has the axes model, feature set, layer and repeat."""
    rows = [
        (models[m], sets[s], layer, repeat, values[m, s, layer, repeat], 80, 20)
        for m, s, layer, repeat in np.ndindex(values.shape)
    ]
    columns = ["model", "features", "layer", "repeat", "auroc", "n_train", "n_test"]
    return pd.DataFrame(rows, columns=columns)


def test_repeats_are_corrected_for_overlap_and_for_the_number_of_comparisons():
    values = np.random.default_rng(0).uniform(0.7, 0.9, (2, 2, 3, 5))
    found = lp.compare(table(values, sets=("single", "all")))
    assert found.means["std"][0] == pytest.approx(values[0, 0].mean(axis=0).std(ddof=1))
    assert len(found.differences) == 4
    row, gains = found.differences.iloc[0], (values[0, 1] - values[0, 0]).mean(axis=0)
    error = gains.std(ddof=1) * (1 / 5 + 2 * 20 / 80) ** 0.5
    assert (row["model"], row["features"], row["baseline_features"]) == ("a", "all", "single")
    assert row["p"] == pytest.approx(2 * stats.t.sf(abs(gains.mean()) / error, 4))
    expected = stats.t.interval(1 - 0.05 / 4, 4, gains.mean(), error)
    assert (row["low"], row["high"]) == pytest.approx(expected)
    against = lp.compare(table(values, sets=("single", "all")), baseline="b").differences
    assert against["baseline_model"].tolist() == ["b", "b"]


def test_one_repeat_is_tested_over_layers_and_one_split_not_at_all():
    values = np.random.default_rng(0).uniform(0.7, 0.8, (2, 1, 6, 1))
    values[1] += 0.1
    (row,) = lp.compare(table(values)).differences.to_dict("records")
    assert row["p"] == pytest.approx(stats.ttest_rel(*values[:, 0, :, 0]).pvalue)
    assert row["significant"] and row["over"] == "layers"
    alone = lp.compare(table(values[:, :, :1]))
    assert not alone.differences["significant"].any() and "give no interval" in str(alone)


def test_two_equally_good_models_are_seldom_called_different():
    """Each learns from its own half of the columns, and the halves are equally informative."""
    rng, y, trials, repeats = np.random.default_rng(0), np.arange(100) % 2, 150, 20
    called = naive = 0
    for _ in range(trials):
        X, values = rng.normal(size=(2, 100, 5)) + 0.3 * y[:, None], []
        for _ in range(repeats):
            edges, others = (rng.permutation(np.flatnonzero(y == label)) for label in (1, 0))
            weights = X[:, edges[10:]].mean(axis=1) - X[:, others[10:]].mean(axis=1)
            scores = np.einsum("mrc,mc->mr", X, weights)
            values.append((scores[:, edges[:10], None] > scores[:, None, others[:10]]).mean((1, 2)))
        values = np.transpose(values)
        called += lp.compare(table(values[:, None, None])).differences["significant"].any()
        naive += stats.ttest_rel(*values).pvalue < 0.05
    assert called <= 0.07 * trials < naive


def test_names_stay_text_and_every_network_has_the_same_orientation():
    name = r"[a]_b & 5% \input{x}|<i>" + "\n"
    wide = table(np.full((2, 6, 1, 1), 0.5), [name, "b"], list("uvwxyz"))
    found = lp.compare({"one": wide, "$two#": wide[wide["features"] == "u"].assign(layer=7)})
    latex = r"{[}a{]}\_b \& 5\% \textbackslash{}input\{x\}\textbar{}\textless{}i\textgreater{}"
    assert rf"\$two\# & {latex}\textbackslash{{}}n & " in found.to_latex()
    assert r"network & model & u & v & w & x & y & z & over \\" in found.to_latex()
    assert r"| \[a\]\_b \& 5% \\input{x}\|\<i\>\\n |" in found.to_markdown()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "no classifiers"),
        (3, "Cannot compare a int"),
        (pd.DataFrame({"auroc": [1]}), "lacks the columns model"),
        (pd.concat([table(np.ones((2, 1, 1, 1)))] * 2), "same model, features"),
        ("nowhere", "not a result folder"),
    ],
)
def test_a_wrong_input_is_one_clear_error(given, message):
    with pytest.raises(lp.InputError, match=message):
        lp.compare(given)


def test_the_command_pairs_only_folders_with_the_same_splits(cli):
    run = "run", *QUICK, "--no-baselines", "--no-tracking", "--features", "single,multiplex"
    status, out, _ = cli(*run, "--out", "a")
    means = pd.read_csv("a/auroc.csv").groupby("features")["auroc"].mean()
    gain = means["multiplex"] - means["single"]
    assert status == 0 and gain > 0.1 and f"The other layers add {gain:+.3f} AUROC" in out
    assert "Adding the other layers helped" in Path("a/report.html").read_text("utf-8")
    assert (
        "--features single,all"
        in cli(*run, "--features", "multiplex", "--heuristics", "pa", "--out", "b").out
    )
    cli(*run, "--layer", 0, "--out", "c")
    assert cli("compare", "a", "b", "c", "--out", "x.csv").status == 0
    rows = pd.read_csv("x.csv").query("kind == 'difference'")
    assert rows[["network", "model", "baseline_model"]].to_numpy().tolist() == [
        ["synthetic (a)", "nb (a)", "nb (a)"],
        ["synthetic (a)", "nb (b)", "nb (a)"],
        ["synthetic (c)", "nb", "nb"],
    ]
    assert rows["difference"].iloc[0] == pytest.approx(gain)
    status, out, _ = cli("compare", "a", "--latex", "--out", "x.tex")
    assert status == 0 and out.startswith(r"\begin{table}") and Path("x.tex").read_text() == out
    assert "would overwrite" in cli("compare", "a", "--out", "a/auroc.csv").err
