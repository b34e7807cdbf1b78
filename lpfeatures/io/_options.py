"""What the user said about a file."""

from dataclasses import dataclass, field, replace
from typing import Any

from .._errors import InputError, unknown
from ..network._build import Asked
from ..network._times import NUMBERS
from ._reading import Reading
from .formats import BY_EXTENSION, FORMATS, Format
from .tables._cells import check_separator
from .tables._columns import Wanted, parse_columns
from .tables._delimited import check_delimiter
from .tables._infer import Guess
from .tables._layout import Request

_SAMPLE_BYTES = 2**20


@dataclass(frozen=True)
class Options:
    columns: Wanted | None = None
    format: Format | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    names: bool = True
    asked: Asked = field(default_factory=Asked)
    separator: str | None = None
    time_format: str | None = None
    given: Reading | None = None  # that of an earlier file, for whatever the others leave open
    trial: bool = False  # advice is being tried, so every doubt counts
    sample_bytes: int | None = None  # read only the start of a long table
    cut: set[str] = field(default_factory=set)  # the files of which only the start was read
    pipes: dict[str, bytes] = field(default_factory=dict)  # what cannot be read a second time

    @classmethod
    def checked(
        cls,
        columns: Any = None,
        format: Any = None,
        delimiter: Any = None,
        separator: Any = None,
        **more: Any,
    ) -> "Options":
        kind = None if format is None else BY_EXTENSION.get(str(format).lower().lstrip("."))
        if format is not None and kind is None:
            raise unknown("format", format, FORMATS)
        if (names := more.get("names", True)) not in (True, False):
            raise InputError(f"names must be True or False, not {names!r}. See columns= instead.")
        pattern = more.get("time_format")
        if pattern not in (None, NUMBERS) and not (isinstance(pattern, str) and "%" in pattern):
            raise InputError(
                f"The time format is {pattern!r}. Give a pattern such as %d.%m.%Y, or {NUMBERS}."
            )
        split = {"delimiter": check_delimiter(delimiter), "separator": check_separator(separator)}
        return cls(parse_columns(columns), kind, **split, **more)  # type: ignore[arg-type]

    def within(self) -> "Options":
        """The options for the files in an archive."""
        return replace(self, format=None) if self.format is FORMATS["archive"] else self

    def on_trial(self, sample: bool) -> "Options":
        return replace(self, trial=True, sample_bytes=_SAMPLE_BYTES if sample else None, cut=set())

    def request(self, guess: Guess, layer: str | None, as_typed: bool = False) -> Request:
        """What to ask of a table. `layer` is given if it is one layer of several."""
        plan = self.given.plan_for(layer) if self.given and self.columns is None else None
        return Request(self.columns, self.asked, guess, bool(layer), as_typed, self.separator, plan)
