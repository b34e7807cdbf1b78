"""Users' files into a network."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..network._convert import from_columns
from ..network._indexed import IndexedNetwork
from ..network._multiplex import Multiplex, announced


def read_multiplex(path: Any, **options: Any) -> Multiplex:
    """Read a network from an .edges file or a CSV file with a header."""
    return announced(read_indexed(path, **options))


def read_indexed(path: Any, *, names: bool = True, **options: Any) -> IndexedNetwork:
    text: dict[str, Any] = {"dtype": object, "keep_default_na": False}
    listed = {}
    if str(path).endswith(".edges"):
        rows = pd.read_csv(path, sep=r"\s+", header=None, **text)
        rows = rows.rename(columns={0: "layer", 1: "source", 2: "target"})
        for kind, roles in (("nodes", ["source", "target"]), ("layers", ["layer"])):
            file = Path(str(path).replace("multiplex.edges", f"{kind}.txt"))
            if names and file != Path(path) and file.exists():
                name = dict(x.split()[:2] for x in file.read_text("utf-8").splitlines()[1:])
                listed[kind] = list(name.values())
                for role in roles:
                    rows[role] = rows[role].map(name)
    else:
        rows = pd.read_csv(path, **text)
    columns = [rows[role].to_numpy(object) for role in ("source", "target", "layer")]
    return from_columns(columns, listed.get("nodes"), listed.get("layers"))
