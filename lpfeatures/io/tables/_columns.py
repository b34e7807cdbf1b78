"""The `columns` option, in all its forms."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from ..._errors import InputError, check_choice
from ._header import named_roles
from ._table import tidy

TIME_PARTS = ("month", "day", "hour", "minute", "second", "clock")  # beside a time or a year
ROLES = (
    *("source", "target", "layer", "weight", "source_layer", "target_layer", "label", "time"),
    *("rating", "direction", "source_type", "target_type", *TIME_PARTS),
)
GROUPS = ("layers", "targets", "members")  # roles of several columns, joined by +
OPTION = "--columns (columns=)"

UNUSED = "_"
_SKIP = (UNUSED, "-", "")

Columns = str | Sequence[str | int | None] | Mapping[str, str | int] | None


@dataclass(frozen=True)
class Wanted:
    """What the user said about the columns."""

    keys: dict[str, str | int]  # for each role, a name in the header or a position
    in_file_order: dict[str, int] | None = None  # the other reading, if the names are all roles
    complete: bool = True  # or else the header may supply further roles
    groups: dict[str, list[str | int]] = field(default_factory=dict)
    without: frozenset[str] = frozenset()  # roles that no column has

    def says(self, role: str) -> bool:
        return role in self.keys or role in self.groups or role in self.without


def parse_columns(columns: Any) -> Wanted | None:
    if columns is None:
        return None
    if isinstance(columns, str):
        columns = columns.split(",")
        if all("=" in part for part in columns):
            columns = dict(part.split("=", 1) for part in columns)
    if isinstance(columns, Mapping):
        given = {
            check_choice("column role", tidy(str(role)), ROLES + GROUPS): key
            for role, key in columns.items()
        }
        without = frozenset(x for x, key in given.items() if isinstance(key, str) and key == UNUSED)
        given = {role: key for role, key in given.items() if role not in without}
        keys = {role: _key(key) for role, key in given.items() if role in ROLES}
        groups = {role: _group(key) for role, key in given.items() if role in GROUPS}
        return Wanted(keys, complete=False, groups=groups, without=without)
    if not isinstance(columns, Iterable):
        raise InputError(f"columns must be a list of names or a mapping, not {columns!r}.")
    return _from_list([_key("_" if entry is None else entry) for entry in columns])


def combined(given: Any, more: str) -> str:
    """`columns` as the user gave it, with further roles. A list of columns replaces it whole."""
    wanted = parse_columns(given)
    if wanted is None or "=" not in more:
        return more
    roles = {role: [key] for role, key in wanted.keys.items()} | wanted.groups
    without = wanted.without | ({"layer"} - set(roles) if wanted.complete else set())
    spelt = dict.fromkeys(sorted(without), UNUSED) | {
        role: "+".join(f"@{key}" if isinstance(key, int) else key for key in keys)
        for role, keys in roles.items()
    }
    spelt |= dict(part.split("=", 1) for part in more.split(","))
    return ",".join(f"{role}={key}" for role, key in spelt.items())


def place_of(names: list[str], name: str) -> int | None:
    """Where a name stands: as typed, or else in any case and without a comment mark."""
    for fold in (str, lambda text: text.casefold().lstrip("#% ")):
        places = [place for place, cell in enumerate(names) if fold(cell) == fold(name)]
        if len(places) > 1:
            raise InputError(f"Two columns are named {name!r}. Rename one of them.")
        if places:
            return places[0]
    return None


def _group(entries: Any) -> list[str | int]:
    entries = entries.split("+") if isinstance(entries, str) else entries
    if not isinstance(entries, Iterable) or not (keys := [_key(entry) for entry in entries]):
        raise InputError(f"Give several columns as a list, or as work+lunch, not as {entries!r}.")
    return keys


def _key(entry: Any) -> str | int:
    if isinstance(entry, str):
        return int(entry[1:]) if re.fullmatch("@[0-9]{1,9}", entry) else tidy(entry)
    if isinstance(entry, Integral) and 0 <= int(entry) < 2**31:
        return int(entry)
    raise InputError(f"A column is given by its name or its position from 0, not as {entry!r}.")


def _from_list(entries: list[str | int]) -> Wanted:
    used = [place for place, entry in enumerate(entries) if entry not in _SKIP]
    words = [str(entries[place]).lower() for place in used]
    if len(set(words)) == len(words) and {"source", "target"} <= set(words) <= set(ROLES):
        places = dict(zip(words, used, strict=True))
        if not set(words) & set(TIME_PARTS) or "time" in words:
            return Wanted({role: entries[place] for role, place in places.items()}, places)
    meant = {role: places[0] for role, places in named_roles(list(map(str, entries))).items()}
    if "time" in (words := [str(entry).lower() for entry in entries]):
        meant["time"] = words.index("time")
    meant = dict(sorted(meant.items(), key=lambda item: item[1]))
    if "source" in meant and sorted(meant.values()) == used:
        exact = all(str(entries[place]).lower() == role for role, place in meant.items())
        # "from,to,strength" keeps the order source, target, layer; "type,from,to" cannot.
        if (
            exact
            or any(meant[role] > 1 for role in ROLES[:2])
            or set(meant) == set(ROLES[: len(used)])
        ):
            return Wanted({role: entries[place] for role, place in meant.items()}, meant)
    if used[:2] != [0, 1] or len(entries) > 4:
        raise InputError(
            f"{OPTION} is {','.join(map(str, entries))!r}. Give two to four names of the header, "
            "in the order source,target,layer,weight; or, for a file without a header, the role "
            "of each column, such as layer,source,target, with _ for one to skip."
        )
    return Wanted({ROLES[place]: entries[place] for place in used})
