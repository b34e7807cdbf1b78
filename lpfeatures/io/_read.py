"""Users' files into a network."""

from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, announced
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._edges import to_network
from ._folder import read_file, read_folder
from ._source import Options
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
) -> Multiplex:
    """Read a network from a file, or from a folder with one file for each layer.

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
        "table" (CSV, TSV or whitespace), "edges", "extended", "xlsx", "parquet", "mpx",
        "graphml", "gml", "gexf" or "pajek".
    encoding : str, optional
        Such as "utf-8" or "cp1251".
    delimiter : str, optional
        One character, "tab", or "space" for any run of spaces and tabs.
    sheet : str, optional
        The name of a workbook's sheet.
    names : bool
        Replace ids with the names that name files or a graph file give, where those are unique.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.csv")
    ...     _ = path.write_text("From;To;Type\\nAda;Bo;work\\nBo;Cy;lunch\\n")
    ...     read_multiplex(path)
    <Multiplex: 3 nodes, 2 layers, 2 edges ('lunch': 1, 'work': 1)>
    """
    options = Options.checked(columns, format, encoding, delimiter, sheet, names)
    return announced(read_indexed(path, options))


def read_indexed(path: StrPath, options: Options) -> IndexedNetwork:
    """`read_multiplex` without the warning."""
    found = as_path(path)
    edges = read_folder(found, options) if found.is_dir() else read_file(found, options)
    with reading(found):
        return to_network(edges)
