"""What the formats share whose rows are a node and then its neighbours."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ..._errors import InputError
from ...network._convert import ONLY_LAYER
from .._edges import Edges, repeated
from .._source import Source
from ..tables._delimited import SPACES, split_cells, split_lines
from ..tables._table import Table, matches


def list_table(source: Source, delimiter: str | None) -> Table:
    """The rows, which differ in length, without comments and without a title."""
    text, lines = source.rows_text, split_lines(source.rows_text)
    skipped = matches(lines, r'^\s*"?(#(\s|$)|sep=.\W*$)|^\s*$')
    marked = matches(lines, r'^\s*"?#')
    skipped |= marked & (np.cumsum(~marked & ~skipped) == 0)  # as NetworkX's first three lines
    if delimiter is None:
        shown = lines.filter(~skipped)[:200].to_pylist()
        counts = {x: sum(x in line for line in shown) for x in "\t;,|"}
        best = max(counts, key=counts.__getitem__)
        spaced = sum(" " in line.strip() and best not in line for line in shown)
        delimiter = best if counts[best] > spaced else SPACES
    if delimiter == SPACES and b"\xc2\xa0" in text:  # as text pasted from a web page has
        lines = pc.replace_substring(lines, "\xa0", SPACES)
    table = split_cells(lines, skipped, delimiter, '"' if b'"' in text else None)
    table = replace(table, delimiter=delimiter, notes=source.notes)
    if len(table) == 0:
        raise InputError("It has no rows. Give a node and its neighbours on each row.")
    return _below_title(table)


def _below_title(table: Table) -> Table:
    """Skip first rows that share no label with the others, and are prose or stand apart."""
    for row in range(min(len(table) - 2, 5), 0, -1):
        above, below = table.select(slice(row)), table.select(slice(row, None))
        cells = above.tails(0)[1].to_pylist()
        gap = table.lines[row] > table.lines[row - 1] + 1
        prose = (above.widths == 1).all() and any(re.search(r"\w \w+ \w", x) for x in cells)
        if (gap or prose) and not pc.any(pc.is_in(below.tails(0)[1], above.tails(0)[1])).as_py():
            table.notes.append(f"What stands above {table.where(row)} was skipped as a title.")
            return below
    return table


def list_edges(source: Source, table: Table, first: int) -> tuple[Edges, np.ndarray]:
    """An edge from each row's node to its cells from `first` on; and the row of each edge."""
    nodes = table.required(0, "node")
    origin, targets = table.tails(first)
    layers = repeated(source.layer or ONLY_LAYER, len(origin))
    edges = Edges(nodes.take(origin), targets, layers, source.notes, delimiter=table.delimiter)
    edges.other_nodes = nodes.filter(table.widths == 1).to_pylist()
    return edges, origin
