"""A file's content: opened, decompressed within the limits, and turned into UTF-8."""

import bz2
import codecs
import difflib
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from .._errors import InputError
from ._limits import check_size
from ._member import Place, size_of

_PIECE = 2**24
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gbk"]
_ENCODING_REMEDY = "name the encoding with --encoding (encoding=)"


def as_path(path: Any) -> Path:
    """The file or folder that the user named, which must exist."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"The path must be text or a Path, not a {type(path).__name__}. For data in memory, "
            "use Multiplex.from_edges."
        )
    found = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for an unknown user)
    if str(path) and os.path.exists(found):  # noqa: PTH110 (Path's raises for a long name)
        return found
    remedy = "Check the path."
    with suppress(OSError, ValueError):
        names = [entry.name for entry in islice(found.parent.iterdir(), 5000)]
        for near in difflib.get_close_matches(found.name, names, n=1):
            remedy = f"Did you mean {str(found.with_name(near))!r}?"
    if "://" in str(path):
        raise InputError("Addresses are not read. Download the file, and give its path.")
    raise InputError(f"There is no file or folder {str(path)!r}. {remedy}")


@contextmanager
def reading(path: Place) -> Iterator[None]:
    """Put the file's name before any fault found in the block."""
    try:
        yield
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror or error}. Give a file that you may read."
        ) from error


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file, which is of many types, into our error."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"It cannot be read as {kind} ({cause}). Save it again or, if it is something else, "
            "say what with --format (format=)."
        ) from error


def read_bytes(path: Place) -> bytes:
    """The content of a file or pipe. Compression is told by the content, not by the name."""
    check_size(size := size_of(path))
    with path.open("rb") as file:
        data = file.read(size) if size and path.is_file() else _drain(file, None)
    for magic, unpack in _UNPACKERS.items():
        if re.match(magic, data):
            try:
                with unpack(packed := io.BytesIO(data)) as file:
                    return _drain(file, packed)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"The compressed data are damaged or cut short ({error}). Fetch the file again."
                ) from error
    return data


def _drain(file: Any, packed: io.BytesIO | None) -> bytes:
    """Read in pieces, and stop at the first that passes a limit."""
    content = io.BytesIO()
    while piece := file.read(_PIECE):
        content.write(piece)
        check_size(content.tell(), None if packed is None else packed.tell())
    return content.getvalue()


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Text in UTF-8, with no byte-order mark and with "\\n" for every line end."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old Excel file. Give --format xls, or save it as .xlsx or CSV.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if named := encoding or marked or _unmarked_utf16(data):
        data = _decode(data, named).encode(errors="replace")
    elif not data.isascii() and b"\0" not in data:
        try:
            data.decode()
        except UnicodeDecodeError:
            data = _from_code_page(data, notes).encode()
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"Line {line} holds a zero byte, which text does not. Remove it, say what the file "
            f"is with --format (format=), or {_ENCODING_REMEDY}."
        )
    # Byte 1A ends a file that DOS tools wrote.
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 10 * min(even, odd) + min(len(data), 2000) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"Line {line} is not valid {encoding} (bytes {data[error.start : error.end]!r}). "
            f"Mend it, or {_ENCODING_REMEDY}."
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give one such as utf-8, utf-16 or cp1252."
        ) from None


def _from_code_page(data: bytes, notes: list[str]) -> str:
    """Decode text that is not UTF-8, and show a word by which the user can check the guess."""
    lines = list(islice((line for line in io.BytesIO(data) if not line.isascii()), 2000))
    sample = b"".join(lines)[:200_000]
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= broken:
        return _decode(data, "utf-8")  # UTF-8 with some damage: say where
    encoding = _code_page(sample)
    text = _decode(data, encoding)
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", sample.decode(encoding, "replace"))
    notes.append(
        f"The text is not UTF-8 and was read as {encoding}, as in {word and word[0]!r}; if that "
        f"is wrong, {_ENCODING_REMEDY}."
    )
    return text


def _code_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    # Detection is erratic on a few names, so the plain cases come first: kana are Japanese, and
    # lone accents are Western, unless they come out as signs where cp1250 has letters.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    japanese = sample.decode("cp932", "replace")
    if "\ufffd" not in japanese[:-1] and re.search("[\u3041-\u30f6]{2}", japanese):
        return "cp932"
    if sum(len(run) > 2 for run in runs) <= len(runs) // 10:
        signs = r"\ufffd|[a-z]{2}[³¹]|[a-z][³¹¿¾][a-z\xe0-\xff]|[£¯][a-z]"
        return "cp1250" if re.search(signs, sample.decode("cp1252", "replace")) else "cp1252"
    cells = [cell for cell in re.split(rb"[\t\n\r,;]", sample) if not cell.isascii()]
    best = from_bytes(b" ".join(cells), cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise InputError(f"It is not UTF-8. Save it as UTF-8, or {_ENCODING_REMEDY}.")
    return best.encoding
