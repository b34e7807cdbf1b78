"""muxViz: a config file whose rows are path;label;layout, with a file of edges for each layer."""

import re
from dataclasses import replace

from ..._errors import InputError
from .._bytes import to_utf8
from .._edges import Edges, listing
from .._join import join
from .._member import Place
from .._source import Source, read_file
from ..tables._table import tidy
from . import FORMATS
from ._names import read_names

_FILE = re.compile(r"(?i).*\.(edges|edgelist|txt|csv|tsv|dat)(\.gz)?")
_MOST_BYTES = 2**20


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows below any title, each with its line's number."""
    mark = next((mark for mark in ";\t," if mark in text), ";")
    rows = [
        (number, [tidy(cell).strip('"') for cell in line.strip().rstrip(mark).split(mark)])
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(f" \t{mark}") and not line.startswith(("#", "sep="))
    ]
    return rows[next((at for at, (_, x) in enumerate(rows) if _FILE.fullmatch(x[0])), len(rows)) :]


def _find(config: Place, typed: str) -> Place | None:
    """The file that a path of another machine means. Only the config's own folder is searched."""
    steps = [step for step in re.split(r"[/\\]", typed) if step not in ("", ".", "..")][-5:]
    for start in range(len(steps)):
        path = config.parent
        for step in steps[start:]:
            entries = {x.name: x for x in path.iterdir()} if path.is_dir() else {}
            folded = {tidy(name).casefold(): x for name, x in entries.items()}
            if (found := entries.get(step) or folded.get(step.casefold())) is None:
                break
            path = found
        else:
            if path.is_file():
                return path
    return None


def confirm(path: Place, data: bytes) -> bool:
    """Whether the rows name layers. A list of edges between files would look much the same."""
    try:
        rows = [cells for _, cells in _rows(to_utf8(data[:_MOST_BYTES], None, []).decode())]
    except InputError:
        return False
    files = [cells[0] for cells in rows]
    if not rows or len(set(files)) < len(rows) or not all(map(_FILE.fullmatch, files)):
        return False
    if any(not 2 <= len(x) <= 3 or (len(rows) > 1 and _FILE.fullmatch(x[1])) for x in rows):
        return False
    return "config" in path.name.lower() or (len(rows[0]) == 3 and bool(_find(path, files[0])))


def read(source: Source) -> Edges:
    rows = _rows(source.text.decode())
    options = replace(source.options, format=FORMATS["table"])
    if not rows:
        raise InputError("It names no file. Give a row of path;label;layout for each layer.")

    def file(number: int, typed: str) -> Place:
        if (path := _find(source.path, typed)) is None:
            raise InputError(f"Line {number} names {typed!r}. Put that file beside this one.")
        return path

    def names(kind: str, number: int, cells: list[str]) -> dict[str, str]:
        listed = read_names(file(number, cells[0]), options.encoding, source.notes) if cells else {}
        return listing(kind, listed, options.names, source.notes)

    number, cells = rows[0]
    if len(rows) == 1 and len(cells) > 1 and _FILE.fullmatch(cells[1]):
        # All layers in one file, and then the files that name the layers and the nodes.
        edges = read_file(file(number, cells[0]), replace(options, format=FORMATS["edges"]))
        edges.layers, edges.nodes = (
            names("layer", number, cells[1:]),
            names("node", number, cells[2:]),
        )
    else:
        layers: dict[str, Edges] = {}
        layouts: dict[tuple[str, ...], dict[str, str]] = {}
        for number, cells in rows:
            if len(cells) < 2 or not cells[1] or cells[1] in layers:
                raise InputError(f"Line {number} needs a label of its own, as in work.edges;work.")
            layers[cells[1]] = read_file(file(number, cells[0]), options, cells[1])
            if (layout := tuple(cells[2:])) not in layouts:
                layouts[layout] = names("node", number, cells[2:])
            layers[cells[1]].nodes = layouts[layout]
        edges = join(layers)
    edges.notes[:0] = source.notes
    return edges
