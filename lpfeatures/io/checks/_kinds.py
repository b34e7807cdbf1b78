"""Whether two columns of numbers count different things, as users and items do.

Between two kinds, an id in one column has nothing to do with that id in the other. So its two
counts are unrelated, and self-loops and reverse rows occur at the rate of chance. A uniform random
graph is like that too, but there the two columns have the same range and the same spread.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...network._keys import contains, distinct
from ..tables._kinds import ONE_KIND, TWO_KINDS
from ._result import Doubt, Result

_LEAST_ROWS = 20
_LEAST_BEYOND = 5  # rows outside the other column's range, with at least two ids
_LEAST_FILLED = 0.9  # of its range, for a column to count its own things from 0 or 1
_LEAST_DENSITY = 0.6  # the same, for the shorter range to be asked about
_LEAST_DISPERSION = 3  # ratio of the two columns' variance to mean, of the counts
_LEAST_RATIO = 1.5  # of the two ranges, where there are too few rows for a self-loop


def merged(result: Result) -> Iterator[Doubt]:
    rows, labels = result.rows, result.labels
    if result.options.asked.two_mode is not None or result.net.types or result.edges.nodes:
        return
    if len(rows.source) < _LEAST_ROWS or not pc.all(pc.ascii_is_decimal(labels)).as_py():
        return
    if pc.max(pc.binary_length(labels)).as_py() > 18:
        return
    if not (sign := _sign(labels, rows.source, rows.target)):
        yield from _in_one_file(result)
        return
    what, sure = sign
    yield Doubt(
        f"The two columns of ids look like different kinds of node, such as users and items: {what}"
        ", and an id's rows in one say nothing of its rows in the other.",
        [TWO_KINDS, ONE_KIND],
        (sure or result.options.trial) and not result.named_ends,
        "--two-mode (two_mode=True) keeps them apart.",
    )


def _in_one_file(result: Result) -> Iterator[Doubt]:
    """In a folder, one file may link users to items and another users to users."""
    rows = result.rows
    if len(result.edges.layouts) > 1:
        within = rows.layer == (layer := int(np.bincount(rows.layer).argmax()))
        sign = _sign(result.labels, rows.source[within], rows.target[within])
        if sign and sign[1]:
            yield Doubt(
                f"In {rows.layers.as_tuple[layer]!r}, the two columns of ids look like different "
                f"kinds of node: {sign[0]}. To keep them apart, give each file a header that names "
                "its kinds, such as user,item or user1,user2."
            )


def _sign(labels: pa.Array, u: np.ndarray, v: np.ndarray) -> tuple[str, bool] | None:
    """How the columns differ, and whether that is beyond doubt; None if they seem one kind."""
    n = len(labels)
    left, right = (np.bincount(ends, minlength=n).astype(float) for ends in (u, v))
    expected, loops = float((left * right).sum()) / len(u), int((u == v).sum())
    if not expected or not _by_chance(loops, expected):
        return None
    ids = labels.cast(pa.int64()).to_numpy()
    own = [ids[counts > 0] for counts in (left, right)]
    (low, high), (other_low, other_high) = ((x.min(), x.max()) for x in own)
    common = (ids >= max(low, other_low)) & (ids <= min(high, other_high))
    # Nodes that are beyond the other column's range by chance would be few.
    beyond = max(counts[~common].sum() for counts in (left, right))
    apart = beyond >= _LEAST_BEYOND and (~common).sum() >= max(2, 0.05 * n)
    filled = all(x.min() <= 1 and len(x) >= _LEAST_FILLED * (np.ptp(x) + 1) for x in own)
    few, many = sorted(counts[common].var() / counts[common].mean() for counts in (left, right))
    uneven = filled and common.sum() >= 50 and many >= _LEAST_DISPERSION * max(few, 1)
    if not (apart or uneven) or not (loops or filled) or _is_ordered(ids, u, v, left, right):
        return None
    if not (apart and filled and loops >= 3) and _are_related(left[common], right[common]):
        return None
    keys = distinct(u[u != v].astype(np.int64) * n + v[u != v])
    mutual = int(contains(keys, np.sort(keys % n * n + keys // n)).sum()) // 2
    once = [np.bincount(ends, minlength=n).astype(float) for ends in (keys // n, keys % n)]
    chance = (float((once[0] * once[1]).sum()) / max(len(keys), 1)) ** 2 / 2
    if mutual > 3 * chance + 3 * np.sqrt(chance) + 2:
        return None
    if not apart:
        return "their ids are spread very differently", loops >= 3
    ratio = max(map(len, own)) / min(map(len, own))
    sure = loops > 0 or (ratio >= _LEAST_RATIO and len(u) >= 5 * _LEAST_ROWS)
    # Where a network grew, the targets are a few of its older nodes, and so have a shorter range.
    shorter = min(own, key=np.ptp)
    sure = sure and len(shorter) >= _LEAST_DENSITY * (np.ptp(shorter) + 1)
    return f"one runs from {low} to {high} and the other from {other_low} to {other_high}", sure


def _by_chance(count: int, expected: float) -> bool:
    """Generously, since ids that were given in order of appearance are not quite independent."""
    return expected / 3 - np.sqrt(expected) / 2 <= count <= 3 * expected + 2


def _is_ordered(
    ids: np.ndarray, u: np.ndarray, v: np.ndarray, left: np.ndarray, right: np.ndarray
) -> bool:
    """Whether the smaller id always comes first, or last, as in many lists of undirected edges."""
    order = np.argsort(ids)
    for first, second, counts, others in ((u, v, left, right), (v, u, right, left)):
        below = np.cumsum(others[order]) - others[order]
        expected = float((counts[order] * below).sum()) / len(u)
        if expected >= 2 and (ids[first] > ids[second]).sum() < expected / 10:
            return True
    return False


def _are_related(left: np.ndarray, right: np.ndarray) -> bool:
    left, right = np.log1p(left), np.log1p(right)
    if not (left.std() and right.std()):
        return False
    correlation = ((left - left.mean()) * (right - right.mean())).mean() / left.std() / right.std()
    return bool(correlation > 0.2 + 2.5 / np.sqrt(len(left)))
