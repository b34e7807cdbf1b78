"""CSV, TSV and whitespace tables."""

import re

from ..._errors import InputError
from .._edges import Edges, edges_of
from .._source import Source
from ..tables._delimited import text_table
from ..tables._infer import Guess, guess_one_layer, guess_table
from ..tables._layout import lay_out
from ..tables._table import Table
from . import FORMATS


def table(source: Source) -> Table:
    text = source.text
    if re.match(
        rb'(?i)\s*(<\?xml|<!doctype|<html|\[?\s*\{\s*"|version https://git-lfs)', text[:200]
    ):
        raise InputError(
            f"It starts with {text[:30].decode(errors='ignore')!r}, which is no table. Check that "
            f"it is the data itself, in one of the formats {', '.join(FORMATS)}."
        )
    return text_table(text, source.options.delimiter, source.notes)


def read(source: Source, guess: Guess = guess_table) -> Edges:
    """The edges of a table in any format. `guess` gives the roles of columns without names."""
    layer = source.layer
    layout = lay_out(source.table(), source.options.columns, guess_one_layer if layer else guess)
    if layer is None:  # in a folder, it is an empty layer
        layout.check_rows()
    return edges_of(layout, layer)
