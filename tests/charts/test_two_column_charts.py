"""Drawings of two columns, and the command that makes them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import kdeviz
from kdeviz import kde2d
from kdeviz.charts.figure import figure_for_a_file
from kdeviz.charts.paired_csv import joint_csv
from kdeviz.cli import main
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.scene.two_columns.pairing import pairing_of
from kdeviz.scene.two_columns.shapes import paired_scene
from kdeviz.scene.two_columns.study import study_of_dataset
from tests.scene.hovering import shares_at

RAIN = kdeviz.read("example:rain")
ODD = "=$$a$$</script><b>"


@pytest.fixture(scope="module")
def split():
    table = RAIN.assign(kind=np.where(RAIN["wind"] > 3, ODD, "_calm")).rename(columns={"temp_max": ODD})
    return study_of_dataset(prepare(table, Request("precipitation", group="kind")), ODD)


def test_a_figure_shows_another_scene_with_the_same_models_and_zoom(split):
    figure = figure_for_a_file(paired_scene(pairing_of(split)))
    models, region = figure.plot.references(), figure.plot.select_one({"name": "region 50"})
    assert figure.plot.xaxis[0].axis_label.text == ODD
    figure.plot.x_range.start, width = 10, np.ptp(region.data["x"][np.isfinite(region.data["x"])])
    figure.show(paired_scene(pairing_of(split, smoothing=2)))
    assert figure.plot.references() == models and np.nanmax(region.data["x"]) - np.nanmin(region.data["x"]) > width
    figure.show(paired_scene(pairing_of(split, "given")))
    assert region not in figure.plot.references() and len(figure.plot.select_one({"name": "heat"}).data["shade"]) == 1
    assert figure.plot.x_range.start == 10


def test_the_csv_holds_the_outlines_the_lines_and_the_percentiles(split):
    outlines = pd.read_csv(io.StringIO(joint_csv(pairing_of(split))))
    assert set(outlines["series"]) == {f"'{ODD}", "_calm"}
    line = outlines.query("part == 'line' and series == '_calm'").iloc[0]
    assert (line["y"], line["share"]) == (0, pytest.approx((RAIN.query("wind <= 3")["precipitation"] == 0).mean()))
    point = outlines.query("part == 'region' and series == '_calm' and share == 0.5").iloc[0]
    assert shares_at(pairing_of(split), point["x"], point["y"])["_calm: region holds"] == pytest.approx(0.5, abs=0.05)
    row = pd.read_csv(io.StringIO(joint_csv(pairing_of(split, "given")))).query("series == '_calm'").iloc[70]
    law = next(group for group in split.groups if group.label == "_calm").estimate.given(row["x"])
    np.testing.assert_allclose(row[["p5", "p50", "p95"]].astype(float), law.quantile([0.05, 0.5, 0.95]), atol=1e-9)


def test_on_matplotlibs_logarithmic_axes_regions_hold_their_shares_of_the_logarithms():
    x, y = np.exp(np.random.default_rng(0).normal(size=(2, 3000)))
    ax = Figure().add_subplot(xscale="log", yscale="log")
    assert kde2d(x, y, auto=True).plot(ax) is ax and ax.get_xscale() == "log"
    radii = np.hypot(*np.log(ax.patches[-1].get_path().vertices).T)
    np.testing.assert_allclose(radii, stats.chi(2).ppf(0.5), atol=0.15)


def test_a_saved_chart_draws_and_tells_the_share_under_the_mouse(tmp_path, browser):
    chart = kde2d(RAIN["temp_max"].rename(ODD), RAIN["temp_min"]).plot().line([0, 30], [0, 30], name="equal")
    assert isinstance(chart, kdeviz.Chart)
    page, errors = browser.new_page(viewport={"width": 600, "height": 500}), []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(chart.save(tmp_path / "chart.html").as_uri())
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    page.mouse.move(280, 260, steps=3)
    tip = page.locator(".bk-tooltip-content").first.inner_text()
    page.close()
    assert ODD in tip and "region holds" in tip and "%" in tip and not errors


@pytest.mark.parametrize(("suffix", "mark"), [("csv", "x,p5,p50,p95,rows"), ("svg", "temp_max against date")])
def test_the_command_estimates_against_a_column(suffix, mark, tmp_path, capsys):
    output = tmp_path / f"out.{suffix}"
    line = "estimate example:rain --column temp_max --against date --where wind>2 --bounds -10, --json --output"
    main([*line.split(), str(output)])
    result, rows = json.loads(capsys.readouterr().out), RAIN.query("wind > 2")
    assert (result["pairing"], result["n"], result["settings"]["bounds"]) == ("given", len(rows), [None, [-10, None]])
    assert result["rank_correlation"] == pytest.approx(stats.spearmanr(rows.index, rows["temp_max"]).statistic)
    assert mark in output.read_text(encoding="utf-8")


def test_the_command_prints_the_sentence_and_refuses_a_bandwidth(capsys):
    main(["estimate", "example:faithful", "--against", "waiting", "--auto"])
    assert "Two clusters show." in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["estimate", "example:faithful", "--against", "waiting", "--bandwidth", "2"])
    assert "--adjust" in capsys.readouterr().err
