"""Figures from Stata, R and the papers."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import kdeviz
from kdeviz.estimation.kernels import make_kernel
from tests import direct

STATA_NAMES = {
    "gau": "gaussian",
    "epa": "epanechnikov",
    "epa2": "epan2",
    "epan2": "epan2",
    "bi": "biweight",
    "biw": "biweight",
    "par": "parzen",
    "tri": "triangular",
    "cos": "cosine",
    "rec": "rectangular",
}
JANN_TABLE_2 = {  # roughness, variance, canonical bandwidth, efficiency
    "epanechnikov": (3 / (5 * 5**0.5), 1, (3 / (5 * 5**0.5)) ** 0.2, 1),
    "epan2": (3 / 5, 1 / 5, 15**0.2, 1),
    "biweight": (5 / 7, 1 / 7, 35**0.2, 0.9939),
    "triweight": (350 / 429, 1 / 9, (9450 / 143) ** 0.2, 0.9867),
    "cosine": (3 / 2, 1 / 12 - 1 / (2 * np.pi**2), (6 / (1 / 6 - 1 / np.pi**2) ** 2) ** 0.2, 0.9897),
    "gaussian": (1 / (2 * np.pi**0.5), 1, (4 * np.pi) ** -0.1, 0.9512),
    "parzen": (302 / 315, 1 / 12, 2 * (151 / 35) ** 0.2, 0.9695),
    "rectangular": (1 / 2, 1 / 3, 4.5**0.2, 0.9295),
    "triangular": (2 / 3, 1 / 6, 24**0.2, 0.9859),
}


def assert_within_promise(actual, expected, kernel):
    assert abs(actual - expected).max() <= (1e-4 if kernel == "gaussian" else 1e-3) * expected.max(), kernel


def test_densities_match_stata(shared_data):
    given = pd.read_csv(shared_data / "stata/results_kde_input.csv")
    for name, expected in pd.read_csv(shared_data / "stata/results_kde.csv").items():
        kernel = STATA_NAMES[name.removesuffix("_d")]
        d = kdeviz.kde(given.x, kernel=kernel, bandwidth=0.25304408155871416)
        assert_within_promise(d.pdf(given.grid), expected.to_numpy(), kernel)


def test_weighted_densities_match_stata(shared_data):
    table = pd.read_csv(shared_data / "stata/results_kde_univ_weights.csv")
    for name in table.columns[2:]:
        kernel = STATA_NAMES[name.split("_")[1]]
        d = kdeviz.kde(table.x, table.weights, "analytic", kernel=kernel, bandwidth=0.5179622)
        assert_within_promise(d.pdf(table.x), table[name].to_numpy(), kernel)


def test_silverman_matches_every_digit_that_kdens_prints(shared_data):
    price = pd.read_csv(shared_data / "stata/auto_columns.csv").price
    for row in pd.read_csv(shared_data / "stata/auto_published_bandwidths.csv").itertuples():
        kernel = row.kernel if row.command == "kdens" else "gaussian"  # kdensity never converts between kernels
        assert round(kdeviz.kde(price, kernel=kernel, bandwidth="silverman").h, 5) == row.bandwidth


@pytest.mark.parametrize("rule", ["sheather-jones", "direct-plugin"])
def test_plug_in_rules_match_r(shared_data, rule):
    for _, row in pd.read_csv(shared_data / "r/bandwidths.csv").iterrows():
        x = pd.read_csv(shared_data / f"r/{row.data}.csv").x
        assert kdeviz.kde(x, bandwidth=rule).h == pytest.approx(row[rule.replace("-", "_")], rel=0.02), row.data


@pytest.mark.parametrize("name", JANN_TABLE_2)
def test_kernel_constants_match_jann_table_2(name):
    kernel, best = make_kernel(name, 100), make_kernel("epan2", 100)
    *constants, efficiency = JANN_TABLE_2[name]
    assert [kernel.roughness, kernel.variance, kernel.canonical] == pytest.approx(constants, rel=1e-12)
    ratio = best.roughness * best.variance**0.5 / (kernel.roughness * kernel.variance**0.5)
    assert round(ratio, 4) == efficiency


@pytest.mark.parametrize("name", [*direct.FEJER, "gaussian"])
def test_squared_transform_inverts_to_kostas_self_convolution(name):
    kernel, t = make_kernel(name, 100), np.linspace(0, 9 if name == "gaussian" else 1, 200_001)
    u = np.array([0, 0.3, 2, 11])
    inverted = integrate.simpson(kernel.transform(t) ** 2 * np.cos(np.outer(u, t)), x=t) / np.pi
    assert inverted == pytest.approx(direct.self_convolution(name, 100)(u), abs=1e-9)
    assert kernel.roughness == pytest.approx(inverted[0])


def test_compact_transforms_match_kosta_table_2_1():
    t = np.linspace(0.1, 40, 50)
    assert make_kernel("rectangular", 9).transform(t) == pytest.approx(np.sin(t) / t, abs=1e-12)
    assert make_kernel("epan2", 9).transform(t) == pytest.approx(3 * (np.sin(t) - t * np.cos(t)) / t**3, abs=1e-12)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_gaussians_partial_moments_keep_their_digits_at_any_z(order):
    z = np.array([0, 1e-8, 0.05, 0.11, 1, 6, np.inf])
    expected = [integrate.quad(lambda y: y**order * stats.norm.pdf(y), 0, min(end, 12), epsabs=0)[0] for end in z]
    assert make_kernel("gaussian", 2).partial_moment(order, z) == pytest.approx(expected, rel=1e-11, abs=0)
