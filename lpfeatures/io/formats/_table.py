"""CSV, TSV and whitespace tables, and the way from a table of any format to its edges."""

import re

from ..._errors import InputError
from .._edges import Edges, edges_of
from .._source import Source
from ..tables._delimited import text_table
from ..tables._infer import Guess, guess_one_layer, guess_table
from ..tables._matrix import find_matrix
from ..tables._roles import lay_out
from ..tables._table import Table
from . import FORMATS
from ._matrix import matrix_edges


def table(source: Source) -> Table:
    text = source.text
    if re.match(
        rb'(?i)\s*(<\?xml|<!doctype|<html|\[?\s*\{\s*"|version https://git-lfs)', text[:200]
    ):
        raise InputError(
            f"It starts with {text[:30].decode(errors='ignore')!r}, which is no table. Check that "
            f"it is the data itself, in one of the formats {', '.join(FORMATS)}."
        )
    return text_table(source.rows_text, source.options.delimiter, source.notes)


def read(source: Source) -> Edges:
    return table_edges(source, source.table())


def table_edges(source: Source, rows: Table, guess: Guess = guess_table) -> Edges:
    """The edges of a list or a matrix. `guess` gives the roles of columns without names."""
    layer, wanted, asked = source.layer, source.options.columns, source.options.asked
    request = source.options.request(guess_one_layer if layer else guess, layer)
    detect = guess is guess_table and wanted is None and request.plan is None
    if detect and (matrix := find_matrix(rows, asked.two_mode)):
        return matrix_edges(matrix, layer, rows.notes)
    layout = lay_out(rows, request)
    if layer is None:  # among others, it is an empty layer
        layout.check_rows()
    return edges_of(layout, layer, asked.weighted)
