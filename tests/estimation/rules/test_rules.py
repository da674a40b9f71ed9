"""Each rule against its formula written with plain sums over all pairs."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import kdeviz
from kdeviz.estimation.rules.table import RULES
from tests import direct


def kernel_for(rule):
    return "fejer-type" if rule == "theoretical" else "gaussian"


def h_of(x, rule, weights=None, weight_kind="sampling", **settings):
    return kdeviz.kde(x, weights, weight_kind, **{"kernel": kernel_for(rule), **settings}, bandwidth=rule).h


def scale(x):
    return min(x.std(ddof=1), np.ptp(np.quantile(x, [0.25, 0.75], method="averaged_inverted_cdf")) / 1.349)


def distances(x, bounds):
    """Xᵢ − Xⱼ, and the same for each mirror image of Xⱼ."""
    if bounds is None:
        return (x[:, None] - x)[None]
    if bounds[1] is None:
        return np.array([x[:, None] - x, x[:, None] + x - 2 * bounds[0]])
    shifts = 2 * (bounds[1] - bounds[0]) * np.arange(-3, 4)
    return np.array([x[:, None] + sign * x - (1 + sign) * bounds[0] + k for sign in (-1, 1) for k in shifts])


def plug_in_rules(x, bounds):
    n, s, gaps = len(x), scale(x), distances(x, bounds)

    def roughness(r, g):
        z = gaps[abs(gaps) < 12 * g] / g
        return (-1) ** r * (special.eval_hermitenorm(2 * r, z) * stats.norm.pdf(z)).sum() / (n**2 * g ** (2 * r + 1))

    def optimal(curvature):
        return (2 * np.sqrt(np.pi) * n * curvature) ** -0.2

    ratio = roughness(2, 1.241 * s * n ** (-1 / 7)) / roughness(3, 1.230 * s * n ** (-1 / 9))
    solved = optimize.brentq(
        lambda h: h - optimal(roughness(2, 1.357 * ratio ** (1 / 7) * h ** (5 / 7))), s / 50, 2 * s, xtol=1e-6 * s
    )
    first = (30 / (np.sqrt(2 * np.pi) * n * 105 / (32 * np.sqrt(np.pi) * s**9))) ** (1 / 9)
    second = (6 / (np.sqrt(2 * np.pi) * n * roughness(3, first))) ** (1 / 7)

    def botev(h):
        value = roughness(7, np.sqrt(2) * h)
        for r in range(6, 1, -1):
            constant = (1 + 2 ** -(r + 0.5)) / 3 * special.factorial2(2 * r - 1) / np.sqrt(np.pi / 2)
            value = roughness(r, np.sqrt(2 * (constant / (n * value)) ** (2 / (3 + 2 * r))))
        return h - optimal(value)

    return {
        "sheather-jones": min(solved, 1.1439 * x.std(ddof=1) * n**-0.2),
        "plugin": min(solved, 0.9 * s * n**-0.2),
        "direct-plugin": optimal(roughness(2, second)),
        "isj": optimize.brentq(botev, s / 30, 0.7 * s, xtol=1e-6 * s),
    }


def cv_score(x, h, name, damping=1.0, bounds=None):
    """The first line of Kosta's (2.28)."""
    n, z = len(x), distances(x, bounds) / h
    overlap, plain = direct.self_convolution(name, n)(z).sum(axis=0), direct.kernel(name, n)(z).sum(axis=0)
    pairs = (overlap.sum() - overlap.trace()) / n**2 - 2 * (plain.sum() - plain.trace()) / (n * (n - 1))
    return (overlap.trace() / n**2 + damping * pairs) / h


def test_closed_form_rules_are_their_formulas():
    x = direct.make_sample("log-normal", 500)
    root, gamma = 500**-0.2, 1.2
    assert h_of(x, "silverman") == pytest.approx(0.9 * scale(x) * root, rel=1e-12)
    assert h_of(x, "normal-scale") == pytest.approx((4 / 3) ** 0.2 * scale(x) * root, rel=1e-12)
    assert h_of(x, "oversmoothed") == pytest.approx(3 * (70 * np.sqrt(np.pi)) ** -0.2 * x.std(ddof=1) * root, rel=1e-12)
    for kernel in ("fejer-type", "vallee-poussin", "sinc"):
        expected = x.std(ddof=1) * 2 * gamma * direct.theta_of(kernel, 500, gamma) / np.log(500)
        assert h_of(x, "theoretical", kernel=kernel, gamma=gamma) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "bounds"),
    [("normal", None), ("cauchy", None), ("outlier", None), ("log-normal", (0, None)), ("beta", (0, 1))],
)
def test_plug_in_rules_match_sums_over_all_pairs(kind, bounds):
    x = np.random.default_rng(0).beta(1, 3, 300) if kind == "beta" else direct.make_sample(kind, 500)
    for rule, expected in plug_in_rules(x, bounds).items():
        assert h_of(x, rule, bounds=bounds) == pytest.approx(expected, rel=1e-3), rule


