"""A user's own function of pairs, as a leak-free transformer."""

from collections.abc import Callable, Hashable
from typing import Any

from .._errors import check_choice
from .._functions import check_functions, portable
from .._runtime import Seed
from ..network._multiplex import Multiplex
from ._family_base import HidingTransformer
from .families._family import Family
from .families._function import CALL, FunctionFamily


class FunctionFeatures(HidingTransformer):
    """The values of your own function of node pairs, which never sees a hidden edge.

    Parameters
    ----------
    network : Multiplex
        Gives the nodes, the node table and the other layers.
    layer : label
        The target layer.
    function : callable
        ``function(network, layer, pairs)`` gets a `Multiplex` without the hidden edges, the label
        of the target layer, and a DataFrame with the columns `source` and `target`. It returns an
        array of shape (p,) or (p, c), or a DataFrame, with a row for each pair in their order.
        Values may have any sign, and NaN marks a gap.
    name : str, default="feature"
        The name of the column. Several columns are named like `feature__0`, or after the columns
        of the DataFrame.
    gaps : {"keep", "flag"}, default="keep"
        "keep" leaves NaN in the gaps, for an imputer or a model that takes it. "flag" puts 0 there,
        and adds a column `missing__<name>` that marks them.
    cv : int, splitter, list of (train, test) rows, or None, default=5
        The folds of `fit_transform`. None turns cross-fitting off.
    target_edges : {"y", "network"}, default="y"
        Whether the target layer is made of the pairs with y = 1, or is the stored one.
    random_state : int, generator or None, default=0
        Seeds the folds.
    n_jobs : int, optional
        Threads. The function is never called from two of them at once.

    See Also
    --------
    AllFeatures : The paper's features, and how edges are hidden.
    LinkRanker : Takes such functions as `pair_features`.

    Examples
    --------
    >>> import lpfeatures as lp
    >>> net = lp.Multiplex.from_edges([(1, 2, "x"), (2, 7, "x")])
    >>> def gap(network, layer, pairs):
    ...     return (pairs["source"] - pairs["target"]).abs()
    >>> lp.FunctionFeatures(net, "x", gap).fit_transform([(1, 7)]).tolist()
    [[6.0]]
    """

    def __init__(
        self,
        network: Multiplex,
        layer: Hashable,
        function: Callable[..., Any],
        *,
        name: str = "feature",
        gaps: str = "keep",
        cv: Any = 5,
        target_edges: str = "y",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(
            network,
            layer,
            cv=cv,
            target_edges=target_edges,
            random_state=random_state,
            n_jobs=n_jobs,
        )
        self.function = function
        self.name = name
        self.gaps = gaps

    @property
    def _family(self) -> Family:
        check_functions("function", "feature", {self.name: self.function}, CALL)
        gaps = check_choice("value of gaps", self.gaps, ("keep", "flag"))
        return FunctionFamily(self.name, self.function, gaps == "flag")

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | portable({"function": self.function})
