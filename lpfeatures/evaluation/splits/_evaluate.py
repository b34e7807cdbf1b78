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
from ._edges import read_split, without_tested_non_edges
from ._methods import MethodSet
from ._rows import OVERLAPS
from ._table import Measurement

DEFAULT_METRICS = ("ranks", "top_k", "auroc")
METRICS = (*DEFAULT_METRICS, "lists")

_DETECTED_SIDES = (
    "The layers that do not admit a test edge were taken as two-mode by their training edges. "
    "Read the network with two_mode=False (--no-two-mode) to have such edges ranked."
)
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
    network : Multiplex
        The training edges.
    test : path, DataFrame, (source, target, layer) rows, or Multiplex
        The test edges. With one layer, the layer may be left out. Rows whose `label` is 0 are
        negatives.
    valid : the same, optional
        Validation edges. They are only kept out of the candidates: nothing learns from them.
    negatives : the same, or an array of shape (m, j, 2), or the path of a .npy file, optional
        Non-edges, for AUROC. An array holds j pairs of node labels for each of the m test edges,
        in their order. MRR and Hits then rank each test edge among its own j negatives.
    ranker : LinkRanker or False, optional
        A copy of it is fitted in place of the default ranker. False leaves the ranker out.
    heuristics : names, optional
        By default all. An empty list leaves them out, which saves much time on a large network.
    models : names, classifiers, or a dict from your names to either, optional
        Classifiers to measure too, as in `evaluate_supervised`. By default none. Each is trained
        for each layer on all its training edges and as many uniformly drawn non-edges.
    features : names, optional
        The classifiers' feature sets. By default "all", with the direction, weights and attributes
        that the network has. With several sets, a method is named like "rf on multiplex".
    metrics : names, optional
        Any of "ranks" (MRR and Hits), "top_k", "auroc" and "lists" (Recall and NDCG of each node's
        list). By default all that apply, but for "lists".
    k : int, default=20
        The length of those lists. The columns are named like `recall_at_20` and `ndcg_at_20`.
    exhaustive : bool, default=False
        Score every pair for the ranks and the lists. Otherwise the ranker's lists are searched as
        in `LinkRanker.recommend`. Past 5,000 nodes, all methods' ranks are then among the ranker's
        searched candidates too, and an answer that the search misses ranks behind them.
    overlap : "hide" or "skip", default="hide"
        Take a test edge that stands in training out of training, or out of the test.
    correlations : names, default=("edge", "degree")
        How the likeness of two layers is measured. This and the next six options are those of
        `AllFeatures`. They apply to the heuristics, the classifiers and the default ranker.
    beta : float or "auto", default="auto"
        Katz's damping.
    alpha : float, default=0.85
        The chance that the walk of rooted PageRank goes on.
    threshold : float, optional
        Ignore a layer whose overlap with the target is below chance plus this many standard
        deviations.
    null : "er" or "degree", default="er"
        The random graphs that define that chance.
    paths : "auto", "exact" or "approximate", default="auto"
        How Katz and rooted PageRank are computed.
    scores : dict from names to functions, optional
        Your own monoplex scores, which are measured beside the others.
    random_state : int, default=0
        The seed of the default ranker and of the classifiers.
    n_jobs : int, optional
        The number of threads. By default one for each core.
    progress : function, optional
        Called with the work done and the work in all.

    Returns
    -------
    DataFrame
        A row for each method with the `scope` "overall", then one for each layer and method.
        Overall, MRR and Hits are means over all ranks, Recall and NDCG over all lists, and
        `top_k_accuracy` and `auroc` over layers. A tie takes its mean rank. ``attrs["search"]`` is
        None, or a sentence if the ranks are among searched candidates. ``attrs["counts"]`` and
        ``attrs["named"]`` count and name the irregular rows, such as `in_training` and
        `unseen_nodes`; ``attrs["notes"]`` tells of them in words, as does one `InputWarning`.

    See Also
    --------
    LinkRanker.recommend : The lists that "lists" measures.
    evaluate_supervised : Classifiers, on splits that are drawn for you.
    evaluate_heuristics : Heuristics, on edges that are hidden for you.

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
    split, more_notes = without_tested_non_edges(split)
    if split.train.detects_two_mode and any(u != v for u, v, _ in split.named["inadmissible"]):
        more_notes.insert(0, _DETECTED_SIDES)
    if metrics is not None and "auroc" in chosen and not split.negatives:
        raise InputError("AUROC needs negatives. Give some, or leave that metric out.")
    if models is not None:
        plan = Plan(models, features, seed=as_seed(random_state), options=options)
        method_set.classifiers = Classifiers(Multiplex(split.train), plan, method_set.threads)
    notes = split.notes() + more_notes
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
