"""Users' files into a network."""

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import InputError, warn
from ..network._build import Asked
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, announced, indexed
from ..network._node_types import Naming
from ..network.content._content import GivenContent
from ._advice import advised
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._content_files import with_files_read
from ._folder import read_place
from ._network import to_network
from ._options import Options
from ._reading import LOG, Reading
from .checks import checked
from .checks._result import Result
from .tables._columns import Columns

_ASKED = ("directed", "weighted", "timed", "two_mode", "day_first")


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
    separator: str | None = None,
    time_format: str | None = None,
    read_as: Any = None,
    node_vectors: Any = None,
    pair_table: Any = None,
    non_edges: Any = None,
    node_columns: Any = None,
    text_model: Any = None,
) -> Multiplex:
    """Read a network from a file, a folder or an archive.

    The format, the header and the role of each column are detected, and each option overrides
    one part of that. The result is checked. If the file has several likely readings, the error
    lists the options for each, and the counts that they give. docs/inputs.md has the rules.

    Parameters
    ----------
    path : str or Path
        A table of edges, a graph file, a matrix, or a folder or archive with a file for each
        layer. A file may be compressed with gzip, bzip2 or xz.
    columns : str, list or dict, optional
        Which column has which role, in one of three forms. Roles with their names in the header:
        ``"layer=airline"`` or ``{"layer": "airline"}``, where ``"label=_"`` gives a role to no
        column. Names from the header, in the order source, target, layer, weight:
        ``"person,friend,kind"``. Or, without a header, the role of each column, with ``_`` for
        one to skip: ``"layer,source,target"``.
    format : str, optional
        Such as "table" (CSV, TSV or whitespace), "matrix", "adjlist", "graphml" or "pajek".
    encoding : str, optional
        The text encoding, such as "utf-8" or "cp1251".
    delimiter : str, optional
        What stands between the cells of a row: a character, several such as "::", "tab", or
        "space" for any run of spaces and tabs.
    sheet : str, optional
        The sheet of a workbook, or the variable of a MATLAB or NumPy file.
    names : bool, default=True
        Replace ids with the names that name files or a graph file give, where those are unique.
    directed : bool or list of layers, default=False
        Keep the direction of every layer that the file does not mark as undirected, or of these.
    weighted : bool, default=False
        Keep the weights. Repeated rows add up, and a row without a weight counts 1.
    timed : bool, default=False
        Keep the time of every row.
    two_mode : bool, optional
        True says that the two end columns hold different kinds of node, such as users and items,
        and False that there is one kind. By default the format, the header and the edges tell.
    node_table : str, Path or DataFrame, optional
        A row of attributes for each node, the label first. A column `type` or `kind` gives the
        node types. A file with attributes beside its edges, such as GraphML, can be its own.
    day_first : bool, optional
        Whether 01/02/2024 is the first of February, where the other dates do not show it.
    separator : str, optional
        What stands between several names in one cell, such as ";". "list" reads cells like
        ``['Ada', 'Bo']``, and "none" keeps every cell whole. By default recipients are split.
    time_format : str, optional
        A pattern of `datetime.strptime` for the times, such as "%y-%m-%d", or "numbers" for
        numbers that only look like dates.
    read_as : Multiplex, dict, str or Path, optional
        Read the file as an earlier one was read: with its columns, kinds of node and times, and
        keeping what it kept. Give that network, its `reading`, a result folder, or a JSON file
        from ``lpfeatures info --json``. The other options come first, and doubts only warn.
    node_vectors : matrix, table, dict, str or Path, optional
        A vector for each node, dense or sparse. A matrix has a row for each row of the node
        table; without one, row i is the node i. A DataFrame is indexed by
        label. A file may be .npy, .npz, .mtx, Parquet or CSV.
    pair_table : table, str or Path, optional
        Similarities, distances and the like: the columns source, target and any values, or a
        square DataFrame with labels along both sides. They are evidence, and never predicted.
    non_edges : table, iterable of tuples, str, Path or True, optional
        Pairs that are known to be unlinked: source, target, and a layer unless that holds in
        all. They are negatives in training, and are never listed. True takes the rows that
        have 0 in the column `label`.
    node_columns : dict or str, optional
        The kind of some columns of the node table, in place of the detected one, such as
        ``{"title": "text"}`` or ``"title=text,zip=category"``. The kinds are text, tags,
        vector, latitude, longitude, date, number, category and ignore.
    text_model : str or Path, optional
        A sentence-embedding model in the ONNX format, by its Hugging Face name or its folder.
        Text is then compared by its embeddings as well as by TF-IDF. It needs the extra `text`.

    Returns
    -------
    Multiplex
        Its labels are text, as typed, and its `reading` says how the file was read.

    Raises
    ------
    InputError
        If the file is faulty, or has several likely readings. In the second case the error's
        attribute `readings` has a dict of arguments for each.

    Warns
    -----
    InputWarning
        At most once, with all that was folded, dropped or assumed.

    See Also
    --------
    load_dataset : A public network, by name.
    Multiplex.from_edges : A network from rows or a DataFrame in memory.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("From;To;Type\\nAda;Bo;work\\nBo;Cy;lunch\\n")
    ...     read_multiplex(path)
    <Multiplex: 3 nodes, 2 layers, 2 edges ('lunch': 1, 'work': 1)>
    """
    given: dict[str, Any] = {"columns": columns, "format": format, "encoding": encoding}
    given |= {"delimiter": delimiter, "sheet": sheet, "separator": separator, "names": names}
    given |= {"directed": directed, "weighted": weighted, "timed": timed, "two_mode": two_mode}
    given |= {"day_first": day_first, "time_format": time_format}
    earlier, naming = _earlier(read_as)
    options = _options(given, earlier, naming)
    found, notes = as_path(path), list[str]()
    options = with_node_table(options, node_table, notes.append, found)
    options = with_content(
        options, GivenContent(node_vectors, pair_table, non_edges, node_columns, text_model)
    )

    def trial(arguments: dict[str, Any], sample: bool) -> str:
        other = _options(arguments, earlier, naming)
        asked = replace(other.asked, node_table=options.asked.node_table)
        other = replace(other, asked=asked, pipes=options.pipes).on_trial(sample)
        return _counts(_read(found, other, [])) + " in the first rows" * bool(other.cut)

    net = advised(lambda: _read(found, options, notes), given, trial)
    LOG.info("%s as %s", found.name or found, Reading.of(net).line())
    return announced(net)


