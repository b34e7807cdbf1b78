"""Users' files of node pairs."""

import pandas as pd

from .._errors import warn
from ._atomic import StrPath
from ._bytes import as_path, reading
from ._edges import ZERO
from ._source import Options, Source
from .tables._columns import Columns
from .tables._infer import BINARY, guess_pairs
from .tables._layout import lay_out
from .tables._table import among, matches


def read_pairs(
    path: StrPath,
    *,
    columns: Columns = None,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """The rows of a table of pairs, in their order and with their repeats.

    The columns are source and target, as text, then layer (text) and label (0 or 1) if the file
    has them. The options are those of `read_multiplex`.
    """
    options = Options.checked(columns, format, encoding, delimiter, sheet)
    found = as_path(path)
    with reading(found):
        table = Source.open(found, options).table()
        layout = lay_out(table, options.columns, guess_pairs)
        layout.check_rows()
        roles = [role for role in ("source", "target", "layer") if role in layout.places]
        frame = pd.DataFrame({role: layout.column(role).to_pandas() for role in roles})
        if "label" in layout.places:
            labels = layout.column("label")
            if not (binary := among(labels, BINARY)).all():
                raise layout.rows.fault(
                    binary.argmin(), "has another label than 0 or 1", "Mend it."
                )
            frame["label"] = (~matches(labels, ZERO)).astype(int)
    if notes := table.notes:
        warn(f"{found}: {' '.join(notes)}")
    return frame
