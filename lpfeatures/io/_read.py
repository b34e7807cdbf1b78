"""Users' files into a network."""

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import warn
from ..network._build import Asked
from ..network._multiplex import Multiplex, announced
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._folder import read_place
from ._network import to_network
from ._options import Options
from ._plausible import checked
from .tables._columns import Columns


def read_multiplex(
    path: StrPath,
    *,
    columns: Columns = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    names: bool = True,
    directed: bool | Iterable[Hashable] = False,
    weighted: bool = False,
    timed: bool = False,
    two_mode: bool | None = None,
    node_table: Any = None,
    day_first: bool | None = None,
) -> Multiplex:
    """Read a network from a file, a folder or an archive.

    Labels are text, as typed. One `InputWarning` says what was folded, dropped or assumed, and
    a file that is ambiguous raises an `InputError` that names the option that settles it. Each
    option overrides what is detected; docs/inputs.md has the rules.

    Parameters
    ----------
    path : str or Path
        A file may be compressed with gzip, bzip2 or xz.
    columns : str, list or dict, optional
        Names from the header, in the order source, target, layer, weight (the last two may be
        left out): ``"person,friend,kind"``. For a file without a header, the role of each
        column, with ``_`` for one to skip: ``"layer,source,target"``. Or a mapping from roles to
        names or positions: ``{"layer": "airline"}``, ``"layer=airline"``.
    format : str, optional
        Such as "table" (CSV, TSV or whitespace), "matrix", "json", "graphml" or "pajek".
    encoding : str, optional
        Such as "utf-8" or "cp1251".
    delimiter : str, optional
        One character, "tab", or "space" for any run of spaces and tabs.
    sheet : str, optional
        The name of a workbook's sheet.
    names : bool
        Replace ids with the names that name files or a graph file give, where those are unique.
    directed : bool or list of layers
        Keep the direction of every layer that the file does not mark as undirected, or of these.
    weighted : bool
        Keep the weights. Repeated rows add up, and a row without a weight counts 1.
    timed : bool
        Keep the time of every row.
    two_mode : bool, optional
        True says that the two end columns hold different kinds of node, and False that there is
        one kind. By default the format, the header and the cycles of each layer tell.
    node_table : str, Path or DataFrame, optional
        A row of attributes for each node, the label first. A column `type` gives the node types.
        A file that holds attributes beside its edges, such as GraphML, can be its own node table.
    day_first : bool, optional
        Whether 01/02/2024 is the first of February, where the other dates do not show it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("From;To;Type\\nAda;Bo;work\\nBo;Cy;lunch\\n")
    ...     read_multiplex(path)
    <Multiplex: 3 nodes, 2 layers, 2 edges ('lunch': 1, 'work': 1)>
    """
    asked = Asked(directed, weighted, timed, two_mode, None, day_first)
    options = Options.checked(columns, format, encoding, delimiter, sheet, names=names, asked=asked)
    found = as_path(path)
    notes: list[str] = []
    options = with_node_table(options, node_table, notes.append, found)
    edges = read_place(found, options)
    edges.notes += notes
    with reading(found):
        return announced(checked(to_network(edges, options), edges, options))


def with_node_table(
    options: Options, given: Any, say: Callable[[str], None] = warn, network: Path | None = None
) -> Options:
    """The options with a node table. It is read in the network's encoding."""
    if given is None:
        return options
    from ._node_table import read_node_table

    shared = Options(encoding=options.encoding, names=options.names)
    if isinstance(given, str | os.PathLike) and as_path(given) == network:
        shared = replace(options, columns=None, sheet=None)
    table = read_node_table(given, shared, say)
    return replace(options, asked=replace(options.asked, node_table=table))
