"""Zip and tar archives, which are read as the folder that they hold."""

import io
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial

from ..._errors import InputError
from .. import _limits
from .._bytes import parsing
from .._edges import Edges
from .._folder import read_place
from .._member import Member
from .._source import Source
from ..tables._table import Table

_Entry = tuple[str, int, Callable[[], bytes]]


def read(source: Source) -> Edges:
    root = unpack(source)
    return read_place(_only_file(root) or root, source.options.within(), source.layer)


def table(source: Source) -> Table:
    if (file := _only_file(unpack(source))) is None:
        raise InputError("It is an archive of several files. Give the one that holds the table.")
    inner = Source.open(file, source.options.within())
    return inner.table()


def _only_file(folder: Member) -> Member | None:
    while len(folder.entries) == 1:
        folder = next(folder.iterdir())
    return folder if folder.is_file() else None


def unpack(source: Source) -> Member:
    """The archive's files as a tree. Each is decompressed when it is opened."""
    if isinstance(source.path, Member):
        raise InputError("It is an archive within an archive. Unpack the outer one.")
    root, total = Member(source.path.name), 0
    with parsing("an archive"):
        entries = _zipped(source.data) if source.data.startswith(b"PK") else _tarred(source.data)
        for name, size, content in entries:
            total += size
            _limits.check_size(total, len(source.data))
            steps = [step for step in re.split(r"[/\\]", name) if step not in ("", ".", "..")]
            if len(steps) > _limits.MOST_FOLDER_DEPTH:
                raise InputError(
                    f"It nests past the limit of {_limits.MOST_FOLDER_DEPTH} folders. Unpack it."
                )
            if not steps or any(x.startswith(".") or x == "__MACOSX" for x in steps):
                continue
            member = root
            for step in steps:
                member = member.entries.setdefault(step, member / step)
            if member.is_file():
                raise InputError(f"It holds {name!r} twice. Unpack it, and keep one.")
            member.content, member.size = content, size
    if not root.entries:
        raise InputError("It is an archive without files. Save or fetch it again.")
    return root


def _check_count(count: int) -> None:
    if count > _limits.MOST_MEMBERS:
        raise InputError(
            f"It holds more than the limit of {_limits.MOST_MEMBERS:,} entries. Unpack it, and "
            "give the folder of the network."
        )


def _zipped(data: bytes) -> Iterator[_Entry]:
    if (marks := data.count(b"PK\x01\x02")) > _limits.MOST_MEMBERS:  # before zipfile lists them all
        _check_count(marks)
    archive = zipfile.ZipFile(io.BytesIO(data))

    def content(entry: zipfile.ZipInfo) -> bytes:
        if entry.flag_bits & 1:
            raise InputError("It needs a password. Unpack the archive, and give its folder.")
        with parsing("a file of an archive"), archive.open(entry) as file:
            return file.read(entry.file_size)

    for entry in archive.infolist():
        if not entry.is_dir():
            yield _spelt(entry), entry.file_size, partial(content, entry)


def _spelt(entry: zipfile.ZipInfo) -> str:
    """A Mac writes names in UTF-8 without saying so, which zipfile takes for cp437."""
    try:
        return entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def _tarred(data: bytes) -> Iterator[_Entry]:
    archive = tarfile.open(fileobj=io.BytesIO(data), mode="r:", errors="replace")  # noqa: SIM115

    def content(entry: tarfile.TarInfo) -> bytes:
        with parsing("a file of an archive"):
            return archive.extractfile(entry).read()  # type: ignore[union-attr]

    for count, entry in enumerate(archive, 1):
        _check_count(count)
        if entry.isfile():  # links are never followed
            yield entry.name, entry.size, partial(content, entry)
