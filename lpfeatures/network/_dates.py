"""Dates as people write them, to seconds since 1970.

A text is cut into its day and its time of day. Millions of rows hold few distinct halves, so
each half is read once, by plain rules that never guess.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError

DAY = 86_400.0

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
# POSIX's rule for a year of two digits: 68 is 2068, and 69 is 1969.
_FIRST_SHORT_YEAR = 69

_HALVES = r"^(?P<day>[^:]*?)(?:[Tt ,_]+(?:at )?(?P<time>\d\d?(?::\d\d.*| ?[AaPp][Mm])))?$"
_YEAR_LAST = r"^(.*) (\d\d?:\d\d.*) (\d{4})$"  # as `date` prints it: Wed Oct 10 20:19:24 2018
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d)|[- ]?q([1-4]))?")
_EITHER_FIRST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?"
    r"\s*(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?(?: utc| \(.*\))?"
)


class Dates(NamedTuple):
    """Seconds (NaN where unreadable), which texts gave a zone, and the order of day and month."""

    seconds: np.ndarray
    zoned: np.ndarray
    day_first: bool | None = None


def read_dates(texts: pa.Array, day_first: bool | None, row: Callable[[int], str]) -> Dates:
    """Read texts, none of them blank. A text with a zone is brought to UTC."""
    for zone in (None, "UTC"):
        # A failed cast is slow, so the first text is tried alone.
        with suppress(pa.ArrowInvalid):
            texts[:1].cast(pa.timestamp("us", zone))
            seconds = seconds_of(texts.cast(pa.timestamp("us", zone)))
            return Dates(seconds, np.full(len(texts), zone is not None))

    ordered = texts
    if re.match(_YEAR_LAST, texts[0].as_py()):
        ordered = pc.replace_substring_regex(texts, _YEAR_LAST, r"\1 \3 \2")
    halves = pc.extract_regex(ordered, _HALVES).flatten()
    days, times = (half.fill_null("").dictionary_encode() for half in halves)
    day_of, time_of = days.indices.to_numpy(), times.indices.to_numpy()
    names = [_WEEKDAY.sub("", day.lower()) for day in days.dictionary.to_pylist()]

    def example(day: int) -> str:
        at = int(np.argmax(day_of == day))
        return f"{row(at)} has {texts[at].as_py()!r}"

    if day_first is None:
        day_first = _settle_order(names, example)
    midnight = np.array([_midnight(name, bool(day_first)) for name in names])
    since, zoned = np.array([_time_of_day(text) for text in times.dictionary.to_pylist()]).T
    return Dates(midnight[day_of] + since[time_of], zoned[time_of] > 0, day_first)


def seconds_of(stamps: pa.Array) -> np.ndarray:
    """Arrow's timestamps as seconds, to the microsecond; NaN for a null."""
    ticks = stamps.cast(pa.timestamp("us", stamps.type.tz), safe=False).cast(pa.int64())
    whole, part = np.divmod(ticks.fill_null(0).to_numpy(), 1_000_000)
    return np.where(ticks.is_null().to_numpy(zero_copy_only=False), np.nan, whole + part / 1e6)


def _settle_order(days: list[str], example: Callable[[int], str]) -> bool | None:
    """Whether the day comes first, as the values show; None if it makes no difference."""
    shown: dict[bool, int] = {}
    doubtful = None
    for at, day in enumerate(days):
        if not _EITHER_FIRST.fullmatch(day):
            continue
        readings = _midnight(day, False), _midnight(day, True)
        month_fails, day_fails = np.isnan(readings).tolist()
        if month_fails != day_fails:
            shown.setdefault(month_fails, at)
        elif doubtful is None and not day_fails and readings[0] != readings[1]:
            doubtful = at
    if len(shown) == 2:
        raise InputError(
            f"The dates are written in two ways. {example(shown[True])}, with the day first. "
            f"{example(shown[False])}, with the month first. Write them all as 2004-04-15."
        )
    if not shown and doubtful is not None:
        raise InputError(
            f"{example(doubtful)}, and no date shows whether the day or the month comes first. "
            "Say which with --day-first or --month-first (in Python, day_first=True or False)."
        )
    return next(iter(shown), None)


def _midnight(day: str, day_first: bool) -> float:
    """When a day starts. A month, quarter or year starts on its first day."""
    if found := _YEAR_FIRST.fullmatch(day):
        year = found[1]
        month = int(found[2] or found[4] or 3 * int(found[6] or 1) - 2)
        number = found[3] or found[5] or "1"
    elif found := _EITHER_FIRST.fullmatch(day):
        year, month, number = found[3], int(found[1 + day_first]), found[2 - day_first]
    else:
        words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", day))
        numbers = re.findall(r"\d+", day)
        if len(words) != 1 or len(words[0]) < 3 or not 1 <= len(numbers) <= 2:
            return np.nan
        month = next((i for i, name in enumerate(_MONTHS, 1) if name.startswith(words[0])), 0)
        year = numbers.pop(0 if len(numbers[0]) == 4 else -1)
        if len(year) != 4 and (len(year) != 2 or not numbers):
            return np.nan  # "Apr 15" has no year
        number = numbers[0] if numbers else "1"
    century = 0 if len(year) == 4 else 1900 if int(year) >= _FIRST_SHORT_YEAR else 2000
    try:
        return (date(century + int(year), month, int(number)).toordinal() - _EPOCH) * DAY
    except (ValueError, OverflowError):
        return np.nan


def _time_of_day(text: str) -> tuple[float, bool]:
    """Seconds since midnight, in UTC if the text gives a zone, and whether it does."""
    found = _TIME.fullmatch(text.lower() or "0")
    if not found or int(found["hour"]) > (12 if found["half"] else 24):
        return np.nan, False
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    minutes = 60 * hour + int(found["minute"] or 0)
    if found["sign"]:
        ahead = 60 * int(found["hours"]) + int(found["minutes"] or 0)
        minutes -= ahead if found["sign"] == "+" else -ahead
    second = round(float((found["second"] or "0").replace(",", ".")), 6)
    return 60 * minutes + second, bool(found["sign"] or found["utc"])
