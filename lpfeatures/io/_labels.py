"""Columns of text into labels and their positions, with a word on labels that look damaged."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..network._labels import Labels
from ._codes import code_columns
from .tables._table import SHEET_ERROR, changed, flags, matches, texts, tidy

# How UTF-8 looks once it has been taken for cp1252: a lead byte, and then a byte of 80 to BF.
_TWICE = r"[Â-ð][\x{80}-\x{bf}\x{152}-\x{2dc}\x{2013}-\x{2122}]|[a-z]Ã$"
_BYTES = {ord(bytes([x]).decode("cp1252", "ignore") or chr(x)): x for x in range(0x80, 0xA0)}
# What such text may turn out to be. Else "Fuß“" would end in a letter of the N'Ko script.
_LIKELY = re.compile(r"[\0-\u017f\u0218-\u021b\u0370-\u04ff\u05d0-\u06ff\u0900-\U0010ffff]*")
_MONTH_GENE = r"^\d\d?-(Mar|Sep|Oct|Dec)$"


class Coded(NamedTuple):
    labels: Labels
    ids: list[str]  # of each label, as the rows have it
    codes: list[np.ndarray]  # for each column


def _once(text: str) -> str:
    # A last byte A0 is a no-break space, which tidying took off.
    whole = text + "\xa0" * bool(re.search("[a-z]Ã$", text))
    with suppress(UnicodeError):
        mended = whole.translate(_BYTES).encode("latin-1").decode()
        if mended != text and _LIKELY.fullmatch(mended) and any(map(str.isalpha, mended)):
            return _once(tidy(mended))
    return text


def decoded_once(cells: pa.Array, notes: list[str] | None = None) -> pa.Array:
    """The cells, with text that was encoded twice put right.

    >>> decoded_once(texts(["MatÃ©", "Maté", "SÃO PAULO"])).to_pylist()
    ['Maté', 'Maté', 'SÃO PAULO']
    """
    doubtful = ~flags(pc.string_is_ascii(cells))
    if not doubtful.any():
        return cells
    doubtful[doubtful] = matches(cells.filter(doubtful), _TWICE)
    mended = changed(cells, pa.array(doubtful), _once)
    if mended is not cells and notes is not None:
        at = int(flags(pc.not_equal(cells, mended)).argmax())
        notes.append(
            f"Text that was encoded twice was mended, as in {cells[at].as_py()!r} to "
            f"{mended[at].as_py()!r}; --encoding utf-8 (encoding=) keeps it as it is."
        )
    return mended


def encode(
    kind: str,
    columns: list[pa.Array],
    listed: dict[str, str],
    notes: list[str],
    mend: Callable[[pa.Array, list[str]], pa.Array] | None,
) -> Coded:
    """The listed labels in their order, then the others sorted; and each cell's position."""
    count, keys = len(listed), texts(list(listed))
    coded = code_columns(columns)
    # Codes go by first appearance.
    joint = pa.concat_arrays([keys, *(values for values, _ in coded)]).dictionary_encode()
    others = joint.dictionary[count:]
    names, merged = texts(list(listed.values())), np.arange(count + len(others))
    if mend and (whole := pa.concat_arrays([names, others])) is not (new := mend(whole, notes)):
        names = new[:count] if len(pc.unique(new[:count])) == count else names
        again = pa.concat_arrays([keys, new[count:]]).dictionary_encode()
        others, merged = again.dictionary[count:], again.indices.to_numpy()
    order = _natural_order(others)
    others = others.take(order)
    labels = pa.concat_arrays([names, others])
    if len(others) and not names.equals(keys):
        clash = len(pc.unique(labels)) < len(labels)
        notes.append(
            f"{kind.capitalize()}s without a name: {len(others):,}, such as "
            f"{others[0].as_py()!r}. {'So all' if clash else 'They'} keep their ids."
        )
        labels = pa.concat_arrays([keys, others]) if clash else labels
    _note_odd_labels(kind, labels, notes)
    position = np.arange(len(labels))
    position[count + order] = position[count:].copy()
    starts = np.cumsum([count, *(len(values) for values, _ in coded)])
    positions = np.split(position[merged][joint.indices.to_numpy()], starts)[1:-1]
    codes = [own.take(cells) for own, (_, cells) in zip(positions, coded, strict=True)]
    values = labels.to_numpy(zero_copy_only=False)
    return Coded(Labels(kind, values), [*listed, *values[count:]], codes)


def _natural_order(labels: pa.Array) -> np.ndarray:
    """`natural_order` of text, without a Python object for each label."""
    digits = flags(pc.ascii_is_decimal(labels))
    wide = ~flags(pc.string_is_ascii(labels))
    digits[wide] = [label.isdigit() for label in labels.filter(wide).to_pylist()]
    order = pc.sort_indices(labels).to_numpy().astype(np.intp)
    if not digits.any():
        return order
    rank = np.where(digits, pc.utf8_length(labels), np.iinfo(np.int32).max)
    return order[np.argsort(rank[order], kind="stable")]


def _note_odd_labels(kind: str, labels: pa.Array, notes: list[str]) -> None:
    """Labels are never merged or dropped, but say where a slip of the hand is likely."""
    odd = pa.array(matches(labels, r"[^!-~]|\.0?$"))
    loose = pc.ascii_lower(changed(labels, odd, _loosely))
    if not loose.equals(labels) and len(pc.unique(loose)) < len(labels):
        codes = loose.dictionary_encode().indices.to_numpy()
        first = np.unique(codes, return_index=True)[1][codes]
        twins = np.flatnonzero(first != np.arange(len(labels)))
        notes.append(
            f"{kind.capitalize()}s that differ only in case, spacing or a final point stay apart: "
            f"{len(twins):,}, such as {labels[first[twins[0]]].as_py()!r} and "
            f"{labels[twins[0]].as_py()!r}."
        )
    if (errors := matches(labels, f"{SHEET_ERROR}|{_MONTH_GENE}")).any():
        label = labels[int(errors.argmax())].as_py()
        what = "error" if label.startswith("#") else "date"
        notes.append(f"The spreadsheet {what} {label} was read as a {kind}.")


def _loosely(label: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    return plain.removesuffix(".0").removesuffix(".")
