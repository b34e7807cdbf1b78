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


def as_ranking(engine: Engine, targets: list[int], paths: str = "") -> Ranking:
    """The order in which `top` would list the pairs of the layers `targets`."""
    pool, scorer = engine.pool, engine.inputs.scorer
    keys = np.concatenate([np.empty(0, np.int64), *(pool.space.keys(*x) for x in pool.blocks())])
    order = np.argsort(keys)
    ends = key_ends(keys, engine.net.n)
    scores = (engine.log_odds(targets, *ends) - engine.handicap(*ends))[:, order]
    keys, row = keys[order], {layer: row for row, layer in enumerate(targets)}

    def score(layers: Sequence[int], u: np.ndarray, v: np.ndarray) -> np.ndarray:
        place, found = locate(keys, pool.space.keys(u, v))
        out = np.full((len(layers), len(u)), _OUTSIDE_POOL)
        out[:, found] = scores[np.ix_([row[layer] for layer in layers], place[found])]
        return np.maximum(out, _OUTSIDE_POOL)

    return Ranking(score, engine.inputs.block_size, paths or check_layers(scorer, scorer.graphs))
