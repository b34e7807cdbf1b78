"""The reading of one table: the role of every column, and how its cells are split."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._columns import GROUPS, ROLES, UNUSED


@dataclass(frozen=True)
class Plan:
    """What detection decides about a table. Applying it involves no further guess."""

    names: Sequence[str] | None  # None if the table has no header
    width: int
    places: dict[str, int]  # the column of each of `ROLES`
    groups: dict[str, list[int]] = field(default_factory=dict)  # the columns of each of `GROUPS`
    separators: dict[int, str] = field(default_factory=dict)  # between the names in a cell
    kinds: tuple[str, str] | None = None  # of the two ends, if they differ
    # The rest guides the checks and the notes, and is not stored.
    named_ends: bool = field(default=False, compare=False)  # the header says which are the ends
    amount: str | None = field(default=None, compare=False)  # the weight, if one were asked for

    @property
    def roles(self) -> list[str]:
        """The role of each column."""
        roles = {place: role for role, place in self.places.items()}
        roles |= {place: role for role, group in self.groups.items() for place in group}
        return [roles.get(place, "unused") for place in range(self.width)]

    @property
    def unused(self) -> list[int]:
        return [place for place, role in enumerate(self.roles) if role == "unused"]

    def name(self, place: int) -> str:
        """A column's name, for a message."""
        named = self.names is not None and place < len(self.names) and self.names[place]
        return named or f"column {place + 1}"

    def option(self, *roles: str) -> str:
        """The value of `columns` that spells out these roles, or all that a list can hold."""
        places = {x: p for x, p in self.places.items() if x in roles or not roles}
        if self.names is None:
            return in_file_order(places)
        groups = {x: p for x, p in self.groups.items() if x in roles or not roles}
        return by_name(self.names, places | groups)

    def as_dict(self) -> dict[str, Any]:
        names = [*(self.names or ()), *[None] * self.width]
        columns = [{"name": names[p], "role": role} for p, role in enumerate(self.roles)]
        for place, separator in self.separators.items():
            columns[place]["separator"] = separator
        kinds = self.kinds and list(self.kinds)
        return {"header": self.names is not None, "columns": columns, "kinds": kinds}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Plan":
        columns = stored["columns"]
        places, groups = {}, dict[str, list[int]]()
        for place, column in enumerate(columns):
            if (role := column["role"]) in GROUPS:
                groups.setdefault(role, []).append(place)
            elif role in ROLES:
                places[role] = place
            elif role != "unused":
                raise ValueError(f"the role {role!r} is unknown")
        kinds = stored.get("kinds")
        return cls(
            [str(x["name"] or "") for x in columns] if stored["header"] else None,
            len(columns),
            places,
            groups,
            {p: str(x["separator"]) for p, x in enumerate(columns) if x.get("separator")},
            (str(kinds[0]), str(kinds[1])) if kinds else None,
            named_ends=True,
        )


def in_file_order(places: Mapping[str, int]) -> str:
    """A value of `columns` for a table without a header.

    >>> in_file_order({"target": 2, "source": 0})
    'source,_,target'
    """
    roles = {place: role for role, place in places.items()}
    return ",".join(roles.get(place, UNUSED) for place in range(max(roles, default=0) + 1))


def by_name(names: Sequence[str], places: Mapping[str, int | list[int] | None]) -> str:
    """A value of `columns` for a table with a header. A name that would not do gives its position.

    >>> by_name(["a", "b", "c, d"], {"layers": [0, 2], "label": None})
    'layers=a+@2,label=_'
    """

    def key(place: int) -> str:
        name = names[place]
        plain = name not in ("", "-", UNUSED) and not set(name) & set(",+=@`\n")
        return name if plain and list(names).count(name) == 1 else f"@{place}"

    return ",".join(
        f"{role}={UNUSED if x is None else '+'.join(map(key, x if isinstance(x, list) else [x]))}"
        for role, x in places.items()
    )
