"""Which row of a table is its header, and so which rules give the roles of its columns."""

import re
from dataclasses import replace

from ..._errors import InputError
from ..._questions import Choice
from ._apply import apply
from ._cells import WHOLE
from ._columns import TIME_PARTS, Wanted, place_of
from ._contents import is_unique
from ._header import HEADER_ROWS, find_header, named_roles, words_of
from ._layout import Layout, NoEdgesError, Request
from ._named import is_index, named_plan
from ._plan import Plan
from ._preamble import below_title, is_odd_header
from ._separators import find_separators
from ._table import NUMBER, Table, is_number, matches
from ._unnamed import unnamed_plan

# What pandas, R, Spark, Polars and spreadsheets call a column that has no name.
_STAND_IN = re.compile(r"(?i)(|[vxf]|_c|col(umn|onne|umna)?|var|field|spalte|unnamed:)[ _.]?(\d+)")


def lay_out(table: Table, request: Request) -> Layout:
    """Settle the plan of a table, and apply it."""
    if len(table) == 0:
        raise InputError("It has no rows. Give a file with one edge on each row.")
    found = _follow(table, request, request.plan) if request.plan else None
    plan, rows = found or _detect(table, request)
    if found and request.separator:
        plan = replace(plan, separators=find_separators(plan, rows, request))
    if request.plan and not found and _is_layered(request.plan) > _is_layered(plan):
        raise InputError(
            "The reading that was given has a layer column, and this table has none. Add it."
        )
    return apply(plan, rows, request.one_layer)


def _is_layered(plan: Plan) -> bool:
    return bool({"layer", "layers", "source_layer"} & set(plan.roles))


def _detect(table: Table, request: Request) -> tuple[Plan, Table]:
    """Go by the user's `columns`, else by the header and the values, else by the values alone."""
    if table.widths.max() < 2 and not (request.wanted and "members" in request.wanted.groups):
        fault = table.fault(
            0,
            "has one column, like every row",
            "An edge needs two. Name the delimiter with --delimiter (delimiter=), or the kind of "
            "file with --format (format=).",
        )
        marks = dict.fromkeys(re.findall(r"[^\w\s\"'.]+", table.row(len(table) // 2)[0]))
        raise NoEdgesError(str(fault), [Choice({"delimiter": x}) for x in list(marks)[:3]])
    if not _by_name(request.wanted) and (bare := _without_stand_ins(table)) is not None:
        return unnamed_plan(bare, request)
    if header := split_header(table, request.wanted):
        return named_plan(*header, request), header[1]
    return unnamed_plan(table, request)


def _follow(table: Table, request: Request, plan: Plan) -> tuple[Plan, Table] | None:
    """An earlier table's plan, fitted to this one. None if this one has a header of its own."""
    needed = {"weight": request.asked.weighted, "rating": request.asked.weighted}
    needed |= dict.fromkeys(("time", *TIME_PARTS), request.asked.timed)
    needed |= {"label": False, "direction": False, "unused": False}
    used = [place for place, role in enumerate(plan.roles) if needed.get(role, True)]
    own = find_header(table) is not None
    if plan.names is None and not own:
        bare = _without_stand_ins(table)
        rows = table if bare is None else bare
        places = {x: p for x, p in plan.places.items() if p in used or p < rows.spans.max()}
        wanted = Wanted(dict(places), places, groups={x: [*y] for x, y in plan.groups.items()})
        found, rows = unnamed_plan(rows, replace(request, wanted=wanted, separator=WHOLE))
        return replace(found, separators=plan.separators, kinds=plan.kinds), rows
    if plan.names is not None:
        keys = {plan.names[p]: plan.names[p] for p in used if plan.names.count(plan.names[p]) == 1}
        header = split_header(table, Wanted(dict(keys))) if keys else None
        if header and (fitted := _moved(plan, header[0], used, table.notes)):
            return fitted, header[1]
    if own or request.one_layer:
        table.notes.append("Its columns are not those of the given reading, and were detected.")
        return None
    raise InputError(
        f"The reading that was given needs the columns {[plan.name(p) for p in used]}, and "
        f"{table.where(0)} is no such header. Add it, or name the columns with --columns."
    )


def _moved(plan: Plan, names: list[str], used: list[int], notes: list[str]) -> Plan | None:
    """The plan with each role where its column now stands."""
    before = list(plan.names or ())
    if names == before:
        return plan
    now = {p: place_of(names, x) for p, x in enumerate(before) if x and p not in plan.unused}
    moved = {old: new for old, new in now.items() if new is not None}
    if not set(used) <= set(moved):
        return None
    if new := [x for p, x in enumerate(names) if x not in before and p not in moved.values()]:
        notes.append(f"Columns that the given reading lacks were not used: {new[:8]}.")
    return replace(
        plan,
        names=names,
        width=len(names),
        places={role: moved[p] for role, p in plan.places.items() if p in moved},
        groups={role: [moved[p] for p in group] for role, group in plan.groups.items()},
        separators={moved[p]: mark for p, mark in plan.separators.items() if p in moved},
    )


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
        if row and _ends_in_vector(table.row(row - 1), table.select(slice(row, None))):
            return below_header(table, row - 1)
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
    if _ends_in_vector(names, rows):
        surplus = rows.usual_span - len(names)
        table.notes.append(f"{names[-1]!r} was taken to span the last {surplus + 1:,} columns.")
        return [*names[:-1], *[""] * (surplus + 1)], rows
    rows.check_lengths(int(table.spans[row]), len(names))
    return names, rows


def _ends_in_vector(names: list[str], rows: Table) -> bool:
    """Whether the last name stands for a run of numbers, which a decimal comma would not give."""
    if len(names) < 3 or len(rows) == 0 or not len(names) < rows.spans.min() == rows.spans.max():
        return False
    cells = rows.select(slice(20)).grid(len(names) - 1, rows.usual_span)
    worded = set(words_of(names[-1])) & {"list", "features", "vector", "embedding"}
    several = rows.usual_span > len(names) + 1 and matches(cells, r"\.").mean() > 0.5
    return bool(matches(cells, NUMBER).all() and (worded or several))


def _has_row_names(rows: Table, named: int) -> bool:
    """R's write.table numbers the rows and gives that column no name."""
    if len(rows) == 0 or (rows.spans != named + 1).any() or rows.widths.max() <= named:
        return False
    return bool(matches(rows.column(0), "^[0-9]+$").all()) and is_unique(rows, 0)
