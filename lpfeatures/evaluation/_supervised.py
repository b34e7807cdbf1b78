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
from ._one_layer import AUROC_COLUMNS, LayerResult
from ._plan import Plan
from ._selection import with_skipped
from ._tuning import settings_of
from .parallel._workers import run_layers


def evaluate_supervised(
    network: Multiplex,
    *,
    layers: Any = None,
    models: Any = tuple(MODELS),
    features: str | Sequence[str] | None = None,
    pair_features: Mapping[str, Callable[..., Any]] | None = None,
    protocol: str = "holdout",
    negatives: str = "uniform",
    repeats: int = 1,
    tune: int | None = None,
    permutations: int = 0,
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

    A layer's edges and as many non-edges are split 80/20, stratified by class, or else by time.

    Parameters
    ----------
    network : Multiplex
        The network to evaluate on.
    layers : labels, optional
        The target layers. By default all. The choice changes no layer's figures.
    models : names, classifiers, or a dict from your names to either, optional
        "logreg", "nb", "rf", "lightgbm", or any scikit-learn classifier, a `GridSearchCV` too.
        By default those four.
    features : names, optional
        Any of "single" (the target layer's scores alone), "monoplex" (every layer's scores),
        "multiplex", "all", "direction", "weights", "attributes", "content", "temporal", "extra",
        "affinity", "factors", "patterns", "two_mode" and the names in `pair_features`, or sums such
        as "all+weights". By default "monoplex", "multiplex" and "all"; then direction, weights,
        attributes, content and temporal where the network has them, and your own, each alone and
        added to "all".
    pair_features : dict, optional
        Features of your own, by name: functions ``f(network, layer, pairs)``, as for
        `FunctionFeatures`. Each is a feature set.
    protocol : {"holdout", "paper", "time"}, default="holdout"
        Under "holdout" nothing about a test edge reaches training. Under "paper" the features come
        from the whole network, which is optimistic: it scores about 1.0 on pure noise. Under
        "time" the models learn from the past, and are tested on the links that form next.
    negatives : {"uniform", "degree", "hard"}, default="uniform"
        How the non-edges are drawn. See `make_pairs`.
    repeats : int, default=1
        The number of splits of each layer.
    tune : int, optional
        Try this many settings of each model, its own among them, by cross-validation inside the
        training rows. The best is refitted on all of those, and tested.
    permutations : int, default=0
        Measure the permutation importance of groups of features, with this many shuffles.
    heuristics : names, optional
        The monoplex scores that the features are built on. By default the paper's eight.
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
        Seeds the splits, the folds and the models.
    n_jobs : int, optional
        The number of cores. By default that of `joblib.parallel_config`, or else all. The figures
        do not depend on it.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run the layers on. A client is left open.
    progress : callable, optional
        Called with the number of layers done, and the number in all.

    Returns
    -------
    DataFrame
        A row for each layer, model, feature set and repeat, with `auroc` and `average_precision`.
        If a model's settings were searched, the column `settings` has the chosen ones as JSON.
        "time" adds the test window, from `cut` up to `end`, and `unseen_share`: the share of the
        layer's new edges in it that touch a node not seen before, and so are not tested.
        ``attrs["skipped"]`` gives the layers that were too small to split, with the reason, and
        ``attrs["permutation_importances"]`` is a list of rows, for `pandas.DataFrame`.

    See Also
    --------
    compare : Means, and paired differences with intervals, from such tables.
    make_splits : The same training and test rows, for a model that is trained elsewhere.
    evaluate_heuristics : Rank hidden edges without training.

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
    seed = as_seed(random_state)
    plan = Plan(
        models,
        features,
        protocol,
        negatives,
        repeats,
        seed,
        options,
        pair_features,
        tune,
        permutations,
    )
    results = []
    for result in run_layers(network, plan, targets, n_jobs, scheduler):
        results.append(result)
        if progress is not None:
            progress(len(results), len(targets))
    results.sort(key=lambda result: result.layer)
    notes = [protocol_note(indexed(network), protocol), *plan.notes()]
    notes += [note for result in results for note in result.notes]
    for note in filter(None, dict.fromkeys(notes)):
        warn(note)
    skipped = {network.layers[r.layer]: r.skipped for r in results if r.skipped}
    table = auroc_table(network, results)
    table.attrs |= {"digest": indexed(network).digest, "seed": seed}
    table.attrs["models"] = {name: settings_of(model) for name, model in plan.models.items()}
    if permutations != 0:
        table.attrs["permutation_importances"] = [
            {"layer": network.layers[r.layer], **row}
            for r in results
            for row in r.permutation_importances
        ]
    return with_skipped(table, skipped)


def auroc_table(network: Multiplex, results: Iterable[LayerResult]) -> pd.DataFrame:
    """The rows of auroc.csv, in the network's order of layers."""
    ordered = sorted(results, key=lambda result: result.layer)
    rows = [{"layer": network.layers[r.layer], **row} for r in ordered for row in r.rows]
    timed = any(row["protocol"] == "time" for row in rows)
    columns = [*AUROC_COLUMNS, *(TIME_COLUMNS if timed else ())]
    return pd.DataFrame(rows, columns=columns + ["settings"] * any("settings" in x for x in rows))
