"""The costly sources, factors and patterns, and the trial that decides whether they are used.

Each is first computed on a few rounds, the factors with little effort. It goes on only if it
explains those rounds' hidden edges better than the other inputs do alone. A round's factors learn
from its visible edges only, so the model never sees their score for an edge that they know.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from itertools import count

import numpy as np

from .._runtime import thread_map
from ..features._meaning import Input
from ..features.families.factors._columns import Factors
from ..features.families.factors._training import Effort, Questions
from ..features.families.patterns._columns import Patterns
from ..network._indexed import IndexedNetwork
from ._examples import Cells, Examples
from ._inputs import Inputs, Learnt, Source, as_scored
from ._task import Added
from .learning._blend import gains

_LIGHT = Effort(rank=32, epochs=6)  # enough to show whether factors help
_FULL = Effort(rank=256, epochs=12)  # past this, knowledge graphs gain next to nothing
_MOST_WORK = 1.2e12  # of all fits together: about 3 minutes of one core
_MOST_SUMS = 20_000_000  # nodes times layers. Each has four numbers in the ranker's file

_TRIAL_EDGES, _TRIAL_ROUNDS = 1000, 3  # the trial stops at either. More make it surer, and dearer
_FEWEST_EDGES = 50  # with fewer hidden, a trial can show nothing
_TRIAL_ROWS = 50_000
# What a source must take off the log loss. Luck seldom gives the first, in nats. The second, a
# share, must repay its time, and the third that of the full effort.
_BEYOND_LUCK, _WORTH_KEEPING, _WORTH_FULL_EFFORT = 10.0, 0.01, 0.025
# A layer with so many hidden edges gets a weight of its own for the factors; each costs an input.
_EDGES_APART, _MOST_APART = 200, 12

_PATTERNS = {"patterns": np.array(True)}  # they are counted anew from the network


def tried_sources(inputs: Inputs) -> list[Source]:
    """Those that `inputs.learnt` holds."""
    sources = []
    if "patterns" in inputs.learnt:
        sources.append(Source(Patterns.of_all(inputs.net).columns))
    if (factors := stored_factors(inputs.net, inputs.learnt)) is not None:
        sources.append(Source(partial(factors.columns, directed=inputs.scorer.directed)))
    return sources


def stored_factors(net: IndexedNetwork, learnt: Learnt) -> Factors | None:
    """A ValueError or KeyError if the arrays are not those of this network."""
    if not any(name.startswith("factor_") for name in learnt):
        return None
    factors = Factors(**{x.name: learnt[f"factor_{x.name}"] for x in fields(Factors)})
    if not factors.fits(net):
        raise ValueError("the factors do not fit the network")
    return factors


def try_sources(examples: Examples, report: Callable[[float], None]) -> Added | None:
    """What the sources that pass their trial add, or None if none does."""
    rounds, cells, threads = examples.rounds, examples.cells, examples.threads
    view, options = as_scored(examples.net), examples.options
    hidden = np.bincount(cells.round[cells.hidden], minlength=len(rounds))
    tried = min(
        int(np.searchsorted(np.cumsum(hidden), _TRIAL_EDGES)) + 1, _TRIAL_ROUNDS, len(rounds)
    )
    if hidden[:tried].sum() < _FEWEST_EDGES:
        return None
    networks = [*(exercise.visible for exercise in rounds), view]
    full = _affordable(view, len(networks))

    def factors(number: int, effort: Effort) -> Learnt:
        fitted = Factors.fit(Questions(networks[number]), effort, [examples.seed, 2, number])
        return {f"factor_{x.name}": getattr(fitted, x.name) for x in fields(Factors)}

    def at(rows: np.ndarray, learnt: list[Learnt]) -> tuple[list[Input], np.ndarray]:
        parts = []
        for number in np.unique(cells.round[rows]):
            ours = rows[cells.round[rows] == number]
            inputs = Inputs(networks[number], options, threads, tried_sources, learnt[number])
            meanings = list(inputs.meanings.values())
            parts.append(inputs.at(cells.layer[ours], cells.key[ours]))
            inputs.release()
        return meanings, np.hstack(parts)

    rows = np.flatnonzero(cells.round < tried)
    rows = rows[:: -(-len(rows) // _TRIAL_ROWS)]
    on_trial: dict[str, list[Learnt]] = {}
    if Patterns.affordable(view):
        on_trial["patterns"] = [_PATTERNS] * tried
    if full is not None:
        on_trial["factors"] = thread_map(lambda i: factors(i, _LIGHT), range(tried), threads)
    extras = [at(rows, learnt)[1] for learnt in on_trial.values()]
    found = gains(cells.rows(rows), examples.values[:, rows], extras) if extras else []
    passed = {
        name: share
        for name, (nats, share) in zip(on_trial, found, strict=True)
        if nats >= _BEYOND_LUCK and share >= _WORTH_KEEPING
    }
    if not passed:
        return None

    learnt: list[Learnt] = [_PATTERNS if "patterns" in passed else {}] * len(networks)
    if full is not None and "factors" in passed:
        effort = full if passed["factors"] >= _WORTH_FULL_EFFORT else _LIGHT
        ready, apart = on_trial["factors"] if effort == _LIGHT else [], _apart(cells)

        done = count(1)

        def complete(number: int) -> Learnt:
            arrays = ready[number] if number < len(ready) else factors(number, effort)
            report(next(done) / len(networks))
            return {**learnt[number], **arrays, "factor_apart": apart}

        learnt = thread_map(complete, range(len(networks)), threads)
    return Added(learnt[-1], *at(np.arange(len(cells.key)), learnt))


def _affordable(net: IndexedNetwork, fits: int) -> Effort | None:
    """The most effort that so many fits can have, or None if even the least is too much."""
    if net.n * len(net.keys) > _MOST_SUMS:
        return None
    asked, effort = Questions(net), _FULL
    while fits * Factors.work(asked, effort) > _MOST_WORK:
        if effort.rank > _LIGHT.rank:
            effort = replace(effort, rank=effort.rank // 2)
        elif effort != _LIGHT:
            effort = _LIGHT
        else:
            return None
    return effort


def _apart(cells: Cells) -> np.ndarray:
    """The layers with the most hidden edges, where there are several layers to tell apart."""
    hidden = np.bincount(cells.layer[cells.hidden])
    most = np.argsort(-hidden, kind="stable")[: min(_MOST_APART, np.count_nonzero(hidden) - 1)]
    return np.sort(most[hidden[most] >= _EDGES_APART])
