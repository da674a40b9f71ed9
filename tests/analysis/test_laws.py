import numpy as np
import pytest
from scipy import stats

import kdeviz
from kdeviz.analysis.laws import LAWS, fitted_law, quantile_pairs, ranked_laws
from kdeviz.data.datasets import LabelledSample

TRUTH = {  # a law, and what SciPy must hold fixed to fit the same parameters
    "normal": (stats.norm(3, 2), {}),
    "laplace": (stats.laplace(3, 2), {}),
    "student-t": (stats.t(4, 3, 2), {}),
    "logistic": (stats.logistic(3, 2), {}),
    "cauchy": (stats.cauchy(3, 2), {}),
    "uniform": (stats.uniform(3, 2), {}),
    "exponential": (stats.expon(0, 5), {"floc": 0}),
    "log-normal": (stats.lognorm(0.7, 0, 2), {"floc": 0}),
    "gamma": (stats.gamma(3, 0, 5), {"floc": 0}),
    "weibull": (stats.weibull_min(1.7, 0, 5), {"floc": 0}),
    "chi-square": (stats.chi2(5), {"floc": 0, "fscale": 1}),
}


def fit_law(name, sample, method, atoms=()):
    return fitted_law(LabelledSample("x", sample), name, method, atoms)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("n", [500, 20_000])
def test_likelihood_fit_aic_and_ks_match_scipy(name, n):
    truth, fixed = TRUTH[name]
    x = truth.rvs(n, random_state=1)
    fitted, expected = fit_law(name, kdeviz.Sample(x), "likelihood"), truth.dist(*truth.dist.fit(x, **fixed))
    assert fitted.pdf(x) == pytest.approx(expected.pdf(x), abs=1e-3 * expected.pdf(x).max())
    assert fitted.aic == pytest.approx(2 * len(fitted.parameters) - 2 * expected.logpdf(x).sum(), abs=0.1)
    assert fitted.ks == pytest.approx(stats.kstest(x, expected.cdf).statistic, abs=3e-4)


@pytest.mark.parametrize("name", ["normal", "laplace", "student-t", "logistic", "log-normal", "gamma"])
def test_moment_fit_has_the_samples_mean_and_sd(name):
    x = stats.gamma(3, 0, 5).rvs(800, random_state=1)
    fitted = fit_law(name, kdeviz.Sample(x), "moments")
    draws = fitted.quantile((np.arange(200_000) + 0.5) / 200_000)
    assert (draws.mean(), draws.std()) == pytest.approx((x.mean(), x.std()), rel=2e-3)


def test_ranking_puts_the_true_law_first_and_leaves_out_those_that_cannot_hold_the_data():
    ranked = ranked_laws(LabelledSample("x", kdeviz.Sample(stats.laplace.rvs(size=5000, random_state=0))))
    assert ranked[0].law.label == "Laplace"
    assert not {"Gamma", "Exponential", "Log-normal", "Chi-square"} & {fitted.law.label for fitted in ranked}


@pytest.mark.parametrize("method", ["moments", "likelihood"])
@pytest.mark.parametrize("x", [[0, 1], [1, 1, 1, 1, 2], 1.7e9 + np.arange(50.0), 1e-12 * np.arange(1, 50.0)])
def test_awkward_samples_still_rank(x, method):
    series = LabelledSample("x", kdeviz.Sample(x))
    assert {"Normal", "Laplace"} <= {fitted.law.label for fitted in ranked_laws(series)}
    assert all(np.isfinite(fitted_law(series, name, method).aic) for name in ("normal", "laplace"))


def test_weights_count_as_rows():
    x, counts = stats.t(5).rvs(300, random_state=2), np.arange(300) % 30 + 1
    fitted = fit_law("student-t", kdeviz.Sample(x, counts / 7), "likelihood")
    assert list(fitted.parameters.values()) == pytest.approx(stats.t.fit(np.repeat(x, counts)), rel=2e-3)


def test_quantile_pairs_are_order_statistics_against_plotting_positions():
    x = stats.norm.rvs(size=100, random_state=0)
    theory, observed = quantile_pairs(kdeviz.Sample(x), fit_law("normal", kdeviz.Sample(x), "moments"))
    assert np.array_equal(observed, np.sort(x))
    assert theory == pytest.approx(stats.norm(x.mean(), x.std()).ppf((np.arange(100) + 0.5) / 100))


