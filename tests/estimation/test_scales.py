"""Smoothing in another scale, against the change of variables written out."""

import gc
import pickle
import weakref

import numpy as np
import pytest
from scipy import stats

import kdeviz
from kdeviz.estimation.parameters import to_text
from tests import direct

RNG = np.random.default_rng(3)
X, W = RNG.beta(1.2, 4, 400), RNG.uniform(0.2, 3, 400)
AT = np.linspace(0.0005, 0.9995, 300)
SCALES = [("log", (0,)), ("log", (-0.1,)), ("log", (1.5,)), ("asinh", (0.2, 0.1)), ("logit", (0, 1))]


@pytest.mark.parametrize(("scale", "constants"), SCALES)
@pytest.mark.parametrize("kernel", ["gaussian", "epan2", "vallee-poussin"])
def test_the_density_is_that_of_the_mapped_values_times_the_slope(scale, constants, kernel):
    d = kdeviz.kde(X, W, scale=scale, scale_constants=constants, kernel=kernel, positive=False)
    (t, _), (at, slope) = (direct.SCALES[scale](x, *constants) for x in (X, AT))
    expected = direct.pdf(t, at, d.h, kernel, weights=W) * slope
    assert d.h == pytest.approx(kdeviz.kde(t, W, kernel=kernel).h)
    assert d.pdf(AT) == pytest.approx(expected, abs=1e-3 * expected.max())
    assert (np.diff(d.x) > 0).all()
    assert np.trapezoid(d.y, d.x) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("scale", "constants"), SCALES)
def test_cdf_quantile_and_draws_are_in_the_datas_units(scale, constants):
    d, p = kdeviz.kde(X, scale=scale, scale_constants=constants), np.array([0.001, 0.3, 0.99])
    t, at = (direct.SCALES[scale](x, *constants)[0] for x in (X, d.quantile(p)))
    assert stats.norm.cdf((at[:, None] - t) / d.h).mean(axis=1) == pytest.approx(p, abs=5e-5)
    assert d.cdf(d.quantile(p)) == pytest.approx(p)
    assert np.array_equal(d.cdf([-np.inf, np.inf, np.nan]), [0, 1, np.nan], equal_nan=True)
    assert np.array_equal(d.pdf([-np.inf, np.inf, np.nan]), [0, 0, np.nan], equal_nan=True)
    assert d.distribution.mean_below(0.3) == pytest.approx(d.quantile((np.arange(3e4) + 0.5) / 1e5).mean(), rel=1e-4)


def test_bounds_stay_in_the_datas_units():
    d = kdeviz.kde(X, scale="log", bounds=(0, 0.9), bandwidth=0.4)
    expected = direct.pdf(np.log(X), np.log(AT), 0.4, bounds=(None, np.log(0.9))) / AT
    assert d.pdf(AT) == pytest.approx(expected, abs=1e-4 * expected.max())
    assert (d.support.lower, d.support.upper, d.x[-1], d.extent.upper, d.quantile(1)) == (0, 0.9, 0.9, 0.9, 0.9)
    assert d.y[-1] > 0
    assert list(d.pdf([-1, 0, np.nextafter(0.9, 1)])) == [0, 0, 0]


def test_zoom_and_even_points_are_in_the_datas_units():
    d = kdeviz.kde(X, scale="log")
    x, y = d.between(-1, 0.01)
    assert (len(x) >= 512, x[0] > 0, x[-1]) == (True, True, pytest.approx(0.01))
    assert y == pytest.approx(direct.pdf(np.log(X), np.log(x), d.h) / x, abs=1e-3 * y.max())
    assert len(d.between(-2, -1)[0]) == 0
    assert d.refit(points=20).x == pytest.approx(np.linspace(*d.extent, 20))


@pytest.mark.parametrize(
    ("x", "settings", "constants", "noted"),
    [
        (X, {"scale": "log"}, (0,), False),
        (-X, {"scale": "log"}, (0,), False),
        (np.arange(20), {"scale": "log"}, (-1,), True),
        (np.arange(9), {"scale": "asinh"}, (4, np.arange(9).std(ddof=1)), False),
        (X, {"scale": "logit"}, (0, 1), False),
        (100 * X, {"scale": "logit"}, (0, 100), False),
        (X + 5, {"scale": "logit", "bounds": (5, 6)}, (5, 6), True),
        (np.arange(20), {"scale": "logit"}, (-1, 20), True),
    ],
)
def test_default_constants_come_from_the_data(x, settings, constants, noted):
    d = kdeviz.kde(x, **settings)
    assert d.scale.constants == pytest.approx(constants)
    assert any("scale" in note for note in d.notes) == noted


