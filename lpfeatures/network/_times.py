"""Times become numbers on one axis, and a `Clock` remembers what they were."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import InputError
from ._dates import DAY, read_dates, seconds_of
from ._durations import NUMBER, UNITS, YEAR, amount, seconds_in

Row = Callable[[int], str]

_BLANKS = pa.array(["", "na", "n/a", "<na>", "nan", "nat", "none", "null", "\\n"])
_EXAMPLES = "a number, or a date such as 2004-04-15 14:56 or 4/15/04 2:56 PM"
# What numbers count if all lie in a range: (least, most, seconds a unit, date of 0, in words).
# The guess only lets dates and "30d" be used beside them. The numbers stay as they are.
_COUNTS = (
    (1e8, 5e9, 1.0, 0.0, "seconds since 1970"),
    (1e11, 5e12, 1e-3, 0.0, "milliseconds since 1970"),
    (1e14, 5e15, 1e-6, 0.0, "microseconds since 1970"),
    (1e17, 5e18, 1e-9, 0.0, "nanoseconds since 1970"),
    (1500, 2100, YEAR, -1970 * YEAR, "years"),
    (32_874, 51_136, DAY, -25_569 * DAY, "a spreadsheet's days"),
)
# Dates without separators: (least, most, pattern). Epoch seconds reach the third range in 2032.
_PACKED = (
    (19e4, 21e4, "%Y%m"),
    (15e6, 21e6, "%Y%m%d"),
    (1970e6, 21e8, "%Y%m%d%H"),
    (19e10, 21e10, "%Y%m%d%H%M"),
    (15e12, 21e12, "%Y%m%d%H%M%S"),
)
NUMBERS = "numbers"  # as a time format: never take them for dates without separators
_LEAST_SECONDS = 1e8  # since 1970, for a float to be a moment and not a year or 20040415


def _row(position: int) -> str:
    return f"Row {position}"


@dataclass(frozen=True)
class Clock:
    """What the numbers on a network's time axis mean. The default is plain numbers.

    Dates lie on the axis as seconds since 1970, and numbers as they were written.
    """

    dates: bool = False
    unit: float | None = None  # seconds in one step of the axis, if known
    origin: float | None = None  # the axis' zero in seconds since 1970, if known
    zone: str | None = None
    day_first: bool | None = None

    def value(self, time: Any) -> float:
        """A user's time, on the axis. Infinity is after every row."""
        if isinstance(time, float) and math.isinf(time):
            return time
        whole = isinstance(time, float | np.floating) and float(time).is_integer()
        if self.dates and whole and 0 < time < _LEAST_SECONDS:
            with suppress(InputError):  # 2005.0 is the year, as 2005 is
                return self.value(int(time))
        return float(self.values([time], row=lambda _: "The call")[0])

    def values(self, column: Any, row: Row = _row) -> np.ndarray:
        """A user's times, on the axis. None may be blank, and floats are on the axis already."""
        cells = _as_arrow(column)
        times, theirs, _ = _read(cells, self.day_first, row)
        if np.isnan(times).any():
            raise InputError(f"{row(int(np.isnan(times).argmax()))} has no time. Give {_EXAMPLES}.")
        if pa.types.is_floating(cells.type) or not len(times) or not (self.dates or theirs.dates):
            return times
        if not theirs.dates:
            times, theirs, *_ = _interpret(times, years_as_dates=True)
        if self.origin is None or self.unit is None:
            raise InputError("The network's times are plain numbers, so give a number, not a date.")
        if theirs.origin is None or theirs.unit is None:
            raise InputError(
                f"The network's times are dates, so give a date such as 2004-04-15, "
                f"not {times[0]:g}."
            )
        seconds = times * theirs.unit + theirs.origin
        if theirs.dates and theirs.zone is None and self.zone is not None:
            seconds = _from_local(seconds, self.zone)
        if self.unit == YEAR:
            stamps = _stamps(seconds)
            return np.asarray(stamps.year + (stamps.day_of_year - 1) / 366)
        return (seconds - self.origin) / self.unit

    def show(self, times: Any) -> Any:
        """Times on the axis as a column for users: dates, or numbers, whole where all are."""
        times = np.asarray(times, dtype=np.float64)
        if self.dates:
            stamps = _stamps(times)
            return stamps.tz_localize("UTC").tz_convert(self.zone) if self.zone else stamps
        whole = (np.abs(times) < 2.0**63).all() and (times == np.floor(times)).all()
        return times.astype(np.int64) if whole else times

    def text(self, time: float) -> str:
        """One time on the axis, for a sentence."""
        if self.unit is None or self.origin is None or self.unit == YEAR:
            return f"{time:.12g}"
        stamp = replace(self, dates=True).show([time * self.unit + self.origin])[0]
        return f"{stamp:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00").removesuffix(":00")

    def span(self, horizon: Any) -> float:
        """A length of time on the axis, from "30d", a timedelta, or a number of the axis' steps."""
        if isinstance(horizon, str) and re.fullmatch(NUMBER, horizon.strip()):
            horizon = float(horizon)
        if isinstance(horizon, Real) and not isinstance(horizon, bool | np.timedelta64):
            length = float(horizon)
            if self.dates and length > 0:
                raise InputError(
                    f"The times are dates, so the horizon {length:g} needs a unit, "
                    f"as in '{length:g}d' or '{length:g}h'."
                )
        else:
            length = seconds_in(horizon)
            if self.unit is None:
                raise InputError(
                    f"The times are plain numbers, so the horizon {horizon!r} has no meaning. "
                    "Give it as a number in their own unit: if they are seconds, a day is 86400."
                )
            length /= self.unit
        if not 0 < length < math.inf:
            raise InputError(f"The horizon must be above 0 and finite, not {horizon!r}.")
        return length

    def words(self, span: float) -> str:
        """A length of time on the axis, roughly and in words: "3 days"."""
        if self.unit is None:
            return amount(span, "time unit")
        seconds = span * self.unit
        for name, (size, _) in UNITS.items():
            count = seconds / size
            if count >= (9 if name == "week" else 3) or (count >= 1 and count == round(count)):
                return amount(count, name)
        return amount(seconds, "second")


