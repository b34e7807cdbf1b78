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
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from .._questions import Choice, Question

DAY = 86_400.0

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
# POSIX's rule for a year of two digits: 68 is 2068, and 69 is 1969.
_FIRST_SHORT_YEAR = 69
# Hours ahead of UTC. CST is North America's, as in e-mail, and BST is Britain's. IST has three
# common meanings, and so none here.
_ZONES = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "wat": 1},
    **{"cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"akst": -9, "akdt": -8, "hst": -10, "brt": -3, "eat": 3, "hkt": 8, "sgt": 8, "awst": 8},
    **{"jst": 9, "kst": 9, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13},
}

_WEB_LOG = r"^\[?(\d\d?/[A-Za-z]{3}/\d{4}):([^\]]*)\]?$"  # 01/Mar/2023:09:30:00 +0100
_WEEK = re.compile(r"(\d{4})-?w(\d\d?)(?:-?([1-7]))?")
_MONTH_YEAR = re.compile(r"([a-z]{3,9})(?:-| ?')(\d\d)")  # as a spreadsheet shows a month: Jan-22
_SHORT = re.compile(r"(\d\d)([-/.])(\d\d)[-/.](\d\d)")
_HALVES = r"^(?P<day>[^:]*?)(?:[Tt ,_]+(?:at )?(?P<time>\d\d?(?::\d\d.*| ?[AaPp][Mm])))?$"
_YEAR_LAST = r"^(.*) (\d\d?:\d\d.*) (\d{4})$"  # as `date` prints it: Wed Oct 10 20:19:24 2018
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?|(\d\d)(\d\d)|[- ]?q([1-4]))?")
_EITHER_FIRST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    f"(?P<zone>{'|'.join(_ZONES)})?"
    r"\s*(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?(?: utc| \(.*\))?"
)


class Dates(NamedTuple):
    """Seconds (NaN where unreadable), which texts gave a zone, and the order of day and month."""

    seconds: np.ndarray
    zoned: np.ndarray
    day_first: bool | None = None


def read_dates(
    texts: pa.Array, day_first: bool | None, row: Callable[[int], str], pattern: str | None = None
) -> Dates:
    """Read texts, none of them blank. A text with a zone is brought to UTC.

    A `pattern` is one of `strptime`. If it has no time of day, one may still follow the date.
    """
    if pattern and re.search("%[HIc]", pattern):
        zoned = np.full(len(texts), bool(re.search("%[zZ]", pattern)))
        return Dates(_by_pattern(texts, pattern), zoned)
    for zone in () if pattern else (None, "UTC"):
        # A failed cast is slow, so the first text is tried alone.
        with suppress(pa.ArrowInvalid):
            texts[:1].cast(pa.timestamp("us", zone))
            seconds = seconds_of(texts.cast(pa.timestamp("us", zone)))
            return Dates(seconds, np.full(len(texts), zone is not None))

    ordered = texts
    if re.match(_YEAR_LAST, texts[0].as_py()):
        ordered = pc.replace_substring_regex(texts, _YEAR_LAST, r"\1 \3 \2")
    elif re.match(_WEB_LOG, texts[0].as_py()):
        ordered = pc.replace_substring_regex(texts, _WEB_LOG, r"\1 \2")
    halves = pc.extract_regex(ordered, _HALVES).flatten()
    days, times = (half.fill_null("").dictionary_encode() for half in halves)
    day_of, time_of = days.indices.to_numpy(), times.indices.to_numpy()
    names = [_WEEKDAY.sub("", day.lower()) for day in days.dictionary.to_pylist()]

    def example(day: int) -> str:
        at = int(np.argmax(day_of == day))
        return f"{row(at)} has {texts[at].as_py()!r}"

    if pattern:
        midnight = _by_pattern(days.dictionary, pattern)
    else:
        _check_months(names, example)
        if day_first is None:
            _check_short_years(names, example)
            day_first = _settle_order(names, example)
        midnight = np.array([_midnight(name, bool(day_first)) for name in names])
    since, zoned = np.array([_time_of_day(text) for text in times.dictionary.to_pylist()]).T
    return Dates(midnight[day_of] + since[time_of], zoned[time_of] > 0, day_first)


def seconds_of(stamps: pa.Array) -> np.ndarray:
    """Arrow's timestamps as seconds, to the microsecond; NaN for a null."""
    ticks = stamps.cast(pa.timestamp("us", stamps.type.tz), safe=False).cast(pa.int64())
    whole, part = np.divmod(ticks.fill_null(0).to_numpy(), 1_000_000)
    return np.where(ticks.is_null().to_numpy(zero_copy_only=False), np.nan, whole + part / 1e6)


def _by_pattern(texts: pa.Array, pattern: str) -> np.ndarray:
    try:
        stamps = pd.to_datetime(texts.to_pandas(), format=pattern, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(
            f"The time format {pattern!r} cannot be used ({error}). Give one such as %d.%m.%Y."
        ) from None
    return seconds_of(pa.array(stamps))


_DAY_OR_MONTH = (
    Choice({"day_first": True}, "the day comes first"),
    Choice({"day_first": False}, "the month comes first"),
)


def _check_short_years(days: list[str], example: Callable[[int], str]) -> None:
    """Ask about 24-03-15 if the dates lie closer together with the year first than last."""
    found = [_SHORT.fullmatch(day) for day in days]
    turned = [_midnight(f"{x[4]}-{x[3]}-{x[1]}", True) for x in found if x]
    if len(turned) < len(days) or np.isnan(turned).any() or not found[0]:
        return
    spans = [np.ptp([_midnight(day, first) for day in days]) for first in (True, False)]
    if not any(span <= np.ptp(turned) for span in spans):
        year_first = Choice({"time_format": found[0][2].join(["%y", "%m", "%d"])}, "year first")
        raise Question(
            f"{example(0)}, and the year may come first or last.", [year_first, *_DAY_OR_MONTH]
        )


def _check_months(days: list[str], example: Callable[[int], str]) -> None:
    """Ask about Jan-22 if the numbers look more like the days of a few months than like years."""
    found = [x for day in days if (x := _MONTH_YEAR.fullmatch(day))]
    months, numbers = ({x[part] for x in found} for part in (1, 2))
    if len(numbers) > max(len(months), 3) and max(numbers) <= "31":
        raise Question(
            f"{example(days.index(found[0][0]))}, whose number may be a day or a year. If it is "
            "a day, add the year.",
            [Choice({"time_format": "%b-%y"}, "the number is the year")],
        )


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
        raise Question(
            f"{example(doubtful)}, and no date shows whether the day or the month comes first. "
            "Say which with --day-first or --month-first (in Python, day_first=True or False).",
            _DAY_OR_MONTH,
        )
    return next(iter(shown), None)


def _midnight(day: str, day_first: bool) -> float:
    """When a day starts. A week, month, quarter or year starts on its first day."""
    if found := _WEEK.fullmatch(day):
        try:
            monday = date.fromisocalendar(int(found[1]), int(found[2]), int(found[3] or 1))
        except ValueError:
            return np.nan
        return (monday.toordinal() - _EPOCH) * DAY
    if found := _MONTH_YEAR.fullmatch(day):
        day = f"1 {found[1]} {found[2]}"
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
    elif found["zone"]:
        minutes -= round(60 * _ZONES[found["zone"]])
    second = round(float((found["second"] or "0").replace(",", ".")), 6)
    return 60 * minutes + second, bool(found["sign"] or found["zone"])
