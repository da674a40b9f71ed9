"""Dates, durations and times of day in `kde`, against a direct sum over their numbers."""

import datetime

import numpy as np
import pandas as pd
import pytest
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