class Times(NamedTuple):
    """A column of times on its clock's axis, with NaN for a blank."""

    values: np.ndarray
    clock: Clock
    notes: list[str]  # what was assumed
    format: str | None = None  # `NUMBERS` or a pattern, if the times were numbers or had one


def read_times(
    column: Any, *, day_first: bool | None = None, row: Row = _row
) -> tuple[np.ndarray, Clock, list[str]]:
    """Read a column of text, numbers or datetimes, from NumPy, pandas or Arrow.

    Returns the times on the clock's axis (NaN for a blank), the clock, and notes on what was
    assumed. `row` words a position for the start of an error.
    """
    return read_times_as(column, None, day_first, row)[:3]


def read_times_as(
    column: Any,
    format: str | None,
    day_first: bool | None,
    row: Row = _row,
    declared: Clock | None = None,
) -> Times:
    """As `read_times`, in a given `format`, and with the zone or unit that a file `declared`."""
    pattern = None if format == NUMBERS else format
    times, clock, notes = _read(column, day_first, row, pattern)
    if declared and declared.zone and clock.dates:
        times = times if clock.zone else _from_local(times, declared.zone)
        clock = replace(clock, zone=declared.zone)
    if clock != Clock():
        return Times(times, clock, notes, pattern)
    if declared and declared.unit and not declared.dates:
        return Times(times, declared, [], NUMBERS)
    return _interpret(times, packed=format != NUMBERS)


def _read(
    column: Any, day_first: bool | None, row: Row, pattern: str | None = None
) -> tuple[np.ndarray, Clock, list[str]]:
    """As `read_times`, but with no guess at what numbers count."""
    cells = _as_arrow(column)
    if pa.types.is_date(cells.type):
        cells = cells.cast(pa.timestamp("s"))
    if pa.types.is_timestamp(cells.type):
        return seconds_of(cells), Clock(True, 1.0, 0.0, cells.type.tz, day_first), []
    if pa.types.is_duration(cells.type):
        seconds = cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s")
        return seconds, Clock(unit=1.0), []
    clock, notes = Clock(), list[str]()
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        times = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False, writable=True)
        unreadable = np.isinf(times)
    else:
        texts = pc.utf8_trim_whitespace(cells.cast(pa.large_string())).fill_null("")
        blank = pc.is_in(pc.ascii_lower(texts), _BLANKS)
        filled = np.flatnonzero(~blank.to_numpy(zero_copy_only=False))
        times, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
        times[filled], clock, notes = _read_texts(
            texts.filter(pc.invert(blank)), day_first, lambda i: row(int(filled[i])), pattern
        )
        unreadable[filled] = ~np.isfinite(times[filled])
    if unreadable.any():
        at = int(unreadable.argmax())
        order = {None: "", True: " with the day first", False: " with the month first"}[day_first]
        order = f" as {pattern}" if pattern else order
        if re.match(r"\d\d?:\d\d\S*( ?[AaPp][Mm])?$", typed := str(cells[at].as_py())[:60]):
            raise InputError(
                f"{row(at)} has the time of day {typed!r}, but the date is missing. Add a column "
                "with the date, or write both in one cell, as in 2004-04-15 14:56."
            )
        raise InputError(
            f"{row(at)} has the time {typed!r}, which cannot be read{order}. "
            f"Write all times alike, each as {_EXAMPLES}."
        )
    return times, clock, notes


