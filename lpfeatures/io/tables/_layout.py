"""Which rows of a table are data, and which column has which role."""

from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import InputError, unknown
from ._columns import OPTION, Wanted
from ._header import HEADER_ROWS, find_header, named_roles
from ._infer import BINARY, LAYER_FIRST, Guess, could_be_layer, guess_edges, guess_extended
from ._preamble import below_title, is_odd_header, without_counts
from ._table import NUMBER, Table, among, is_number, matches

_DIRECTIONS = r"(?i)^(directed|undirected|mutual)$"
_ASK = (
    f"Say which column is which with {OPTION}: names from the header in the order "
    "source,target,layer or, if there is no header, the role of each column, such as "
    "layer,source,target or source,target,weight."
)


@dataclass(frozen=True)
class Layout:
    rows: Table
    places: dict[str, int]  # the column of each role
    spare: dict[int, str] = field(default_factory=dict)  # named columns that could be the layer
    directed: int = 0  # how many rows a column marks as directed

    def check_rows(self) -> None:
        if len(self.rows) == 0:
            raise InputError("It has a header but no rows below it. Add at least one.")

    def column(self, role: str) -> pa.Array:
        return self.rows.required(self.places[role], role.replace("_", " "))


def lay_out(table: Table, wanted: Wanted | None, guess: Guess) -> Layout:
    """Go by the user's `columns`, else by the header, else by what `guess` finds plain."""
    if len(table) == 0:
        raise InputError("It has no rows. Give a file with one edge on each row.")
    if table.widths.max() < 2:
        raise table.fault(
            0,
            "has one column, like every row",
            "An edge needs two. Name the delimiter with --delimiter (delimiter=), or the kind of "
            "file with --format (format=).",
        )
    header = _header(table, wanted)
    layout = _unnamed(table, wanted, guess) if header is None else _named(*header, wanted)
    places = layout.places
    halved = ("source_layer" in places) != ("target_layer" in places)
    if halved or not {"source", "target"} <= set(places) or len({*places.values()}) < len(places):
        raise InputError(f"The two ends of an edge need a column each. {_ASK}")
    return layout


def _place(names: list[str], name: str) -> int | None:
    """Where a name stands: as typed, or else in any case and without a comment mark."""
    for fold in (str, lambda text: text.casefold().lstrip("#% ")):
        places = [place for place, cell in enumerate(names) if fold(cell) == fold(name)]
        if len(places) > 1:
            raise InputError(f"Two columns are named {name!r}. Rename one of them.")
        if places:
            return places[0]
    return None


def _header(table: Table, wanted: Wanted | None) -> tuple[list[str], Table] | None:
    """The names of the columns and the rows below them."""
    asked = [key for key in wanted.keys.values() if isinstance(key, str)] if wanted else []
    by_name = bool(wanted and asked and not wanted.in_file_order)

    def fits(names: list[str]) -> bool:
        if by_name:
            return all(_place(names, name) is not None for name in asked)
        return "source" in named_roles(names)

    row = 0 if table.headed else None
    if row is None and by_name:
        row = next((r for r in range(min(len(table), HEADER_ROWS)) if fits(table.row(r))), None)
    if row is None:
        row = find_header(table)
    if row is None:
        for names in table.commented:
            if len(names) == table.usual_span and fits(names):
                return names, table
        row = below_title(table)
        if not by_name and not is_odd_header(table, row):
            return None
    names = table.row(row)
    if row:
        table.notes.append(f"The header is in {table.where(row)}; what is above was skipped.")
    rows = table.select(slice(row + 1, None))
    if (again := rows.copies(names)).any() and not table.headed:
        rows.notes.append(
            f"Repeats of the header were skipped, first {rows.where(again.argmax())}."
        )
        rows = rows.select(~again)
    if _has_row_names(rows, len(names)):
        table.notes.append(
            "The header is one name short, so the first column was read as row names."
        )
        return ["", *names], rows
    _check_lengths(rows, int(table.spans[row]), len(names))
    return names, rows


def _has_row_names(rows: Table, named: int) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    if len(rows) == 0 or (rows.spans != named + 1).any() or rows.widths.max() <= named:
        return False
    first = rows.column(0)
    return bool(matches(first, "^[0-9]+$").all()) and len(pc.unique(first)) == len(rows)


def _check_lengths(rows: Table, span: int, width: int) -> None:
    """A cell too many or too few shifts the others, which would change an edge unseen."""
    if (long := (rows.spans > span) & (rows.widths > width)).any():
        row = int(long.argmax())
        raise rows.fault(
            row,
            f"has {rows.widths[row]} cells where {width} are expected",
            "Put quotes around a cell that holds the delimiter (a decimal comma too), or name the "
            "right delimiter with --delimiter (delimiter=).",
        )
    if (short := rows.spans < min(width, rows.spans.max(initial=0))).any():
        rows.notes.append(
            f"Rows that are shorter than the others were taken to lack their last cells: "
            f"{short.sum():,}, first {rows.where(short.argmax())}."
        )


