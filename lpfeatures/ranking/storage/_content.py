"""A network's content and its known non-edges as plain values and arrays."""

from typing import Any

import numpy as np
from scipy import sparse

from ...features.families._pair_ranks import as_arrays, from_arrays
from ...network._indexed import IndexedNetwork
from ...network._keys import key_ends
from ...network._pairs import PairSpace
from ...network.content._content import Content, Matrix, PairValues
from ._checks import Arrays, require


def stored_content(net: IndexedNetwork) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Entries for the header, and arrays."""
    content = net.content
    arrays = {f"non_edges_{layer}": keys for layer, keys in enumerate(net.non_edges or ())}
    for i, matrix in enumerate(content.vectors.values()):
        name = f"vectors_{i}"
        arrays |= as_arrays(name, matrix) if sparse.issparse(matrix) else {name: matrix}
    for i, column in enumerate(content.pair_values.values()):
        arrays |= {f"pair_{name}_{i}": x for name, x in column._asdict().items()}
    entries = {
        "vectors": {name: matrix.shape[1] for name, matrix in content.vectors.items()},
        "pair_values": list(content.pair_values),
        "kinds": dict(content.kinds),
        "text_model": content.text_model,
    }
    return {"content": entries}, arrays


def restored_content(
    header: dict[str, Any], arrays: Arrays, spaces: tuple[PairSpace, ...]
) -> dict[str, Any]:
    """The fields `content` and `non_edges`. Files of formats 1 and 2 have neither."""
    if (entries := header.get("content")) is None:
        return {}
    n, values = spaces[0].n, {}
    vectors: dict[str, Matrix] = {}
    for i, (name, width) in enumerate(entries["vectors"].items()):
        key = f"vectors_{i}"
        vectors[name] = arrays[key] if key in arrays else from_arrays(key, arrays, (n, width))
        require(vectors[name].shape == (n, width) and vectors[name].dtype == np.float32)
    for i, name in enumerate(entries["pair_values"]):
        keys, numbers = _keys(arrays[f"pair_keys_{i}"], n), arrays[f"pair_values_{i}"]
        require(numbers.shape == keys.shape and np.isfinite(numbers).all())
        values[name] = PairValues(keys, numbers)
    non_edges = None
    if "non_edges_0" in arrays:
        non_edges = tuple(_keys(arrays[f"non_edges_{i}"], n) for i in range(len(spaces)))
        for keys, space in zip(non_edges, spaces, strict=True):
            require(space.lists(*key_ends(keys, n)).all())
    content = Content(vectors, values, dict(entries["kinds"]), entries["text_model"])
    return {"content": content, "non_edges": non_edges}


def _keys(keys: np.ndarray, n: int) -> np.ndarray:
    keys = keys.astype(np.int64, casting="safe")
    require(keys.ndim == 1 and ((keys >= 0) & (keys < n * n)).all() and (np.diff(keys) > 0).all())
    return keys
