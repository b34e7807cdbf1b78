"""An experiment's protocol, and how it says that it skipped some layers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._errors import warn

# Each protocol, with the options that it gives the transformers. Timed rows need none.
PROTOCOLS: dict[str, dict[str, Any]] = {
    "holdout": {"target_edges": "y", "cv": 5},
    "paper": {"target_edges": "network", "cv": None},
    "time": {},
}
EXTERNAL = "external"  # stands for the feature set of a model that was trained elsewhere
NO_TIMES = "it has no times"

_MOST_REASONS_SHOWN = 5


def with_skipped(table: pd.DataFrame, skipped: Mapping[Any, str]) -> pd.DataFrame:
    """Keep each skipped layer's reason in ``table.attrs["skipped"]``, and warn once."""
    table.attrs["skipped"] = dict(skipped)
    if skipped:
        reasons = [f"{layer!r} ({reason})" for layer, reason in skipped.items()]
        more = len(reasons) - _MOST_REASONS_SHOWN
        warn(
            f"Skipped as targets, though still used as features: "
            f"{'; '.join(reasons[:_MOST_REASONS_SHOWN])}"
            + (f"; and {more} more, listed in attrs['skipped']." if more > 0 else ".")
        )
    return table
