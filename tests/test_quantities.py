"""Dates, durations and times of day as floats and as text."""

import datetime

import numpy as np
import pandas as pd
import pytest

from kdeviz import KdevizError
from kdeviz.quantities import DATE, DURATION, NUMBER, TIME_OF_DAY, Quantity

NOON = datetime.datetime(2024, 3, 1, 12)
DAYS = (NOON - datetime.datetime(1970, 1, 1)) / datetime.timedelta(days=1)
IN_TOKYO = Quantity("date", "days", "Asia/Tokyo")


@pytest.mark.parametrize(
    ("values", "quantity", "number"),
    [
        ([None, NOON], DATE, DAYS),
        ([pd.NaT, NOON.date()], DATE, DAYS - 0.5),
        (np.array(["NaT", NOON], "M8[ns]"), DATE, DAYS),
        (np.ma.masked_array(np.array([NOON, NOON], "M8[s]"), [True, False]), DATE, DAYS),
        (pd.Series([None, NOON]).dt.tz_localize("Asia/Tokyo"), IN_TOKYO, DAYS - 9 / 24),
        (pd.DatetimeIndex([None, NOON], tz="Asia/Tokyo"), IN_TOKYO, DAYS - 9 / 24),
        (pd.Series([None, NOON], dtype="timestamp[us][pyarrow]"), DATE, DAYS),
        ([np.nan, datetime.timedelta(minutes=1.5)], DURATION, 90),
        (pd.to_timedelta([None, "1500ns"]), DURATION, 1.5e-6),
        (pd.Series([None, datetime.time(9, 30)]), TIME_OF_DAY, 9.5),
        (pd.Series([None, datetime.time(9, 30)], dtype="time64[us][pyarrow]"), TIME_OF_DAY, 9.5),
        ([None, 2], NUMBER, 2),
    ],
)
def test_values_become_floats(values, quantity, number):
    assert Quantity.of(values) == quantity
    np.testing.assert_array_equal(quantity.to_floats(values), [np.nan, number])


def test_floats_become_values_again():
    assert DATE.from_floats(DAYS) == np.datetime64(NOON)
    assert DURATION.from_floats([1.5, np.nan]).tolist() == [datetime.timedelta(seconds=1.5), None]
    assert TIME_OF_DAY.from_floats([[9.5, 25]]).tolist() == [[datetime.time(9, 30), datetime.time(1)]]


@pytest.mark.parametrize("values", [datetime.time(9), [NOON, "soon"]])
def test_another_kind_of_value_is_refused(values):
    with pytest.raises(KdevizError, match="Expected a date"):
        DATE.to_floats(values)


@pytest.mark.parametrize(
    ("quantity", "value", "within", "text"),
    [
        (DATE, DAYS, None, "2024-03-01 12:00"),
        (DATE, DAYS + 0.4, 2, "2024-03-01"),
        (DURATION, 7731.2, None, "2h 8m 51.2s"),
        (DURATION, 7731.2, 100, "2h 9m"),
        (DURATION, 59.9999, 0.1, "1m"),
        (DURATION, -0.0512, None, "-51.2ms"),
        (TIME_OF_DAY, 23.9999, 0.1, "00:00"),
        (Quantity(unit="hPa"), 1011.5083, 0.05, "1011.5 hPa"),
    ],
)
def test_a_value_is_written_as_finely_as_asked(quantity, value, within, text):
    assert quantity.write(value, within) == text


def test_a_difference_is_a_length_of_time():
    written = [DATE.write_difference(days) for days in (1000, 12.34, 0.25)] + [TIME_OF_DAY.write_difference(0.51)]
    assert written == ["2.74 years", "12.3 days", "6h", "30m 36s"]


@pytest.mark.parametrize(
    ("quantity", "lower", "upper", "labels"),
    [
        (DATE, 10_000, 20_000, "2000, 2010, 2020"),
        (DATE, 19_700, 19_990, "2024-01, 2024-04, 2024-07"),
        (DATE, 19_783, 19_805, "2024-03-04, 2024-03-11, 2024-03-18"),
        (DATE, 19_783.4, 19_784.2, "2024-03-01 12:00, 2024-03-01 18:00, 2024-03-02 00:00"),
        (DURATION, 7000, 13_000, "2h, 2h 30m, 3h, 3h 30m"),
        (DURATION, -0.1, 1.2, "0s, 500ms, 1s"),
        (TIME_OF_DAY, 0, 24, "00:00, 06:00, 12:00, 18:00, 00:00"),
        (Quantity(unit="ms"), 0.95, 1.31, "1, 1.1, 1.2, 1.3"),
    ],
)
def test_ticks_are_round(quantity, lower, upper, labels):
    assert ", ".join(tick.label for tick in quantity.ticks(lower, upper, most=5)) == labels


@pytest.mark.parametrize("quantity", [NUMBER, DATE, DURATION, IN_TOKYO])
def test_any_range_gets_a_few_distinct_ticks_inside_it(quantity):
    for span in np.geomspace(1e-7, 1e6, 200):
        ticks = quantity.ticks(19_783.123, 19_783.123 + span)
        assert 1 <= len({tick.label for tick in ticks}) == len(ticks) <= 8
        assert 19_783.123 - span / 1e3 <= ticks[0].value <= ticks[-1].value <= 19_783.123 + span * 1.001


@pytest.mark.parametrize(
    ("zone", "lower", "upper", "labels"),
    [
        ("Asia/Kolkata", "2024-03-01 08:50", "2024-03-01 12:10", "09:00, 10:00, 11:00, 12:00"),
        ("America/New_York", "2024-11-03 00:00", "2024-11-03 02:10", "00:00, 01:00, 01:00, 02:00"),
        ("America/New_York", "2024-03-09 17:00", "2024-03-10 13:00", "18:00, 00:00, 06:00, 12:00"),
        ("America/New_York", "2024-11-01 20:00", "2024-11-05 01:00", "11-02, 11-03, 11-04, 11-05"),
        ("Asia/Tokyo", "2023-12-20", "2024-09-01", "24-01, 24-04, 24-07"),
    ],
)
def test_ticks_are_round_on_the_zones_clock(zone, lower, upper, labels):
    quantity = Quantity("date", "days", zone)
    ticks = quantity.ticks(*(pd.Timestamp(end, tz=zone).timestamp() / 86_400 for end in (lower, upper)), most=5)
    assert ", ".join(tick.label[-5:] for tick in ticks) == labels
    for value, label in ticks:
        assert pd.Timestamp(round(value * 86_400), unit="s", tz=zone).tz_localize(None) == pd.Timestamp(label)


def test_a_zone_still_writes_a_date_that_a_zoom_has_taken_far_out():
    assert IN_TOKYO.write(1e9, within=1) == str(np.datetime64(10**9, "D"))
