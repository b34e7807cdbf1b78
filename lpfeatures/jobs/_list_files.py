"""The files that say what to list (--among, --exclude, --pairs), and those that lists go to."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError, warn
from .._files import as_node_table
from ..io._bytes import as_path, read_bytes, reading, to_utf8
from ..io._write import write_table
from ..network._indexed import IndexedNetwork
from ..network._labels import as_text
from ..network._multiplex import Multiplex, indexed
from ..network._node_types import Naming
from ._pair_files import read_pair_file

PAGE, GRAPH = ".html", ".graphml"
_TEXT = ("", ".txt", ".csv", ".tsv", ".dat", ".list")


def read_among(path: Path, network: Multiplex) -> list[Any]:
    """The nodes in a file's first column. It may have a header, and nodes that are unknown."""
    net = indexed(network)
    labels, naming = {as_text(label): label for label in net.nodes.as_tuple}, Naming.of(net)
    if path.suffix.lower() in _TEXT:
        with reading(file := as_path(path)):
            lines = to_utf8(read_bytes(file), None, []).decode().splitlines()
        lines = [line.strip() for line in lines if line.strip()]
        delimiter = next((x for x in "\t;" if lines and x in lines[0]), ",")
        ids = [x if x in labels else next(csv.reader([x], delimiter=delimiter))[0] for x in lines]
    else:
        ids = list(map(as_text, as_node_table(path).iloc[:, 0].dropna()))
    ids = [as_text(x.strip()) for x in ids]
    if naming.kinds:  # an id that both kinds have is that of a target
        spelt = naming.labels(ids, [naming.kinds[1]] * len(ids))
        ids = [ours if ours in labels else given for ours, given in zip(spelt, ids, strict=True)]
    if not (known := [labels[x] for x in ids if x in labels]):
        raise InputError(
            f"--among {path} names no node of the network. Give one label a line, such as "
            f"{net.nodes.as_tuple[-1]!r}."
        )
    if unknown := [x for x in ids[1:] if x not in labels]:
        warn(f"{path}: Nodes that the network lacks: {len(unknown):,}, such as {unknown[0]!r}.")
    return known


def read_cells(path: Path, network: Multiplex, layers: list[int], flags: Any) -> pd.DataFrame:
    """The pairs to score, with their layers. Without that column, each is scored in `layers`."""
    net, pairs = indexed(network), read_pair_file(path, network, flags)
    u, v = net.pair_codes(pairs[["source", "target"]])
    if "layer" in pairs:
        where = net.layers.codes(pairs["layer"])
        if not (asked := np.isin(where, layers)).all():
            warn(f"{path}: Rows of other layers, which are left out: {(~asked).sum():,}.")
        u, v, where = u[asked], v[asked], where[asked]
    else:
        u, v, where = np.repeat(u, len(layers)), np.repeat(v, len(layers)), np.tile(layers, len(u))
    ends = {"source": net.nodes.values[u], "target": net.nodes.values[v]}
    return pd.DataFrame({**ends, "layer": net.layers.values[where]})


def is_table(out: Path) -> bool:
    return out.suffix.lower() not in (PAGE, GRAPH)


def write_list(
    table: pd.DataFrame, net: IndexedNetwork, out: Path, exact: bool, **page: Any
) -> None:
    """In the format that the extension names. `page` has the other arguments of `write_page`."""
    if is_table(out):
        write_table(table.drop(columns="paths", errors="ignore"), out, exact=exact)
    elif out.suffix.lower() == PAGE:
        from ..reporting.links._page import write_page

        write_page(table, net, out, **page)
    else:
        from ..reporting.links._graphml import write_graphml

        write_graphml(table, net, out)
