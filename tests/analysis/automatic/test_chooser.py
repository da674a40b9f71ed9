import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from kdeviz import Estimator, KdevizError, Sample, kde
from kdeviz.analysis.automatic.chooser import choose
from kdeviz.estimation.kernels import KERNELS
from kdeviz.estimation.settings import SETTING_NAMES, Settings
from tests.benchmarks.shape_laws import LAWS, OTHER_LAWS


def rng():
    return np.random.default_rng(0)


def draw(law, n=1000):
    return (LAWS | OTHER_LAWS)[law].draw(n, rng())


def rainfall():
    return np.append(np.zeros(500), rng().lognormal(1, 1.2, 500))


def peaks(d, least=0.005):
    """Where the curve has a peak that stands out by this share of its height."""
    return d.x[signal.find_peaks(np.concatenate(([0], d.y, [0])), prominence=least * d.y.max())[0] - 1]


def distance(law, d):
    return LAWS[law].error(d.pdf(LAWS[law].quantiles))


@pytest.mark.parametrize(
    "law", ["Cauchy", "exponential", "log-normal(2)", "Pareto(1.5)", "uniform", "beta(0.6, 0.6)", "two log-normals"]
)
@pytest.mark.parametrize("n", [1000, 30_000])
def test_hard_shapes_come_out_much_closer_than_with_one_plain_bandwidth(law, n):
    sample = Sample(draw(law, n))
    d = kde(sample, auto=True)
    assert distance(law, d) < 0.6 * distance(law, kde(sample))
    assert not LAWS[law].has_false_bump(d.pdf(LAWS[law].quantiles))


@pytest.mark.parametrize("n", [100, 3000, 300_000])
def test_a_normal_sample_keeps_its_scale_and_gets_no_bounds(n):
    chosen = choose(Sample(rng().normal(size=n)), {}).settings
    assert (chosen["scale"], chosen["bounds"], chosen["atoms"]) == ("linear", None, None)


@pytest.mark.parametrize("n", [300, 3000, 300_000])
@pytest.mark.parametrize("sd", [1, 3, 30])
def test_a_rounded_normal_sample_has_one_peak_and_no_point_mass(n, sd):
    d = kde(np.round(rng().normal(69, sd, n)), auto=True)
    assert d.atoms == {}
    assert peaks(d) == pytest.approx([69], abs=sd / 3)


@pytest.mark.parametrize(
    "x",
    [
        np.round(rng().lognormal(2, 1, 100_000)),
        np.append(np.round(rng().normal(170, 20, 4000)), 5 * np.round(rng().normal(34, 4, 3000))),
        np.array([float(f"{value:.1e}") for value in rng().lognormal(5, 1, 20_000)]),
        rng().geometric(0.1, 20_000),
    ],
    ids=["stretched by a log", "heaped at fives", "two significant digits", "counts"],
)
def test_no_kind_of_rounding_leaves_a_ripple(x):
    assert len(peaks(kde(x, auto=True))) == 1


def test_whole_numbers_that_are_equally_likely_give_a_flat_curve_half_a_step_past_them():
    d = kde(np.repeat(np.arange(11, 61), 40), auto=True)
    assert d.settings["bounds"] == (10.5, 60.5)
    assert d.y == pytest.approx(1 / 50, rel=1e-3)


def test_narrow_clusters_far_apart_are_each_resolved():
    d = kde(np.repeat([0, 0.08, 50], 300) + rng().normal(0, 0.01, 900), auto=True)
    assert peaks(d) == pytest.approx([0, 0.08, 50], abs=0.005)


@pytest.mark.parametrize("strays", [[1e6], [-1e200], [999] * 4])
def test_stray_values_leave_the_bulk_as_it_was(strays):
    x, at = rng().normal(30, 5, 2000).round(), np.linspace(20, 40, 9)
    assert kde(np.append(x, strays), auto=True).pdf(at) == pytest.approx(kde(x, auto=True).pdf(at), rel=0.05)


def test_values_over_two_hundred_decades_are_smoothed_as_logs():
    assert kde(10 ** rng().uniform(-100, 100, 1000), auto=True).cdf([1e-50, 1, 1e50]) == pytest.approx(
        [0.25, 0.5, 0.75], abs=0.04
    )


@pytest.mark.parametrize("x", [100 * rng().beta(5, 1, 500), np.round(100 * rng().beta(5, 1.5, 500))])
def test_a_percentage_does_not_spill_past_100(x):
    assert kde(x, auto=True).cdf(100) > 0.999


@pytest.mark.parametrize(
    "x",
    [
        rng().integers(1, 6, 1000),
        rng().integers(1, 7, (1000, 2)).sum(axis=1),
        rng().integers(2010, 2021, 200),
        rng().random(50) < 0.1,
    ],
    ids=["ratings", "two dice", "years", "yes or no"],
)
def test_a_handful_of_values_are_all_atoms(x):
    d = kde(x, auto=True)
    values, counts = np.unique(x.astype(float), return_counts=True)
    assert d.atoms == pytest.approx(dict(zip(values, counts / len(x), strict=True)))
    assert d.inner is None
    assert f"only {len(values)} distinct values" in d.notes[-1]


