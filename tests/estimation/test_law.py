"""Atoms, and the law that they make with the curve: cdf, quantile, draws and highest-density sets."""

import numpy as np
import pytest
from scipy import optimize, stats

import kdeviz
from kdeviz.estimation.bands import METHODS
from tests import direct

REST = direct.make_sample("normal", 300)
X = np.concatenate((REST, [0.0] * 150, [9.0] * 50))
EVEN = (np.arange(20_000) + 0.5) / 20_000


def test_atoms_are_counted_and_the_rest_is_smoothed():
    d, rest = kdeviz.kde(X, atoms=[9, 0, 4, 0]), kdeviz.kde(REST)
    assert list(d.atoms.items()) == [(0, 0.3), (9, 0.1)]
    assert (d.n, d.h, d.extent) == (500, rest.h, (rest.x[0], 9))
    assert d.y == pytest.approx(0.6 * direct.pdf(REST, d.x, d.h), abs=1e-4 * d.y.max())


def test_shares_follow_the_weights():
    weights = np.random.default_rng(1).uniform(0.1, 2, 500)
    d = kdeviz.kde(X, weights, atoms=[0])
    assert d.atoms == {0: pytest.approx(weights[X == 0].sum() / weights.sum())}
    assert np.trapezoid(d.y, d.x) == pytest.approx(1 - d.atoms[0], abs=1e-3)


def test_cdf_jumps_at_an_atom_and_quantile_rests_on_it():
    d, at = kdeviz.kde(X, atoms=[0, 9]), np.array([-1, -1e-12, 0, 2, 8.9, 9])
    expected = 0.6 * stats.norm.cdf((at[:, None] - REST) / d.h).mean(axis=1) + 0.3 * (at >= 0) + 0.1 * (at >= 9)
    assert d.cdf(at) == pytest.approx(expected, abs=5e-5)
    foot = d.cdf(-1e-12)
    assert list(d.quantile([foot + 1e-6, foot + 0.3, 0.91, 1])) == [0, 0, 9, 9]
    assert d.cdf(d.quantile([0.1, 0.8])) == pytest.approx([0.1, 0.8])
    draws = d.sample(40_000, seed=0)
    assert [np.mean(draws == 0), np.mean(draws == 9)] == pytest.approx([0.3, 0.1], abs=0.01)
    assert d.distribution.mean_below(0.95) == pytest.approx(d.quantile(0.95 * EVEN).mean(), abs=1e-3)


def test_an_atom_may_lie_outside_the_bounds_and_the_scale():
    d = kdeviz.kde(np.append(np.exp(REST), [-999] * 100), atoms=[-999], scale="log", bounds=(0, None))
    assert (d.quantile(0), d.cdf(0), d.extent.lower) == (-999, 0.25, -999)


def test_dice_have_shares_and_no_curve():
    d = kdeviz.kde(np.arange(60) % 6 + 1, atoms=[1, 2, 3, 4, 5, 6], scale="log", debias=True)
    assert (d.inner, d.h, len(d.x), len(d.y), d.pdf(3), d.logpdf(3), d.extent) == (None, 0, 0, 0, 0, -np.inf, (1, 6))
    assert list(d.quantile(np.arange(7) / 6)) == [1, 1, 2, 3, 4, 5, 6]
    assert d.cdf([0, 3, 3.5, 6]) == pytest.approx([0, 0.5, 0.5, 1])
    assert all(list(d.band(method=method, at=[3]).upper) == [0] for method in METHODS)
    assert len(d.between(0, 7)[0]) == len(d.refit(bandwidth=1).to_frame()) == 0


def test_one_value_besides_the_atoms_is_counted_too():
    d = kdeviz.kde([0] * 9 + [2.5], atoms=[0])
    assert d.atoms == {0: 0.9, 2.5: 0.1}
    assert d.notes == ["2.5 is the only value besides the atoms, so it is counted as one too."]


def test_hdi_of_normal_bumps():
    ((lower, upper),) = kdeviz.kde(stats.norm.ppf(EVEN), bandwidth=0.75).hdi(0.9)
    assert (lower, upper) == pytest.approx(stats.norm.interval(0.9, scale=1.25), abs=1e-3)
    expected = [stats.norm.interval(0.8, centre) for centre in (0, 20)]
    assert np.array(kdeviz.kde([0, 20], bandwidth=1).hdi(0.8)) == pytest.approx(np.array(expected), abs=1e-3)


def test_hdi_is_shortest_in_the_datas_units_and_not_the_scales():
    law = stats.lognorm(1.25)
    best = optimize.minimize_scalar(lambda p: law.ppf(p + 0.9) - law.ppf(p), bounds=(0, 0.1), options={"xatol": 1e-9})
    (found,) = kdeviz.kde([0.9999, 1.0001], scale="log", bandwidth=1.25).hdi(0.9)
    assert found == pytest.approx(law.ppf([best.x, best.x + 0.9]), rel=2e-3)


def test_hdi_reaches_a_bound_and_keeps_a_flat_curve_whole():
    (found,) = kdeviz.kde(stats.expon.ppf(EVEN), bounds=(0, None), bandwidth=0.05).hdi(0.9)
    assert found == pytest.approx((0, np.log(10)), abs=5e-3)
    assert kdeviz.kde(EVEN, bounds=(0, 1), bandwidth=5).hdi(0.5) == [(0, 1)]


def test_hdi_takes_the_atoms_first():
    d = kdeviz.kde(X, atoms=[0, 9])
    assert d.hdi(0.25) == [(0, 0)]
    assert d.hdi(0.4) == [(0, 0), (9, 9)]
    interval, atom = d.hdi(0.94)
    assert (interval, atom) == (pytest.approx(kdeviz.kde(REST).hdi(0.9)[0]), (9, 9))


@pytest.mark.parametrize("p", [0, 1, 90, "0.9", np.nan])
def test_hdi_needs_a_share(p):
    with pytest.raises(kdeviz.KdevizError, match="between 0 and 1"):
        kdeviz.kde(REST).hdi(p)


def test_values_too_far_out_for_floats_to_hold_a_kernel_get_a_note_whose_advice_works():
    x = np.append(np.linspace(-1, 1, 38), [9.97e36, -1e30])
    assert any(note.startswith("5% of the values lie so far out") for note in kdeviz.kde(x).notes)
    for remedy in ({"atoms": x[-2:]}, {"scale": "asinh"}):
        d = kdeviz.kde(x, **remedy)
        assert (d.notes, d.cdf(1e9)) == ([], pytest.approx(39 / 40, abs=1e-3))
