"""SciPy and NumPy matrices, on their way to the integer form."""

from typing import Any

import numpy as np
from scipy import sparse

from .._errors import InputError
from ._build import Asked, Rows
from ._convert import Names, by_layer
from ._labels import Labels


def from_matrices(matrices: Any, nodes: Names, layers: Names, asked: Asked) -> Rows:
    """With `two_mode`, a matrix's rows are one kind of node, and its columns another."""
    if sparse.issparse(matrices) or getattr(matrices, "ndim", None) == 2:
        matrices = [matrices]
    named = by_layer(matrices)
    layer_labels = Labels("layer", named if layers is None else layers)
    if not named or len(layer_labels) != len(named):
        raise InputError(
            f"There are {len(named)} matrices for {len(layer_labels)} layer labels. "
            "Give one matrix for each layer, and at least one."
        )
    parts = [sparse.csr_array(matrix) for matrix in named.values()]
    height, width = parts[0].shape[0], parts[0].shape[-1]
    if nodes is None and asked.two_mode:
        nodes = [f"row:{i}" for i in range(height)] + [f"column:{i}" for i in range(width)]
    node_labels = Labels("node", np.arange(height) if nodes is None else nodes)
    n = len(node_labels)
    shape = (height, n - height) if asked.two_mode else (n, n)
    directed = asked.directed_layers(layer_labels)
    dropped = {"ignored_weights": 0, "directed_edges": 0}
    columns = []
    for code, (name, matrix) in enumerate(zip(layer_labels.as_tuple, parts, strict=True)):
        if matrix.shape != shape:
            other = (
                "" if asked.two_mode else ", or pass two_mode=True if its rows and columns differ"
            )
            raise InputError(
                f"The matrix of layer {name!r} has shape {matrix.shape}, but there are {n} nodes. "
                f"Give each layer a matrix of shape {shape}{other}."
            )
        if not np.isfinite(matrix.data).all():
            raise InputError(f"The matrix of layer {name!r} holds NaN or inf. Use 0 for no edge.")
        if not asked.weighted:
            dropped["ignored_weights"] += int(((matrix.data != 0) & (matrix.data != 1)).sum())
            matrix = matrix != 0
        if directed[code] or asked.two_mode:
            entries = sparse.coo_array(matrix)
        elif (matrix != matrix.T).nnz == 0:
            entries = sparse.triu(matrix, format="coo")
        else:  # the two directions' weights add up, as those of two rows do
            dropped["directed_edges"] += (matrix != matrix.T).nnz // 2
            entries = sparse.triu(matrix + matrix.T, format="coo")
        (u, v), kept = entries.coords, entries.data != 0
        v = v + (height if asked.two_mode else 0)
        columns.append((u[kept], v[kept], np.full(kept.sum(), code), entries.data[kept]))
    source, target, layer, weight = map(np.concatenate, zip(*columns, strict=True))
    rows = Rows(node_labels, layer_labels, source, target, layer, dropped=dropped)
    rows.weight = weight.astype(float) if asked.weighted else None
    if asked.two_mode:
        rows.types = np.repeat(np.array(["row", "column"], object), shape)
    return rows
