"""Nodes, layers and kinds of evidence, as a sentence names them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import pandas as pd

from ...features import _meaning as kinds
from ...features.families.patterns._columns import PATTERNS
from ...network._indexed import IndexedNetwork

_NAME_COLUMNS = ("name", "full_name", "display_name", "title", "label")
_LEAST_DISTINCT = 0.8  # of a column's values. With fewer it holds classes, and not names
_LONGEST_NAME = 80
_NAMES_SHOWN = 2
_EVIDENCE = {
    kinds.COMMON_NEIGHBOURS: "neighbours in common",
    kinds.OWN_LINKS: "how many links each has in this layer",
    kinds.OTHER_LINKS: "how many links each has in other layers",
    kinds.OTHER_LAYERS: "links between the two in other layers",
    kinds.WALKS_ACROSS: "paths from this layer into others",
    PATTERNS: "paths that often go with a link",
}


def name_column(net: IndexedNetwork) -> str | None:
    """The column of the node table that holds names, if there is one."""
    table = pd.DataFrame() if net.table is None else net.table
    words = {re.sub(r"\W+", "_", label.strip().lower()): label for label in table}
    others = [word for word in words if word.endswith(("_name", "_title"))]
    for label in (words[word] for word in (*_NAME_COLUMNS, *others) if word in words):
        given = table[label].dropna()
        text = pd.api.types.infer_dtype(given) == "string"
        if text and len(given) and given.nunique() >= _LEAST_DISTINCT * len(given):
            return label
    return None


def node_names(net: IndexedNetwork) -> list[str]:
    """Each node's name in the node table, or its label. A shared name is followed by the label."""
    if "node_names" not in net.cache:
        names = list(map(str, net.nodes.as_tuple))
        if (column := name_column(net)) is not None and net.table is not None:
            given = [clipped(x) if isinstance(x, str) else "" for x in net.table[column]]
            count = Counter(x or label for x, label in zip(given, names, strict=True))
            names = [
                label if not x else x if count[x] == 1 else f"{x} ({label})"
                for x, label in zip(given, names, strict=True)
            ]
        net.cache["node_names"] = names
    return net.cache["node_names"]


def clipped(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 3]}..."


class Words:
    """A bare number would read as a count, so it becomes "node 7" or "layer 2"."""

    def __init__(self, net: IndexedNetwork) -> None:
        self._net, self._names = net, node_names(net)

    def node(self, node: int) -> str:
        name = self._names[node]
        return f"node {name}" if name.isdigit() else name

    def nodes(self, nodes: Sequence[int], count: int | None = None) -> str:
        """Such as "Ada, Bo and 4 others". `count` is that of all, if `nodes` are only the first."""
        count = len(nodes) if count is None else count
        shown = [self.node(x) for x in nodes[: _NAMES_SHOWN + (count == _NAMES_SHOWN + 1)]]
        more = count - len(shown)
        return listed([*shown, f"{more:,} other{'s' * (more > 1)}"] if more else shown)

    def within(self, *layers: int) -> str:
        """Such as " in work and lunch". Empty in a network of one layer."""
        if len(self._net.keys) == 1:
            return ""
        labels = [str(self._net.layers.as_tuple[layer]) for layer in layers[: _NAMES_SHOWN + 1]]
        names = [f"layer {x}" if x.isdigit() else x for x in labels]
        if len(layers) > len(names):
            names[_NAMES_SHOWN:] = [f"{len(layers) - _NAMES_SHOWN:,} other layers"]
        return f" in {listed(names)}"

    def link(self, u: int, v: int, layer: int, against: bool = False) -> str:
        """The clause for one edge. `against` says that its arc runs from v to u."""
        u, v = (v, u) if against else (u, v)
        verb = "links to" if self._net.directed[layer] else "is linked to"
        return f"{self.node(u)} {verb} {self.node(v)}{self.within(layer)}"

    def evidence(self, kind: str) -> str:
        text = _EVIDENCE.get(kind, kind).replace("its ends'", "their")
        text = text.replace("its weight", "their link's weight")
        return text.replace(" in this layer", "") if len(self._net.keys) == 1 else text


def listed(parts: Sequence[str], last: str = " and ") -> str:
    return last.join([", ".join(parts[:-1]), parts[-1]]) if len(parts) > 1 else "".join(parts)


def amount(count: int, noun: str) -> str:
    return f"{count:,} {noun}s" if count > 1 else f"{'one' if count else 'no'} {noun}"


def paragraph(sentences: Iterable[str]) -> str:
    """One line. A user's name keeps its case, even at the start of a sentence."""
    capitalised = (re.sub(r"^node (?=\d)", "Node ", x) for x in sentences if x)
    return " ".join(" ".join(capitalised).split())
