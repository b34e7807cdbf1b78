"""A run's tables, boiled down to what the report says. The wording is in the templates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..results._results import MODELS_RANKED, Results
from ..results._settings import typical_settings
from ._paired import Gain, paired_gain, set_with_other_layers

_MULTIPLEX_FORMS = ("cwc_", "cwh_", "ccwh_")
_MOST_FEATURES = 10
_MOST_PAIRS = 5


@dataclass
class Section:
    """The rows of one setting of an experiment. A script may log several, which are never mixed."""

    table: pd.DataFrame
    figure: str  # the stem of its figure's file
    label: str  # empty if it is the only one

    @property
    def n_layers(self) -> int:
        return self.table["layer"].nunique()

    @property
    def repeats(self) -> int:
        return self.table["repeat"].nunique()


class Supervised(Section):
    @cached_property
    def by_layer(self) -> pd.DataFrame:
        """AUROC, with a column for each (model, features)."""
        return _by_layer(self.table, ["model", "features"], "auroc")

    @property
    def ranking(self) -> list[tuple[tuple[str, str], float]]:
        """Each (model, features) with its mean AUROC, best first."""
        return list(self.by_layer.mean().sort_values(ascending=False, kind="stable").items())

    def grid(self, metric: str) -> pd.DataFrame:
        """The mean over layers, with a row for each model and a column for each feature set."""
        means = _by_layer(self.table, ["model", "features"], metric).mean().unstack()
        return means.reindex(self.table["model"].unique(), columns=self.table["features"].unique())

    @cached_property
    def gains(self) -> dict[str, dict[str | None, Gain]]:
        """What each feature set gains over monoplex: by model, and under None their mean."""
        return self._gains(("all", "multiplex"), "monoplex")

    @cached_property
    def further_gains(self) -> dict[str, dict[str | None, Gain]]:
        """Likewise, what each sum such as all+direction gains over all."""
        return self._gains([x for x in self.table["features"].unique() if x[:4] == "all+"], "all")

    @cached_property
    def layer_gains(self) -> dict[str, dict[str | None, Gain]]:
        """Likewise, what a set that draws on the other layers gains over single."""
        return self._gains(filter(None, [set_with_other_layers(self.table)]), "single")

    @property
    def comparisons(self) -> list[tuple[str, str, dict[str | None, Gain]]]:
        """All of these, each as a feature set, its baseline and the gains."""
        kinds = {"single": self.layer_gains, "monoplex": self.gains, "all": self.further_gains}
        return [(x, base, gains) for base, found in kinds.items() for x, gains in found.items()]

    def _gains(self, names: Iterable[str], baseline: str) -> dict[str, dict[str | None, Gain]]:
        found, models = {}, self.table.groupby("model", sort=False)
        for name in names:
            gains = {x: gain for x, rows in models if (gain := paired_gain(rows, name, baseline))}
            if overall := paired_gain(self.table, name, baseline):
                found[name] = gains | {None: overall}
        return found

    @property
    def reach(self) -> float:
        """How far from 0 the gains and their intervals go, so that one scale holds them all."""
        gains = [gain for *_, by_model in self.comparisons for gain in by_model.values()]
        return np.nanmax(np.abs([(x.low, x.mean, x.high, 0.001) for x in gains]))


class TopK(Section):
    @property
    def sought(self) -> str:
        """The edges to be found are "future" ones under the time protocol, and else "hidden"."""
        return "future" if "cut" in self.table else "hidden"

    def heuristics(self) -> pd.DataFrame:
        return self.table[~self.table["heuristic"].isin(MODELS_RANKED)]

    @cached_property
    def leaders(self) -> list[dict[str, Any]]:
        """The trained models and the best heuristic of each kind, best first."""
        means = _by_layer(self.table, ["heuristic"], "accuracy").mean()
        kinds: dict[str, dict[str, Any]] = {}
        for name, accuracy in means.sort_values(ascending=False, kind="stable").items():
            kind = "multiplex" if name.startswith(_MULTIPLEX_FORMS) else "monoplex"
            kind = name if name in MODELS_RANKED else kind
            leader = {"name": name, "kind": kind, "accuracy": accuracy, "among": 0}
            kinds.setdefault(kind, leader)["among"] += 1
        return list(kinds.values())

    @property
    def chance(self) -> pd.Series:
        """The accuracy of a random order, in each layer."""
        return self.table.groupby("layer", sort=False)["chance"].mean()


def supervised_parts(results: Results) -> list[Supervised]:
    setting = {"protocol": "{} protocol", "negatives": "{} negatives"}
    return [Supervised(*part) for part in _parts(results.auroc, "auroc", setting)]


def top_k_parts(results: Results) -> list[TopK]:
    return [TopK(*part) for part in _parts(results.top_k, "top_k", {"hide": "hide={}"})]


def _parts(
    table: pd.DataFrame, stem: str, setting: dict[str, str]
) -> Iterator[tuple[pd.DataFrame, str, str]]:
    varied = [column for column in setting if len(table) and table[column].nunique() > 1]
    if varied:
        for values, rows in table.groupby(varied, sort=False):
            words = (setting[column].format(x) for column, x in zip(varied, values, strict=True))
            yield rows, "_".join([stem, *values]), ", ".join(words)
    elif len(table):
        yield table, stem, ""


def _by_layer(table: pd.DataFrame, keys: list[str], metric: str) -> pd.DataFrame:
    """The mean over repeats, with a row for each layer, and columns in the table's order."""
    means = table.groupby(["layer", *keys])[metric].mean().unstack(keys)
    return means[table.set_index(keys).index.unique()]


