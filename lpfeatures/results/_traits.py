"""What a network holds beyond undirected edges, as plain values and in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..network._indexed import IndexedNetwork
from ..network.content._vectors import has_vector
from ._words import counted

_MOST_NAMED = 5


def traits_of(net: IndexedNetwork) -> dict[str, Any]:
    names = [str(label) for label in net.layers.as_tuple]
    spaces = dict(zip(names, net.spaces, strict=True))
    types = {}
    if net.types is not None:
        counts = np.bincount(net.types.codes, minlength=len(net.types.names)).tolist()
        types = {
            "" if x is None else str(x): n for x, n in zip(net.types.names, counts, strict=True)
        }
    columns = [] if net.table is None else [str(name) for name in net.table.columns]
    return {
        "directed_layers": [name for name, space in spaces.items() if space.directed],
        "two_mode_layers": [name for name, space in spaces.items() if space.two_mode],
        "weighted": net.weights is not None,
        "node_types": types,
        "attributes": [name for name in columns if not (types and name == "type")],
        "times": _times(net),
        **_content(net),
    }


def _content(net: IndexedNetwork) -> dict[str, Any]:
    """Only the entries for what the network has."""
    content = net.content
    found = {
        "vectors": {
            name: {
                "length": x.shape[1],
                "sparse": not isinstance(x, np.ndarray),
                "nodes": int(has_vector(x).sum()),
            }
            for name, x in content.vectors.items()
        },
        "pair_table": {name: len(x.keys) // 2 for name, x in content.pair_values.items()},
        "non_edges": sum(map(len, net.non_edges or ())),
        "text_model": content.text_model,
    }
    return {key: value for key, value in found.items() if value}


def _times(net: IndexedNetwork) -> dict[str, Any] | None:
    times = [rows.time for rows in net.events or () if rows is not None and len(rows.time)]
    if net.clock is None or not times:
        return None
    first, last = min(x[0] for x in times), max(x[-1] for x in times)
    return {
        "rows": sum(map(len, times)),
        "first": net.clock.text(first),
        "last": net.clock.text(last),
    }


def kind_in_words(traits: Mapping[str, Any], n_layers: int) -> list[str]:
    """Such as ["directed", "2 two-mode layers", "weighted"]. Empty for a plain network."""
    words = []
    for key, word in (("directed_layers", "directed"), ("two_mode_layers", "two-mode")):
        if some := len(traits.get(key, ())):
            words.append(word if some == n_layers else counted(some, f"{word} layer"))
    words += [
        word for key, word in (("weighted", "weighted"), ("times", "timed")) if traits.get(key)
    ]
    for key, noun in (("node_types", "node type"), ("attributes", "attribute")):
        if traits.get(key):
            words.append(counted(len(traits[key]), noun))
    named = (("vectors", "node vectors"), ("pair_table", "a pair table"))
    words += [word for key, word in named if traits.get(key)]
    if traits.get("non_edges"):
        words.append(counted(traits["non_edges"], "known non-edge"))
    return words


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
