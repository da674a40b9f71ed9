import json
import zlib

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import integrate, stats

import kdeviz
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.commands.simulate import simulate

EXACT = [  # Kosta's (2.20) at the theoretical bandwidth, with γ, for fejer-type, sinc and vallee-poussin
    ("normal", 100, [(0.005323, 1.3), (0.005407, 0.9), (0.004394, 1.4)]),
    ("normal", 1000, [(0.000588, 1.8), (0.000647, 1.2), (0.000577, 1.8)]),
    ("chi-square", 100, [(0.007047, 1.3), (0.007276, 0.9), (0.006092, 1.4)]),
    ("mixture", 1000, [(0.001566, 0.65), (0.001808, 0.5), (0.001587, 0.9)]),
]


@pytest.mark.parametrize(("density", "n", "cells"), EXACT)
def test_exact_mise_matches_the_reference_and_the_simulation_agrees(density, n, cells):
    for kernel, (expected, gamma) in zip(("fejer-type", "sinc", "vallee-poussin"), cells, strict=True):
        row = kdeviz.simulate(density, n, kernel, "theoretical", gamma).iloc[0]
        assert row.exact == pytest.approx(expected, abs=0.6e-6)
        assert abs(row.mise - row.exact) < 3 * row.se < 0.2 * row.exact


def test_exact_mise_of_the_gaussian_kernel_has_marron_and_wands_closed_form():
    n, h = 50, 0.4
    expected = (1 / (n * h) + (1 - 1 / n) / np.hypot(1, h) - 2**1.5 / np.sqrt(2 + h * h) + 1) / (2 * np.sqrt(np.pi))
    assert kdeviz.simulate(n=n, bandwidth=h, runs=2).exact[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("kernel", ["epan2", "rectangular"])
def test_compact_kernels_agree_with_their_exact_mise(kernel):
    table = kdeviz.simulate(["claw", "t15"], 200, kernel, 0.2, runs=150)
    assert (abs(table.mise - table.exact) < 3 * table.se).all()


@pytest.mark.parametrize("name", TARGETS)
def test_a_targets_draws_density_and_transform_describe_one_law(name):
    target, x, t = TARGETS[name], np.linspace(-40, 60, 100_001), np.array([0, 0.7, 3.0])
    running = integrate.cumulative_trapezoid(target.pdf(x), x, initial=0)
    transform = np.trapezoid(target.pdf(x) * np.exp(1j * np.outer(t, x)), x)
    assert target.power(t) == pytest.approx(abs(transform) ** 2, abs=1e-6)
    assert stats.kstest(target.draw(np.random.default_rng(0), 5000), lambda v: np.interp(v, x, running)).pvalue > 0.001


def test_result_depends_on_the_seed_alone():
    study = {"density": ["normal", "claw"], "n": [30, 60], "kernel": ["gaussian", "sinc"], "runs": 12}
    steps = []
    alone = kdeviz.simulate(**study, progress=lambda done, total: steps.append(done / total))
    pd.testing.assert_frame_equal(alone, kdeviz.simulate(**study, workers=2), check_exact=True)
    assert kdeviz.simulate("claw", 60, "sinc", runs=12).mise[0] == alone.mise.iloc[-1]
    assert (kdeviz.simulate(**study, seed=1).mise != alone.mise).all()
    assert steps == sorted(steps) and steps[-1] == 1


def test_clipping_never_raises_the_error():
    signed, clipped = (kdeviz.simulate(kernel="sinc", bandwidth=0.4, runs=5, positive=p) for p in (False, True))
    assert clipped.mise[0] < signed.mise[0]


def test_combinations_that_do_not_exist_are_named():
    with pytest.warns(kdeviz.KdevizWarning, match="Left out: The silverman rule"):
        assert list(kdeviz.simulate(kernel=["sinc", "gaussian"], bandwidth="silverman", runs=2).kernel) == ["gaussian"]
    with pytest.raises(kdeviz.KdevizError, match="needs a kernel variance"):
        kdeviz.simulate(kernel="sinc", bandwidth="silverman")
    with pytest.raises(kdeviz.KdevizError, match="Unknown density 'comb'"):
        kdeviz.simulate("comb")


@pytest.mark.parametrize("density", ["chi-square", "kurtotic"])
def test_the_automatic_row_is_the_error_of_kde_with_auto_on_the_same_samples(density):
    target, errors = TARGETS[density], []
    for run in range(4):
        x = target.draw(np.random.default_rng([0, zlib.crc32(density.encode()), 300, run]), 300)
        at = np.linspace(-10, 50, 120_001)
        errors.append(np.trapezoid((kdeviz.kde(x, auto=True).pdf(at) - target.pdf(at)) ** 2, at))
    table = kdeviz.simulate(density, 300, auto=True, runs=4)
    assert list(table.bandwidth) == ["auto", "auto=True"]
    assert table.mise[0] == kdeviz.simulate(density, 300, runs=4).mise[0]
    assert table.mise[1] == pytest.approx(np.mean(errors), rel=0.01)
    assert np.isnan(table.h[1])


def test_the_command_compares_the_automatic_settings_with_every_kernel():
    result = CliRunner().invoke(simulate, ["--kernel", "epan2,fejer-type", "--auto", "--runs", "2", "--json"])
    rows = [row for row in json.loads(result.stdout)["rows"] if row["bandwidth"] == "auto=True"]
    expected = kdeviz.simulate(kernel=["epan2", "fejer-type"], auto=True, runs=2).mise[1::2]
    assert [row["mise"] for row in rows] == pytest.approx(list(expected))
