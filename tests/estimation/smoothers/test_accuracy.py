"""The accuracy promise: the fast estimate against the direct sum."""

from functools import cache

import numpy as np
import pytest

import kdeviz
from tests import direct

pytestmark = pytest.mark.filterwarnings("ignore::kdeviz.KdevizWarning")
KERNELS = [*direct.JANN, *direct.FEJER]


@cache
def prepared(kind, n):
    x = direct.make_sample(kind, n)
    return x, kdeviz.Sample(x)


def promise(kernel):
    return 1e-4 if kernel == "gaussian" or kernel in direct.FEJER else 1e-3


def boundary_cases(x, kernel):
    yield None, "none"
    for boundary in ("reflect", "renormalize", "linear", "none"):
        if boundary != "linear" or kernel in direct.JANN:
            yield "data", boundary
            yield (x.min() - 0.01, None), boundary


def probes(density, count):
    """Points of the curve: spread over it, around its peak, and at both ends."""
    last = len(density.x) - 1
    highest = np.argsort(-density.y)[: 5 * count : 10]
    return np.unique(np.concatenate((np.linspace(0, last, count).astype(int), highest, [1, last - 1])))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("kind", direct.KINDS)
@pytest.mark.parametrize("n", [8, 3000])
def test_curve_matches_the_direct_sum_under_every_boundary_method(n, kind, kernel):
    x, sample = prepared(kind, n)
    for bounds, boundary in boundary_cases(x, kernel):
        d = kdeviz.kde(sample, kernel=kernel, bounds=bounds, boundary=boundary, positive=False)
        chosen = probes(d, 24)
        expected = direct.pdf(x, d.x[chosen], d.h, kernel, bounds, boundary)
        assert abs(d.y[chosen] - expected).max() <= promise(kernel) * expected.max(), (bounds, boundary)


@pytest.mark.parametrize("kernel", direct.JANN)
@pytest.mark.parametrize("kind", direct.KINDS)
def test_a_million_values_match_the_direct_sum_under_every_boundary_method(kind, kernel):
    x, sample = prepared(kind, 1_000_000)
    for boundary in ("reflect", "renormalize", "linear", "none"):
        d = kdeviz.kde(sample, kernel=kernel, bounds="data", boundary=boundary, positive=False)
        peak = d.x[d.y.argmax()]
        at = np.array([x.min(), x.min() + d.h / 3, peak, peak + 0.77 * d.h, x.max()])
        # The kernel soon ends, so farther values only count in the total. The extremes keep the bounds.
        near = np.zeros(len(x), dtype=bool)
        for centre in (x.min(), peak, x.max()):
            near |= abs(x - centre) < (direct.REACH.get(kernel, 1) + 0.8) * d.h
        halved = boundary == "reflect"
        expected = direct.pdf(x[near], at, d.h, kernel, "data", boundary) * (near.sum() - halved) / (len(x) - halved)
        on_curve = d.pdf(np.concatenate((at, d.x)))[: len(at)]
        assert abs(on_curve - expected).max() <= promise(kernel) * expected.max(), boundary


