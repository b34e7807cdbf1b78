"""What a node table says about a pair. No edge enters it, so it serves nodes that have none."""

from collections.abc import Hashable
from typing import Any, Self

import numpy as np
import pandas as pd
from pandas.api import types
from sklearn.utils.validation import check_is_fitted

from ..._runtime import serial_blas
from ...network._indexed import IndexedNetwork
from ...network._multiplex import Multiplex, indexed
from .._base import PairStep
from .._ends import by_end
from .._matrix import allocate
from .._meaning import Input, Named
from .._names import safe_names
from .._rows import note_columns, read_rows

ALIKE = "how alike its ends' attributes are"

# More flagged categories let a model learn more about who links to whom, at a column or two each.
_MOST_FLAGGED, _LEAST_FLAGGED_SHARE = 8, 0.02
_MOST_CODES = 12  # a column of so few whole numbers may well be a category in disguise
_HUGE = 1e15  # beyond it numbers grow by their logarithm, so that 32 bits hold their squares
_MANY_NUMBERS, _COMPONENTS = 32, 12  # `compact` trades what is in the rest for memory


class Attributes:
    """The inputs of pairs, which are the same in every layer.

    With `compact`, a table of many numbers, such as word counts, gives its principal components.
    """

    def __init__(self, net: IndexedNetwork, directed: bool, compact: bool = True) -> None:
        table = pd.DataFrame() if net.table is None else net.table
        self._directed = directed
        self._numbers: list[_Number] = []
        self._categories: list[_Category] = []
        self._gaps: list[tuple[Input, np.ndarray]] = []
        for name, (label, column) in zip(safe_names(list(table)), table.items(), strict=True):
            evidence, gaps = f"its ends' {label}", column.isna().to_numpy()
            if (values := _as_numbers(column)) is None:
                self._categories.append(_Category(name, evidence, column))
            else:
                self._numbers.append(_Number(name, evidence, values))
            # A later row may bring a node that the table lacks, and that must not add a column.
            if gaps.any() or net.events is not None:
                self._gaps.append((Input(f"missing__{name}", evidence, rises=False), gaps))
        self._profile = None
        if len(self._numbers) > 2:
            self._profile = np.array([x.standard() for x in self._numbers], dtype=np.float32)
            if compact and len(self._numbers) > _MANY_NUMBERS:
                self._numbers = _components(self._profile)
                blank = table.isna().all(axis=1).to_numpy()
                self._gaps = [(Input("missing", ALIKE, rises=False), blank)]
            self._profile /= np.maximum(np.linalg.norm(self._profile, axis=0), 1e-12)

    def columns(self, layers: Any, u: np.ndarray, v: np.ndarray) -> Named:
        columns: list[_Category | _Number] = [*self._categories, *self._numbers]
        for column in columns:
            yield from column.columns(u, v, self._directed)
        for meaning, gaps in self._gaps:
            yield from _flag(meaning, gaps[u], gaps[v], self._directed)
        if self._profile is not None:
            cosine = sum((row[u] * row[v] for row in self._profile), np.zeros(len(u)))
            yield Input("numbers_cosine", ALIKE, rises=False), cosine


def _as_numbers(column: pd.Series) -> np.ndarray | None:
    """The values, with NaN in the gaps, or None for a category. Dates count in days."""
    column = column.infer_objects()
    if types.is_datetime64_any_dtype(column):
        column = column - pd.Timestamp(0, tz=column.dt.tz)
    if types.is_timedelta64_dtype(column):
        column = column.dt.total_seconds() / 86_400
    if types.infer_dtype(column) not in ("integer", "floating", "mixed-integer-float", "decimal"):
        return None
    values = column.to_numpy(dtype=float, na_value=np.nan)
    size = np.minimum(np.abs(values), np.finfo(float).max)
    grown = _HUGE * (1 + np.log(np.maximum(size, _HUGE) / _HUGE))
    return np.sign(values) * np.where(size > _HUGE, grown, size)


def _flag(meaning: Input, of_u: np.ndarray, of_v: np.ndarray, directed: bool) -> Named:
    """For each end of an arc, or else as the number of ends."""
    if directed:
        yield from by_end(meaning, of_u, of_v, directed)
    else:
        yield meaning, of_u.astype(float) + of_v


class _Column:
    def __init__(self, name: str, evidence: str) -> None:
        self._name, self._evidence = name, evidence

    def _input(self, what: str) -> Input:
        return Input(f"{what}__{self._name}", self._evidence, rises=False)


class _Category(_Column):
    def __init__(self, name: str, evidence: str, column: pd.Series) -> None:
        gaps = column.isna().to_numpy()
        super().__init__(name, evidence)
        self._codes, labels = pd.factorize(column.astype(str).where(~gaps), sort=True)
        counts = np.bincount(self._codes[~gaps], minlength=len(labels))
        self._rarity = np.append(np.log(counts.sum() / counts), 0.0)
        common = np.argsort(-counts, kind="stable")[:_MOST_FLAGGED]
        common = common[counts[common] >= max(2, _LEAST_FLAGGED_SHARE * counts.sum())]
        names = safe_names([f"is {label}" for label in labels[common]])
        self._flagged = dict(zip(names, common, strict=True))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        of_u, of_v = self._codes[u], self._codes[v]
        same = (of_u == of_v) & (of_u >= 0)
        yield self._input("same"), same
        yield self._input("same_rare"), same * self._rarity[of_u]
        for name, code in self._flagged.items():
            yield from _flag(self._input(name), of_u == code, of_v == code, directed)


