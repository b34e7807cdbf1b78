"""MATLAB's files up to version 7, through SciPy."""

import io
from collections.abc import Iterator
from typing import Any

from scipy.io import loadmat

from ..._errors import caught_warnings
from .._bytes import parsing
from .._edges import Edges
from .._member import Place
from .._source import Source
from ._arrays import array_edges


def confirm(path: Place, data: bytes) -> bool:
    """Other programs give this extension to a matrix in plain text."""
    return data.startswith(b"MATLAB") or b"\0" in data[:20]


def read(source: Source) -> Edges:
    with parsing("a MATLAB file"), caught_warnings():
        variables = loadmat(io.BytesIO(source.data))
    arrays = dict(x for item in variables.items() for x in _arrays(*item))
    return array_edges(arrays, source, first=1)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable, or the fields of a struct, or the cells of a cell array."""
    if name.startswith("__") or not hasattr(value, "dtype"):
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _arrays(field, value[field].item())
    elif value.dtype == object:
        for number, cell in enumerate(value.ravel(order="F"), 1):
            yield from _arrays(f"{name} {number}", cell)
    else:
        yield name, value
