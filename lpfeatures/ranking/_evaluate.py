"""The ranker's top-k accuracy, on the baselines' split and among their candidates."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..evaluation._baselines import TOP_K_COLUMNS, BaselinePlan
from ..evaluation._hiding import Candidates, Split
from ..evaluation._selection import Progress
from ..evaluation._top_k import HIDDEN, KNOWN, Tally
from ..features._structure import check_layers
from ..network._indexed import IndexedNetwork
from ..network._keys import locate, pair_keys
from ._fitted import Engine, fit

_OUTSIDE_POOL = -1e30  # the ranker would not list such a pair, so they all tie for last


def ranker_rows(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of top_k.csv for the heuristic "ranker". It is fitted on the visible edges alone."""
    jobs = []
    for repeat in range(plan.repeats):
        split = plan.split(net, repeat)
        targets = [layer for layer in layers if split.k[layer]]
        groups = [targets] if plan.hide == "all" else [[layer] for layer in targets]
        jobs += [(repeat, split, group) for group in groups if group]

    def report(job: int, share: float) -> None:
        if progress is not None:
            progress(int(1000 * (job + share)), 1000 * len(jobs))

    tables = []
    for job, (repeat, split, group) in enumerate(jobs):
        keys = list(split.visible.keys if plan.hide == "all" else net.keys)
        keys[group[0]] = split.visible.keys[group[0]]
        visible = IndexedNetwork(net.nodes, net.layers, tuple(keys))
        if any(map(len, keys)):
            fitted = fit(visible, plan.options, plan.seed, threads, partial(report, job))
            table = _tally(Engine(fitted, threads), split, group, plan.candidates)
            tables.append(table.assign(heuristic="ranker", repeat=repeat, hide=plan.hide))
    if not tables:
        return pd.DataFrame(columns=list(TOP_K_COLUMNS))
    return pd.concat(tables, ignore_index=True)[list(TOP_K_COLUMNS)]


def _tally(engine: Engine, split: Split, layers: list[int], which: str) -> pd.DataFrame:
    net, scorer, k = engine.net, engine.inputs.scorer, split.k[layers]
    keys, scores = engine.pool_scores(layers)
    candidates, tally = Candidates(split, which), Tally(k)
    ranked, reachable = np.zeros(len(layers), int), np.zeros(len(layers), int)
    for u, v, kinds in candidates.blocks(engine.inputs.block_size):
        place, found = locate(keys, pair_keys(u, v, net.n))
        tally.add(np.where(found, scores[:, place], _OUTSIDE_POOL), kinds[layers])
        ranked += (kinds[layers] != KNOWN).sum(axis=1)
        reachable += (kinds[layers] == HIDDEN).sum(axis=1)
    facts = {
        "layer": net.layers.values[layers],
        "accuracy": tally.accuracy(),
        "chance": reachable / np.maximum(ranked, k),
        "k": k,
        "n_candidates": ranked,
        "candidates": candidates.description,
        "paths": check_layers(scorer, scorer.graphs),
    }
    return pd.DataFrame(facts)
