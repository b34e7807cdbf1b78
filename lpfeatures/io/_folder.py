"""A folder: one file for each layer, one table in parts, or a published data set."""

import re
from dataclasses import replace

from .._errors import InputError
from ..network._labels import natural_order
from ._bytes import read_bytes, reading
from ._edges import Edges, check_one_layer
from ._join import join, note_skipped, shared_header
from ._member import Member, Place, size_of
from ._options import Options
from ._parts import find_parts, read_parts
from ._source import read_file, recognise
from .formats import BY_EXTENSION, FORMATS, split_name
from .formats._names import name_file
from .tables._layout import NoEdgesError
from .tables._table import tidy

_ALSO_TABLES = ("", "edgelist", "el", "dat", "tab", "ncol")
_ARRAYS = (*FORMATS["matlab"].extensions, *FORMATS["numpy"].extensions)
_NODE_LIST = r"(.*[_. -])?(nodes|nodelist|node_list|vertices|attributes|attrs)"
_NO_LAYER = re.compile(
    rf"(?i)readme.*|licen[cs]e.*|citation|{_NODE_LIST}|(entity|relation)2id|meta|ent\..*"
    r"|(.*[_. -])?(layers|layout|config|configuration|settings|manifest|metadata|codebook)"
)
_SPLIT = re.compile(r"(?i)train(ing)?|val(id(ation)?)?|dev|test")
_MOST_CONFIG_BYTES = 2**17
_MOST_DESCENTS = 5


def read_place(path: Place, options: Options, layer: str | None = None) -> Edges:
    """The edges of a file or a folder."""
    if not path.is_dir():
        return read_file(path, options, layer)
    with reading(path):
        parts = find_parts(path)
    return read_parts(path, parts, options, layer) if parts else _read_folder(path, options)


def _read_folder(folder: Place, options: Options, descents: int = 0) -> Edges:
    with reading(folder):
        entries = sorted(
            (path for path in folder.iterdir() if not path.name.startswith((".", "~$"))),
            key=lambda path: path.name,
        )
        files = [path for path in entries if _is_layer(path, options)]
        # Beside tables of edges, arrays hold features or samples.
        files = [x for x in files if split_name(x.name)[1] not in _ARRAYS] or files
        configs = [] if options.format else [path for path in entries if _is_config(path)]
        inner = [path for path in entries if path.is_dir()]
        if not (files or configs or (len(inner) == 1 and descents < _MOST_DESCENTS)):
            raise InputError("It holds no file of edges. Put in one for each layer, as work.csv.")
        if len(configs) > 1:
            raise InputError(
                f"{configs[0].name} and {configs[1].name} each list a network. Give one of them."
            )
    if configs:
        return read_file(configs[0], options)
    if not files:
        if find_parts(inner[0]):
            return read_place(inner[0], options)
        return _read_folder(inner[0], options, descents + 1)
    # A published data set: one .edges file with its name files.
    whole = [path for path in files if split_name(path.name)[1] == "edges" and _is_whole(path)]
    node_tables = [x for x in entries if re.fullmatch(f"(?i){_NODE_LIST}", split_name(x.name)[0])]
    if len(whole) == 1:
        edges, read = read_file(whole[0], options), whole
        entries, node_tables = files, []
    elif len(files) == 1 and (isinstance(folder, Member) or _stands_alone(files[0])):
        edges, read = read_place(files[0], options), files
    elif len(files) > 1 and all(_SPLIT.fullmatch(split_name(path.name)[0]) for path in files):
        edges, read = read_parts(folder, files, options), files
    else:
        layers, read = _read_layers(files, options)
        if options.columns is None and (header := shared_header(layers)):
            layers, read = _read_layers(read, replace(options, columns=header))
        with reading(folder):
            edges = join(layers)
        node_tables += [path for path in files if path not in read]
    skipped = [path.name for path in entries if path not in read]
    note_skipped(edges, skipped, [path.name for path in node_tables] * (not _has_table(options)))
    return edges


def _stands_alone(path: Place) -> bool:
    """Whether a file is a whole network, as KONECT's and an archive are, and no named layer."""
    stem, extension = split_name(path.name)
    return stem == "out" or extension in FORMATS["archive"].extensions


def _has_table(options: Options) -> bool:
    return options.asked.node_table is not None


def _is_layer(path: Place, options: Options) -> bool:
    stem, extension = split_name(path.name)
    if path.is_dir():
        return extension in BY_EXTENSION and bool(find_parts(path))
    known = options.format is not None or extension in (*BY_EXTENSION, *_ALSO_TABLES)
    wanted = known or stem == "out"  # KONECT's files are out.NAME
    return wanted and path.is_file() and not _NO_LAYER.fullmatch(stem)


def _is_config(path: Place) -> bool:
    named = split_name(path.name)[1] in ("", "txt", "csv", "cfg", "conf", "config")
    small = named and path.is_file() and 0 < size_of(path) < _MOST_CONFIG_BYTES
    return small and recognise(path, read_bytes(path)).name == "muxviz"


def _is_whole(path: Place) -> bool:
    return split_name(path.name)[0].endswith("multiplex") or name_file(path, "layer") is not None


def _layer_name(path: Place) -> str:
    stem, extension = split_name(path.name)
    return tidy(extension if stem == "out" and extension not in BY_EXTENSION else stem) or path.name


def _read_layers(files: list[Place], options: Options) -> tuple[dict[str, Edges], list[Place]]:
    """The layers, and the files that gave one. The others describe nodes."""
    names = [_layer_name(path) for path in files]
    layers: dict[str, Edges] = {}
    read, fault = [], None
    for place in natural_order(names):
        path, name = files[place], names[place]
        if name in layers:
            raise InputError(f"{path}: Another file gives the layer {name!r} too. Remove one.")
        try:
            edges = read_place(path, options, name)
        except NoEdgesError as error:
            fault = fault or error
            continue
        with reading(path):
            check_one_layer(edges)
        layers[name] = replace(edges, layers={})
        read.append(path)
    if fault and not layers:
        raise fault
    return layers, read
