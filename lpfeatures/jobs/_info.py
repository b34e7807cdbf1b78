"""A network's counts, as plain values."""

from typing import Any

import numpy as np

from ..network._indexed import IndexedNetwork
from ..network._keys import key_ends

_FORMAT_VERSION = 1


def describe(net: IndexedNetwork, name: str) -> dict[str, Any]:
    """What `lpfeatures info --json` prints."""
    by_layer, linked = [], np.zeros(net.n, bool)
    for label, keys in zip(net.layers.as_tuple, net.keys, strict=True):
        active, degrees = np.unique(np.concatenate(key_ends(keys, net.n)), return_counts=True)
        linked[active] = True
        sizes = {"edges": len(keys), "active_nodes": len(active)}
        by_layer.append({"layer": str(label), **sizes, "max_degree": int(degrees.max(initial=0))})
    return {
        "format_version": _FORMAT_VERSION,
        "name": name,
        "nodes": net.n,
        "layers": len(net.keys),
        "edges": sum(map(len, net.keys)),
        "isolated_nodes": int((~linked).sum()),
        "dropped": dict(net.dropped),
        "notes": list(net.notes),
        "digest": net.digest,
        "by_layer": by_layer,
    }
