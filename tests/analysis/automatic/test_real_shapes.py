"""First pictures of columns that are counted, heaped, copied or piled at an edge."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import kdeviz
from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.analysis.comparison import compare
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.single import estimate_scene
from kdeviz.scene.small import small_picture
from tests.first_picture import FirstPicture, build_scene


def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize(
    "x",
    [
        rng().geometric(0.29, 2000) - 1,
        rng().geometric(0.29, 100) - 1,
        np.append(rng().integers(6, 21, 1500), [12] * 900),
        2.0 ** rng().binomial(7, 0.4, 900),
        rng().choice([0.99, 1.99, 2.49, 4.99, 9.99, 14.99, 19.99, 24.99, 29.99, 39.99, 49.99, 79.99, 99.99], 900),
    ],
    ids=["visits", "few visits", "schooling", "cores", "price points"],
)
def test_counts_and_price_points_are_bars_of_their_shares(x):
    scene = FirstPicture(x).scene
    (bars,), shares = scene.of_kind("atoms"), pd.Series(x).value_counts(normalize=True).sort_index()
    assert bars.data["y"] == pytest.approx(shares.to_numpy()) and not len(scene.curves[0].data["x"])
    assert (bars.data["right"] - bars.data["left"]).min() > np.ptp(scene.x_range) / 400
    assert bars.data["text"][shares.to_numpy().argmax()].endswith("%")


@pytest.mark.parametrize("copies", [10, rng().integers(5, 60, 300)], ids=["ten each", "uneven"])
def test_copied_rows_are_smoothed_as_the_values_they_copy(copies):
    values = rng().normal(size=300)
    picture = FirstPicture(rng().permutation(np.repeat(values, copies)))
    d = kdeviz.kde(picture.values, auto=True)
    assert (picture.bumps, len(d.peaks), picture.faults) == (1, 1, [])
    assert d.h == pytest.approx(kdeviz.kde(values, auto=True).h, rel=0.4)
    assert "as copies or favourite numbers do" in d.describe() and "as copies or favourite numbers do" in d.notes[-1]


@pytest.mark.parametrize("digits", [0, 1])
def test_a_point_mass_among_heaps_leaves_no_hole(digits):
    source = rng()
    x = np.clip(source.normal(55, 22, 20_000), 0, 100)
    x = np.where(source.random(len(x)) < 0.7, 5 * np.round(x / 5), np.round(x, digits))
    picture = FirstPicture(np.append(x, [50] * 9000))
    assert picture.faults == [] and picture.bumps <= 1 + (0 not in picture.estimate.atoms)
    assert not any(35 < peak < 48 for peak in picture.placed.peaks.real)


PILES = {
    "salaries": 30_000 + 40_000 * rng().gamma(0.15, size=3000),
    "probabilities": 1 / (1 + np.exp(-rng().normal(0, 7, 3000))),
}


@pytest.mark.parametrize("name", PILES)
def test_a_pole_is_cut_off_and_labelled_with_its_share(name):
    picture, x = FirstPicture(PILES[name]), PILES[name]
    scene = picture.scene
    assert picture.faults == [] and scene.y_range.upper < scene.curves[0].data["y"].max() / 10
    words = scene.of_kind("pole")[0].data["text"][0].split()
    assert float(words[2].strip("%")) / 100 == pytest.approx(np.mean(x <= float(words[-1].replace(",", ""))), abs=0.02)


@pytest.mark.parametrize(
    ("x", "is_log"),
    [
        (rng().lognormal(1, 2, 3000), True),
        (np.r_[0, 0, -rng().lognormal(8, 1, 100), rng().lognormal(10, 2, 2000)], True),
        (rng().exponential(size=3000), False),
        (rng().lognormal(3, 0.4, 3000), False),
        (rng().standard_t(3, 3000), False),
        (rng().normal(1e6, 1, 3000), False),
        (rng().geometric(0.3, 3000), False),
    ],
)
def test_the_app_the_library_and_the_cards_take_one_axis(x, is_log):
    app, library = FirstPicture(x), kdeviz.kde(x, auto=True)
    assert (
        app.scene.axis.is_linear is not is_log
        and small_picture(prepare(pd.DataFrame({"x": x}), Request("x"))).scene.axis.is_linear is not is_log
    )
    assert (estimate_scene(library).x_range, estimate_scene(library).axis) == (app.scene.x_range, app.scene.axis)
    assert (library.peaks, library.describe()) == (app.placed.peaks.real, app.placed.sentence)


def test_a_long_signed_tail_leaves_a_ridgeline_room():
    source = rng()
    delays = source.normal(-5, 4, 20_000) + (source.random(20_000) < 0.35) * source.lognormal(3, 1.2, 20_000)
    dataset = prepare(pd.DataFrame({"x": delays.round(), "g": source.integers(0, 8, 20_000)}), Request("x", group="g"))
    found = choose_for(dataset, {})
    scene = build_scene(compare(dataset, found.settings), ChartOptions(log_x=found.log_x, layout="ridgeline"))
    assert np.ptp(scene.axis.place(np.quantile(delays, [0.1, 0.9]))) > 0.3 * np.ptp(scene.x_range)


CIRCLE = {"bounds": (0, 360), "boundary": "wrap"}


def test_angles_keep_a_linear_axis():
    angles = rng().normal(10, 15, 2000) % 360
    assert not choose_for(prepare(pd.DataFrame({"x": angles}), Request("x")), CIRCLE).log_x
    assert estimate_scene(kdeviz.kde(angles, auto=True, **CIRCLE)).axis.is_linear


def test_the_two_ends_of_a_circle_are_one_value():
    winds = np.repeat(np.arange(0, 361, 45), [20, 25, 5, 5, 5, 5, 5, 10, 20])
    d = kdeviz.kde(winds, auto=True, **CIRCLE)
    assert d.describe() == "Only eight distinct values occur. The most common is 0 (40%)."
    assert kdeviz.kde(winds, atoms=(360,), **CIRCLE).atoms == {0: 0.4}


@pytest.mark.parametrize("settings", [{}, CIRCLE])
def test_no_wind_blows_from_past_360(settings):
    winds = np.round(rng().vonmises(0, 1.5, 5000) * 18 / np.pi - 0.5) % 36 * 10 + 10
    peaks = kdeviz.kde(winds, auto=True, **settings).peaks
    assert peaks and all(0 <= peak <= 360 for peak in peaks)


def test_a_rounded_value_beside_a_deep_valley_is_a_peak():
    source, sizes = rng(), {0.3: 12_000, 0.5: 7000, 0.7: 7000, 0.9: 2700, 1.0: 8000}
    carats = np.concatenate(
        [start + (source.geometric(0.6 if start == 0.9 else 0.25, n) - 1) / 100 for start, n in sizes.items()]
    )
    carats = np.append(carats, 0.3 + source.exponential(0.5, 4000)).round(2)
    assert kdeviz.kde(carats, bandwidth=0.008).peaks == pytest.approx(list(sizes), abs=0.02)


def test_a_slow_chain_has_no_real_peaks_and_says_why():
    chains = (signal.lfilter([1], [1, -0.999], np.random.default_rng(seed).normal(size=5000)) for seed in range(8))
    for d in (kdeviz.kde(chain, auto=True) for chain in chains):
        assert len(d.peaks) <= 1 and "real peak" not in d.describe() and "lingered" in d.describe()


@pytest.mark.parametrize("order", [["species"], ["species", "sex"], ["species", "x"], ["x"]])
def test_a_sorted_table_keeps_its_peaks(order):
    table = kdeviz.read("example:penguins").rename(columns={"flipper_length_mm": "x"})
    assert kdeviz.kde(table.sort_values(order).x, auto=True).peaks == pytest.approx([191, 215], abs=2)


def test_two_normals_three_sd_apart_are_told_apart_as_often_as_by_the_dip_test():
    """R's and PyPI's diptest find them in 88% of such samples."""
    samples = (np.random.default_rng(seed).normal(np.arange(1000) % 2 * 3) for seed in range(40))
    assert sum(len(kdeviz.kde(x).peaks) == 2 for x in samples) >= 35


def test_the_sentence_says_where_the_curve_and_the_proof_differ():
    source = rng()
    apart = np.append(source.normal(0, 1, 500), source.normal(8, 1, 500))
    assert "This h smooths away the peaks near" in kdeviz.kde(apart, bandwidth=6).describe()
    assert "could be chance" in kdeviz.kde(apart, bandwidth=0.05).describe()
    assert kdeviz.kde(apart, auto=True).describe().startswith("Two real peaks")
    assert "chance" not in kdeviz.kde(apart, auto=True).describe()


def test_large_numbers_years_and_float_noise_read_plainly():
    assert "billion" in kdeviz.kde(rng().normal(1.07e10, 1e9, 500), auto=True).describe()
    assert "2014 (" in kdeviz.kde([2013, 2014, 2014, 2015] * 20, auto=True).describe()
    assert "is 0 (" in kdeviz.kde([-1, 1.39e-17, 1.39e-17, 1] * 20, auto=True).describe()


def test_labels_at_the_frame_run_inward():
    (peak,) = FirstPicture(rng().exponential(size=2000)).scene.of_kind("peaks")
    assert peak.data["align"].tolist() == ["left"]


@pytest.mark.parametrize(
    "name",
    ["happiness/educ", "mdvis/numvisit", "cpu/cores", "solder/skips", "Soybean/weight", "danish/dat", "Grunfeld/value",
     "two_class_example/Class2", "HELPfull/E12B", "Hsb82/meanses", "satgpa/hs_gpa", "bioChemists/phd",
     "samplonomy/value", "ICU/SysBP", "siemens/dat", "anes_partytherms/mpti"],
)  # fmt: skip
def test_real_columns_that_once_misled(shared_data, name):
    table = pd.read_parquet(shared_data / "real_columns.parquet")
    (full,) = (each for each in table.name.unique() if each.endswith(name))
    assert FirstPicture(table.value[table.name == full]).faults == []
