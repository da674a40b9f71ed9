"""A scale or a point mass does not make a large array sort, and gives what its sorted values would."""

import pickle

import numpy as np
import pytest

import kdeviz
from kdeviz.estimation.samples import cells
from tests import direct

N = 600_000
SKEWED = direct.make_sample("log-normal", N)
WITH_ATOMS = np.select([np.arange(N) % 3 == 0, np.arange(N) % 50 == 1], [0.0, 0.05], SKEWED)
CASES = {
    "log": (SKEWED, {"scale": "log", "bandwidth": 0.4}),
    "log, debiased": (SKEWED, {"scale": "log", "bandwidth": 0.4, "debias": True}),
    "log, below the origin": (-SKEWED, {"scale": "log", "bandwidth": 0.4}),
    "log, from near the least": (SKEWED + 5, {"scale": "log", "scale_constants": (5,), "bandwidth": 0.4}),
    "logit": (SKEWED / (1 + SKEWED), {"scale": "logit", "bandwidth": 0.2}),
    "asinh": (SKEWED, {"scale": "asinh", "scale_constants": (0.5, 0.3), "bandwidth": 0.2}),
    "atoms": (WITH_ATOMS, {"atoms": (0, 0.05), "bandwidth": 0.1}),
    "atoms and log": (WITH_ATOMS, {"atoms": (0, 0.05), "scale": "log", "bandwidth": 0.4}),
    "a smoothed point mass": (WITH_ATOMS, {"atoms": (0,), "scale": "log", "bandwidth": 0.4}),
}


def forbid_sorting(monkeypatch):
    monkeypatch.setattr("kdeviz.estimation.samples.summary.observe", lambda *_: pytest.fail("the values were sorted"))


@pytest.mark.parametrize("weights", [None, 1 + np.arange(N) % 2], ids=["rows", "frequencies"])
@pytest.mark.parametrize("case", CASES)
def test_the_curve_needs_no_sort_and_is_that_of_the_sorted_values(case, weights, monkeypatch):
    x, settings = CASES[case]
    with monkeypatch.context() as patch:
        patch.setattr(cells, "FEWEST_VALUES", np.inf)
        expected = kdeviz.kde(x, weights, "frequency", **settings)
    with monkeypatch.context() as patch:
        forbid_sorting(patch)
        d = kdeviz.kde(x, weights, "frequency", **settings)
        assert d.pdf(expected.x) == pytest.approx(expected.y, abs=1e-4 * expected.y.max())
    assert (d.atoms, d.curve_share, d.notes) == (expected.atoms, expected.curve_share, expected.notes)
    assert d.inner.drawn.masses.total == d.inner.n == expected.inner.n
    assert np.array_equal(d.inner.data.rows.values, expected.inner.data.rows.values)


@pytest.mark.parametrize("zeros", [0, 0.3])
def test_the_chosen_scale_and_point_mass_need_no_sort(zeros, monkeypatch):
    forbid_sorting(monkeypatch)
    x = direct.make_sample("log-normal", 10**6)
    x[: int(zeros * len(x))] = 0
    d = kdeviz.kde(x, auto=True)
    assert (d.settings["scale"], d.atoms) == ("log", {0: zeros} if zeros else {})
    assert np.trapezoid(d.y, d.x) == pytest.approx(1 - zeros, abs=1e-3)


@pytest.mark.parametrize("case", ["log", "logit", "atoms and log"])
def test_the_curve_does_not_depend_on_whether_the_values_were_sorted(case):
    x, settings = CASES[case]
    fresh, used = kdeviz.kde(x, **settings), pickle.loads(pickle.dumps(kdeviz.Sample(x)))
    assert np.array_equal(kdeviz.kde(used, **settings).y, fresh.y)
    assert np.array_equal(pickle.loads(pickle.dumps(fresh.inner.data)).rows.values, fresh.inner.data.rows.values)


def test_an_atom_too_rare_to_have_a_cell_is_counted_among_the_values():
    assert kdeviz.kde(SKEWED, atoms=(SKEWED[0],), bandwidth=0.1).atoms == {SKEWED[0]: 1 / N}
