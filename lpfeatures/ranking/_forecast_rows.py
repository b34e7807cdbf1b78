"""The forecaster's top-k accuracy, at the baselines' cuts and among their candidates."""

from collections.abc import Sequence

import pandas as pd

from ..evaluation._baselines import BaselinePlan, Ranking, model_rows
from ..evaluation._selection import Progress
from ..heuristics._options import ScoreOptions
from ..network._indexed import IndexedNetwork
from ._engine import Engine
from ._evaluate import as_ranking
from ._fitted import Report, fit
from ._forecast_task import FutureLinks


def forecaster_rows(
    net: IndexedNetwork,
    plan: BaselinePlan,
    layers: Sequence[int],
    threads: int,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of top_k.csv for the heuristic "forecaster", fitted on each cut's past alone."""

    def fitted(past: IndexedNetwork, targets: list[int], report: Report) -> Ranking:
        model = fit(past, FutureLinks.of(past), ScoreOptions(), plan.seed, threads, report)
        return as_ranking(Engine(model, threads), targets, paths="exact")  # it has no path score

    return model_rows(net, plan, layers, "forecaster", fitted, progress)
