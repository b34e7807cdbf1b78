"""The table of formats: how each is recognised and read. Imports no numerical library.

A format is one row here and the module of its name, which is imported on first use. The module
has ``read(source) -> Edges``, and may have:

- ``table(source) -> Table``, if the format is a table, for files of pairs or of nodes;
- ``nodes(source) -> Table``, if it holds the nodes' attributes beside the edges;
- ``confirm(path, data) -> bool``, if a name or a sign is not proof enough.
"""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import PurePath
from types import ModuleType
from typing import NamedTuple


class Format(NamedTuple):
    name: str
    extensions: tuple[str, ...] = ()
    sign: bytes | None = None  # how a file starts, for one whose extension says nothing
    takes: tuple[str, ...] = ("columns",)  # which of columns, delimiter and sheet apply
    open_to_signs: bool = False  # its extensions are used so loosely that a sign overrules them

    @property
    def module(self) -> ModuleType:
        return import_module(f"{__name__}._{self.name}")


_TEXT = ("columns", "delimiter")

_ALL = ("columns", "delimiter", "sheet")
_ARRAYS = ("columns", "sheet")
_RDF = rb"(?:#.*\n|\s)*(@prefix\s|PREFIX\s+\w*:\s*<)|(?s:\W*<.*<rdf:RDF\b)"
_ABOVE = rb"(?:[^\n]{0,200}\n){0,9}?"  # a few lines of comments, or a title

# Where several signs fit, the first row wins.
FORMATS = {
    row.name: row
    for row in (
        Format("table", ("csv", "tsv", "txt"), takes=_TEXT, open_to_signs=True),
        Format("edges", ("edges",), takes=_TEXT, open_to_signs=True),
        Format("extended", takes=_TEXT),
        Format("matrix", takes=("delimiter", "sheet")),
        Format("matlab", ("mat",), rb"MATLAB 5\.0 MAT-file", _ARRAYS),
        Format("numpy", ("npy", "npz"), rb"(?s)\x93NUMPY|PK\x03\x04.{26}\w{1,99}\.npy", _ARRAYS),
        Format("xlsx", ("xlsx", "xlsm"), rb"PK\x03\x04", ("columns", "sheet")),
        Format("xls", ("xls",), rb"\xd0\xcf\x11\xe0", ("columns", "sheet")),
        Format("parquet", ("parquet", "pq"), rb"PAR1\x15"),
        Format("archive", ("zip", "tar", "tgz"), rb"(?s)PK\x03\x04|.{257}ustar[\0 ]", _ALL),
        Format("json", ("json", "jsonl", "ndjson", "cyjs"), rb'\s*(\[?\s*\{\s*"|\[\s*\[)'),
        Format(
            "mpx",
            ("mpx",),
            rb"[^\w#]*#(TYPE|VERSION|LAYERS|ACTORS|ACTOR ATTRIBUTES)( multi\w+| [\d.]+)?\r?\n",
            ("delimiter",),
        ),
        Format("graphml", ("graphml",), rb"(?s)\W*<.*<graphml\b|\W*<graphml\b"),
        Format("gml", ("gml",), rb"(Creator .*\n)?(Version .*\n)?\s*graph\s*\["),
        Format("gexf", ("gexf",), rb"(?s)\W*<.*<gexf\b|\W*<gexf\b"),
        Format(
            "pajek",
            ("net", "paj"),
            rb"(?i)(?:[#%].*\n|\s)*\*(vertices|network|partition|intra|multilayer|multiplex)\s",
        ),
        Format("dl", ("dl",), rb"(?i)\s*dl[\s,]+(n[rcm]?\s*=|n[rcm]? +\d|format\s*=)", ()),
        Format("konect", (), _ABOVE + rb'(?i:"?%[ \t,;]*(a?sym|bip)\b)', _TEXT),
        Format("muxviz", (), _ABOVE + rb'(?i:[^\n;]*\.(edges|edgelist|txt|csv|tsv|dat)"? *[;,\t])'),
        Format("rdf", ("nt", "nq", "ttl", "n3", "trig", "rdf", "owl"), _RDF, ()),
        Format("sif", ("sif",), takes=("delimiter",)),
        Format("adjlist", ("adjlist", "adj"), takes=("delimiter",)),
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


def candidates(name: str, data: bytes) -> Iterator[Format]:
    """The formats that a file may have, by its extension and by its start. The last is a table."""
    named = BY_EXTENSION.get(split_name(name)[1], FORMATS["table"])
    if not named.open_to_signs:
        yield named
    start = data[:2000]
    # Enough of any encoding to see ASCII through it.
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").replace(b"\r", b"\n")
    for row in FORMATS.values():
        if row.sign and (re.match(row.sign, start) or re.match(row.sign, text)):
            yield row
    yield named if named.open_to_signs else FORMATS["table"]