def layer_table(
    results: Results, supervised: list[Supervised], top_k: list[TopK]
) -> tuple[list[str], list[dict[str, Any]]]:
    """The layers that have any result, and groups of columns with a value for each of them."""
    groups = []
    for part in supervised:
        table = part.by_layer
        for model in table.columns.unique("model"):
            groups.append(("auroc", f"AUROC, {model}", part.label, table[model]))
    for ranked in top_k:
        table = _by_layer(ranked.table, ["heuristic"], "accuracy")
        table = table[[leader["name"] for leader in ranked.leaders]]
        groups.append(("top_k", "Top-k accuracy", ranked.label, table.assign(chance=ranked.chance)))
    seen = {*results.auroc["layer"], *results.top_k["layer"]}
    layers = [layer for layer in results.layer_edges if layer in seen]
    return layers, [
        {
            "kind": kind,
            "title": f"{title} ({label})" if label else title,
            "columns": list(table),
            "rows": table.reindex(layers).to_numpy(float).tolist(),
        }
        for kind, title, label, table in groups
    ]


def leading_features(results: Results) -> dict[str, dict[str, pd.Series]]:
    """By feature set, widest first, and then by model: the largest mean shares of importance."""
    found: dict[str, dict[str, pd.Series]] = {}
    for (features, model), rows in results.importances.groupby(["features", "model"], sort=False):
        shares = _by_layer(rows, ["feature"], "importance").fillna(0).mean()
        found.setdefault(features, {})[model] = shares[shares > 0].nlargest(_MOST_FEATURES)
    order = {"all": 0, "multiplex": 1, "monoplex": 2}
    return {x: found[x] for x in sorted(found, key=lambda x: (-x.count("+"), order.get(x, 3)))}


def permutation_tables(results: Results) -> list[dict[str, Any]]:
    """For each way to group features: the mean loss of AUROC, by group (rows) and by model."""
    tables, table = [], results.permutation_importances
    for by in ("family", "score", "role", "layer"):
        for features, rows in table[table["by"] == by].groupby("features", sort=False):
            losses = _by_layer(rows, ["model", "group"], "importance").mean().unstack("model")
            order = losses.mean(axis=1).sort_values(ascending=False, kind="stable").index
            shown = losses.loc[order[:_MOST_FEATURES], rows["model"].unique()]
            facts = {"n_layers": rows["layer"].nunique(), "left_out": len(losses) - len(shown)}
            tables.append({"by": by, "features": features, "losses": shown} | facts)
    return tables


def chosen_settings(auroc: pd.DataFrame) -> list[tuple[str, str, dict[str, Any]]]:
    """For each tuned model and feature set, the typical value of each setting over the splits."""
    if "settings" not in auroc:
        return []
    groups = auroc.dropna(subset="settings").groupby(["model", "features"], sort=False)["settings"]
    return [(model, features, typical_settings(texts)) for (model, features), texts in groups]


def closest_layers(matrix: pd.DataFrame) -> list[tuple[str, str, float]]:
    """The pairs of layers with the strongest correlation, of either sign."""
    rows, columns = np.triu_indices(len(matrix), 1)
    values = matrix.to_numpy()[rows, columns]
    strongest = np.argsort(-np.abs(values), kind="stable")[:_MOST_PAIRS]
    return [(matrix.index[rows[i]], matrix.index[columns[i]], values[i]) for i in strongest]
