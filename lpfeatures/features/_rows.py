"""A transformer's X: pairs of node labels, each perhaps with a time."""

from collections.abc import Iterable, Sized
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils.validation import validate_data

from .._errors import InputError, warn
from ..network._indexed import IndexedNetwork
from ..network._user_pairs import end_places, named_places, pair_columns, split_rows
from ..network._user_tables import as_pandas, column_names


class PairRows(NamedTuple):
    u: np.ndarray
    v: np.ndarray
    time: np.ndarray | None  # on the network's clock


def read_rows(X: Any, net: IndexedNetwork) -> PairRows:
    pairs, times = _without_times(as_pandas(X), net.clock is not None)
    u, v = (net.nodes.codes(column) for column in pair_columns(pairs))
    if (u == v).any():
        row = int(np.argmax(u == v))
        raise InputError(
            f"Pair {row} joins {net.nodes.as_tuple[u[row]]!r} to itself. Scores are defined for "
            "two different nodes: remove that pair. If permutation_importance made it, by "
            "shuffling the ends, give it the features instead: "
            "permutation_importance(pipeline[-1], pipeline[:-1].transform(X), y)."
        )
    if times is None:
        return PairRows(u, v, None)
    if net.clock is None:
        raise InputError(
            "X has a column 'time', but the network has no times. Read it with timed=True, or "
            "leave the column out."
        )
    return PairRows(u, v, net.clock.values(times))


def _without_times(X: Any, timed: bool) -> tuple[Any, Any]:
    """The pairs, and the times or None. In a timed network, a third column without a name is it."""
    if isinstance(X, pd.DataFrame):
        place = _time_place(list(X.columns))
        pairs = X if place is None else X.iloc[:, np.arange(X.shape[1]) != place]
        if pairs.shape[1] > 2:
            raise InputError(
                f"X has the columns {list(X.columns)}, but this step takes only the two of node "
                "labels, and 'time'. Use a ColumnTransformer to keep your own columns beside its "
                "features."
            )
        return pairs, None if place is None else X.iloc[:, place]
    if not timed or hasattr(X, "toarray") or not isinstance(X, Iterable):
        return X, None
    rows = np.asarray(X) if hasattr(X, "__array__") else list(X)
    if not (len(rows) and isinstance(rows[0], Sized) and len(rows[0]) == 3):
        return rows, None
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return rows[:, :2], pd.Series(rows[:, 2]).infer_objects()
    source, target, time = split_rows(rows, 3, "Give (source, target, time) in every row.")
    return np.column_stack([source, target]), pd.Series(time).infer_objects()


def _time_place(names: list[Any]) -> int | None:
    return named_places(names).get("time") if len(names) > 2 else None


def note_columns(step: Any, X: Any, rows: PairRows) -> None:
    """Set scikit-learn's `n_features_in_` and `feature_names_in_`."""
    names, width = column_names(X), 2 + (rows.time is not None)
    shaped = np.empty((0, width)) if names is None else pd.DataFrame(columns=names)
    validate_data(step, shaped, skip_check_array=True)


def check_columns(step: Any, X: Any) -> None:
    """Warn if the source and the target come from columns with other names than in `fit`."""
    fitted, names = getattr(step, "feature_names_in_", None), column_names(X)
    if fitted is None or names is None:
        return
    if (then := _end_names(list(fitted))) != (now := _end_names(names)):
        warn(
            f"The source and the target were the columns {then} in fit, and are now taken from "
            f"{now}. If that is not meant, give X the columns that it had in fit."
        )


def _end_names(names: list[Any]) -> list[Any]:
    time = _time_place(names)
    others = [name for place, name in enumerate(names) if place != time]
    return [others[place] for place in end_places(others) or ()]