@pytest.mark.parametrize("kernel", direct.FEJER)
@pytest.mark.parametrize("kind", ["normal", "cauchy", "outlier", "tied"])
def test_slow_tails_are_summed_in_full_on_a_million_values(kind, kernel):
    x, sample = prepared(kind, 1_000_000)
    d = kdeviz.kde(sample, kernel=kernel, positive=False)
    chosen = [d.y.argmax(), d.y.argmin(), len(d.x) // 3, len(d.x) // 2]
    expected = direct.pdf(x, d.x[chosen], d.h, kernel)
    assert abs(d.y[chosen] - expected).max() <= 1e-4 * expected.max()


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("h", [0.003, 0.3, 30])
def test_pdf_is_the_direct_sum_at_unsorted_points_near_and_far(kernel, h):
    x = direct.make_sample("log-normal", 700)
    weights = np.random.default_rng(1).exponential(size=700)
    at = np.random.default_rng(2).permutation(np.concatenate((x, np.linspace(-3, 30, 900), [-1e9, 5e3, 1e5])))
    expected = direct.pdf(x, at, h, kernel, weights=weights)
    d = kdeviz.kde(x, weights, kernel=kernel, bandwidth=h, positive=False)
    assert abs(d.pdf(at) - expected).max() <= promise(kernel) * expected.max()


@pytest.mark.parametrize("kernel", KERNELS)
def test_heavy_ties_among_continuous_values_are_exact_on_a_dense_grid(kernel):
    x = np.concatenate((np.full(1500, 0.123), np.full(500, 0.4), direct.make_sample("normal", 1000)))
    at = np.linspace(-0.5, 1, 1500)
    expected = direct.pdf(x, at, 0.11, kernel)
    d = kdeviz.kde(x, kernel=kernel, bandwidth=0.11, positive=False)
    assert abs(d.pdf(at) - expected).max() <= promise(kernel) * expected.max()


@pytest.mark.parametrize("kernel", direct.JANN)
@pytest.mark.parametrize("boundary", ["reflect", "renormalize", "linear", "none"])
@pytest.mark.parametrize("iterations", [1, 2])
def test_adaptive_estimate_matches_jann_with_weights_and_bounds(kernel, boundary, iterations):
    rng = np.random.default_rng(3)
    x, weights = rng.beta(1, 4, 400), rng.uniform(0.5, 2, 400)
    d = kdeviz.kde(x, weights, kernel=kernel, bounds=(0, 1), boundary=boundary, adaptive=iterations, positive=False)
    widths = direct.adaptive_widths(x, d.h, iterations, kernel, (0, 1), boundary, weights)
    at = d.x[probes(d, 60)]
    expected = direct.pdf(x, at, widths, kernel, (0, 1), boundary, weights)
    assert abs(d.pdf(at) - expected).max() <= 1e-3 * expected.max()


@pytest.mark.parametrize("kernel", ["gaussian", "epan2", "rectangular"])
@pytest.mark.parametrize("kind", direct.KINDS)
def test_adaptive_estimate_holds_on_awkward_samples(kind, kernel):
    x, sample = prepared(kind, 3000)
    d = kdeviz.kde(sample, kernel=kernel, adaptive=True)
    chosen = probes(d, 60)
    expected = direct.pdf(x, d.x[chosen], direct.adaptive_widths(x, d.h, 1, kernel), kernel)
    assert abs(d.y[chosen] - expected).max() <= 1e-3 * expected.max()
    assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("kind", direct.KINDS)
@pytest.mark.parametrize("n", [8, 3000, 1_000_000])
def test_default_grid_is_short_ascending_and_holds_the_area(n, kind, kernel):
    for bounds in (None, "data"):
        d = kdeviz.kde(prepared(kind, n)[1], kernel=kernel, bounds=bounds, positive=False)
        assert len(d.x) <= 20_000
        assert (np.diff(d.x) > 0).all()
        assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("kernel", ["gaussian", "epan2", "rectangular", "vallee-poussin"])
@pytest.mark.parametrize("tail", ["log-normal", "pareto", "scattered"])
def test_default_grid_keeps_the_peak_and_the_area_beside_thousands_of_isolated_values(tail, kernel):
    rng = np.random.default_rng(0)
    scattered = np.append(rng.normal(size=180_000), rng.uniform(0, 1e5, 20_000))
    x = {"log-normal": rng.lognormal(0, 3, 200_000), "pareto": rng.pareto(0.7, 200_000), "scattered": scattered}[tail]
    d = kdeviz.kde(x, kernel=kernel, positive=False)
    assert len(d.x) <= 20_000
    assert d.y.max() == pytest.approx(d.pdf(x[:2000]).max(), rel=0.02)
    assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


def test_a_curve_of_more_spikes_than_points_says_so():
    d = kdeviz.kde(direct.make_sample("normal", 50_000), bandwidth=1e-7)
    assert len(d.x) <= 20_000
    assert any("cannot show every spike" in note for note in d.notes)