def test_the_uniform_law_is_ranked_first_on_its_samples_and_is_drawn_by_moments_too():
    for seed in range(5):
        x = np.random.default_rng(seed).uniform(3, 5, 500)
        series = LabelledSample("x", kdeviz.Sample(x))
        best = ranked_laws(series)[0]
        assert (best.law.label, best.aic) == ("Uniform", pytest.approx(4 + 1000 * np.log(np.ptp(x))))
        assert fitted_law(series, "uniform", "moments").pdf(np.array([4])) == pytest.approx(1 / (x.std() * 12**0.5))


def test_sampling_weights_count_for_their_effective_n():
    x, weights = stats.norm.rvs(size=400, random_state=0), stats.lognorm(1.5).rvs(400, random_state=1)
    mean = np.average(x, weights=weights)
    each = np.average(stats.norm(mean, np.average((x - mean) ** 2, weights=weights) ** 0.5).logpdf(x), weights=weights)
    for kind, n in (("sampling", weights.sum() ** 2 / (weights**2).sum()), ("analytic", 400)):
        assert fit_law("normal", kdeviz.Sample(x, weights, kind), "likelihood").aic == pytest.approx(4 - 2 * n * each)


@pytest.mark.parametrize("outlier", [1e3, 1e12])
def test_a_far_outlier_leaves_every_law_a_likelihood(outlier):
    x = np.append(np.random.default_rng(0).laplace(50, 1, 3000), 50 + 3 * outlier)
    aics = {fitted.law.label: fitted.aic for fitted in ranked_laws(LabelledSample("x", kdeviz.Sample(x)))}
    assert len(aics) == len(LAWS)
    assert aics["Laplace"] == pytest.approx(4 + 2 * len(x) * (1 + np.log(2 * np.abs(x - np.median(x)).mean())))


def test_laws_are_fitted_to_the_values_that_are_not_atoms():
    amounts = stats.gamma(3, 0, 5).rvs(700, random_state=0)
    series = LabelledSample("x", kdeviz.Sample(np.append(np.zeros(300), amounts)))
    assert fitted_law(series, "gamma", "likelihood") is None
    best, (shape, _, scale) = ranked_laws(series, atoms={0.0: 0.3})[0], stats.gamma.fit(amounts, floc=0)
    assert (best.law.label, best.share, best.sample.n) == ("Gamma", 0.7, 700)
    assert best.parameters == pytest.approx({"shape": shape, "scale": scale})
    assert fitted_law(series, "gamma", "likelihood", atoms=[amounts[0]]) is None
    assert ranked_laws(LabelledSample("die", kdeviz.Sample([1, 2, 3] * 9)), atoms=(1, 2, 3)) == []


@pytest.mark.parametrize("method", ["moments", "likelihood"])
@pytest.mark.parametrize(("name", "mean", "sd"), [("gamma", 1.7e9, 1), ("chi-square", 2e18, 2e9)])
def test_far_from_0_a_gamma_law_is_the_normal_law(name, mean, sd, method):
    z = stats.zscore(stats.norm.rvs(size=500, random_state=1))
    fitted, at = fit_law(name, kdeviz.Sample(mean + sd * z), method), np.array([-1e10, -1e4, -2, 0, 1, 1e4])
    assert sd * fitted.pdf(mean + sd * at) == pytest.approx(stats.norm.pdf(at), abs=1e-3)
    assert fitted.ks == pytest.approx(stats.kstest(z, "norm").statistic, abs=1e-3)


def test_a_gamma_law_of_large_shape_matches_scipy_while_that_has_digits():
    x = stats.gamma(2e4, 0, 3).rvs(500, random_state=1)
    fitted = fit_law("gamma", kdeviz.Sample(x), "moments")
    expected = stats.gamma(fitted.parameters["shape"], 0, fitted.parameters["scale"])
    assert fitted.logpdf(x) == pytest.approx(expected.logpdf(x), abs=1e-9)
