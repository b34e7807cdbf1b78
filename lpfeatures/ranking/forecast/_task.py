"""The task of foreseeing links, learnt by cutting the history and looking at what came next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ..._errors import InputError
from ..._runtime import thread_map
from ...features._sets import feature_sets
from ...features.families._attributes import Attributes
from ...features.families._two_mode import TwoMode
from ...features.families.temporal._columns import TemporalInputs
from ...features.families.temporal._history import row_count
from ...network._indexed import IndexedNetwork
from ...network._keys import distinct
from ...network._pairs import PairSpace
from ...sampling._windows import Window, default_horizon, future_split
from .._examples import Cells
from .._fitted import Fitted
from .._inputs import Inputs, Source, as_scored
from .._task import Round, Task
from ..candidates._pool import MOST_CELLS, Pool
from ..learning._blend import Recipe
from ..learning._model import Model
from ..learning._solvers import Units, logistic
from ._back_test import back_test
from ._sampling import Guesses
from ._windows import lessons

# Draws of non-edges. More steady the weights, and cost about 1 KiB and 50 µs each.
_DRAWS = 300_000  # over all rounds
_MOST_DRAWS_A_LINK, _LEAST_DRAWS_A_LINK, _LINKS_THAT_COUNT = 60, 3, 100_000
_LEAST_DRAWS = 2000  # in a round
_PACE_POWER = 0.75  # layers share the draws by this power of their pace, so a quiet one gets some
_MOST_CANDIDATES = 4_000_000  # drawn on a large network. More find more of the unlikely links

# Activity spans orders of magnitude, so all but its smallest fifth counts by its logarithm.
_SCALE = partial(np.quantile, q=0.2)
# No true link hides among a forecast's non-edges, so the hidden layer may be freer than a ranker's,
# as far as there are links to learn from.
_UNITS, _MOST_STEPS, _LINKS_A_STEP, _LEAST_PENALTY, _PENALTY_TIMES_LINKS = 32, 4000, 3, 3.0, 15_000
_CALIBRATION_PENALTY = np.array([100.0, 5.0])  # in links: they hold the slope at 1, the shift at 0


def timed_layers(net: IndexedNetwork) -> list[int]:
    """The layers that can be forecast. The others are known throughout."""
    return [layer for layer, rows in enumerate(net.events or ()) if rows is not None]


@dataclass(frozen=True)
class FutureLinks(Task):
    name = "future links"
    tells_paths = False  # how often such pairs are linked is not how often they link next

    horizon: float | str | None  # as it was asked for
    known: bool
    span: float  # the horizon on the network's clock
    scale: int  # the rows that half-lives are shares of: the same at every cut, and after updates
    two_mode: bool
    windows: Sequence[Sequence[float]]  # this and the rest are `Lessons`
    parts: Sequence[int]
    tested: int

    @classmethod
    def of(cls, net: IndexedNetwork, horizon: Any = None, known: bool = False) -> Self:
        clock = net.timed_by()
        span = None if horizon is None else clock.span(horizon)
        planned = lessons(net, span, known)
        if span is not None and not isinstance(horizon, str):
            horizon = f"{span!r}s" if clock.dates else span
        two_mode = any(space.two_mode for space in net.spaces)
        return cls(horizon, known, span or default_horizon(net), row_count(net), two_mode, *planned)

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

    def temporal(self, inputs: Inputs) -> TemporalInputs:
        made = partial(TemporalInputs, inputs.net, self.known, self.scale)
        return inputs.scorer.cached(("temporal", self.known, self.scale), made)

    def sources(self, inputs: Inputs) -> list[Source]:
        sources = [self.temporal(inputs).columns]
        if self.two_mode:
            sources.append(TwoMode(inputs.scorer).columns)
        if "attributes" in feature_sets(inputs.net):
            sources.append(Attributes(inputs.net, inputs.scorer.directed).columns)
        return [Source(columns, by_layer=True) for columns in sources]

    def _shares(self, inputs: Inputs, draws: float) -> tuple[Guesses, list[tuple[int, float]]]:
        """The guesses, and each timed layer with its share of the draws."""
        guesses, layers = Guesses(self.temporal(inputs)), timed_layers(inputs.net)
        pace = guesses.pace[layers] ** _PACE_POWER
        return guesses, list(zip(layers, 1 + draws * pace / (pace.sum() or 1), strict=True))

    def non_edges(
        self, inputs: Inputs, exercise: Round, rate: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By the links to be found, not by `rate`: a short window needs few."""
        found = min(sum(map(len, exercise.found)), _LINKS_THAT_COUNT)
        draws = min(_DRAWS / len(self.windows), _LEAST_DRAWS + _MOST_DRAWS_A_LINK * found)
        guesses, shares = self._shares(inputs, max(draws, _LEAST_DRAWS_A_LINK * found))

        def draw(job: tuple[tuple[int, float], np.random.Generator]) -> tuple[np.ndarray, ...]:
            (layer, count), own_rng = job
            mixture = guesses.of_layer(layer, exercise.spaces[layer], count)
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
        guesses, shares = self._shares(inputs, min(affordable, _MOST_CANDIDATES))
        rng = np.random.default_rng(0)  # a fitted model always searches the same pairs
        keys = [guesses.of_layer(i, seen[i], count).sample(rng) for i, count in shares]
        return Pool(space, inputs.block_size, distinct(np.concatenate(keys)))

    def recipe(self, net: IndexedNetwork, cells: Cells) -> Recipe:
        """Held out by time, so that the latest windows are scored by fits on earlier ones."""
        links, usual = int(cells.hidden.sum()), Units()
        steps = np.clip(links // _LINKS_A_STEP, usual.steps, _MOST_STEPS)
        penalty = np.clip(_PENALTY_TIMES_LINKS / links, _LEAST_PENALTY, usual.penalty)
        part = np.array(self.parts)[cells.round] if self._back_tested(cells) else None
        return Recipe(_SCALE, 1.0, Units(_UNITS, int(steps), float(penalty)), part)

    def _back_tested(self, cells: Cells) -> bool:
        """Whether there are links to learn from in windows before the tested ones, and in those."""
        return len(set(np.array(self.parts)[cells.round[cells.hidden]] == 0)) == 2

    def calibrated(self, model: Model, cells: Cells, held: np.ndarray) -> Model:
        """To the latest windows, since the pace of a network drifts."""
        latest = np.array(self.parts)[cells.round] == 0
        centre, prior = held[cells.hidden].mean(), np.array([1.0, 0.0])
        z = np.column_stack([held[latest] - centre, np.ones(latest.sum())])
        prior[1], lowest = centre, np.array([0.25, -np.inf])
        y, weight = cells.hidden[latest], cells.weight[latest]
        slope, shift = logistic(z, y, weight, _CALIBRATION_PENALTY, lowest, prior, prior)
        return model.rescaled(float(slope), float(shift - slope * centre))

    def outlook(
        self, fitted: Fitted, layers: list[int], k: int, node: int | None, scores: np.ndarray
    ) -> dict[str, Any]:
        within = fitted.net.timed_by().words(self.span)
        cuts = self.tested if self._back_tested(fitted.hold_out) else 0
        return back_test(fitted.hold_out, fitted.net, cuts, layers, node, scores, within)