def _earlier(read_as: Any) -> tuple[Reading | None, Naming | None]:
    if read_as is None:
        return None, None
    if isinstance(read_as, Multiplex):
        return Reading.of(indexed(read_as)), Naming.of(indexed(read_as))
    earlier = Reading.load(read_as)
    kinds = (earlier.kinds[0], earlier.kinds[1]) if earlier.kinds else None
    return earlier, Naming(kinds, earlier.prefixed)


def _options(given: dict[str, Any], earlier: Reading | None, naming: Naming | None) -> Options:
    """The options, with those of an earlier reading wherever they have their defaults."""
    given = dict(given)
    if earlier is not None:
        defaults = {"names": True, "directed": False, "weighted": False, "timed": False}
        for name in (*_ASKED, "names", "encoding", "time_format"):
            if given[name] is defaults.get(name):
                given[name] = getattr(earlier, name)
    asked = Asked(**{name: given.pop(name) for name in _ASKED}, naming=naming)
    return Options.checked(**given, asked=asked, given=earlier)


def _read(path: Path, options: Options, notes: list[str]) -> IndexedNetwork:
    edges = read_place(path, options)
    edges.notes += notes
    with reading(path):
        return checked(Result(*to_network(edges, options), edges, options))


def _counts(net: IndexedNetwork) -> str:
    """What tells one reading from another. One without edges is not worth offering."""
    counts = {"node": net.n, "layer": len(net.keys), "edge": sum(map(len, net.keys))}
    if not counts["edge"]:
        raise InputError("It has no edge.")
    parts = [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items()]
    if net.types is not None:
        parts[0] += f" of {len(net.types.names)} types"
    if net.clock is not None and (times := [x.time for x in net.events or () if x and len(x.time)]):
        first, last = min(x[0] for x in times), max(x[-1] for x in times)
        parts.append(f"times from {net.clock.text(first)} to {net.clock.text(last)}")
    return ", ".join(parts)


def with_content(options: Options, given: GivenContent) -> Options:
    """The options with these inputs. Their files are read in the network's encoding."""
    content = with_files_read(given, options.encoding)
    return replace(options, asked=replace(options.asked, content=content))


def with_node_table(
    options: Options, given: Any, say: Callable[[str], None] = warn, network: Path | None = None
) -> Options:
    """The options with a node table. It is read in the network's encoding."""
    if given is None:
        return options
    from ._node_table import read_node_table

    asked = Asked(day_first=options.asked.day_first)
    shared = Options(encoding=options.encoding, names=options.names, asked=asked)
    if isinstance(given, str | os.PathLike) and as_path(given) == network:
        shared = replace(options, columns=None, sheet=None, given=None)
    table = read_node_table(given, shared, say)
    return replace(options, asked=replace(options.asked, node_table=table))
