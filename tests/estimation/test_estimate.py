"""Boundaries, the distribution functions, invariances, and settings."""

import pickle

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import integrate, ndimage, optimize, stats

import kdeviz
from tests import direct

KERNELS = [*direct.JANN, *direct.FEJER]
seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
samples = st.lists(st.integers(-4000, 4000), min_size=2, max_size=60).filter(lambda v: len(set(v)) > 1)
smooth_kernels = st.sampled_from([name for name in KERNELS if name != "rectangular"])


@seeded
@given(samples, st.sampled_from(KERNELS), st.floats(0.5, 2e4), st.sampled_from([None, "data", (-4000, 4000)]))
@example([0, 513], "fejer-type", 1.0, (-4000, 4000))
def test_area_is_one(values, kernel, h, bounds):
    d = kdeviz.kde(values, kernel=kernel, bandwidth=h, bounds=bounds, positive=False)
    assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


@seeded
@given(samples, smooth_kernels, st.integers(-(10**10), 10**10))
def test_shifting_the_data_shifts_the_curve(values, kernel, shift):
    x = np.array(values, dtype=float)
    plain, shifted = (kdeviz.kde(v, kernel=kernel, bandwidth=50) for v in (x, x + shift))
    assert shifted.pdf(plain.x + shift) == pytest.approx(plain.y, abs=1e-4 * plain.y.max())


@seeded
@given(samples, st.sampled_from(["gaussian", "epan2", "parzen"]), st.floats(-12, 12))
@pytest.mark.filterwarnings("ignore::kdeviz.KdevizWarning")
def test_scaling_the_data_scales_the_curve(values, kernel, exponent):
    x, factor = np.array(values, dtype=float), 10**exponent
    plain, scaled = (kdeviz.kde(v, kernel=kernel) for v in (x, x * factor))
    assert scaled.h == pytest.approx(plain.h * factor, rel=1e-6)
    assert scaled.pdf(plain.x * factor) * factor == pytest.approx(plain.y, abs=1e-4 * plain.y.max())


@pytest.mark.parametrize("h", [2, 10, 100, 1e7])
def test_whole_numbers_reflected_in_their_extremes_are_flat(h):
    d = kdeviz.kde(np.arange(1, 101), bounds="data", bandwidth=h)
    assert d.y == pytest.approx(1 / 99, rel=1e-4)
    assert (d.x[0], d.x[-1]) == (1, 100)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("h", [0.03, 1.0])
def test_an_even_sample_reflects_to_a_flat_line(kernel, h):
    d = kdeviz.kde((np.arange(20_000) + 0.5) / 20_000, kernel=kernel, bounds=(0, 1), bandwidth=h)
    assert d.y == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("kernel", direct.JANN)
def test_linear_boundary_recovers_a_ramp_at_both_ends(kernel):
    x = np.sqrt((np.arange(50_000) + 0.5) / 50_000)
    d = kdeviz.kde(x, kernel=kernel, bounds=(0, 1), boundary="linear", bandwidth=0.15)
    assert d.y == pytest.approx(2 * d.x, abs=2e-3)
    assert list(d.pdf([-0.01, 1.01])) == [0, 0]


def test_adaptive_estimate_survives_a_negative_linear_pilot():
    x = np.concatenate(([0.0], np.linspace(0.5, 0.9, 200)))
    d = kdeviz.kde(x, bounds="data", boundary="linear", bandwidth=0.3, adaptive=1)
    assert np.isfinite(d.y).all()
    assert any("pilot" in note for note in d.notes)


def test_positive_part_is_the_default():
    x = direct.make_sample("normal", 50)
    signed = kdeviz.kde(x, kernel="sinc", positive=False)
    assert signed.y.min() < 0
    assert np.array_equal(kdeviz.kde(x, kernel="sinc").y, np.maximum(signed.y, 0))


def test_points_gives_that_many_evenly_spaced():
    d = kdeviz.kde([0.2, 0.3, 0.6], points=11, bounds=(0, 1))
    assert d.x == pytest.approx(np.linspace(0, 1, 11))
    assert list(d.to_frame().columns) == ["x", "density"]
    assert np.array_equal(d.to_frame(d.band()).upper, d.band().upper)


def test_pdf_keeps_the_shape_of_its_argument():
    d = kdeviz.kde([-1, 1], bandwidth=1)
    assert d.pdf(0) == pytest.approx(stats.norm.pdf(1))
    assert d.pdf(np.zeros((2, 3))).shape == (2, 3)
    assert d.pdf([]).shape == (0,)
    assert np.array_equal(d.pdf([np.nan, np.inf, -np.inf]), [np.nan, 0, 0], equal_nan=True)


@pytest.mark.parametrize("kind", direct.KINDS)
def test_cdf_is_the_mixture_of_normal_cdfs_and_quantile_inverts_it(kind):
    x = direct.make_sample(kind, 2000)
    d, p = kdeviz.kde(x, points=10), np.array([0.5, 0.001, 0.01, 0.3, 0.999])
    quantiles = d.quantile(p)
    assert d.cdf(quantiles) == pytest.approx(p, abs=1e-7)
    assert stats.norm.cdf((quantiles[:, None] - x) / d.h).mean(axis=1) == pytest.approx(p, abs=5e-5)
    assert list(d.cdf([-np.inf, np.inf])) == [0, 1]


