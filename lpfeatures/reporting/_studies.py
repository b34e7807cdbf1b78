"""Sorting result tables and folders into groups that were measured on the same splits."""

import os
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import InputError
from ..network._user_tables import as_pandas
from ..results._results import load_results

CLASSIFIER, SPLIT = ["model", "features"], ["layer", "repeat"]
_REMEDY = "Give tables of evaluate_supervised, or folders that `lpfeatures run` wrote."


@dataclass
class _Input:
    """The rows of one table or folder for one network, protocol and kind of negatives."""

    rows: pd.DataFrame
    network: str
    origin: str  # the folder's name, or the table's key or number
    identity: Hashable  # equal for inputs that can share splits

    @property
    def splits(self) -> Hashable:
        facts = [x for x in ("protocol", "negatives", "n_train", "n_test", "cut") if x in self.rows]
        cells = self.rows[[*SPLIT, *facts]].astype(str).itertuples(index=False, name=None)
        return self.identity, frozenset(cells)


def studies(given: Any, metric: str) -> dict[str, pd.DataFrame]:
    """The rows by a label for their network. Only rows under one label can be paired."""
    groups: dict[Hashable, list[_Input]] = {}
    for part in _inputs(given, metric):
        groups.setdefault(part.splits, []).append(part)
    if not groups:
        raise InputError(f"There are no classifiers' results to compare. {_REMEDY}")
    labels = [_label(parts) for parts in groups.values()]
    counts = Counter(labels)
    found: dict[str, pd.DataFrame] = {}
    for label, parts in zip(labels, groups.values(), strict=True):
        label = label if counts[label] == 1 else f"{label} ({parts[0].origin})"
        found[label if label not in found else f"{label} {len(found) + 1}"] = _merged(parts, metric)
    return found


def _label(parts: list[_Input]) -> str:
    words, first = [" / ".join(dict.fromkeys(x.network for x in parts))], parts[0].rows.iloc[0]
    for column, usual in (("protocol", "holdout"), ("negatives", "uniform")):
        if first.get(column, usual) not in (usual, "unknown"):
            words.append(f"{first[column]} {column}")
    return ", ".join(words)


def _merged(parts: list[_Input], metric: str) -> pd.DataFrame:
    """A model that several inputs have, with other figures, is named after each of them."""
    rows = pd.concat([x.rows.assign(origin=x.origin) for x in parts], ignore_index=True)
    figures = rows.groupby([*CLASSIFIER, *SPLIT], sort=False)[metric].agg(["min", "max"])
    differing = figures[figures["max"] - figures["min"] > 1e-12].index.get_level_values("model")
    renamed = rows["model"] + " (" + rows["origin"] + ")"
    rows["model"] = renamed.where(rows["model"].isin(differing), rows["model"])
    return rows.drop_duplicates([*CLASSIFIER, *SPLIT])


def _inputs(given: Any, metric: str) -> Iterator[_Input]:
    given = as_pandas(given)
    if isinstance(given, pd.DataFrame | str | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    items = list(given.items() if isinstance(given, Mapping) else ((None, x) for x in given))
    paths = [Path(x).expanduser().absolute() for _, x in items if isinstance(x, str | os.PathLike)]
    short = len({path.name for path in paths}) == len(set(paths))
    digests: dict[Hashable, str] = {}
    for number, (key, item) in enumerate(items, 1):
        if isinstance(item, str | os.PathLike):
            results = load_results(folder := Path(item).expanduser())
            table, name = results.auroc, results.name
            origin = folder.absolute().name if short else str(item)
            identity: Hashable = results.digest, results.seed
            if results.negatives != "uniform":  # versions draw them differently
                identity = identity, results.versions.get("lpfeatures")
        else:
            table, origin = _checked(as_pandas(item), metric), f"table {number}"
            digest = table.attrs.get("digest", number)
            name = digests.setdefault(digest, f"network {len(digests) + 1}")
            identity = digest, table.attrs.get("seed")
        if key is not None:
            name = origin = str(key)
        table = table.astype(dict.fromkeys(["layer", *CLASSIFIER], str))
        table.attrs = {}
        settings = [x for x in ("network", "protocol", "negatives") if x in table]
        for _, rows in table.groupby(settings or (lambda row: 0), sort=False, dropna=False):
            if rows.duplicated([*CLASSIFIER, *SPLIT]).any():
                raise InputError(
                    f"Several rows of {origin} have the same model, features, layer and repeat. "
                    "Give each result as a table of its own, or add a column 'network'."
                )
            own = str(rows["network"].iloc[0]) if "network" in rows else None
            yield _Input(rows, own or name, origin, (identity, own))


def _checked(table: Any, metric: str) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Cannot compare a {type(table).__name__}. {_REMEDY}")
    if missing := [x for x in (*CLASSIFIER, *SPLIT, metric) if x not in table]:
        raise InputError(f"A table lacks the columns {', '.join(missing)}. {_REMEDY}")
    if len(table) and (table[metric].dtype.kind not in "fiu" or table[metric].isna().any()):
        raise InputError(f"The column {metric!r} has gaps or text. Remove those rows.")
    return table
