"""The task of foreseeing links, learnt by cutting the history and looking at what came next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..._errors import InputError, warn
from ..._runtime import thread_map
from ...features.families._family import FORECASTER, as_scored
from ...network._indexed import IndexedNetwork
from ...network._keys import distinct
from ...network._pairs import PairSpace
from ...sampling._windows import Window, default_horizon, future_split
from .._cells import Cells, Round
from .._inputs import Inputs
from .._task import Listing, Task
from .._validation import percent
from ..candidates._pool import MOST_CELLS, Pool
from ..learning._blend import Recipe
from ..learning._calibration import Calibration, straight
from ..learning._solvers import Units
from ._back_test import back_test
from ._sampling import Proposals
from ._windows import share_with_rows, training_windows

# Draws of non-edges. More steady the weights, and cost about 1 KiB and 50 µs each.
_DRAWS = 300_000  # over all rounds
_MOST_DRAWS_A_LINK, _LEAST_DRAWS_A_LINK, _LINKS_THAT_COUNT = 60, 3, 100_000
_LEAST_DRAWS = 2000  # in a round
_PACE_POWER = 0.75  # layers share the draws by this power of their pace, so a quiet one gets some
_MOST_CANDIDATES = 4_000_000  # drawn on a large network. More find more of the unlikely links

# Activity spans orders of magnitude, so all but its smallest fifth counts by its logarithm.
_SCALE = partial(np.quantile, q=0.2)
_CALIBRATION_PENALTY = (100.0, 5.0)  # in links: they hold the slope at 1, the shift at 0
_MOSTLY_EMPTY = 0.5  # where fewer horizons hold a row, the user is told


def timed_layers(net: IndexedNetwork) -> list[int]:
    """The layers that can be forecast. The others are known throughout."""
    return [layer for layer, rows in enumerate(net.events or ()) if rows is not None]


@dataclass(frozen=True)
class FutureLinks(Task):
    name, model_kind = "future links", FORECASTER
    tells_paths = False  # how often such pairs are linked is not how often they link next

    horizon: float | str | None  # as it was asked for
    known: bool
    span: float  # the horizon on the network's clock
    windows: Sequence[Sequence[float]]  # this and the next two are `TrainingWindows`
    parts: Sequence[int]
    tested: int
    # The share of the spans of one horizon that hold any row. Only those were trained on.
    filled: float = 1.0

    @classmethod
    def of(cls, net: IndexedNetwork, horizon: Any = None, known: bool = False) -> Self:
        clock = net.timed_by()
        span = None if horizon is None else clock.span(horizon)
        planned = training_windows(net, span, known)
        if span is None:
            return cls(None, known, default_horizon(net), *planned)
        if (filled := share_with_rows(net, planned, span)) < _MOSTLY_EMPTY:
            warn(
                f"Only {percent(filled)} of the latest spans of {clock.words(span)} hold any row, "
                "and the scores allow for that. If rows come in batches, a horizon of "
                f"{clock.words(span / filled)} or more covers the next batch."
            )
        if not isinstance(horizon, str):
            horizon = f"{span!r}s" if clock.dates else span
        return cls(horizon, known, span, *planned, filled)

    def is_sound(self) -> bool:
        return 0 <= self.span < np.inf and 0 < self.filled <= 1

    @property
    def lists_known(self) -> bool:
        return self.known

    def rounds(self, net: IndexedNetwork, rng: np.random.Generator) -> list[Round]:
        splits = [future_split(as_scored(net), Window(*x), self.known) for x in self.windows]
        if not any(len(keys) for split in splits for keys in split.hidden):
            remedy = "" if self.known else ", or count repeated links too: known=True (--known)"
            raise InputError(
                "There is nothing to learn a forecast from: the latest rows bring no link between "
                f"two nodes that were seen before. Give more rows or another horizon{remedy}."
            )
        return [Round(split.visible, split.hidden, split.spaces) for split in splits]

    def _shares(self, inputs: Inputs, draws: float) -> tuple[Proposals, list[tuple[int, float]]]:
        """The proposals, and each timed layer with its share of the draws."""
        proposals, layers = Proposals(inputs.derived("temporal")), timed_layers(inputs.net)
        pace = proposals.pace[layers] ** _PACE_POWER
        return proposals, list(zip(layers, 1 + draws * pace / (pace.sum() or 1), strict=True))

    def non_edges(
        self, inputs: Inputs, exercise: Round, rate: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By the links to be found, not by `rate`: a short window needs few."""
        found = min(sum(map(len, exercise.found)), _LINKS_THAT_COUNT)
        draws = min(_DRAWS / len(self.windows), _LEAST_DRAWS + _MOST_DRAWS_A_LINK * found)
        proposals, shares = self._shares(inputs, max(draws, _LEAST_DRAWS_A_LINK * found))

        def draw(job: tuple[tuple[int, float], np.random.Generator]) -> tuple[np.ndarray, ...]:
            (layer, count), own_rng = job
            mixture = proposals.of_layer(layer, exercise.spaces[layer], count)
            keys = mixture.sample(own_rng)
            return np.full(len(keys), layer), keys, 1 / mixture.chance(keys)

        drawn = thread_map(draw, zip(shares, rng.spawn(len(shares)), strict=True), inputs.threads)
        layer, key, weight = map(np.concatenate, zip(*drawn, strict=True))
        return layer, key, weight

    def candidates(self, inputs: Inputs, spaces: tuple[PairSpace, ...]) -> Pool:
        """All pairs of nodes that have been seen, or many draws of the likely ones."""
        net = inputs.net
        seen = {layer: spaces[layer].among(net.linked) for layer in timed_layers(net)}
        space, affordable = PairSpace.union(list(seen.values())), MOST_CELLS / len(spaces)
        if space.count <= affordable:
            return Pool(space, inputs.block_size)
        proposals, shares = self._shares(inputs, min(affordable, _MOST_CANDIDATES))
        rng = np.random.default_rng(0)  # a fitted model always searches the same pairs
        keys = [proposals.of_layer(i, seen[i], count).sample(rng) for i, count in shares]
        return Pool(space, inputs.block_size, distinct(np.concatenate(keys)))

    def recipe(self, net: IndexedNetwork, cells: Cells) -> Recipe:
        """Held out by time, so that the latest windows are scored by fits on earlier ones."""
        part = np.array(self.parts)[cells.round] if self._back_tested(cells) else None
        return Recipe(_SCALE, 1.0, Units.for_positives(int(cells.hidden.sum())), part)

    def _back_tested(self, cells: Cells) -> bool:
        """Whether there are links to learn from in windows before the tested ones, and in those."""
        return len(set(np.array(self.parts)[cells.round[cells.hidden]] == 0)) == 2

    def calibration(self, cells: Cells, out_of_fold: np.ndarray) -> Calibration:
        """To the latest windows, since the pace of a network drifts."""
        latest = np.array(self.parts)[cells.round] == 0
        given = out_of_fold[latest], cells.hidden[latest], cells.weight[latest]
        centre = out_of_fold[cells.hidden].mean()
        return replace(straight(*given, centre, _CALIBRATION_PENALTY, 0.25), ceiling=self.filled)

    def outlook(self, net: IndexedNetwork, hold_out: Cells, listing: Listing) -> dict[str, Any]:
        cuts = self.tested if self._back_tested(hold_out) else 0
        return back_test(net, hold_out, listing, cuts, self.span, self.filled)
