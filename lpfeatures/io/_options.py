"""What the user said about a file."""

from dataclasses import dataclass, field, replace
from typing import Any

from .._errors import InputError, unknown
from ..network._build import Asked
from .formats import BY_EXTENSION, FORMATS, Format
from .tables._columns import Wanted, parse_columns
from .tables._delimited import check_delimiter


@dataclass(frozen=True)
class Options:
    columns: Wanted | None = None
    format: Format | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    names: bool = True
    asked: Asked = field(default_factory=Asked)

    @classmethod
    def checked(
        cls, columns: Any, format: Any, encoding: Any, delimiter: Any, sheet: Any, **more: Any
    ) -> "Options":
        kind = None if format is None else BY_EXTENSION.get(str(format).lower().lstrip("."))
        if format is not None and kind is None:
            raise unknown("format", format, FORMATS)
        if (names := more.get("names", True)) not in (True, False):
            raise InputError(f"names must be True or False, not {names!r}. See columns= instead.")
        return cls(
            parse_columns(columns), kind, encoding, check_delimiter(delimiter), sheet, **more
        )

    def within(self) -> "Options":
        """The options for the files in an archive."""
        return replace(self, format=None) if self.format is FORMATS["archive"] else self
