"""An experiment's protocol and layers, and how it says that it skipped some."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from .._errors import InputError, warn
from ..network._indexed import IndexedNetwork

Progress = Callable[[int, int], None]  # called with the work done, and the work in all

# Each protocol, with the options that it gives the transformers. Timed rows need none.
PROTOCOLS: dict[str, dict[str, Any]] = {
    "holdout": {"target_edges": "y", "cv": 5},
    "paper": {"target_edges": "network", "cv": None},
    "time": {},
}
NO_TIMES = "it has no times"

_MOST_REASONS_SHOWN = 5


def chosen_layers(net: IndexedNetwork, layers: Any) -> list[int]:
    """The positions of one label or of several, in the network's order. None is all."""
    if layers is None:
        return list(range(len(net.keys)))
    one = isinstance(layers, str) or not isinstance(layers, Iterable)
    one = one or (isinstance(layers, tuple) and layers in net.layers.as_tuple)
    chosen = sorted(set(net.layers.codes([layers] if one else layers).tolist()))
    if not chosen:
        raise InputError("layers is empty. Name at least one layer, or pass None for all.")
    return chosen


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
