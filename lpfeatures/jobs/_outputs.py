"""Checking a command's outputs before its work starts: none may replace or join an input."""

import os
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._errors import InputError
from ..io._atomic import StrPath, check_replaceable, check_writable, real_path
from ..io._claimed import belongs_to, same_path
from ..io._write import check_table_path
from ..results._source import data_set_of

# The options of `read_multiplex` that can name a file.
_READING_FILES = ("node_table", "node_vectors", "pair_table", "non_edges")


def check_destinations(
    source: str | None,
    reading: Mapping[str, Any],
    inputs: Mapping[str, Any] | None = None,
    *,
    out: Path | None = None,
    save: Path | None = None,
    files: Iterable[Path] = (),
) -> None:
    """Refuse an output that cannot be written, is write-protected, or would change an input.

    Parameters
    ----------
    source : str or None
        The network: a file, a folder or a data set.
    reading : mapping
        Its reading options. The files among them are inputs.
    inputs : mapping, optional
        The other inputs by flag, such as ``{"--pairs": path}``. A value may be a list of paths, or
        None. Only `save` may replace the one called "--model".
    out : Path, optional
        The table that --out names.
    save : Path, optional
        The model that --save names.
    files : iterable of Path
        What else --out leads to: a page, or the files and folders within a result folder.
    """
    if out is not None:
        check_table_path(out)
    if save is not None:
        check_replaceable(save)
        check_writable(real_path(save).parent)
    outputs = [("--out", path) for path in (out, *files) if path is not None]
    for _, path in outputs:
        if save is not None and same_path(real_path(path), real_path(save)):
            raise InputError(f"--save {save} would overwrite --out. Give it another name.")
        if not real_path(path).is_dir():
            check_replaceable(path)
    outputs += [] if save is None else [("--save", save)]
    for what, given in _named_inputs(source, reading, inputs or {}):
        for flag, path in outputs:
            if (flag, what) != ("--save", "--model"):
                with suppress(OSError):  # an input that cannot be read is the reader's to report
                    _check_apart(flag, path, what, given, reading.get("format") is not None)


def _named_inputs(
    source: str | None, reading: Mapping[str, Any], others: Mapping[str, Any]
) -> list[tuple[str, Path]]:
    """Each input that exists, with what to call it."""
    network: StrPath | None = source
    if source is not None and (name := data_set_of(source)):
        own = os.environ.get("LPFEATURES_DATA")  # the user's copies are never downloaded again
        network = Path(own, name.replace("-", "_")) if own else None
    named = {"the network's file": network}
    named |= {f"the {key.replace('_', ' ')}": reading.get(key) for key in _READING_FILES}
    found = [
        (what, Path(os.path.expanduser(path)))  # noqa: PTH111 (Path's raises for an unknown user)
        for what, value in (named | dict(others)).items()
        for path in (value if isinstance(value, list | tuple) else [value])
        if isinstance(path, str | os.PathLike) and str(path)
    ]
    return [(what, path) for what, path in found if os.path.exists(path)]  # noqa: PTH110


def _check_apart(flag: str, path: Path, what: str, given: Path, any_extension: bool) -> None:
    final, real = real_path(path), real_path(given)
    if any(same_path(final, place) for place in (real, *real.parents)):
        raise InputError(f"{flag} {path} would overwrite {what}. Give it another name.")
    if flag == "--save" and final.suffix.lower() == ".npz" and _is_free_or_model(final):
        final = final.with_suffix(".model")  # the reader tells a model from a matrix, and skips it
    # An input that is a link is read beside the link, and its target is an input too.
    if any(belongs_to(place, final, any_extension) for place in {given.absolute(), real}):
        harm = "overwrite" if final.exists() else "become"
        raise InputError(
            f"{flag} {path} would {harm} a part of the input {given}. Write it to another folder."
        )


def _is_free_or_model(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return not path.exists()
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return "header.npy" in archive.namelist()
    return False