@pytest.mark.parametrize("x", [[3, 7], [1, 1, 1, 1, 2], [1, 2, 3, 4, 1e200], 1e15 + np.arange(40) / 8])
def test_a_sample_too_scant_to_judge_gets_the_plain_estimate(x):
    d = kde(x, auto=True)
    assert d.h == pytest.approx(kde(x).h, rel=1e-3)
    assert (d.settings["scale"], d.settings["debias"], d.atoms) == ("linear", False, {})
    assert "plugin rule" in next(note for note in d.notes if note.startswith("Chosen automatically"))


@pytest.mark.parametrize("weights", [None, [0, 2, 0, 1]])
def test_equal_values_are_one_point_mass_and_without_auto_an_error(weights):
    d = kde([0.33333334] * 4, weights, auto=True)
    assert (d.atoms, d.peaks, d.describe()) == ({0.33333334: 1.0}, [], "Every value is 0.33333334.")
    assert kde([0.33333334] * 4, weights, **d.settings).quantile(0.3) == 0.33333334
    with pytest.raises(KdevizError, match="at least two distinct values"):
        kde([0.33333334] * 4, weights)


@pytest.mark.parametrize("law", ["bimodal", "t(1.5)", "half-normal", "log-logistic(2), shifted", "semicircle"])
@pytest.mark.parametrize(("n", "digits"), [(200, 12), (5000, 1)])
def test_the_curve_does_not_depend_on_units_offset_or_direction(law, n, digits):
    x = draw(law, n).round(digits) + 500  # far from every natural limit
    d = kde(x, auto=True)
    for a, b in [(7.3e-12, 0), (2.54e12, 0), (1, 1.7e9), (-1.8, 32)]:
        other = kde(a * x + b, auto=True)
        at = d.x[1:-1]
        assert other.settings["scale"] == d.settings["scale"]
        assert abs(a) * other.pdf(a * at + b) == pytest.approx(d.pdf(at), abs=(2e-2 if a < 0 else 2e-3) * d.y.max())


def test_the_order_of_the_rows_does_not_matter():
    x = rainfall()
    assert kde(rng().permutation(x), auto=True).settings == kde(x, auto=True).settings


@pytest.mark.parametrize("x", [rainfall(), draw("Cauchy"), draw("cut normal"), [1, 2, 3] * 10, [3, 7]])
def test_the_settings_repeat_the_estimate_and_it_has_a_band(x):
    d = kde(x, auto=True)
    again = kde(x, **d.settings)
    assert np.array_equal(again.x, d.x)
    assert np.array_equal(again.y, d.y)
    assert again.atoms == d.atoms
    band = d.band()
    assert (band.lower <= d.y).all()
    assert (d.y <= band.upper).all()
    assert "np." not in repr(d.settings)


def test_the_note_names_each_choice():
    note = kde(rainfall(), auto=True).notes[-1]
    for choice in ("point mass at 0 (50%)", "log scale", "bias correction", "h = "):
        assert choice in note
    assert not any("Chosen" in note for note in kde(rainfall()).notes)


@pytest.mark.parametrize("name", SETTING_NAMES)
def test_a_setting_given_at_its_default_is_left_alone(name):
    default, x = getattr(Settings, name), rainfall()
    by_attribute = Estimator(auto=True)
    setattr(by_attribute, name, default)
    assert name not in choose(Sample(x), {name: default}).settings
    for estimator in (Estimator(auto=True, **{name: default}), by_attribute):
        for twin in (estimator, pickle.loads(pickle.dumps(estimator)), copy.deepcopy(estimator)):
            assert twin.fit(x).settings == kde(x, auto=True, **{name: default}).settings
            assert twin.fit(x).settings[name] == default


def test_an_estimator_chooses_afresh_for_each_sample():
    estimator = pickle.loads(pickle.dumps(Estimator(auto=True)))
    assert estimator.fit(rainfall()).settings["scale"] == "log"
    assert estimator.fit(draw("normal")).settings["scale"] == "linear"
    assert estimator.bandwidth == "auto"


def test_a_given_h_stays_in_the_units_of_the_data():
    d = kde(rainfall(), auto=True, bandwidth=0.7)
    assert (d.h, d.settings["scale"], list(d.atoms)) == (0.7, "linear", [0])


@pytest.mark.parametrize("law", ["log-normal(1)", "Cauchy", "cut normal"])
def test_with_its_own_structure_given_it_chooses_the_same_h(law):
    sample = Sample(draw(law))
    structure = dict(kde(sample, auto=True).settings)
    h = structure.pop("bandwidth")
    assert choose(sample, structure).settings == {"bandwidth": pytest.approx(h, rel=0.02)}


def test_point_masses_that_must_be_smoothed_do_not_shrink_h():
    x = np.append(np.zeros(300), rng().normal(40, 10, 700))
    plain = {"scale": "linear", "bounds": None, "atoms": None}
    assert kde(x, auto=True, **plain).h == pytest.approx(kde(x[300:], auto=True, **plain).h, rel=0.1)


