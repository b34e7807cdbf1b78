"""Files that are either whole or absent."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .._errors import InputError

StrPath = str | os.PathLike[str]

_TEMPORARY = re.compile(r"(\.partial-[0-9a-f]{12})(\..*|-lock)?")
_SECONDS_TO_LOCK = 600  # a lock file that is this old is no longer about to be locked


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Yield a temporary path with the same extension, and move it to `path` when the block ends.

    Missing folders are made. If the block fails, an earlier file at `path` stays as it was.
    A write-protected file is refused. What killed writes have left in the folder is removed.
    """
    with _writing(path):
        final = real_path(path)  # a link is written through
        check_replaceable(path)
        final.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(final.parent)
        with _temporary(final.parent, "".join(final.suffixes[-2:])[-20:]) as temporary:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            if final.exists():
                temporary.chmod(final.stat().st_mode)
            temporary.replace(final)


def real_path(path: StrPath) -> Path:
    """The absolute path, with ~ and links resolved. It need not exist."""
    return Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (Path's can raise)


def check_replaceable(path: StrPath) -> None:
    """Raise if something is at `path` that a write must not replace."""
    with _writing(path):
        if not (final := real_path(path)).exists():
            return
        if not final.is_file():
            kind = "a folder" if final.is_dir() else "not a regular file"
            raise InputError(f"Cannot write {path}: it is {kind}. Give a file name.")
        # A rename ignores the file's permissions, and `os.access` grants everything to root.
        if not (final.stat().st_mode & 0o222 and os.access(final, os.W_OK)):
            raise InputError(
                f"Cannot write {path}: it is write-protected. Give another name, or make the file "
                "writable."
            )


def check_writable(folder: StrPath) -> None:
    """Raise unless a file can be written in `folder`. Leaves nothing, not even the folder."""
    with _writing(folder):
        wanted = Path(folder).expanduser().absolute()
        nearest = next(place for place in (wanted, *wanted.parents) if place.exists())
        probe = nearest / _new_name()
        try:
            probe.write_bytes(b"0")
        finally:
            _remove(probe)


def _new_name() -> str:
    # Not mkstemp, whose files only their owner can read.
    return f".partial-{secrets.token_hex(6)}"


@contextmanager
def _temporary(folder: Path, suffix: str) -> Iterator[Path]:
    """A temporary path. A lock beside it is held for as long as the write runs."""
    from filelock import FileLock

    name = _new_name()
    # A suffix that was cut short may have lost its dot.
    path, lock = folder / f"{name}{suffix and '.'}{suffix.lstrip('.')}", folder / f"{name}-lock"
    with ExitStack() as stack:
        stack.callback(_remove, lock)
        with suppress(OSError, NotImplementedError):  # without locks, nothing is removed either
            stack.enter_context(FileLock(lock, timeout=0))
        stack.callback(_remove, path)
        yield path


def _remove_abandoned(folder: Path) -> None:
    """Remove the temporary files whose lock is free. The system frees that of a killed process."""
    from filelock import FileLock

    for path in list(folder.glob(".partial-*")):
        if (match := _TEMPORARY.fullmatch(path.name)) is None:
            continue
        lock = folder / f"{match[1]}-lock"
        with suppress(OSError, NotImplementedError):  # a lock that is held raises an OSError too
            if path != lock or time.time() - lock.stat().st_mtime > _SECONDS_TO_LOCK:
                with FileLock(lock, timeout=0):
                    _remove(path)
                _remove(lock)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _writing(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that you may "
            "write to and that has room."
        ) from error
