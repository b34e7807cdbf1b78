"""Fitting a ranker on integers."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._progress import Report
from .._runtime import serial_blas
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends
from ._examples import Cells, Examples, make_examples
from ._inputs import Learnt
from ._task import Task
from .learning._blend import train
from .learning._model import Model

_SHARE_OF_EXAMPLES, _SHARE_OF_LEARNING = 0.55, 0.25  # of a fit's time, for its progress


@dataclass(frozen=True)
class Fitted:
    """All that a ranker has learnt, and all that its file holds."""

    net: IndexedNetwork
    options: ScoreOptions
    model: Model
    hold_out: Cells  # by falling score
    task: Task
    learnt: Learnt = field(default_factory=dict)
    for_new_nodes: "Fitted | None" = None  # scores the pairs with an end that has no edge

    def __setstate__(self, state: dict[str, Any]) -> None:
        from .missing._task import MissingLinks  # the only task of pickles that name none

        self.__dict__.update({"task": MissingLinks(), "learnt": {}} | state)


@serial_blas()
def fit(
    net: IndexedNetwork,
    task: Task,
    options: ScoreOptions,
    seed: int,
    threads: int,
    report: Report,
) -> Fitted:
    if not any(map(len, net.keys)):
        raise InputError("The network has no edge to learn from. Give one with some edges.")
    second = task.for_new_nodes(net)
    ours = 1.0 if second is None else 0.5
    rng = np.random.default_rng(seed)
    rounds = task.rounds(net, rng)
    cells, inputs, values = make_examples(
        task, rounds, options, rng, threads, lambda x: report(ours * _SHARE_OF_EXAMPLES * x)
    )
    added = task.learn(
        Examples(net, rounds, cells, values, options, seed, threads),
        lambda x: report(ours * (_SHARE_OF_EXAMPLES + _SHARE_OF_LEARNING * x)),
    )
    learnt: Learnt = {}
    if added is not None:
        learnt, inputs = added.learnt, inputs + added.inputs
        values = np.vstack([values, added.values])
    del rounds
    model, held = train(cells, inputs, values, seed, threads, task.recipe(net, cells))
    model = task.calibrated(model, cells, held)
    # Ties are broken at random, because the hidden edges are listed apart from the rest.
    ranked = cells.rows(np.lexsort((np.random.default_rng(seed).random(len(held)), -held)))
    # Beside a directed layer, an undirected one was scored both ways. A list has each pair once.
    u, v = key_ends(ranked.key, net.n)
    ranked = ranked.rows(np.array(net.directed)[ranked.layer] | (u < v))
    fitted = Fitted(net, options, model, ranked, task, learnt)
    report(ours)
    if second is None:
        return fitted
    new = fit(net, second, options, seed, threads, lambda x: report(ours + (1 - ours) * x))
    return replace(fitted, for_new_nodes=new)
