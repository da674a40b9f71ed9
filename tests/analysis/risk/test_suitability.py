import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.analysis.risk.suitability import doubt_about, looks_like_returns
from kdeviz.analysis.risk.windows import row_noun
from kdeviz.data.columns import select

RNG = np.random.default_rng(0)
RETURNS = RNG.standard_t(3, 500) / 100


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (RETURNS, True),
        (100 * RETURNS + 0.3, True),
        (np.where(RNG.random(500) < 0.9, 0, RETURNS), True),
        (RNG.normal(1.5, 1, 500), False),
        (np.sin(np.arange(500) / 58) + RETURNS, False),
        (np.diff(RNG.normal(size=500)), False),
        (np.zeros(500), False),
    ],
)
def test_returns_go_both_ways_and_do_not_foretell_the_next(values, expected):
    assert looks_like_returns(values) is expected


@pytest.mark.parametrize(
    ("file", "name", "transform", "doubted"),
    [
        ("shapes/earthquakes.csv", "mag", "none", True),
        ("shapes/earthquakes.csv", "mag", "differences", True),
        ("shapes/seattle_weather.csv", "temp_min", "none", True),
        ("prices/djia_2007_2015.csv", "price", "log-returns", False),
        ("prices/tsx_2007_2015.csv", "price", "differences", False),
    ],
)
def test_real_measurements_are_doubted_and_real_returns_are_not(shared_data, file, name, transform, doubted):
    table = kdeviz.read(shared_data / file)
    column = select(table, name, transform=transform)
    assert bool(doubt_about(table, column, transform)) is doubted
    assert looks_like_returns(column.values) is not doubted


@pytest.mark.parametrize(("step", "noun"), [("B", "day"), ("D", "day"), ("W", "row"), ("2D", "row"), ("bh", "row")])
def test_rows_are_days_only_if_they_are_a_day_apart(step, noun):
    dates = pd.date_range("2020", periods=300, freq=step).to_numpy()
    assert (row_noun(dates), row_noun(dates.repeat(2)), row_noun(None)) == (noun, "row", "row")
