"""Feature sets and their sums, such as "all+direction", as columns of one matrix."""

from collections.abc import Iterable, Iterator, Sequence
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


def checked_sets(given: Any, own: Iterable[str] = ()) -> tuple[str, ...]:
    """One name or several, as a tuple. Each is a set's name, or some joined by "+".

    Here and below, `own` holds the names of the user's `pair_features`, which are sets too.
    """
    many = isinstance(given, Iterable) and not isinstance(given, str)
    names, known = list(given) if many else [given], (*SETS, *own)
    for name in names:
        for part in name.split("+") if isinstance(name, str) else [name]:
            check_choice("feature set", part, known)
    return check_choices("feature set", names, names or known)


def default_sets(
    net: IndexedNetwork, own: Iterable[str] = (), without: Iterable[str] = ()
) -> tuple[str, ...]:
    """The paper's three. Then each further set alone and added to them, and all together."""
    further = [name for name in (*feature_sets(net), *own) if name not in (*PAPER_SETS, *without)]
    sums = [name for alone in further for name in (alone, f"all+{alone}")]
    return tuple(dict.fromkeys([*PAPER_SETS, *sums, "+".join(["all", *further])]))


def parts_of(names: Sequence[str], own: Iterable[str] = ()) -> list[str]:
    """The transformers that give all these sets. The paper's smaller two are columns of "all"."""
    parts = {part for name in names for part in name.split("+")}
    if len(parts.intersection(PAPER_SETS)) > 1:
        parts = parts.difference(PAPER_SETS) | {"all"}
    return [name for name in (*SETS, *own) if name in parts]


@dataclass(frozen=True)
class Matrices:
    """The training and test rows of several sets, with each column computed once."""

    train: np.ndarray
    test: np.ndarray
    names: np.ndarray  # of each column: a name that means the same for every target layer
    layers: np.ndarray  # of each column: the one layer that it describes, or -1
    scores: np.ndarray  # of each column of the paper's sets: the scores that are like its own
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
        described: list[tuple[str, int, str]] = []
        for name, step in steps.items():
            step.set_output(transform="default")
            trains.append(step.fit_transform(X_train, y_train))
            tests.append(step.transform(X_test))
            names = step.get_feature_names_out().tolist()
            spans[name] = span = range(len(described), len(described) + len(names))
            scorer = Scorer(net.seen_from(layer), ScoreOptions.of(step))
            described += _described(name, names, scorer, layer)
            if name == "all":
                raw = len(scorer.scores) * len(net.keys)
                spans["monoplex"], spans["multiplex"] = span[:raw], span[raw:]
        # By column, as trees read it, so that each set is one stretch of memory.
        train = np.empty((len(y_train), len(described)), order="F")
        np.concatenate(trains, axis=1, out=train)
        estimated = any(step.paths_ == "approximate" for step in steps.values())
        paths = "approximate" if estimated else "exact"
        labels, layers, scores = map(np.array, zip(*described, strict=True))
        return cls(train, np.hstack(tests), labels, layers, scores, spans, paths)

    def columns(self, name: str) -> slice | np.ndarray:
        """Those of a set or a sum. A slice where it can be, since that needs no copy."""
        chosen = np.unique(np.concatenate([self.spans[part] for part in name.split("+")]))
        whole = chosen[-1] - chosen[0] == len(chosen) - 1
        return slice(chosen[0], chosen[-1] + 1) if whole else chosen

    def importances(self, name: str, values: np.ndarray) -> list[dict[str, Any]]:
        """Each group's share of a model's importances, if it gave one for each column."""
        groups = self.names[self.columns(name)]
        if values.shape != groups.shape or not values.sum() > 0:
            return []
        shares = pd.Series(values / values.sum()).groupby(groups, sort=False).sum()
        return [{"feature": str(x), "importance": float(share)} for x, share in shares.items()]


def _described(
    feature_set: str, names: list[str], scorer: Scorer, target: int
) -> Iterator[tuple[str, int, str]]:
    """The entries of `Matrices.names`, `layers` and `scores` for one transformer's columns.

    The column `cn__lunch` is called "cn (target layer)" or "cn (other layers)".
    """
    places = {name: i for i, name in enumerate(safe_names(scorer.network.layers.as_tuple))}
    alike = _similar_scores(scorer) if feature_set in (*PAPER_SETS, "single") else {}
    by_layer = feature_set in SETS and feature_set not in ("multiplex", "attributes", "content")
    for name in names:
        score, _, where = name.partition("__")
        if by_layer and where in places:
            role = "target layer" if places[where] == target else "other layers"
            yield f"{score} ({role})", places[where], alike.get(score, "")
        else:
            yield name, target if feature_set == "single" else -1, alike.get(name, "")


def _similar_scores(scorer: Scorer) -> dict[str, str]:
    """For each score and heuristic, the scores with the same basis, such as "katz, rpr"."""
    bases = {x: x if (basis := scorer.score(x).basis) == "own" else basis for x in scorer.scores}
    alike = {x: ", ".join(y for y in bases if bases[y] == bases[x]) for x in bases}
    return alike | {x.name: alike.get(x.score, x.family) for x in scorer.multiplex}
