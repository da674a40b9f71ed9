"""The column that a table opens on, judged by its values."""

import numpy as np
import pandas as pd
import pytest

from kdeviz.data.roles import default_column, no_column_stands_out

RNG = np.random.default_rng(0)
SIZE = 90
MASS = RNG.normal(50, 5, SIZE).round(2)
DAYS = pd.date_range("2024-01-01", periods=200).day.to_numpy()


@pytest.mark.parametrize(
    "first",
    [
        pytest.param(RNG.permutation(SIZE) + 101, id="shuffled cases"),
        pytest.param(np.repeat(np.arange(1, 31), 3), id="cases of three rows"),
        pytest.param(DAYS[:SIZE], id="days of the month"),
        pytest.param(DAYS[np.sort(RNG.choice(200, SIZE, replace=False))], id="some days of the month"),
        pytest.param(np.geomspace(1e4, 1, SIZE), id="logarithmic axis"),
        pytest.param(np.cumsum(RNG.uniform(0.7, 1.3, SIZE)), id="uneven axis"),
        pytest.param(np.tile(np.linspace(0, 2.9, 30), 3), id="sweeps"),
        pytest.param(np.where(np.arange(SIZE) % 10, np.nan, MASS), id="nearly empty"),
    ],
)
def test_the_default_passes_over_what_is_no_measurement(first):
    assert default_column(pd.DataFrame({"a": first, "b": MASS})) == "b"


@pytest.mark.parametrize(
    "first",
    [
        pytest.param(np.sort(MASS), id="sorted sample"),
        pytest.param(np.sort(RNG.integers(18, 50, SIZE)), id="sorted ages"),
        pytest.param(RNG.integers(1, 32, SIZE), id="scores up to 31"),
        pytest.param(RNG.integers(99_000, 103_000, SIZE), id="pressures"),
        pytest.param(100 + RNG.normal(size=SIZE).cumsum(), id="random walk"),
    ],
)
def test_a_measurement_that_resembles_those_is_the_default(first):
    assert default_column(pd.DataFrame({"Column 1": first, "Column 2": MASS})) == "Column 1"


@pytest.mark.parametrize("growth", [0, 0.01])
def test_four_sensors_are_no_quotes(growth):
    wells = (1 + growth * np.arange(SIZE))[:, None] * [1.0, 1.1, 0.9, 0.95] + RNG.normal(0, 0.01, (SIZE, 4))
    assert default_column(pd.DataFrame(wells, columns=list("abcd"))) == "a"


def test_no_column_stands_out_among_many_measurements_without_a_close():
    table = pd.DataFrame(RNG.normal(size=(SIZE, 8)), columns=list("abcdefgh"))
    assert no_column_stands_out(table)
    assert not no_column_stands_out(table.rename(columns={"h": "Close"}))
    assert not no_column_stands_out(table.assign(a=1, b=range(SIZE), c=DAYS[:SIZE]))
