"""Periodic data."""

import numpy as np
import pytest

import kdeviz
from kdeviz.estimation.rules.crossvalidation import score_function
from tests import direct

RNG = np.random.default_rng(2)
HOURS = RNG.vonmises(0, 6, 300) * 12 / np.pi  # around midnight, with no wrapping yet
X, W = np.append(HOURS[2:] % 24, [0, 24]), RNG.uniform(0.2, 3, 300)
DAY = {"bounds": (0, 24), "boundary": "wrap"}


@pytest.mark.parametrize("h", [0.1, 1.5, 30])
@pytest.mark.parametrize("kernel", ["gaussian", "epan2", "rectangular", "sinc", "fejer"])
def test_the_estimate_is_the_sum_over_all_periods(kernel, h):
    d, at = kdeviz.kde(X, W, kernel=kernel, bandwidth=h, positive=False, **DAY), np.linspace(0, 24, 98)
    expected = direct.pdf(X, at[1:-1], h, kernel, weights=W, **DAY)
    assert d.pdf(at[1:-1]) == pytest.approx(expected, abs=1e-3 * expected.max())
    assert d.y[0] == pytest.approx(d.y[-1], abs=1e-3 * expected.max())
    assert (d.x[0], d.x[-1], np.trapezoid(d.y, d.x)) == (0, 24, pytest.approx(1, abs=0.01))


def test_a_slow_tail_crosses_the_seam_of_a_very_long_period():
    d = kdeviz.kde([0.5, 5e4], kernel="fejer", bandwidth=1, bounds=(0, 1e5), boundary="wrap")
    assert d.pdf(1e5 - 1) == pytest.approx(direct.kernel("fejer", 2)(np.array(1.5)) / 2, rel=1e-4)


@pytest.mark.parametrize("rule", ["auto", "silverman", "sheather-jones", "isj", "cv"])
def test_a_rule_does_not_depend_on_where_the_period_starts(rule):
    found = [kdeviz.kde((HOURS + shift) % 24, bandwidth=rule, **DAY).h for shift in (0, 2, 12)]
    assert found == pytest.approx([kdeviz.kde(HOURS, bandwidth=rule).h] * 3, rel=1e-3)


@pytest.mark.parametrize("widths", [(0.2, 0.5), (1.0, 6.0)], ids=["across the seam", "round and round"])
def test_cross_validation_pairs_values_across_the_seam(widths):
    d, h, n = kdeviz.kde(X, **DAY), np.array(widths), len(X)
    expected = []
    for width in h:
        single, double = (direct.contributions(X, X, w, **DAY) for w in (width, width * np.sqrt(2)))
        expected.append(double.mean() - 2 * (single.sum() - single.trace()) / (n * (n - 1)))
    assert score_function(d.data, d.kernel, d.support, *h)(h) == pytest.approx(expected, rel=1e-3)


def test_the_bands_and_the_densest_set_join_at_the_seam():
    d = kdeviz.kde(X, **DAY)
    for method in ("exact", "approximate", "simultaneous"):
        band = d.band(method=method, at=[0, 24], seed=0, replicates=50)
        assert band.upper[0] == pytest.approx(band.upper[1], rel=1e-3)
        assert not band.notes
    (start, _), (_, end) = d.hdi(0.8)
    assert (start, end) == (0, 24)
