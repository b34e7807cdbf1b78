"""When a network's links first appeared, and where the `time` protocol cut them."""

from typing import Any

import numpy as np

from ..network._indexed import IndexedNetwork
from ..sampling._windows import link_times

_BARS = 80


def timeline_of(net: IndexedNetwork, windows: list[tuple[float, float]]) -> dict[str, Any]:
    """Plain values for run.json. Times are seconds since 1970 if `dates`, or else as written."""
    assert net.clock is not None
    clock, times = net.clock, link_times(net)
    times = times[np.isfinite(times)]
    steps = np.unique(times)
    gap = np.diff(steps).min() if len(steps) > 1 else 1.0
    # A bar spans whole steps of the clock, or some bars would hold one day more than others.
    width = gap * np.ceil((steps[-1] - steps[0] + gap) / (gap * _BARS))
    counts = np.bincount(((times - steps[0]) / width + 1e-9).astype(int))
    bounds = steps[0] + width * np.arange(len(counts) + 1)
    unit, origin = clock.unit or 1.0, clock.origin
    dates = origin is not None and unit <= 86_400
    on_axis = (lambda t: float(t * unit + origin)) if dates else float
    return {
        "dates": dates,
        "bounds": [on_axis(t) for t in bounds],
        "links": counts.tolist(),
        "windows": [
            {"cut": on_axis(cut), "end": on_axis(min(end, bounds[-1])), "text": clock.text(cut)}
            for cut, end in sorted(windows, reverse=True)
        ],
    }
