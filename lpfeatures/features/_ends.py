"""Columns for the two ends of a pair."""

from dataclasses import replace

import numpy as np

from ._meaning import Input, Named


def by_end(meaning: Input, of_u: np.ndarray, of_v: np.ndarray, directed: bool) -> Named:
    """Two columns for the two ends: source and target, or else low and high, in any order."""
    what, mark, where = meaning.name.partition("__")
    ends = {"source": of_u, "target": of_v}
    if not directed:
        ends = {"low": np.minimum(of_u, of_v), "high": np.maximum(of_u, of_v)}
    for end, values in ends.items():
        yield replace(meaning, name=f"{what}_{end}{mark}{where}"), values
