"""The package's error and warnings, and the checks that word the common ones."""

import difflib
import math
import sys
import threading
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from numbers import Integral, Real
from pathlib import Path
from typing import Any, cast

_PACKAGE = str(Path(__file__).parent)
_MOST_NAMES_SEARCHED = 200_000
# Python hides these from users, and catching warnings leaves that to the filters in force.
_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


class InputError(ValueError):
    """A fault in what the user supplied. The message names the value and the remedy."""


class InputWarning(UserWarning):
    """Part of the input was folded, dropped, assumed or skipped. The message says which."""


class LeakageWarning(UserWarning):
    """Features were made for pairs that are edges of the layer the features come from."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Warn, pointing at the nearest caller outside this package."""
    if _this_thread.caught is not None:
        _this_thread.caught.append(category(message))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class _ThreadState(threading.local):
    caught: list[Warning] | None = None


_this_thread = _ThreadState()


class _WhileCatching(type):
    def __subclasscheck__(cls, category: type) -> bool:
        catching = _this_thread.caught is not None
        return category is cls or (catching and not issubclass(category, _FOR_DEVELOPERS))


class _Caught(Warning, metaclass=_WhileCatching):
    """Filters are shared by all threads. One on this category applies only to those that catch."""


class _Router:
    """Stands in for `warnings.showwarning` while any thread catches."""

    def __init__(self) -> None:
        self._lock, self._users, self._usual = threading.Lock(), 0, warnings.showwarning

    def __call__(self, message: Any, *where: Any, **more: Any) -> None:
        if _this_thread.caught is None:
            self._usual(message, *where, **more)
        else:
            _this_thread.caught.append(message)

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if warnings.showwarning is not self:
                self._usual, warnings.showwarning = warnings.showwarning, self
            warnings.simplefilter("always", _Caught)

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                filters = cast(list[Any], warnings.filters)
                filters[:] = [entry for entry in filters if _Caught not in entry]
                if warnings.showwarning is self:
                    warnings.showwarning = self._usual


_router = _Router()


@contextmanager
def caught_warnings() -> Iterator[list[Warning]]:
    """Keep this thread's warnings in a list instead of showing them. Other threads are unaffected.

    `warnings.catch_warnings` swaps state that the whole process shares, so two threads in it at
    once take each other's warnings, and can leave all later ones hidden.
    """
    caught: list[Warning] = []
    outer, _this_thread.caught = _this_thread.caught, caught
    try:
        with _router:
            yield caught
    finally:
        _this_thread.caught = outer


def import_lightgbm() -> Any:
    """The module `lightgbm`. Its wheels need an OpenMP library, and do not bring one."""
    try:
        import lightgbm
    except OSError as error:
        cause = " ".join(str(error).split())
        if "libomp" in cause:
            remedy = "It needs libomp: on macOS, run `brew install libomp`."
        elif "libgomp" in cause:
            remedy = "It needs libgomp: on Debian or Ubuntu, run `apt install libgomp1`."
        else:
            remedy = f"Install it again with `pip install --force-reinstall lightgbm` ({cause})."
        raise InputError(f"LightGBM cannot be loaded. {remedy}") from None
    return lightgbm


def unknown(kind: str, value: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among `known`, with the nearest ones."""
    names = [str(name) for name in islice(known, _MOST_NAMES_SEARCHED)]
    by_folded = {name.casefold(): name for name in names}
    typed = str(value).casefold()
    nearest = difflib.get_close_matches(typed, by_folded, n=3)
    if not nearest and typed:
        nearest = [name for name in by_folded if typed in name][:3]
    if nearest:
        remedy = f"Did you mean {' or '.join(repr(by_folded[name]) for name in nearest)}?"
    else:
        remedy = f"Choose from {', '.join(map(repr, names[:10]))}"
        remedy += ", ..." if len(names) > 10 else "."
    return InputError(f"Unknown {kind} {value!r}. {remedy}")


def check_choice(kind: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise unknown(kind, value, choices)
    return value


def check_choices(kind: str, values: Any, choices: Collection[str]) -> tuple[str, ...]:
    """Return one name, or several different ones, as a tuple of `choices`."""
    many = isinstance(values, Iterable) and not isinstance(values, str)
    names = tuple(check_choice(kind, value, choices) for value in (values if many else [values]))
    if not names:
        raise InputError(f"No {kind} was given. Name at least one of {', '.join(choices)}.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The {kind} {name!r} is given twice. Name each once.")
    return names


def check_count(name: str, value: Any, least: int) -> int:
    """Return `value` if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """Return `value` if it lies strictly between the two bounds."""
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        sides = (("above", above), ("below", below))
        bounds = " and".join(f" {word} {bound:g}" for word, bound in sides if math.isfinite(bound))
        raise InputError(f"{name} must be a finite number{bounds}, not {value!r}.")
    return float(value)
