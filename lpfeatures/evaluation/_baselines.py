"""The unsupervised experiment: top-k accuracy of the heuristics, and of models beside them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._errors import InputError, check_choice, check_count, check_number, warn
from .._progress import Progress, Report
from .._runtime import Seed, as_seed, core_count, serial_blas
from ..features._matrix import announce_paths
from ..heuristics._scorer import ScoreOptions
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ..network._selection import chosen_layers
from ..sampling._hiding import CANDIDATES, Split, by_direction, hide_edges, unit_count
from ..sampling._windows import TIME_COLUMNS, future_split, protocol_note, tested_windows
from ._heuristic_methods import heuristic_methods
from ._selection import NO_TIMES, PROTOCOLS, with_skipped
from ._tallying import TOP_K_COLUMNS, Methods, tallied

_STEPS_A_JOB = 1000  # of progress


@dataclass(frozen=True)
class BaselinePlan:
    """The options of `evaluate_heuristics`."""

    heuristics: Any = None  # heuristic names; None is all that the score options give
    hide: str = "all"
    hidden_share: float = 0.25
    candidates: str = "auto"
    repeats: int = 1
    seed: int = 0
    options: ScoreOptions = ScoreOptions()  # noqa: RUF009  (it is frozen)
    protocol: str = "holdout"  # "paper" is the same here: the paper hides these edges too

    def __post_init__(self) -> None:
        check_choice("value of hide", self.hide, ("all", "one"))
        check_choice("value of candidates", self.candidates, CANDIDATES)
        check_number("hidden_share", self.hidden_share, 0, 1)
        check_count("repeats", self.repeats, 1)
        if check_choice("protocol", self.protocol, PROTOCOLS) == "time" and self.hide == "one":
            raise InputError(
                "hide='one' would show the other layers' future. Leave it out under the time "
                "protocol."
            )

    def check(self, net: IndexedNetwork) -> None:
        """Refuse a network that the protocol cannot split, before any work starts."""
        if self.protocol == "time":
            tested_windows(net, self.repeats)

    def split(self, net: IndexedNetwork, repeat: int) -> Split:
        if self.protocol == "time":
            return future_split(net, tested_windows(net, self.repeats)[repeat])
        return hide_edges(net, self.hidden_share, self.seed, repeat)

    def skipped(self, net: IndexedNetwork, layers: Sequence[int]) -> dict[Any, str]:
        """The label of each layer that has no edge to find, and the reason."""
        labels = net.layers.as_tuple
        if self.protocol == "time" and net.events is not None:
            found = np.sum([self.split(net, repeat).k for repeat in range(self.repeats)], axis=0)
            none = "no new edge between seen nodes in the test window"
            return {labels[i]: none if net.events[i] else NO_TIMES for i in layers if not found[i]}
        sizes = {labels[layer]: unit_count(net, layer) for layer in layers}
        small = {label: m for label, m in sizes.items() if self.hidden_share * m < 0.5}
        return {label: f"too few edges to hide one: {m}" for label, m in small.items()}


class Ranking(NamedTuple):
    """A fitted model. ``score(layers, u, v)`` has a row a layer, and all are of one direction."""

    score: Callable[[list[int], np.ndarray, np.ndarray], np.ndarray]
    block_size: int
    paths: str


def evaluate_heuristics(
    network: Multiplex,
    *,
    layers: Any = None,
    heuristics: str | Sequence[str] | None = None,
    protocol: str = "holdout",
    hide: str = "all",
    hidden_share: float = 0.25,
    candidates: str = "auto",
    repeats: int = 1,
    correlations: Any = ("edge", "degree"),
    beta: float | str = "auto",
    alpha: float = 0.85,
    threshold: float | None = None,
    null: str = "er",
    paths: str = "auto",
    scores: Mapping[str, Callable[..., Any]] | None = None,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Hide edges, rank the pairs by each heuristic, and count the hidden ones in the top k.

    Parameters
    ----------
    network : Multiplex
        The network to evaluate on.
    layers : labels, optional
        The target layers. By default all. The choice changes no layer's figures.
    heuristics : names, optional
        Such as "ra" or "cwh_e_ra". By default all 42, with `l3` if a layer is two-mode, and with
        the decayed scores under the time protocol.
    protocol : {"holdout", "time"}, default="holdout"
        Hide edges at random, or rank pairs on the past for the links that form next.
    hide : {"all", "one"}, default="all"
        Hide edges in every layer at once, or in one target layer at a time.
    hidden_share : float, default=0.25
        The share of a layer's edges to hide. Their number is k.
    candidates : {"auto", "all", "near"}, default="auto"
        Rank all pairs, or only those linked in some layer or two steps apart in one. "auto" ranks
        all up to about 11,000 nodes. A hidden edge that is no candidate counts as a miss.
    repeats : int, default=1
        How many times edges are hidden.
    correlations : names, or a dict, default=("edge", "degree")
        How layers are compared. See `AllFeatures`, also for the next six.
    beta : "auto" or float, default="auto"
        The damping factor of the Katz score.
    alpha : float, default=0.85
        The probability that rooted PageRank's walk continues.
    threshold : float, optional
        Ignore layers whose overlap with the target is below chance plus this many standard
        deviations.
    null : {"er", "degree"}, default="er"
        The null model that defines chance for `threshold`.
    paths : {"auto", "exact", "approximate"}, default="auto"
        How Katz and rooted PageRank are computed.
    scores : dict, optional
        Monoplex scores of your own, by name: functions ``f(adjacency, u, v)``.
    random_state : int, generator or None, default=0
        Seeds the choice of hidden edges.
    n_jobs : int, optional
        The number of threads. By default all cores. The figures do not depend on it.
    progress : callable, optional
        Called with the work done and the work in all.

    Returns
    -------
    DataFrame
        A row for each layer, heuristic and repeat, with `accuracy`, and `chance` for a random order
        of the same candidates. ``attrs["skipped"]`` gives the layers left out, with the reason.

    See Also
    --------
    top_k_accuracy : The same measure for scores of your own.
    evaluate_supervised : Train classifiers on the heuristics.
    plot_top_k : Draw the table.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> table = lp.evaluate_heuristics(lp.make_multiplex(n_layers=3, random_state=0))
    >>> table.groupby("heuristic")["accuracy"].mean().size
    42
    """
    net = indexed(network)
    options = ScoreOptions.of(locals(), heuristics=None)  # here they are full names
    seed = as_seed(random_state)
    plan = BaselinePlan(
        heuristics, hide, hidden_share, candidates, repeats, seed, options, protocol
    )
    targets = chosen_layers(net, layers)
    table = run_baselines(net, plan, targets, core_count(n_jobs), progress)
    if note := protocol_note(net, protocol):
        warn(note)
    announce_paths("approximate" if (table["paths"] == "approximate").any() else "exact", paths)
    return with_skipped(table, plan.skipped(net, targets))


