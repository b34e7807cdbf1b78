"""The tables of other libraries, such as polars and pyarrow, as pandas DataFrames."""

import sys
from collections.abc import Callable
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np
import pandas as pd

from .._errors import InputError

_TABLES = (nw.DataFrame, nw.LazyFrame)
_NO_CONVERSION = (pd.DataFrame, pd.Series, np.ndarray, list, tuple, dict, str, type(None))


def as_pandas(given: Any) -> Any:
    """Any library's table as a pandas DataFrame with the same column names.

    A lazy table is computed, so call this once and pass the result on. A pandas DataFrame, and
    anything that is not a table, is returned as it is.
    """
    if isinstance(given, _NO_CONVERSION):
        return given
    if _is_arrow(given):
        return _converted(lambda: sys.modules["pyarrow"].table(given).to_pandas(), given)
    table = nw.from_native(given, pass_through=True)
    if isinstance(table, nw.LazyFrame):
        return _converted(lambda: table.collect().to_pandas(), given)
    if isinstance(table, nw.DataFrame):
        return _converted(table.to_pandas, given)
    return given


def column_names(given: Any) -> list[Any] | None:
    """The names of a table's columns, without computing it. None if it is not a table."""
    if isinstance(given, _NO_CONVERSION):
        return list(given.columns) if isinstance(given, pd.DataFrame) else None
    if _is_arrow(given):
        return list(given.schema.names)
    table = nw.from_native(given, pass_through=True)
    return table.collect_schema().names() if isinstance(table, _TABLES) else None


def _is_arrow(given: Any) -> bool:
    """pyarrow's batches are tables too, though narwhals does not know them."""
    arrow = sys.modules.get("pyarrow")
    kinds = (arrow.Table, arrow.RecordBatch, arrow.RecordBatchReader) if arrow else ()
    return isinstance(given, kinds)


def _converted(convert: Callable[[], pd.DataFrame], given: Any) -> pd.DataFrame:
    try:
        return convert()
    except MemoryError:
        raise
    except Exception as error:  # each library has errors of its own
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(
            f"Cannot convert this {type(given).__name__} to a pandas DataFrame: {cause}. Correct "
            "the table, or the query that makes it."
        ) from error