@pytest.mark.parametrize("kernel", [*direct.JANN, *direct.FEJER])
@pytest.mark.parametrize(("rule", "damping"), [("cv", 1), ("fourier-damped", 0.5)])
@pytest.mark.parametrize("kind", ["normal", "cauchy"])
def test_cross_validation_finds_the_lowest_direct_score(kernel, rule, damping, kind):
    x = direct.make_sample(kind, 150, seed=4)
    h = h_of(x, rule, kernel=kernel)
    trials = h * np.concatenate((np.geomspace(1 / 4, 3, 25), np.linspace(0.95, 1.05, 21)))
    scores = [cv_score(x, trial, kernel, damping) for trial in trials]
    if kernel == "rectangular":  # its score jumps at every pair's distance, so only the depth can be compared
        assert min(scores[25:]) == pytest.approx(min(scores), rel=1e-3)
    else:
        assert h == pytest.approx(trials[np.argmin(scores)], rel=0.011)


@pytest.mark.parametrize(
    ("kernel", "bounds"), [("gaussian", (0, 1)), ("epan2", (0, 1)), ("gaussian", (0, None)), ("sinc", (0, None))]
)
def test_cross_validation_reflects_at_bounds(kernel, bounds):
    x = np.random.default_rng(1).beta(1, 3, 120)
    h = h_of(x, "cv", kernel=kernel, bounds=bounds)
    trials = h * np.concatenate((np.geomspace(1 / 3, 2, 14), np.linspace(0.95, 1.05, 21)))
    assert h == pytest.approx(trials[np.argmin([cv_score(x, t, kernel, 1, bounds) for t in trials])], rel=0.011)


def test_fourier_has_the_minimiser_of_kosta_2_31():
    x, t = direct.make_sample("normal", 80), np.linspace(0, 60, 6001)
    power = abs(np.exp(1j * np.outer(t, x)).mean(axis=1)) ** 2

    def risk(h):
        gain = np.exp(-((h * t) ** 2) / 2)
        return 2 * np.trapezoid((gain**2 * (1 - 1 / 80) - 2 * gain) * power, t) + 4 * np.pi * stats.norm.pdf(0) / (
            80 * h
        )

    trials = np.geomspace(0.1, 1.5, 600)
    assert h_of(x, "fourier") == pytest.approx(min(trials, key=risk), rel=0.005)


def test_rules_approach_the_optimal_bandwidth_on_a_million_normal_values():
    sample = kdeviz.Sample(direct.make_sample("normal", 1_000_000))
    for rule in ("sheather-jones", "direct-plugin", "isj"):
        assert h_of(sample, rule) == pytest.approx((4 / 3e6) ** 0.2, rel=0.02)


def test_cross_validation_finds_the_scale_of_far_apart_clusters():
    x = direct.make_sample("normal", 1000) + 1000 * (np.arange(1000) % 2)
    assert 0.1 < h_of(x, "cv") < 0.6


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.filterwarnings("ignore::kdeviz.KdevizWarning")
class TestEveryRule:
    @pytest.mark.parametrize("factor", [1e-12, -3.7, 1e12])
    def test_is_free_of_units(self, rule, factor):
        x = direct.make_sample("log-normal", 400)
        assert h_of(factor * (x + 5), rule) == pytest.approx(abs(factor) * h_of(x, rule), rel=1e-4)

    @pytest.mark.parametrize("most", [3, 40])
    def test_treats_frequency_weights_as_repeated_rows(self, rule, most):
        x, counts = direct.make_sample("normal", 200), np.random.default_rng(1).integers(0, most, 200)
        weighted = kdeviz.kde(x, counts, "frequency", kernel=kernel_for(rule), bandwidth=rule, bounds="data")
        repeated = kdeviz.kde(np.repeat(x, counts), kernel=kernel_for(rule), bandwidth=rule, bounds="data")
        assert (weighted.h, weighted.n) == (repeated.h, repeated.n)
        assert np.array_equal(weighted.y, repeated.y)
        assert np.array_equal(weighted.band().se, repeated.band().se)

    def test_ignores_the_scale_of_weights_and_adds_janns_penalty_for_sampling(self, rule):
        x, w = direct.make_sample("normal", 300), np.random.default_rng(1).exponential(size=300)
        analytic = h_of(x, rule, w, "analytic")
        assert analytic != pytest.approx(h_of(x, rule), rel=1e-3)
        assert h_of(x, rule, 1e9 * w, "analytic") == pytest.approx(analytic, rel=1e-6)
        assert h_of(x, rule, w / 7) == pytest.approx(analytic * (300 * (w**2).sum() / w.sum() ** 2) ** 0.2, rel=1e-6)
        assert h_of(x, rule, np.full(300, 0.1)) == pytest.approx(h_of(x, rule), rel=1e-6)

    def test_is_unmoved_by_one_far_outlier(self, rule):
        x = direct.make_sample("outlier", 10_000)
        spoilt, clean = (kdeviz.kde(v, kernel=kernel_for(rule), bandwidth=rule) for v in (x, x[:-1]))
        at = np.linspace(-4, 4, 50)
        assert spoilt.h == pytest.approx(clean.h, rel=0.05)
        assert spoilt.pdf(at) == pytest.approx(clean.pdf(at), abs=1e-3)

    @pytest.mark.parametrize("n", [1000, 1_000_000])
    def test_draws_no_spikes_on_integers_and_says_they_are_discrete(self, rule, n):
        d = kdeviz.kde(np.random.default_rng(0).integers(1, 6, n), kernel=kernel_for(rule), bandwidth=rule)
        assert d.pdf(2.5) > 0.3 * d.pdf(2)
        assert any("discrete" in note for note in d.notes)

    @pytest.mark.parametrize("x", [[1, 1, 1, 1, 2], [0, 1]])
    def test_gives_a_curve_for_a_handful_of_values(self, rule, x):
        d = kdeviz.kde(x, kernel=kernel_for(rule), bandwidth=rule, positive=False)
        assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)
        assert any("fewer than 8" in note for note in d.notes)

    def test_survives_a_large_offset(self, rule):
        x = direct.make_sample("offset", 1000)
        shifted, plain = (kdeviz.kde(v, kernel=kernel_for(rule), bandwidth=rule) for v in (x, x - 1.7e9))
        assert shifted.h == pytest.approx(plain.h, rel=1e-4)
        assert shifted.pdf(plain.x + 1.7e9) == pytest.approx(plain.y, abs=4e-5)


