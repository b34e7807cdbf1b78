"""The unsupervised experiment: top-k accuracy of the heuristics."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._errors import check_choice, check_count, check_number
from .._runtime import Seed, as_seed, core_count, serial_blas, thread_map
from ..features._matrix import announce_paths
from ..heuristics._scorer import ScoreOptions, Scorer, evaluate, scores_of
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, indexed
from ._hiding import CANDIDATES, Candidates, Split, hide_edges
from ._selection import Progress, chosen_layers, with_skipped
from ._top_k import HIDDEN, KNOWN, Tally

TOP_K_COLUMNS = (
    *("layer", "heuristic", "repeat", "accuracy", "chance"),
    *("k", "n_candidates", "candidates", "hide", "paths"),
)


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

    def __post_init__(self) -> None:
        check_choice("value of hide", self.hide, ("all", "one"))
        check_choice("value of candidates", self.candidates, CANDIDATES)
        check_number("hidden_share", self.hidden_share, 0, 1)
        check_count("repeats", self.repeats, 1)

    def split(self, net: IndexedNetwork, repeat: int) -> Split:
        return hide_edges(net, self.hidden_share, self.seed, repeat)

    def skipped(self, net: IndexedNetwork, layers: Sequence[int]) -> dict[Any, str]:
        """The label of each layer that has no edge to hide, and the reason."""
        sizes = {net.layers.as_tuple[layer]: len(net.keys[layer]) for layer in layers}
        small = {label: m for label, m in sizes.items() if self.hidden_share * m < 0.5}
        return {label: f"too few edges to hide one: {m}" for label, m in small.items()}


def evaluate_heuristics(
    network: Multiplex,
    *,
    layers: Any = None,
    heuristics: str | Sequence[str] | None = None,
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
    random_state: Seed = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Hide edges, rank the pairs by each heuristic, and count the hidden ones in the top k.

    Parameters
    ----------
    layers : labels, optional
        The target layers. By default all. The choice changes no layer's figures.
    heuristics : names, optional
        Such as "ra" or "cwh_e_ra". By default all 42.
    hide : "all" or "one"
        Hide edges in every layer at once, or in one target layer at a time.
    hidden_share : float
        The share of a layer's edges to hide. Their number is k.
    candidates : "auto", "all" or "near"
        Rank all pairs, or only those linked in some layer or two steps apart in one. "auto" ranks
        all up to about 11,000 nodes. A hidden edge that is no candidate counts as a miss.
    progress : function, optional
        Called with the work done and the work in all.

    The other options are those of `AllFeatures`.

    Returns
    -------
    A row for each layer, heuristic and repeat, with `accuracy`, and `chance` for a random order
    of the same candidates. ``attrs["skipped"]`` gives the layers left out, with the reason.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> table = lp.evaluate_heuristics(lp.make_multiplex(n_layers=3, random_state=0))
    >>> table.groupby("heuristic")["accuracy"].mean().size
    42
    """
    net = indexed(network)
    options = ScoreOptions(None, correlations, beta, alpha, threshold, null, paths)
    seed = as_seed(random_state)
    plan = BaselinePlan(heuristics, hide, hidden_share, candidates, repeats, seed, options)
    targets = chosen_layers(net, layers)
    table = run_baselines(net, plan, targets, core_count(n_jobs), progress)
    announce_paths("approximate" if (table["paths"] == "approximate").any() else "exact", paths)
    return with_skipped(table, plan.skipped(net, targets))


def run_baselines(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of top_k.csv, with no warnings."""
    steps = 1000  # a repeat

    def reporter(repeat: int) -> Callable[[float], None]:
        report = progress or (lambda done, total: None)
        return lambda share: report(int(steps * (repeat + share)), steps * plan.repeats)

    tables = [
        _one_repeat(net, plan, repeat, list(layers), threads, reporter(repeat))
        for repeat in range(plan.repeats)
    ]
    return pd.concat(tables, ignore_index=True)


@serial_blas()
def _one_repeat(
    net: IndexedNetwork,
    plan: BaselinePlan,
    repeat: int,
    layers: list[int],
    threads: int,
    report: Callable[[float], None],
) -> pd.DataFrame:
    split = plan.split(net, repeat)
    at_once = plan.hide == "all"
    scorer = Scorer(split.visible if at_once else net, plan.options, threads)
    heuristics = scorer.heuristics if plan.heuristics is None else scorer.named(plan.heuristics)
    scores, scaled = scores_of(heuristics), scores_of(heuristics, scaled=True)
    own = [scorer.graphs[i] if at_once else scorer.graph(split.visible.keys[i]) for i in layers]
    in_use = enumerate(scorer.graphs) if scaled else zip(layers, own, strict=True)
    paths = scorer.check(dict(in_use), scores)
    weights = scorer.weights(heuristics, list(zip(layers, own, strict=True)))
    own_is_all = own == scorer.graphs

    candidates = Candidates(split, plan.candidates)
    tallies = {heuristic: Tally(split.k[layers]) for heuristic in heuristics}
    ranked, reachable, done = np.zeros(len(layers), int), np.zeros(len(layers), int), 0
    for u, v, kinds in candidates.blocks(scorer.block_size()):
        kinds = kinds[layers]
        needed = scores if own_is_all else scaled
        every = scorer.block(scorer.graphs, u, v, needed, scaled=scaled, present=bool(weights))
        mine = every if own_is_all else scorer.block(own, u, v, scores, scaled=scaled)
        thread_map(
            lambda h: tallies[h].add(evaluate(h, weights, mine, every), kinds),  # noqa: B023
            heuristics,
            threads,
        )
        ranked += (kinds != KNOWN).sum(axis=1)
        reachable += (kinds == HIDDEN).sum(axis=1)
        done += len(u)
        report(done / candidates.count)

    k = split.k[layers]
    facts = {
        "layer": net.layers.values[layers],
        "repeat": repeat,
        "chance": reachable / np.maximum(np.maximum(ranked, k), 1),
        "k": k,
        "n_candidates": ranked,
        "candidates": candidates.description,
        "hide": plan.hide,
        "paths": paths,
    }
    accuracy = np.column_stack([tally.accuracy() for tally in tallies.values()])
    table = pd.DataFrame(facts).loc[np.repeat(np.arange(len(layers)), len(heuristics))]
    table["heuristic"] = [heuristic.name for heuristic in heuristics] * len(layers)
    table["accuracy"] = accuracy.ravel()
    return table.loc[table["k"] > 0, list(TOP_K_COLUMNS)]
