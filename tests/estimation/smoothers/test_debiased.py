import numpy as np
import pytest
from scipy import stats

import kdeviz
from tests import direct

RNG = np.random.default_rng(0)
X, W = np.append(RNG.beta(1, 3, 98), [0, 1]), RNG.uniform(0.2, 3, 100)
AT = np.linspace(-0.1, 1.1, 241)


@pytest.mark.parametrize("h", [0.01, 0.4])
@pytest.mark.parametrize(
    ("kernel", "bounds", "boundary"),
    [
        ("gaussian", None, "none"),
        ("gaussian", (0, None), "reflect"),
        ("gaussian", "data", "reflect"),
        ("gaussian", (0, 1), "wrap"),
        ("gaussian", (0, 1), "renormalize"),
        ("epan2", (0, 1), "reflect"),
        ("triangular", (0, 1), "none"),
        ("rectangular", None, "none"),
    ],
)
def test_the_correction_is_jones_linton_and_nielsens(kernel, bounds, boundary, h):
    d = kdeviz.kde(X, W, kernel=kernel, bounds=bounds, boundary=boundary, bandwidth=h, debias=True)
    at = AT + 1e-7 * (kernel == "rectangular")  # off the edges of the boxes on 0 and 1
    expected = direct.debiased(X, at, h, kernel, bounds, boundary, W)
    assert d.pdf(at) == pytest.approx(expected, abs=1e-3 * expected.max())


@pytest.mark.parametrize("kind", direct.KINDS)
def test_it_has_the_formulas_shape_and_area_one_on_awkward_samples(kind):
    x = direct.make_sample(kind, 600)
    d = kdeviz.kde(x, debias=True)
    k = direct.contributions(x, d.x, d.h)
    shape = k.sum(axis=1) * (k @ (1 / direct.pdf(x, x, d.h)))
    assert d.y == pytest.approx(shape / np.trapezoid(shape, d.x), abs=1e-3 * d.y.max())


def test_an_adaptive_estimate_is_corrected_with_its_own_kernels():
    d = kdeviz.kde(X, bounds=(0, 1), bandwidth=0.1, adaptive=1, debias=True)
    widths = direct.adaptive_widths(X, 0.1, 1, bounds=(0, 1))
    k = direct.contributions(X, d.x, widths, bounds=(0, 1))
    shape = k.sum(axis=1) * (k @ (1 / direct.pdf(X, X, widths, bounds=(0, 1))))
    assert d.y == pytest.approx(shape / np.trapezoid(shape, d.x), abs=1e-3 * d.y.max())


def test_it_removes_nearly_all_of_the_bias():
    x = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    plain, corrected = (kdeviz.kde(x, bandwidth=0.3, debias=debias) for debias in (False, True))
    assert abs(corrected.y - stats.norm.pdf(corrected.x)).max() < 0.1 * abs(plain.y - stats.norm.pdf(plain.x)).max()


def test_only_the_automatic_bandwidth_is_widened():
    h = kdeviz.kde(X, bandwidth="sheather-jones").h
    assert [kdeviz.kde(X, bandwidth=rule, debias=True).h for rule in ("auto", "sheather-jones")] == [1.6 * h, h]


@pytest.mark.parametrize("bounds", [None, "data", (-1e3, 2e3)])
def test_stretches_far_apart_are_each_corrected_with_their_share(bounds):
    x = np.concatenate(([-500.03], X, X[:9] + 7, 900 + X[:20]))
    d = kdeviz.kde(x, bounds=bounds, bandwidth=0.05, debias=True)
    at = np.concatenate([np.linspace(-0.5, 1.5, 2001) + shift for shift in (-500.5, 0, 7, 900)])
    at = np.union1d(at[(at > d.support.lower) & (at < d.support.upper)], d.support.ends)
    k, p = direct.contributions(x, at, 0.05, bounds=bounds), direct.shares(x, bounds=bounds)
    shape = (k @ p) * (k @ (p / direct.pdf(x, x, 0.05, bounds=bounds)))
    assert d.pdf(at) == pytest.approx(shape / np.trapezoid(shape, at), abs=1e-3 * d.y.max())
