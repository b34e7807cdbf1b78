"""Files that are either whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError

StrPath = str | os.PathLike[str]


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path with the same extension, and move it to `path` when the block ends.

    Missing folders are made. If the block fails, an earlier file at `path` stays as it was.
    """
    with _writing(path):
        final = Path(os.path.realpath(Path(path).expanduser()))  # a link is written through
        if final.exists() and not final.is_file():
            raise InputError(f"Cannot write {path}: it is not a regular file. Give a file name.")
        final.parent.mkdir(parents=True, exist_ok=True)
        temporary = _temporary(final.parent, "".join(final.suffixes[-2:])[-20:])
        try:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            if final.exists():
                temporary.chmod(final.stat().st_mode)
            temporary.replace(final)
        finally:
            with suppress(OSError):
                temporary.unlink()


def check_writable(folder: StrPath) -> None:
    """Raise unless a file can be written in `folder`. Leaves nothing, not even the folder."""
    with _writing(folder):
        wanted = Path(folder).expanduser().absolute()
        nearest = next(place for place in (wanted, *wanted.parents) if place.exists())
        probe = _temporary(nearest, "")
        try:
            probe.write_bytes(b"0")
        finally:
            with suppress(OSError):
                probe.unlink()


def _temporary(folder: Path, suffix: str) -> Path:
    # Not mkstemp, whose files only their owner can read.
    return folder / f".partial-{secrets.token_hex(6)}{suffix}"


@contextmanager
def _writing(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that you may "
            "write to and that has room."
        ) from error
