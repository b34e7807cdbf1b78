"""Which paths belong to an input: those that reading it opens, or would open if they existed."""

import re
from pathlib import Path

from .._errors import InputError
from ._atomic import real_path
from ._bytes import read_bytes, to_utf8
from ._folder import _ALSO_TABLES, _ARRAYS
from ._parts import find_parts
from ._source import recognise
from .formats import BY_EXTENSION, split_name

_MOST_CONFIG_BYTES = 2**20


def belongs_to(given: Path, path: Path, any_extension: bool = False) -> bool:
    """Whether a file at the real path `path` would replace or join the input `given`.

    With `any_extension` every file of a folder is read, as it is when a format is named.
    """
    if given.is_dir():
        return _in_folder(given, path, any_extension)
    return same_path(given, path) or _is_name_file(given, path) or _is_listed_in(given, path)


def same_path(a: Path, b: Path) -> bool:
    """Also through links, and on a file system that ignores case."""
    return a.samefile(b) if a.exists() and b.exists() else real_path(a) == real_path(b)


def _in_folder(folder: Path, path: Path, any_extension: bool) -> bool:
    entries = [x for x in folder.iterdir() if not x.name.startswith(".")]
    layers = [x for x in entries if _may_be_layer(x.name, any_extension, x.is_dir())]
    layers = [x for x in layers if split_name(x.name)[1] not in _ARRAYS] or layers
    if any(belongs_to(x, path, any_extension) for x in layers):  # a layer may be a link
        return True
    steps = _steps_from(folder, path)
    if not steps:
        return False
    # Without a layer of its own, a folder stands for the one folder in it, so no second may appear.
    if not layers or find_parts(folder):
        return True
    if split_name(steps[0])[1] in _ARRAYS and any(
        split_name(x.name)[1] not in _ARRAYS for x in layers
    ):
        return False  # beside tables of edges, arrays are not read
    return _may_be_layer(steps[0], any_extension, len(steps) > 1)


def _may_be_layer(name: str, any_extension: bool, is_folder: bool) -> bool:
    stem, extension = split_name(name)
    if is_folder:
        return extension in BY_EXTENSION  # a table in parts, such as work.parquet/
    return any_extension or stem == "out" or extension in (*BY_EXTENSION, *_ALSO_TABLES)


def _steps_from(folder: Path, path: Path) -> tuple[str, ...]:
    """The names that lead from `folder` down to `path`. Empty if it lies elsewhere."""
    above = next((x for x in path.parents if same_path(x, folder)), None)
    return () if above is None else path.relative_to(above).parts


def _is_name_file(edges: Path, path: Path) -> bool:
    stem = split_name(edges.name)[0]
    prefixes = (stem, re.sub(r"(?i)[_-](multiplex|edges)$", "", stem))
    endings = ("nodes.txt", "layers.txt", "nodes.txt.gz", "layers.txt.gz")
    return any(same_path(edges.parent / f"{x}_{end}", path) for x in prefixes for end in endings)


def _is_listed_in(config: Path, path: Path) -> bool:
    """Whether `config` is a muxViz config file that names `path`."""
    if not (config.is_file() and 0 < config.stat().st_size < _MOST_CONFIG_BYTES):
        return False
    if not _steps_from(config.parent, path):
        return False
    try:
        data = read_bytes(config)
        if recognise(config, data).name != "muxviz":
            return False
        names = re.split(r"[\n\t;,/\\]", to_utf8(data, None, []).decode().casefold())
    except InputError:  # which the reader will report
        return False
    return path.name.casefold() in {name.strip('" \r') for name in names}
