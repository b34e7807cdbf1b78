"""The windows of its own history on which a forecaster learns, and those on which it is tested."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ...network._indexed import IndexedNetwork
from ...sampling._windows import Window, last_windows, link_times
from ..learning._blend import FOLDS

_MOST_WINDOWS = 48  # each costs a pass over the past, and reaches further from the present
_MOST_TWO_MODE_WINDOWS = 6  # there each also costs a few seconds of matrix algebra
_MOST_ROWS_REPLAYED = 10_000_000  # by all windows together: about half a minute
_ENOUGH_FOUND = 20_000  # no further window is added once so many links are to be found
_LEAST_PAST = 0.3  # of the links. A window with less before it is too unlike the present


class TrainingWindows(NamedTuple):
    """Windows, and the third of the history that each lies in, the latest being 0.

    The first `tested` are back to back in that latest third. It is 0 if there is no earlier one.
    """

    windows: list[Window]
    parts: list[int]
    tested: int


def training_windows(net: IndexedNetwork, horizon: float | None, known: bool) -> TrainingWindows:
    """The latest windows, back to back. Where they hold few links, also those halfway between."""
    firsts = link_times(net)
    rows = np.sort(np.concatenate([x.time for x in net.events or () if x] or [firsts]))
    answers = rows if known else firsts
    if known and horizon is None and len(rows) and firsts[-1] == rows[0] < rows[-1]:
        raise InputError(
            "Every link has its first row at one time, so the pace of new links cannot say how far "
            "to look. Give a horizon (--horizon)."
        )
    most = _MOST_TWO_MODE_WINDOWS if any(x.two_mode for x in net.spaces) else _MOST_WINDOWS
    affordable = _MOST_ROWS_REPLAYED // max(len(rows), 1)

    windows: list[Window] = []
    found = 0
    for window in last_windows(net, max(min(most, affordable), FOLDS), horizon):
        start, end = np.searchsorted(answers, window)
        done = found >= _ENOUGH_FOUND or start < _LEAST_PAST * len(answers)
        if done and found and len(windows) >= FOLDS:
            break
        windows.append(window)
        found += end - start
    parts = [FOLDS * i // max(len(windows), FOLDS) for i in range(len(windows))]
    tested = parts.count(0) if parts[-1] else 0

    if found < _ENOUGH_FOUND and 2 * len(windows) <= min(_MOST_WINDOWS, affordable):
        middles = [_middle(answers, window) for window in windows]
        for later, (end, start) in enumerate(pairwise(middles)):
            if start > windows[later + 1].start:
                windows.append(Window(start, end))
                parts.append(parts[later])
    return TrainingWindows(windows, parts, tested)


def share_with_rows(net: IndexedNetwork, planned: TrainingWindows, horizon: float) -> float:
    """The share of the latest spans of one horizon that hold a row.

    Windows are laid where the rows are, so the time that passed between them is empty spans.
    """
    latest = planned.windows[: max(planned.tested, 1)]
    rows = np.sort(np.concatenate([x.time for x in net.events or () if x]))
    passed = rows[-1] - rows[np.searchsorted(rows, latest[-1].start) - 1]
    return min(len(latest) * horizon / float(passed), 1.0)


def _middle(times: np.ndarray, window: Window) -> float:
    start, end = np.searchsorted(times, window)
    return float(times[(start + end) // 2]) if end > start else window.start
