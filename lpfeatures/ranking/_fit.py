"""Fitting a model on integers: examples, then features, then the learner and its calibration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError, warn
from .._functions import portable
from .._progress import Report
from .._runtime import serial_blas
from ..features.families._family import RANKER, Settings, State, as_scored
from ..features.families._function import own_families
from ..features.families._similarity import complete_layers, without_layers
from ..features.families._table import FAMILIES
from ..heuristics._monoplex import SCORES
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ..network._keys import contains, key_ends
from ._cells import Cells, by_layer
from ._examples import make_examples
from ._inputs import FittedFamily, Inputs
from ._selection import with_optional_families
from ._task import Task
from .learning._model import Model
from .learning._training import train

Functions = Mapping[str, Callable[..., Any]]

# With more nodes, the dense inverses behind Katz and rooted PageRank take most of a fit's time.
MOST_NODES_FOR_HEURISTICS = 2000
_MOST_NODES_BESIDE_RULES = 500  # in a sparse knowledge graph, where the rules stand in for them
_MOST_NODES_TOO_DENSE_FOR_RULES = 3000  # in a dense one, nothing does, so they are kept for longer
_SHARE_OF_EXAMPLES, _SHARE_OF_TRIALS = 0.55, 0.25  # of a fit's time, for its progress


@dataclass(frozen=True)
class Fitted:
    """All that a ranker has learnt. Its file holds all of this but the user's functions."""

    net: IndexedNetwork
    options: ScoreOptions
    model: Model
    hold_out: Cells  # by falling out-of-fold score
    task: Task
    states: Mapping[str, State]  # of the families in use, by name
    pair_features: Functions = field(default_factory=dict)
    complete: tuple[int, ...] = ()  # the layers that are only evidence: see `complete_layers`
    for_new_nodes: "Fitted | None" = None  # scores the pairs with an end that has no edge
    since_fit: tuple[int, ...] = ()  # after updates: the edges at the fit, and the changes since

    @cached_property
    def predicted(self) -> IndexedNetwork:
        """The network whose links are predicted."""
        return without_layers(self.net, list(self.complete))

    def inputs(self, threads: int) -> Inputs:
        table = FAMILIES | own_families(self.pair_features)
        families = [FittedFamily(table[name], state) for name, state in self.states.items()]
        return Inputs(self.predicted, self.options, threads, families)

    def with_(self, **changes: Any) -> "Fitted":
        """A copy with changes to the fields that the model for new nodes shares."""
        second = self.for_new_nodes and replace(self.for_new_nodes, **changes)
        return replace(self, for_new_nodes=second, **changes)

    def __getstate__(self) -> dict[str, Any]:
        state = {name: x for name, x in vars(self).items() if name != "predicted"}
        return state | {"pair_features": portable(self.pair_features)}


@dataclass(frozen=True)
class _Job:
    """What the fit for known nodes and that for new nodes share."""

    whole: IndexedNetwork
    complete: tuple[int, ...]
    net: IndexedNetwork  # without the complete layers
    options: ScoreOptions
    settings: Settings
    families: list[FittedFamily]
    learner: Any
    threads: int

    def inputs(self, visible: IndexedNetwork) -> Inputs:
        """A family that learns from edges learns again, from the visible ones."""
        families = [
            x._replace(state=x.family.learn(visible, self.settings))
            if x.family.learns_from_edges
            else x
            for x in self.families
        ]
        return Inputs(visible, self.options, self.threads, families)


def is_large(net: IndexedNetwork, options: ScoreOptions) -> bool:
    """Whether the ranker does without the heuristics. A user who sets their options gets them."""
    most, rules = MOST_NODES_FOR_HEURISTICS, FAMILIES["rules"]
    if rules.suits(net) and rules.efforts(net, 1):
        most = _MOST_NODES_BESIDE_RULES
    elif rules.suits(net):
        most = _MOST_NODES_TOO_DENSE_FOR_RULES
    if np.count_nonzero(net.linked) <= most or options.paths == "exact":
        return False
    usual = ScoreOptions(heuristics=tuple(SCORES), paths=options.paths).as_dict()
    given = options.as_dict() | {"heuristics": options.heuristics or tuple(SCORES)}
    given["scores"] = given["scores"] or None
    return {name: tuple(x) if isinstance(x, list) else x for name, x in given.items()} == usual


