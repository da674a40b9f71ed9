"""The numbers on the main chart, against NumPy and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import kdeviz
from kdeviz.scene.axis import LogAxis

RNG = np.random.default_rng(0)
SIZES = RNG.lognormal(1, 2, 3000)
RAIN = np.append(np.zeros(600), RNG.lognormal(1, 1.3, 400))
SIGNED = np.concatenate((np.zeros(3), -RNG.lognormal(8, 1, 100), RNG.lognormal(10, 2, 2000)))


def drawing(data, **settings):
    model = kdeviz.Explorer(data, **settings)._model
    assert model.error == ""
    return model.finished


def layer(scene, kind, number=0):
    return next(one.data for one in scene.layers if one.key == (kind, number))


def area(columns):
    return np.trapezoid(columns["y"], columns["x"])


def test_a_log_axis_shows_the_density_of_the_logarithm_with_ticks_in_the_datas_units():
    scene = drawing(SIZES, scale="log", bandwidth=0.5, log_x=True, references=["log-normal"], fit="likelihood").scene
    curve, law, logs = layer(scene, "curve"), layer(scene, "reference"), np.log10(SIZES)
    direct = stats.gaussian_kde(logs, 0.5 / np.log(10) / logs.std(ddof=1))
    assert curve["y"] == pytest.approx(direct(curve["x"]), abs=1e-4)
    assert law["y"] == pytest.approx(stats.norm.pdf(law["x"], logs.mean(), logs.std()), abs=1e-6)
    assert {0.0: "1", 3.0: "1000", -2.0: "0.01"}.items() <= scene.x_ticks.items()
    assert scene.subtitle == "3,000 values, h = 0.5 on the log scale"


@pytest.mark.parametrize("x", [SIZES, RAIN, SIGNED, -SIZES], ids=["positive", "zeros", "signed", "negative"])
def test_areas_stay_honest_on_a_log_axis(x):
    shown = drawing(x, auto=True, log_x=True, histogram=True, whole=True)
    rest, bars = 1 - sum(shown.density.atoms.values()), layer(shown.scene, "histogram")
    assert area(layer(shown.scene, "curve")) == pytest.approx(rest, abs=0.01)
    assert bars["y"] @ (bars["right"] - bars["left"]) == pytest.approx(rest)
    for position, label in shown.scene.x_ticks.items():
        assert shown.scene.axis.value(position) == pytest.approx(
            float(label.replace(",", "").replace(" million", "e6"))
        )


@pytest.mark.parametrize("knee", [0, 0.2])
@pytest.mark.parametrize(("lower", "upper"), [(3, 3.01), (2, 9), (0.1, 300), (1e-9, 1e25)])
def test_a_log_axis_has_a_readable_number_of_ticks_at_any_zoom(knee, lower, upper):
    axis = LogAxis(knee=knee)
    ends = axis.place([lower, upper])
    ticks = list(axis.ticks(*ends))
    assert 3 <= len(ticks) <= 13 and ends[0] - 1e-9 <= min(ticks) and max(ticks) <= ends[1] + 1e-9


def test_a_point_mass_is_a_labelled_stem_in_view_and_a_jump_in_the_cdf():
    scene = drawing(RAIN, atoms=[0]).scene
    stem = layer(scene, "atoms")
    assert (stem["x"].tolist(), stem["text"].tolist()) == ([0], ["60%"]) and scene.x_range.lower < 0
    steps = layer(drawing(RAIN, atoms=[0], bounds=(0, None), view="cdf").scene, "curve")
    assert np.interp([-1e-9, 0], steps["x"], steps["y"]) == pytest.approx([0, 0.6], abs=1e-6)


def test_a_handful_of_values_is_drawn_as_shares():
    dice = RNG.integers(1, 7, 900)
    scene = drawing(dice, auto=True).scene
    assert layer(scene, "atoms")["y"] == pytest.approx(np.bincount(dice)[1:] / 900)
    assert (scene.y_label, scene.subtitle, list(scene.x_ticks.values())) == ("share", "900 values", [*"123456"])
    assert layer(drawing(dice, auto=True, height="count").scene, "atoms")["y"] == pytest.approx(np.bincount(dice)[1:])


def test_the_strip_shows_every_value_in_a_thin_tail_and_no_even_spacing():
    x = np.concatenate((RNG.normal(size=100_000), [6.0, 6.01, 6.02, 7.5]))
    strip = layer(drawing(x).scene, "strip")["x"]
    assert set(x[np.abs(x) > 4.2]) <= set(strip) <= set(x) and len(strip) < 1500
    gaps = np.diff(np.sort(x).searchsorted(strip[np.abs(strip) < 0.5]))
    assert gaps.std() > 0.3 * gaps.mean()
    assert layer(drawing(x[:500]).scene, "strip")["x"] == pytest.approx(np.sort(x[:500]))


GROUPS = pd.DataFrame({"x": RNG.normal(size=3000) + np.arange(3000) // 900, "g": [*"a" * 2000, *"b" * 700, *"c" * 300]})


def test_a_count_axis_gives_each_group_the_area_of_its_size_and_says_for_each_what():
    scene = drawing(GROUPS, group="g", height="count").scene
    per = float(scene.y_label.split()[2])
    assert scene.y_label == f"count per {per:g} on the x axis"
    assert [area(curve.data) / per for curve in scene.curves] == pytest.approx([2000, 700, 300], rel=1e-3)


def test_peak_heights_are_1_and_a_ridgeline_puts_the_first_group_on_top():
    scene = drawing(GROUPS, group="g", height="peak", layout="ridgeline").scene
    assert [curve.data["y"].max() for curve in scene.curves] == pytest.approx([1, 1, 1])
    first, second, last = (curve.baseline for curve in scene.curves)
    assert first == 2 * second > last == 0 and scene.y_range.upper > 1 + first
    assert scene.y_ticks == {first: "a", second: "b", last: "c"} and not scene.listed
    medians = [layer(scene, "median", number)["x"][0] for number in range(3)]
    assert medians == pytest.approx(GROUPS.groupby("g").x.median().tolist())


def test_dates_and_times_have_ticks_of_their_own_kind_and_a_time_of_day_wraps():
    moments = pd.Timestamp("2021") + pd.to_timedelta(RNG.random(2000) * 1200, "D")
    assert "2023" in " ".join(drawing(pd.DataFrame({"at": moments}), column="at").scene.x_ticks.values())
    late = pd.Timestamp("2021") + pd.to_timedelta(RNG.normal(0, 2, 2000), "h")
    shown = drawing(pd.DataFrame({"at": late.time}), column="at")
    curve = layer(shown.scene, "curve")
    assert curve["y"][0] == pytest.approx(curve["y"][-1]) == pytest.approx(stats.norm.pdf(0, 0, 2), rel=0.1)
    assert "12:00" in shown.scene.x_ticks.values() and ":" in shown.findings.summary.rows[0][2]