@pytest.mark.parametrize(("kernel", "ratio"), [("gaussian", 1), ("sinc", 2 / np.sqrt(np.pi))])
def test_a_rule_with_no_solution_warns_and_falls_back_on_silverman(kernel, ratio):
    x = np.concatenate((np.zeros(300), direct.make_sample("normal", 700)))
    with pytest.warns(kdeviz.KdevizWarning, match="cv rule found no solution"):
        d = kdeviz.kde(x, kernel=kernel, bandwidth="cv")
    assert d.h == pytest.approx(ratio * h_of(x, "silverman"))
    assert "no solution" in d.notes[0]


def test_auto_adjust_and_conversion_between_kernels():
    x = direct.make_sample("normal", 300)
    assert kdeviz.kde(x, adjust=2).h == 2 * h_of(x, "plugin")
    assert kdeviz.kde(x, bandwidth=0.5, adjust=3).h == 1.5
    assert kdeviz.kde(x, kernel="sinc").h == h_of(x, "fourier-damped", kernel="sinc")
    assert kdeviz.kde(x, kernel="epan2").h == pytest.approx(2.2138 * kdeviz.kde(x).h, rel=1e-4)


@pytest.mark.parametrize(("sd", "n"), [(10, 1000), (3, 1000), (2, 200), (30, 10_000)])
def test_isj_passes_over_the_root_that_resolves_the_rounding(sd, n):
    x = np.random.default_rng(0).normal(0, sd, n)
    assert kdeviz.kde(np.round(x), bandwidth="isj").h == pytest.approx(kdeviz.kde(x, bandwidth="isj").h, rel=0.02)


def test_isj_says_so_when_the_rounding_leaves_it_no_other_root():
    x = np.round(np.random.default_rng(0).normal(0, 5, 10_000))
    with pytest.warns(kdeviz.KdevizWarning, match="isj rule found no solution"):
        assert kdeviz.kde(x, bandwidth="isj").h == kdeviz.kde(x, bandwidth="silverman").h


@pytest.mark.parametrize("settings", [{}, {"kernel": "vallee-poussin"}, {"scale": "asinh", "scale_constants": (9, 30)}])
def test_the_automatic_bandwidth_leaves_out_a_point_mass(settings):
    rest = np.random.default_rng(0).gamma(4, 10, 700)
    d = kdeviz.kde(np.append(rest, np.zeros(300)), **settings)
    assert d.h == kdeviz.kde(rest, **settings).h
    assert d.notes[0].startswith("30% of the data are exactly 0: a point mass, left out in choosing h.")


def test_a_named_rule_keeps_a_point_mass_and_says_so():
    d = kdeviz.kde(np.append(np.random.default_rng(0).gamma(4, 10, 700), np.zeros(300)), bandwidth="plugin")
    assert d.h == pytest.approx(0.474, abs=1e-3)
    assert "a point mass, which the plugin rule" in d.notes[0]
    assert not d.refit(atoms=[0]).notes