class _Number(_Column):
    def __init__(self, name: str, evidence: str, values: np.ndarray) -> None:
        super().__init__(name, evidence)
        given = values[~np.isnan(values)]
        self._values, self._middle = values, np.median(given) if len(given) else 0.0
        self._spread = np.abs(given - self._middle).mean() if len(given) else 0.0
        self._coded = (given % 1 == 0).all() and 2 < len(pd.unique(given)) <= _MOST_CODES

    def standard(self) -> np.ndarray:
        """With mean 0 and variance 1 over the given values, and 0 in the gaps."""
        given = self._values[~np.isnan(self._values)]
        if len(given) == 0 or np.ptp(given) == 0:
            return np.zeros(len(self._values))
        return np.nan_to_num((self._values - given.mean()) / (given.std() or 1.0))

    def columns(self, u: np.ndarray, v: np.ndarray, directed: bool) -> Named:
        of_u, of_v = self._values[u], self._values[v]
        # A pair with one gap gets the other end's value for both, which suits two kinds of node.
        ends = (of_u, of_v) if directed else (np.fmin(of_u, of_v), np.fmax(of_u, of_v))
        first, second = (np.nan_to_num(end, nan=self._middle) for end in ends)
        yield from by_end(self._input("value"), first, second, directed)
        yield self._input("difference"), np.nan_to_num(np.abs(of_u - of_v), nan=self._spread)
        if self._coded:
            yield self._input("same"), of_u == of_v


@serial_blas()
def _components(profile: np.ndarray) -> list[_Number]:
    axes = np.linalg.eigh((profile @ profile.T).astype(float))[1][:, : -_COMPONENTS - 1 : -1]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(_COMPONENTS)])
    values = (axes.T.astype(np.float32) @ profile).astype(float)
    values[:, ~profile.any(axis=0)] = np.nan
    return [_Number(f"_component_{i}", ALIKE, row) for i, row in enumerate(values, 1)]


class AttributeFeatures(PairStep):
    """The columns of the network's node table, for pairs. They use no edge, so nothing can leak.

    - A category gives `same__office`, whether the ends agree, and `same_rare__office`, which counts
      more for a small category. Up to 8 common values give `is_Boston__office`.
    - A number gives the ends, `value_low__age` and `value_high__age`, and `difference__age`.
      Three numbers or more also give `numbers_cosine`, over all of them.
    - A column with gaps gives `missing__age`, and a typical value stands in for each gap.

    Parameters
    ----------
    network : Multiplex
        It must have a `node_table`.
    layer : label, optional
        If it is directed, the ends come as `_source` and `_target`. By default they do if any layer
        is. Otherwise the order of a pair does not matter.

    Examples
    --------
    >>> import lpfeatures as lp, pandas as pd
    >>> table = pd.DataFrame({"id": ["a", "b", "c"], "age": [30, 41, 35]})
    >>> net = lp.Multiplex.from_edges([("a", "b", "x"), ("b", "c", "x")], node_table=table)
    >>> lp.AttributeFeatures(net).fit_transform([("c", "a")])[:, :3].tolist()
    [[30.0, 35.0, 5.0]]
    """

    _lacking = "no node attributes. Give it a node_table (--node-table FILE)"

    def __init__(self, network: Multiplex, layer: Hashable | None = None) -> None:
        self.network = network
        self.layer = layer

    @staticmethod
    def suits(net: IndexedNetwork) -> bool:
        """A table that only gives the types says nothing that the admissible pairs do not."""
        return net.table is not None and any(x != "type" or net.types is None for x in net.table)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check X. Nothing is learnt from it, or from y."""
        net = indexed(self.network)
        if net.table is None or net.table.columns.empty:
            self.require(net)
        layers = range(len(net.keys)) if self.layer is None else [net.layers.code(self.layer)]
        note_columns(self, X, read_rows(X, net))
        self._fitted, self.paths_ = (net, any(net.directed[i] for i in layers)), "exact"
        return self

    def transform(self, X: Any) -> Any:
        """The features of the pairs X, of shape (len(X), n_columns)."""
        width = len(self.get_feature_names_out())
        u, v, _ = read_rows(X, self._fitted[0])
        out = allocate(len(u), width)
        for column, (_, values) in enumerate(self._named(u, v)):
            out[:, column] = values
        return out

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the columns. They do not depend on `input_features`."""
        check_is_fitted(self)
        none = np.empty(0, np.intp)
        return np.array([meaning.name for meaning, _ in self._named(none, none)], dtype=object)

    def _named(self, u: np.ndarray, v: np.ndarray) -> Named:
        net, directed = self._fitted
        if (key := f"attributes, directed={directed}") not in net.cache:
            net.cache[key] = Attributes(net, directed, compact=False)
        return net.cache[key].columns(None, u, v)