@pytest.mark.parametrize("kernel", KERNELS)
def test_every_kernel_gets_a_fitting_h(kernel):
    d = kde(draw("log-normal(1)"), auto=True, kernel=kernel)
    assert distance("log-normal(1)", d) < 0.05
    assert d.y.max() == pytest.approx(LAWS["log-normal(1)"].heights.max(), rel=0.2)


@pytest.mark.parametrize(
    "given",
    [
        {"boundary": "linear"},
        {"boundary": "linear", "kernel": "sinc"},
        {"boundary": "linear", "debias": True},
        {"boundary": "renormalize"},
        {"boundary": "none"},
        {"bounds": "data"},
        {"adaptive": 1},
        {"bandwidth": "cv"},
        {"scale": "asinh"},
        {"scale": "log", "scale_constants": (-1,)},
    ],
    ids=str,
)
def test_what_is_chosen_suits_what_was_given(given):
    d = kde(draw("exponential"), auto=True, **given)
    assert d.settings | given == d.settings
    assert distance("exponential", d) < 0.08


def test_a_peak_across_the_ends_of_a_period_is_smoothed_as_one():
    angles = rng().vonmises(0, 4, 1000)
    split, whole = (
        kde(x % (2 * np.pi), auto=True, bounds=(0, 2 * np.pi), boundary="wrap") for x in (angles, angles + 3)
    )
    assert split.h == pytest.approx(whole.h, rel=0.1)
    assert split.y == pytest.approx(stats.vonmises(4).pdf(split.x), abs=0.06)


def test_frequency_weights_choose_as_repeated_rows_do():
    x, counts = draw("gamma(2)", 300), rng().integers(1, 4, 300)
    assert kde(x, counts, "frequency", auto=True).settings == kde(np.repeat(x, counts), auto=True).settings


@pytest.mark.parametrize("kind", ["sampling", "analytic"])
def test_weights_shape_the_choice_whatever_their_size(kind):
    x = np.exp(rng().normal(0.5, 1.3, 4000))
    weights = stats.lognorm(1).pdf(x) / stats.lognorm(1.3, scale=np.exp(0.5)).pdf(x)
    d = kde(x, weights, kind, auto=True)
    assert distance("log-normal(1)", d) < 0.025
    assert kde(x, 1e9 * weights, kind, auto=True).settings == d.settings


@pytest.mark.parametrize("law", ["normal", "log-normal(2)", "Cauchy", "uniform", "beta(0.6, 0.6)"])
def test_a_dask_summary_is_drawn_as_well_as_its_values(law):
    da = pytest.importorskip("dask.array")
    d = kde(da.from_array(draw(law, 200_000), chunks=50_000), auto=True)
    assert d.atoms == {}
    assert distance(law, d) < 0.01
    assert len(d.notes) == 1


@pytest.fixture
def opened(shared_data):
    return lambda file, column="x": kde(pd.read_csv(shared_data / f"{file}.csv")[column], auto=True)


@pytest.mark.parametrize(
    ("file", "column", "value", "count"),
    [
        ("seattle_weather", "precipitation", 0, 838),
        ("boston_housing", "medv", 50, 16),
        ("boston_housing", "age", 100, 43),
        ("boston_housing", "zn", 0, 372),
        ("earthquakes", "depth", 10, 608),
    ],
)
def test_real_point_masses(opened, file, column, value, count):
    d = opened(f"shapes/{file}", column)
    assert d.atoms[value] * d.n == pytest.approx(count)
    assert value not in (50, 100) or d.cdf(value) == pytest.approx(1)


@pytest.mark.parametrize(
    ("file", "expected", "within"),
    [
        ("r/faithful_eruptions", [2, 4.4], 0.15),
        ("r/galaxies", [9700, 20_500, 33_000], 1000),
        ("shapes/stamps", [0.072, 0.08, 0.09, 0.1, 0.11], 0.002),
    ],
)
def test_real_peaks_are_kept(opened, file, expected, within):
    assert peaks(opened(file), least=0.05) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize("outlier", [1e30, 1e200, -1e200])
@pytest.mark.parametrize("weight", [1, 4])
def test_an_outlier_too_far_for_floats_to_hold_a_kernel_keeps_its_share(outlier, weight):
    x = rng().normal(size=30)
    d = kde(np.append(x, outlier), np.append(np.ones(30), weight), auto=True, debias=False)
    assert d.cdf(1e10) - d.cdf(-1e10) == pytest.approx(30 / (30 + weight), abs=0.01)


def test_an_outlier_heavy_enough_to_set_the_quartiles_still_gets_a_curve():
    source = np.random.default_rng(9)
    d = kde(np.append(source.normal(size=9), -1e120), source.lognormal(0, 2, 10), auto=True)
    assert d.cdf(-1e60) == pytest.approx(d.data.shares([-1e120])[0], abs=0.01)
