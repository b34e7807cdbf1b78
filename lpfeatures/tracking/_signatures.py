"""What a logged model declares to MLflow, and how labels survive a request.

MLflow enforces one type for each declared input column. Text refuses a DataFrame of integer ids,
integers refuse text, and `AnyType` refuses every CSV request. With no columns declared it takes
them all, but reads a CSV request with `pandas.read_csv`, which turns the id 035 into 35. So the
model turns such values back, and declares text columns only where two labels would be read alike.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*(e[-+]?\d+)?|\.\d+(e[-+]?\d+)?|inf|infinity)", re.I | re.A)
# The texts that `pandas.read_csv` documents as missing.
_MISSING = {
    *("#N/A", "#N/A N/A", "#NA", "-1.#IND", "-1.#QNAN", "-NaN", "-nan", "1.#IND", "1.#QNAN"),
    *("<NA>", "N/A", "NA", "NULL", "NaN", "None", "n/a", "nan", "null"),
}
_MOST_DIGITS = 20  # of a whole number that pandas reads exactly


def _parsed(value: Any) -> Hashable | None:
    """One key for a text and for what pandas makes of it. None if it stays text."""
    if isinstance(value, str):
        if value in _MISSING or value.lower() in ("true", "false"):
            return "missing" if value in _MISSING else value.lower()
        if not _NUMBER.fullmatch(text := value.strip()):
            return None
        return (
            int(text) if text.lstrip("+-").isdigit() and len(text) <= _MOST_DIGITS else float(text)
        )
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return "missing" if pd.isna(value) is True else value


class Spellings:
    """The text labels that a CSV parser would change, by what it makes of them."""

    def __init__(self, labels: Iterable[Any]) -> None:
        found: dict[Hashable, list[str]] = {}
        for label in labels:
            if isinstance(label, str) and (key := _parsed(label)) is not None:
                found.setdefault(key, []).append(label)
        self.ambiguous = any(len(texts) > 1 for texts in found.values())
        self.labels = [x[0] for key, x in found.items() if len(x) == 1 and x[0] != str(key)]
        self.labels += found.get("true", [])[:1] + found.get("false", [])[:1]
        self._texts = {_parsed(label): label for label in self.labels}

    def restored(self, column: pd.Series) -> pd.Series:
        """Text is taken as it stands, so "35" never means 035."""
        if not self._texts:
            return column
        values = [x if isinstance(x, str) else self._texts.get(_parsed(x), x) for x in column]
        return pd.Series(values, column.index, object)


def signature(as_text: Sequence[str], outputs: Any, params: dict[str, Any] | None = None) -> Any:
    """`as_text` are the input columns to declare, if any. `params` has the defaults."""
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    specs = [
        ParamSpec(name, "boolean" if isinstance(default, bool) else "long", default)
        for name, default in (params or {}).items()
    ]
    inputs: Any = None
    if as_text:
        # MLflow drops the columns that it is not told of, and unnamed ones are called 0, 1, 2.
        names: list[Any] = [*range(len(as_text)), *as_text]
        inputs = Schema([ColSpec("string", name, required=False) for name in names])
    given: Any = ParamSchema(specs) if specs else None
    return ModelSignature(inputs, Schema([outputs]), given)
