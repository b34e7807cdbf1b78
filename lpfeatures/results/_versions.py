"""Which results of an earlier version of lpfeatures this one would compute differently.

When a release changes any figure of `lpfeatures run`, say which here, so that `--resume` computes
those parts of an older folder again and keeps the rest.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from .._version import __version__
from ..heuristics._monoplex import SCORES

EARLIER_VERSIONS = ("0.1.0",)
LATER_SETS = ("content",)  # that run by default, and that the earlier versions lack

# From either of these on, version 0.1.0 did not grow scikit-learn's forest.
_FOREST_ROWS, _FOREST_COLUMNS = 400, 1000
_MOST_FURTHER_COLUMNS = 24  # that direction, weights and times together give for each layer


def version_of(manifest: Mapping[str, Any]) -> str | None:
    return manifest.get("versions", {}).get("lpfeatures")


def can_resume(manifest: Mapping[str, Any]) -> bool:
    return version_of(manifest) in (__version__, *EARLIER_VERSIONS)


def changes_to_classifiers(manifest: Mapping[str, Any], rows: Iterable[Mapping]) -> list[str]:
    """What has changed, in words, among all that these rows of auroc.csv rest on."""
    if version_of(manifest) == __version__:
        return []
    changes = []
    for row in rows:
        if row["negatives"] != "uniform":
            changes.append(f"the {row['negatives']} negatives")
        if row["model"] == "rf" and _had_own_forest(manifest, row):
            changes.append("the random forest on large layers")
        if row["paths"] == "approximate":
            changes.append("the approximate path scores")
        if "attributes" in row["features"].split("+"):  # text, lists and dates are content now
            changes.append("the encoding of node attributes")
    return list(dict.fromkeys(changes))


def changes_to_rankings(manifest: Mapping[str, Any], cells: Iterable[Iterable[Any]]) -> list[str]:
    """The same for rows of top_k.csv, each as its cells in the order of the columns."""
    if version_of(manifest) == __version__:
        return []
    changes = []
    for _, heuristic, *rest in cells:
        if heuristic in ("ranker", "forecaster"):
            changes.append(f"the {heuristic}")
        elif "approximate" in rest:
            changes.append("the approximate path scores")
    return list(dict.fromkeys(changes))


def _had_own_forest(manifest: Mapping[str, Any], row: Mapping[str, Any]) -> bool:
    """The folder does not hold the number of columns, so this takes the most that there can be."""
    options, sets = manifest["options"], set(row["features"].split("+"))
    scores = len(options.get("heuristics", SCORES)) + len(options.get("scores", ()))
    a_layer = scores * bool(sets & {"monoplex", "all"})
    a_layer += _MOST_FURTHER_COLUMNS * bool(sets - {"monoplex", "multiplex", "all"})
    multiplex = len(options["correlations"]) * (1 + 2 * scores)
    columns = a_layer * len(manifest["layer_edges"]) + multiplex
    return row["n_train"] >= _FOREST_ROWS or columns >= _FOREST_COLUMNS
