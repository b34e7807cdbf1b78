"""The ranker's top-k accuracy, on the baselines' split and among their candidates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._progress import Progress, Report
from ..features.families.structure._columns import check_layers
from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends, locate
from ..ranking._engine import Engine
from ..ranking._fit import fit
from ..ranking.missing._task import MISSING_SHARE, MissingLinks
from ._baselines import BaselinePlan, Ranking, model_rows

_OUTSIDE_POOL = -1e30  # the ranker would not list such a pair, so they all tie for last


def ranker_rows(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
    pair_features: Any = None,
) -> pd.DataFrame:
    """The rows of top_k.csv for the heuristic "ranker". It is fitted on the visible edges alone."""

    def fitted(visible: IndexedNetwork, targets: list[int], report: Report) -> Ranking:
        task = MissingLinks(MISSING_SHARE)
        engine = Engine(
            fit(
                visible, task, plan.options, plan.seed, threads, report, pair_features=pair_features
            ),
            threads,
        )
        return as_ranking(engine, targets)

    return model_rows(net, plan, layers, "ranker", fitted, progress)


def as_ranking(engine: Engine, targets: list[int]) -> Ranking:
    """The order in which `top` would list the pairs of the layers `targets`."""
    space, scorer, scored = engine.pool.space, engine.inputs.scorer, []
    for layers, pool in engine.pool.groups(targets):
        keys = np.concatenate([np.empty(0, np.int64), *(space.keys(*x) for x in pool.blocks())])
        order, ends = np.argsort(keys), key_ends(keys, space.n)
        scores = (engine.log_odds(layers, *ends) - engine.handicap(*ends))[:, order]
        scored.append(({layer: row for row, layer in enumerate(layers)}, keys[order], scores))

    def score(layers: Sequence[int], u: np.ndarray, v: np.ndarray) -> np.ndarray:
        out, asked = np.full((len(layers), len(u)), _OUTSIDE_POOL), space.keys(u, v)
        for row_of, keys, scores in scored:
            if ours := [i for i, layer in enumerate(layers) if layer in row_of]:
                place, found = locate(keys, asked)
                rows = [row_of[layers[i]] for i in ours]
                out[np.ix_(np.array(ours), found)] = scores[np.ix_(np.array(rows), place[found])]
        return np.maximum(out, _OUTSIDE_POOL)

    used = "exact" if engine.inputs.by_layer else check_layers(scorer, scorer.graphs)
    return Ranking(score, engine.inputs.block_size, used)
