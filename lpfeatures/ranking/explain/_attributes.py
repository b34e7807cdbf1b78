"""What the node table says for a pair: the attribute by name, or like nodes that have the link."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...features.families.attributes._columns import ALIKE
from ...heuristics._graph import Graph
from ...network._indexed import IndexedNetwork
from ...network._labels import as_text
from ._words import Words, clipped, listed, name_column

_AFFINITY = "the nodes' attributes"
_BINS = 5  # numbers within one of so many quantiles are called similar
_COLUMNS_NAMED = 3


class _Groups(NamedTuple):
    """The nodes' groups in each column, as rows. -1 is a gap."""

    labels: list[str]
    codes: np.ndarray
    binned: list[bool]
    share: np.ndarray  # of all nodes, in each node's group


class AttributeWords:
    def __init__(self, net: IndexedNetwork, layer: int, graph: Graph) -> None:
        self._net, self._layer, self._graph, self._words = net, layer, graph, Words(net)
        self._table = pd.DataFrame() if net.table is None else net.table

    def describe(self, kind: str, u: int, v: int) -> tuple[str, str] | None:
        """A sentence and the evidence by name, or None if `kind` is not from the node table."""
        if kind in (ALIKE, _AFFINITY):
            if kind == _AFFINITY and (found := self._like_nodes(u, v)) is not None:
                return found
            labels = self._shared(u, v) or self._filled(u, v)
        elif (label := kind.removeprefix("its ends' ")) in self._table:
            labels = [label]
        else:
            return None
        sentences = " ".join(self._values(label, u, v) for label in labels)
        return (sentences, f"their {listed(labels)}") if labels else None

    def _value(self, label: str, node: int) -> str | None:
        value = self._table[label].iloc[node]
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return None
        if isinstance(value, float | np.floating) and not float(value).is_integer():
            return f"{value:.4g}"
        return clipped(as_text(value).removesuffix(" 00:00:00"))

    def _values(self, label: str, u: int, v: int) -> str:
        values = {self._words.node(node): self._value(label, node) for node in (u, v)}
        given = [f"{value} for {node}" for node, value in values.items() if value is not None]
        if len(given) == 2 and len(set(values.values())) == 1:
            return f"They have the same {label} ({self._value(label, u)})."
        return f"The {label} is {listed(given)}." if given else f"Neither has a known {label}."

    def _shared(self, u: int, v: int) -> list[str]:
        """The columns in which the two agree, that with the rarest value first."""
        groups = self._groups
        same = np.flatnonzero(
            (groups.codes[:, u] == groups.codes[:, v]) & (groups.codes[:, u] >= 0)
        )
        rarest = same[np.argsort(groups.share[same, u], kind="stable")]
        return [groups.labels[row] for row in rarest[:_COLUMNS_NAMED]]

    def _filled(self, u: int, v: int) -> list[str]:
        rows = np.flatnonzero((self._groups.codes[:, [u, v]] >= 0).any(axis=1))
        return [self._groups.labels[row] for row in rows[:_COLUMNS_NAMED]]

    def _like_nodes(self, u: int, v: int) -> tuple[str, str] | None:
        """The group of one end that is most over-represented among the other end's neighbours."""
        groups, graph, words, best, found = self._groups, self._graph, self._words, 0.0, None
        for near, far, lists in ((u, v, graph.reversed.adjacency), (v, u, graph.adjacency)):
            others = lists.indices[lists.indptr[far] : lists.indptr[far + 1]]
            others, own = others[others != near], groups.codes[:, [near]]
            alike = (groups.codes[:, others] == own) & (own >= 0)
            count = alike.sum(axis=1)
            surprise = count * np.log((count + 1) / (len(others) * groups.share[:, near] + 1))
            if len(surprise) and surprise.max() > best:
                row, best = int(surprise.argmax()), surprise.max()
                found = row, near, far, others[alike[row]], len(others)
        if found is None:
            return None
        row, near, far, alike, degree = found
        label, how = groups.labels[row], "a similar" if groups.binned[row] else "the same"
        whose = f"{how} {label} {'to' if groups.binned[row] else 'as'} {words.node(near)}"
        linked = f"linked to {words.node(far)}{words.within(self._layer)}"
        start = (
            f"Of the {degree:,} nodes {linked}, {len(alike):,}"
            if degree > 1
            else f"The one node {linked}"
        )
        verb, value = "have" if len(alike) > 1 else "has", self._value(label, near)
        return f"{start} {verb} {whose} ({value}): {words.nodes(alike)}.", f"the attribute {label}"

    @cached_property
    def _groups(self) -> _Groups:
        if "attribute_groups" not in self._net.cache:
            self._net.cache["attribute_groups"] = _grouped(self._net, self._table)
        return self._net.cache["attribute_groups"]


def _grouped(net: IndexedNetwork, table: pd.DataFrame) -> _Groups:
    labels, codes, binned, shares, names = [], [], [], [], name_column(net)
    for label, column in table.items():
        if label == names or (label == "type" and net.types is not None):
            continue
        ranked = column.dtype.kind in "iufM" and column.nunique() > _BINS
        values = np.ceil(_BINS * column.rank(pct=True)) if ranked else column.astype(str)
        code = pd.factorize(values.where(column.notna()))[0]
        sizes = np.bincount(code + 1)
        if 1 < sizes[1:].max(initial=0) < len(code):
            labels.append(label)
            codes.append(code)
            binned.append(ranked)
            shares.append(sizes[code + 1] / (code >= 0).sum())
    shape = len(labels), net.n
    return _Groups(labels, np.reshape(codes, shape), binned, np.reshape(shares, shape))
