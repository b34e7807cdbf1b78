"""`lpfeatures compare`: result folders as tables for a paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._errors import InputError
from ..io._atomic import atomic_path, check_writable, real_path
from ..io._write import write_table
from ..reporting._comparison import compare
from ..results._folder import OWN_NAMES
from ..results._results import SPLITS_FILE
from ._outputs import check_destinations

_TEXT_ENDINGS = (".md", ".tex", ".txt")


def compare_folders(folders: Sequence[Path], latex: bool, out: Path | None, **options: Any) -> str:
    """The comparison as text. `out` gets it too, or the figures if its extension is a table's."""
    ending = "" if out is None else out.suffix.lower()
    if out is not None:
        if latex and ending not in (".tex", ".txt"):
            raise InputError(f"--latex does not go with {out}. End the name with .tex.")
        results = [folder / name for folder in folders for name in (*OWN_NAMES, SPLITS_FILE)]
        if real_path(out) in map(real_path, results):
            raise InputError(f"--out {out} would overwrite a run's results. Give it another name.")
        if ending in _TEXT_ENDINGS:
            check_destinations(None, {}, files=[out])
            check_writable(real_path(out).parent)
        else:
            try:
                check_destinations(None, {}, out=out)
            except InputError as error:
                raise InputError(f"{error} For text, end it with .md or .tex.") from None
    comparison = compare(list(folders), **options)
    text = comparison.to_latex() if latex or ending == ".tex" else comparison.to_markdown()
    if out is not None and ending in _TEXT_ENDINGS:
        with atomic_path(out) as path:
            path.write_text(text, "utf-8")
    elif out is not None:
        write_table(comparison.to_frame(), out)
    return text
