import webbrowser

import numpy as np
import pandas as pd
import pytest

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
    assert visitor.read("95% band", "[...m.data_source.data.y2]") == pytest.approx(d.band().upper)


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
