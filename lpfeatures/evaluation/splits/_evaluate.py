"""The ranker and the heuristics on a split that the user brings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
from sklearn.base import clone

from ..._errors import InputError, check_choice, check_choices, check_count, warn
from ..._progress import Progress
from ..._runtime import Seed, as_seed, core_count
from ...features._matrix import announce_paths
from ...heuristics._scorer import ScoreOptions
from ...network._multiplex import Multiplex, indexed
from ...ranking._ranker import LinkRanker
from .._plan import Plan
from ._classifiers import Classifiers
from ._edges import read_split
from ._methods import MethodSet
from ._rows import OVERLAPS
from ._table import SPLIT_COLUMNS as SPLIT_COLUMNS
from ._table import SPLIT_METRICS as SPLIT_METRICS
from ._table import Measurement

DEFAULT_METRICS = ("ranks", "top_k", "auroc")
METRICS = (*DEFAULT_METRICS, "lists")

_STEPS = 1000  # of progress, for each stage of the work


def evaluate_split(
    network: Multiplex,
    test: Any,
    valid: Any = None,
    negatives: Any = None,
    *,
    ranker: LinkRanker | bool | None = None,
    heuristics: str | Sequence[str] | None = None,
    models: Any = None,
    features: str | Sequence[str] | None = None,
    metrics: str | Sequence[str] | None = None,
    k: int = 20,
    exhaustive: bool = False,
    overlap: str = "hide",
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
    """Learn from `network` alone, and measure the ranker and the heuristics on given test edges.

    Parameters
    ----------
    test, valid, negatives : path, DataFrame, (source, target, layer) rows, or Multiplex
        With one layer, the layer may be left out. Test rows whose `label` is 0 are negatives.
        Validation edges are only kept out of the candidates: nothing learns from them.
    ranker : LinkRanker or False, optional
        A copy of it is fitted in place of the default ranker. False leaves the ranker out.
    heuristics : names, optional
        By default all. An empty list leaves them out.
    models : names, classifiers, or a dict from your names to either, optional
        Classifiers to measure too, as in `evaluate_supervised`. By default none. Each is trained
        for each layer on all its training edges and as many uniformly drawn non-edges.
    features : names, optional
        The classifiers' feature sets. By default "all", with the direction, weights and attributes
        that the network has. With several sets, a method is named like "rf on multiplex".
    metrics : names, optional
        Any of "ranks" (MRR and Hits), "top_k" and "auroc". By default all that apply.
    overlap : "hide" or "skip"
        Take a test edge that stands in training out of training, or out of the test.
    progress : function, optional
        Called with the work done and the work in all.

    The other options are those of `AllFeatures`, for the heuristics and the default ranker.

    Returns
    -------
    A row for each method with the `scope` "overall", then one for each layer and method. Overall,
    MRR and Hits are means over both ends of all test edges, and `top_k_accuracy` and `auroc` are
    means over layers. A tie takes its mean rank. ``attrs["counts"]`` and ``attrs["named"]`` count
    and name the irregular rows, such as `in_training`, `reversed_in_training` and `unseen_nodes`;
    ``attrs["notes"]`` tells of them in words, as does one `InputWarning`.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.Multiplex.from_edges([(a, b, "x") for a, b in ("ab", "bc", "cd", "de")])
    >>> table = lp.evaluate_split(net, [("a", "c")], ranker=False, heuristics="cn")
    >>> table["mrr"].round(2).tolist()  # c is first for a, and a ties with e for c
    [0.83, 0.83]
    """
    chosen = DEFAULT_METRICS if metrics is None else check_choices("metric", metrics, METRICS)
    k = check_count("k", k, 1)
    check_choice("value of overlap", overlap, OVERLAPS)
    options = ScoreOptions.of(locals(), heuristics=None).checked()
    model = LinkRanker(**options.as_dict(), random_state=as_seed(random_state), n_jobs=n_jobs)
    if isinstance(ranker, LinkRanker):
        model = clone(ranker)
    elif not (ranker is None or isinstance(ranker, bool)):
        raise InputError(f"ranker must be a LinkRanker, or False for none, not {ranker!r}.")
    method_set = MethodSet(options, heuristics, core_count(n_jobs))
    if models is None and features is not None:
        raise InputError("Feature sets are for classifiers. Name some models, or leave them out.")
    if ranker is False and not method_set.has_heuristics and models is None:
        raise InputError("There is nothing to evaluate. Keep the ranker, or name a heuristic.")
    split, edges, own = read_split(indexed(network), test, valid, negatives, overlap)
    if metrics is not None and "auroc" in chosen and not split.negatives:
        raise InputError("AUROC needs negatives. Give some, or leave that metric out.")
    if models is not None:
        plan = Plan(models, features, seed=as_seed(random_state), options=options)
        method_set.classifiers = Classifiers(Multiplex(split.train), plan, method_set.threads)
    notes = split.notes()
    if notes:
        warn(" ".join(notes))

    def report(stage: int, share: float) -> None:
        if progress is not None:
            progress(int(_STEPS * (stage + share)), 3 * _STEPS)

    used = method_set.methods(split, [0]).paths  # a wrong name is found before the ranker is fitted
    if ranker is False:
        announce_paths(used, paths)
    else:
        model.fit(Multiplex(split.train), progress=lambda done, total: report(0, done / total))
        method_set.engine = model._engine()
    measurement = Measurement(split, edges, own, method_set, k, exhaustive)
    table = measurement.table(list(chosen), lambda share: report(1, 2 * share))
    report(3, 0)
    table.attrs |= {"counts": split.counts(), "named": split.named, "notes": notes}
    trained = method_set.classifiers
    table.attrs["classifiers"] = [] if trained is None else list(trained.methods([]).names)
    return table
