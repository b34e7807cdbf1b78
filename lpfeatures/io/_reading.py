"""The reading of an input: all that was decided about it, as data that can be given back."""

import json
import logging
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .._errors import InputError
from ..network._indexed import IndexedNetwork
from ..network._labels import as_text
from ..network._times import NUMBERS
from ._bytes import as_path, read_bytes, reading
from .tables._plan import Plan

LOG = logging.getLogger("lpfeatures.reading")  # gets one line for each network that is read

_VERSION = 1
_MOST_NAMED = 6  # columns of one role, in the line
_DELIMITERS = {" ": "spaces", "\t": "tabs"}


@dataclass(frozen=True)
class Reading:
    format: str | None = None
    extension: str | None = None  # the format and the delimiter hold for files that end alike
    delimiter: str | None = None
    encoding: str | None = None  # only if the user named it
    sheet: str | None = None
    # The plan of each layer's table; or under "", that of the only table, or of all.
    plans: dict[str, Plan] = field(default_factory=dict)
    kinds: list[str] | None = None  # of the two ends, if they differ
    prefixed: bool = False  # labels have their kind in front, as in user:1
    time_format: str | None = None
    day_first: bool | None = None
    names: bool = True
    directed: bool | list[str] = False
    weighted: bool = False
    timed: bool = False
    two_mode: bool | None = None

    def plan_for(self, layer: str | None) -> Plan | None:
        return self.plans.get(layer or "") or self.plans.get("")

    def as_dict(self) -> dict[str, Any]:
        """Plain JSON values. A reader ignores the keys that it does not know."""
        plain = {x.name: getattr(self, x.name) for x in fields(self) if x.name != "plans"}
        plans = {layer: plan.as_dict() for layer, plan in self.plans.items()}
        return {"version": _VERSION, **(plans.get("") or {"tables": plans}), **plain}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Reading":
        try:
            if stored.get("version", _VERSION) > _VERSION:
                raise ValueError("a later release of lpfeatures wrote it")
            tables = {"": stored} if "columns" in stored else stored.get("tables", {})
            plain = {x.name: stored[x.name] for x in fields(cls) if x.name in stored}
            plain["plans"] = {layer: Plan.from_dict(plan) for layer, plan in tables.items()}
            found = cls(**plain)
            texts = found.format, found.delimiter, found.encoding, found.time_format
            if not all(isinstance(text, str | None) for text in texts) or found.delimiter == "":
                raise ValueError("its formats, delimiter and encoding must be text")
            if found.kinds is not None and len(found.kinds) != 2:
                raise ValueError("it must have two kinds, or none")
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"The reading cannot be used ({error}). Give it as `lpfeatures info --json` "
                "prints it."
            ) from None
        return found

    @classmethod
    def of(cls, net: IndexedNetwork) -> "Reading":
        """That of a network. One that was built in memory still says what it keeps."""
        pairs = zip(net.layers.as_tuple, net.directed, strict=True)
        kept = {
            "directed": all(net.directed) or [as_text(x) for x, arcs in pairs if arcs] or False,
            "weighted": net.weights is not None,
            "timed": net.clock is not None,
            "day_first": net.clock and net.clock.day_first,
        }
        return cls.from_dict(kept | (net.reading or {}))

    @classmethod
    def load(cls, given: Any) -> "Reading":
        """From a dict, or from a JSON file or a result folder that holds one."""
        if isinstance(given, str | os.PathLike):
            path = as_path(given)
            with reading(path := path / "run.json" if path.is_dir() else path):
                try:
                    given = json.loads(read_bytes(path))
                except (ValueError, RecursionError):
                    given = None
        if isinstance(given, Mapping):
            given = given.get("reading", given)
        if not isinstance(given, Mapping) or not {"version", "prefixed"} & set(given):
            raise InputError(
                "--read-as (read_as=) holds no reading. Give a network that was read, a result "
                "folder, or a file with what `lpfeatures info --json` prints."
            )
        return cls.from_dict(given)

    def line(self) -> str:
        """The reading in one line of words."""
        return "; ".join(self._parts()) + "."

    def _parts(self) -> Iterator[str]:
        by = self.delimiter and _DELIMITERS.get(self.delimiter, repr(self.delimiter))
        yield (self.format or "several formats") + (f", split by {by}" if by else "")
        if plan := self.plans.get(""):
            yield ("no header: " if plan.names is None else "") + self._columns(plan)
        elif self.plans:
            first, plan = next(iter(self.plans.items()))
            yield f"{len(self.plans):,} tables, of which {first!r} has {self._columns(plan)}"
        if self.kinds:
            named = f", named like {self.kinds[0]}:1" * self.prefixed
            yield "two kinds of node, {} and {}".format(*self.kinds) + named
        elif self.prefixed:
            yield "nodes have their type in front"
        if self.timed:
            order = {None: "", True: ", day first", False: ", month first"}[self.day_first]
            form = self.time_format or f"dates{order}"
            yield f"times as {form}" if form == NUMBERS or "%" not in form else f"dates as {form}"
        arcs = "directed" if self.directed is True else "partly directed" * bool(self.directed)
        yield f"{arcs or 'undirected'}, {'weighted' if self.weighted else 'unweighted'}"

    def _columns(self, plan: Plan) -> str:
        by_role: dict[str, list[str]] = {}
        for place, role in sorted(enumerate(plan.roles), key=lambda item: item[1] == "unused"):
            name = plan.name(place)
            if name == "#" and plan.names is not None:  # a row's number, or a graph's direction
                continue
            name = repr(name[:40]) if plan.names is not None and plan.names[place] else name
            split = f" split by {plan.separators[place]!r}" if place in plan.separators else ""
            by_role.setdefault(role, []).append(name + split)
        kept = {"time": self.timed, "weight": self.weighted, "rating": self.weighted}
        return ", ".join(
            f"{role.replace('_', ' ')} = {' + '.join(names[:_MOST_NAMED])}"
            + f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            + " (not kept)" * (not kept.get(role, True))
            for role, names in by_role.items()
        )