@pytest.mark.parametrize("options", [{"kernel": "fejer"}, {"bounds": "data", "boundary": "linear"}, {"adaptive": 1}])
def test_cdf_and_draws_follow_the_positive_part_scaled_to_one(options):
    d = kdeviz.kde(direct.make_sample("normal", 60), **options)
    x = np.linspace(d.x[0], d.x[-1], 40_001)
    area = np.cumsum(d.pdf(x))
    assert d.cdf(x) == pytest.approx(area / area[-1], abs=2e-3)
    assert stats.kstest(d.sample(20_000, seed=1), d.cdf).pvalue > 0.01
    assert np.array_equal(d.sample(5, seed=1), d.sample(5, seed=1))


@pytest.mark.parametrize("kernel", ["sinc", "vallee-poussin", "fejer-type"])
def test_far_lobes_are_no_probability(kernel):
    x = direct.make_sample("normal", 1000)
    d, grid = kdeviz.kde(x, kernel=kernel), np.linspace(-8, 8, 4001)
    heights = direct.pdf(x, grid, d.h, kernel)
    stretch = ndimage.label(heights > 0)[0]
    heights *= np.isin(stretch, stretch[grid.searchsorted(x)]) & (heights > 0)
    constant = optimize.brentq(lambda c: np.trapezoid(np.maximum(heights - c, 0), grid) - 1, -0.01, 0.1)
    area = integrate.cumulative_trapezoid(np.maximum(heights - max(constant, 0), 0), grid, initial=0)
    assert d.cdf(grid) == pytest.approx(area / area[-1], abs=2e-4)
    assert d.quantile(0.01) == pytest.approx(stats.norm.ppf(0.01), abs=0.15)
    draws = d.sample(20_000, seed=1)
    assert draws.std() == pytest.approx(x.std(), rel=0.03)
    assert stats.kstest(draws, d.cdf).pvalue > 0.01


def test_only_fejers_kernel_has_a_note_on_its_tails():
    x = direct.make_sample("normal", 100)
    noted = [name for name in KERNELS if any("tails" in note for note in kdeviz.kde(x, kernel=name).notes)]
    assert noted == ["fejer"]


@pytest.mark.parametrize(
    ("x", "bounds"),
    [
        ([0.2, 0.5, np.nextafter(1, 2)], (0, 1)),
        ([0.3 - 0.1 - 0.2, 0.5, 0.9], (0, 1)),
        (np.array([0.01, 0.05, 0.1], dtype=np.float32), (0, 0.1)),
    ],
)
def test_a_value_one_rounding_error_past_a_bound_counts_as_on_it(x, bounds):
    on, h = np.clip(np.array(x, dtype=float), *bounds), bounds[1] / 5
    at = np.linspace(*bounds, 9)
    assert kdeviz.kde(x, bounds=bounds, bandwidth=h).pdf(at) == pytest.approx(direct.pdf(on, at, h, bounds=bounds))


def test_a_value_barely_past_a_bound_is_written_with_the_digits_that_show_it():
    with pytest.raises(kdeviz.KdevizError, match=r"upper bound 1 \(largest: 1.000000000001\)"):
        kdeviz.kde([0.2, 0.5, 1 + 1e-12], bounds=(0, 1))


def test_a_result_is_unchanged_by_later_settings():
    estimator = kdeviz.Estimator(bandwidth=1, points=20)
    d = estimator.fit([-1, 1])
    estimator.param.update(kernel="epan2", points=30)
    assert (len(d.x), d.pdf(0)) == (20, pytest.approx(stats.norm.pdf(1)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "normal"}, "Unknown kernel 'normal'. Choose from: gaussian"),
        ({"bandwith": 1}, "Unknown setting 'bandwith'"),
        ({"bandwidth": -1}, "positive number or one of auto.*not -1"),
        ({"bandwidth": float("nan")}, "not nan"),
        ({"bandwidth": 1e-200}, "out of all proportion"),
        ({"adjust": 0}, "adjust must be a positive number"),
        ({"points": 9}, "10 or more"),
        ({"adaptive": 1.5}, "whole number"),
        ({"bounds": (2, 1)}, "lower below upper"),
        ({"bounds": (0, None)}, r"2 values lie below the lower bound 0 \(smallest: -1.2\)"),
        ({"bounds": (None, 4)}, r"1 value lies above the upper bound 4 \(largest: 5\)"),
        ({"kernel": "sinc", "bandwidth": "silverman"}, "variance.*one of: cv, fourier, fourier-damped, theoretical"),
        ({"kernel": "fejer", "bandwidth": "theoretical"}, "only for fejer-type"),
        ({"kernel": "fejer-type", "gamma": 2}, "at most"),
        ({"kernel": "sinc", "adaptive": 1}, "non-negative kernel"),
        ({"kernel": "fejer", "bounds": "data", "boundary": "linear"}, "needs the kernel's variance"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(options, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.kde([-1.2, -0.5, 1, 2, 5], **options)


@pytest.mark.parametrize("kernel", ["gaussian", "parzen", "fejer-type"])
def test_settings_and_results_can_go_to_another_process(kernel):
    estimator = kdeviz.Estimator(kernel=kernel, bounds="data")
    estimator.adjust = 2
    d = estimator.fit(direct.make_sample("normal", 50))
    expected = d.cdf(0.3)
    assert pickle.loads(pickle.dumps(d)).cdf(0.3) == expected
    assert pickle.loads(pickle.dumps(estimator)).fit(direct.make_sample("normal", 50)).cdf(0.3) == expected
