"""The formats that are read, and which one a path has. Imports no numerical library."""

from pathlib import Path

FORMATS = (
    "table",
    "edges",
    "extended",
    "xlsx",
    "parquet",
    "mpx",
    "graphml",
    "gml",
    "gexf",
    "pajek",
)

# Extensions, which `format=` accepts as well. Any other file is taken for a table.
BY_EXTENSION = {
    **{name: name for name in FORMATS},
    "csv": "table",
    "tsv": "table",
    "txt": "table",
    "xlsm": "xlsx",
    "pq": "parquet",
    "net": "pajek",
    "paj": "pajek",
}

_COMPRESSED = (".gz", ".bz2", ".xz")


def split_name(path: Path) -> tuple[str, str]:
    """The stem and the lower-case extension, looking through compression.

    >>> split_name(Path("data/Air.CSV.gz"))
    ('Air', 'csv')
    """
    if path.suffix.lower() in _COMPRESSED:
        path = path.with_suffix("")
    return path.stem, path.suffix[1:].lower()
