"""What a format is given to read: one file's content, and what the user said about it."""

from dataclasses import dataclass, field
from functools import cached_property

from .._errors import InputError
from ._bytes import read_bytes, reading, to_utf8
from ._edges import Edges
from ._member import Place
from ._options import Options
from .formats import FORMATS, Format, candidates
from .tables._table import Table

_OPTIONS = ("sheet", "delimiter", "columns")


@dataclass(frozen=True)
class Source:
    path: Place
    data: bytes
    format: Format
    options: Options
    layer: str | None = None  # given if the file is one layer of several
    notes: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, path: Place, options: Options, layer: str | None = None) -> "Source":
        data = read_bytes(path)
        if not data:
            raise InputError("It is empty. Save or fetch it again.")
        format = options.format or recognise(path, data)
        if options.format and format.name != "xlsx" and recognise(path, data).name == "archive":
            format = FORMATS["archive"]  # the option then tells what the archive holds
        for option in _OPTIONS:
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


def recognise(path: Place, data: bytes) -> Format:
    """The first format that the name or the start suggests, and whose module does not object."""
    return next(
        format
        for format in candidates(path.name, data)
        if not hasattr(format.module, "confirm") or format.module.confirm(path, data)
    )


def read_file(path: Place, options: Options, layer: str | None = None) -> Edges:
    """The edges of a file. `layer` is given if the file is one layer of several."""
    with reading(path):
        source = Source.open(path, options, layer)
        return source.format.module.read(source)
