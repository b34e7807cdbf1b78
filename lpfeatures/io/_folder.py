"""A folder with one file for each layer."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ..network._labels import natural_order
from ._bytes import reading
from ._edges import Edges, repeated
from ._source import Options, Source
from .formats import BY_EXTENSION, split_name
from .formats._names import name_file
from .tables._table import texts, tidy

_ALSO_TABLES = ("", "edgelist", "el", "dat", "tab", "ncol")
_NO_LAYER = re.compile(r"(?i)readme.*|licen[cs]e.*|citation|(.*[_-])?(nodes|layers|layout)")


def read_file(path: Path, options: Options, layer: str | None = None) -> Edges:
    """The edges of a file. `layer` is given if the file is one layer of a folder."""
    with reading(path):
        source = Source.open(path, options, layer)
        return source.format.module.read(source)


def read_folder(folder: Path, options: Options) -> Edges:
    with reading(folder):
        entries = sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~$")))
        files = [path for path in entries if _is_layer(path, options)]
        if not files:
            raise InputError("It holds no file of edges. Put in one for each layer, as work.csv.")
    # A published data set: one .edges file with its name files.
    whole = [p for p in files if split_name(p.name)[1] == "edges" and _is_whole(p)]
    if len(whole) == 1:
        edges, read = read_file(whole[0], options), whole
        entries = files
    else:
        edges, read = _join(_read_layers(files, options)), files
    if skipped := [path.name for path in entries if path not in read]:
        edges.notes.append(
            f"Not read as layers: {', '.join(skipped[:8])}{', ...' * (len(skipped) > 8)}."
        )
    return edges


def _is_layer(path: Path, options: Options) -> bool:
    stem, extension = split_name(path.name)
    known = options.format is not None or extension in (*BY_EXTENSION, *_ALSO_TABLES)
    return known and path.is_file() and not _NO_LAYER.fullmatch(stem)


def _is_whole(path: Path) -> bool:
    return split_name(path.name)[0].endswith("multiplex") or name_file(path, "layer") is not None


def _read_layers(files: list[Path], options: Options) -> dict[str, Edges]:
    names = [tidy(split_name(path.name)[0]) for path in files]
    layers: dict[str, Edges] = {}
    for place in natural_order(names):
        path, name = files[place], names[place]
        if name in layers:
            raise InputError(f"{path}: Another file gives the layer {name!r} too. Remove one.")
        layers[name] = edges = read_file(path, options, name)
        if len(pc.unique(edges.layer)) > 1:
            raise InputError(
                f"{path}: It has several layers, but each file of a folder is one. Give the path "
                "of this file alone."
            )
    return layers


def _join(layers: dict[str, Edges]) -> Edges:
    parts = list(layers.values())
    # Ids hold within one file only, so nodes meet by their names.
    source = pa.concat_arrays([_named(part.source, part.nodes) for part in parts])
    target = pa.concat_arrays([_named(part.target, part.nodes) for part in parts])
    notes = [f"{name}: {note}" for name, part in layers.items() for note in part.notes]
    if len(notes) > 3:
        notes[3:] = [f"({len(notes) - 3} more such remarks.)"]
    return Edges(
        source,
        target,
        pa.concat_arrays([repeated(name, len(part.kept)) for name, part in layers.items()]),
        np.concatenate([part.kept for part in parts]),
        sum((part.dropped for part in parts), Counter()),
        notes,
        nodes={name: name for part in parts for name in part.nodes.values()},
        layers={name: name for name in layers},
    )


def _named(ids: pa.Array, names: dict[str, str]) -> pa.Array:
    place = pc.index_in(ids, texts(list(names)))
    return pc.coalesce(texts(list(names.values())).take(place), ids)