@pytest.mark.parametrize(("scale", "h"), [("log", 400), ("asinh", 400), ("logit", 30)])
def test_a_curve_stretched_past_the_floats_stays_finite_and_ascending(scale, h):
    d = kdeviz.kde(X, scale=scale, bandwidth=h)
    assert np.isfinite([*d.x, *d.y, *d.extent, *d.quantile([0, 1])]).all()
    assert (np.diff(d.x) > 0).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scale": "sqrt"}, "Choose from: linear, log"),
        ({"scale_constants": (1,)}, "linear scale has no constants"),
        ({"scale": "asinh", "scale_constants": (1,)}, r"takes 2 constants \(centre, width\), but .* holds 1"),
        ({"scale": "asinh", "scale_constants": (1, 0)}, "must be positive, not 0"),
        ({"scale": "logit", "scale_constants": (1, 0)}, "must lie below the upper"),
        ({"scale": "log", "scale_constants": (0,)}, r"only values above 0, which leaves out 2 \(smallest: -1\)"),
        ({"scale": "logit", "scale_constants": (-2, 5)}, r"only values below 5, which leaves out 1 \(largest: 5\)"),
        ({"scale": "log", "scale_constants": (np.nan,)}, "scale_constants must be"),
        ({"atoms": 0}, r"such as \[0\], not 0"),
        ({"atoms": ["0"]}, "list of finite numbers"),
        ({"debias": "yes"}, "True or False"),
        ({"debias": True, "kernel": "sinc"}, "bias correction needs a non-negative kernel"),
        ({"debias": True, "bounds": "data", "boundary": "linear"}, "can make negative"),
        ({"boundary": "wrap"}, "needs both bounds"),
        ({"boundary": "wrap", "bounds": "data"}, "needs both bounds"),
        ({"boundary": "wrap", "bounds": (-1, None)}, "needs both bounds"),
        ({"boundary": "wrap", "bounds": (0, 24)}, "modulo the period"),
        ({"boundary": "wrap", "bounds": (-1, 23), "scale": "log"}, "could not be joined"),
    ],
)
def test_a_combination_with_no_meaning_is_refused_with_the_reason(settings, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.kde([-1, 0, 1, 2, 5], **settings)


@pytest.mark.parametrize("name", ["atoms", "scale_constants"])
@pytest.mark.parametrize("value", [None, (0,), (-1e-300, 0.1 + 0.2), (1, 2.5, 1e22), (np.float32(0.1),)])
def test_numbers_survive_a_flag_or_a_link_exactly(name, value):
    expected = value and tuple(map(float, value))
    assert kdeviz.Estimator.param[name].from_text(to_text(value)) == expected


def test_all_settings_together_repeat_and_pickle():
    atoms = [0]
    d = kdeviz.kde(np.append(X, [0] * 50), atoms=atoms, scale="log", debias=True, bounds=(0, 1))
    atoms.append(X[0])
    for again in (kdeviz.kde(d.data, **d.settings), pickle.loads(pickle.dumps(d))):
        assert np.array_equal(again.y, d.y)
        assert (again.atoms, again.quantile(0.5)) == (d.atoms, d.quantile(0.5))


def test_a_refit_reuses_the_mapped_sample_and_only_a_few_are_kept():
    sample = kdeviz.Sample(np.append(X, [0] * 50))
    d = kdeviz.kde(sample, atoms=[0], scale="log")
    assert d.refit(bandwidth=0.1).inner.data is d.inner.data
    copies = [weakref.ref(d.refit(scale_constants=(-shift,)).inner.data) for shift in range(1, 9)]
    gc.collect()
    assert sum(copy() is not None for copy in copies) == 3
    del sample, d
    gc.collect()
    assert not any(copy() for copy in copies)


def test_a_dask_summary_gives_the_curve_of_the_values():
    array = pytest.importorskip("dask.array")
    x = np.where(np.arange(100_000) % 4, direct.make_sample("log-normal", 100_000), 0)
    settings = {"atoms": [0], "scale": "log", "debias": True}
    exact, summarised = kdeviz.kde(x, **settings), kdeviz.kde(array.from_array(x, 30_000), **settings)
    assert summarised.atoms == {0: 0.25}
    assert summarised.pdf(exact.x) == pytest.approx(exact.y, abs=1e-3 * exact.y.max())
    assert summarised.band(at=[1]).se == pytest.approx(exact.band(at=[1]).se, rel=0.01)
