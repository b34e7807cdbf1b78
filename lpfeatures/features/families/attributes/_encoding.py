"""How the columns of a node table become numbers. An encoding is learnt once, and then kept."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ...._errors import InputError
from ....network._indexed import IndexedNetwork
from ....network.content._kinds import column_kinds
from ..._names import safe_names

Encoding = dict[str, Any]  # of one column, in values that JSON can hold

# More flagged categories let a model learn more about who links to whom, at a column or two each.
_MOST_FLAGGED, _LEAST_FLAGGED_SHARE = 8, 0.02
_MOST_CODES = 12  # a column of so few whole numbers may well be a category in disguise
_HUGE = 1e15  # beyond it numbers grow by their logarithm, so that 32 bits hold their squares
_LEAST_SHARED = 0.05  # of a category's nodes must share their value with another node
_ALL_DIFFER = "nearly all of its values differ, and they are not numbers"
_NAMES = ("name", "title", "label")


def has_attributes(net: IndexedNetwork) -> bool:
    """A table that only gives the types says nothing that the admissible pairs do not."""
    return net.table is not None and any(x != "type" or net.types is None for x in net.table)


def has_plain_attributes(net: IndexedNetwork) -> bool:
    """Whether some attribute is neither text nor tags, which the family `content` serves better."""
    columns = () if net.table is None else net.table
    return any((x != "type" or net.types is None) and not _is_content(x, net) for x in columns)


def _is_content(label: str, net: IndexedNetwork) -> bool:
    return column_kinds(net)[label] in ("text", "tags")


def why_unusable(column: pd.Series) -> str:
    """Why a column gives no feature that could tell pairs apart. Empty if it gives one."""
    given = column.dropna()
    if given.empty:
        return "it is empty"
    if len(given) == len(column) and given.astype(str).nunique() == 1:
        return "it has one value throughout"
    if as_numbers(column) is None and _as_labels(given).duplicated(False).mean() < _LEAST_SHARED:
        return _ALL_DIFFER
    return ""


def unusable_note(table: pd.DataFrame, net: IndexedNetwork) -> str:
    """Names the columns that give no usable feature. Empty if there are none."""
    plain = (x for x in table if (x != "type" or net.types is None) and not _is_content(x, net))
    reasons = {x: why_unusable(table[x]) for x in plain}
    # Reasons call the nodes by such a column.
    reasons = {x: y for x, y in reasons.items() if y != _ALL_DIFFER or x.lower() not in _NAMES}
    named = [f"{label!r} ({reason})" for label, reason in reasons.items() if reason]
    if not named:
        return ""
    more = f"; and {len(named) - 5:,} more" if len(named) > 5 else ""
    return (
        f"These columns of the node table give no usable feature: {'; '.join(named[:5])}{more}. "
        "Features come from categories that nodes share, and from numbers, dates, text and tags. "
        "To have a column read as text or tags, name it in node_columns= (--node-columns)."
    )


def as_numbers(column: pd.Series) -> np.ndarray | None:
    """The values, with NaN in the gaps, or None for a category. Dates count in days."""
    column = column.infer_objects()
    if types.is_datetime64_any_dtype(column):
        column = column - pd.Timestamp(0, tz=column.dt.tz)
    if types.is_timedelta64_dtype(column):
        column = column.dt.total_seconds() / 86_400
    if types.infer_dtype(column) not in ("integer", "floating", "mixed-integer-float", "decimal"):
        return None
    values = column.to_numpy(dtype=float, na_value=np.nan)
    size = np.minimum(np.abs(values), np.finfo(float).max)
    grown = _HUGE * (1 + np.log(np.maximum(size, _HUGE) / _HUGE))
    return np.sign(values) * np.where(size > _HUGE, grown, size)


def _as_labels(column: pd.Series) -> pd.Series:
    return column.astype(str).where(column.notna())


def learn_encoding(column: pd.Series) -> Encoding:
    values = as_numbers(column)
    return _of_category(column) if values is None else _of_number(values[~np.isnan(values)])


def _of_category(column: pd.Series) -> Encoding:
    codes, labels = pd.factorize(_as_labels(column), sort=True)
    counts = np.bincount(codes[codes >= 0], minlength=len(labels))
    common = np.argsort(-counts, kind="stable")[:_MOST_FLAGGED]
    common = common[counts[common] >= max(2, _LEAST_FLAGGED_SHARE * counts.sum())]
    names = safe_names([f"is {label}" for label in labels[common]])
    flagged = dict(zip(names, common.tolist(), strict=True))
    return {"labels": labels.tolist(), "counts": counts.tolist(), "flagged": flagged}


def _of_number(given: np.ndarray) -> Encoding:
    if len(given) == 0:
        return {"median": 0.0, "spread": 0.0, "mean": 0.0, "deviation": 0.0, "coded": False}
    median = float(np.median(given))
    return {
        "median": median,
        "spread": float(np.abs(given - median).mean()),
        "mean": float(given.mean()),
        "deviation": float(given.std()) if np.ptp(given) else 0.0,
        "coded": bool((given % 1 == 0).all() and 2 < len(pd.unique(given)) <= _MOST_CODES),
    }


def is_category(encoding: Encoding) -> bool:
    return "labels" in encoding


def category_codes(column: pd.Series, encoding: Encoding) -> tuple[np.ndarray, np.ndarray]:
    """Each node's code, or -1 for a gap, and the rarity of each code, with a last 0 for the gaps.

    A value that is new since the fit gets a further code, as rare as one that a single node had.
    """
    known = pd.Series(encoding["labels"], dtype=object)
    codes, labels = pd.factorize(pd.concat([known, _as_labels(column).astype(object)]))
    counts = np.r_[encoding["counts"], np.ones(len(labels) - len(known))]
    return codes[len(known) :], np.append(np.log(max(sum(encoding["counts"]), 1) / counts), 0.0)


def numbers_of(column: pd.Series) -> np.ndarray:
    """The values of a column that held numbers when its encoding was learnt."""
    if column.isna().all():
        return np.full(len(column), np.nan)
    if (values := as_numbers(column)) is None:
        given = column.dropna()
        odd = given[pd.to_numeric(given.astype(str), errors="coerce").isna()]
        raise InputError(
            f"The column {column.name!r} of the node table held numbers when the model was fitted, "
            f"and now has {(given if odd.empty else odd).iloc[0]!r}. Give numbers or leave the "
            "cell empty, or fit a new model."
        )
    return values


def standardised(values: np.ndarray, encoding: Encoding) -> np.ndarray:
    """With mean 0 and variance 1 at the time of the fit, and 0 in the gaps."""
    if not encoding["deviation"]:
        return np.zeros(len(values))
    return np.nan_to_num((values - encoding["mean"]) / encoding["deviation"])
