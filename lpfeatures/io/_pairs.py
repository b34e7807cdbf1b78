"""Users' files of node pairs."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._errors import warn
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._edges import time_of
from ._labels import decoded_once
from ._options import Options
from ._source import Source
from .tables._columns import Columns
from .tables._contents import numbers
from .tables._infer import guess_pairs
from .tables._layout import Request
from .tables._roles import lay_out
from .tables._table import Table


def read_pairs(
    path: StrPath,
    *,
    columns: Columns = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    nodes: Collection[Any] = (),
) -> pd.DataFrame:
    """The rows of a table of pairs, in their order and with their repeats.

    The columns are source and target, as text, then layer, time (both text) and label (0 or 1) if
    the file has them. The options are those of `read_multiplex`. Given the `nodes` of a network
    whose labels are like user:1 and movie:1, bare ids get those prefixes.
    """
    options = Options.checked(columns, format, encoding, delimiter, sheet)
    found = as_path(path)
    with reading(found):
        table = Source.open(found, options).table()
        frame = pairs_of(table, options, nodes)
    if table.notes:
        warn(f"{found}: {' '.join(table.notes)}")
    return frame


def pairs_of(table: Table, options: Options, nodes: Collection[Any] = ()) -> pd.DataFrame:
    prefixed = len(nodes) > 0 and all(isinstance(node, str) and ":" in node for node in nodes)
    asked = replace(options.asked, two_mode=prefixed)  # the network has settled that
    layout = lay_out(table, Request(options.columns, asked, guess_pairs, as_typed=True))
    layout.check_rows()
    texts: dict[str, Any] = {
        x: layout.column(x) for x in ("source", "target", "layer") if x in layout.places
    }
    if not options.encoding:
        texts = {role: decoded_once(column) for role, column in texts.items()}
    if "time" in layout.places:
        texts["time"] = time_of(layout)
    frame = pd.DataFrame({role: column.to_pandas() for role, column in texts.items()})
    if "label" in layout.places:
        labels = numbers(layout.column("label"))
        if not (binary := np.isin(labels, (0, 1))).all():
            raise layout.rows.fault(binary.argmin(), "has another label than 0 or 1", "Mend it.")
        frame["label"] = labels.astype(int)
    if prefixed:
        known = list(dict.fromkeys(node.partition(":")[0] for node in nodes))
        kinds = layout.kinds if layout.kinds and set(layout.kinds) <= set(known) else known
        if len(kinds) == 2 and not frame["source"].isin(nodes).any():
            for role, kind in zip(("source", "target"), kinds, strict=True):
                frame[role] = f"{kind}:" + frame[role]
    return frame
