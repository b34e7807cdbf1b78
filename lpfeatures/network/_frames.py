"""A network's edges and rows as DataFrames of labels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ._indexed import IndexedNetwork


def layer_rows(net: IndexedNetwork, layer: int) -> pd.DataFrame:
    """A layer's timed rows, or else its edges: source, target, and any weight and time."""
    return rows_of(net, [layer]).drop(columns="layer")


def rows_of(net: IndexedNetwork, layers: Iterable[int]) -> pd.DataFrame:
    """The rows from which `layers` could be built again, layer by layer."""
    frames, times = [], []
    for layer in layers:
        rows = None if net.events is None else net.events[layer]
        frame = net.pair_frame(net.keys[layer] if rows is None else rows.key, layer)
        frame["layer"] = net.layers.values[np.full(len(frame), layer)]
        if net.weights is not None:
            frame["weight"] = net.weights[layer] if rows is None else rows.weight
        frames.append(frame)
        times.append(np.full(len(frame), np.nan) if rows is None else rows.time)
    table = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    time = np.concatenate(times)
    if net.clock is not None and (timed := np.flatnonzero(~np.isnan(time))).size:
        table["time"] = pd.Series(net.clock.show(time[timed])).set_axis(timed)
    return table
