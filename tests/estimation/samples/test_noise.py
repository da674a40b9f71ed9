import dask.array as da
import numpy as np
import pytest

import kdeviz

CENTS = np.random.default_rng(0).integers(-3, 4, 2000)
EXACT = CENTS[1:] / 100


def moves(start, dtype=float):
    return np.diff((start + CENTS.cumsum() / 100).astype(dtype))


@pytest.mark.parametrize("noisy", [moves(100), moves(60_000), moves(1.7e9), moves(100, np.float32)])
@pytest.mark.parametrize("weights", [None, np.arange(1999) % 3 + 0.5])
def test_moves_of_a_price_in_cents_are_the_exact_values(noisy, weights):
    assert len(np.unique(noisy)) > 7
    sample, exact = kdeviz.Sample(noisy, weights), kdeviz.Sample(EXACT, weights)
    assert np.array_equal(sample.masses.values, exact.masses.values)
    assert kdeviz.kde(sample).h == pytest.approx(kdeviz.kde(exact).h)


@pytest.mark.parametrize("unit", [1, 100, 1e-12 / 3, 1e12 / 7])
def test_hidden_ties_are_found_in_any_unit_and_beside_an_outlier(unit):
    d = kdeviz.kde(np.append(moves(100), 1e9) * unit)
    assert d.h == pytest.approx(0.003 * unit)
    assert "discrete" in d.notes[-1]


def test_hidden_ties_are_found_in_a_dask_summary():
    assert kdeviz.kde(da.from_array(moves(100), 500)).h == pytest.approx(0.003)


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 3, 1e12, 1e12 + 1, 2e15, 2e15 + 1],
        np.array([1, 2, 3, 4, 1e12]) / 3,
        np.add.outer([1.7e9, 1.8e9], [0.001, 0.002, 0.003]).ravel(),
        np.add.outer([1000, 2000], [0, 0.5]).ravel(),
        np.add.outer([1, 2, 3], [1e-4, 2e-4]).ravel() / 7,
        np.add.outer([1, 2], np.arange(100) * 1e-10).ravel() / 7,
    ],
)
def test_real_fine_structure_is_left_alone(values):
    assert np.array_equal(kdeviz.Sample(np.repeat(values, 9)).masses.values, np.sort(values))
