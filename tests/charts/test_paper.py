import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

import kdeviz
from kdeviz.analysis.comparison import compare
from kdeviz.charts.paper.axes import draw_scene
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.scene.options import ChartOptions
from tests.first_picture import build_scene

RAIN = kdeviz.read("example:rain")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_plot_draws_the_curve_its_band_and_its_atoms_and_returns_the_axes(ax):
    d = kdeviz.kde(RAIN.precipitation, atoms=(0,), scale="log")
    band = d.band(at=[9, 1, 5])
    assert d.plot(band, ax=ax) is ax
    (line,) = ax.lines
    np.testing.assert_allclose(line.get_xydata().T, [d.x, d.y])
    (stems,) = (each for each in ax.collections if isinstance(each, LineCollection))
    assert stems.get_segments()[0][:, 0].tolist() == [0, 0] and ax.texts[0].get_text() == "57%"
    outline = [each for each in ax.collections if isinstance(each, PolyCollection)][-1].get_paths()[0].vertices
    assert {*zip(band.x, band.lower, strict=True), *zip(band.x, band.upper, strict=True)} == set(map(tuple, outline))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) == ("x", "density", "")


def test_a_second_curve_takes_the_next_colour_and_keeps_the_first_in_view(ax):
    ax.set_xlabel("°C")
    kdeviz.kde(RAIN.temp_min).plot(ax=ax)
    kdeviz.kde(RAIN.temp_max + 100).plot(ax=ax)
    assert ax.lines[0].get_color() != ax.lines[1].get_color() and ax.get_xlabel() == "°C"
    assert ax.get_xlim()[0] < RAIN.temp_min.min() and ax.get_xlim()[1] > RAIN.temp_max.max() + 100
    assert ax.get_ylim()[1] > ax.lines[0].get_ydata().max()


def test_on_logarithmic_axes_areas_stay_honest(ax):
    ax.set_xscale("log")
    kdeviz.kde(kdeviz.read("example:counties").population, auto=True).plot(ax=ax)
    x, y = ax.lines[0].get_xydata().T
    assert np.trapezoid(y, np.log10(x)) == pytest.approx(1, abs=2e-3)
    assert ax.get_ylabel() == "density per factor of 10"


def test_logarithmic_axes_refuse_data_with_no_positive_value_and_stay_empty(ax):
    ax.set_xscale("log")
    with pytest.raises(kdeviz.KdevizError, match=r"the largest is -0\.4.*symlog"):
        kdeviz.kde(-RAIN.wind).plot(ax=ax)
    assert not ax.has_data()


def test_dates_get_dates_as_ticks(ax):
    kdeviz.kde(RAIN.date).plot(ax=ax)
    assert {"2013", "2015"} <= {label.get_text() for label in ax.get_xticklabels()}


def test_anything_but_one_axes_is_refused():
    with pytest.raises(kdeviz.KdevizError, match="ax must be one Matplotlib Axes"):
        kdeviz.kde([1, 2, 4]).plot(ax=Figure().subplots(2))


@pytest.mark.parametrize(
    "look",
    [
        ChartOptions(layout="ridgeline", log_x=True, height="count"),
        ChartOptions(histogram=True, references=("normal",), log_y=True),
        ChartOptions(view="cdf", units="standardized"),
    ],
)
def test_a_scene_is_drawn_where_the_app_draws_it(ax, look):
    scene = build_scene(compare(prepare(RAIN, Request("wind", group="date", period="year")), {}), look)
    draw_scene(scene, ax, ["red", "green", "blue", "black"], "")
    ax.figure.draw_without_rendering()
    for line, curve in zip(ax.lines, scene.curves, strict=False):
        across = ax.transAxes.inverted().transform(ax.transData.transform(line.get_xydata()))[:, 0]
        np.testing.assert_allclose(across, (curve.data["x"] - scene.x_range.lower) / np.ptp(scene.x_range), atol=1e-6)
        np.testing.assert_allclose(line.get_ydata(), curve.data["y"] + curve.baseline)
    labels = ax.get_yticklabels() if scene.rows else ax.get_legend().get_texts()
    assert [label.get_text() for label in labels][:4] == ["2012", "2013", "2014", "2015"]
    assert ax.get_ylim() == pytest.approx(scene.y_range)
