"""Labels to integers and back."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError, unknown

_LONG = 1000  # labels


def as_text(label: object) -> str:
    """A label as a file would hold it: 7 and 7.0 are "7", and accents are composed."""
    if type(label) is str and label.isascii():
        return label
    if isinstance(label, float | np.floating) and float(label).is_integer():
        label = int(label)
    return unicodedata.normalize("NFC", str(label))


def as_array(labels: Iterable[Any]) -> np.ndarray:
    """A 1-d array of labels. Unlike `np.array`, it keeps tuples whole and numbers as numbers."""
    if isinstance(labels, pd.Series | pd.Index):
        labels = labels.to_numpy()
    if isinstance(labels, np.ndarray) and labels.ndim == 1:
        return labels if labels.dtype.kind in "iufO" else np.fromiter(labels.tolist(), object)
    return np.fromiter(labels, dtype=object)


def natural_order(labels: Sequence[Hashable] | np.ndarray) -> np.ndarray:
    """The positions that sort labels: numbers and digit strings by value, then the rest as text."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "iuf":
        return np.argsort(labels)

    def key(label: Any) -> tuple[Any, ...]:
        if isinstance(label, str):
            return (1, len(label), label) if label.isdigit() else (2, label)
        return (0, label) if isinstance(label, Real) else (3, repr(label))

    keys = [key(label) for label in labels]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp)


class Labels:
    """The node labels, or the layer labels, of a network, in their fixed order."""

    def __init__(self, kind: str, labels: Iterable[Hashable]) -> None:
        self.kind = kind
        values = as_array(labels)
        if values.dtype.kind != "i" and set(map(type, values)) != {str}:
            plain = [x.item() if isinstance(x, np.generic) else x for x in values.tolist()]
            whole = all(type(x) is int and abs(x) < 2**63 for x in plain)
            values = np.array(plain, dtype=np.int64) if whole else as_array(plain)
        self.values = values.astype(np.int64 if values.dtype.kind == "i" else object)
        self.values.flags.writeable = False
        if pd.isna(self.values).any():
            raise InputError(f"A {kind} label is missing (None or NaN). Give every {kind} a label.")
        if not self._index.is_unique:
            twice = self._index[self._index.duplicated()].tolist()[0]
            raise InputError(f"The {kind} {twice!r} is listed twice. List each {kind} once.")

    def __len__(self) -> int:
        return len(self.values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.kind, self.values)

    @cached_property
    def as_tuple(self) -> tuple[Any, ...]:
        return tuple(self.values.tolist())

    @cached_property
    def _index(self) -> pd.Index:
        if self.values.dtype.kind == "i" and np.array_equal(self.values, np.arange(len(self))):
            return pd.RangeIndex(len(self))
        return pd.Index(self.values, dtype=self.values.dtype, tupleize_cols=False)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {as_text(label): code for code, label in enumerate(self.as_tuple)}

    def codes(self, labels: Iterable[Any]) -> np.ndarray:
        """The position of each label. One that is not found is tried again as text."""
        if (found := self._find_text(labels)) is not None:
            return found
        if isinstance(labels, pd.Series) and not isinstance(labels.dtype, np.dtype):
            # Arrow text and categories would make a Python object for each row.
            which, different = pd.factorize(labels)
            if (which >= 0).all():
                return self.codes(np.asarray(different))[which]
        given = as_array(labels)
        if given.dtype.kind == "i" and isinstance(self._index, pd.RangeIndex):
            codes = np.array(given, np.intp)
            # Seen as unsigned, a negative label is a huge one.
            if codes.view(np.uintp).max(initial=0) < len(self):
                return codes
        if given.dtype == object and pd.api.types.infer_dtype(given, skipna=False) == "integer":
            with suppress(OverflowError):
                given = given.astype(np.int64)
        try:
            codes = self._index.get_indexer(pd.Index(given, dtype=given.dtype, tupleize_cols=False))
        except TypeError as error:
            raise InputError(
                f"A {self.kind} label must be text, a number or a tuple ({error})."
            ) from None
        missed = np.flatnonzero(codes < 0)
        if len(missed):
            which, absent = pd.factorize(given[missed])
            if (which < 0).any():
                raise InputError(
                    f"The {self.kind} label at position {missed[which < 0][0]} is missing "
                    "(None or NaN). Fill it in or remove it."
                )
            codes[missed] = np.array([self._code_of_text(x) for x in absent.tolist()])[which]
        return codes

    @cached_property
    def _texts(self) -> Any:
        """The labels as an Arrow array, or None unless all are printable text."""
        plain = all(isinstance(x, str) and x.isprintable() for x in self.as_tuple)
        return pa.array(self.as_tuple, pa.large_string()) if plain else None

    def _find_text(self, labels: Any) -> np.ndarray | None:
        """A fast way to the positions, if every label is text and is found as it stands."""
        # Arrow hashes all of our labels for each call, which only a long column repays.
        long = isinstance(labels, pd.Series | np.ndarray) and len(labels) >= max(len(self), _LONG)
        text = long and (isinstance(labels.dtype, pd.StringDtype) or labels.dtype.kind == "U")
        if not text or self._texts is None:
            return None
        try:
            found = pc.index_in(pa.array(labels, pa.large_string()), value_set=self._texts)
        except (pa.ArrowException, UnicodeError):
            return None
        return None if found.null_count else np.asarray(found).astype(np.intp)

    def _code_of_text(self, label: object) -> int:
        code = self._by_text.get(as_text(label))
        if code is None:
            raise unknown(self.kind, label, self.as_tuple)
        return code

    def code(self, label: Any) -> int:
        """The position of one label."""
        return int(self.codes([label])[0])


def places_in(labels: Labels, others: Labels) -> np.ndarray:
    """The position among `others` of each of `labels`, or -1. As in a file, 7 is "7"."""
    if labels.as_tuple == others.as_tuple[: len(labels)]:
        return np.arange(len(labels))
    return np.array([others._by_text.get(as_text(x), -1) for x in labels.as_tuple], np.int64)
