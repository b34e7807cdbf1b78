"""Rows of node, layer, node, layer and perhaps a weight, with name files beside them."""

from .._edges import Edges
from .._source import Source
from ..tables._infer import guess_extended
from . import _table
from ._names import with_names

table = _table.table


def read(source: Source) -> Edges:
    return with_names(_table.table_edges(source, table(source), guess_extended), source)
