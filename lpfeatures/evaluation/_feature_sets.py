"""Feature sets and their sums, such as "all+direction", as columns of one matrix."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import check_choice, check_choices
from ..features._names import safe_names
from ..features._sets import FEATURE_SETS, SETS, feature_sets
from ..heuristics._scorer import ScoreOptions, Scorer
from ..network._indexed import IndexedNetwork

PAPER_SETS = tuple(FEATURE_SETS)
SET_NAMES = tuple(SETS)


def checked_sets(given: Any) -> tuple[str, ...]:
    """One name or several, as a tuple. Each is a set's name, or some joined by "+"."""
    many = isinstance(given, Iterable) and not isinstance(given, str)
    names = list(given) if many else [given]
    for name in names:
        for part in name.split("+") if isinstance(name, str) else [name]:
            check_choice("feature set", part, SET_NAMES)
    return check_choices("feature set", names, names or SET_NAMES)


def default_sets(net: IndexedNetwork) -> tuple[str, ...]:
    """The paper's three. Then each further set alone and added to them, and all together."""
    further = [name for name in feature_sets(net) if name not in PAPER_SETS]
    sums = [name for alone in further for name in (alone, f"all+{alone}")]
    return tuple(dict.fromkeys([*PAPER_SETS, *sums, "+".join(["all", *further])]))


def parts_of(names: Sequence[str]) -> list[str]:
    """The transformers that give all these sets. The paper's smaller two are columns of "all"."""
    parts = {part for name in names for part in name.split("+")}
    if len(parts.intersection(PAPER_SETS)) > 1:
        parts = parts.difference(PAPER_SETS) | {"all"}
    return [name for name in SET_NAMES if name in parts]


@dataclass(frozen=True)
class Matrices:
    """The training and test rows of several sets, with each column computed once."""

    train: np.ndarray
    test: np.ndarray
    groups: np.ndarray  # of each column: a name that means the same for every target layer
    spans: dict[str, range]  # the columns of each set
    paths: str

    @classmethod
    def of(
        cls,
        steps: dict[str, Any],
        net: IndexedNetwork,
        layer: int,
        X_train: pd.DataFrame,
        y_train: np.ndarray,
        X_test: pd.DataFrame,
    ) -> "Matrices":
        """`steps` are unfitted transformers, by the names of their sets."""
        trains, tests, spans = [], [], {}
        groups: list[str] = []
        grouped = _grouping(net, layer)
        for name, step in steps.items():
            step.set_output(transform="default")
            trains.append(step.fit_transform(X_train, y_train))
            tests.append(step.transform(X_test))
            names = step.get_feature_names_out().tolist()
            spans[name] = span = range(len(groups), len(groups) + len(names))
            groups += names if name in ("multiplex", "attributes") else map(grouped, names)
            if name == "all":
                raw = len(Scorer(net.seen_from(layer), ScoreOptions.of(step)).scores) * len(
                    net.keys
                )
                spans["monoplex"], spans["multiplex"] = span[:raw], span[raw:]
        # By column, as trees read it, so that each set is one stretch of memory.
        train = np.empty((len(y_train), len(groups)), order="F")
        np.concatenate(trains, axis=1, out=train)
        estimated = any(step.paths_ == "approximate" for step in steps.values())
        paths = "approximate" if estimated else "exact"
        return cls(train, np.hstack(tests), np.array(groups), spans, paths)

    def columns(self, name: str) -> slice | np.ndarray:
        """Those of a set or a sum. A slice where it can be, since that needs no copy."""
        chosen = np.unique(np.concatenate([self.spans[part] for part in name.split("+")]))
        whole = chosen[-1] - chosen[0] == len(chosen) - 1
        return slice(chosen[0], chosen[-1] + 1) if whole else chosen

    def importances(self, name: str, values: np.ndarray) -> list[dict[str, Any]]:
        """Each group's share of a model's importances, if it gave one for each column."""
        groups = self.groups[self.columns(name)]
        if values.shape != groups.shape or not values.sum() > 0:
            return []
        shares = pd.Series(values / values.sum()).groupby(groups, sort=False).sum()
        return [{"feature": str(x), "importance": float(share)} for x, share in shares.items()]


def _grouping(net: IndexedNetwork, layer: int) -> Callable[[str], str]:
    """Turns `cn__lunch` into "cn (target layer)" or "cn (other layers)"."""
    layers = safe_names(net.layers.as_tuple)
    places = dict.fromkeys(layers, "other layers") | {layers[layer]: "target layer"}

    def grouped(name: str) -> str:
        score, _, where = name.partition("__")
        return f"{score} ({places[where]})" if where in places else name

    return grouped
