"""What a format is given to read: one file's content, and what the user said about it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from .._errors import InputError
from ._binary import refuse_foreign
from ._bytes import read_bytes, reading, to_utf8
from ._edges import Edges
from ._member import Place
from ._options import Options
from .formats import FORMATS, Format, candidates, split_name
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
        data = options.pipes.get(str(path)) or read_bytes(path)
        if not path.is_file():
            options.pipes[str(path)] = data
        if not data:
            raise InputError("It is empty. Save or fetch it again.")
        refuse_foreign(data)
        format = options.format or recognise(path, data)
        if options.given:
            format, options = _as_before(path, data, format, options)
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

    @cached_property
    def rows_text(self) -> bytes:
        """The text of a format with a row on each line: only its start, for a sample."""
        text, most = self.text, self.options.sample_bytes
        if most is None or len(text) <= most or (end := text.find(b"\n", most)) < 0:
            return text
        self.options.cut.add(str(self.path))
        return text[: end + 1]

    def table(self) -> Table:
        if not hasattr(self.format.module, "table"):
            raise InputError(
                f"It is {self.format.name}, not a table. Give CSV, TSV, xlsx or Parquet."
            )
        return self.format.module.table(self)


def _as_before(
    path: Place, data: bytes, format: Format, options: Options
) -> tuple[Format, Options]:
    """The format, delimiter and sheet of the given reading, if this file is of the same sort."""
    given = options.given
    if given is None or given.extension != split_name(path.name)[1]:
        return format, options
    if not options.format and format.open_to_signs:
        earlier = FORMATS.get(given.format or "", format)
        format = earlier if "delimiter" in earlier.takes and not earlier.sign else format
    mark = given.delimiter if "delimiter" in format.takes else None
    whole_lines = any(plan.width == 1 for plan in given.plans.values())
    fits = mark is not None and (whole_lines or (mark != " " and mark.encode() in data[: 2**16]))
    return format, replace(
        options,
        delimiter=options.delimiter or (mark if fits or _is_spaced(mark, data) else None),
        sheet=options.sheet or (given.sheet if "sheet" in format.takes else None),
    )


def _is_spaced(mark: str | None, data: bytes) -> bool:
    return mark == " " and all(b" " in x or b"\t" in x for x in data[:2000].split(b"\n")[:2] if x)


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
        edges = source.format.module.read(source)
    edges.format = edges.format or source.format.name
    edges.extension = edges.extension or split_name(path.name)[1]
    return edges
