"""The supervised experiment: AUROC of each model on each feature set, layer by layer."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from .._errors import warn
from .._progress import Progress
from .._runtime import Seed, as_seed
from ..heuristics._scorer import ScoreOptions
from ..network._multiplex import Multiplex, indexed
from ..network._selection import chosen_layers
from ..sampling._windows import TIME_COLUMNS, protocol_note
from ._models import MODELS
from ._one_layer import AUROC_COLUMNS, LayerResult, Plan
from ._selection import with_skipped
from .parallel._workers import run_layers


def evaluate_supervised(
    network: Multiplex,
    *,
    layers: Any = None,
    models: Any = tuple(MODELS),
    features: str | Sequence[str] | None = None,
    protocol: str = "holdout",
    negatives: str = "uniform",
    repeats: int = 1,
    heuristics: Sequence[str] | None = None,
    correlations: Any = ("edge", "degree"),
    beta: float | str = "auto",
    alpha: float = 0.85,
    threshold: float | None = None,
    null: str = "er",
    paths: str = "auto",
    scores: Mapping[str, Callable[..., Any]] | None = None,
    random_state: Seed = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Train and test each model on each feature set, for each layer.

    A layer's edges and as many non-edges are split 80/20, stratified, or else by time.

    Parameters
    ----------
    layers : labels, optional
        The target layers. By default all. The choice changes no layer's figures.
    models : names, classifiers, or a dict from your names to either
        "logreg", "nb", "rf", "lightgbm", or any scikit-learn classifier.
    features : names, optional
        Any of "monoplex", "multiplex", "all", "direction", "weights", "attributes" and "temporal",
        or sums such as "all+weights". By default the first three, and each further one that the
        network has, both alone and added to "all".
    protocol : "holdout", "paper" or "time"
        Under "holdout" nothing about a test edge reaches training. Under "paper" the features come
        from the whole network, which is optimistic: it scores about 1.0 on pure noise. Under
        "time" the models learn from the past, and are tested on the links that form next.
    negatives : "uniform", "degree" or "hard"
        See `make_pairs`.
    n_jobs : int, optional
        Cores. By default all. A small job starts no processes. The figures do not depend on it.
    scheduler : str, optional
        The address of a Dask cluster to run the layers on.
    progress : function, optional
        Called with the number of layers done, and the number in all.

    The other options are those of `AllFeatures`.

    Returns
    -------
    A row for each layer, model, feature set and repeat, with `auroc` and `average_precision`.
    ``attrs["skipped"]`` gives the layers that were too small to split, with the reason.
    "time" adds the test window, from `cut` up to `end`, and `unseen_share`: the share of the
    layer's new edges in it that no model could be asked about, since they touch an unseen node.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=60, n_layers=3, random_state=0)
    >>> table = lp.evaluate_supervised(net, models="logreg", n_jobs=1)
    >>> table["features"].unique().tolist(), len(table)
    (['monoplex', 'multiplex', 'all'], 9)
    """
    targets = chosen_layers(indexed(network), layers)
    options = ScoreOptions.of(locals())
    plan = Plan(models, features, protocol, negatives, repeats, as_seed(random_state), options)
    results = []
    for result in run_layers(network, plan, targets, n_jobs, scheduler):
        results.append(result)
        if progress is not None:
            progress(len(results), len(targets))
    results.sort(key=lambda result: result.layer)
    notes = [protocol_note(indexed(network), protocol), *(x for r in results for x in r.notes)]
    for note in filter(None, dict.fromkeys(notes)):
        warn(note)
    skipped = {network.layers[r.layer]: r.skipped for r in results if r.skipped}
    return with_skipped(auroc_table(network, results), skipped)


def auroc_table(network: Multiplex, results: Iterable[LayerResult]) -> pd.DataFrame:
    """The rows of auroc.csv, in the network's order of layers."""
    ordered = sorted(results, key=lambda result: result.layer)
    rows = [{"layer": network.layers[r.layer], **row} for r in ordered for row in r.rows]
    timed = any(row["protocol"] == "time" for row in rows)
    return pd.DataFrame(rows, columns=[*AUROC_COLUMNS, *(TIME_COLUMNS if timed else ())])
