import io
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import lpfeatures as lp

pytestmark = pytest.mark.filterwarnings("error")

AWKWARD = [r"$\nonsense{$", "_hidden", "昼食", "仕事", "🙂\x00", "x" * 300 + "1", "x" * 300 + "2"]


def texts(artists):
    return [artist.get_text() for artist in artists]


def auroc_rows(values, **columns):
    defaults = {"protocol": "holdout", "model": "rf", "features": "all", "layer": 0, "repeat": 0}
    return pd.DataFrame({"auroc": values, **defaults, **columns})


def test_the_correlation_scale_is_centred_on_0_and_ignores_the_diagonal():
    image = lp.plot_correlation([[1, 0.3, -0.2], [0.3, 1, 0], [-0.2, 0, 1]]).axes[0].images[0]
    assert image.get_clim() == (-0.3, 0.3)
    red, blue = image.to_rgba(0.3), image.to_rgba(-0.3)
    assert red[0] > red[2] and blue[2] > blue[0]


def test_364_layers_are_clustered_with_their_labels_and_no_two_labels_touch():
    group = np.random.default_rng(0).integers(2, size=364)
    names = [f"group {g} layer {i}" for i, g in enumerate(group)]
    figure = lp.plot_correlation(pd.DataFrame(0.5 * (group[:, None] == group), names, names))
    figure.draw_without_rendering()
    ax = figure.axes[0]
    with_first = ax.images[0].get_array()[0].filled(0.5) > 0
    assert np.count_nonzero(np.diff(with_first)) == 1
    labels = texts(ax.get_yticklabels())
    same = [label[:7] == labels[0][:7] for label in labels]
    assert same == with_first[ax.get_yticks()].tolist()
    for ticks in (ax.get_xticklabels(), ax.get_yticklabels()):
        boxes = [tick.get_window_extent() for tick in ticks]
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_settings_are_never_pooled():
    with pytest.raises(lp.InputError, match="mixes the 'negatives' values"):
        lp.plot_auroc(auroc_rows([0.9, 0.7], negatives=["uniform", "hard"]))
    table = pd.DataFrame({"heuristic": "ra", "accuracy": [0.2, 0.3], "hide": ["all", "one"]})
    with pytest.raises(lp.InputError, match="mixes the 'hide' values"):
        lp.plot_top_k(table)


def test_top_k_cells_average_layers_then_repeats_and_cwc_spans_its_row():
    rows = [("ra", 0, 0, 0.1), ("ra", 0, 1, 0.3), ("ra", 1, 0, 0.6), ("pa", 0, 0, 0.2)]
    rows += [("cwc_e", 0, 0, 0.7), ("cwh_e_pa", 0, 0, 0.5)]
    table = pd.DataFrame(rows, columns=["heuristic", "repeat", "layer", "accuracy"])
    ax = lp.plot_top_k(table.assign(chance=0.015)).axes[0]
    assert texts(ax.get_xticklabels()) == ["ra", "pa"]
    assert texts(ax.get_yticklabels()) == ["monoplex", "cwh_e", "cwc_e"]
    np.testing.assert_allclose(
        ax.images[0].get_array().filled(-1), [[0.4, 0.2], [-1, 0.5], [0.7, 0.7]]
    )
    assert [text.get_text() for text in ax.texts if text.get_weight() == "bold"] == ["0.700"]
    assert "0.015" in ax.get_xlabel()


@pytest.mark.parametrize("unit", ["repeat", "layer"])
def test_auroc_bars_are_t_intervals_over_what_varies(unit):
    values = [0.70, 0.74, 0.81]
    ax = lp.plot_auroc(auroc_rows(values, **{unit: range(3)})).axes[0]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    np.testing.assert_allclose(ax.collections[0].get_segments()[0][:, 0], expected)
    assert ax.get_xlabel() == f"AUROC under holdout (95% interval over {unit}s)"


def test_protocols_are_never_pooled():
    ax = lp.plot_auroc(auroc_rows([0.5, 1.0], protocol=["holdout", "paper"])).axes[0]
    assert texts(ax.get_yticklabels()) == ["rf, holdout", "rf, paper"]
    assert ax.lines[0].get_xdata().tolist() == [0.5, 1.0]


def test_a_sweep_runs_in_the_order_of_x_with_a_line_for_each_series():
    table = pd.DataFrame(
        {"n": [9, 1, 1, 9], "heuristic": list("aaab"), "accuracy": [0.9, 0.1, 0.3, 0.5]}
    )
    first, second = lp.plot_sweep(table, "n").axes[0].lines
    np.testing.assert_allclose(first.get_xydata(), [[1, 0.2], [9, 0.9]])
    np.testing.assert_allclose(second.get_ydata(), [np.nan, 0.5])


@pytest.mark.parametrize("kind", ["png", "svg"])
def test_awkward_labels_are_drawn_as_distinct_plain_text_in_silence(kind, caplog):
    rows = auroc_rows(0.5, model=AWKWARD, features=AWKWARD, heuristic=AWKWARD, accuracy=0.5)
    title = AWKWARD[0]
    figures = [
        lp.plot_correlation(pd.DataFrame(np.eye(7), AWKWARD, AWKWARD), title=title),
        lp.plot_top_k(rows, title=title),
        lp.plot_auroc(rows, title=title),
        lp.plot_sweep(rows.rename(columns={"model": title}), title),
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), format=kind)
    for shown in (figures[0].axes[0].get_yticklabels(), figures[3].axes[0].get_legend().texts):
        assert texts(shown)[:2] == AWKWARD[:2]
        assert len(set(texts(shown))) == len(AWKWARD)
    assert not caplog.records


def test_plotting_on_given_axes_returns_their_figure_and_changes_no_setting():
    before = dict(matplotlib.rcParams.copy().find_all("font|text|axes|figure"))
    figure = Figure()
    left, right = figure.subfigures(1, 2)[0].subplots(1, 2)
    assert lp.plot_correlation([[1]], ax=right) is figure
    assert (len(left.images), len(right.images)) == (0, 1)
    assert dict(matplotlib.rcParams.find_all("font|text|axes|figure")) == before


def test_a_figure_displays_in_ipython_without_pyplot():
    pytest.importorskip("IPython")
    script = (
        "import sys, lpfeatures as lp; from IPython.core.formatters import DisplayFormatter\n"
        "shown, _ = DisplayFormatter().format(lp.plot_correlation([[1, 0], [0, 1]]))\n"
        "print('image/png' in shown, 'matplotlib.pyplot' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.split() == ["True", "False"], result.stderr


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lp.plot_correlation(np.ones((2, 3))), r"shape \(2, 3\)"),
        (lambda: lp.plot_correlation([[1, np.nan], [0, 1]]), "NaN"),
        (lambda: lp.plot_correlation("edge"), "not a matrix"),
        (lambda: lp.plot_correlation([[1]], ax=Figure()), "one matplotlib Axes"),
        (lambda: lp.plot_top_k(auroc_rows([0.5])), "Unknown column 'heuristic'"),
        (lambda: lp.plot_top_k("top_k.csv"), "DataFrame"),
        (lambda: lp.plot_auroc(auroc_rows([0.5]), metric="AUROC"), "Did you mean 'auroc'"),
        (lambda: lp.plot_auroc(auroc_rows([np.nan])), "nothing to plot"),
        (lambda: lp.plot_sweep(auroc_rows([0.5]), "model", by="model"), "different columns"),
    ],
)
def test_what_cannot_be_drawn_is_named(call, message):
    with pytest.raises(lp.InputError, match=message):
        call()
