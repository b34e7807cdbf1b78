"""The walks between two nodes that avoid the landmarks and are too long to list.

A long walk forgets where it began, so their sum is near a product f(u) f(v), as the leading
eigenvector would have it. It is larger where short walks join the pair, since those can linger on
the way. So the tail is taken as ``f(u) f(v) g(short / (f(u) f(v)))``. Solving for a few witness
nodes gives f, and pairs of a witness and another node give the rising curve g.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ._landmarks import UNIT, Way
from ._short_walks import short_walks

# More of each make the tail surer. 16 witnesses fill one cache line, and each pair costs a search.
_WITNESSES, _PAIRS_A_WITNESS, _KNOTS = 16, 32, 8
_FEWEST_A_KNOT = 8
_TOLERANCE = 0.03  # of the sweeps. What they leave out is extrapolated
# The tail is left out where the quartiles of its error are this many times apart, as on a grid.
# Walks there do not forget where they began.
_WIDEST_ERROR = 30.0


@dataclass(frozen=True)
class Tail:
    typical: Sequence[np.ndarray]  # f of sources, and of targets if that differs
    knots: np.ndarray  # g passes through the points in its two rows

    def __call__(
        self, from_target: bool, hub: np.ndarray, other: np.ndarray, short: np.ndarray
    ) -> np.ndarray:
        product = self.typical[-from_target][hub] * self.typical[from_target - 1][other]
        return product * np.interp(short / np.maximum(product, 1e-200), *self.knots)


def fitted_tail(ways: Sequence[Way], step: np.ndarray, own: np.ndarray) -> Tail | None:
    """None if the layer is too small to tell, or if the model does not fit it."""
    out, into = (np.diff(way.indptr[: way.ordinary + 1]) for way in (ways[0], ways[-1]))
    passable = np.flatnonzero((out > 0) & (into > 0))
    count = _WITNESSES * (_PAIRS_A_WITNESS + 1)
    if len(passable) < count:
        return None
    spaced = passable[np.arange(count) * len(passable) // count]
    chosen = np.arange(count) % (_PAIRS_A_WITNESS + 1) == _PAIRS_A_WITNESS // 2
    witnesses = spaced[chosen]
    # Each witness gets partners from every stretch of the layer.
    others = spaced[~chosen].reshape(-1, _WITNESSES).T.ravel()
    which = np.repeat(np.arange(_WITNESSES), _PAIRS_A_WITNESS)
    typical = []
    for way in ways:
        history = []
        for walks, mass in way.walks_to(witnesses, step, _WITNESSES, np.float32, _TOLERANCE):
            history.append(np.append(walks[others, which].astype(np.float64), mass))
        # The last way gives the walks from the witness to the other.
        whole = UNIT * _limit(history) * own[witnesses[which]]
        walks *= own[witnesses].astype(np.float32)
        # Just below the median, so that a witness nearby counts for nothing, and so that two nodes
        # that both have a value are joined through some witness.
        walks.sort(axis=1)
        typical.append(UNIT * walks[:, (_WITNESSES - 1) // 2].astype(np.float64))
    hub = witnesses[which]
    grouped = np.column_stack([hub, others, which]).astype(np.int32)
    short = own[hub] * short_walks(ways[0], ways[-1], step[:, None], grouped)[:, 0]
    product = typical[0][hub] * typical[-1][others]
    points = np.array([short, whole - short])[:, product > 0] / product[product > 0]
    if points.shape[1] < _KNOTS * _FEWEST_A_KNOT:
        return None
    knots = _rising_medians(points)
    low, high = np.quantile(
        points[1] / np.maximum(np.interp(points[0], *knots), 1e-200), [0.25, 0.75]
    )
    return Tail(typical, knots) if 0 < high < _WIDEST_ERROR * low else None


def _limit(history: list[np.ndarray]) -> np.ndarray:
    """Where more sweeps would lead, if they shrank as the mass in the last item does.

    Sweeps go to and fro, so they are compared in twos.
    """
    if len(history) < 4:
        return history[-1][:-1]
    last, before = history[-1] - history[-3], history[-2] - history[-4]
    rate = min((last[-1] / before[-1]) ** 2, 0.9) if before[-1] > 0 else 0.0
    return (history[-1] + last * rate / (1 - rate))[:-1]


def _rising_medians(points: np.ndarray) -> np.ndarray:
    """A curve from the origin through the median of each band of x. Many zeros are one band."""
    points = points[:, np.argsort(points[0], kind="stable")]
    zeros = np.count_nonzero(points[0] == 0)
    zeros *= zeros * _KNOTS >= points.shape[1]
    bands = (points.shape[1] - zeros) * _KNOTS // points.shape[1]
    parts = np.array_split(points[:, zeros:], bands, axis=1) if bands else []
    first = np.median(points[:, :zeros], axis=1) if zeros else np.zeros(2)
    knots = np.column_stack([first, *(np.median(part, axis=1) for part in parts)])
    return np.maximum.accumulate(np.maximum(knots, 0), axis=1)
