"""Rows of layer, source, target and perhaps a weight, with name files beside them."""

from .._edges import Edges
from .._source import Source
from ..tables._infer import guess_edges
from . import _table
from ._names import with_names

table = _table.table


def read(source: Source) -> Edges:
    return with_names(_table.read(source, guess_edges), source)
