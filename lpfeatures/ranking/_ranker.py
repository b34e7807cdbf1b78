"""The public ranker of missing links."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._errors import check_number
from .._runtime import Seed
from ..network._indexed import IndexedNetwork
from ._base import BaseRanker
from ._fit import Functions
from ._task import Task
from .missing._task import MISSING_SHARE, MissingLinks


class LinkRanker(BaseRanker):
    """Ranks the missing links of a network, having learnt from that network alone.

    `fit` hides a tenth of the known edges, several times over, and trains one model for all layers
    to tell them from the non-edges. It uses direction, weights, types and the node table wherever
    the network has them. A score estimates the probability that a pair is a missing link, so
    scores can be compared across layers. No parameter needs tuning.

    Parameters
    ----------
    missing_share : float
        The share of the true links that you believe the network lacks. The scores and the expected
        precision follow it; the order of the pairs does not.
    heuristics : names, optional
        The monoplex scores to build on, as in `AllFeatures`. By default the paper's eight.
    correlations : names
        Any of "edge", "degree" and "triangles". A function could not be saved.
    beta : "auto" or float
        Katz's damping. "auto" is half its limit in each layer.
    alpha : float
        The probability that rooted PageRank's walk goes on.
    threshold : float, optional
        In CWC, CWH and CCWH, ignore a layer that shares fewer edges with the target than chance
        plus this many standard deviations.
    null : "er" or "degree"
        Chance for `threshold`: a uniformly random layer, or one with the same expected degrees.
    paths : "auto", "exact" or "approximate"
        How Katz and rooted PageRank are computed. "auto" is exact where that is affordable.
    scores : dict, optional
        Monoplex scores of your own, by name, as `AllFeatures` describes them.
    pair_features : dict, optional
        Features of your own, by name. ``f(network, layer, pairs)`` gets a `Multiplex` without the
        edges that are to be predicted, and is as `FunctionFeatures` describes it.
    learner : classifier, optional
        A scikit-learn classifier to use in place of the default blend. It gets standardised inputs
        and, if it takes them, sample weights. Its output is calibrated.
    random_state : int, generator or None
        Seeds the hiding and the training. One seed gives the same scores for any `n_jobs`.
    n_jobs : int, optional
        The cores to use. By default all.

    Attributes
    ----------
    network_ : Multiplex
        The network that was fitted, or last given to `update`.
    inputs_ : tuple of str
        The names of the model's inputs.

    See Also
    --------
    LinkForecaster : The links that will form next, in a network with times.
    evaluate_split : The ranker's accuracy on test edges of your own.
    log_ranker : Log a fitted model to MLflow, to be served.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.make_multiplex(n_nodes=40, n_layers=3, correlation=0.7, random_state=0)
    >>> best = lp.LinkRanker(random_state=0).fit(net).top(k=5)
    >>> list(best.columns), len(best), best.attrs["better_than_chance"]
    (['source', 'target', 'layer', 'score'], 5, True)
    """

    def __init__(
        self,
        *,
        missing_share: float = MISSING_SHARE,
        heuristics: Sequence[str] | None = None,
        correlations: Sequence[str] = ("edge", "degree"),
        beta: float | str = "auto",
        alpha: float = 0.85,
        threshold: float | None = None,
        null: str = "er",
        paths: str = "auto",
        scores: Mapping[str, Callable[..., Any]] | None = None,
        pair_features: Functions | None = None,
        learner: Any = None,
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.missing_share = missing_share
        self.heuristics = heuristics
        self.correlations = correlations
        self.beta = beta
        self.alpha = alpha
        self.threshold = threshold
        self.null = null
        self.paths = paths
        self.scores = scores
        self.pair_features = pair_features
        self.learner = learner
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _task(self, net: IndexedNetwork) -> Task:
        return MissingLinks(check_number("missing_share", self.missing_share, 0, 1))

    @classmethod
    def _parameters(cls, task: Task) -> dict[str, Any] | None:
        if not isinstance(task, MissingLinks):
            return None
        return {"missing_share": task.share}