def _named(names: list[str], rows: Table, wanted: Wanted | None) -> Layout:
    # Gephi's "Type" holds Directed or Undirected. It is no layer.
    ways = [
        place
        for place, name in enumerate(names[:50])
        if name.casefold() in ("type", "direction")
        and matches(rows.column(place), _DIRECTIONS).all()
    ]
    directed = int(matches(rows.column(ways[0]), "(?i)^directed").sum()) if ways else 0
    found = named_roles(names, ways)
    places = _asked_places(names, found, wanted) if wanted else {}
    if wanted and wanted.complete:
        return Layout(rows, places, directed=directed)
    if "layer" in places or "source_layer" in places:
        found = {role: options for role, options in found.items() if "layer" not in role}
    for role, options in found.items():
        options = [place for place in options if place not in places.values()]
        if role == "label":
            options = [p for p in options if among(rows.column(p), BINARY).all()][:1]
        if role not in places and len(options) > 1:
            raise InputError(
                f"The columns {' and '.join(repr(names[place]) for place in options)} could each "
                f"be the {role}. Choose with {OPTION}: names in the order source,target,layer."
            )
        if role not in places and options:
            places[role] = options[0]
    taken = {*places.values(), *ways}
    spare = {p: name for p, name in enumerate(names) if p not in taken and not _is_index(name)}
    if "source" not in places and "target" not in places:
        if len(spare) != 2:
            raise InputError(f"The header is {names[:12]}, with no source and target. {_ASK}")
        places["source"], places["target"] = spare
        rows.notes.append(
            "The columns {!r} and {!r} were read as the two ends.".format(*spare.values())
        )
        spare = {}
    return Layout(rows, places, spare, directed)


def _is_index(name: str) -> bool:
    return name in ("", "#") or name.startswith(("Unnamed: ", "__index_level_"))


def _asked_places(names: list[str], found: dict[str, list[int]], wanted: Wanted) -> dict[str, int]:
    places = {}
    for role, key in wanted.keys.items():
        place = key if isinstance(key, int) else _place(names, key)
        if place is None and wanted.in_file_order:
            options = found.get(role, [])
            place = options[0] if len(options) == 1 else wanted.in_file_order[role]
        if place is None or place >= len(names):
            raise unknown("column", key, names)
        places[role] = place
    return places


def _unnamed(table: Table, wanted: Wanted | None, guess: Guess) -> Layout:
    if first := below_title(table):
        table.notes.append(f"What stands above {table.where(first)} was skipped as a title.")
        table = table.select(slice(first, None))
    width = int(table.widths[table.spans == table.usual_span].max())
    if wanted:
        places = wanted.in_file_order or {role: int(key) for role, key in wanted.keys.items()}
        if max(places.values(), default=0) >= table.spans.max():
            raise table.fault(0, "has fewer columns than were named", _ASK)
        if _stands_out(table):
            table.notes.append(
                f"The first row, {table.where(0)}, was read as an edge; if it is the header, give "
                f"its names to {OPTION}."
            )
    else:
        places = _guessed_places(table, width, guess)
    table = without_counts(table, places)
    if guess is guess_edges and width == 3 and "weight" not in places:
        fourth = table.select(table.widths > 3).column(3)  # the weight is optional on each row
        if len(fourth) and matches(fourth, NUMBER).all():
            places = {**places, "weight": 3}
    width = max(width, max(places.values(), default=0) + 1)
    _check_lengths(table, max(table.usual_span, width), width)
    return Layout(table, places)


def _stands_out(table: Table) -> bool:
    """Whether the first row could be a header in words that we do not know."""
    return len(table) > 2 and not any(map(is_number, table.row(0))) and not table.recurs(0)


def _guessed_places(table: Table, width: int, guess: Guess) -> dict[str, int]:
    start = next(p for p in range(width) if not among(table.sample.column(p), [""]).all())
    used = list(range(start, width))
    regular = table.select(
        (table.spans == table.usual_span) & (table.widths >= min(width, start + 3))
    )
    roles = guess(regular, used) if len(regular) else None
    if roles is None:
        raise table.fault(
            0,
            "is no header with a source and a target, and the values leave it in doubt",
            _ASK,
        )
    places = dict(zip(roles, used, strict=True))
    by_convention = guess is guess_extended or (guess is guess_edges and roles[0] == LAYER_FIRST[0])
    stands_out = _stands_out(table)
    if stands_out and "layer" in places and could_be_layer(table, places["layer"]):
        raise table.fault(0, "may be a header or an edge", _ASK)
    if stands_out or (len(roles) > 2 and not by_convention):
        table.notes.append(
            f"No header was found, so rows from {table.where(0)} on were read as "
            f"{','.join(roles)}; {OPTION} can say otherwise."
        )
    return places
