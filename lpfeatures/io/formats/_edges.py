"""Rows of layer, source, target and perhaps a weight, with name files beside them."""

from .._edges import Edges
from .._source import Source
from ..tables._infer import guess_edges, guess_layer_first
from . import _table, split_name
from ._names import name_file, with_names

table = _table.table


def read(source: Source) -> Edges:
    # Other collections give the same extension to rows of source, target and weight.
    layered = (
        source.options.format
        or split_name(source.path.name)[0].endswith("multiplex")
        or name_file(source.path, "layer")
    )
    guess = guess_layer_first if layered else guess_edges
    return with_names(_table.table_edges(source, table(source), guess), source)
