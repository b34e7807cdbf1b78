import json
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpfeatures import InputError
from lpfeatures.network._times import Clock, read_times

MOMENT = datetime(2004, 4, 15, 14, 56, tzinfo=UTC).timestamp()
MIDNIGHT = datetime(2004, 4, 15, tzinfo=UTC).timestamp()
DATES = read_times(["2004-04-15"])[1]


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        *(
            (text, MOMENT)
            for text in ("2004-04-15 14:56", "2004-04-15T14:56:00Z", " 2004/4/15 14:56 ")
        ),
        *((text, MOMENT) for text in ("4/15/04 2:56 PM", "15.04.2004 14:56", "15-Apr-04 2:56pm")),
        ("2004-04-15T16:56:00+02:00", MOMENT),
        ("Thu, 15 Apr 2004 09:26:00 -0530", MOMENT),
        ("Thu Apr 15 14:56:00 +0000 2004", MOMENT),
        ("April 15th, 2004 at 2:56 p.m.", MOMENT),
        ("4/15/2004 12:00 AM", MIDNIGHT),
        ("4/15/2004 12:00 PM", MIDNIGHT + 43_200),
        ("2004-04", MIDNIGHT - 14 * 86_400),
        ("2004Q2", MIDNIGHT - 14 * 86_400),
        (20040415, MIDNIGHT),
        (date(2004, 4, 15), MIDNIGHT),
        (datetime(2004, 4, 15, 14, 56), MOMENT),
        (pd.Timestamp("2004-04-15 10:56", tz="America/New_York"), MOMENT),
    ],
)
def test_dates_are_read_as_people_write_them(written, seconds):
    times, clock, _ = read_times([written, None])
    assert clock.dates
    np.testing.assert_array_equal(times, [seconds, np.nan])


@pytest.mark.parametrize(
    ("number", "day", "words"),
    [
        (MOMENT, 86_400, "seconds"),
        (MOMENT * 1000, 86_400_000, "milliseconds"),
        (38_092, 1, "spread"),
    ],
)
def test_numbers_stay_as_written_and_their_range_tells_the_unit(number, day, words):
    times, clock, notes = read_times([str(int(number))])
    assert clock.show(times).tolist() == [number]
    assert clock.span("1d") == pytest.approx(day)
    assert 0 <= number - clock.value("2004-04-15") < day
    assert words in notes[0]


def test_years_take_spans_and_dates():
    clock = read_times(np.array([1999, 2004]))[1]
    assert (clock.span("2y"), clock.span(2), clock.value("2004-01-01")) == (2, 2, 2004)
    assert DATES.value(2004) == DATES.value("2004-01-01")


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series, pd.Categorical, pa.array])
def test_any_kind_of_column_is_read(wrap):
    times = read_times(wrap(["4/15/04 2:56 PM", "", "NA"]))[0]
    np.testing.assert_array_equal(times, [MOMENT, np.nan, np.nan])


def test_the_order_of_day_and_month_is_settled_by_any_row_and_remembered():
    times, clock, _ = read_times(["1/2/2004", "15/4/2004"])
    assert clock.text(times[0]) == "2004-02-01"
    assert clock.value("1/2/2004") == times[0]


def test_an_order_that_no_row_shows_is_asked_for():
    with pytest.raises(InputError, match=r"Row 1 has '1/2/04'.*--day-first or --month-first"):
        read_times(["1/1/04", "1/2/04"])
    days = [
        np.ptp(read_times(["1/1/04", "1/2/04"], day_first=x)[0]) / 86_400 for x in (True, False)
    ]
    assert days == [31, 1]


@pytest.mark.parametrize(
    ("column", "said"),
    [
        (["1", "", "2", "soon"], "Line 5 has the time 'soon'"),
        (["2004-04-15", "2004-02-30"], "Line 3 has the time '2004-02-30'"),
        (["4/15/04 2:56 PM", "4/15/04 14:56 PM"], "Line 3"),
        (["4/15/04", "Apr 15"], "Line 3"),
        (["2004-04-15", "2004-04-16", "17"], "Line 4"),
        ([1.0, np.inf], "Line 3"),
        (["4/15/04", "15/4/04"], "two ways. Line 3 .* day first. Line 2 .* month first"),
    ],
)
def test_an_unreadable_time_names_its_row(column, said):
    with pytest.raises(InputError, match=said):
        read_times(column, row=lambda i: f"Line {i + 2}")


def test_times_without_a_zone_among_others_get_a_note():
    times, clock, notes = read_times(["2004-04-15 14:56", "2004-04-15 15:56+01:00"])
    assert (times.tolist(), clock.zone) == ([MOMENT, MOMENT], "UTC")
    assert "taken as UTC" in notes[0]


@given(
    st.lists(st.datetimes(datetime(1800, 1, 1), datetime(2200, 1, 1)), min_size=1),
    st.sampled_from([None, "UTC", "Asia/Tokyo"]),
)
def test_shown_times_are_the_given_ones_to_the_microsecond(moments, zone):
    column = pd.DatetimeIndex(moments).as_unit("us")
    column = column.tz_localize("UTC").tz_convert(zone) if zone else column
    times, clock, _ = read_times(column)
    clock = Clock(**json.loads(json.dumps(vars(clock))))
    assert (clock.show(times) == column).all()
    np.testing.assert_array_equal(clock.values(clock.show(times)), times)


@pytest.mark.parametrize(
    ("horizon", "words"),
    [
        ("30d", "30 days"),
        ("2 weeks", "2 weeks"),
        (timedelta(hours=36), "36 hours"),
        ("1mo", "1 month"),
    ],
)
def test_a_span_is_put_back_into_words(horizon, words):
    assert DATES.words(DATES.span(horizon)) == words


@pytest.mark.parametrize(
    ("clock", "horizon", "said"),
    [
        (DATES, "30", "needs a unit"),
        (DATES, "3m", "min, h, d, w, mo"),
        (DATES, "-1d", "above 0"),
        (Clock(), "30d", "plain numbers"),
        (Clock(), float("nan"), "above 0"),
    ],
)
def test_a_horizon_with_no_one_meaning_is_refused(clock, horizon, said):
    with pytest.raises(InputError, match=said):
        clock.span(horizon)
