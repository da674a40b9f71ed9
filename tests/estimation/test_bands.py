import re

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
    ("triweight", (0, 1), "wrap", 1),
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


def test_simultaneous_band_is_a_bootstrap_of_the_largest_standardized_debiased_error():
    n, d = len(X), kdeviz.kde(X, positive=False)
    band = d.band(method="simultaneous", seed=0, replicates=4000)
    widths = np.clip(np.sort(abs(d.x[:, None] - X))[:, 4] / 2, d.h, 4 * d.h)[:, None]
    z = (d.x[:, None] - X) / widths
    k = (3 - z**2) / 2 * stats.norm.pdf(z) / widths
    centre, se, unit = k.mean(axis=1), k.std(axis=1) / np.sqrt(n), 27 / 32 / np.sqrt(np.pi) / (n * widths[:, 0])
    drawn = np.random.default_rng(1).multinomial(n, np.full(n, 1 / n), 4000)
    multiple = np.quantile((abs(k @ (drawn - 1).T / n) / np.hypot(se, unit)[:, None]).max(axis=0), 0.95)
    shift = multiple**2 * unit / 2
    assert band.se == pytest.approx(se, abs=2e-3 * se.max())
    assert centre - band.lower == pytest.approx(multiple * np.hypot(se, unit), rel=0.04)
    assert band.upper - np.maximum(centre, 0) == pytest.approx(shift + np.hypot(multiple * se, shift), rel=0.06)


def test_simultaneous_band_does_not_depend_on_the_points_asked_for():
    d = kdeviz.kde(X, bounds=(0, 1))
    whole, some = (d.band(method="simultaneous", seed=0, at=at) for at in (None, d.x[[300, 7]]))
    assert np.array([some.lower, some.upper]) == pytest.approx(np.array([whole.lower, whole.upper])[:, [300, 7]])


def test_simultaneous_band_is_narrow_in_a_tail_and_holds_there():
    band = kdeviz.kde(direct.make_sample("log-normal", 1000)).band(method="simultaneous", at=[10.2, 0.4], seed=0)
    assert band.lower[0] <= stats.lognorm.pdf(10.2, 1) <= band.upper[0] < (band.upper[1] - band.lower[1]) / 10


@pytest.mark.parametrize("boundary", ["reflect", "renormalize"])
def test_simultaneous_band_has_no_bias_at_a_bound(boundary):
    x = stats.beta.ppf((np.arange(50_000) + 0.5) / 50_000, 2, 2)
    band = kdeviz.kde(x, bounds=(0, 1), boundary=boundary, bandwidth=0.1).band(method="simultaneous", seed=0)
    truth = 6 * band.x * (1 - band.x)
    assert ((band.lower <= truth + 1e-3) & (truth <= band.upper)).all()
    assert (band.upper - band.lower).max() < 0.15
    assert not band.notes


@pytest.mark.parametrize(
    ("x", "bounds", "place"),
    [
        (stats.expon.ppf((np.arange(1000) + 0.5) / 1000) + 3, None, "near 3"),
        (stats.beta.ppf((np.arange(1000) + 0.5) / 1000, 0.6, 3), (0, 1), "near 0,"),
        (np.append(stats.norm.ppf((np.arange(1000) + 0.5) / 1000), [1.0] * 150), None, "near (1|0.9)"),
    ],
    ids=["edge", "pole", "point mass"],
)
def test_simultaneous_band_says_where_it_may_not_hold(x, bounds, place):
    (note,) = kdeviz.kde(x, bounds=bounds).band(method="simultaneous", seed=0, replicates=200).notes
    assert re.search(place, note)


@pytest.mark.parametrize("kind", ["sampling", "analytic"])
@pytest.mark.parametrize("method", ["exact", "jackknife", "bootstrap"])
def test_bands_count_the_uncertain_share_of_the_atoms_and_the_scales_slope(method, kind):
    x, at = np.where(np.arange(300) % 5 < 3, 0.0, X), AT[AT > 0]
    d = kdeviz.kde(x, W, kind, atoms=[0], scale="log", bandwidth=1.5)
    k = np.zeros((len(at), 300))
    k[:, x > 0] = direct.contributions(np.log(x[x > 0]), np.log(at), d.h) / at[:, None]
    deviations = k - (k @ W / W.sum())[:, None]
    if method == "jackknife":
        variance = 299 * np.var(deviations * W / (W.sum() - W), axis=1)
    elif (method, kind) == ("exact", "analytic"):
        variance = deviations**2 @ W / W.sum() / 300
    else:
        variance = deviations**2 @ W**2 / W.sum() ** 2
    band = d.band(method=method, at=at, seed=0, replicates=4000)
    assert band.se == pytest.approx(np.sqrt(variance), rel=0.05 if method == "bootstrap" else 2e-3)
    assert band.upper == pytest.approx(d.pdf(at) + stats.norm.ppf(0.975) * band.se)


@pytest.mark.parametrize(("kernel", "bounds", "h"), [("gaussian", (0, 1), 0.08), ("epan2", None, 0.2)])
def test_a_corrected_estimates_variance_is_that_of_refitting_without_each_row(kernel, bounds, h):
    among, at = direct.contributions(X, X, h, kernel, bounds), np.array([0.02, 0.2, 0.4])
    grid = np.linspace(*bounds or (-h, 1 + h), 601)
    k = direct.contributions(X, np.append(at, grid), h, kernel, bounds)
    kept = 1 - np.eye(300)
    refits = (k @ kept) * (k @ (kept / np.maximum(among @ kept, 1e-9)))
    refits = refits[:3] / np.trapezoid(refits[3:], grid, axis=0)
    d = kdeviz.kde(X, kernel=kernel, bounds=bounds, bandwidth=h, debias=True)
    for method in ("exact", "jackknife", "bootstrap"):
        band = d.band(method=method, at=at, seed=0, replicates=4000)
        assert band.se == pytest.approx(np.sqrt(299 * refits.var(axis=1)), rel=0.05)
        assert (band.lower + band.upper) / 2 == pytest.approx(d.pdf(at))


def test_a_corrected_estimates_approximate_variance_has_the_twiced_kernel():
    d = kdeviz.kde(X, debias=True)
    roughness = 4 * stats.norm.pdf(0, 0, 2**0.5) - 4 * stats.norm.pdf(0, 0, 3**0.5) + stats.norm.pdf(0, 0, 2)
    expected = np.sqrt((roughness * d.pdf(AT) / d.h - d.pdf(AT) ** 2) / 300)
    assert d.band(method="approximate", at=AT).se == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("factor", [1e-150, 1e150])
@pytest.mark.parametrize("method", ["exact", "simultaneous"])
def test_bands_of_a_corrected_estimate_are_free_of_units(method, factor):
    plain, scaled = (
        kdeviz.kde(X * unit, bounds=(0, unit), debias=True).band(method=method, at=AT * unit, seed=0, replicates=50)
        for unit in (1, factor)
    )
    assert scaled.upper * factor == pytest.approx(plain.upper, rel=1e-3)


@pytest.mark.parametrize("case", CASES)
def test_simultaneous_band_lies_between_the_pointwise_band_and_bonferronis(case):
    band = fitted(*case)[0].band(method="simultaneous", seed=0, replicates=1000)
    top = band.lower.argmax()
    multiple = (band.upper[top] - band.lower[top]) / 2 / band.se[top]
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
