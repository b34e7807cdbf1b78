"""What a check is given, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pyarrow as pa

from ..._questions import Choice
from ...network._build import Rows
from ...network._indexed import IndexedNetwork
from .._edges import Edges
from .._options import Options
from ..tables._layout import Layout
from ..tables._likely import named_choices, unnamed_choices
from ..tables._plan import in_file_order
from ..tables._spare import one_layer
from ..tables._table import texts


class Doubt(NamedTuple):
    cause: str
    choices: Sequence[Choice] = ()
    ask: bool = False  # or else it is a warning
    remedy: str = ""  # for the warning


@dataclass(frozen=True)
class Result:
    net: IndexedNetwork
    rows: Rows  # beside `edges`, and before any id got its kind in front
    edges: Edges
    options: Options

    @cached_property
    def layout(self) -> Layout | None:
        return self.edges.layout

    @cached_property
    def labels(self) -> pa.Array:
        """Those of `rows`."""
        return texts(self.rows.nodes.values)

    def said(self, *roles: str) -> bool:
        """Whether the user's `columns` settles one of these roles."""
        wanted = self.options.columns
        return wanted is not None and (wanted.complete or any(map(wanted.says, roles)))

    @property
    def unasked(self) -> bool:
        """Whether the user left both the format and the columns to detection."""
        return self.options.columns is None and self.options.format is None

    @property
    def named_ends(self) -> bool:
        """Whether a header or the format says which columns are the ends."""
        if self.layout is None:
            return not self.edges.layouts and self.edges.format not in ("adjlist", "numpy")
        return self.layout.plan.named_ends

    def as_it_is(self, *roles: str) -> list[Choice]:
        """The choice that spells out this very reading."""
        if self.layout is None:
            matrix = self.edges.format == "matrix"
            return [Choice({"format": "matrix"}, "as it is")] * matrix
        plan = self.layout.plan
        roles = ("source", "target", "layer", "layers", "targets", *roles) if plan.names else ()
        return [Choice({"columns": plan.option(*roles)}, "as it is")]

    def without(self, role: str, meaning: str) -> list[Choice]:
        """The choice that leaves the column of a role unused."""
        if self.layout is None or role not in (plan := self.layout.plan).places:
            return []
        if plan.names is None:
            rest = {x: place for x, place in plan.places.items() if x != role}
            return [Choice({"columns": in_file_order(rest)}, meaning)]
        if role == "layer" and "target" in plan.places:
            return [one_layer(list(plan.names), plan.places)]
        return [Choice({"columns": f"{role}=_"}, meaning)]

    def other_columns(self) -> list[Choice]:
        """Readings with other ends, or in a table without a header with other roles."""
        if self.layout is None:
            return []
        plan, rows = self.layout.plan, self.layout.typed
        if plan.names is None:
            return [
                x
                for x in unnamed_choices(rows, plan.width)
                if x.options["columns"] != plan.option()
            ]
        return named_choices(plan.names, rows, [p for p in plan.unused if plan.names[p]])
