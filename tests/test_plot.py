"""`kdeviz.plot`, and the Python that the app writes with it."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import kdeviz
from kdeviz.charts.exports import curves_csv
from kdeviz.model.snippet import snippet

RAIN, PENGUINS = kdeviz.read("example:rain"), kdeviz.read("example:penguins")


def test_a_ridgeline_in_one_call_gives_each_months_estimate():
    ax = Figure().add_subplot()
    settings = {"group": "date", "period": "month", "where": "precipitation=0", "bandwidth": 1.5}
    assert kdeviz.plot(RAIN, "temp_max", ax=ax, **settings) is ax
    assert [label.get_text() for label in ax.get_yticklabels()][:2] == ["Jan", "Feb"] and "temp_max" in ax.get_title()
    july = RAIN.temp_max[(RAIN.date.dt.month == 7) & (RAIN.precipitation == 0)]
    found = kdeviz.plot(RAIN, "temp_max", **settings).estimates["Jul"]
    assert found.pdf([20, 30]) == pytest.approx(kdeviz.kde(july, bandwidth=1.5).pdf([20, 30]))


def test_the_python_for_a_view_is_a_few_lines_and_draws_it_with_its_laws():
    drawing = kdeviz.Explorer(
        "example:rain", "wind", group="date", period="year", references=["normal"]
    )._model.finished
    exec(code := snippet(drawing), names := {})
    assert len(code.splitlines()) < 15
    assert [layer.label for layer in names["chart"]._scene.layers] == [layer.label for layer in drawing.scene.layers]
    assert "Normal," in curves_csv(drawing.scene)


@pytest.mark.parametrize(("settings", "cause"), [({"colum": "x"}, "colum"), ({"where": "wind>99"}, "wind>99")])
def test_what_cannot_be_drawn_is_an_error_with_its_cause(settings, cause):
    with pytest.raises(kdeviz.KdevizError, match=cause):
        kdeviz.plot(RAIN, "wind", **settings)


def test_a_label_keeps_its_colour_across_columns_filters_and_layouts():
    def colours(column, **settings):
        scene = kdeviz.plot(PENGUINS, column, group="species", **settings)._scene
        return {curve.label: curve.shapes[-1].colour for curve in scene.curves}

    usual = colours("body_mass_g")
    assert len(set(usual.values())) == 3 and colours("bill_depth_mm", layout="ridgeline") == usual
    assert colours("bill_length_mm", where="island=Dream").items() < usual.items()


def test_several_files_open_split_by_file(tmp_path):
    for name, mean in (("before", 0), ("after", 3)):
        pd.DataFrame({"ms": np.random.default_rng(0).normal(mean, 1, 50)}).to_csv(tmp_path / f"{name}.csv", index=False)
    estimates = kdeviz.plot([tmp_path / "before.csv", str(tmp_path / "after.csv")]).estimates
    assert [round(d.quantile(0.5)) for d in estimates.values()] == [0, 3]


def test_an_old_link_still_hides_the_curve_that_it_hid():
    assert "Curve" in kdeviz.plot(RAIN, "wind", hidden=["Estimation"])._scene.hidden


def colours_of(chart):
    return {layer.label: layer.shapes[-1].colour for layer in chart._scene.listed}


def test_against_draws_two_columns_with_each_group_in_the_colour_that_it_has_alone():
    settings = {"group": "species", "where": "sex=male"}
    paired = kdeviz.plot(PENGUINS, "bill_depth_mm", against="bill_length_mm", **settings)
    assert f"n = {(PENGUINS.sex == 'male').sum()};" in paired.subtitle
    assert len(colours_of(paired)) == 3
    assert colours_of(paired).items() <= colours_of(kdeviz.plot(PENGUINS, "bill_depth_mm", **settings)).items()
    ax = Figure().add_subplot()
    assert kdeviz.plot(RAIN, "temp_max", against="temp_min", ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("temp_min", "temp_max")


def test_no_two_groups_of_two_columns_share_a_colour():
    colours = colours_of(kdeviz.plot(RAIN, "temp_max", against="temp_min", group="date", period="month"))
    assert len(colours) == len(set(colours.values())) == 8


def test_an_ordinary_group_is_drawn_whole_beside_one_that_widens_the_view():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"x": np.r_[rng.lognormal(3, 0.7, 1000), rng.normal(300, 25, 1000)], "g": np.repeat([1, 2], 1000)}
    )
    scene = kdeviz.plot(table, "x", group="g", bandwidth=3)._scene
    assert not scene.of_kind("pole") and scene.y_range.upper > max(curve.data["y"].max() for curve in scene.curves)


def test_only_what_rises_out_of_a_chart_with_a_band_is_called_cut_off():
    x = 30_000 + 40_000 * np.random.default_rng(0).gamma(0.15, size=300)
    scene = kdeviz.plot(x, auto=True, band="exact", level=0.999)._scene
    (curve,), (pole,) = scene.curves, scene.of_kind("pole")
    last_above = curve.data["x"][curve.data["y"] > scene.y_range.upper].max()
    stated = float(pole.data["text"][0].split()[-1].replace(",", ""))
    assert stated == pytest.approx(curve.data["x"][curve.data["x"] > last_above][0], abs=50)
    assert pole.data["y"][0] > 0.95 * scene.y_range.upper
