"""The table of formats: how each is recognised and read. Imports no numerical library.

A format is one row here and the module of its name, which is imported on first use. The module
has ``read(source) -> Edges`` and, if the format is a table, ``table(source) -> Table``.
"""

import re
from importlib import import_module
from pathlib import PurePath
from types import ModuleType
from typing import NamedTuple


class Format(NamedTuple):
    name: str
    extensions: tuple[str, ...] = ()
    sign: bytes | None = None  # how a file starts, for one whose extension says nothing
    takes: tuple[str, ...] = ("columns",)  # which of columns, delimiter and sheet apply

    @property
    def module(self) -> ModuleType:
        return import_module(f"{__name__}._{self.name}")


_TEXT = ("columns", "delimiter")

FORMATS = {
    row.name: row
    for row in (
        Format("table", ("csv", "tsv", "txt"), takes=_TEXT),
        Format("edges", ("edges",), takes=_TEXT),
        Format("extended", takes=_TEXT),
        Format("xlsx", ("xlsx", "xlsm"), rb"PK\x03\x04", ("columns", "sheet")),
        Format("parquet", ("parquet", "pq"), rb"PAR1\x15"),
        Format(
            "mpx",
            ("mpx",),
            rb"[^\w#]*#(TYPE|VERSION|LAYERS|ACTORS|ACTOR ATTRIBUTES)\r?\n",
            ("delimiter",),
        ),
        Format("graphml", ("graphml",), rb"(?s)\W*<.*<graphml\b|\W*<graphml\b"),
        Format("gml", ("gml",), rb"(Creator .*\n)?(Version .*\n)?\s*graph\s*\["),
        Format("gexf", ("gexf",), rb"(?s)\W*<.*<gexf\b|\W*<gexf\b"),
        Format("pajek", ("net", "paj"), rb"(?i)[^\w*]*\*(vertices|network)\s"),
    )
}

# `format=` accepts an extension as well as a name.
BY_EXTENSION = {x: row for row in FORMATS.values() for x in (row.name, *row.extensions)}

_COMPRESSED = (".gz", ".bz2", ".xz")


def split_name(name: str) -> tuple[str, str]:
    """The stem and the lower-case extension, looking through compression.

    >>> split_name("Air.CSV.gz")
    ('Air', 'csv')
    """
    path = PurePath(name)
    if path.suffix.lower() in _COMPRESSED:
        path = path.with_suffix("")
    return path.stem, path.suffix[1:].lower()


def recognise(name: str, start: bytes) -> Format:
    """The format of a file, by its extension or else by its start. The last resort is a table."""
    table = FORMATS["table"]
    found = BY_EXTENSION.get(split_name(name)[1], table)
    if found is not table:
        return found
    return next((row for row in FORMATS.values() if row.sign and re.match(row.sign, start)), table)
