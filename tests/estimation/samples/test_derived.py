"""Samples made from others are the samples that the changed data would give."""

import dask.array as da
import numpy as np
import pytest

import kdeviz

RANDOM = np.random.default_rng(0)
AMOUNTS = RANDOM.lognormal(0, 1, 4000)
COLUMNS = {
    "some zeros": np.where(RANDOM.random(4000) < 0.3, 0, AMOUNTS),
    "mostly zeros": np.where(RANDOM.random(4000) < 0.9, 0, AMOUNTS),
    "rounded and capped": np.minimum(AMOUNTS.round(1), 5),
}
WEIGHTS = RANDOM.integers(1, 5, 4000)


def assert_same(derived, fresh):
    assert (derived.n, derived.weight_kind) == (fresh.n, fresh.weight_kind)
    assert np.array_equal(derived.masses.values, fresh.masses.values)
    assert derived.effective_n == pytest.approx(fresh.effective_n)
    assert kdeviz.kde(derived).y == pytest.approx(kdeviz.kde(fresh).y, abs=1e-9)


@pytest.mark.parametrize("kind", [None, "sampling", "frequency", "analytic"])
@pytest.mark.parametrize("column", COLUMNS)
def test_derived_samples_equal_fresh_ones(column, kind):
    x, weights = COLUMNS[column], WEIGHTS if kind else None
    sample, kept = kdeviz.Sample(x, weights, kind or "sampling"), ~np.isin(x, [0, 5])
    assert sample.shares([5, 0, -1]) == pytest.approx([np.average(x == v, weights=weights) for v in (5, 0, -1)])
    rest = sample.without([5, 0, -1, 0])
    assert_same(rest, kdeviz.Sample(x[kept], kind and WEIGHTS[kept], kind or "sampling"))
    assert_same(rest.mapped(np.log), kdeviz.Sample(np.log(x[kept]), kind and WEIGHTS[kept], kind or "sampling"))


@pytest.mark.parametrize("cut", [0, 100, 360, 361])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_a_rotated_sample_equals_a_fresh_one(cut, weights):
    angles = np.append(np.random.default_rng(2).uniform(0, 360, 3998), [0, 360])
    fresh = kdeviz.Sample(np.where(angles >= cut, angles - 360, angles), weights)
    assert_same(kdeviz.Sample(angles, weights).rotated(cut, 360), fresh)


def test_nothing_is_left_of_fewer_than_two_distinct_values():
    sample = kdeviz.Sample([1, 1, 2, 3, 3])
    assert sample.without([1, 2]) is None
    assert sample.without([1, 2, 3]) is None
    assert sample.without([]) is sample
    assert kdeviz.Sample([0, 360]).rotated(180, 360) is None


@pytest.mark.parametrize(("function", "message"), [(np.log, "no finite value at 0"), (np.cos, "falls at 1")])
def test_a_function_that_is_not_finite_and_increasing_is_refused(function, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.Sample([0, 1, 2]).mapped(function)


def test_the_resolution_of_a_summary_follows_the_steepest_part_of_its_bulk():
    x = np.random.default_rng(1).uniform(1, 101, 100_000)
    summary = kdeviz.Sample(da.from_array(x, 25_000))
    width = summary.rows.resolution
    assert summary.mapped(lambda v: 3 * v).rows.resolution == pytest.approx(3 * width)
    assert summary.mapped(np.log).rows.resolution == pytest.approx(width / np.quantile(x, 0.01), rel=0.1)
