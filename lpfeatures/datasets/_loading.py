"""How the files of each public data set are read."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ..io._edges import Edges, listing
from ..io._member import Place
from ..io._network import UNUSED_TIMES, to_network
from ..io._options import Options
from ..io._reading import LOG, Reading
from ..io._source import Source, read_file
from ..io.tables._table import Table
from ..network._multiplex import Multiplex
from ._names import SPLIT_DATASETS, SPLITS

_TRIPLE = {"source": 0, "target": 2, "layer": 1}


def load(name: str, files: list[Path], options: Options, split: str | None) -> Multiplex:
    if name in SPLIT_DATASETS:
        edges = _triples(files, split)
    else:
        edges = read_file(next(path for path in files if path.suffix != ".txt"), options)
    if name == "ctd":
        _name_ctd(edges, next(path for path in files if path.suffix == ".txt"), options)
    if options.asked.timed and edges.time is None:
        raise InputError(f"{name} has no times. Leave out --timed (timed=True), or try collegemsg.")
    # How a published file was read is no news to the user. What an option would add is.
    edges.notes = []
    net = to_network(edges, options)[0]
    first_rows = net.cache["first_rows"]
    if all(x is None for x in (options.asked.node_table, *vars(options.asked.content).values())):
        net = replace(net, notes=tuple(note for note in net.notes if note == UNUSED_TIMES))
    net.cache["first_rows"] = first_rows
    LOG.info("%s as %s", name, Reading.of(net).line())
    return Multiplex(net)


def _name_ctd(edges: Edges, path: Path, options: Options) -> None:
    """The list of nodes has an id, two names and the type."""
    rows = Source.open(path, Options()).table().select(slice(1, None))
    ids, names, types = (rows.column(place).to_pylist() for place in (0, 1, 3))
    edges.nodes = listing("node", dict(zip(ids, names, strict=True)), options.names, [])
    edges.types = dict(zip(ids, types, strict=True))


def _parts(files: list[Path]) -> dict[str, Table]:
    """The table of each split, from their files or from one archive of them."""
    folder: Place = files[0].parent
    if len(files) == 1:
        from ..io.formats._archive import unpack

        folder = unpack(Source.open(files[0], Options()))
    return {x: Source.open(folder / f"{x}.txt", Options(delimiter="\t")).table() for x in SPLITS}


def _triples(files: list[Path], split: str | None) -> Edges:
    parts = _parts(files)

    def column(role: str, splits: tuple[str, ...] = SPLITS) -> pa.Array:
        return pa.concat_arrays([parts[each].column(_TRIPLE[role]) for each in splits])

    source, target, layer = (column(role, (split,) if split else SPLITS) for role in _TRIPLE)
    nodes = pc.unique(pa.concat_arrays([column("source"), column("target")])).to_pylist()
    layers = pc.unique(column("layer")).to_pylist()
    return Edges(source, target, layer, [], other_nodes=nodes, other_layers=layers, format="table")


def rows_of(files: list[Path], split: str) -> pd.DataFrame:
    rows = _parts(files)[split]
    return pd.DataFrame({role: rows.column(place).to_pandas() for role, place in _TRIPLE.items()})
