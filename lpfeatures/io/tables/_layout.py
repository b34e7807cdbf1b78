"""What is asked of a table, and the answer: its rows of data, and the column of each role."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa

from ..._errors import InputError
from ..._questions import Question
from ...network._build import Asked
from ._columns import OPTION, Wanted
from ._infer import Guess
from ._plan import Plan
from ._table import Table

Names = dict[int, str]  # of some columns, by their place

ASK = (
    f"Say which column is which with {OPTION}: names from the header in the order "
    "source,target,layer or, if there is no header, the role of each column, such as "
    "layer,source,target or source,target,weight."
)


class NoEdgesError(Question):
    """A table that describes nodes, or is prose. Among several tables it is passed over."""


@dataclass(frozen=True)
class Request:
    wanted: Wanted | None
    asked: Asked
    guess: Guess  # gives the roles of columns without names
    one_layer: bool = False  # the table is known to be one layer
    as_typed: bool = False  # each row is a pair, and stays a row
    separator: str | None = None  # between the names in a cell
    plan: Plan | None = None  # that of an earlier table, which replaces detection


@dataclass(frozen=True)
class Layout:
    """A table after its plan has been applied: one edge on each row."""

    rows: Table
    places: dict[str, int]  # the column of each role in `rows`
    plan: Plan
    typed: Table  # the rows as the file has them, which `plan` refers to
    layers: Sequence[str] = ()  # those that the header lists
    lone: Sequence[str] = ()  # nodes that may have no row

    @classmethod
    def of(cls, rows: Table, places: dict[str, int]) -> "Layout":
        """For a format that fixes the roles of its columns."""
        width = max(int(rows.widths.max(initial=0)), max(places.values()) + 1)
        return cls(rows, places, Plan(None, width, places, named_ends=True), rows)

    def check_rows(self) -> None:
        if len(self.rows) == 0 and not self.lone:
            raise InputError("It has a header but no rows below it. Add at least one.")

    def column(self, role: str) -> pa.Array:
        return self.rows.required(self.places[role], role.replace("_", " "))


def flag(columns: str) -> str:
    """The option as it can be typed.

    >>> print(flag("layer=air line"))
    --columns 'layer=air line'
    """
    return f"--columns {shlex.quote(columns)}"