@serial_blas()
def fit(
    net: IndexedNetwork,
    task: Task,
    options: ScoreOptions,
    seed: int,
    threads: int,
    report: Report,
    learner: Any = None,
    pair_features: Functions | None = None,
) -> Fitted:
    if not any(map(len, net.keys)):
        raise InputError("The network has no edge to learn from. Give one with some edges.")
    complete = complete_layers(net) if task.model_kind in FAMILIES["similarity"].default_in else []
    for layer in complete:
        warn(
            f"The layer {net.layers.as_tuple[layer]!r} links all or nearly all pairs, so it is not "
            "predicted. Its weights, if it has any, are evidence for the other layers."
        )
    large = task.model_kind == RANKER and is_large(net, options)
    settings = Settings(net.directed, (seed,), compact=True, large=large, known=task.lists_known)
    usual = [x for x in FAMILIES.values() if task.model_kind in x.default_in and not x.optional]
    offered = (*usual, *own_families(pair_features).values())
    chosen = [x for x in offered if x.suits(net) and x.is_affordable(net, settings)]
    families = [FittedFamily(x, x.learn(as_scored(net), settings)) for x in chosen]
    predicted = without_layers(net, complete)
    job = _Job(net, tuple(complete), predicted, options, settings, families, learner, threads)

    # The model for nodes without edges must not come to rely on what those nodes lack.
    new_nodes = np.flatnonzero(~predicted.linked)
    covering = [x for x in families if len(new_nodes) and x.family.covers(x.state, new_nodes)]
    second = task.for_new_nodes() if any(x.family.describes_new_nodes for x in covering) else None
    job_for_new = replace(job, families=covering)
    ours = 1.0 if second is None else 0.5
    fitted = _fit(job, task, lambda x: report(ours * x))
    new = (
        None
        if second is None
        else _fit(job_for_new, second, lambda x: report(ours + (1 - ours) * x))
    )
    return replace(fitted, for_new_nodes=new).with_(pair_features=dict(pair_features or {}))


def _fit(job: _Job, task: Task, report: Report) -> Fitted:
    net, (seed,) = job.net, job.settings.seed
    task = task.for_large_network() if job.settings.large else task
    rng = np.random.default_rng(seed)
    rounds = task.rounds(net, rng)
    examples = make_examples(
        task, rounds, job.inputs, rng, lambda x: report(_SHARE_OF_EXAMPLES * x)
    )
    states = {x.family.name: x.state for x in job.families}
    if task.tries_optional_families:
        examples, kept = with_optional_families(
            examples,
            [x for x in FAMILIES.values() if task.model_kind in x.default_in and x.optional],
            [*(x.visible for x in rounds), as_scored(net)],
            job.options,
            job.settings,
            job.threads,
            lambda x: report(_SHARE_OF_EXAMPLES + _SHARE_OF_TRIALS * x),
        )
        states |= kept
    del rounds
    cells, recipe = examples.cells, task.recipe(net, examples.cells)
    model, out_of_fold = train(
        cells, examples.inputs, examples.values, recipe, job.learner, seed, job.threads
    )
    if net.non_edges is not None:  # they are never listed, so they say nothing about a list
        listable = np.ones(len(cells.key), bool)
        for layer, rows in by_layer(cells.layer):
            listable[rows] = ~contains(as_scored(net).non_edges_of(layer), cells.key[rows])
        cells, out_of_fold = cells.rows(listable), out_of_fold[listable]
    calibration = task.calibration(cells, out_of_fold).after(model.calibration)
    # Ties are broken at random, because the hidden edges are listed apart from the rest.
    luck = np.random.default_rng(seed).random(len(out_of_fold))
    ranked = cells.rows(np.lexsort((luck, -out_of_fold)))
    # Beside a directed layer, an undirected one was scored both ways. A list has each pair once.
    u, v = key_ends(ranked.key, net.n)
    ranked = ranked.rows(np.array(net.directed)[ranked.layer] | (u < v))
    report(1.0)
    model = replace(model, calibration=calibration)
    return Fitted(job.whole, job.options, model, ranked, task, states, complete=job.complete)
