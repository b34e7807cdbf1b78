"""Means and paired differences of classifiers, over one or many runs. See docs/comparing.md."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._errors import check_choice, unknown
from ..evaluation._selection import EXTERNAL
from ._comparison_text import as_latex, as_markdown
from ._paired import mean_difference
from ._studies import CLASSIFIER, SPLIT, studies

_LEVEL = 0.05
_USUAL_OVERLAP = 0.25  # test rows for each training row, where a table does not say
_MEANS = ("network", *CLASSIFIER, "mean", "std", "over", "n")
_DIFFERENCES = (
    *("network", *CLASSIFIER, "baseline_model", "baseline_features", "difference", "low", "high"),
    *("p", "p_adjusted", "significant", "over", "n"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare`. Printed, it is Markdown.

    Attributes
    ----------
    means : DataFrame
        A row for each `network`, `model` and `features`, with the `mean`, and the standard
        deviation `std` between the `n` repeats or layers that `over` names.
    differences : DataFrame
        A row for each classifier less its `baseline_model` on `baseline_features`: the mean
        `difference`, the interval from `low` to `high`, `p`, `p_adjusted` and `significant`. All
        but `p` allow for the number of comparisons. They are NaN where no test is possible.
    metric : str
        The column that was compared.
    """

    means: pd.DataFrame
    differences: pd.DataFrame
    metric: str

    def to_markdown(self) -> str:
        """Both tables as Markdown, in which every name stays text."""
        return as_markdown(self.means, self.differences, self.metric)

    def to_latex(self) -> str:
        """Both tables as LaTeX that needs no package, in which every name stays text."""
        return as_latex(self.means, self.differences, self.metric)

    def to_frame(self) -> pd.DataFrame:
        """Both tables as one, whose column `kind` is "mean" or "difference"."""
        parts = self.means.assign(kind="mean"), self.differences.assign(kind="difference")
        columns = dict.fromkeys(["kind", *_MEANS, *_DIFFERENCES])
        return pd.concat([x for x in parts if len(x)], ignore_index=True).reindex(
            columns=[*columns]
        )

    def __repr__(self) -> str:
        return self.to_markdown()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()


def compare(
    tables: Any, *, metric: str = "auroc", baseline: str | None = None, over: str = "auto"
) -> Comparison:
    """Compare classifiers: their means, and their paired differences with intervals.

    Models are compared on the same feature set, and feature sets under the same model. A model from
    `score_predictions` is compared with every other. Only results on the same splits are paired.
    The intervals hold all together with 95% confidence, by Bonferroni's correction.

    Parameters
    ----------
    tables : DataFrame, path, or a list or dict of them
        Tables of `evaluate_supervised` and `score_predictions`, or folders of `lpfeatures run`. A
        dict's keys name the networks, and so does a column `network`.
    metric : {"auroc", "average_precision"}, default="auroc"
        The figure to compare.
    baseline : str, optional
        A model or a feature set. Only differences from it are tested, which narrows the intervals.
    over : {"auto", "repeats", "layers"}, default="auto"
        What the spread and the tests are over. "repeats" uses each repeat's mean over layers, with
        twice Nadeau and Bengio's correction for splits that overlap. "layers" uses each layer's
        mean over repeats. "auto" is "repeats" if there are several.

    Returns
    -------
    Comparison
        It has the DataFrames `means` and `differences`, and the methods `to_markdown`, `to_latex`
        and `to_frame`.

    See Also
    --------
    evaluate_supervised : Make the tables.
    score_predictions : Add a model that was trained elsewhere.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0)
    >>> table = lp.evaluate_supervised(net, models="nb", features=["single", "all"], n_jobs=1)
    >>> lp.compare(table).differences[["features", "baseline_features"]].to_numpy().tolist()
    [['all', 'single']]
    """
    check_choice("metric", metric, ("auroc", "average_precision"))
    check_choice("value of over", over, ("auto", "repeats", "layers"))
    means, differences = [], []
    for network, rows in studies(tables, metric).items():
        by_repeat = over == "repeats" or (over == "auto" and rows["repeat"].nunique() > 1)
        unit = "repeat" if by_repeat else "layer"
        groups = rows.set_index(SPLIT).groupby(CLASSIFIER, sort=False)[metric]
        figures: dict[Any, pd.Series] = dict(iter(groups))
        for classifier, values in figures.items():
            each = values.groupby(unit).mean()
            means.append((network, *classifier, each.mean(), each.std(), f"{unit}s", len(each)))
        overlap = _overlap(rows) if by_repeat else 0
        for new, old in _pairs(list(figures), baseline):
            if len(paired := (figures[new] - figures[old]).dropna()):
                gain = mean_difference(paired, unit, overlap)
                differences.append((network, *new, *old, gain.mean, gain.error, f"{unit}s", gain.n))
    table = pd.DataFrame(means, columns=list(_MEANS))
    if baseline is not None and baseline not in (names := [*table["model"], *table["features"]]):
        raise unknown("model or feature set", baseline, dict.fromkeys(names))
    return Comparison(table, _tested(differences), metric)


def _overlap(rows: pd.DataFrame) -> float:
    """What is added to 1/n in the variance of a mean over n overlapping splits.

    Nadeau and Bengio (2003) add n_test / n_train, for the test rows that splits share. But a row
    that is tested in one split also trains the model in another, which can double the covariance
    when the signal is weak. So this is twice their term.
    """
    known = "n_test" in rows and "n_train" in rows
    return 2 * (float((rows["n_test"] / rows["n_train"]).mean()) if known else _USUAL_OVERLAP)


def _pairs(classifiers: list[tuple[str, str]], baseline: str | None) -> Iterator[tuple[Any, Any]]:
    """Each (model, features) with one that it is compared with. Feature sets come first."""
    pairs = sorted(combinations(classifiers, 2), key=lambda pair: pair[0][0] != pair[1][0])
    for old, new in pairs:
        if old[0] == new[0] or old[1] == new[1] or EXTERNAL in (old[1], new[1]):
            if baseline is None or (baseline in old and baseline not in new):
                yield new, old
            elif baseline in new and baseline not in old:
                yield old, new


def _tested(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*_DIFFERENCES[:6], "error", "over", "n"])
    mean, error, n = (table[name].to_numpy(float) for name in ("difference", "error", "n"))
    tests = max(int(np.isfinite(error).sum()), 1)
    half, p = (
        stats.t.isf(_LEVEL / 2 / tests, n - 1) * error,
        2 * stats.t.sf(abs(mean / error), n - 1),
    )
    table = table.assign(
        low=mean - half, high=mean + half, p=p, p_adjusted=np.minimum(p * tests, 1)
    )
    return table.assign(significant=table["p_adjusted"] < _LEVEL)[list(_DIFFERENCES)]
