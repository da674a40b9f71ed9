import numpy as np
import pandas as pd
import pytest

from kdeviz import Sample


def found(*data):
    return Sample(*data).recording.point_masses


@pytest.mark.parametrize("n", [300, 3000, 300_000])
@pytest.mark.parametrize("steps_per_sd", [1, 3, 10, 100, 1000])
def test_rounding_makes_no_point_mass(n, steps_per_sd):
    assert found(np.round(np.random.default_rng(n).normal(69, steps_per_sd, n))) == ()


@pytest.mark.parametrize("n", [30, 1000, 100_000])
def test_zeros_and_a_cap_are_found(n):
    x = np.clip(np.random.default_rng(0).normal(0.5, 1, n), 0, 1)
    assert found(x) == (0, 1)
    assert found(np.round(x, 2)) == (0, 1)


def test_values_recorded_to_fewer_digits_than_the_rest_are_no_point_masses():
    x = np.random.default_rng(0).normal(0, 2, 20_000)
    assert found(np.append(x[:10_000].round(1), x[10_000:].round(3))) == ()


def test_several_heavy_values_side_by_side_are_all_found():
    rng = np.random.default_rng(0)
    assert found(np.append(rng.integers(0, 5, 900), rng.uniform(0, 4, 100))) == (0, 1, 2, 3, 4)


def test_float_noise_does_not_make_zero_stand_out():
    prices = np.round(100 + np.cumsum(np.random.default_rng(0).integers(-9, 10, 50_000)) / 100, 2)
    assert found(np.diff(prices * 1.1)) == ()


def test_a_heavy_weight_is_no_point_mass_but_a_frequency_is():
    x, weights = np.linspace(0, 1, 101), np.where(np.arange(101) == 50, 40, 1)
    assert found(x, weights, "sampling") == ()
    assert found(x, weights, "frequency") == (0.5,)


def test_a_dask_summary_shows_its_point_masses_and_no_others():
    da = pytest.importorskip("dask.array")
    x = np.random.default_rng(0).lognormal(2, 1, 200_000)
    assert found(da.from_array(x, chunks=50_000)) == ()
    assert found(da.from_array(np.append(x, np.zeros(9000)), chunks=50_000)) == (0,)


@pytest.mark.parametrize(
    ("file", "column", "expected"),
    [
        ("seattle_weather", "precipitation", (0,)),
        ("seattle_weather", "temp_max", ()),
        ("boston_housing", "medv", (50,)),
        ("boston_housing", "age", (100,)),
        ("boston_housing", "zn", (0,)),
        ("stamps", "x", ()),
    ],
)
def test_real_columns(shared_data, file, column, expected):
    assert found(pd.read_csv(shared_data / "shapes" / f"{file}.csv")[column]) == expected
