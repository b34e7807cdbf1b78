"""The forecaster's top-k accuracy, at the baselines' cuts and among their candidates."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._progress import Progress, Report
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ..ranking._engine import Engine
from ..ranking._fit import fit
from ..ranking.forecast._task import FutureLinks
from ._baselines import BaselinePlan, Ranking, model_rows
from ._ranker_rows import as_ranking


def forecaster_rows(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
    pair_features: Any = None,
) -> pd.DataFrame:
    """The rows of top_k.csv for the heuristic "forecaster", fitted on each cut's past alone."""

    def fitted(past: IndexedNetwork, targets: list[int], report: Report) -> Ranking:
        model = fit(
            past,
            FutureLinks.of(past),
            ScoreOptions(),
            plan.seed,
            threads,
            report,
            pair_features=pair_features,
        )
        return as_ranking(Engine(model, threads), targets)

    return model_rows(net, plan, layers, "forecaster", fitted, progress)
