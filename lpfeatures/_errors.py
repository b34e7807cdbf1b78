"""The package's error and warnings, and the checks that word the common ones."""

import difflib
import math
import warnings
from collections.abc import Collection, Iterable
from itertools import islice
from numbers import Integral, Real
from pathlib import Path
from sys import _getframe
from typing import Any

_PACKAGE = str(Path(__file__).parent)
_MOST_NAMES_SEARCHED = 200_000


class InputError(ValueError):
    """A fault in what the user supplied. The message names the value and the remedy."""


class InputWarning(UserWarning):
    """Part of the input was folded, dropped, assumed or skipped. The message says which."""


class LeakageWarning(UserWarning):
    """Features were made for pairs that are edges of the layer the features come from."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Warn, pointing at the nearest caller outside this package."""
    frame, level = _getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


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
