"""Each study's summary tables. A cell is a mean and the half-width of its 95% t interval."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .measure import MONOPLEX, median_between
from .plan import NULLS, READINGS

Tables = dict[str, pd.DataFrame]

FEATURES = ["monoplex", "multiplex", "all"]
# Tables 1 and 2 of the paper, in the order of FEATURES.
PUBLISHED = {
    ("eu-air", "logreg"): (0.893, 0.957, 0.900),
    ("eu-air", "nb"): (0.963, 0.954, 0.977),
    ("eu-air", "rf"): (0.985, 0.967, 0.994),
    ("pierre-auger", "logreg"): (0.995, 0.999, 0.996),
    ("pierre-auger", "nb"): (0.995, 0.998, 0.999),
    ("pierre-auger", "rf"): (0.991, 0.995, 0.996),
}


class Estimate(NamedTuple):
    mean: float
    half_width: float

    def __str__(self) -> str:
        interval = "" if np.isnan(self.half_width) else f" ± {self.half_width:.3f}"
        return f"{self.mean:.3f}{interval}"


def estimate(values: pd.Series) -> Estimate:
    return Estimate(values.mean(), values.sem() * stats.t.ppf(0.975, len(values) - 1))


def _by_repeat(rows: pd.DataFrame, column: str = "heuristic", of: str = "accuracy") -> pd.DataFrame:
    """Means over layers, with a row for each repeat and a column for each value of `column`."""
    return rows.pivot_table(of, "repeat", column, sort=False)


def _summary(rows: pd.DataFrame, keys: list[str], line: Callable[..., dict]) -> pd.DataFrame:
    """One `line` for each value of `keys`."""
    groups = rows.groupby(keys, sort=False)
    index = pd.MultiIndex.from_tuples([key for key, _ in groups], names=keys)
    return pd.DataFrame([line(part) for _, part in groups], index)


def _best(scores: pd.DataFrame, family: str, names: list[str]) -> dict:
    """The best of `names`, chosen in hindsight."""
    best = scores[names].mean().idxmax()
    return {f"best {family}": estimate(scores[best]), f"which {family}": best}


def _gains(scores: pd.DataFrame, form: str) -> pd.DataFrame:
    """What a form such as cwh_e adds to each monoplex score, on the same hidden edges."""
    return pd.DataFrame({name: scores[f"{form}_{name}"] - scores[name] for name in MONOPLEX})


def _families(rows: pd.DataFrame) -> dict:
    scores = _by_repeat(rows)
    line = _best(scores, "monoplex", MONOPLEX) | {"cwc_e": estimate(scores["cwc_e"])}
    for family in ("cwh", "ccwh"):
        if names := list(scores.filter(regex=f"^{family}_[ed]_")):
            line |= _best(scores, family, names)
    return line


def _against_baselines(rows: pd.DataFrame) -> pd.DataFrame:
    """How many of the 8 scores each form improves or harms, beyond the paired interval."""

    def line(part: pd.DataFrame) -> dict:
        scores, counts = _by_repeat(part), {}
        for form in ("cwh_e", "cwh_d", "ccwh_e", "ccwh_d"):
            gains = [estimate(gain) for _, gain in _gains(scores, form).items()]
            better, worse = (sum(sign * g.mean > g.half_width for g in gains) for sign in (1, -1))
            counts[form] = f"{better} better, {worse} worse"
        return counts

    return _summary(rows, ["network" if "network" in rows else "correlation"], line)


def figure2(rows: pd.DataFrame) -> Tables:
    def generator(part: pd.DataFrame) -> dict:
        return {
            "largest miss": (part["reached"] - part["correlation"]).abs().max(),
            "share of degrees below 3": part["below_3"].mean(),
            "largest degree": part["largest_degree"].mean(),
        }

    def mean_gain(part: pd.DataFrame) -> dict:
        return _gains(_by_repeat(part), "cwh_e").mean().to_dict()

    keys, published = ["preserve_degrees", "correlation"], rows[~rows["preserve_degrees"]]
    return {
        "accuracy": _summary(rows, keys, _families).sort_index(),
        "against baselines": _against_baselines(published),
        "gain of cwh_e": _summary(published, ["correlation"], mean_gain),
        "generators": _summary(rows, keys, generator).sort_index(),
    }


def sweeps(rows: pd.DataFrame) -> Tables:
    return {"accuracy": _summary(rows, ["nodes", "layers", "correlation"], _families)}


def matrix_of(rows: pd.DataFrame) -> pd.DataFrame:
    """The correlation matrix in the rows of one network and property."""
    values = rows.filter(regex="^with_").dropna(axis=1).to_numpy()
    return pd.DataFrame(values, rows["layer"], rows["layer"])


def figure3(rows: pd.DataFrame) -> Tables:
    def line(part: pd.DataFrame) -> dict:
        kinds = part.groupby("kind", sort=False)
        medians = {f"median {kind}": median_between(matrix_of(each)) for kind, each in kinds}
        return medians | {"edges also in another layer": part["shared"].mean()}

    return {"correlation": _summary(rows, ["network"], line)}


def figure4(rows: pd.DataFrame) -> Tables:
    def properties(part: pd.DataFrame) -> dict:
        scores = _by_repeat(part)
        families = [(family, kind) for family in ("cwc", "cwh", "ccwh") for kind in "edt"]
        return {f"{f}_{k}": scores.filter(regex=f"^{f}_{k}").mean().max() for f, k in families}

    stated = rows[rows["reading"] == READINGS[0]]
    mean_k = stated.groupby(["network", "heuristic", "repeat"])["k"].transform("mean")
    pooled = stated.assign(
        reading="pooled over edges", accuracy=stated["accuracy"] * stated["k"] / mean_k
    )
    readings = _summary(pd.concat([rows, pooled]), ["network", "reading"], _families)
    return {
        "readings": readings.loc[rows["network"].unique()],
        "against baselines": _against_baselines(stated),
        "properties": _summary(stated, ["network"], properties),
    }


def threshold(rows: pd.DataFrame) -> Tables:
    def line(part: pd.DataFrame) -> dict:
        scores = _by_repeat(part, "null")
        changes = {f"change with {n}": estimate(scores[n] - scores["none"]) for n in NULLS[1:]}
        return {"no threshold": scores["none"].mean()} | changes

    rows = rows[rows["heuristic"].str.contains("_[ed](?:_|$)")]
    rows = rows.assign(form=rows["heuristic"].str.extract("^([a-z]+_[ed])", expand=False))
    tables = {"synthetic": _summary(rows, ["nodes", "layers", "form"], line)}
    if "network" in rows:
        real = rows.assign(null=rows["reading"].replace(READINGS[0], "none"))
        tables["public"] = _summary(real, ["network", "form"], line)
    return tables


def null(rows: pd.DataFrame) -> Tables:
    def line(part: pd.DataFrame) -> dict:
        return {
            "formula mean": part["mean"].iloc[0],
            "simulated mean": estimate(part["overlap"]),
            "formula variance": part["variance"].iloc[0],
            "simulated variance": part["overlap"].var(),
            "share kept": part["kept"].mean(),
        }

    return {"overlap": _summary(rows, ["network", "drawn"], line)}


def _feature_sets(rows: pd.DataFrame) -> dict:
    scores = _by_repeat(rows, "features", "auroc")
    gain = estimate(scores["all"] - scores["monoplex"])
    return {name: estimate(scores[name]) for name in FEATURES} | {"all less monoplex": gain}


def leak(rows: pd.DataFrame) -> Tables:
    return {"auroc": _summary(rows, ["protocol", "model"], _feature_sets)}


def auroc(rows: pd.DataFrame) -> Tables:
    def side_by_side(part: pd.DataFrame) -> dict:
        network, model, features = part[["network", "model", "features"]].iloc[0]
        published = dict(zip(FEATURES, PUBLISHED.get((network, model), ()), strict=False))
        ours = _by_repeat(part, "protocol", "auroc")
        return {"published": published.get(features)} | {p: estimate(ours[p]) for p in ours}

    # A sample of layers is measured once, and its interval is over those layers.
    rows = rows.assign(repeat=rows["repeat"].astype(str).where(rows["repeats"] > 1, rows["layer"]))
    uniform = rows[rows["negatives"] == "uniform"]
    keys = ["network", "protocol", "negatives", "model"]
    return {
        "protocols": _summary(uniform, ["network", "model", "features"], side_by_side),
        "feature sets": _summary(rows, keys, _feature_sets),
    }


def single(rows: pd.DataFrame) -> Tables:
    """What the other layers add. As in a run's report, the intervals are over layers."""

    def line(part: pd.DataFrame) -> dict:
        scores = part.pivot_table("auroc", "layer", "features")
        gains = scores["all"] - scores["single"]
        counts = {
            "all less single": estimate(gains),
            "layers that gain": f"{(gains > 0).sum()} of {len(gains)}",
        }
        return {name: scores[name].mean() for name in ("single", "all")} | counts

    return {
        "mean of the models": _summary(rows, ["network"], line),
        "by model": _summary(rows, ["network", "model"], line),
    }


BY_STUDY = {
    f.__name__: f for f in (figure2, sweeps, figure3, figure4, threshold, null, leak, auroc, single)
}


def markdown(tables: Tables) -> str:
    def cell(value: object) -> str:
        if value is None or (isinstance(value, float) and np.isnan(value)):
            return ""
        return f"{value:.3f}" if isinstance(value, float) else str(value)

    lines = []
    for title, table in tables.items():
        header = [*table.index.names, *table.columns]
        body = [[*map(_label, key), *map(cell, row)] for key, row in table.iterrows()]
        grid = [header, ["---"] * len(header), *body]
        lines += [f"## {title}", "", *(f"| {' | '.join(row)} |" for row in grid), ""]
    return "\n".join(lines)


def metrics(study: str, tables: Tables) -> dict[str, float]:
    """The numbers of a study's first table, under keys such as leak/holdout/rf/all."""
    found = {}
    for key, row in next(iter(tables.values())).iterrows():
        for column, value in row.items():
            number = value.mean if isinstance(value, Estimate) else value
            if isinstance(number, float) and not np.isnan(number):
                path = "/".join([study, *map(_label, key), str(column)])
                found[re.sub(r"[^\w./-]+", "_", path)] = number
    return found


def _label(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
