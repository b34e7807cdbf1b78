"""What a format is given to read: one file's content, and what the user said about it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from .._errors import InputError, unknown
from ._bytes import read_bytes, to_utf8
from .formats import BY_EXTENSION, FORMATS, Format, recognise
from .tables._columns import Wanted, parse_columns
from .tables._delimited import check_delimiter
from .tables._table import Table


@dataclass(frozen=True)
class Options:
    columns: Wanted | None = None
    format: Format | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    names: bool = True

    @classmethod
    def checked(
        cls, columns: Any, format: Any, encoding: Any, delimiter: Any, sheet: Any, names: Any = True
    ) -> "Options":
        kind = None if format is None else BY_EXTENSION.get(str(format).lower().lstrip("."))
        if format is not None and kind is None:
            raise unknown("format", format, FORMATS)
        if names not in (True, False):
            raise InputError(f"names must be True or False, not {names!r}. See columns= instead.")
        return cls(parse_columns(columns), kind, encoding, check_delimiter(delimiter), sheet, names)


@dataclass(frozen=True)
class Source:
    path: Path
    data: bytes
    format: Format
    options: Options
    layer: str | None = None  # given if the file is one layer of several
    notes: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, path: Path, options: Options, layer: str | None = None) -> "Source":
        data = read_bytes(path)
        if not data:
            raise InputError("It is empty. Save or fetch it again.")
        format = options.format or recognise(path.name, data[:2000])
        for option in ("sheet", "delimiter", "columns"):
            if getattr(options, option) is not None and option not in format.takes:
                raise InputError(
                    f"--{option} ({option}=) means nothing for the format {format.name}. Drop it."
                )
        return cls(path, data, format, options, layer)

    @cached_property
    def text(self) -> bytes:
        return to_utf8(self.data, self.options.encoding, self.notes)

    def table(self) -> Table:
        if not hasattr(self.format.module, "table"):
            raise InputError(
                f"It is {self.format.name}, not a table. Give CSV, TSV, xlsx or Parquet."
            )
        return self.format.module.table(self)
