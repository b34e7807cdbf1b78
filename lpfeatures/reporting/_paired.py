"""The difference between two classifiers on the same splits. See docs/report.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Gain:
    """A mean difference and its 95% interval, whose ends are NaN where there can be none."""

    mean: float
    low: float
    high: float
    unit: str  # what the interval is over: "layer", or "repeat" if there is one layer
    n: int
    ahead: int  # units where the difference is above 0
    behind: int
    error: float = np.nan  # the standard error of the mean

    @property
    def verdict(self) -> str:
        """One of better, worse, unclear, same and unknown."""
        if self.ahead == self.behind == 0:
            return "same"
        if np.isnan(self.low):
            return "unknown"
        return "better" if self.low > 0 else "worse" if self.high < 0 else "unclear"


def paired_gain(auroc: pd.DataFrame, features: str, baseline: str = "monoplex") -> Gain | None:
    """`features` less `baseline`, averaged over models. None if they share no split.

    `auroc` holds rows of one protocol and one kind of negatives.
    """
    split = ["layer", "repeat", "model"]
    new, old = (auroc[auroc["features"] == name].set_index(split) for name in (features, baseline))
    differences = (new["auroc"] - old["auroc"]).dropna()
    if differences.empty:
        return None
    # Repeats of a layer reuse its edges, so a layer counts once however many it has.
    if differences.index.get_level_values("layer").nunique() > 1:
        return mean_difference(differences, "layer", overlap=0)
    # Nadeau and Bengio's correction (2003) for splits that share their training rows.
    shared = new.loc[differences.index]
    return mean_difference(
        differences, "repeat", overlap=(shared["n_test"] / shared["n_train"]).mean()
    )


def set_with_other_layers(auroc: pd.DataFrame) -> str | None:
    """The feature set to compare with "single", to learn what the other layers add."""
    sets = set(auroc["features"])
    return next((x for x in ("all", "monoplex", "multiplex") if {x, "single"} <= sets), None)


def mean_difference(differences: pd.Series, unit: str, overlap: float) -> Gain:
    """Student's interval over one level of the index. `overlap` is added to 1/n in the variance."""
    values = differences.groupby(unit).mean().to_numpy(float)
    n, mean, error = len(values), float(values.mean()), np.nan
    # Small test sets give few distinct AUROCs. Equal differences are then no sign of certainty.
    if np.ptp(values) > _ROUNDING:
        error = float(np.sqrt((1 / n + overlap) * values.var(ddof=1)))
    half = float(stats.t.ppf(0.975, n - 1)) * error
    ahead, behind = int((values > _ROUNDING).sum()), int((values < -_ROUNDING).sum())
    return Gain(mean, mean - half, mean + half, unit, n, ahead, behind, error)
