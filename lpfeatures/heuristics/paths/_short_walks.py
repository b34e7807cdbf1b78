"""The short walks between two nodes that avoid the landmarks, listed from both ends.

Several inverses weigh the same walks differently. Each has a lane: its values for a node stand
side by side with the others', so that one visit to memory serves them all.
"""

import numpy as np

from ..._runtime import kernel
from .._intrinsics import prefetch
from ._landmarks import Way

_NODES_AHEAD = 6  # how early a node's list of neighbours is fetched


def short_walks(ahead: Way, behind: Way, steps: np.ndarray, grouped: np.ndarray) -> np.ndarray:
    """For each row (hub, other) of `grouped`, the walks that the two radii span.

    A walk weighs the product of its nodes' `steps` after the hub. `steps` has a column for each
    lane, and so has the result.
    """
    (n, lanes), radius = steps.shape, int(max(ahead.radii.max(), behind.radii.max()))
    most = radius * n + 2
    # NumPy's large arrays get huge pages, which numba's do not. Unused pages cost nothing.
    scratch = (
        np.zeros((radius + 2, n * lanes)),
        np.zeros((radius, n), np.int32),
        np.empty((2, most), np.uint32),
        np.empty(most * lanes),
        np.empty((2, len(ahead.indices) + 1), np.uint32),
    )
    out = np.zeros((len(grouped), lanes))
    lists = ((way.indptr, way.indices, way.radii) for way in (ahead, behind))
    _short_walks(*lists, ahead.ordinary, steps.ravel(), (0,) * lanes, scratch, grouped, out)
    return out


@kernel
def _edges(way: tuple, front: np.ndarray, ordinary: int, edges: np.ndarray) -> int:
    """List the edges from `front` to ordinary nodes: the node, and the origin's place in `front`.

    The loops over that list then have no branch to mispredict, and fetch many nodes at once.
    """
    indptr, indices, _ = way
    ends, origins, count, last = edges[0], edges[1], np.uint64(0), len(front) - 1
    for i in range(len(front)):
        prefetch(indptr, front[min(i + 2 * _NODES_AHEAD, last)])
        prefetch(indices, indptr[front[min(i + _NODES_AHEAD, last)]])
        for j in range(np.uint64(indptr[front[i]]), np.uint64(indptr[front[i] + np.uint32(1)])):
            ends[count], origins[count] = indices[j], i
            count += np.uint64(indices[j] < ordinary)
    return int(np.int64(count))


@kernel
def _spread(
    way: tuple, ordinary: int, step: np.ndarray, lanes: tuple, scratch: tuple, hub: int
) -> int:
    """Put the walks from `hub` within its radius in the first row of `walks`.

    `reached` receives the nodes of each step, and their number is returned. `arriving` is left at
    zero.
    """
    walks, _, lists, weights, edges = scratch
    total, arriving, reached, width = walks[0], walks[-1], lists[0], np.uint64(len(lanes))
    ends, origins = edges[0], edges[1]
    reached[0] = hub
    for lane in range(width):
        weights[lane] = total[np.uint64(hub) * width + lane] = 1.0
    start, end = np.uint64(0), np.uint64(1)
    for _ in range(way[2][hub]):
        count = end
        listed = np.uint64(_edges(way, reached[start:end], ordinary, edges))
        for j in range(listed):
            prefetch(arriving, ends[j] * width)
        for j in range(listed):
            y, origin, before = ends[j], (start + origins[j]) * width, 0.0
            for lane in range(width):
                before += arriving[y * width + lane]
                arriving[y * width + lane] += weights[origin + lane]
            reached[count] = y
            count += np.uint64(before == 0)
            prefetch(step, y * width)
            prefetch(total, y * width)
        start = end
        for i in range(start, count):
            y, carried = reached[i], 0.0
            for lane in range(width):
                at = y * width + lane
                weight, arriving[at] = step[at] * arriving[at], 0.0
                total[at] += weight
                weights[end * width + lane] = weight
                carried += weight
            reached[end] = y
            end += np.uint64(carried > 0)
    return int(np.int64(end))


@kernel
def _short_walks(
    ahead: tuple,
    behind: tuple,
    ordinary: int,
    step: np.ndarray,
    lanes: tuple,
    scratch: tuple,
    grouped: np.ndarray,
    out: np.ndarray,
) -> None:
    """``walks[t, y]`` is the sum to y within t steps past the hub's radius.

    Row 0 is spread from the hub. The others are filled only where the other end needs them, and
    kept for the hub's next pair.
    """
    walks, known_for, lists, _, edges = scratch  # `known_for` holds the hub, plus 1
    reached, needed, ends, origins = lists[0], lists[1], edges[0], edges[1]
    width, total = np.uint64(len(lanes)), walks[0]
    starts = np.zeros(len(walks), np.int64)
    current, count = -1, 0
    for row in range(len(grouped)):
        hub, other = grouped[row, 0], grouped[row, 1]
        if hub >= ordinary or other >= ordinary:
            continue
        if hub != current:
            for i in range(count):
                for lane in range(width):
                    total[reached[i] * width + lane] = 0.0
            count, current = _spread(ahead, ordinary, step, lanes, scratch, hub), hub
        needed[0], starts[1], radius = other, 1, behind[2][other]
        for back in range(1, radius):
            known, end = known_for[radius - back], np.uint64(starts[back])
            front = needed[starts[back - 1] : starts[back]]
            for j in range(np.uint64(_edges(behind, front, ordinary, edges))):
                x = ends[j]
                needed[end] = x
                end += np.uint64(known[x] != hub + 1)
                known[x] = hub + 1
            starts[back + 1] = end
        for t in range(1, radius + 1):
            shorter, longer = walks[t - 1], walks[t]
            front = needed[starts[radius - t] : starts[radius - t + 1]]
            listed = np.uint64(_edges(behind, front, ordinary, edges))
            for y in front:
                prefetch(step, y * width)
                for lane in range(width):
                    longer[y * width + lane] = 0.0
            for j in range(listed):
                y, x = front[origins[j]], ends[j]
                for lane in range(width):
                    longer[y * width + lane] += shorter[x * width + lane]
            for y in front:
                for lane in range(width):
                    at = y * width + lane
                    longer[at] = step[at] * longer[at] + (y == hub)
        for lane in range(width):
            out[row, lane] = walks[radius, np.uint64(other) * width + lane]
