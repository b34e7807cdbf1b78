"""Distinct pairs, drawn without listing them all."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ._keys import key_ends


class Stretches(NamedTuple):
    """The pairs (source, v) with low <= v < high. Stretches are in the order of their keys."""

    source: np.ndarray
    low: np.ndarray
    high: np.ndarray


def draw_on_line(
    stretches: Stretches,
    out: np.ndarray,
    into: np.ndarray,
    taken: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Pairs of the stretches, less the distinct keys `taken` among them, without replacement.

    Lay the pairs along a line in key order, each as long as ``out[u] * into[v]``. A point is drawn
    on the line with the taken pairs cut out, so no draw is ever refused, however full the layer
    is. Only repeats within a round are lost, and the next round cuts those out too.
    """
    n, (source, low, high) = len(out), stretches
    before = np.concatenate([[0], np.cumsum(into)])
    start = np.concatenate([[0], np.cumsum(out[source] * (before[high] - before[low]))])
    first_key = source * (n + 1) + low  # n + 1, since an empty stretch may have low = n
    drawn = np.empty(0, dtype=np.int64)
    while len(drawn) < count:
        u, v = key_ends(np.sort(np.concatenate([taken, drawn])), n)
        stretch = np.searchsorted(first_key, u * (n + 1) + v, "right") - 1
        cut_before = np.concatenate([[0], np.cumsum(out[u] * into[v])])
        cut_at = start[stretch] + out[u] * (before[v] - before[low[stretch]]) - cut_before[:-1]
        free = start[-1] - cut_before[-1]
        if free == 0:
            break
        wanted = count - len(drawn)
        point = rng.integers(free, size=min(2 * wanted, 4 * free) + 16)
        point += cut_before[np.searchsorted(cut_at, point, "right")]
        stretch = np.searchsorted(start, point, "right") - 1
        u = source[stretch]
        along = (point - start[stretch]) // out[u] + before[low[stretch]]
        v = np.searchsorted(before, along, "right") - 1
        drawn = np.concatenate([drawn, pd.unique(u * n + v)[:wanted]])
    return drawn
