"""How layers inform each other in time: what follows what, on a pair and at a node."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...._runtime import kernel
from ._history import AT, HALF_LIVES, SLOWER, SUMS, History

GROUPS = ("pair", "reverse", "pair_any", "forward_any")
FOLLOWS = tuple(f"follows_{how}_{name}" for how in ("sum", "best", "rows") for name in SLOWER)

_PRIOR_LINKS = 5.0  # a channel with fewer links than this is taken to be like the rest
_ROWS, _ACTIVE, _STANDING = AT["rows_1"], AT["active_1"], AT["standing"]


class Influence:
    """With `repeats` every row of a layer is something to foresee, and otherwise only the first."""

    def __init__(self, history: History, repeats: bool) -> None:
        self.history, self.repeats = history, repeats

    @cached_property
    def rates(self) -> np.ndarray:
        """How many rows of a layer have followed on a pair, for one row in a channel.

        Of shape (layers, channels, half-lives): a call, say, and the texts soon after it.
        """
        history, sides = self.history, self.history.sides
        followed, exposure = _count_followers(
            history.row_link,
            history.row_age,
            history.layer,
            *history.find(history.u, history.v),
            sides.link,
            sides.channel,
            history.last_row < 0,
            np.array([HALF_LIVES[name] for name in SLOWER]),
            len(history.net.keys),
            self.repeats,
        )
        directed = np.array(history.net.directed)
        usual = followed.sum(axis=1, keepdims=True) / (exposure.sum(axis=0) + _PRIOR_LINKS)
        # An undirected pair has no way round, so it cannot tell an arc from its reverse.
        ways = followed.reshape(len(directed), len(directed), 2, -1)
        both = np.ix_(~directed, directed)
        ways[both] = ways[both].mean(axis=2, keepdims=True)
        return (followed + _PRIOR_LINKS * usual) / (exposure.repeat(2, axis=0) + _PRIOR_LINKS)

    def of_pairs(
        self, layer: int, start: np.ndarray, stop: np.ndarray, follows: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """For pairs that `History.find` found: the measures of each of `GROUPS`, and `FOLLOWS`."""
        history, sides = self.history, self.history.sides
        rates = self.rates[layer] if follows else np.zeros((2 * len(history.net.keys), 0))
        channels = history.channels(layer)
        return _sum_pairs(
            start, stop, sides.link, sides.channel, history.measures, rates, *channels
        )

    @cached_property
    def _profiles(self) -> tuple[list[sparse.csr_array], np.ndarray]:
        """Each node's activity by channel, fast and slow, and how channels go together."""
        history, sides = self.history, self.history.sides
        shape = history.n, 2 * len(history.net.keys)
        standing = history.measures[sides.link, _STANDING]
        fast, slow = (
            sparse.csr_array(
                (history.measures[sides.link, AT[name]] + standing, (sides.node, sides.channel)),
                shape=shape,
                dtype=float,
            )
            for name in ("active_1", "active_25")
        )
        root = slow.sqrt()
        together = (root.T @ root).toarray()
        np.fill_diagonal(together, 0.0)
        return [fast, slow], together / (together.sum(axis=1, keepdims=True) + 1)

    def of_nodes(self, channel: int) -> list[np.ndarray]:
        """Each node's activity in the other channels, as far as they go with this one."""
        profiles, together = self._profiles
        return [(profile @ together[:, channel]).astype(np.float32) for profile in profiles]


@kernel
def _count_followers(
    link: np.ndarray,
    age: np.ndarray,
    layer: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    side_link: np.ndarray,
    side_channel: np.ndarray,
    standing: np.ndarray,
    half_lives: np.ndarray,
    layers: int,
    repeats: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Replay the rows. Each credits the pair's links by how lately they were active before it.

    The exposure is that same recency, integrated over time in units of one full decay.
    """
    followed = np.zeros((layers, 2 * layers, len(half_lives)))
    exposure = np.zeros((layers, len(half_lives)))
    last = np.full(len(layer), np.inf)  # the age of each link's latest row so far
    counted = np.full(len(layer), np.inf)
    first = 0
    while first < len(link):
        now, end = age[first], first
        while end < len(link) and age[end] == now:
            own = link[end]
            end += 1
            if counted[own] == now or (counted[own] < np.inf and not repeats):
                continue
            counted[own] = now
            for side in range(start[own], stop[own]):
                other = side_link[side]
                if standing[other] or last[other] < np.inf:
                    gap = 0.0 if standing[other] else last[other] - now
                    for h in range(len(half_lives)):
                        followed[layer[own], side_channel[side], h] += np.exp2(-gap / half_lives[h])
        for own in link[first:end]:
            if last[own] < np.inf:
                for h in range(len(half_lives)):
                    exposure[layer[own], h] += 1 - np.exp2((now - last[own]) / half_lives[h])
            last[own] = now
        first = end
    whole = age[0] if len(age) else 0.0
    for own in range(len(layer)):
        for h in range(len(half_lives)):
            if standing[own]:
                exposure[layer[own], h] += whole * np.log(2) / half_lives[h]
            else:
                exposure[layer[own], h] += 1 - np.exp2(-last[own] / half_lives[h])
    return followed, exposure


@kernel
def _sum_pairs(
    start: np.ndarray,
    stop: np.ndarray,
    link: np.ndarray,
    channel: np.ndarray,
    measures: np.ndarray,
    rates: np.ndarray,
    forward: int,
    backward: int,
) -> tuple[np.ndarray, np.ndarray]:
    speeds = rates.shape[1]
    groups = np.zeros((len(start), 4, measures.shape[1]), np.float32)
    follows = np.zeros((len(start), 3, speeds), np.float32)
    for pair in range(len(start)):
        for side in range(start[pair], stop[pair]):
            own, way = measures[link[side]], channel[side]
            for group, belongs in enumerate((way == forward, way == backward, True, way % 2 == 0)):
                if belongs:
                    for i in range(SUMS):
                        groups[pair, group, i] += own[i]
                    for i in range(SUMS, len(own)):
                        groups[pair, group, i] = max(groups[pair, group, i], own[i])
            for h in range(speeds):
                expected = rates[way, h] * (own[_ACTIVE + h] + own[_STANDING])
                follows[pair, 0, h] += expected
                follows[pair, 1, h] = max(follows[pair, 1, h], expected)
                follows[pair, 2, h] += rates[way, h] * (own[_ROWS + h] + own[_STANDING])
    return groups, follows.reshape(len(start), 3 * speeds)
