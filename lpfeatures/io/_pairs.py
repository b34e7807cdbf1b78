"""Users' files of node pairs."""

from typing import Any

import pandas as pd


def read_pairs(path: Any, **options: Any) -> pd.DataFrame:
    """The pairs of a table, as text, in the columns source and target."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)[["source", "target"]]
