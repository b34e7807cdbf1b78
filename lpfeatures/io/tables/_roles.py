"""Which row of a table is its header, and so which rules give the roles of its columns."""

import re

from ..._errors import InputError
from ._columns import Wanted, place_of
from ._contents import is_unique
from ._header import HEADER_ROWS, find_header, named_roles
from ._layout import ASK, Layout, NoEdgesError, Request
from ._named import is_index, named_layout
from ._preamble import below_title, is_odd_header
from ._table import Table, is_number, matches
from ._unnamed import unnamed_layout

# What pandas, R, Spark, Polars and spreadsheets call a column that has no name.
_STAND_IN = re.compile(r"(?i)(|[vxf]|_c|col(umn|onne|umna)?|var|field|spalte|unnamed:)[ _.]?(\d+)")


def lay_out(table: Table, request: Request) -> Layout:
    """Go by the user's `columns`, else by the header and the values, else by the values alone."""
    if len(table) == 0:
        raise InputError("It has no rows. Give a file with one edge on each row.")
    if table.widths.max() < 2:
        fault = table.fault(
            0,
            "has one column, like every row",
            "An edge needs two. Name the delimiter with --delimiter (delimiter=), or the kind of "
            "file with --format (format=).",
        )
        raise NoEdgesError(*fault.args)
    if not _by_name(request.wanted) and (bare := _without_stand_ins(table)) is not None:
        layout = unnamed_layout(bare, request)
    elif header := split_header(table, request.wanted):
        layout = named_layout(*header, request)
    else:
        layout = unnamed_layout(table, request)
    places = layout.places
    halved = ("source_layer" in places) != ("target_layer" in places)
    if halved or not {"source", "target"} <= set(places) or len({*places.values()}) < len(places):
        raise InputError(f"The two ends of an edge need a column each. {ASK}")
    return layout


def _by_name(wanted: Wanted | None) -> list[str]:
    """The names that the header must have."""
    if wanted is None or wanted.in_file_order:
        return []
    keys = [*wanted.keys.values(), *(key for group in wanted.groups.values() for key in group)]
    return [key for key in keys if isinstance(key, str)]


def _without_stand_ins(table: Table) -> Table | None:
    """The rows below a header that only numbers the columns, and without their own numbers."""
    row = 0 if table.headed else below_title(table)
    names = table.row(row)
    indexed = is_index(names[0])
    found = [_STAND_IN.fullmatch(name) for name in names[indexed:]]
    parts = [(x[1], int(x[3][:9])) for x in found if x]
    if len(parts) < max(len(found), 2) or len(table) < row + 2 or parts[0][1] > 1:
        return None
    word, first = parts[0]
    if parts != [(word, first + place) for place in range(len(parts))]:
        return None
    could_be_edge = table.recurs(row) or (not word and any(map(is_number, table.row(row + 1)[:2])))
    if could_be_edge and not (indexed or table.headed):
        return None
    rows = table.select(slice(row + 1, None))
    return rows.without_first_column() if indexed or _has_row_names(rows, len(names)) else rows


def split_header(table: Table, wanted: Wanted | None) -> tuple[list[str], Table] | None:
    """The names of the columns and the rows below them."""
    asked = _by_name(wanted)

    def fits(names: list[str]) -> bool:
        if asked:
            return all(place_of(names, name) is not None for name in asked)
        return "source" in named_roles(names)

    row = 0 if table.headed else None
    if row is None and asked:
        row = next((r for r in range(min(len(table), HEADER_ROWS)) if fits(table.row(r))), None)
    if row is None:
        row = find_header(table)
    if row is None:
        for names in table.commented:
            if len(names) == table.usual_span and fits(names):
                return names, table
        row = below_title(table)
        if not asked and not is_odd_header(table, row):
            return None
    return below_header(table, row)


def below_header(table: Table, row: int) -> tuple[list[str], Table]:
    """The names in a row, and the rows of data below it."""
    names = table.row(row)
    if row:
        table.notes.append(f"The header is in {table.where(row)}; what is above was skipped.")
    rows = table.select(slice(row + 1, None))
    if not table.headed and (again := rows.copies(names)).any():
        rows.notes.append(
            f"Repeats of the header were skipped, first {rows.where(again.argmax())}."
        )
        rows = rows.select(~again)
    if _has_row_names(rows, len(names)):
        table.notes.append(
            "The header is one name short, so the first column was read as row names."
        )
        return ["", *names], rows
    rows.check_lengths(int(table.spans[row]), len(names))
    return names, rows


def _has_row_names(rows: Table, named: int) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    if len(rows) == 0 or (rows.spans != named + 1).any() or rows.widths.max() <= named:
        return False
    return bool(matches(rows.column(0), "^[0-9]+$").all()) and is_unique(rows, 0)
