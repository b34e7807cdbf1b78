"""The trial that decides whether a costly feature family is used.

A family is first computed on a few rounds, with little effort. It is kept only if it explains
those rounds' hidden edges better than the other inputs do alone. In each round it learns from the
visible edges only, so the model never sees its score for an edge that it knows.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from .._progress import Report
from .._runtime import thread_map
from ..features._meaning import Input
from ..features.families._family import Family, Settings, State
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ._examples import Examples
from ._inputs import FittedFamily, Inputs
from .learning._training import gains

_TRIAL_EDGES, _TRIAL_ROUNDS = 1000, 3  # the trial stops at either. More make it surer, and dearer
_FEWEST_EDGES = 50  # with fewer hidden, a trial can show nothing
_TRIAL_ROWS = 50_000
# What a family must take off the log loss. Luck seldom gives the first, in nats. The second, a
# share, must repay its time, and the third that of its full effort.
_BEYOND_LUCK, _WORTH_KEEPING, _WORTH_FULL_EFFORT = 10.0, 0.01, 0.025


def with_optional_families(
    examples: Examples,
    families: Sequence[Family],
    networks: Sequence[IndexedNetwork],
    options: ScoreOptions,
    settings: Settings,
    threads: int,
    report: Report,
) -> tuple[Examples, dict[str, State]]:
    """The examples with the inputs of the families that pass, and those families' states.

    `networks` are the visible ones of the rounds, and then the whole network.
    """
    cells, rounds = examples.cells, len(networks) - 1
    hidden = np.bincount(cells.round[cells.hidden], minlength=rounds)
    tried = min(int(np.searchsorted(np.cumsum(hidden), _TRIAL_EDGES)) + 1, _TRIAL_ROUNDS, rounds)
    if hidden[:tried].sum() < _FEWEST_EDGES:
        return examples, {}
    suited = (
        x for x in families if x.suits(networks[-1]) and x.is_affordable(networks[-1], settings)
    )
    efforts = {x: both for x in suited if (both := x.efforts(networks[-1], len(networks)))}
    if not efforts:
        return examples, {}

    def learnt(family: Family, number: int, effort: Any) -> State:
        own = replace(settings, seed=(*settings.seed, 2, number), effort=effort)
        return family.learn(networks[number], own)

    def at(rows: np.ndarray, states: dict[Family, list[State]]) -> tuple[list[Input], np.ndarray]:
        parts = []
        for number in np.unique(cells.round[rows]):
            ours = rows[cells.round[rows] == number]
            fitted = [FittedFamily(family, each[number]) for family, each in states.items()]
            inputs = Inputs(networks[number], options, threads, fitted)
            meanings = list(inputs.meanings.values())
            parts.append(inputs.at(cells.layer[ours], cells.key[ours]))
            inputs.release()
        return meanings, np.hstack(parts)

    def on_trial(family: Family) -> list[State]:
        return thread_map(lambda i: learnt(family, i, efforts[family][0]), range(tried), threads)

    rows = np.flatnonzero(cells.round < tried)
    rows = rows[:: -(-len(rows) // _TRIAL_ROWS)]
    trials = {family: on_trial(family) for family in efforts}
    extras = [at(rows, {family: states})[1] for family, states in trials.items()]
    found = gains(cells.rows(rows), examples.values[:, rows], extras, settings.large)
    passed = {
        family: efforts[family][share >= _WORTH_FULL_EFFORT]
        for family, (nats, share) in zip(trials, found, strict=True)
        if nats >= _BEYOND_LUCK and share >= _WORTH_KEEPING
    }
    if not passed:
        return examples, {}
    edges, done = np.bincount(cells.layer[cells.hidden]), count(1)

    def in_full(family: Family) -> list[State]:
        ready = trials[family] if passed[family] == efforts[family][0] else []

        def complete(number: int) -> State:
            state = ready[number] if number < len(ready) else learnt(family, number, passed[family])
            report(next(done) / len(networks) / len(passed))
            return family.for_examples(state, edges)

        return thread_map(complete, range(len(networks)), threads)

    states = {family: in_full(family) for family in passed}
    inputs, values = at(np.arange(len(cells.key)), states)
    widened = Examples(cells, examples.inputs + inputs, np.vstack([examples.values, values]))
    return widened, {family.name: each[-1] for family, each in states.items()}
