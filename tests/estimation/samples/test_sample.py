import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from scipy import stats

import kdeviz
from kdeviz.quantities import DATE
from tests import direct


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.33333334] * 10,), "All values are equal"),
        (([],), "the data are empty"),
        (([np.nan, None],), "all 2 are missing"),
        (([7],), "only one value"),
        (([1, 2, 3, 4, 5], [0, 0, 3, 0, 0]), "Only one value has weight"),
        (([1, 2], [0, 0]), "All weights are zero"),
        (([1, 2, 3], [1, -2, 1]), r"negative.*smallest: -2"),
        (([1, 2, 3], [1, 2]), "2 weights for 3 values"),
        (([1, 2, 3], [1, np.inf, 1]), "must be finite"),
        (([1, 2, 3], [1, 2.5, 1], "frequency"), "whole numbers, not 2.5"),
        (([1, 2, 3], [1, 2, 1], "other"), "Unknown weight kind"),
        ((["a", "b"],), "must be real numbers"),
        (([1j, 2],), "must be real numbers"),
        (([1, 2, 3], pd.date_range("2020", periods=3)), "weights must be real numbers"),
        ((np.eye(3),), "one column"),
        ((2**60 + np.arange(100),), "cannot tell these values apart.*steps of 256"),
        (([10**30, 10**30 + 1, None],), "cannot tell these values apart"),
        (([2**60] * 3,), "All values are equal"),
        (([1, 2], [1, 1e200], "frequency"), "more than can be counted"),
        (([-1.7e308, 0, 1.7e308],), "Rescale"),
    ],
)
def test_unusable_data_are_refused_with_the_cause(arguments, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.kde(*arguments)


def test_scale_is_the_sd_where_the_iqr_is_zero():
    assert kdeviz.kde([1, 1, 1, 1, 2], bandwidth="silverman").h == pytest.approx(0.9 * 0.2**0.5 * 5**-0.2)


@pytest.mark.parametrize(
    "x",
    [
        [1, None, 2, np.inf, 4, -np.inf, 8],
        np.ma.array([1, 0, 2, 0, 4, 0, 8], mask=[0, 1, 0, 1, 0, 1, 0]),
        pd.Series([1, pd.NA, 2, pd.NA, 4, None, 8], dtype="Int64"),
        pd.Series([1, pd.NA, 2, np.nan, 4, None, 8], dtype=object),
        pl.Series([1, None, 2, None, 4, None, 8]),
    ],
)
def test_missing_values_are_skipped_and_counted_with_their_weights(x):
    for weights, kept in ((None, None), ([1, 9, 2, 9, 3, 9, 4], [1, 2, 3, 4])):
        d = kdeviz.kde(x, weights)
        assert np.array_equal(d.y, kdeviz.kde([1, 2, 4, 8], kept).y)
        assert d.notes[0] == "3 missing or infinite values skipped."


def test_callers_arrays_are_neither_changed_nor_kept():
    x, weights = np.array([3.0, 1, 2]), np.array([4.0, 5, 6])
    for given in (None, weights):
        sample = kdeviz.Sample(x, given)
        assert (list(x), list(weights)) == ([3, 1, 2], [4, 5, 6])
        assert not np.shares_memory(sample.masses.values, x)


@pytest.mark.parametrize("kind", ["normal", "tied", "offset"])
@pytest.mark.parametrize("n", [8, 1001, 300_000])
def test_summaries_match_numpy_and_scipy(kind, n):
    x = direct.make_sample(kind, n)
    sample, p = kdeviz.Sample(x), [0, 0.1, 0.25, 0.5, 0.75, 1]
    assert sample.quantile(p) == pytest.approx(np.quantile(x, p, method="averaged_inverted_cdf"), rel=1e-15)
    assert sample.moments == pytest.approx((x.mean(), x.std(), stats.skew(x), stats.kurtosis(x)), rel=1e-6, abs=1e-5)
    edges = np.linspace(x.min(), x.max(), 12)
    assert sample.histogram(edges) == pytest.approx(np.histogram(x, edges, density=True)[0])
    assert sample.ecdf(edges) == pytest.approx(stats.ecdf(x).cdf.evaluate(edges))
    ranks = (np.arange(400) * (n - 1) / 399 + 0.5).astype(int) if n > 400 else np.arange(n)
    assert np.array_equal(sample.order_statistics(400), np.sort(x)[ranks])


def test_an_outlier_too_large_to_add_h_to_costs_no_digits():
    x = np.append(direct.make_sample("normal", 5000), [-1e30, 1e30])
    d, at = kdeviz.kde(x), np.linspace(-3, 3, 400)
    assert d.pdf(at) == pytest.approx(direct.pdf(x, at, d.h), abs=4e-5)
    assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "x", [xr.DataArray([1, 2, 4, 8]), {1: 0, 2: 0, 4: 0, 8: 0}.keys(), dict(enumerate([1, 2, 4, 8])).values()]
)
def test_xarray_in_memory_and_views_of_a_dict_are_columns(x):
    assert np.array_equal(kdeviz.kde(x).y, kdeviz.kde([1, 2, 4, 8]).y)
    assert kdeviz.value_at_risk(x) == kdeviz.value_at_risk([1, 2, 4, 8])


def test_whole_numbers_that_floating_point_blurs_get_a_note():
    assert "rounds to steps of 256" in kdeviz.Sample(2**60 + np.arange(5000)).notes[0]
    assert kdeviz.Sample(2**60 + 10**9 * np.arange(5000)).notes == ()


def test_dates_are_days_since_1970_and_keep_their_weights():
    dates = pd.Series(pd.to_datetime(["1970-01-11", "1970-01-01", None]))
    sample = kdeviz.Sample(dates.sort_values(), pd.Series([9, 1, 5]))
    assert (sample.quantity.kind, sample.n) == ("date", 2)
    assert sample.shares([0, 10]) == pytest.approx([0.1, 0.9])


@pytest.mark.parametrize("n", [100, 200_000])
def test_a_quantity_is_given_when_a_sample_is_made_and_cannot_be_changed(n):
    sample = kdeviz.Sample(direct.make_sample("normal", n), quantity=DATE)
    assert sample.quantity == sample.overview().quantity == sample.with_largest_as(-9).quantity == DATE
    with pytest.raises(AttributeError):
        sample.quantity = DATE
