"""Dates, durations and times of day in `kde`, against a direct sum over their numbers."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from matplotlib.dates import date2num
from scipy import stats

import kdeviz

RNG = np.random.default_rng(0)
HOURS = RNG.normal(0, 2, 300).round(2)
START = pd.Timestamp("2024-03-01")
DATES = pd.Series(START + pd.to_timedelta(HOURS * 24, "h"))


def test_dates_go_in_and_come_out():
    d = kdeviz.kde(DATES, bandwidth=datetime.timedelta(hours=12))
    assert d.h == 0.5
    assert d.pdf(START) == pytest.approx(stats.norm.pdf(0, HOURS, 0.5).mean(), rel=1e-3)
    assert d.cdf([START.date(), None]) == pytest.approx(
        [stats.norm.cdf(0, HOURS, 0.5).mean(), np.nan], 1e-3, nan_ok=True
    )
    assert d.cdf(d.quantile([0.1, 0.9])) == pytest.approx([0.1, 0.9])
    ((lower, upper),) = d.hdi(0.9)
    assert d.cdf(upper) - d.cdf(lower) == pytest.approx(0.9, abs=1e-3)
    assert {array.dtype.kind for array in (lower, d.sample(3, seed=0), d.to_frame().x, d.to_frame(d.band()).x)} == {"M"}
    assert d.band(at=[START]).x.tolist() == [(START - pd.Timestamp(0)).days]


def test_durations_are_per_second_and_bounds_may_be_durations():
    seconds = abs(HOURS) * 60
    d = kdeviz.kde(pd.to_timedelta(seconds, "s"), bounds=(datetime.timedelta(0), None))
    plain = kdeviz.kde(seconds, bounds=(0, None))
    assert d.pdf(np.timedelta64(1, "m")) == pytest.approx(plain.pdf(60))
    assert d.quantile(0.5) / np.timedelta64(1, "s") == pytest.approx(plain.quantile(0.5))


@pytest.mark.parametrize("auto", [False, True])
def test_a_time_of_day_wraps_at_midnight(auto):
    times = (START + pd.to_timedelta(HOURS, "h")).round("s").time
    d = kdeviz.kde(times, bandwidth=0.5, debias=False, auto=auto)
    assert d.pdf([datetime.time(0), datetime.time(23)]) == pytest.approx(
        stats.norm.pdf([[0], [-1]], HOURS, 0.5).mean(axis=1), rel=1e-3
    )
    assert isinstance(d.quantile(0.25), datetime.time)
    assert kdeviz.kde(times, **d.settings).pdf(0) == d.pdf(0)
    assert kdeviz.kde(times, bounds=(0, 24)).settings["boundary"] == "reflect"


def test_a_point_of_another_kind_is_refused():
    with pytest.raises(kdeviz.KdevizError, match="Expected a date, not a time of day"):
        kdeviz.kde(DATES).pdf(datetime.time(9))


def test_a_refit_and_a_window_take_dates_too():
    d = kdeviz.kde(DATES).refit(bandwidth=pd.Timedelta(hours=12))
    x, y = d.between(START, START + pd.Timedelta(days=1))
    days = x - (START - pd.Timestamp(0)).days
    assert days[[0, -1]].tolist() == [0, 1]
    assert y == pytest.approx(stats.norm.pdf(days[:, None], HOURS, 0.5).mean(axis=1), rel=1e-3)


def test_notes_name_dates_and_steps_as_such():
    days = np.append(np.full(300, 10), np.arange(500) % 50)
    notes = " ".join(kdeviz.kde(START + pd.to_timedelta(7 * days, "D"), bandwidth="silverman", adjust=0.1).notes)
    assert "exactly 2024-05-10" in notes
    assert "steps of about 7 days" in notes


KOLKATA = pd.Series(pd.Timestamp("2024-03-01 09:13", tz="Asia/Kolkata") + pd.to_timedelta(HOURS * 15, "m"))
CONTAINERS = {
    "Series": lambda dates: dates,
    "Index": pd.DatetimeIndex,
    "objects": lambda dates: dates.astype(object),
    "list": lambda dates: [None, *(date.to_pydatetime() for date in dates)],
    "Arrow Series": lambda dates: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(dates))),
    "Arrow": lambda dates: pa.chunked_array([pa.array(dates)]),
    "Polars": pl.from_pandas,
    "xarray": lambda dates: xr.DataArray(pd.DatetimeIndex(dates)),
    "dateutil": lambda dates: dates.dt.tz_convert("dateutil/Asia/Kolkata"),
    "offset": lambda dates: dates.dt.tz_convert("+05:30"),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_an_instant_is_the_same_in_every_container_and_every_zone(container):
    d = kdeviz.kde(CONTAINERS[container](KOLKATA), bandwidth=pd.Timedelta(minutes=10))
    at = pd.Timestamp("2024-03-01 09:13", tz="Asia/Kolkata")
    expected = stats.norm.cdf(0, HOURS * 15, 10).mean()
    spellings = [at, at.tz_convert("UTC"), at.tz_convert("America/Lima").to_pydatetime(), at.tz_localize(None)]
    for points in (spellings, *spellings, np.datetime64("2024-03-01T09:13"), pl.Series([at.tz_convert("UTC")])):
        assert d.cdf(points) == pytest.approx(expected, rel=1e-3)
    assert abs(d.quantile(expected) - np.datetime64("2024-03-01T09:13")) < np.timedelta64(2, "s")


def test_dates_in_a_zone_lie_where_matplotlib_puts_them():
    sample = kdeviz.Sample(KOLKATA)
    assert [sample.smallest, sample.largest] == pytest.approx(date2num([KOLKATA.min(), KOLKATA.max()]), abs=1e-9)


def test_steady_events_stay_steady_when_the_clocks_go_back():
    events = pd.date_range("2024-11-02 12:00", periods=1440, freq="min", tz="America/New_York")
    d = kdeviz.kde(events, bandwidth=pd.Timedelta(minutes=10))
    assert d.pdf(events[100:-100]) == pytest.approx(1, rel=1e-3)


def test_dates_without_a_zone_meet_an_instant_as_utc():
    d, at = kdeviz.kde(DATES), START.tz_localize("UTC")
    assert d.cdf(at) == d.cdf(at.tz_convert("Asia/Tokyo")) == d.cdf(START)


@pytest.mark.parametrize("container", [pd.Series, list, pl.Series])
def test_durations_keep_their_nanoseconds(container):
    nanoseconds = (300 + 20 * HOURS).round()
    durations = pd.to_timedelta(nanoseconds, "ns")
    d = kdeviz.kde(container(durations if container is list else durations.to_numpy()), bandwidth=pd.Timedelta(9, "ns"))
    plain = kdeviz.kde(nanoseconds, bandwidth=9)
    assert d.quantile([0.1, 0.5]) / np.timedelta64(1, "ns") == pytest.approx(plain.quantile([0.1, 0.5]), abs=0.5)
    assert d.cdf(pd.Timedelta(310, "ns")) == pytest.approx(stats.norm.cdf(310, nanoseconds, 9).mean(), rel=1e-3)