@serial_blas()
def run_baselines(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of top_k.csv, with no warnings."""
    whole, groups = net if plan.hide == "one" else None, by_direction(net, layers)
    tables: list[pd.DataFrame] = []
    for repeat in range(plan.repeats):
        split = plan.split(net, repeat)
        for group in groups:
            methods = heuristic_methods(whole, split, group, plan.heuristics, plan.options, threads)
            report = partial(_report, progress, len(tables), plan.repeats * len(groups))
            table = tallied(split, group, plan.candidates, methods, threads, report)
            tables.append(table.assign(repeat=repeat))
    return _joined(tables, plan)


def model_rows(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    name: str,
    fit: Callable[[IndexedNetwork, list[int], Report], Ranking],
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of top_k.csv for a model, on the baselines' splits and among their candidates.

    `fit` gets the network without the hidden edges, and the layers that will be asked for.
    """
    tables = []
    for repeat in range(plan.repeats):
        split = plan.split(net, repeat)
        targets = [layer for layer in layers if len(split.hidden[layer])]
        jobs = [targets] if plan.hide == "all" else [[layer] for layer in targets]
        for job, chosen in enumerate(jobs):
            visible = split.visible
            if plan.hide == "one":
                keys = enumerate(zip(net.keys, visible.keys, strict=True))
                visible = net.with_keys([both[layer in chosen] for layer, both in keys])
            if not chosen or not any(map(len, visible.keys)):
                continue
            report = partial(_report, progress, repeat * len(jobs) + job, plan.repeats * len(jobs))
            ranking = fit(visible, chosen, report)
            for group in by_direction(net, chosen):
                methods = _as_methods(name, ranking, group)
                table = tallied(split, group, plan.candidates, methods, 1, lambda share: None)
                tables.append(table.assign(repeat=repeat))
    return _joined(tables, plan)


def _as_methods(name: str, ranking: Ranking, layers: list[int]) -> Methods:
    def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
        return lambda _: ranking.score(layers, u, v)

    return Methods([name], on_block, ranking.block_size, ranking.paths)


def _report(progress: Progress | None, job: int, jobs: int, share: float) -> None:
    if progress is not None:
        progress(int(_STEPS_A_JOB * (job + share)), _STEPS_A_JOB * jobs)


def _joined(tables: list[pd.DataFrame], plan: BaselinePlan) -> pd.DataFrame:
    """One table, by repeat and then in the network's order of layers."""
    columns = [*TOP_K_COLUMNS, *(TIME_COLUMNS if plan.protocol == "time" else ())]
    if not tables:
        return pd.DataFrame(columns=columns)
    table = pd.concat(tables).assign(hide=plan.hide)
    return table.iloc[np.lexsort((table.index, table["repeat"]))][columns].reset_index(drop=True)
