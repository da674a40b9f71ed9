import numpy as np
import pytest
from scipy import stats

import kdeviz
from tests import direct

RNG = np.random.default_rng(5)
X, W = RNG.beta(1, 3, 300), RNG.uniform(0.2, 3, 300)
AT = np.array([0.5, 0.0, 0.02, 0.2, 0.7])
CASES = [
    ("gaussian", None, "none", 0),
    ("gaussian", (0, 1), "reflect", 1),
    ("epan2", (0, 1), "reflect", 0),
    ("biweight", (0, 1), "renormalize", 1),
    ("gaussian", (0, 1), "linear", 0),
    ("rectangular", (0, 1), "renormalize", 0),
    ("sinc", None, "none", 0),
    ("fejer-type", (0, None), "renormalize", 0),
    ("vallee-poussin", (0, 1), "reflect", 0),
]


def fitted(kernel, bounds, boundary, adaptive, kind="sampling"):
    """The estimate, and each observation's kernel at AT."""
    d = kdeviz.kde(X, W, kind, kernel=kernel, bounds=bounds, boundary=boundary, adaptive=adaptive, positive=False)
    widths = direct.adaptive_widths(X, d.h, adaptive, kernel, bounds, boundary, W)
    return d, direct.contributions(X, AT, widths, kernel, bounds, boundary)


@pytest.mark.parametrize("case", CASES)
def test_exact_variance_is_jann_8_and_9_for_analytic_weights(case):
    d, k = fitted(*case, "analytic")
    f, band = k @ W / W.sum(), d.band(0.9, at=AT)
    assert band.se == pytest.approx(np.sqrt((k**2 @ W / W.sum() - f**2) / 300), rel=2e-3)
    assert band.upper == pytest.approx(d.pdf(AT) + stats.norm.ppf(0.95) * band.se, rel=1e-4)
    assert band.lower == pytest.approx(d.pdf(AT) - stats.norm.ppf(0.95) * band.se, abs=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_exact_variance_is_jann_10_for_sampling_weights(case):
    d, k = fitted(*case)
    deviations = k - (k @ W / W.sum())[:, None]
    assert d.band(at=AT).se == pytest.approx(np.sqrt(deviations**2 @ W**2) / W.sum(), rel=2e-3)


@pytest.mark.parametrize("case", CASES)
def test_jackknife_equals_leaving_each_row_out(case):
    d, k = fitted(*case)
    left_out = np.array([np.delete(k, i, 1) @ np.delete(W, i) / np.delete(W, i).sum() for i in range(300)])
    assert d.band(method="jackknife", at=AT).se == pytest.approx(np.sqrt(299 * left_out.var(axis=0)), rel=2e-3)


@pytest.mark.parametrize("case", CASES)
def test_bootstrap_agrees_with_resampling_the_rows(case):
    d, k = fitted(*case)
    drawn = np.random.default_rng(0).multinomial(300, np.full(300, 1 / 300), 6000) * W
    expected = (k @ (drawn / drawn.sum(axis=1, keepdims=True)).T).std(axis=1)
    assert d.band(method="bootstrap", at=AT, seed=1, replicates=6000).se == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("kind", "share"), [("analytic", 1 / 300), ("sampling", (W**2).sum() / W.sum() ** 2)])
@pytest.mark.parametrize("kernel", ["gaussian", "parzen", "fejer"])
def test_approximate_variance_is_jann_4_6_and_14(kind, share, kernel):
    for bounds, room in ((None, 1e9), ((0, 1), 0)):
        d = kdeviz.kde(X, W, kind, kernel=kernel, bounds=bounds, boundary="renormalize")
        f, limits = d.pdf(AT), (-(AT + room) / d.h, (1 - AT + room) / d.h)
        roughness = direct.integral(kernel, 300, 0, *limits, power=2) / direct.integral(kernel, 300, 0, *limits) ** 2
        expected = np.sqrt(share * (roughness * f / d.h - f**2))
        assert d.band(method="approximate", at=AT).se == pytest.approx(expected, rel=1e-3)


def test_approximate_adaptive_variance_is_jann_5():
    d = kdeviz.kde(X, adaptive=1)
    factors = np.sqrt(stats.gmean(direct.pdf(X, X, d.h)) / direct.pdf(X, AT, d.h))
    variance = (d.pdf(AT) / (2 * np.sqrt(np.pi) * d.h * factors) - d.pdf(AT) ** 2) / 300
    assert d.band(method="approximate", at=AT).se == pytest.approx(np.sqrt(variance), rel=1e-3)


def test_simultaneous_band_is_a_bootstrap_of_the_largest_debiased_error():
    d = kdeviz.kde(X, positive=False)
    band = d.band(method="simultaneous", seed=0, replicates=4000)
    z = (d.x[:, None] - X) / d.h
    k = (3 - z**2) / 2 * stats.norm.pdf(z) / d.h
    drawn = np.random.default_rng(1).multinomial(300, np.full(300, 1 / 300), 4000)
    largest = abs(k @ (drawn - 1).T / 300).max(axis=0)
    assert (band.upper + band.lower) / 2 == pytest.approx(k.mean(axis=1), abs=1e-3 * d.y.max())
    assert (band.upper - band.lower) / 2 == pytest.approx(np.quantile(largest, 0.95), rel=0.04)


@pytest.mark.parametrize("case", CASES)
def test_simultaneous_band_lies_between_the_widest_pointwise_band_and_bonferronis(case):
    band = fitted(*case)[0].band(method="simultaneous", seed=0, replicates=4000)
    multiple = (band.upper - band.lower).max() / 2 / band.se.max()
    assert 1.9 < multiple < stats.norm.isf(0.025 / len(band.x))


@pytest.mark.parametrize(("undersmooth", "tau"), [(True, 1 / 4), (0.3, 0.3)])
def test_undersmoothing_builds_the_band_on_a_narrower_estimate(undersmooth, tau):
    d = kdeviz.kde(X)
    expected = kdeviz.kde(X, bandwidth=d.h * 300 ** (0.2 - tau)).band(at=AT)
    assert d.band(undersmooth=undersmooth, at=AT).upper == pytest.approx(expected.upper)


@pytest.mark.parametrize("method", ["bootstrap", "simultaneous"])
def test_a_seed_fixes_the_band(method):
    first, again, other = (kdeviz.kde(X).band(method=method, seed=seed).upper for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_band_is_zero_outside_the_bounds_and_never_negative():
    band = kdeviz.kde(X, bounds=(0, 1)).band(at=[-1, 0.99, 2])
    assert list(band.upper > 0) == [False, True, False]
    assert (band.lower == 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"level": 95}, "between 0 and 1"),
        ({"method": "wild"}, "Choose from: exact"),
        ({"method": "approximate"}, "no formula under the reflect"),
        ({"undersmooth": 0.1}, "from 0.2 to 1"),
        ({"replicates": 1}, "2 or more"),
    ],
)
def test_bad_band_arguments_are_named(arguments, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.kde(X, bounds=(0, 1)).band(**arguments)
