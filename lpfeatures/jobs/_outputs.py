"""Checking a command's output files before its work starts."""

from collections.abc import Mapping
from pathlib import Path

from .._errors import InputError
from ..io._atomic import StrPath, check_writable
from ..io._write import check_table_path


def check_outputs(
    inputs: Mapping[str, StrPath | None], out: Path | None, save: Path | None = None
) -> None:
    """Refuse what cannot be written, or would replace one of `inputs`, whose keys describe them."""
    if out is not None:
        check_table_path(out)
    if save is not None:
        if save.is_dir():
            raise InputError(f"Cannot write {save}: it is a folder. Give --save a file name.")
        check_writable(save.parent)
    taken = {Path(path).expanduser().resolve(): what for what, path in inputs.items() if path}
    for flag, path in (("--out", out), ("--save", save)):
        if path is not None:
            other = taken.setdefault(path.expanduser().resolve(), flag)
            if other != flag:
                raise InputError(f"{flag} {path} would overwrite {other}. Give it another name.")
