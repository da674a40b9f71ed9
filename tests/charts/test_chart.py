import webbrowser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import kdeviz
from tests.browser import until

HOSTILE = "</script><img src=x onerror=alert(1)> $$x$$"
LAYERS = """Bokeh.documents[0].roots()[0].renderers
  .map(({name, glyph, data_source: {data}}) => [name, glyph.type, [...data.x], [...data.y]])"""


def test_saved_chart_works_offline_with_every_kind_of_layer(visit, tmp_path):
    chart = kdeviz.Chart(HOSTILE, "below", "across", "up")
    chart.line([3, 1, 2], name="y alone").scatter([1, 2], -0.5, HOSTILE, 7, "200,120,70,0.5")
    chart.spline([0, 1, 2, 4], [0, 1, 1, 0], "smooth", width=3, color="teal")
    visitor = visit(chart.save(tmp_path / "chart.html").as_uri(), chart=False, offline=True).wait_until_ready()
    alone, constant, (_, _, x, y) = visitor.page.evaluate(LAYERS)
    assert (alone, constant) == (["y alone", "Line", [0, 1, 2], [3, 1, 2]], [HOSTILE, "Scatter", [1, 2], [-0.5, -0.5]])
    assert len(x) > 1000 and max(y) == pytest.approx(1) and np.interp([0, 1, 2, 4], x, y) == pytest.approx([0, 1, 1, 0])
    assert visitor.read("smooth", "[m.glyph.line_width.value, m.glyph.line_color.value]") == [3, "teal"]
    until(lambda: visitor.page.locator(".bk-Legend .bk-label").all_inner_texts() == ["y alone", HOSTILE, "smooth"])
    assert visitor.page.title() == HOSTILE


def test_a_density_plots_its_curve_and_band(visit, tmp_path):
    d = kdeviz.kde([1, 2, 2.5, 4, 8])
    visitor = visit(d.plot(d.band()).save(tmp_path / "chart.html").as_uri())
    visitor.shows(d.x, d.y)
    assert visitor.data("band")["upper"] == pytest.approx(d.band().upper)


def test_a_density_plots_its_point_masses_and_a_log_axis_that_added_layers_share(visit, tmp_path):
    rain = np.r_[np.zeros(300), np.random.default_rng(0).lognormal(1, 1.5, 700)]
    d = kdeviz.kde(rain, scale="log", atoms=[0])
    visitor = visit(d.plot().scatter([10, 100], 5, "mine").save(tmp_path / "chart.html").as_uri())
    visitor.shows_estimate(d)
    assert visitor.data("atoms")["text"].tolist() == ["30%"]
    curve = visitor.data()
    assert np.trapezoid(curve["y"], curve["x"]) == pytest.approx(0.7, abs=2e-3)
    ten, hundred = visitor.read("mine", "[...m.data_source.data.x]")
    assert hundred - ten == pytest.approx(1, abs=1e-3)
    assert np.interp(ten, curve["x"], curve["y"]) == pytest.approx(d.pdf(10) * 10 * np.log(10), rel=1e-3)
    assert visitor.read("density-chart", "m.y_range.end") > 5 and "mine" in visitor.legend()


def test_a_band_at_points_in_any_order_is_drawn_from_left_to_right():
    d = kdeviz.kde([1, 2, 2.5, 4, 8])
    (layer,) = d.plot(d.band(at=[4, 1, 2]))._scene.of_kind("band")
    assert layer.data["x"].tolist() == [1, 2, 4] and layer.data["upper"] == pytest.approx(d.band(at=[1, 2, 4]).upper)


def test_two_series_are_paired_by_their_labels():
    (layer,) = kdeviz.Chart().line(pd.Series([1, 2]), pd.Series([10, 20])[::-1])._layers
    assert (layer.data["x"].tolist(), layer.data["y"].tolist()) == ([1, 2], [10, 20])


def test_show_opens_the_saved_file(monkeypatch):
    monkeypatch.setattr(webbrowser, "open", (opened := []).append)
    file = kdeviz.Chart("Mine", legend=False).line([1, 2]).show()
    assert opened == [file.as_uri()] and "<title>Mine</title>" in file.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs y"),
        ({"x": [1, 2], "y": [1, 2, 3]}, "2 x values and 3 y values"),
        ({"y": ["a"]}, "real numbers"),
        ({"y": [1], "width": 0}, "positive"),
        ({"y": [1], "color": "blurple"}, "not a colour"),
    ],
)
def test_bad_layers_are_refused(arguments, message):
    with pytest.raises(kdeviz.KdevizError, match=message):
        kdeviz.Chart().line(**arguments)


def test_axes_in_the_place_of_the_band_are_refused_with_the_way_to_pass_them():
    with pytest.raises(kdeviz.KdevizError, match=r"not Axes\. .* ax="):
        kdeviz.kde([1, 2, 4]).plot(Figure().add_subplot())
