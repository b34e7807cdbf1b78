"""The one call against the order of the folders: `network/` cannot import the readers."""

import os
from typing import Any

import pandas as pd


def as_node_table(given: Any) -> Any:
    """A table as it is, and a path read as `read_multiplex` would read it."""
    if given is None or isinstance(given, pd.DataFrame | pd.Series):
        return given
    from .io._node_table import read_node_table

    return read_node_table(given)


def with_files_read(content: Any) -> Any:
    """A `GivenContent`, with what each path holds in its place."""
    if not any(isinstance(x, str | os.PathLike) for x in vars(content).values()):
        return content
    from .io import _content_files

    return _content_files.with_files_read(content)


def read_added_rows(path: Any, net: Any) -> tuple[Any, bool]:
    """The rows of a file, read as those of the network `net` were."""
    from .io import _added_rows

    return _added_rows.read_added_rows(path, net)