def _as_arrow(column: Any) -> pa.Array:
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        series = pd.Series(column)
        if isinstance(series.dtype, pd.CategoricalDtype):
            series = series.astype(object)
        series = series.infer_objects()
        if isinstance(series.dtype, pd.PeriodDtype):
            series = series.dt.start_time
        column = pa.array(series.astype("string") if series.dtype == object else series)
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_nested(column.type):
        raise InputError(f"The times are of type {column.type}. Give each as {_EXAMPLES}.")
    return column


def _read_texts(
    texts: pa.Array, day_first: bool | None, row: Row, pattern: str | None
) -> tuple[np.ndarray, Clock, list[str]]:
    """Read texts that are not blank. NaN marks the ones to blame."""
    if not (pattern and len(texts)):
        with suppress(pa.ArrowInvalid):
            texts[:1].cast(pa.float64())
            return texts.cast(pa.float64()).to_numpy(), Clock(), []
    seconds, zoned, day_first = read_dates(texts, day_first, row, pattern)
    if np.isnan(seconds).any() and not pattern:
        numbers = pc.match_substring_regex(texts, f"^{NUMBER}$").to_numpy(zero_copy_only=False)
        if numbers.mean() >= 0.5:
            return np.where(numbers, 0.0, np.nan), Clock(), []
    notes = []
    if zoned.any() and not zoned.all():
        notes.append(f"{(~zoned).sum():,} of the times give no zone, and were taken as UTC.")
    return seconds, Clock(True, 1.0, 0.0, "UTC" if zoned.any() else None, day_first), notes


def _interpret(numbers: np.ndarray, years_as_dates: bool = False, packed: bool = True) -> Times:
    """Tell from their range what numbers count."""
    filled = ~np.isnan(numbers)
    given = numbers[filled]
    if not len(given):
        return Times(numbers, Clock(), [])
    low, high = given.min(), given.max()
    for least, most, form in [*_PACKED] * packed + [(1500, 2100, "%Y")] * years_as_dates:
        if least <= low and high <= most and (given == np.floor(given)).all():
            codes, distinct = pd.factorize(given.astype(np.int64))
            stamps = pd.to_datetime(distinct.astype(str), format=form, errors="coerce")
            if not stamps.hasnans:
                seconds = numbers.copy()
                seconds[filled] = seconds_of(pa.array(stamps))[codes]
                note = f"Times such as {distinct[0]} were read as dates: {stamps[0]}."
                return Times(seconds, Clock(True, 1.0, 0.0), [note], form)
    for least, most, unit, origin, words in _COUNTS:
        if least <= low and high <= most:
            note = f"The times were taken as {words}."
            return Times(numbers, Clock(False, unit, origin), [note], NUMBERS)
    return Times(numbers, Clock(), [], NUMBERS)


def _from_local(seconds: np.ndarray, zone: str) -> np.ndarray:
    local = _stamps(seconds).tz_localize(
        zone, ambiguous=np.ones(len(seconds), bool), nonexistent="shift_forward"
    )
    return seconds_of(pa.array(local))


def _stamps(seconds: np.ndarray) -> pd.DatetimeIndex:
    finite = np.isfinite(seconds)
    part, whole = np.modf(np.where(finite, seconds, 0.0))
    ticks = whole.astype(np.int64) * 1_000_000 + np.rint(part * 1e6).astype(np.int64)
    return pd.DatetimeIndex(np.where(finite, ticks.view("M8[us]"), np.datetime64("NaT", "us")))
