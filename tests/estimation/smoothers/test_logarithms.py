import numpy as np
import pytest
from scipy import special, stats

import kdeviz
from tests import direct

X, W = direct.make_sample("normal", 200), np.random.default_rng(1).uniform(0.1, 2, 200)
AT = np.array([30, -300, 0.1, 2.5, -3.5, 5, -9])


def log_sum(x, at, h, weights):
    return special.logsumexp(stats.norm.logpdf(at[:, None], x, h), axis=1, b=weights)


def test_it_is_finite_far_from_the_data():
    d = kdeviz.kde([0, 1], bandwidth=1)
    assert d.logpdf(9) == pytest.approx(-33.61, abs=0.005)
    assert d.logpdf(1e6 + 1) == pytest.approx(-5e11)
    assert np.array_equal(d.logpdf([[np.nan, np.inf, 1e200]]), [[np.nan, -np.inf, -np.inf]], equal_nan=True)


@pytest.mark.parametrize("n", [200, 10_000])
def test_it_is_the_direct_sum_everywhere(n):
    x, at = direct.make_sample("normal", n), np.append(AT, np.linspace(-6, 6, 150))
    assert kdeviz.kde(x, bandwidth=0.1).logpdf(at) == pytest.approx(log_sum(x, at, 0.1, 1 / n), rel=1e-5, abs=2e-3)


@pytest.mark.parametrize(
    ("boundary", "images"), [("reflect", (-800 - X, 62 - X)), ("wrap", (X - 431, X + 431)), ("none", ())]
)
def test_it_counts_the_images(boundary, images):
    d, at = kdeviz.kde(X, W, bounds=(-400, 31), boundary=boundary, bandwidth=3), np.append(AT, [31, -399])
    expected = log_sum(np.concatenate((X, *images)), at, 3, np.tile(W / W.sum(), 1 + len(images)))
    assert d.logpdf(at) == pytest.approx(expected, rel=1e-5, abs=1e-3)
    assert d.logpdf(32) == -np.inf


def test_it_is_renormalized_at_a_far_bound():
    plain, bounded = (kdeviz.kde(X, bandwidth=0.3, bounds=b, boundary="renormalize") for b in (None, (None, 30)))
    assert bounded.logpdf(30) - plain.logpdf(30) == pytest.approx(np.log(2))


def test_it_follows_adaptive_widths():
    expected = log_sum(X, AT, direct.adaptive_widths(X, 0.3, 1), 1 / 200)
    assert kdeviz.kde(X, bandwidth=0.3, adaptive=1).logpdf(AT) == pytest.approx(expected, rel=1e-3)


def test_it_holds_the_scale_the_atoms_and_the_correction():
    d = kdeviz.kde(np.append(np.exp(X), [0] * 200), atoms=[0], scale="log", debias=True, bandwidth=0.4)
    shape = log_sum(X, AT, 0.4, 1) + log_sum(X, AT, 0.4, 1 / direct.pdf(X, X, 0.4))
    expected = shape - shape[2] + np.log(direct.debiased(X, AT[2:3], 0.4) / 2) - AT
    assert d.logpdf(np.exp(AT)) == pytest.approx(expected, rel=1e-5, abs=1e-3)
    assert list(d.logpdf([-1, 0])) == [-np.inf, -np.inf]


@pytest.mark.parametrize("kernel", ["epan2", "sinc"])
def test_with_other_kernels_it_is_the_logarithm_of_pdf(kernel):
    d = kdeviz.kde(X, kernel=kernel)
    assert np.exp(d.logpdf(AT)) == pytest.approx(d.pdf(AT))
