"""The ranker and the heuristics on a split that the user brings."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from ..._errors import InputError, check_choice, check_choices, warn
from ..._progress import Progress, Report
from ..._runtime import Seed, as_seed, core_count, serial_blas
from ...features._matrix import announce_paths
from ...heuristics._scorer import ScoreOptions
from ...network._labels import as_array
from ...network._multiplex import Multiplex, indexed
from ...ranking._engine import Engine
from ...ranking._ranker import LinkRanker
from ...sampling._hiding import Split, by_direction
from .._heuristic_methods import heuristic_methods
from .._one_layer import Plan
from .._ranker_rows import as_ranking
from .._tallying import Methods
from ._classifiers import Classifiers
from ._metrics import HITS_AT, auroc, filtered_ranks, rank_metrics, top_k
from ._rows import OVERLAPS, GivenSplit, given_split

METRICS = ("ranks", "top_k", "auroc")
SPLIT_METRICS = ("mrr", *(f"hits_at_{k}" for k in HITS_AT), "top_k_accuracy", "auroc")
SPLIT_COLUMNS = ("method", "scope", "layer", "n_test", *SPLIT_METRICS)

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
    chosen = METRICS if metrics is None else check_choices("metric", metrics, METRICS)
    check_choice("value of overlap", overlap, OVERLAPS)
    options = ScoreOptions.of(locals(), heuristics=None).checked()
    model = LinkRanker(**options.as_dict(), random_state=as_seed(random_state), n_jobs=n_jobs)
    if isinstance(ranker, LinkRanker):
        model = clone(ranker)
    elif not (ranker is None or isinstance(ranker, bool)):
        raise InputError(f"ranker must be a LinkRanker, or False for none, not {ranker!r}.")
    method_set = _MethodSet(options, heuristics, core_count(n_jobs))
    if models is None and features is not None:
        raise InputError("Feature sets are for classifiers. Name some models, or leave them out.")
    if ranker is False and not method_set.has_heuristics and models is None:
        raise InputError("There is nothing to evaluate. Keep the ranker, or name a heuristic.")
    split = given_split(indexed(network), test, valid, negatives, overlap)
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
    table = _measure(split, method_set, chosen, report)
    report(3, 0)
    table.attrs |= {"counts": split.counts(), "named": split.named, "notes": notes}
    trained = method_set.classifiers
    table.attrs["classifiers"] = [] if trained is None else list(trained.methods([]).names)
    return table


class _MethodSet:
    """The ranker, once it has an `engine`, any classifiers, and the heuristics."""

    def __init__(self, options: ScoreOptions, heuristics: Any, threads: int) -> None:
        self.options, self.heuristics, self.threads = options, heuristics, threads
        self.has_heuristics = not (hasattr(heuristics, "__len__") and len(heuristics) == 0)
        self.engine: Engine | None = None
        self.classifiers: Classifiers | None = None

    def methods(self, split: GivenSplit, layers: list[int], pooled: bool = False) -> Methods:
        """With `pooled`, the ranker puts last the pairs that its own lists would not search."""
        rest = Methods([], lambda u, v: lambda name: u, 2**16, "exact")
        if self.has_heuristics:
            seen = Split(split.train, ())
            rest = heuristic_methods(
                None, seen, layers, self.heuristics, self.options, self.threads
            )
        if self.classifiers is not None:
            rest = _joined(self.classifiers.methods(layers), rest)
        if self.engine is None:
            return rest
        score = as_ranking(self.engine, layers).score if pooled else self.engine.log_odds

        def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
            own, other = score(layers, u, v), rest.on_block(u, v)
            return lambda name: own if name == "ranker" else other(name)

        return rest._replace(names=["ranker", *rest.names], on_block=on_block)


def _joined(classifiers: Methods, heuristics: Methods) -> Methods:
    if taken := {"ranker", *heuristics.names}.intersection(classifiers.names):
        raise InputError(f"The model {taken.pop()!r} has another method's name. Rename it.")

    def on_block(u: np.ndarray, v: np.ndarray) -> Callable[[str], np.ndarray]:
        learnt, other = classifiers.on_block(u, v), heuristics.on_block(u, v)
        return lambda name: learnt(name) if name in classifiers.names else other(name)

    return heuristics._replace(names=[*classifiers.names, *heuristics.names], on_block=on_block)


@serial_blas()
def _measure(
    split: GivenSplit,
    method_set: _MethodSet,
    metrics: Sequence[str],
    report: Callable[[int, float], None],
) -> pd.DataFrame:
    net, layers = split.train, list(split.test)
    sizes = np.array([len(split.test[layer]) for layer in layers])
    names = list(method_set.methods(split, [0]).names)
    # A row for the whole test, then one for each layer.
    values = np.full((1 + len(layers), len(names), len(SPLIT_METRICS)), np.nan)
    of_layer = dict(zip(layers, values[1:], strict=True))

    def within(stage: int, some: list[int]) -> Report:
        before = sizes[: layers.index(some[0])].sum() if stage == 1 else done
        own = sum(len(split.test[layer]) for layer in some)
        return lambda share: report(stage, (before + share * own) / sizes.sum())

    for layer, own in of_layer.items():
        # In a layer that the network lacks nothing is scored, so any layer's methods will do.
        methods = method_set.methods(split, [layer if layer < len(net.keys) else 0])
        if "ranks" in metrics:
            own[:, :-2] = rank_metrics(filtered_ranks(split, layer, methods, within(1, [layer])))
        if "auroc" in metrics and layer in split.negatives:
            own[:, -1] = auroc(split, layer, methods)
    candidates, done = None, 0
    if "top_k" in metrics:
        values[1:, :, -2] = 0.0
        for group in by_direction(net, [layer for layer in layers if layer < len(net.keys)]):
            methods = method_set.methods(split, group, pooled=True)
            accuracy, candidates = top_k(
                split, group, methods, method_set.threads, within(2, group)
            )
            for layer, row in zip(group, accuracy, strict=True):
                of_layer[layer][:, -2] = row
                done += len(split.test[layer])
    values[0, :, :-2] = np.average(values[1:, :, :-2], axis=0, weights=sizes)
    values[0, :, -2:] = np.ma.masked_invalid(values[1:, :, -2:]).mean(axis=0).filled(np.nan)

    each = partial(np.repeat, repeats=len(names))
    table = pd.DataFrame(values.reshape(-1, len(SPLIT_METRICS)), columns=SPLIT_METRICS).assign(
        method=names * len(values),
        scope=each(["overall"] + ["layer"] * len(layers)),
        layer=pd.Series(each(as_array([None, *(split.layers[i] for i in layers)])), dtype=object),
        n_test=each([sizes.sum(), *sizes]),
    )[list(SPLIT_COLUMNS)]
    table.attrs["candidates"] = candidates
    return table
