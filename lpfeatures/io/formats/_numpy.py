"""NumPy's .npy and .npz files, and SciPy's sparse matrices. Nothing in them is unpickled."""

import io
import zipfile
from typing import Any

import numpy as np
from scipy import sparse

from ..._errors import InputError
from .. import _limits
from .._bytes import parsing
from .._edges import Edges
from .._source import Source
from ._arrays import array_edges

_CSR = ("data", "indices", "indptr", "shape")


def read(source: Source) -> Edges:
    with parsing("a NumPy file"):
        try:
            arrays = stored_arrays(source.data)
        except ValueError as error:
            if "pickle" not in str(error):
                raise
            raise InputError(
                "It holds pickled Python objects, which could run code if they were opened. Save "
                "an array of numbers, or a sparse matrix with scipy.sparse.save_npz."
            ) from None
    return array_edges(arrays, source, first=0)


def stored_arrays(data: bytes) -> dict[str, Any]:
    if not data.startswith(b"PK"):
        return {"array": np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _limits.check_size(sum(part.file_size for part in archive.infolist()), len(data))
    with np.load(io.BytesIO(data), allow_pickle=False) as file:
        if {"format", "shape", "data"} <= set(file.files):
            return {"matrix": sparse.load_npz(io.BytesIO(data))}
        # Several collections of graphs store a matrix as adj_data, adj_indices and so on.
        fronts = [name.removesuffix("indptr") for name in file.files if name.endswith("indptr")]
        if fronts := [x for x in fronts if all(x + part in file for part in _CSR)]:
            parts = {x.rstrip("_."): [file[x + part] for part in _CSR] for x in fronts}
            return {x: sparse.csr_array(tuple(y[:3]), tuple(y[3])) for x, y in parts.items()}
        return {name: file[name] for name in file.files}
